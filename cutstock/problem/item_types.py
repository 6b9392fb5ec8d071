"""A problem's items grouped by size, and the way between patterns of those types and layouts of items."""

from typing import NamedTuple

import numpy as np

from cutstock.problem.layout import Layout
from cutstock.problem.problem import Ints, Problem

_SURPLUS = -1  # stands for the pieces that patterns hold beyond the demand


class _Line(NamedTuple):
    """All the pieces laid along one line, type after type. Each item covers a stretch of that line."""

    items: Ints
    starts: Ints
    ends: Ints


class ItemTypes:
    """The distinct sizes, largest first, with their demands. A *pattern* is a row whose items are types.

    `keys` groups the items by something other than size. Types then come in order of rising key.
    An item with a quantity of 0 is in no type.
    """

    def __init__(self, problem: Problem, keys: Ints | None = None) -> None:
        if keys is None:
            keys = -problem.sizes
        by_key = keys.argsort(kind="stable")
        self._items = by_key[problem.quantities[by_key] > 0]
        self._item_count = len(keys)
        self._quantities = problem.quantities[self._items]
        sorted_keys = keys[self._items]
        begins_type = np.concatenate(([True], sorted_keys[1:] != sorted_keys[:-1]))
        self._types = begins_type.cumsum() - 1
        firsts = begins_type.nonzero()[0]
        self.first_items = self._items[firsts]
        self.sizes = problem.sizes[self.first_items]
        self.weights = problem.weights[self.first_items]
        self.demands: Ints = np.add.reduceat(self._quantities, firsts)

    def patterns(self, layout: Layout) -> Layout:
        """The layout's distinct patterns, whatever the labels."""
        type_of = np.zeros(self._item_count, np.int64)
        type_of[self._items] = self._types
        return layout.renamed(type_of).distinct()

    def deal(self, patterns: Layout) -> Layout:
        """Hand out the items of each type in order of arrival, splitting a row where one runs out.

        Pieces beyond the demand are dropped. The method lays all the items along one line, and the
        patterns' entries beside them. An entry gets the items that it lies next to.
        """
        supplied = patterns.totals(len(self.sizes))
        one_item_per_type = len(self.sizes) == len(self._items)
        if one_item_per_type and (supplied <= self.demands).all():
            items = self._items[patterns.items]
            return Layout(patterns.counts, patterns.bars, patterns.starts, items, patterns.quantities)
        if self._quantities.max() == 1 and np.array_equal(supplied, self.demands):
            return self._deal_single_pieces(patterns)
        line = self._line(surplus=np.maximum(0, supplied - self.demands))
        entry_starts = _entry_starts(patterns, unmet=np.maximum(0, self.demands - supplied))
        splits = _splits(patterns, entry_starts, line)
        dealt = _dealt(patterns, entry_starts, line, splits)
        return dealt if dealt.widths.all() else dealt.only(dealt.widths > 0)

    def _deal_single_pieces(self, patterns: Layout) -> Layout:
        """Where each item is one piece, each bin is a row of its own, and one sort deals them all."""
        rows = np.arange(len(patterns)).repeat(patterns.used_counts)
        _, entries = spread(patterns.starts[rows], patterns.widths[rows])
        types = patterns.items[entries].repeat(patterns.quantities[entries])
        items = np.empty_like(types)
        items[types.argsort(kind="stable")] = self._items
        starts = np.concatenate(([0], patterns.row_sums(patterns.quantities)[rows].cumsum()))
        return Layout(np.ones_like(rows), patterns.bars[rows], starts, items, np.ones_like(items))

    def _line(self, surplus: Ints) -> _Line:
        """Lay out each type's items, followed by that type's surplus."""
        type_count = len(self.sizes)
        by_type = np.concatenate((self._types, np.arange(type_count))).argsort(kind="stable")
        items = np.concatenate((self._items, np.full(type_count, _SURPLUS)))[by_type]
        quantities = np.concatenate((self._quantities, surplus))[by_type]
        ends = quantities.cumsum()
        return _Line(items, ends - quantities, ends)


def _entry_starts(patterns: Layout, unmet: Ints) -> Ints:
    """Where each entry begins on the line. A type's unmet demand leaves a gap after its entries."""
    by_type = patterns.items.argsort(kind="stable")
    pieces = (patterns.quantities * patterns.counts.repeat(patterns.widths))[by_type]
    pieces_before = pieces.cumsum() - pieces
    gaps_before = (unmet.cumsum() - unmet)[patterns.items[by_type]]
    starts = np.empty_like(pieces)
    starts[by_type] = pieces_before + gaps_before
    return starts


def _first_bins(patterns: Layout) -> Ints:
    """With all the bins numbered in order: the first bin of each row, and then the number of bins."""
    return np.concatenate(([0], patterns.counts.cumsum()))


def _splits(patterns: Layout, entry_starts: Ints, line: _Line) -> Ints:
    """The bins at which the dealt rows begin. A row is split around each bin on which an item runs out."""
    first_bins = _first_bins(patterns)
    if not len(entry_starts):
        return np.unique(first_bins)
    by_start = entry_starts.argsort(kind="stable")
    item_ends = line.ends[line.ends >= entry_starts.min()]
    entries = by_start[entry_starts[by_start].searchsorted(item_ends, "right") - 1]
    rows = np.arange(len(patterns)).repeat(patterns.widths)[entries]
    per_bin = patterns.quantities[entries]
    pieces_dealt = np.minimum(item_ends - entry_starts[entries], per_bin * patterns.counts[rows])
    bins_filled = pieces_dealt // per_bin
    bins_begun = -(-pieces_dealt // per_bin)
    row_starts = first_bins[rows]
    return np.unique(np.concatenate((first_bins, row_starts + bins_filled, row_starts + bins_begun)))


def _dealt(patterns: Layout, entry_starts: Ints, line: _Line, splits: Ints) -> Layout:
    """A row for the bins between each two splits. Those bins are alike, so the first stands for them all."""
    first_bins = _first_bins(patterns)
    old_rows = first_bins.searchsorted(splits[:-1], "right") - 1
    bins_before = splits[:-1] - first_bins[old_rows]

    # Each entry of a new row's first bin lies beside one stretch of the line.
    new_rows, entries = spread(patterns.starts[old_rows], patterns.widths[old_rows])
    lows = entry_starts[entries] + bins_before[new_rows] * patterns.quantities[entries]
    highs = lows + patterns.quantities[entries]

    # It takes its share of each item that overlaps that stretch.
    first_places = line.ends.searchsorted(lows, "right")
    last_places = line.ends.searchsorted(highs)
    stretches, places = spread(first_places, last_places - first_places + 1)
    shares = np.minimum(line.ends[places], highs[stretches]) - np.maximum(
        line.starts[places], lows[stretches]
    )

    wanted = line.items[places] != _SURPLUS
    return Layout(
        counts=splits[1:] - splits[:-1],
        bars=patterns.bars[old_rows],
        starts=new_rows[stretches][wanted].searchsorted(np.arange(len(splits))),
        items=line.items[places][wanted],
        quantities=shares[wanted],
    )


def spread(firsts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """List the members of some ranges, each with the number of its range.

    The firsts [10, 20] and the counts [2, 1] give the ranges [0, 0, 1] and the members [10, 11, 20].
    """
    ranges = np.arange(len(counts)).repeat(counts)
    members_before = counts.cumsum() - counts
    return ranges, np.arange(len(ranges)) + (firsts - members_before)[ranges]
