"""The first tie-break, under every goal: spend the least on bars that must be bought.

The search knows a bin's cost and its length, and nothing of owners. So the money spent is put into the
lengths while it is made least, and then into the last digits of the costs, where no later step may raise it.
"""

from dataclasses import replace

from cutstock.problem.layout import Layout, Row
from cutstock.problem.problem import Problem

_MOST_TOTAL = 2**59  # sums of costs and of lengths must fit the kernels' integers
_FREE_BINS_PER_STEP = 64  # a free bin needs a length above 0: so many of them weigh one step of cost


class Spending:
    """What a problem's bins cost to buy, which for an owned one is nothing."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.prices = [0 if problem.origin.stock(n).owned else bar.cost for n, bar in enumerate(problem.bars)]
        self._owned = [n for n, bar in enumerate(problem.bars) if bar.cost and not self.prices[n]]

    @property
    def can_differ(self) -> bool:
        """Whether two plans of one cost can spend differently."""
        return bool(self._owned) and any(self.prices)

    def of(self, layout: Layout) -> tuple[int, int]:
        """A layout's cost, and how much of that is spent."""
        drawn = layout.drawn(len(self.prices))
        cost = sum(int(count) * bar.cost for count, bar in zip(drawn, self.problem.bars, strict=True))
        return cost, sum(int(count) * price for count, price in zip(drawn, self.prices, strict=True))

    def can_fall(self, layout: Layout) -> bool:
        return self.of(layout)[1] > 0 and any(self._spare(layout).values())

    def exchanged(self, layout: Layout) -> Layout:
        """Each bought bin, the fullest first, goes onto the least owned one that holds it for no more."""
        bars, loads, rows = self.problem.bars, layout.loads(self.problem).tolist(), list(layout.rows())
        spare = self._spare(layout)
        free = sorted(filter(spare.get, spare), key=lambda n: (bars[n].capacity, bars[n].cost))
        for number in sorted(range(len(rows)), key=loads.__getitem__, reverse=True):
            count, bought, entries = rows[number]
            for owned in tuple(free) if entries else ():
                if (
                    count
                    and loads[number] <= bars[owned].capacity
                    and bars[owned].cost <= self.prices[bought]
                ):
                    rows.append(Row(moved := min(count, spare[owned]), owned, entries))
                    count, spare[owned] = count - moved, spare[owned] - moved
                    if not spare[owned]:
                        free.remove(owned)
            rows[number] = Row(count, bought, entries)
        return Layout.from_rows(row for row in rows if row.count)

    def as_lengths(self, cost: int) -> Problem:
        """The problem in which opening the least length, at this cost or less, spends the least."""
        scale = max(1, min(_FREE_BINS_PER_STEP, _MOST_TOTAL // (2 * cost + 1)))
        pairs = zip(self.problem.bars, self.prices, strict=True)
        bars = tuple(bar._replace(length=max(1, scale * (bar.cost + price))) for bar, price in pairs)
        return replace(self.problem, bars=bars, goal="cost")

    def as_costs(self, cost: int) -> Problem:
        """The problem in which a plan of this cost is dearer for spending more."""
        most = max(cost, *(bar.cost for bar in self.problem.bars))
        scale = max(1, min(cost + 1, _MOST_TOTAL // (most * self.problem.piece_count + 1)))
        pairs = zip(self.problem.bars, self.prices, strict=True)
        return replace(self.problem, bars=tuple(bar._replace(cost=scale * bar.cost + p) for bar, p in pairs))

    def _spare(self, layout: Layout) -> dict[int, int]:
        drawn, bars = layout.drawn(len(self.prices)), self.problem.bars
        return {n: (bars[n].quantity or self.problem.piece_count) - int(drawn[n]) for n in self._owned}
