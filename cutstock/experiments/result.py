"""What one run leaves behind."""

import math
from typing import NamedTuple

TICKS_A_DECADE = 10


class Result(NamedTuple):
    """`status` is the plan's, or `failed`. `curve` has (seconds, best) at most once a tick."""

    seed: int
    status: str
    objective: float | None = None
    waste: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    iterations: int = 0
    stop: str = "failed"
    curve: tuple[tuple[float, float], ...] = ()
    failure: str | None = None
    uncut: float | None = None  # the length, in a short plan


def failed(seed: int, reason: str) -> Result:
    return Result(seed, "failed", failure=reason)


def tick(seconds: float) -> int:
    """The first mark, on a logarithmic clock, that is no earlier than this time."""
    return math.ceil(TICKS_A_DECADE * math.log10(max(seconds, 1e-6)))
