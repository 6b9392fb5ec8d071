"""Which aims a goal has, and how much work each gets. A unit of work is about one size looked at."""

from collections.abc import Iterator
from typing import NamedTuple

from cutstock.problem.problem import Problem
from cutstock.solvers.goals.groups import OFFCUTS, OPENED, PATTERNS, REMNANT
from cutstock.solvers.goals.table import MOST_BARS

SLICE = 800_000
_BASE = 60_000
_SMALL_ORDER = 40  # pieces: so few that a longer search usually ends in the best tie-break


class Round(NamedTuple):
    """Groups of `fewest` to `most` bars (patterns, for that aim), or the whole plan where `fewest` is 0.

    It ends when `budget` is spent, or `patience` since the last gain.
    """

    aim: int
    fewest: int
    most: int
    group_work: int
    patience: int
    budget: int


def rounds(problem: Problem, bars: int, patterns: int, repeated: bool) -> Iterator[Round]:
    """The rounds for a plan of so many bars and patterns. `repeated`: some size is ordered twice."""
    if problem.goal == "setups":
        if repeated or len(problem.bars) > 1:
            yield from _setup_rounds(patterns)
        return
    aims, small = _aims(problem), problem.piece_count <= _SMALL_ORDER
    work = max(_BASE, 200 * patterns, 3_000 * min(len(problem.bars), patterns + 100, 500))
    # Stock is worth more work than a remnant. A later pass profits by the room that the remnant gathered.
    efforts = (1, 15) if small else (1,) if aims == [REMNANT] else (10, 20)
    for share in (work * effort for effort in efforts):
        for aim in aims:
            if small or bars <= 8:
                yield Round(aim, 0, 0, min(share // 4, SLICE), share, share)
            yield Round(aim, 2, 5 if share == work else 8, min(share // 20, 50_000), share // 2, share)
    if small:
        yield from (Round(aim, 0, 0, SLICE, SLICE, 2 * SLICE) for aim in aims)
    if repeated:
        yield Round(PATTERNS, 2, 4, 2_000, work // 6, work // 2)


def _aims(problem: Problem) -> list[int]:
    """The aims that can tell two of this problem's plans apart."""
    first = problem.bars[0]
    priced_by_length = all(b.cost and b.cost * first.length == first.cost * b.length for b in problem.bars)
    offcuts_first = problem.goal == "offcuts-first" and any(bar.offcut for bar in problem.bars)
    return [OFFCUTS] * offcuts_first + [OPENED] * (not priced_by_length) + [REMNANT]


def _setup_rounds(patterns: int) -> Iterator[Round]:
    for most, group_work, slices in ((4, 5_000, 1), (7, 50_000, 50), (9, 300_000, 120)):
        if patterns <= MOST_BARS:
            yield Round(PATTERNS, 0, 0, min(10 * group_work, SLICE), SLICE, 4 * SLICE)
        yield Round(PATTERNS, 2, most, group_work, slices * SLICE, 4 * slices * SLICE + 10_000 * patterns)
