"""What there is to draw, from a solver's layouts or from a plan. Lanes are built only when they show."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, partial
from itertools import accumulate, groupby
from math import ceil, log
from typing import NamedTuple

import numpy as np

from cutstock.model.instance import Instance
from cutstock.model.plan import Cut, Plan
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Ints, Problem
from cutstock.render.drawing.lane import Lane
from cutstock.render.drawing.look import SHADES
from cutstock.running.events import Frame
from cutstock.solvers.inside import Move

_HEADROOM = 1.04  # above the bound, or past the end of the longest bar
_RESCALE = 1.1


class Group(NamedTuple):
    """The lanes of one material, with the count, length and needed length of each, mitres aside."""

    material: str | None
    counts: Ints
    lengths: Ints
    needs: Ints
    lane: Callable[[int], Lane]


class Arrow(NamedTuple):
    """A piece of some length has gone from the lane `source` to `target`, or else is `proposed` to go."""

    source: int | None  # None for a piece that was on no lane
    target: int
    length: int
    proposed: bool = False


class Scene:
    """The lanes are a fabric's columns, a solver's rows of bars, or a plan's `patterns` of bars.

    All lengths are in steps. `bound` is a fabric's, and `unit` divides every difference of two loads.
    """

    def __init__(
        self,
        instance: Instance,
        groups: Sequence[Group],
        piece_lengths: Ints,
        bound: int | None = None,
        unit: int = 1,
        patterns: bool = False,
    ) -> None:
        self.instance = instance
        self.bound = bound
        self.unit = unit
        self.patterns = patterns
        self.shortest, self.longest = int(piece_lengths.min()), int(piece_lengths.max())
        self.groups = [group for group in groups if len(group.counts)]
        self.firsts = [0, *accumulate(len(group.counts) for group in self.groups)]
        self.counts = _joined([group.counts for group in self.groups])
        self.lengths = _joined([group.lengths for group in self.groups])
        self.needs = _joined([group.needs for group in self.groups])
        self.arrows: Sequence[Arrow] = ()
        self.unplaced = 0  # how many pieces are on no lane
        self.lane = lru_cache(256)(self._lane)

    def __len__(self) -> int:
        return self.firsts[-1]

    @property
    def noun(self) -> str:
        if self.instance.columns:
            return "column"
        return "pattern" if self.patterns else "bar"

    @cached_property
    def limits(self) -> Ints:
        """What each lane should not exceed: the bound of a fabric, or the length of a bar."""
        return np.full(len(self), self.bound) if self.bound else self.lengths

    @cached_property
    def excess(self) -> Ints:
        """Return how far each lane is over its limit. It is negative where there is room."""
        return self.needs - self.limits

    @cached_property
    def too_high(self) -> list[int]:
        """The lanes that are over their limit, the worst first."""
        over = np.flatnonzero(self.excess > 0)
        return list(over[np.argsort(-self.excess[over], kind="stable")].tolist())

    def is_worst(self, index: int) -> bool:
        """Return whether a lane is over its limit, and none is further over."""
        return bool(self.too_high) and bool(self.excess[index] == self.excess[self.too_high[0]])

    @cached_property
    def moved_lanes(self) -> list[int]:
        ends = (end for arrow in self.arrows for end in (arrow.target, arrow.source))
        return [end for end in dict.fromkeys(ends) if end is not None]

    @cached_property
    def extent(self) -> int:
        """The length of the longest lane."""
        return int(max(self.limits.max(initial=1), self.needs.max(initial=1)))

    @cached_property
    def steady_extent(self) -> float:
        """A length to scale a drawing by. It changes in rare jumps, so that the lanes are seen to change."""
        if self.patterns:
            return self.extent
        least = int(self.limits.max(initial=1)) * _HEADROOM
        outlined = [int(self.needs[index]) + self.outline_on(index) for index in self.moved_lanes]
        jumps = max(0, ceil(log(max([self.extent, *outlined]) / least, _RESCALE)))
        return least * _RESCALE**jumps

    @cached_property
    def customers(self) -> dict[str | None, int]:
        """Each customer's number, in order of arrival."""
        names = dict.fromkeys(piece.customer for piece in self.instance.pieces)
        return {name: number for number, name in enumerate(names)}

    def shade(self, cut: Cut) -> int:
        share = (self.instance.steps(cut.length) - self.shortest) / max(1, self.longest - self.shortest)
        return max(0, min(SHADES - 1, round(share * (SHADES - 1))))

    def outline_on(self, index: int) -> int:
        """The length to outline at the end of a lane: what has left it for nothing, or would come to it."""
        came = [arrow for arrow in self.arrows if arrow.target == index]
        left = [arrow for arrow in self.arrows if arrow.source == index]
        if came and left:
            return 0
        coming = sum(arrow.length for arrow in came if arrow.proposed)
        return coming + sum(arrow.length for arrow in left if not arrow.proposed)

    def group_of(self, index: int) -> int:
        return bisect_right(self.firsts, index) - 1

    def _lane(self, index: int) -> Lane:
        group = self.group_of(index)
        return self.groups[group].lane(index - self.firsts[group])


def share_scale(scenes: Sequence[Scene]) -> None:
    """Have scenes of one order drawn to one scale, so that a higher fabric also looks higher."""
    extent = max((scene.extent for scene in scenes), default=1)
    steady_extent = max((scene.steady_extent for scene in scenes), default=1)
    for scene in scenes:
        scene.extent = extent
        scene.steady_extent = steady_extent


def plan_scene(instance: Instance, plan: Plan) -> Scene:
    """Make a scene with one lane for each pattern."""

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
    piece_lengths = np.array([instance.steps(piece.length) for piece in instance.pieces])
    return Scene(instance, groups, piece_lengths, patterns=True)


def fabric_scene(instance: Instance, plan: Plan) -> Scene:
    """Make a scene with one lane for each column of a fabric's plan."""
    patterns = plan_scene(instance, plan)
    columns, _ = _each_column(patterns.groups[0], instance.columns or 0)
    piece_lengths = np.array([patterns.shortest, patterns.longest])
    return Scene(instance, [columns], piece_lengths, instance.steps(plan.bound) if plan.bound else None)


def frame_scene(instance: Instance, problems: Sequence[Problem], frame: Frame, best: bool = False) -> Scene:
    """Make the scene of one moment of a run: its current layout with the last move, or its best."""
    if best:
        return layout_scene(instance, problems, frame.best, frame.bounds)
    parts = frame.inside.parts if frame.inside else ()
    moves = [part for part in parts if isinstance(part, Move)]
    return layout_scene(instance, problems, frame.current, frame.bounds, frame.active, moves)


def layout_scene(
    instance: Instance,
    problems: Sequence[Problem],
    layouts: Sequence[Layout | None],
    bounds: Sequence[int | None],
    active: int = 0,
    moves: Sequence[Move] = (),
) -> Scene:
    """Make a scene with a lane for each column, or each row of bars. `moves` are in the problem `active`."""
    groups: list[Group] = []
    arrows: list[Arrow] = []
    unplaced = 0
    for index, (problem, layout) in enumerate(zip(problems, layouts, strict=True)):
        if layout is None:
            continue
        own_moves = [move for move in moves if _is_in(move, layout)] if index == active else []
        group = _group(problem, layout, own_moves)
        lane_of_row = np.arange(len(layout)) + sum(len(earlier.counts) for earlier in groups)
        if problem.columns:
            group, lane_of_row = _each_column(group, problem.columns)
        groups.append(group)
        unplaced += int((problem.quantities - layout.cut(problem)).clip(min=0).sum())
        arrows += [_arrow(problem, layout, move, lane_of_row) for move in own_moves]
    piece_lengths = np.concatenate([problem.lengths for problem in problems] or [np.ones(1, np.int64)])
    unit = min((problem.size_step for problem in problems), default=1)
    bound = problems[0].origin.numerator(bounds[0]) if instance.columns and problems and bounds[0] else None
    scene = Scene(instance, groups, piece_lengths, bound, unit)
    scene.arrows = arrows
    scene.unplaced = unplaced
    return scene


def _joined(arrays: Sequence[Ints]) -> Ints:
    return np.concatenate([np.zeros(0, np.int64), *arrays])


def _is_in(move: Move, layout: Layout) -> bool:
    """A recording may come from anywhere, so its moves are not trusted."""
    return 0 <= move.target < len(layout) and 0 <= move.position < layout.widths[move.target]


def _arrow(problem: Problem, layout: Layout, move: Move, lane_of_row: Ints) -> Arrow:
    item = layout.items[layout.starts[move.target] + move.position]
    source = None
    if move.source is not None and move.source != move.target and 0 <= move.source < len(layout):
        source = int(lane_of_row[move.source])
    return Arrow(source, int(lane_of_row[move.target]), int(problem.lengths[item]))


def _group(problem: Problem, layout: Layout, moves: Sequence[Move]) -> Group:
    origin, instance = problem.origin, problem.origin.instance
    saw = instance.saw(origin.material)
    margin = sum(map(instance.steps, saw.trim)) + saw.held(0) - saw.kerf_at(0)
    loads = layout.loads(problem)
    needs = np.where(loads > 0, loads * origin.size_step + margin, 0)
    if problem.columns:
        lengths = np.full(len(needs), needs.max(initial=0))
    else:
        lengths = np.array([bar.length for bar in problem.bars], np.int64)[layout.bars]

    def lane(row: int) -> Lane:
        entries = slice(*layout.starts[row : row + 2])
        pieces = map(origin.piece, layout.items[entries].tolist())
        cuts = [
            Cut(piece.length, quantity, piece.label, piece.customer, piece.angles)
            for piece, quantity in zip(pieces, layout.quantities[entries].tolist(), strict=True)
        ]
        arrived = [move.position for move in moves if move.target == row]
        if problem.rules and problem.rules.mitres and cuts:
            # The solver holds only which pieces are on a bar, so they are shown as the plan would lay them.
            cuts, arrived = list(problem.rules.mitres.arrange(cuts, None)), []
        return Lane.of(saw, row + 1, int(layout.counts[row]), int(lengths[row]), cuts, arrived)

    return Group(origin.material, layout.counts, lengths, needs, lane)


def _each_column(rows: Group, columns: int) -> tuple[Group, Ints]:
    """Give each of a fabric's columns a lane, the empty ones too. Also return each row's first lane."""
    row_of_lane = np.arange(len(rows.counts)).repeat(rows.counts)
    unused = max(0, columns - len(row_of_lane))
    needs = np.append(rows.needs[row_of_lane], np.zeros(unused, np.int64))
    height = int(needs.max(initial=0))

    def lane(index: int) -> Lane:
        if index >= len(row_of_lane):
            return Lane(number=index + 1, count=1, length=height, needed=0, taken=0, blocks=())
        return rows.lane(int(row_of_lane[index]))._replace(number=index + 1, count=1)

    group = Group(None, np.ones_like(needs), np.full_like(needs, height), needs, lane)
    return group, rows.counts.cumsum() - rows.counts
