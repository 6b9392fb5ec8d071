"""First-fit decreasing on sizes with counts: a true plan at once, with nothing to compile."""

from bisect import bisect_left
from itertools import islice

from cutstock.problem.layout import Row
from cutstock.problem.merged import Merged

_BARS_TRIED = 12
_HEIGHTS_TRIED = 4


def greedy_rows(merged: Merged) -> list[Row]:
    """A plan in the merged sizes. It is short only where the bars run out."""
    return _fabric_rows(merged, merged.problem.columns) if merged.problem.columns else _bar_rows(merged)


class _Pile:
    """The pieces still to place."""

    def __init__(self, merged: Merged) -> None:
        self.owed: list[int] = merged.demands.tolist()
        self.negated: list[int] = (-merged.sizes).tolist()
        self.indices = list(range(len(self.owed)))

    def fill(self, capacity: int, slots: int) -> tuple[int, list[tuple[int, int]]]:
        """The load and the entries of one bar, filled longest first."""
        room, entries = capacity, []
        position = bisect_left(self.negated, -room)
        while position < len(self.indices) and slots:
            size, index = -self.negated[position], self.indices[position]
            quantity = min(self.owed[index], room // size, slots)
            entries.append((index, quantity))
            room -= quantity * size
            slots -= quantity
            position = bisect_left(self.negated, -room, position + 1)
        return capacity - room, entries

    def take(self, entries: list[tuple[int, int]], most: int) -> int:
        """Cut the pattern as often as it can be, and say how often."""
        count = min(most, *(self.owed[index] // quantity for index, quantity in entries))
        for index, quantity in entries:
            self.owed[index] -= count * quantity
            if not self.owed[index]:
                position = bisect_left(self.indices, index)
                del self.indices[position], self.negated[position]
        return count


def _bar_rows(merged: Merged) -> list[Row]:
    bars, total = merged.problem.bars, merged.problem.piece_count
    slots = merged.problem.max_pieces or total
    cheapest_first = sorted(
        range(len(bars)), key=lambda b: (bars[b].cost / bars[b].capacity, -bars[b].capacity)
    )
    supply = {bar: bars[bar].quantity or total for bar in cheapest_first}
    pile, rows = _Pile(merged), []
    while pile.indices and supply:
        # The longest piece has the fewest bars to choose from, so it chooses first.
        fitting = (bar for bar in supply if bars[bar].capacity >= -pile.negated[0])
        fills = [(bar, *pile.fill(bars[bar].capacity, slots)) for bar in islice(fitting, _BARS_TRIED)]
        if not fills:
            del pile.indices[0], pile.negated[0]
            continue
        bar, _, entries = min(fills, key=lambda f: (bars[f[0]].cost / f[1], bars[f[0]].capacity - f[1]))
        rows.append(Row(pile.take(entries, supply[bar]), bar, entries))
        supply[bar] -= rows[-1].count
        if not supply[bar]:
            del supply[bar]
    return rows


def _fabric_rows(merged: Merged, columns: int) -> list[Row]:
    """MULTIFIT (Coffman, Garey and Johnson): a few halvings of the height."""
    total = merged.problem.piece_count

    def at_height(height: int) -> list[Row]:
        pile, rows = _Pile(merged), []
        while pile.indices:
            _, entries = pile.fill(height, total)
            rows.append(Row(pile.take(entries, total), 0, entries))
        return rows

    longest, mean = int(merged.sizes[0]), -(-merged.problem.total_size // columns)
    # At the higher one every closed column is above the mean, so the columns suffice.
    low, high = max(longest, mean), mean + longest
    best = None
    for _ in range(_HEIGHTS_TRIED if len(merged.sizes) < 10_000 else 0):
        height = low + (high - low) // 4
        rows = at_height(height)
        if sum(row.count for row in rows) <= columns:
            best, high = rows, height
        else:
            low = height + 1
        if low >= high:
            break
    return best or at_height(high)
