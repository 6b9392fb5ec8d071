"""The outline of the tie-break: go through the rounds of the schedule, and yield each better plan."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from cutstock.model.instance import Instance
from cutstock.problem.item_types import ItemTypes
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.problem.reduce import reduce
from cutstock.solvers.finishing.free_stock import charging_free_stock
from cutstock.solvers.finishing.tiebreak import schedule
from cutstock.solvers.finishing.tiebreak.bin_completion import Repair
from cutstock.solvers.finishing.tiebreak.bounds import FEW_BIN_TYPES, is_at_bound
from cutstock.solvers.finishing.tiebreak.exactly import ExactTieBreak, Prover
from cutstock.solvers.finishing.tiebreak.neighbourhood import (
    FULL,
    OPENED,
    PAUSED,
    PROVED,
    UNKNOWN_ROW,
    Destroyed,
    LnsRound,
    LnsState,
    improve,
)
from cutstock.solvers.finishing.tiebreak.owned import Spending
from cutstock.solvers.finishing.tiebreak.schedule import SLICE, SMALL_ORDER, AnnealingRound, ExactRound
from cutstock.solvers.finishing.tiebreak.table import MOST_PATTERNS, PatternTable, index
from cutstock.solvers.jit.kernels import briefly
from cutstock.solvers.jit.random import Rng

# The work between two yields starts small, in case it runs uncompiled, and grows towards SLICE.
_FIRST_SLICE = 30_000
_SLICE_GROWTH = 16  # Each slice is longer than the last by one part in so many.
_SLICE_PER_ENTRY = 50  # Each yield builds a layout, so a large plan gets longer slices.
_ROWS_PER_SLICE = 20_000
# What it is charged to build a larger table.
_TABLE_WORK = 20_000
_TABLE_WORK_PER_ENTRY = 20

# With so few item types, the search usually ends before compiled code could be loaded.
_TINY_ORDER_TYPES = 4
_UNCOMPILED_SLICE = 2_000
# With so few, the prover's answers take about as long as a longer search would.
_MOST_TYPES_FOR_PROVER = 10

_ANNEALING_WORK_PER_PAIR = 800_000  # of patterns
_MOST_ANNEALING_WORK = 950_000_000  # This keeps a run within ten seconds.
_FEW_PATTERNS = 8  # One repair takes so few patterns all at once, so they need no annealing.
_LONG_PATTERN = 7  # With more items to a bin, an annealing's move weighs too few of the packings.


def compile_kernels() -> None:
    (problem,) = reduce(Instance([{"length": n} for n in range(2, 8)], stock=[{"length": 9}]))
    deque(refine(problem, Layout.of([[item] for item in range(6)])), maxlen=0)


def refine(problem: Problem, layout: Layout, prover: Prover | None = None) -> Iterator[Layout | None]:
    """Yield each better layout, and None after each few milliseconds of counted work without one.

    Give a `prover` only for a layout that is proved cheapest, as it would find any cheaper one.
    """
    lengths = [bar.length for bar in problem.bars]
    spending = Spending(problem)
    if not spending.can_differ:
        yield from _search(_sparing_free_stock(problem, layout), layout, lengths, prover)
        return

    def spending_no_more(search: Iterator[Layout | None]) -> Iterator[Layout | None]:
        """Huge costs leave the search too few digits to tell what is spent, so each layout is checked."""
        nonlocal layout
        for found in search:
            if found is not None and spending.bill(found) <= spending.bill(layout):
                layout = found
                yield found
            else:
                yield None

    if spending.can_fall(layout):
        layout = spending.exchanged(layout)
        yield layout
    if spending.can_fall(layout):
        weights = spending.bin_weights(spending.bill(layout).cost)
        by_cost_alone = replace(problem, goal="cost")
        yield from spending_no_more(_search(by_cost_alone, layout, weights, prover, only=OPENED))
    surcharged = spending.with_surcharges(spending.bill(layout).cost)
    yield from spending_no_more(_search(_sparing_free_stock(surcharged, layout), layout, lengths, prover))


def _sparing_free_stock(problem: Problem, layout: Layout) -> Problem:
    """Charge for free stock, unless a plan that opens the least length of all stock spares it anyway."""
    rates = {Fraction(bar.cost, bar.length) for bar in problem.bars if bar.cost}
    if problem.goal == "cost" and len(rates) <= 1 and not problem.has_started_bars:
        return problem
    return charging_free_stock(problem, layout)


def _search(
    problem: Problem,
    layout: Layout,
    bin_weights: Sequence[int],
    prover: Prover | None,
    only: int | None = None,
) -> Iterator[Layout | None]:
    """Improve a layout by each objective of its goal, or by `only` one.

    `bin_weights` says what opening a bin of each type counts for in the objective OPENED.
    """
    types = ItemTypes(problem)
    patterns = types.patterns(layout)
    if not len(patterns):
        return
    suits_prover = len(types.sizes) <= _MOST_TYPES_FOR_PROVER and len(problem.bars) <= FEW_BIN_TYPES
    rounds = schedule.rounds(
        problem,
        patterns,
        schedule.objectives_of(problem, bin_weights),
        has_repeats=problem.piece_count > len(types.sizes),
        has_prover=prover is not None and suits_prover,
    )
    search = _TieBreak(problem, types, patterns, bin_weights, prover)
    # Merging equal rows is a gain already.
    search.has_news = len(patterns) < len(layout)
    yield from search.index_table()
    for round_ in rounds:
        if only is None or round_.objective == only:
            yield from search.run(round_)
    if search.has_news:
        yield search.layout()


class _TieBreak:
    """The plan as it stands between the rounds. `has_news` says whether it is yet to be yielded."""

    def __init__(
        self,
        problem: Problem,
        types: ItemTypes,
        patterns: Layout,
        bin_weights: Sequence[int],
        prover: Prover | None,
    ) -> None:
        self.has_news = False
        self._problem = problem
        self._types = types
        self._bin_weights = bin_weights
        self._prover = prover
        self._table = PatternTable.of(problem, types, patterns, bin_weights)
        self._proved: set[int] = set()  # the objectives by which the plan is known to be best
        self._rng = Rng.new()
        self._repair = Repair.for_types(len(types.sizes))
        self._destroyed = Destroyed.array(MOST_PATTERNS)
        self._runs_uncompiled = len(types.sizes) <= _TINY_ORDER_TYPES and problem.piece_count <= SMALL_ORDER
        self._state = LnsState.new(
            offcuts_first=problem.goal == "offcuts-first",
            only_patterns=problem.goal == "setups",
            work=_UNCOMPILED_SLICE if self._runs_uncompiled else _FIRST_SLICE,
        )
        self._next_slice = _FIRST_SLICE + _SLICE_PER_ENTRY * len(patterns.items)

    def layout(self) -> Layout:
        return self._types.deal(self._table.patterns())

    def run(self, round_: schedule.Round) -> Iterator[Layout | None]:
        objective = round_.objective
        if objective in self._proved or is_at_bound(self._table, objective):
            self._proved.add(objective)
        elif isinstance(round_, LnsRound):
            yield from self._destroy_and_repair(round_)
        elif isinstance(round_, AnnealingRound):
            yield from self._adopt(self._anneal(round_), objective)
        else:
            yield from self._adopt(self._ask_prover(round_), objective)

    def index_table(self) -> Iterator[None]:
        index_rows = briefly(index) if self._runs_uncompiled else index
        row_count = int(self._table.used.rows)
        for first in range(0, row_count, _ROWS_PER_SLICE):
            if first:
                yield None
            index_rows(self._table, first, min(first + _ROWS_PER_SLICE, row_count))

    def _destroy_and_repair(self, round_: LnsRound) -> Iterator[Layout | None]:
        state = self._state
        state.spent = state.stalled = 0
        state.keeper = UNKNOWN_ROW
        while True:
            search = briefly(improve) if self._runs_uncompiled else improve
            outcome = search(self._table, self._repair, self._destroyed, round_, state, self._rng)
            if state.gains:
                state.gains = 0
                self.has_news = True
                self._forget_proofs_from(round_.objective)
            if outcome == FULL:
                patterns = self._table.patterns()
                state.keeper = UNKNOWN_ROW
                state.work -= _TABLE_WORK + _TABLE_WORK_PER_ENTRY * len(patterns.items)
                yield from self._new_table(patterns)
            elif outcome == PAUSED:
                yield self.layout() if self.has_news else None
                self.has_news = False
                self._begin_slice()
            else:
                if outcome == PROVED:
                    self._proved.add(round_.objective)
                return

    def _begin_slice(self) -> None:
        self._runs_uncompiled = False
        self._state.work = self._next_slice
        if self._next_slice < SLICE:
            self._next_slice += self._next_slice // _SLICE_GROWTH

    def _anneal(self, round_: AnnealingRound) -> Iterator[Layout | None]:
        patterns = self._table.patterns()
        count = len(patterns)
        if _FEW_PATTERNS < count <= _ROWS_PER_SLICE and patterns.quantities.sum() <= _LONG_PATTERN * count:
            # It is imported here, so that no other goal has its kernel compiled.
            from cutstock.solvers.finishing.tiebreak.annealing import annealed

            full_work = min(_ANNEALING_WORK_PER_PAIR * count**2, _MOST_ANNEALING_WORK)
            yield from annealed(
                self._problem, self._types, patterns, int(round_.share * full_work), self._rng
            )

    def _ask_prover(self, round_: ExactRound) -> Iterator[Layout | None]:
        assert self._prover
        patterns = self._table.patterns()
        exact = ExactTieBreak(self._problem, self._types, patterns, self._bin_weights, self._prover)
        return exact.least_opened() if round_.objective == OPENED else exact.longest_remnant()

    def _adopt(self, search: Iterator[Layout | None], objective: int) -> Iterator[Layout | None]:
        """Yield the plans of a search that works on patterns of its own, and go on from its last."""
        best = None
        for patterns in search:
            if patterns is None:
                yield None
            else:
                best = patterns
                yield self._types.deal(patterns)
        if best is not None:
            self.has_news = False
            self._forget_proofs_from(objective)
            yield from self._new_table(best)

    def _new_table(self, patterns: Layout) -> Iterator[None]:
        self._table = PatternTable.of(self._problem, self._types, patterns, self._bin_weights)
        yield from self.index_table()

    def _forget_proofs_from(self, objective: int) -> None:
        """A gain by one objective may leave room for gains by it, and by those after it."""
        self._proved = {earlier for earlier in self._proved if earlier < objective}
