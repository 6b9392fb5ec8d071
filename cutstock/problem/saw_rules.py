"""The rules of the saw that sizes and capacities can't express: mitres, extra pieces and set-up costs."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cutstock.model.saw import Angle, Angles
from cutstock.problem.mitres import Mitres

Entries = Sequence[tuple[int, int]]  # the pieces on one bar, as (item, quantity)


@dataclass(frozen=True, eq=False)
class SawRules:
    """Items whose length and angles are equal have one *shape*: they are the same cut to the saw."""

    most: tuple[int, ...]  # for each item, how many may be cut, with the extra pieces
    shapes: tuple[int, ...]  # for each item, its shape's number, in order of arrival
    pairs: tuple[Angles, ...]  # for each item, the angles of its ends, the smaller first
    faces: tuple[Angle | None, ...]  # for each bar, the angle that it starts with, if it has been cut before
    mitres: Mitres | None
    setup_cost: int
    min_offcut: int | None  # the shortest remnant that is kept, in the instance's steps

    @property
    def order_matters(self) -> bool:
        """Whether it takes more than the sum of some pieces' sizes to tell if they fit."""
        return self.mitres is not None and not self.mitres.uniform

    def loss(self, bar: int, entries: Entries) -> int:
        """What these pieces need beyond their sizes, in the instance's steps, when they lie best."""
        assert self.mitres
        return self.mitres.loss(self.pair_counts(entries), self.faces[bar])

    def pair_counts(self, entries: Entries) -> Counter[Angles]:
        """How many of these pieces have each pair of angles."""
        counts = Counter[Angles]()
        for item, quantity in entries:
            counts[self.pairs[item]] += quantity
        return counts

    def cuts(self, entries: Iterable[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
        """The same pieces as (shape, quantity). Together with a bar's length, they make a set-up."""
        counts = Counter[int]()
        for item, quantity in entries:
            counts[self.shapes[item]] += quantity
        return tuple(sorted(counts.items()))
