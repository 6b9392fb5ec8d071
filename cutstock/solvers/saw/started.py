"""The set-ups of started bars, which they may come to share with each other and with new bars.

The LP charges one set-up to each column on new bars, and none to a column on a started bar. To that a node
adds the set-ups that are sure to be needed, and that no column on new bars can be. The sum is the true number
once every started bar is decided, and no set-up of one can still be repeated on new bars. So the tree
branches on those two things before it branches on other columns.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from cutstock.problem.problem import Ints
from cutstock.problem.saw_rules import Setup
from cutstock.solvers.saw.shapes import PatternRun, ShapeProblem


class StartedSetups:
    """`counts` has the number of started bars of each stock length that has them.

    In the methods, `fixed` and `bans` are a node's runs, and `most` is how many of each shape it may cut.
    """

    def __init__(self, shapes: ShapeProblem) -> None:
        self._shape_count = shapes.count
        self._finished = shapes.rules.finished_setups
        self._so_far: dict[int, Setup] = {}
        self._new_stock: dict[int, int] = {}  # by length
        self.counts: dict[int, int] = {}
        for kind, (bar, stock) in enumerate(zip(shapes.problem.bars, shapes.stock_of, strict=True)):
            self._so_far[stock] = shapes.rules.setups_so_far[kind]
            if bar.started:
                self.counts[stock] = shapes.supplies[kind]
            else:
                self._new_stock[bar.length] = stock

    @property
    def most_needed(self) -> int:
        return sum(self.counts.values()) + len(self._finished)

    def undecided(self, used: Ints) -> list[int]:
        """Return the stock lengths with started bars that are in no fixed run."""
        return [stock for stock, count in self.counts.items() if used[stock] < count]

    def sure_count(
        self, fixed: Sequence[PatternRun], bans: Sequence[PatternRun], most: Ints, used: Ints
    ) -> int:
        """Count the set-ups of the fixed runs on new bars, and those that started bars are sure to add."""
        on_new_bars = [run for run in fixed if run.stock not in self.counts]
        settled = self._settled(fixed)
        unrepeatable = [setup for setup in settled if self._repeat(setup, bans, most) is None]

        # Two bars can come to share a set-up only if they agree in the shapes of which no more may be cut.
        open_shapes = set(np.flatnonzero(most).tolist())

        def fixed_part(setup: Setup) -> Setup:
            return Setup(setup.length, tuple(cut for cut in setup.cuts if cut[0] not in open_shapes))

        groups = {fixed_part(self._so_far[stock]) for stock in self.undecided(used)}
        groups -= set(map(fixed_part, [*settled, *self._setups_of(on_new_bars)]))
        groups -= {Setup(length, ()) for length in self._new_stock}
        return len(on_new_bars) + len(unrepeatable) + len(groups)

    def repeats(
        self, fixed: Sequence[PatternRun], bans: Sequence[PatternRun], most: Ints
    ) -> list[PatternRun]:
        """Return, for each set-up of a started bar that new bars may still repeat, the longest such run."""
        runs = (self._repeat(setup, bans, most) for setup in sorted(self._settled(fixed)))
        return [run for run in runs if run is not None]

    def _settled(self, fixed: Sequence[PatternRun]) -> set[Setup]:
        """Return the set-ups of the decided started bars, but for those that a run on new bars pays for."""
        on_started_bars = self._setups_of(run for run in fixed if run.stock in self.counts)
        on_new_bars = self._setups_of(run for run in fixed if run.stock not in self.counts)
        return (on_started_bars | self._finished) - on_new_bars

    def _setups_of(self, runs: Iterable[PatternRun]) -> set[Setup]:
        setups = set()
        for stock, pattern, _ in runs:
            cuts = [(shape, int(pattern[shape])) for shape in np.flatnonzero(pattern).tolist()]
            setups.add(self._so_far[stock].with_cuts(cuts))
        return setups

    def _repeat(self, setup: Setup, bans: Sequence[PatternRun], most: Ints) -> PatternRun | None:
        """Return the longest run of this set-up on new bars that is within `most`, and is not banned."""
        last_shape, _ = setup.cuts[-1]
        if last_shape >= self._shape_count or setup.length not in self._new_stock:
            return None
        count = min(int(most[shape]) // quantity for shape, quantity in setup.cuts)
        if not count:
            return None
        stock = self._new_stock[setup.length]
        pattern = np.zeros(self._shape_count, np.int64)
        for shape, quantity in setup.cuts:
            pattern[shape] = quantity
        banned = {ban.count for ban in bans if ban.stock == stock and np.array_equal(ban.pattern, pattern)}
        while count in banned:
            count -= 1
        return PatternRun(stock, pattern, count) if count else None
