"""A problem with its labels left out: shapes with ranges, and stock lengths with their supplies."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cutstock.problem.item_types import ItemTypes
from cutstock.problem.layout import Layout, Row
from cutstock.problem.mitres import Mitres
from cutstock.problem.problem import Ints, Problem

_NO_DIGIT = -1


class PatternRun(NamedTuple):
    """A run is `count` bars of one stock length, each cut to `pattern`: a quantity of each shape."""

    stock: int
    pattern: Ints
    count: int  # type: ignore[assignment]


class ShapeProblem:
    """Sizes and rooms are in the instance's steps.

    Shapes that are only optional are left out, unless they may make one started bar like another.

    Where the mitres' table lacks some pairs of angles, their pieces pay a surcharge: every pattern then fits,
    but not every one is found. With `nested`, every mitre is taken to be shared, and the opposite holds.
    """

    def __init__(self, problem: Problem, nested: bool = False) -> None:
        assert problem.rules
        self.problem = problem
        self.rules = problem.rules
        self.mitres = self.rules.mitres if self.rules.order_matters and not nested else None
        self.complete = not self.mitres or self.mitres.exact  # Whether pricing can find every pattern.
        self.step = problem.size_step
        self._list_shapes()
        if self.mitres:
            self._give_shapes_their_digits(self.mitres)
        self._list_stock_lengths()

    def _list_shapes(self) -> None:
        problem = self.problem
        shape_of_item = np.array(self.rules.shapes)
        useful = shape_of_item if self.rules.started_setups else shape_of_item[problem.quantities > 0]
        self.count = int(useful.max()) + 1
        _, first_items = np.unique(shape_of_item, return_index=True)
        self.firsts = first_items[: self.count]
        self.demands = np.bincount(shape_of_item, problem.quantities)[: self.count].astype(np.int64)
        self.most = np.bincount(shape_of_item, self.rules.most)[: self.count].astype(np.int64)
        self.lengths = problem.lengths[self.firsts]
        self.sizes = problem.sizes[self.firsts] * self.step
        # A shape counts in one digit of the mitres' state, or in none. One that has none has a stride of 0.
        self.digits = np.full(self.count, _NO_DIGIT)
        self.strides = np.zeros(self.count, np.int64)
        self.bases = np.full(self.count, 2)

    def _give_shapes_their_digits(self, mitres: Mitres) -> None:
        pairs = [self.rules.pairs[item] for item in self.firsts]
        surcharges = {pair: mitres.surcharge(pair) for pair in set(pairs) - mitres.tabled.keys()}
        for shape, pair in enumerate(pairs):
            if pair in surcharges:
                self.sizes[shape] += surcharges[pair]
            else:
                digit = mitres.tabled[pair]
                self.digits[shape] = digit
                self.strides[shape] = mitres.strides[digit]
                self.bases[shape] = mitres.bases[digit]

    def _list_stock_lengths(self) -> None:
        """New bars of one length are one stock length, whatever they cost. So is each kind of started bar."""
        problem = self.problem
        stocks: dict[tuple[int, int | None], int] = {}
        self.stock_of = []
        for kind, bar in enumerate(problem.bars):
            self.stock_of.append(stocks.setdefault((bar.length, kind if bar.started else None), len(stocks)))
        _, first_kinds = np.unique(self.stock_of, return_index=True)
        bars = [problem.bars[kind] for kind in first_kinds]
        faces = list(dict.fromkeys(self.rules.faces))
        self.faces = np.array([faces.index(self.rules.faces[kind]) for kind in first_kinds])
        self.cardinalities = np.array([problem.places(kind) for kind in first_kinds])
        if self.mitres:
            self.rooms = np.array([bar.room for bar in bars])
            self.losses = np.array([self.mitres.losses(face) for face in faces])
        else:
            self.rooms = np.array([bar.capacity * self.step for bar in bars])
            self.losses = np.zeros((len(faces), 1), np.int64)
        self.supplies = [problem.supply(bar) for bar in range(len(problem.bars))]

    def fits(self, stock: int, pattern: Ints) -> bool:
        room = self.rooms[stock] - self.losses[self.faces[stock], self._mitre_state(pattern)]
        return bool(pattern @ self.sizes <= room and pattern.sum() <= self.cardinalities[stock])

    def _mitre_state(self, pattern: Ints) -> int:
        if not self.mitres:
            return 0
        bases = np.array(self.mitres.bases)
        has_digit = self.digits != _NO_DIGIT
        counts = np.bincount(self.digits[has_digit], pattern[has_digit], len(bases)).astype(np.int64)
        digits = np.where(counts > 0, 1 + (counts + 1) % (bases - 1), 0)
        return int(digits @ self.mitres.strides[:-1])

    def runs(self, layout: Layout, by_bar: bool = False) -> list[PatternRun]:
        """Return a layout's distinct runs. With `by_bar`, a run's `stock` is its kind of bar."""
        counts = Counter[tuple[int, tuple[tuple[int, int], ...]]]()
        for count, bar, entries in layout.rows():
            if entries:
                stock = bar if by_bar else self.stock_of[bar]
                counts[stock, self.rules.cuts(entries)] += count
        runs = []
        for (stock, cuts), count in counts.items():
            pattern = np.zeros(self.count, np.int64)
            for shape, quantity in cuts:
                pattern[shape] = quantity
            runs.append(PatternRun(stock, pattern, count))
        return runs

    def layout(self, runs: Iterable[PatternRun]) -> Layout | None:
        """Cut the runs from the cheapest bars of each length. Return None if the bars are too few."""
        supplies = list(self.supplies)
        rows = []
        cut = np.zeros(self.count, np.int64)
        for stock, pattern, count in runs:
            cut += count * pattern
            entries = [(shape, int(pattern[shape])) for shape in np.flatnonzero(pattern).tolist()]
            for bar in self._cheapest_first[stock]:
                if taken := min(count, supplies[bar]):
                    rows.append(Row(taken, bar, entries))
                    count -= taken
                    supplies[bar] -= taken
            if count:
                return None
        # Extra pieces are cut only where they may save a set-up.
        surplus = (cut - self.demands).clip(0) if self.rules.setup_cost else np.zeros_like(cut)
        return self._dealt(Layout.from_rows(rows), surplus.tolist())

    def _dealt(self, patterns: Layout, surplus: list[int]) -> Layout:
        """Hand out the items of each shape, with as much of its surplus as their ranges allow."""
        items = []
        numbers = []
        for number, (item, shape) in enumerate(zip(self.problem.items, self.rules.shapes, strict=True)):
            if shape >= self.count:
                continue
            extra = min(surplus[shape], self.rules.most[number] - item.quantity)
            surplus[shape] -= extra
            if item.quantity + extra:
                items.append(item._replace(quantity=item.quantity + extra))
                numbers.append(number)
        if not items:
            return Layout.of([])
        to_cut = replace(self.problem, items=tuple(items), rules=None)
        shapes = np.array(self.rules.shapes)[numbers]
        # An optional shape that isn't cut has no type, so the types are numbered anew.
        by_type = replace(patterns, items=np.unique(shapes).searchsorted(patterns.items))
        dealt = ItemTypes(to_cut, keys=shapes).deal(by_type)
        return replace(dealt, items=np.array(numbers)[dealt.items])

    @cached_property
    def _cheapest_first(self) -> list[list[int]]:
        """The kinds of bar of each stock length."""
        bars = self.problem.bars
        by_stock: list[list[int]] = [[] for _ in self.rooms]
        for bar in sorted(range(len(bars)), key=lambda bar: (bars[bar].cost, not bars[bar].owned)):
            by_stock[self.stock_of[bar]].append(bar)
        return by_stock
