"""A plan as distinct patterns with counts, in arrays that kernels change in place."""

from typing import Any, NamedTuple

import numpy as np

from cutstock.problem.item_types import ItemTypes
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Ints, Problem
from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.records import Record

# The distinct patterns that one repair may make, and the item types that it may take: reach against memory.
MOST_PATTERNS, MOST_TYPES = 40, 512


class BinSupply(Record):
    """A bin type, with the `supply` that the plan leaves unused."""

    capacity: int
    cost: int
    supply: int
    offcut: int
    length: int
    room: int


class TableRow(Record):
    """A pattern, cut `count` times. It holds the (item type, quantity) pairs of entries[start:end]."""

    count: int
    bin_type: int
    start: int
    end: int
    load: int
    place: int  # its index in `live`


class TableExtent(Record):
    """How much of each of a table's arrays is in use."""

    rows: int
    entries: int
    live: int


class PatternTable(NamedTuple):
    """Rows are only ever added. Those with a count are listed in `live`; `buckets` finds one by content."""

    sizes: Ints
    lengths: Ints
    size_step: int
    cardinality: int
    bin_types: Any  # BinSupply
    rows: Any  # TableRow
    entries: Ints
    live: Ints
    buckets: Ints
    used: TableExtent

    @classmethod
    def of(cls, problem: Problem, types: ItemTypes, patterns: Layout) -> "PatternTable":
        """The table of some distinct patterns, with room to spare. `index` must come before any search."""
        count, width = len(patterns), len(patterns.items)
        bin_types = BinSupply.array(len(problem.bars))
        bin_types[:] = [
            (b.capacity, b.cost, (b.quantity or problem.piece_count) - drawn, b.offcut, b.length, b.room)
            for b, drawn in zip(problem.bars, patterns.drawn(len(problem.bars)), strict=True)
        ]
        rows = TableRow.array(2 * count + 8 * MOST_PATTERNS)
        own = rows.view(np.int64).reshape(len(rows), -1)[:count]
        loads = patterns.row_sums(types.sizes[patterns.items] * patterns.quantities)
        starts, live = patterns.starts, np.arange(len(rows))
        own.T[:] = patterns.counts, patterns.bars, starts[:-1], starts[1:], loads, live[:count]
        entries = np.empty((2 * width + 4 * MOST_PATTERNS * min(len(types.sizes), MOST_TYPES), 2), np.int64)
        entries[:width, 0], entries[:width, 1] = patterns.items, patterns.quantities
        return cls(
            types.sizes,
            types.weights,
            problem.origin.size_step,
            problem.rule.cardinality,
            bin_types,
            rows,
            entries,
            live,
            np.full(2 * len(rows) + 1, -1, np.int64),
            TableExtent.new(rows=count, entries=width, live=count),
        )

    def patterns(self) -> Layout:
        rows = self.rows[: self.used.rows]
        starts = np.append(rows["start"], self.used.entries)
        return Layout(rows["count"], rows["bin_type"], starts, *self.entries[: starts[-1]].T).only(
            rows["count"] > 0
        )


@kernel
def index(table: PatternTable, first: int, last: int) -> None:
    """Enter these rows in the buckets."""
    for number in range(first, last):
        row = table.rows[number]
        table.buckets[bucket_of(table, row.bin_type, row.start, row.end)] = number


@inner
def bucket_of(table: PatternTable, bin_type: int, start: int, end: int) -> int:
    """The bucket that holds this pattern's row, or the empty one where it belongs."""
    entries, key = table.entries, bin_type
    for entry in range(start, end):
        key = (key * 1_000_003 + entries[entry, 0] * 8191 + entries[entry, 1]) % 2_147_483_647
    bucket = key * 48_271 % len(table.buckets)
    while table.buckets[bucket] >= 0:
        row = table.rows[table.buckets[bucket]]
        same, offset = row.bin_type == bin_type and row.end - row.start == end - start, row.start - start
        for entry in range(start, end if same else start):
            same &= entries[entry, 0] == entries[entry + offset, 0]
            same &= entries[entry, 1] == entries[entry + offset, 1]
        if same:
            break
        bucket = (bucket + 1) % len(table.buckets)
    return bucket


@inner
def row_for(table: PatternTable, bin_type: int, end: int) -> int:
    """The row of the pattern that was written after the last entry, up to `end`. It is added if new."""
    used = table.used
    bucket = bucket_of(table, bin_type, used.entries, end)
    if table.buckets[bucket] < 0:
        row = table.rows[used.rows]
        row.bin_type, row.start, row.end = bin_type, used.entries, end
        for entry in range(used.entries, end):
            row.load += table.sizes[table.entries[entry, 0]] * table.entries[entry, 1]
        table.buckets[bucket] = used.rows
        used.rows, used.entries = used.rows + 1, end
    return int(table.buckets[bucket])


@inner
def recount(table: PatternTable, number: int, change: int) -> None:
    used, row = table.used, table.rows[number]
    if row.count == 0:
        row.place = used.live
        table.live[row.place] = number
        used.live += 1
    row.count += change
    table.bin_types[row.bin_type].supply -= change
    if row.count == 0:
        used.live -= 1
        last = table.live[used.live]
        table.live[row.place] = last
        table.rows[last].place = row.place
