"""The first tie-break, under every goal: spend the least on bars that must be bought."""

from dataclasses import replace
from typing import NamedTuple

from cutstock.problem.layout import Layout, Row
from cutstock.problem.problem import Problem

_MOST_TOTAL = 2**59  # Sums of costs and of weights must fit the kernels' integers.
_WEIGHT_PER_COST = 64  # A free bin weighs 1, as no weight may be 0. So many of them weigh one step of cost.


class Bill(NamedTuple):
    """A layout's cost, and how much of that is spent on new bars. Less is better."""

    cost: int
    spent: int


class Spending:
    """What a problem's bars cost to buy, which for an owned one is nothing."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._prices = [0 if bar.owned else bar.cost for bar in problem.bars]
        self._owned_at_a_cost = [kind for kind, bar in enumerate(problem.bars) if bar.owned and bar.cost]

    @property
    def can_differ(self) -> bool:
        """Return whether two plans of one cost can spend differently."""
        return bool(self._owned_at_a_cost) and any(self._prices)

    def bill(self, layout: Layout) -> Bill:
        drawn = layout.drawn(len(self._prices))
        cost = sum(count * bar.cost for count, bar in zip(drawn, self._problem.bars, strict=True))
        spent = sum(count * price for count, price in zip(drawn, self._prices, strict=True))
        return Bill(cost, spent)

    def can_fall(self, layout: Layout) -> bool:
        """Return whether the layout buys bars while it leaves owned ones unused."""
        return self.bill(layout).spent > 0 and bool(self._unused_owned(layout))

    def exchanged(self, layout: Layout) -> Layout:
        """Move each bought bar's pieces, the fullest first, to the shortest owned bar that is no dearer."""
        bars = self._problem.bars
        loads = layout.loads(self._problem).tolist()
        rows = list(layout.rows())
        unused = self._unused_owned(layout)
        shortest_first = sorted(unused, key=lambda kind: (bars[kind].capacity, bars[kind].cost))
        moved_rows = []
        for number in sorted(range(len(rows)), key=loads.__getitem__, reverse=True):
            count, bought, entries = rows[number]
            if not entries:
                continue
            for owned in tuple(shortest_first):
                serves = loads[number] <= bars[owned].capacity and bars[owned].cost <= self._prices[bought]
                if count and serves:
                    moved = min(count, unused[owned])
                    moved_rows.append(Row(moved, owned, entries))
                    count -= moved
                    unused[owned] -= moved
                    if not unused[owned]:
                        shortest_first.remove(owned)
            rows[number] = Row(count, bought, entries)
        return Layout.from_rows(row for row in rows + moved_rows if row.count)

    def bin_weights(self, cost: int) -> list[int]:
        """Weights for the bars, such that the lightest plan of this cost is the one that spends the least."""
        scale = max(1, min(_WEIGHT_PER_COST, _MOST_TOTAL // (2 * cost + 1)))
        bars = zip(self._problem.bars, self._prices, strict=True)
        return [max(1, scale * (bar.cost + price)) for bar, price in bars]

    def with_surcharges(self, cost: int) -> Problem:
        """The problem in which bought bars cost a little more, so that no later objective buys more."""
        problem = self._problem
        dearest = max(cost, *(bar.cost for bar in problem.bars))
        scale = max(1, min(cost + 1, _MOST_TOTAL // (dearest * problem.piece_count + 1)))
        bars = tuple(
            bar._replace(cost=scale * bar.cost + price)
            for bar, price in zip(problem.bars, self._prices, strict=True)
        )
        return replace(problem, bars=bars)

    def _unused_owned(self, layout: Layout) -> dict[int, int]:
        """Return how many bars are left of each owned kind that has any left."""
        drawn = layout.drawn(len(self._prices))
        left = {kind: self._problem.supply(kind) - drawn[kind] for kind in self._owned_at_a_cost}
        return {kind: count for kind, count in left.items() if count}
