"""A problem seen as distinct sizes with counts, and the way between its rows and a Layout."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from cutstock.problem.layout import Layout, Row
from cutstock.problem.problem import Problem


class Merged:
    """Distinct sizes, longest first. In its rows, an entry's first number indexes `sizes`."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        members: dict[int, list[int]] = {}
        for index, item in enumerate(problem.items):
            members.setdefault(item.size, []).append(index)
        sizes = sorted(members, reverse=True)
        self._members = [members[size] for size in sizes]
        self.sizes = np.array(sizes, dtype=np.int64)
        self.lengths = problem.lengths[[group[0] for group in self._members]]
        self._position = np.searchsorted(-self.sizes, -problem.sizes)
        self.demands = np.zeros(len(sizes), dtype=np.int64)
        np.add.at(self.demands, self._position, problem.quantities)

    def rows(self, layout: Layout) -> list[Row]:
        """The layout's distinct patterns, whatever the labels."""
        position = self._position.tolist()
        counts: Counter[tuple[int, tuple[tuple[int, int], ...]]] = Counter()
        for count, bar, entries in layout.rows():
            held: dict[int, int] = {}
            for item, quantity in entries:
                held[position[item]] = held.get(position[item], 0) + quantity
            if held:
                counts[bar, tuple(sorted(held.items()))] += count
        return [Row(count, bar, entries) for (bar, entries), count in counts.items()]

    def layout(self, rows: Iterable[Row]) -> Layout:
        """Hand out the items of each size in order of arrival, splitting a row where one runs out.

        Pieces beyond the order are dropped.
        """
        owed = self.problem.quantities.tolist()
        queues = [group[::-1] for group in self._members]
        result = []
        for count, bar, entries in rows:
            while count:
                repeats = count
                for size, quantity in entries:
                    if queues[size]:
                        repeats = min(repeats, max(1, owed[queues[size][-1]] // quantity))
                taken = []
                for size, quantity in entries:
                    queue = queues[size]
                    while quantity and queue:
                        item = queue[-1]
                        share = min(quantity, owed[item])
                        taken.append((item, share))
                        quantity -= share
                        owed[item] -= share * repeats
                        if not owed[item]:
                            queue.pop()
                if taken:
                    result.append(Row(repeats, bar, taken))
                count -= repeats
        return Layout.from_rows(result)
