"""The rules of the saw that sizes and capacities can't express: mitres, extra pieces and set-up costs.

A started bar's limit on its further pieces is among them too.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cutstock.model.saw import Angle, Angles
from cutstock.problem.mitres import Mitres

Entries = Sequence[tuple[int, int]]  # the pieces on one bar, as (item, quantity)


class Setup(NamedTuple):
    """Bars that the saw cuts alike have one set-up: a whole length, and some cuts as (shape, quantity)."""

    length: int
    cuts: tuple[tuple[int, int], ...]

    def with_cuts(self, cuts: Iterable[tuple[int, int]]) -> "Setup":
        counts = dict(self.cuts)
        for shape, quantity in cuts:
            counts[shape] = counts.get(shape, 0) + quantity
        return Setup(self.length, tuple(sorted(counts.items())))


@dataclass(frozen=True, eq=False)
class SawRules:
    """Items whose length and angles are equal have one *shape*: they are the same cut to the saw.

    The shapes that only kept pieces have are numbered after those of the items. Kept pieces are in the
    `setups_so_far` and the `finished_setups` only where set-ups have a cost.
    """

    most: tuple[int, ...]  # for each item, how many may be cut, with the extra pieces
    shapes: tuple[int, ...]  # for each item, its shape's number, in order of arrival
    pairs: tuple[Angles, ...]  # for each item, the angles of its ends, the smaller first
    faces: tuple[Angle | None, ...]  # for each bar, the angle that it starts with, if it is started
    places: tuple[int | None, ...]  # for each bar, how many more pieces it may hold, if that is its own limit
    setups_so_far: tuple[Setup, ...]  # for each bar, before any piece is added
    finished_setups: frozenset[Setup]  # of the started bars that can take no piece, and so are no kind of bar
    mitres: Mitres | None
    setup_cost: int
    min_offcut: int | None  # the shortest remnant that is kept, in the instance's steps

    @property
    def order_matters(self) -> bool:
        """Return whether it takes more than the sum of some pieces' sizes to tell if they fit."""
        return self.mitres is not None and not self.mitres.uniform

    @property
    def limits_places(self) -> bool:
        """Return whether some started bar has the room for more pieces than it may be given."""
        return any(self.places)

    @property
    def started_setups(self) -> set[Setup]:
        """The set-ups of all the started bars, before any piece is added."""
        return {*self.finished_setups, *(setup for setup in self.setups_so_far if setup.cuts)}

    @property
    def fewest_setups(self) -> int:
        """The finished set-ups stay. The other started bars of a length may all come to share one."""
        lengths = {setup.length for setup in self.started_setups}
        without_finished = lengths - {setup.length for setup in self.finished_setups}
        return max(1, len(self.finished_setups) + len(without_finished))

    def setup(self, bar: int, entries: Entries) -> Setup:
        """The set-up of a bar that is given these pieces."""
        return self.setups_so_far[bar].with_cuts((self.shapes[item], quantity) for item, quantity in entries)

    def loss(self, bar: int, entries: Entries) -> int:
        """What these pieces need beyond their sizes, in the instance's steps, when they lie best."""
        assert self.mitres
        return self.mitres.loss(self.pair_counts(entries), self.faces[bar])

    def pair_counts(self, entries: Entries) -> Counter[Angles]:
        """Return how many of these pieces have each pair of angles."""
        counts = Counter[Angles]()
        for item, quantity in entries:
            counts[self.pairs[item]] += quantity
        return counts

    def cuts(self, entries: Iterable[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
        """The same pieces as (shape, quantity)."""
        counts = Counter[int]()
        for item, quantity in entries:
            counts[self.shapes[item]] += quantity
        return tuple(sorted(counts.items()))
