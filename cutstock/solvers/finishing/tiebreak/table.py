"""A plan as distinct patterns with counts, in arrays that kernels change in place."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cutstock.problem.item_types import ItemTypes
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Ints, Problem
from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.records import Record

# These limits of one repair set the size of its arrays.
MOST_PATTERNS = 40  # the distinct patterns that it may make
MOST_TYPES = 512  # the item types that it may take

_EMPTY = -1  # a bucket without a row
# A pattern's hash is a polynomial in its entries, modulo a prime. These are arbitrary primes.
_HASH_BASE = 1_000_003
_HASH_ITEM_FACTOR = 8191
_HASH_MODULUS = 2_147_483_647
_HASH_SCATTER = 48_271


class BinSupply(Record):
    """A bin type, with the `supply` that the plan leaves unused."""

    capacity: int
    cost: int
    supply: int
    offcut: int
    weight: int  # what opening one counts for, which is usually its length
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
    def of(
        cls, problem: Problem, types: ItemTypes, patterns: Layout, bin_weights: Sequence[int] | None = None
    ) -> "PatternTable":
        """The table of some distinct patterns, with room to spare. `index` must come before any search."""
        row_count = len(patterns)
        rows = TableRow.array(2 * row_count + 8 * MOST_PATTERNS)
        filled = rows[:row_count]
        filled["count"] = patterns.counts
        filled["bin_type"] = patterns.bars
        filled["start"] = patterns.starts[:-1]
        filled["end"] = patterns.starts[1:]
        filled["load"] = patterns.row_sums(types.sizes[patterns.items] * patterns.quantities)
        filled["place"] = np.arange(row_count)

        entry_count = len(patterns.items)
        entries_per_repair = MOST_PATTERNS * min(len(types.sizes), MOST_TYPES)
        entries = np.empty((2 * entry_count + 4 * entries_per_repair, 2), np.int64)
        entries[:entry_count, 0] = patterns.items
        entries[:entry_count, 1] = patterns.quantities
        return cls(
            sizes=types.sizes,
            lengths=types.weights,
            size_step=problem.size_step,
            cardinality=problem.rule.cardinality,
            bin_types=_bin_types(problem, patterns, bin_weights or [bar.length for bar in problem.bars]),
            rows=rows,
            entries=entries,
            live=np.arange(len(rows)),
            buckets=np.full(2 * len(rows) + 1, _EMPTY, np.int64),
            used=TableExtent.new(rows=row_count, entries=entry_count, live=row_count),
        )

    def patterns(self) -> Layout:
        rows = self.rows[: self.used.rows]
        starts = np.append(rows["start"], self.used.entries)
        items, quantities = self.entries[: self.used.entries].T
        every_row = Layout(rows["count"], rows["bin_type"], starts, items, quantities)
        return every_row.only(rows["count"] > 0)


def _bin_types(problem: Problem, patterns: Layout, weights: Sequence[int]) -> Any:
    drawn = patterns.drawn(len(problem.bars))
    bin_types = BinSupply.array(len(problem.bars))
    bin_types[:] = [
        (bar.capacity, bar.cost, problem.supply(kind) - drawn[kind], bar.offcut, weights[kind], bar.room)
        for kind, bar in enumerate(problem.bars)
    ]
    return bin_types


@kernel
def index(table: PatternTable, first: int, last: int) -> None:
    """Enter these rows in the buckets."""
    for number in range(first, last):
        row = table.rows[number]
        table.buckets[bucket_of(table, row.bin_type, row.start, row.end)] = number


@inner
def bucket_of(table: PatternTable, bin_type: int, start: int, end: int) -> int:
    """The bucket that holds this pattern's row, or the empty one where it belongs."""
    entries = table.entries
    key = bin_type
    for entry in range(start, end):
        key = (key * _HASH_BASE + entries[entry, 0] * _HASH_ITEM_FACTOR + entries[entry, 1]) % _HASH_MODULUS
    bucket = key * _HASH_SCATTER % len(table.buckets)
    while table.buckets[bucket] != _EMPTY:
        if _is_pattern(table, table.buckets[bucket], bin_type, start, end):
            break
        bucket = (bucket + 1) % len(table.buckets)
    return bucket


@inner
def _is_pattern(table: PatternTable, number: int, bin_type: int, start: int, end: int) -> bool:
    """Return whether a row has this bin type, and the same entries as those from `start` up to `end`."""
    row = table.rows[number]
    if row.bin_type != bin_type or row.end - row.start != end - start:
        return False
    entries = table.entries
    for offset in range(end - start):
        own, other = row.start + offset, start + offset
        if entries[own, 0] != entries[other, 0] or entries[own, 1] != entries[other, 1]:
            return False
    return True


@inner
def row_for(table: PatternTable, bin_type: int, end: int) -> int:
    """The row of the pattern that was written after the last entry, up to `end`. It is added if new."""
    used = table.used
    bucket = bucket_of(table, bin_type, used.entries, end)
    if table.buckets[bucket] == _EMPTY:
        row = table.rows[used.rows]
        row.bin_type = bin_type
        row.start = used.entries
        row.end = end
        for entry in range(used.entries, end):
            row.load += table.sizes[table.entries[entry, 0]] * table.entries[entry, 1]
        table.buckets[bucket] = used.rows
        used.rows += 1
        used.entries = end
    return int(table.buckets[bucket])


@inner
def recount(table: PatternTable, number: int, change: int) -> None:
    """Change how often a row is cut, and keep `live` and the supplies up to date."""
    used = table.used
    row = table.rows[number]
    if row.count == 0:
        row.place = used.live
        table.live[row.place] = number
        used.live += 1
    row.count += change
    table.bin_types[row.bin_type].supply -= change
    if row.count == 0:
        # The last live row takes its place.
        used.live -= 1
        last = table.live[used.live]
        table.live[row.place] = last
        table.rows[last].place = row.place
