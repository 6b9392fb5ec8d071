"""A layout that is changed by hand. It never changes in place, so undoing is keeping the old one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.problem.assemble import Outcome, assemble
from cutstock.problem.bounds import simple_bound
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.render.figures import BY_HAND

MOST_PIECES = MOST_COLUMNS = 2000


class Bin(NamedTuple):
    """A column or a bar. `problem` is its material's number, and `items` has an entry for each piece."""

    problem: int
    bar: int
    items: tuple[int, ...] = ()


class Place(NamedTuple):
    """A piece of a bin, or the free end after its last piece."""

    bin: int
    position: int


class HandMove(NamedTuple):
    """The piece at `source` swaps with that at `target`, or is dropped there if that is a free end."""

    source: Place
    target: Place


@dataclass(frozen=True)
class Hand:
    """The bins are in order of their materials. A bar may be overfull."""

    instance: Instance
    problems: tuple[Problem, ...]
    bins: tuple[Bin, ...]

    @classmethod
    def taking_over(
        cls, instance: Instance, problems: Sequence[Problem], layouts: Sequence[Layout | None]
    ) -> "Hand":
        """Begin from a solver's layouts, which may be half built. Raises InputError if the order won't do."""
        _check_suits(instance, problems)
        bins = []
        for number, (problem, layout) in enumerate(zip(problems, layouts, strict=True)):
            bins += _completed(number, problem, _bins_of(number, problem, layout))
        return cls(instance, tuple(problems), tuple(bins))

    @cached_property
    def layouts(self) -> tuple[Layout, ...]:
        """One layout for each problem, with a row for each of its bins."""
        layouts = []
        for number in range(len(self.problems)):
            own = [bin for bin in self.bins if bin.problem == number]
            layouts.append(Layout.of([bin.items for bin in own], [bin.bar for bin in own]))
        return tuple(layouts)

    @cached_property
    def objective(self) -> Fraction:
        """The height of the fabric, or the cost of the bars."""
        pairs = zip(self.problems, self.layouts, strict=True)
        return sum(
            (problem.origin.objective(layout.rank(problem).value) for problem, layout in pairs), Fraction()
        )

    @cached_property
    def overflow(self) -> Fraction:
        """The length by which the pieces exceed their bars."""
        if self.instance.columns:
            return Fraction()
        steps = 0
        for problem, layout in zip(self.problems, self.layouts, strict=True):
            excess = layout.loads(problem) * problem.size_step - np.array(capacities(problem))[layout.bars]
            steps += int(excess.clip(min=0).sum())
        return Fraction(steps, self.instance.grid)

    @cached_property
    def uncut(self) -> int:
        """Return how many pieces found no bar, where the stock is short."""
        pairs = zip(self.problems, self.layouts, strict=True)
        return sum(int((problem.quantities - layout.cut(problem)).clip(0).sum()) for problem, layout in pairs)

    def row_of(self, bin: int) -> int:
        """Return a bin's row in the layout of its own material."""
        problem = self.bins[bin].problem
        return sum(1 for earlier in self.bins[:bin] if earlier.problem == problem)

    def item_at(self, place: Place) -> int | None:
        items = self.bins[place.bin].items
        return items[place.position] if place.position < len(items) else None

    def free_end(self, bin: int) -> Place:
        return Place(bin, len(self.bins[bin].items))

    def objection(self, move: HandMove) -> str | None:
        """Say why a move is not allowed, if it isn't. Overfilling a bar is allowed."""
        source, target = self.bins[move.source.bin], self.bins[move.target.bin]
        if source.problem != target.problem:
            return "That bar is of another material."
        most = self.problems[target.problem].max_pieces
        if most and self.item_at(move.target) is None and len(target.items) >= most:
            return f"That bar takes no more pieces: max_pieces is {most}."
        return None

    def after(self, move: HandMove) -> "Hand":
        """Return the layout after a move between two bins. Bins keep their places within a material."""
        source, target = self.bins[move.source.bin], self.bins[move.target.bin]
        source_items, target_items = list(source.items), list(target.items)
        given, taken = source.items[move.source.position], self.item_at(move.target)
        if taken is None:
            del source_items[move.source.position]
            target_items.append(given)
        else:
            source_items[move.source.position] = taken
            target_items[move.target.position] = given
        bins = list(self.bins)
        bins[move.source.bin] = source._replace(items=tuple(source_items))
        bins[move.target.bin] = target._replace(items=tuple(target_items))
        own = [bin for bin in bins if bin.problem == source.problem]
        end = bins.index(own[0]) + len(own)
        bins[end:end] = _spare_bars(source.problem, self.problems[source.problem], own)
        return replace(self, bins=tuple(bins))

    def plan(self) -> Plan:
        """Return the layout as a checked plan. Raises InputError while a bar is overfull."""
        if self.overflow:
            raise InputError("an overfull bar can't be exported", "Move a piece off each red bar.")
        pairs = zip(self.problems, self.layouts, strict=True)
        outcomes = [Outcome(problem, layout, simple_bound(problem)) for problem, layout in pairs]
        return replace(assemble(self.instance, outcomes), solver=BY_HAND)


def capacities(problem: Problem) -> list[int]:
    """Return each kind of bar's capacity in the instance's steps, which is not rounded down to a size."""
    saw = problem.origin.instance.saw(problem.origin.material)
    return [bar.room + saw.kerf_at(0) - saw.held(0) for bar in problem.bars]


def _check_suits(instance: Instance, problems: Sequence[Problem]) -> None:
    remedy = "Press o, and open a smaller order."
    if sum(problem.piece_count for problem in problems) > MOST_PIECES:
        raise InputError(f"more than {MOST_PIECES:,} pieces are too many to move by hand", remedy)
    if (instance.columns or 0) > MOST_COLUMNS:
        raise InputError(f"more than {MOST_COLUMNS:,} columns are too many to fill by hand", remedy)
    if not problems:
        raise InputError("no piece of this order can be cut", "Add stock that is long enough.")
    if any(problem.rules and (problem.rules.mitres or problem.rules.setup_cost) for problem in problems):
        raise InputError(
            "pieces with mitres or set-up costs can't be moved by hand", "Use an order with plain cuts."
        )


def _room(problem: Problem, bin: Bin) -> int:
    """On a fabric, only the order of the rooms means anything."""
    capacity = 0 if problem.columns else problem.bars[bin.bar].capacity
    return capacity - sum(problem.items[item].size for item in bin.items)


def _bins_of(number: int, problem: Problem, layout: Layout | None) -> list[Bin]:
    """Give each column or bar a bin. Any surplus, as in an ant's draft, is left out."""
    allowed = list(problem.rules.most) if problem.rules else problem.quantities.tolist()
    supply = (
        [problem.columns] if problem.columns else [problem.supply(bar) for bar in range(len(problem.bars))]
    )
    bins = []
    for count, bar, entries in layout.rows() if layout else ():
        for _ in range(min(count, supply[bar])):
            supply[bar] -= 1
            items: list[int] = []
            for item, quantity in entries:
                taken = min(quantity, allowed[item], (problem.max_pieces or MOST_PIECES) - len(items))
                allowed[item] -= taken
                items += [item] * taken
            bins.append(Bin(number, bar, tuple(items)))
    if problem.columns:
        bins += [Bin(number, 0)] * supply[0]
    return bins


def _completed(number: int, problem: Problem, bins: list[Bin]) -> list[Bin]:
    """Put each missing piece on the lowest column, or on the first bar where it fits, if there is one."""
    placed = Layout.of([bin.items for bin in bins]).cut(problem)
    missing = [item for item, count in enumerate(problem.quantities - placed) for _ in range(count)]
    bins = bins + _spare_bars(number, problem, bins)
    rooms = [_room(problem, bin) for bin in bins]
    for item in missing:
        size, most = problem.items[item].size, problem.max_pieces or MOST_PIECES
        open_bins = [index for index, bin in enumerate(bins) if len(bin.items) < most]
        if problem.columns:
            index = max(open_bins, key=rooms.__getitem__, default=None)
        else:
            index = next((index for index in open_bins if rooms[index] >= size), None)
        if index is None:
            continue
        bins[index] = bins[index]._replace(items=(*bins[index].items, item))
        rooms[index] -= size
        for spare in _spare_bars(number, problem, bins):
            bins.append(spare)
            rooms.append(_room(problem, spare))
    return bins


def _spare_bars(number: int, problem: Problem, bins: Sequence[Bin]) -> list[Bin]:
    """Return the bars to add so that each kind has an empty one, for as long as the stock lasts."""
    used = Counter(bin.bar for bin in bins)
    has_spare = {bin.bar for bin in bins if not bin.items}
    kinds = range(len(problem.bars))
    return [Bin(number, bar) for bar in kinds if bar not in has_spare and used[bar] < problem.supply(bar)]
