"""Which way each mitre leans as its piece lies on the bar, and where the bar must be turned over.

Seen from above, a cut leans 1 like `/`, -1 like `\\`, and 0 if it is square. Angles of one sign make a
trapezoid, whose ends lean opposite ways. Only a section with a `mitre_width` is ever turned over.
"""

from collections.abc import Sequence
from typing import NamedTuple

from cutstock.model.plan import Cut
from cutstock.model.saw import SQUARE, Angle, Saw, show_angle, unsigned

SLASHES = {0: "", 1: "/", -1: "\\"}  # The keys are leans.
# In a row of equal pieces, those after the third lie like the second and the third in turn.
DISTINCT_ENDS = 3


class Slant(NamedTuple):
    """One end of a piece. It `turns` where it leans the other way than the slanted cut before it."""

    angle: Angle
    lean: int
    turns: bool

    @property
    def signed_angle(self) -> Angle:
        return self.angle * self.lean

    @property
    def symbol(self) -> str:
        return SLASHES[self.lean] or "|"


class Ends(NamedTuple):
    """A piece's two ends. The near one is `made` if the bar's end, or the cut before, gives it already."""

    near: Slant
    far: Slant
    made: bool

    def __str__(self) -> str:
        """Draw the piece as it lies, with its angles inside it, as in `/45° 0°|`."""
        return (
            f"{self.near.symbol}{show_angle(self.near.angle)} {show_angle(self.far.angle)}{self.far.symbol}"
        )


class _BarEnd(NamedTuple):
    """The end of what is left of a bar: its angle, and the lean of the last cut that wasn't square."""

    angle: Angle
    last_lean: int


def ends_of(saw: Saw, cuts: Sequence[Cut]) -> list[tuple[Ends, ...]]:
    """Return the ends of the first few pieces of each row. `ends_index` finds those of any piece."""
    rows = []
    bar_end = _BarEnd(angle=0, last_lean=0)
    for cut in cuts:
        row, bar_ends = [], []
        for _ in range(min(DISTINCT_ENDS, cut.quantity)):
            ends, bar_end = _lay_piece(saw, cut, bar_end)
            row.append(ends)
            bar_ends.append(bar_end)
        bar_end = bar_ends[ends_index(cut.quantity - 1)]
        rows.append(tuple(row))
    return rows


def ends_index(place: int) -> int:
    """Return which entry of a row's ends belongs to the piece at this place."""
    if place == 0:
        return 0
    return 1 if place % 2 == 1 else 2


def _lay_piece(saw: Saw, cut: Cut, bar_end: _BarEnd) -> tuple[Ends, _BarEnd]:
    """Lay one piece against the bar's end. Return the piece's ends, and the end that cutting it leaves."""
    first, last = cut.angles or SQUARE
    near_lean, far_lean = _sign(first), -_sign(last)
    # Where it may be, the piece is flipped so that its first slanted cut leans as the last one did.
    if saw.mitre_width and _are_opposite(near_lean or far_lean, bar_end.last_lean):
        near_lean, far_lean = -near_lean, -far_lean
    near = Slant(unsigned(first), near_lean, turns=_are_opposite(near_lean, bar_end.last_lean))
    last_lean = near_lean or bar_end.last_lean
    far = Slant(unsigned(last), far_lean, turns=_are_opposite(far_lean, last_lean))
    can_share_cut = bool(saw.mitre_width) or first == 0
    is_made = can_share_cut and bar_end.angle == near.angle
    return Ends(near, far, is_made), _BarEnd(far.angle, far_lean or last_lean)


def _sign(angle: Angle) -> int:
    if angle == 0:
        return 0
    return 1 if angle > 0 else -1


def _are_opposite(lean: int, other: int) -> bool:
    return lean != 0 and lean == -other
