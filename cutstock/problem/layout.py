"""A solver's arrangement of items on columns or bars."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.problem import Ints, Problem

_BYTES_PER_ENTRY = 16  # an item and a quantity, of 64 bits each


class Row(NamedTuple):
    """`count` equal columns, or bars of the kind `bar`. `entries` are (item, quantity), in cutting order."""

    count: int  # type: ignore[assignment]  # The field hides the method `tuple.count`.
    bar: int
    entries: Sequence[tuple[int, int]]


class Rank(NamedTuple):
    """Layouts rank first by the length that they leave uncut, and then by their value. Less is better."""

    uncut: int
    value: int


@dataclass(frozen=True, eq=False, slots=True)
class Layout:
    """Rows in flat arrays: row r holds the entries from starts[r] up to starts[r + 1].

    A row may be empty, and then costs nothing. A layout may be partial or overfull: `fault` tells whether
    it can be a plan. Its arrays are its own, and never change.
    """

    counts: Ints
    bars: Ints  # zeros on a fabric
    starts: Ints
    items: Ints
    quantities: Ints

    @classmethod
    def of(cls, columns: Sequence[Sequence[int]], bars: Sequence[int] | None = None) -> "Layout":
        """Build a layout from one list for each column or bar, with an item's index for each piece on it.

        `bars` gives each one's index in `problem.bars`, and defaults to the first kind.
        """
        kinds = [0] * len(columns) if bars is None else bars
        return cls.from_rows(
            Row(1, bar, [(item, 1) for item in column]) for column, bar in zip(columns, kinds, strict=True)
        )

    @classmethod
    def from_rows(cls, rows: Iterable[Row]) -> "Layout":
        rows = list(rows)
        widths = (len(row.entries) for row in rows)
        return cls.from_lists(
            counts=[row.count for row in rows],
            bars=[row.bar for row in rows],
            starts=[0, *accumulate(widths)],
            items=[item for row in rows for item, _ in row.entries],
            quantities=[quantity for row in rows for _, quantity in row.entries],
        )

    @classmethod
    def from_lists(
        cls, counts: list[int], bars: list[int], starts: list[int], items: list[int], quantities: list[int]
    ) -> "Layout":
        return cls(
            *(np.array(values, dtype=np.int64) for values in (counts, bars, starts, items, quantities))
        )

    def __len__(self) -> int:
        return len(self.counts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Layout) and all(map(np.array_equal, self.arrays(), other.arrays()))

    def arrays(self) -> tuple[Ints, ...]:
        return self.counts, self.bars, self.starts, self.items, self.quantities

    def rows(self) -> Iterator[Row]:
        return map(Row, self.counts.tolist(), self.bars.tolist(), self.entries_by_row())

    def entries_by_row(self) -> Iterator[list[tuple[int, int]]]:
        entries = list(zip(self.items.tolist(), self.quantities.tolist(), strict=True))
        for start, end in pairwise(self.starts.tolist()):
            yield entries[start:end]

    def loads(self, problem: Problem) -> Ints:
        """Return the total size on one bar of each row."""
        return self.row_sums(problem.sizes[self.items] * self.quantities)

    def cut(self, problem: Problem) -> Ints:
        """Return how many of each item the layout holds."""
        return self.totals(len(problem.items))

    def totals(self, item_count: int) -> Ints:
        """Count the pieces of each item, or of each item type, where there are `item_count` of those."""
        held = np.zeros(item_count, dtype=np.int64)
        np.add.at(held, self.items, self.quantities * self.counts.repeat(self.widths))
        return held

    @property
    def widths(self) -> Ints:
        """Return the number of entries in each row."""
        return self.starts[1:] - self.starts[:-1]

    def only(self, kept: NDArray[np.bool_]) -> "Layout":
        """Return the layout of the rows for which `kept` is true."""
        entries = kept.repeat(self.widths)
        starts = np.concatenate(([0], self.widths[kept].cumsum()))
        return Layout(
            self.counts[kept], self.bars[kept], starts, self.items[entries], self.quantities[entries]
        )

    def renamed(self, names: Ints) -> "Layout":
        """Replace each item i by names[i]. Each row then has one entry for each name, in rising order."""
        # One number holds an entry's row and its name, so that one sort serves all the rows.
        name_count = int(names.max(initial=0)) + 1
        keys = np.arange(len(self)).repeat(self.widths) * name_count + names[self.items]
        order = keys.argsort(kind="stable")
        keys = keys[order]
        previous_keys = np.concatenate(([-1], keys[:-1]))
        firsts = (keys != previous_keys).nonzero()[0]  # A run of equal keys begins at each of these.
        distinct_keys = keys[firsts]
        starts = distinct_keys.searchsorted(np.arange(len(self) + 1) * name_count)
        quantities = np.add.reduceat(self.quantities[order], firsts)
        return Layout(self.counts, self.bars, starts, distinct_keys % name_count, quantities)

    def distinct(self) -> "Layout":
        """Return the layout without its empty rows, and with equal rows counted in the first of them."""
        # Rows are compared as bytes, which is far quicker than as tuples.
        entry_bytes = np.array((self.items, self.quantities)).T.tobytes()
        offsets = (self.starts * _BYTES_PER_ENTRY).tolist()
        first_rows: dict[tuple[int, bytes], int] = {}
        counted_in = []
        for row, bar in enumerate(self.bars.tolist()):
            content = entry_bytes[offsets[row] : offsets[row + 1]]
            counted_in.append(first_rows.setdefault((bar, content), row))
        counts = np.zeros(len(self), dtype=np.int64)
        np.add.at(counts, np.array(counted_in, np.int64), self.used_counts)
        merged = Layout(counts, self.bars, self.starts, self.items, self.quantities)
        return merged if counts.all() else merged.only(counts > 0)

    def rank(self, problem: Problem) -> Rank:
        uncut = int(np.maximum(problem.quantities - self.cut(problem), 0) @ problem.weights)
        if problem.columns:
            return Rank(uncut, int(self.loads(problem).max(initial=0)))
        drawn = self.drawn(len(problem.bars))
        cost = sum(bar.cost * used for bar, used in zip(problem.bars, drawn, strict=True))
        rules = problem.rules
        if rules and rules.setup_cost:
            setups = {rules.setup(bar, entries) for _, bar, entries in self.rows() if entries}
            for bar, used, setup in zip(problem.bars, drawn, rules.setups_so_far, strict=True):
                if bar.started and used != bar.quantity:
                    # A started bar that gets no new piece still needs the set-up of those that it holds.
                    setups.add(setup)
            cost += rules.setup_cost * len(setups | rules.finished_setups)
        return Rank(uncut, cost)

    def fault(self, problem: Problem) -> str | None:
        """Say why this is no true plan, or return None. Leaving pieces out is a fault only on a fabric."""
        kinds = len(problem.bars) or 1  # A fabric has no bars, and its columns are all of kind 0.
        if len(self.items) and not 0 <= self.items.min() <= self.items.max() < len(problem.items):
            return "it holds an item that doesn't exist"
        if len(self) and not 0 <= self.bars.min() <= self.bars.max() < kinds:
            return "it uses a bar that doesn't exist"
        if self.counts.min(initial=1) < 1 or self.quantities.min(initial=1) < 1:
            return "it has a count below one"
        # The saw rules may allow extra pieces beyond those that were ordered.
        allowed = problem.rules.most if problem.rules else problem.quantities
        missing = allowed - self.cut(problem)
        if missing.min() < 0:
            return "it cuts more pieces than were ordered"
        if not problem.columns:
            return self._fault_on_bars(problem)
        if missing.any():
            return "it leaves pieces out"
        if self.used_counts.sum() > problem.columns:
            return "it uses too many columns"
        return None

    def _fault_on_bars(self, problem: Problem) -> str | None:
        loads = self.loads(problem)
        piece_counts = self.row_sums(self.quantities)
        if fault := problem.rule.fault(self.bars, loads, piece_counts):
            return fault
        rules = problem.rules
        if rules and rules.limits_places:
            places = np.array([problem.places(bar) for bar in range(len(problem.bars))])
            if (piece_counts > places[self.bars]).any():
                return "a started bar holds more than max_pieces"
        if rules and rules.order_matters:
            for (_, bar, entries), load in zip(self.rows(), loads.tolist(), strict=True):
                if entries and load * problem.size_step + rules.loss(bar, entries) > problem.bars[bar].room:
                    return "a bar is overfull, however its mitres lie"
        if any(kind.quantity for kind in problem.bars):
            for kind, used in zip(problem.bars, self.drawn(len(problem.bars)), strict=True):
                if kind.quantity and used > kind.quantity:
                    return "it uses more bars than there are"
        return None

    def row_sums(self, values: Ints) -> Ints:
        """Add up, for each row, some values that are given for each entry."""
        running = np.zeros(len(values) + 1, dtype=np.int64)
        values.cumsum(out=running[1:])
        return running[self.starts[1:]] - running[self.starts[:-1]]

    @property
    def used_counts(self) -> Ints:
        """Return how many bars each row uses. An empty row uses none."""
        return np.where(self.widths > 0, self.counts, 0)

    def drawn(self, kinds: int) -> list[int]:
        """Return how many bars of each kind the layout uses."""
        drawn = np.zeros(kinds, dtype=np.int64)
        np.add.at(drawn, self.bars, self.used_counts)
        return list(drawn.tolist())
