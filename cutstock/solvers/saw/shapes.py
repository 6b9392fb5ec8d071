"""A problem with its labels left out: shapes with ranges, and stock lengths with their supplies."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cutstock.model.saw import Angle
from cutstock.problem.item_types import ItemTypes
from cutstock.problem.layout import Layout, Row
from cutstock.problem.problem import Ints, Problem


class PatternRun(NamedTuple):
    """`count` bars of one stock length, each with `pattern`: a quantity of each shape."""

    stock: int
    pattern: Ints
    count: int  # type: ignore[assignment]


class ShapeProblem:
    """Sizes and rooms are in the instance's steps. Shapes that are only optional are left out.

    Where the mitres' table lacks some pairs of angles, their pieces pay a surcharge: every pattern then fits,
    but not every one is found. With `nested`, every mitre is taken to be shared, and the opposite holds.
    """

    def __init__(self, problem: Problem, nested: bool = False) -> None:
        assert problem.rules
        self.problem, self.rules, self.nested = problem, (rules := problem.rules), nested
        self.mitres = mitres = rules.mitres if rules.order_matters and not nested else None
        self.complete = not mitres or mitres.exact
        of_items = np.array(rules.shapes)
        self.count = int(of_items[problem.quantities > 0].max()) + 1
        self.firsts = firsts = np.unique(of_items, return_index=True)[1][: self.count]
        self.demands, self.most = (
            np.bincount(of_items, each)[: self.count].astype(np.int64)
            for each in (problem.quantities, rules.most)
        )
        self.step = problem.size_step
        self.lengths, self.sizes = problem.lengths[firsts], problem.sizes[firsts] * self.step
        self.digits = np.full(self.count, -1)  # which digit of the mitres' state a shape counts in
        if mitres:
            pairs = [rules.pairs[item] for item in firsts]
            self.digits[:] = [mitres.tabled.get(pair, -1) for pair in pairs]
            surcharges = {pair: mitres.surcharge(pair) for pair in set(pairs) - mitres.tabled.keys()}
            self.sizes += [surcharges.get(pair, 0) for pair in pairs]

        stocks: dict[tuple[int, Angle | None], int] = {}
        ends = zip(problem.bars, rules.faces, strict=True)
        self.stock_of = [stocks.setdefault((bar.length, face), len(stocks)) for bar, face in ends]
        bars = [problem.bars[self.stock_of.index(stock)] for stock in range(len(stocks))]
        self.rooms = np.array([bar.room if mitres else bar.capacity * self.step for bar in bars])
        faces = list(dict.fromkeys(face for _, face in stocks))
        self.faces = np.array([faces.index(face) for _, face in stocks])
        self.losses = np.array([mitres.losses(face) if mitres else [0] for face in faces])
        self.supplies = [bar.quantity or problem.piece_count for bar in problem.bars]
        self.cardinality = problem.rule.cardinality

    def fits(self, stock: int, pattern: Ints) -> bool:
        state = 0
        if mitres := self.mitres:
            counts = np.bincount(self.digits + 1, pattern, len(mitres.bases) + 1)[1:].astype(np.int64)
            state = int(
                np.where(counts > 0, 1 + (counts + 1) % (np.array(mitres.bases) - 1), 0) @ mitres.strides[:-1]
            )
        room = self.rooms[stock] - self.losses[self.faces[stock], state]
        return bool(pattern @ self.sizes <= room and pattern.sum() <= self.cardinality)

    def runs(self, layout: Layout, by_bar: bool = False) -> list[PatternRun]:
        """With `by_bar`, a run's `stock` is its kind of bar."""
        counts: dict[tuple[int, tuple[tuple[int, int], ...]], int] = {}
        for count, bar, entries in layout.rows():
            if entries:
                key = bar if by_bar else self.stock_of[bar], self.rules.cuts(entries)
                counts[key] = counts.get(key, 0) + count
        runs = [
            PatternRun(stock, np.zeros(self.count, np.int64), count) for (stock, _), count in counts.items()
        ]
        for run, (_, cuts) in zip(runs, counts, strict=True):
            for shape, quantity in cuts:
                run.pattern[shape] = quantity
        return runs

    def layout(self, runs: Iterable[PatternRun]) -> Layout | None:
        """On the cheapest bars of each length, or None if they are too few. Only set-ups keep a surplus."""
        supplies, rows, cut = list(self.supplies), [], np.zeros(self.count, np.int64)
        for stock, pattern, count in runs:
            entries, cut = (
                [(s, int(pattern[s])) for s in np.flatnonzero(pattern).tolist()],
                cut + count * pattern,
            )
            for bar in self._cheapest_first[stock]:
                if taken := min(count, supplies[bar]):
                    rows.append(Row(taken, bar, entries))
                    count, supplies[bar] = count - taken, supplies[bar] - taken
            if count:
                return None
        surplus = ((cut - self.demands).clip(0) * bool(self.rules.setup_cost)).tolist()
        items, numbers = [], []
        for number, (item, shape) in enumerate(zip(self.problem.items, self.rules.shapes, strict=True)):
            if shape < self.count:
                surplus[shape] -= (extra := min(surplus[shape], self.rules.most[number] - item.quantity))
                if item.quantity + extra:
                    items.append(item._replace(quantity=item.quantity + extra))
                    numbers.append(number)
        to_cut = replace(self.problem, items=tuple(items), rules=None)
        by_shape = ItemTypes(to_cut, keys=np.array(self.rules.shapes)[numbers])
        dealt = by_shape.deal(Layout.from_rows(rows))
        return replace(dealt, items=np.array(numbers)[dealt.items])

    @cached_property
    def _cheapest_first(self) -> list[list[int]]:
        bars = self.problem.bars
        lists: list[list[int]] = [[] for _ in self.rooms]
        for bar in sorted(range(len(bars)), key=lambda bar: (bars[bar].cost, not bars[bar].owned)):
            lists[self.stock_of[bar]].append(bar)
        return lists
