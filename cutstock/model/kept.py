"""The part of an earlier plan that a new one keeps. It is an input to a run, beside the order."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.plan import Cut, Pattern, identity
from cutstock.model.rows import Piece, PieceFields
from cutstock.model.saw import Angles


class KeptBars(NamedTuple):
    """These are equal bars with consecutive numbers, from `first` on."""

    first: int
    pattern: Pattern

    def part(self, start: int, count: int, **changes: Any) -> "KeptBars":
        """Return some of the bars. `start` counts from 0."""
        return KeptBars(self.first + start, replace(self.pattern, count=count, **changes))


@dataclass(frozen=True)
class KeptPart:
    """The `bars` stay as they are, but for pieces that are added after their last.

    `owed` has the order's rows, with the kept pieces taken off their quantities. New bars are numbered from
    `next_bar`. `kept_from` and `notes` are for the new plan.
    """

    owed: Sequence[Piece]
    bars: tuple[KeptBars, ...] = ()
    next_bar: int = 1
    kept_from: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @classmethod
    def nothing(cls, instance: Instance) -> "KeptPart":
        return cls(owed=instance.pieces)

    @property
    def owed_count(self) -> int:
        return sum(piece.quantity for piece in self.owed)


class PieceKey(NamedTuple):
    """A key has all that tells two pieces apart on a sheet, but for which end is cut first."""

    length: tuple[int, int]  # as a ratio, which is far quicker to look up than a fraction
    label: str | None
    material: str | None
    customer: str | None
    angles: Angles | None
    fields: PieceFields

    @classmethod
    def of(cls, piece: Piece | Cut, material: str | None) -> "PieceKey":
        angles = piece.angles and min(piece.angles, piece.angles[::-1])
        return cls(
            piece.length.as_integer_ratio(), piece.label, material, piece.customer, angles, piece.fields
        )


def owed_rows(instance: Instance, bars: Sequence[KeptBars]) -> list[Piece]:
    """Take the pieces on these bars off the order's rows.

    A piece counts for a row with its own key if it can. Else it counts for a row that it can stand for, and
    else it is an extra piece.
    """
    by_key = Counter[PieceKey]()
    by_identity = Counter[Hashable]()
    for _, pattern in bars:
        for cut in pattern.pieces:
            by_key[PieceKey.of(cut, pattern.material)] += pattern.count * cut.quantity
            by_identity[identity(cut, pattern.material)] += pattern.count * cut.quantity

    identities = [identity(piece, piece.material) for piece in instance.pieces]
    counted = []
    for piece, alike in zip(instance.pieces, identities, strict=True):
        counted.append(_take(by_key, PieceKey.of(piece, piece.material), piece.quantity))
        by_identity[alike] -= counted[-1]
    for limits in ([piece.quantity for piece in instance.pieces], map(instance.most, instance.pieces)):
        for row, limit in enumerate(limits):
            counted[row] += _take(by_identity, identities[row], limit - counted[row])

    return [
        replace(piece, quantity=max(0, piece.quantity - count), max_quantity=instance.most(piece) - count)
        for piece, count in zip(instance.pieces, counted, strict=True)
    ]


def _take(counts: Counter[Any], key: Hashable, most: int) -> int:
    taken = min(counts[key], most)
    counts[key] -= taken
    return taken
