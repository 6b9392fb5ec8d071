"""What every part of the solver works on: some items, and the bins that they may be packed in."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cutstock.problem.layout import Row
from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.dual_bound import Covering, DualSolution, dot, dual_demand


class Items(NamedTuple):
    """Item types with demands. Branching appends merged items, each made of two that must share a bin."""

    sizes: Ints
    demands: Ints
    lengths: Ints  # what leaving one uncut weighs
    cardinalities: Ints  # how many of the order's items one is
    conflicts: frozenset[tuple[int, int]] = frozenset()  # may not share a bin; each pair is here both ways

    @property
    def total_size(self) -> int:
        return int(self.sizes @ self.demands)

    def conflict_graph(self) -> tuple[Ints, Ints]:
        """Return the conflicts for kernels: those of item i are others[starts[i] : starts[i + 1]]."""
        pairs = np.array(sorted(self.conflicts), dtype=np.int64).reshape(-1, 2)
        starts = np.searchsorted(pairs[:, 0], np.arange(len(self.sizes) + 1))
        others = pairs[:, 1].copy()
        return starts, others


class Total(NamedTuple):
    """The bins paid for of these types are `count` or more, or with a `sign` of -1 that many or fewer."""

    bin_types: tuple[int, ...]
    sign: int
    count: int  # type: ignore[assignment]


class Subproblem(NamedTuple):
    """Pack the items at the least cost, with from `lows` to `highs` bins of each type paid for."""

    items: Items
    capacities: tuple[int, ...]
    costs: tuple[int, ...]
    lows: tuple[int, ...]
    highs: tuple[int, ...]
    cardinality: int
    allowance: int = 0  # the length that may be left uncut
    totals: tuple[Total, ...] = ()  # in the order of the branchings that set them

    def feasibility(self, counts: Iterable[int]) -> "Subproblem":
        """Return the feasibility problem of these bins.

        Bins then cost their capacity, so that the LP keeps room in hand. Where some length may stay uncut
        they cost nothing, so that its duals are about that length alone.
        """
        zeros = (0,) * len(self.costs)
        costs = zeros if self.allowance else self.capacities
        return self._replace(costs=costs, lows=zeros, highs=tuple(counts), totals=())

    def cost(self, counts: Iterable[int]) -> int:
        return dot(self.costs, counts)

    @property
    def rooms(self) -> Ints:
        """The capacity of each bin type, or 0 where none is left."""
        return np.where(np.array(self.highs) > 0, self.capacities, 0)

    @property
    def slack(self) -> int:
        """The capacity that is left over if every bin is opened and every item is packed."""
        return dot(self.capacities, self.highs) - self.items.total_size

    @property
    def limits_cardinality(self) -> bool:
        return bool(self.cardinality < self.items.cardinalities @ self.items.demands)

    @property
    def solved(self) -> bool:
        """Whether nothing more need be packed."""
        return min(self.highs) >= 0 and int(self.items.lengths @ self.items.demands) <= self.allowance

    def residual(self, rows: Iterable[Row]) -> "Subproblem":
        """Return what is left once the rows are cut. They may exceed the demand. The totals are dropped."""
        demands = self.items.demands.tolist()
        lows = list(self.lows)
        highs = list(self.highs)
        for count, bin_type, entries in rows:
            lows[bin_type] = max(0, lows[bin_type] - count)
            highs[bin_type] -= count
            for item, quantity in entries:
                demands[item] = max(0, demands[item] - count * quantity)
        items = self.items._replace(demands=np.array(demands, dtype=np.int64))
        return self._replace(items=items, lows=tuple(lows), highs=tuple(highs), totals=())

    def covering(self, dual: DualSolution) -> Covering:
        """Return what these duals ask of the bins of any packing. A bin's worth includes its totals."""
        needed = dual_demand(dual.duals, self.items.demands, self.items.lengths, self.allowance)
        worths = list(dual.values)
        for total, multiplier in zip(self.totals, dual.multipliers, strict=False):
            if multiplier:
                needed += total.sign * multiplier * total.count
                for bin_type in total.bin_types:
                    worths[bin_type] += total.sign * multiplier
        return Covering(needed, worths, self.costs, self.lows, self.highs)

    def size_duals(self) -> DualSolution:
        return DualSolution(self.items.sizes, list(self.capacities))

    def simple_refutation(self) -> DualSolution | None:
        """Return duals that show the items too large for the bins, one by one or together, if they are."""
        oversized = np.where(self.items.sizes > self.rooms.max(), self.items.lengths, 0)
        if min(self.highs) < 0 or int(oversized @ self.items.demands) > self.allowance:
            return DualSolution(oversized, [0] * len(self.highs))
        by_size = self.size_duals()
        return by_size if self.covering(by_size).farley_bound() is None else None
