"""What there is to draw, from a solver's layouts or from a plan. Lanes are built only when they show."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np

from cutstock.model.instance import Instance
from cutstock.model.plan import Cut, Plan
from cutstock.model.rows import Piece
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Ints, Problem
from cutstock.render.drawing.lane import Lane, show
from cutstock.render.drawing.look import Ink
from cutstock.solvers.inside import Move


class Group(NamedTuple):
    """The lanes of one material, with the count, length and needed length of each, mitres aside."""

    material: str | None
    counts: Ints
    lengths: Ints
    needs: Ints
    lane: Callable[[int], Lane]


class Scene:
    """`bound` is a fabric's, in steps, and `unit` divides every difference of two columns' lengths.

    The lanes are a plan's `patterns`, or else a solver's rows.
    """

    def __init__(
        self,
        instance: Instance,
        groups: Sequence[Group],
        bound: int | None,
        unit: int = 0,
        patterns: bool = False,
    ) -> None:
        self.instance, self.bound, self.unit, self.patterns = instance, bound, unit, patterns
        self.groups = [group for group in groups if len(group.counts)]
        self.firsts = [0, *accumulate(len(group.counts) for group in self.groups)]
        self.counts, self.lengths, self.needs = (
            np.concatenate([np.zeros(0, np.int64), *(getattr(group, name) for group in self.groups)])
            for name in ("counts", "lengths", "needs")
        )
        self.lane = lru_cache(256)(self._lane)

    def __len__(self) -> int:
        return self.firsts[-1]

    @cached_property
    def extent(self) -> int:
        return int(max(self.lengths.max(initial=1), self.needs.max(initial=1)))

    def group_of(self, index: int) -> int:
        return bisect_right(self.firsts, index) - 1

    def figure(self, index: int) -> tuple[str, Ink]:
        """A column's length, or what is left of a bar, or by how much it is overfull."""
        instance = self.instance
        if instance.columns:
            needed = int(self.needs[index])
            return show(instance, needed), "bad" if self.bound and needed > self.bound else "faint"
        lane, material = self.lane(index), self.groups[self.group_of(index)].material
        if lane.needed > lane.length:
            return "+" + show(instance, lane.needed - lane.length), "bad"
        remnant = Fraction(max(0, lane.length - lane.taken), instance.grid)
        return instance.show(remnant) * bool(lane.needed), "good" if instance.keeps(
            remnant, material
        ) else "faint"

    def _lane(self, index: int) -> Lane:
        group = self.group_of(index)
        return self.groups[group].lane(index - self.firsts[group])


def plan_scene(instance: Instance, plan: Plan) -> Scene:
    """One lane for each pattern."""

    def lane(first: int, index: int) -> Lane:
        pattern = plan.patterns[first + index]
        saw, length = instance.saw(pattern.material), instance.steps(pattern.length)
        return Lane.of(saw, first + index + 1, pattern.count, length, pattern.pieces)

    groups, first = [], 0
    for material, patterns in groupby(plan.patterns, lambda pattern: pattern.material):
        needs = instance.saw(material).needs
        figures = [(p.count, instance.steps(p.length), needs(p.pieces)[0]) for p in patterns]
        counts, lengths, needed = np.array(figures, np.int64).T
        groups.append(Group(material, counts, lengths, needed, partial(lane, first)))
        first += len(figures)
    bound = instance.steps(plan.bound) if instance.columns and plan.bound else None
    return Scene(instance, groups, bound, patterns=True)


def layout_scene(
    instance: Instance,
    problems: Sequence[Problem],
    layouts: Sequence[Layout | None],
    bounds: Sequence[int | None],
    active: int = 0,
    moves: Sequence[Move] = (),
) -> Scene:
    """One lane for each row, numbered as the solver numbers them. `moves` are in the problem `active`."""
    groups = [
        _group(problem, layout, moves if index == active else ())
        for index, (problem, layout) in enumerate(zip(problems, layouts, strict=True))
        if layout is not None
    ]
    if not instance.columns or not problems:
        return Scene(instance, groups, None)
    origin = problems[0].origin
    return Scene(instance, groups, origin.numerator(bounds[0]) if bounds[0] else None, origin.size_step)


def _cut(piece: Piece, quantity: int) -> Cut:
    return Cut(piece.length, quantity, piece.label, piece.customer, piece.angles)


def _group(problem: Problem, layout: Layout, moves: Sequence[Move]) -> Group:
    origin, instance = problem.origin, problem.origin.instance
    saw = instance.saw(origin.material)
    margin = sum(map(instance.steps, saw.trim)) + saw.held(0) - saw.kerf_at(0)
    loads, counts = layout.loads(problem), layout.counts
    needs = np.where(loads > 0, loads * origin.size_step + margin, 0)
    if problem.columns:
        if (unused := problem.columns - int(counts.sum())) > 0:
            counts, needs = np.append(counts, unused), np.append(needs, 0)
        lengths = np.full(len(needs), needs.max(initial=0))
    else:
        lengths = np.array([bar.length for bar in problem.bars], np.int64)[layout.bars]

    def lane(row: int) -> Lane:
        start, end = layout.starts[row : row + 2] if row < len(layout) else (0, 0)
        pieces = map(origin.piece, layout.items[start:end].tolist())
        cuts = [
            _cut(piece, quantity)
            for piece, quantity in zip(pieces, layout.quantities[start:end].tolist(), strict=True)
        ]
        arrived = [move.position for move in moves if move.target == row]
        if problem.rules and problem.rules.mitres and cuts:
            # The solver holds only which pieces are on a bar, so they are shown as the plan would lay them.
            cuts, arrived = list(problem.rules.mitres.arrange(cuts, None)), []
        left = any(move.source == row for move in moves)
        return Lane.of(saw, row + 1, int(counts[row]), int(lengths[row]), cuts, arrived, left)

    return Group(origin.material, counts, lengths, needs, lane)
