"""How a run is asked for."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Real

from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.lengths import parse_length
from cutstock.model.rows import ValueReader
from cutstock.problem.given_start import Start
from cutstock.solvers import registry
from cutstock.solvers.parameters import PRESETS

DEFAULT_SECONDS = 10.0
TEXTBOOK_ITERATIONS = 100


@dataclass(frozen=True)
class Options:
    """A time limit of 0 is none. Left out, it is 10 seconds, or none where a count is given.

    `target` is a cost, or a length in the instance's unit or with its own. `start` is a plan of the order,
    or a layout for each material. A search that improves one layout begins there, and any other must beat it.
    """

    solver: str = registry.DEFAULT
    seed: int = 0
    time_limit: float | None = None
    iterations: int | None = None
    parameters: Mapping[str, object] = field(default_factory=dict)
    preset: str | None = None
    evaluations: int | None = None
    target: float | str | None = None
    start: Start | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        # Only its being whole is checked here, since a seed out of range has a remedy of its own.
        seed = ValueReader.count(self.seed, ("seed",), -(2**200))
        if not 0 <= seed < 2**63:
            raise InputError(f"it can't be {self.seed}", "Give 0 or more, below 2^63.", field=("seed",))
        object.__setattr__(self, "seed", int(self.seed))
        for name in ("iterations", "evaluations"):
            if (count := getattr(self, name)) is not None:
                object.__setattr__(self, name, ValueReader.count(count, (name,), 0))
        if not isinstance(self.target, int | float | None):
            object.__setattr__(self, "target", str(self.target))
        if self.preset is not None:
            ValueReader.choice(self.preset, PRESETS, ("preset",))
        limit: object = self.time_limit
        if limit is not None and not (isinstance(limit, Real) and float(limit) >= 0):
            raise InputError(
                f"it can't be {limit!r}", "Give seconds, or 0 for no limit.", field=("time limit",)
            )

    @property
    def iteration_limit(self) -> int | None:
        if self.iterations is None and self.evaluations is None and self.preset:
            return TEXTBOOK_ITERATIONS
        return self.iterations

    @property
    def seconds_limit(self) -> float:
        if self.time_limit is not None:
            return self.time_limit or math.inf
        is_counted = self.iteration_limit is not None or self.evaluations is not None
        return math.inf if is_counted else DEFAULT_SECONDS

    def target_for(self, instance: Instance) -> Fraction | None:
        if self.target is None:
            return None
        priced = any(stock.cost is not None for stock in instance.stock)
        with suppress(InputError, ValueError, ArithmeticError):
            target = parse_length(self.target, None if priced else instance.unit)
            if target >= 0:
                return target
        remedy = f"Give the {'cost' if priced else 'length'} that is good enough."
        raise InputError(f"it can't be {self.target!r}", remedy, field=("target",))
