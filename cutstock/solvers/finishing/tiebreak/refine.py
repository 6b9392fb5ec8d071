"""The tie-break's outline: which objectives a goal has, and how much work each gets."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutstock.model.instance import Instance
from cutstock.problem.item_types import ItemTypes
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.problem.reduce import reduce
from cutstock.solvers.finishing.tiebreak.bin_completion import Repair
from cutstock.solvers.finishing.tiebreak.exactly import ExactTieBreak, Prover
from cutstock.solvers.finishing.tiebreak.neighbourhood import (
    FULL,
    OFFCUTS,
    OPENED,
    PATTERNS,
    PAUSED,
    PROVED,
    REMNANT,
    Destroyed,
    LnsRound,
    LnsState,
    improve,
)
from cutstock.solvers.finishing.tiebreak.owned import Spending
from cutstock.solvers.finishing.tiebreak.table import MOST_PATTERNS, PatternTable, index
from cutstock.solvers.jit.kernels import briefly
from cutstock.solvers.jit.random import Rng

# Work between two yields grows from the first to the second: a quick answer, even from uncompiled code,
# against the cost of a call.
_FIRST_SLICE, _SLICE = 30_000, 800_000
_BASE = 60_000  # work for one objective: better ties against the time of an easy order
_SMALL_ORDER = 40  # items: so few that a longer search usually ends in the best tie-break
_TINY_ORDER = 4  # item types: so few that the search usually ends before compiled code could be loaded
_FEW_TYPES = 10  # so few that a prover's answers take about as long as a longer search would
_FEW_BIN_TYPES, _MOST_PURCHASES = 12, 2_000  # past these, a bound costs more than the search that it saves
_ROWS_AT_ONCE = 20_000
# An annealing's work for each pair of patterns, and in all: fewer patterns against ending within ten seconds.
_COOLING_PER_PAIR, _MOST_COOLING = 800_000, 950_000_000
# With so few patterns a repair takes them all. With so many items to a bin, a move weighs too few packings.
_FEW_PATTERNS, _LONG_PATTERN = 8, 7


class CoolingRound(NamedTuple):
    """An annealing, with this share of the full work."""

    share: float
    objective: int = PATTERNS

    def search(self, problem: Problem, types: ItemTypes, plan: Layout, rng: Rng) -> Iterator[Layout | None]:
        if _FEW_PATTERNS < len(plan) <= _ROWS_AT_ONCE and plan.quantities.sum() <= _LONG_PATTERN * len(plan):
            # Imported here, so that no other goal has its kernel compiled.
            from cutstock.solvers.finishing.tiebreak.annealing import annealed

            work = min(_COOLING_PER_PAIR * len(plan) ** 2, _MOST_COOLING)
            yield from annealed(problem, types, plan, int(self.share * work), rng)


class ExactRound(NamedTuple):
    """The prover's turn."""

    objective: int
    prover: Prover

    def search(self, problem: Problem, types: ItemTypes, plan: Layout, _: Rng) -> Iterator[Layout | None]:
        exact = ExactTieBreak(problem, types, plan, self.prover)
        return exact.least_opened() if self.objective == OPENED else exact.longest_remnant()


Round = LnsRound | CoolingRound | ExactRound


def compile_kernels() -> None:
    (problem,) = reduce(Instance([{"length": n} for n in range(2, 8)], stock=[{"length": 9}]))
    deque(refine(problem, Layout.of([[item] for item in range(6)])), maxlen=0)


def refine(problem: Problem, layout: Layout, prover: Prover | None = None) -> Iterator[Layout | None]:
    """Yield each better layout, and None after each few milliseconds of counted work without one.

    Give a `prover` only for a layout that is proved cheapest, as it would find any cheaper one.
    """
    if not (spending := Spending(problem)).can_differ:
        yield from _search(problem, layout, prover)
        return
    if spending.can_fall(layout):
        yield (layout := spending.exchanged(layout))
    best = spending.of(layout)
    for restated, only in ((spending.as_lengths, OPENED), (spending.as_costs, None)):
        if only is None or spending.can_fall(layout):
            for found in _search(restated(best[0]), layout, prover, only):
                # Huge costs leave too few digits to tell, so each layout is checked.
                if found is not None and spending.of(found) <= best:
                    layout, best = found, spending.of(found)
                yield found if found is layout else None


def _search(
    problem: Problem, layout: Layout, prover: Prover | None, only: int | None = None
) -> Iterator[Layout | None]:
    """Improve a layout by each objective of its goal, or by `only` one."""
    types = ItemTypes(problem)
    if not len(patterns := types.patterns(layout)):
        return
    repair, destroyed, rng = Repair.for_types(len(types.sizes)), Destroyed.array(MOST_PATTERNS), Rng.new()
    state = LnsState.new(
        offcuts_first=problem.goal == "offcuts-first", only_patterns=problem.goal == "setups"
    )
    plain = len(types.sizes) <= _TINY_ORDER and problem.piece_count <= _SMALL_ORDER
    state.work = 2_000 if plain else _FIRST_SLICE
    table, changed = PatternTable.of(problem, types, patterns), len(patterns) < len(layout)
    yield from _indexed(table, plain)
    proved: set[int] = set()
    next_slice = _FIRST_SLICE + 50 * len(patterns.items)
    prover = prover if len(types.sizes) <= _FEW_TYPES and len(problem.bars) <= _FEW_BIN_TYPES else None
    for round_ in _rounds(problem, patterns, problem.piece_count > len(types.sizes), prover):
        if only not in (None, round_.objective):
            continue
        settled = round_.objective in proved or _at_bound(table, round_.objective)
        if not isinstance(round_, LnsRound):
            better = None
            for found in () if settled else round_.search(problem, types, table.patterns(), rng):
                better = better if found is None else found
                yield None if found is None else types.deal(found)
            if better is not None:
                table, changed = PatternTable.of(problem, types, better), False
                proved = {objective for objective in proved if objective < round_.objective}
                yield from _indexed(table, plain)
            continue
        state.spent, state.stalled, state.keeper = 0, 0, -1
        outcome = PROVED if settled else PAUSED
        while outcome in (PAUSED, FULL):
            outcome = (briefly(improve) if plain else improve)(table, repair, destroyed, round_, state, rng)
            if state.gains:
                changed, state.gains = True, 0
                proved = {objective for objective in proved if objective < round_.objective}
            if outcome == FULL:
                table, state.keeper = PatternTable.of(problem, types, table.patterns()), -1
                state.work -= 20_000 + 20 * len(patterns.items)
                yield from _indexed(table, plain)
            elif outcome == PAUSED:
                yield types.deal(table.patterns()) if changed else None
                changed, plain, state.work = False, False, next_slice
                next_slice += next_slice // 16 if next_slice < _SLICE else 0
        if outcome == PROVED:
            proved.add(round_.objective)
    if changed:
        yield types.deal(table.patterns())


def _indexed(table: PatternTable, plain: bool) -> Iterator[None]:
    for first in range(0, table.used.rows, _ROWS_AT_ONCE):
        if first:
            yield None
        (briefly(index) if plain else index)(table, first, min(first + _ROWS_AT_ONCE, int(table.used.rows)))


def _at_bound(table: PatternTable, objective: int) -> bool:
    """Whether the totals alone prove that the plan is best by this objective."""
    if objective not in (OPENED, REMNANT) or len(table.bin_types) > _FEW_BIN_TYPES:
        return False
    rows, stock = table.rows[table.live[: table.used.live]], table.bin_types.tolist()
    used, load = np.zeros(len(stock), np.int64), int(rows["count"] @ rows["load"])
    np.add.at(used, rows["bin_type"], rows["count"])
    if objective == REMNANT:
        least = max(table.sizes[-1], load - (used[0] - 1) * stock[0][0])
        return len(stock) == 1 and rows["load"].min() <= least
    # Try every purchase that costs no more and opens less, to see that none has the capacity.
    cost, opened = (
        sum(int(n) * bin_[field] for n, bin_ in zip(used, stock, strict=True)) for field in (1, 4)
    )
    purchases = [(cost, opened - 1, load)]
    for (capacity, price, supply, _, length, _), n in zip(stock, used.tolist(), strict=True):
        if len(purchases) * min(supply + n, opened // length) > _MOST_PURCHASES:
            return False
        purchases = [
            (money - k * price, spare - k * length, unpacked - k * capacity)
            for money, spare, unpacked in purchases
            for k in range(min(supply + n, spare // length, money // price if price else spare) + 1)
        ]
    return all(unpacked > 0 for _, _, unpacked in purchases)


def _rounds(problem: Problem, patterns: Layout, repeated: bool, prover: Prover | None) -> Iterator[Round]:
    """`repeated`: some item type is ordered twice."""
    count = len(patterns)
    if problem.goal == "setups":
        if repeated or len(problem.bars) > 1:
            yield from _setup_rounds(count)
        return
    objectives, small = _objectives(problem), problem.piece_count <= _SMALL_ORDER
    work = max(_BASE, 200 * count, 3_000 * min(len(problem.bars), count + 100, 500))
    # Stock is worth more work than a remnant. A later pass profits by the room that the remnant gathered.
    efforts = (1, 15) if small else (1,) if objectives == [REMNANT] else (10, 20)
    if OFFCUTS in objectives:
        prover = None  # it knows no length cut from offcuts
    for share in (work * effort for effort in ((1,) if prover else efforts)):
        for objective in objectives:
            if small or patterns.counts.sum() <= 8:
                yield LnsRound(objective, 0, 0, min(share // 4, _SLICE), share, share)
            yield LnsRound(
                objective, 2, 5 if share == work else 8, min(share // 20, 50_000), share // 2, share
            )
            if prover:
                yield ExactRound(objective, prover)
    if small and not prover:
        yield from (LnsRound(objective, 0, 0, _SLICE, _SLICE, 2 * _SLICE) for objective in objectives)
    if small:
        yield LnsRound(PATTERNS, 0, 0, 2_000, 2_000, 10_000)
    if repeated:
        yield LnsRound(PATTERNS, 2, 4, 2_000, work // 6, work // 2)


def _objectives(problem: Problem) -> list[int]:
    """The objectives that can tell two of this problem's plans apart."""
    first = problem.bars[0]
    priced_by_length = all(b.cost and b.cost * first.length == first.cost * b.length for b in problem.bars)
    offcuts_first = problem.goal == "offcuts-first" and any(bar.offcut for bar in problem.bars)
    return [OFFCUTS] * offcuts_first + [OPENED] * (not priced_by_length) + [REMNANT]


def _setup_rounds(patterns: int) -> Iterator[Round]:
    """Repairs do best where many packings fit, and annealing where few do. Short turns come first."""
    yield LnsRound(PATTERNS, 2, 4, 5_000, _SLICE, 4 * _SLICE + 10_000 * patterns)
    # One annealing's result is partly luck, so a large plan gets a second.
    for cooling, slices in [(0, 6), (0.1, 20), (1, 40)] + [(1, 20)] * (patterns > MOST_PATTERNS):
        if cooling:
            yield CoolingRound(cooling)
        if patterns <= MOST_PATTERNS:
            yield LnsRound(PATTERNS, 0, 0, _SLICE, _SLICE, 4 * _SLICE)
        patience = slices * _SLICE * min(patterns, MOST_PATTERNS) // MOST_PATTERNS
        for most, work in ((35, 100_000), (14, 20_000), (9, 300_000)):
            yield LnsRound(PATTERNS, 2, most, work, patience, 3 * patience + 10_000 * patterns)
