"""Columns: patterns as the master holds them, and how they are handed from one subproblem to the next."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.layout import Layout, Row
from cutstock.problem.problem import Ints
from cutstock.solvers.exact.subproblem import Subproblem
from cutstock.solvers.jit.kernels import inner, kernel

# These are a column's roles. A forbidden one stays, fixed at zero, while the basis stands on it.
IDLE, BASIC, FORBIDDEN = range(3)
_NONE = -1


class Merge(NamedTuple):
    """Branching has made the item `merged` of one each of two others."""

    one: int
    other: int
    merged: int


NO_MERGE = Merge(_NONE, _NONE, _NONE)


class Columns(NamedTuple):
    """Pattern c holds the entries from starts[c] up to starts[c + 1], each item in one entry at most."""

    bin_types: Ints
    roles: Ints
    starts: Ints
    items: Ints
    quantities: Ints

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Columns":
        return cls.of_layout(Layout.from_rows(rows))

    @classmethod
    def of_layout(cls, layout: Layout) -> "Columns":
        roles = np.full_like(layout.bars, IDLE)
        return cls(layout.bars, roles, layout.starts, layout.items, layout.quantities)

    @classmethod
    def blank(cls, patterns: int, entries: int) -> "Columns":
        """Return space for a kernel to write in."""
        lengths = (patterns, patterns, patterns + 1, entries, entries)
        return cls(*(np.zeros(length, dtype=np.int64) for length in lengths))

    def first(self, count: int) -> "Columns":
        end = self.starts[count]
        bin_types, roles, starts, items, quantities = self
        return Columns(bin_types[:count], roles[:count], starts[: count + 1], items[:end], quantities[:end])

    def joined(self, other: "Columns") -> "Columns":
        shifted = other._replace(starts=other.starts[1:] + self.starts[-1])
        return Columns(*map(np.concatenate, zip(self, shifted, strict=True)))

    def only(self, kept: NDArray[np.bool_]) -> "Columns":
        return Columns.of_layout(self._layout().only(kept))._replace(roles=self.roles[kept])

    def rows(self) -> Iterator[Row]:
        return self._layout().rows()

    def adapted(self, sub: Subproblem, merge: Merge = NO_MERGE) -> "Columns":
        """Return the patterns that the subproblem allows. One that can make the merge also comes with it."""
        items = sub.items
        count = len(self.bin_types)
        adapted = Columns.blank(patterns=2 * count, entries=2 * len(self.items) + count)
        conflict_starts, conflicts = items.conflict_graph()
        held = np.zeros_like(items.sizes)
        rules = _ColumnRules(items.sizes, items.demands, sub.rooms, conflict_starts, conflicts, held)
        return adapted.first(_adapt(self, adapted, rules, merge))

    def _layout(self) -> Layout:
        return Layout(np.ones_like(self.bin_types), self.bin_types, self.starts, self.items, self.quantities)


class _ColumnRules(NamedTuple):
    """This is what a subproblem asks of a column."""

    sizes: Ints
    demands: Ints
    rooms: Ints
    conflict_starts: Ints
    conflicts: Ints
    held: Ints  # of each item in one column, which is 0 between uses


@kernel
def _adapt(old: Columns, new: Columns, rules: _ColumnRules, merge: Merge) -> int:
    """Return how many columns are written."""
    written = 0
    for column in range(len(old.bin_types)):
        _copy(old, column, new, written, merge, 0)
        is_allowed = _allows(rules, new, written)
        if old.roles[column] != IDLE:
            new.roles[written] = BASIC if is_allowed else FORBIDDEN
            written += 1
        elif is_allowed:
            written += 1
        if merge.merged == _NONE:
            continue
        merges = min(rules.demands[merge.merged], _pairs_held(old, column, merge))
        if merges:
            _copy(old, column, new, written, merge, merges)
            if _allows(rules, new, written):
                written += 1
    return written


@inner
def _pairs_held(columns: Columns, column: int, merge: Merge) -> int:
    of_one = of_other = 0
    for entry in range(columns.starts[column], columns.starts[column + 1]):
        if columns.items[entry] == merge.one:
            of_one = columns.quantities[entry]
        if columns.items[entry] == merge.other:
            of_other = columns.quantities[entry]
    return of_one // 2 if merge.one == merge.other else min(of_one, of_other)


@inner
def _copy(old: Columns, column: int, new: Columns, written: int, merge: Merge, merges: int) -> None:
    """Write a column after those written, with so many of its pairs merged."""
    end = new.starts[written]
    for entry in range(old.starts[column], old.starts[column + 1]):
        item = old.items[entry]
        quantity = old.quantities[entry]
        if item == merge.one:
            quantity -= merges
        if item == merge.other:
            quantity -= merges
        if quantity:
            new.items[end] = item
            new.quantities[end] = quantity
            end += 1
    if merges:
        new.items[end] = merge.merged
        new.quantities[end] = merges
        end += 1
    new.bin_types[written] = old.bin_types[column]
    new.starts[written + 1] = end


@inner
def _allows(rules: _ColumnRules, columns: Columns, column: int) -> bool:
    begin = columns.starts[column]
    end = columns.starts[column + 1]
    held = rules.held
    for entry in range(begin, end):
        held[columns.items[entry]] = columns.quantities[entry]
    load = 0
    is_allowed = True
    for item in columns.items[begin:end]:
        load += held[item] * rules.sizes[item]
        if held[item] > rules.demands[item]:
            is_allowed = False
        for other in rules.conflicts[rules.conflict_starts[item] : rules.conflict_starts[item + 1]]:
            if held[other] > (1 if other == item else 0):
                is_allowed = False
    for item in columns.items[begin:end]:
        held[item] = 0
    return bool(is_allowed and load <= rules.rooms[columns.bin_types[column]])
