"""One material's saw, and the room that pieces take on its bars. This is the one definition of a fit.

A mitred piece's length runs from tip to tip. Between two neighbours lies the kerf at the larger of their
facing angles, less an overlap where those are equal and the section can be turned over.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple, Protocol

from cutstock.model.lengths import IMPERIAL, Measure
from cutstock.model.repeats import repeats_in

Angle = Fraction | int  # degrees off square
Angles = tuple[Angle, Angle]
SQUARE: Angles = (0, 0)


class Shaped(Protocol):
    """Equal pieces: a row of an order or of a plan. Square ones have no `angles`."""

    @property
    def length(self) -> Fraction: ...
    @property
    def quantity(self) -> int: ...
    @property
    def angles(self) -> Angles | None: ...


def unsigned(angle: Angle) -> Angle:
    """This is `abs`, but faster, because it makes no new fraction for an angle that is positive."""
    return -angle if angle.numerator < 0 else angle


def slants(piece: Shaped) -> Angles:
    """Return a piece's angles without their signs, the smaller first. Its fit depends only on these."""
    if piece.angles is None:
        return SQUARE
    first, last = unsigned(piece.angles[0]), unsigned(piece.angles[1])
    return (first, last) if first <= last else (last, first)


def shape(piece: Shaped) -> tuple[Angle, Angle, bool] | None:
    """Return what stays the same of a piece's angles however it is turned, or None for a square piece."""
    if piece.angles is None:
        return None
    first, last = piece.angles
    ends_lean_one_way = first.numerator * last.numerator < 0
    return (*slants(piece), ends_lean_one_way)


def show_angle(angle: Angle) -> str:
    return f"{float(angle):g}°"


def show_angles(piece: Shaped) -> str:
    return "/".join(map(show_angle, piece.angles or ()))


def precision(unit: str | None) -> Fraction:
    """Return the step to which a slanted kerf and an overlap are rounded."""
    if unit is None:
        return Fraction(1, 100)
    if unit in IMPERIAL:
        return Measure(Fraction(1, 64), "in").to(unit)
    return Measure(Fraction(1, 10), "mm").to(unit)


@lru_cache(maxsize=4096)
def slanted_kerf(kerf: Fraction, angle: Angle, unit: str | None) -> Fraction:
    """Return how much of a bar's length a cut at this angle removes, rounded up."""
    if not angle:
        return kerf
    # The cosine of 60° is exact, so that a float's error can't round the kerf up by a step.
    cosine = Fraction(1, 2) if abs(angle) == 60 else Fraction(math.cos(math.radians(angle)))
    step = precision(unit)
    return math.ceil(kerf / cosine / step) * step


@lru_cache(maxsize=4096)
def overlap(width: Fraction | None, angle: Angle, unit: str | None) -> Fraction:
    """Return how far along the bar a mitre runs, rounded down. Without a width, that is taken to be 0."""
    if width is None:
        return Fraction(0)
    # The tangent of 45° is exact, so that a float's error can't round the overlap down by a step.
    tangent = 1 if abs(angle) == 45 else Fraction(math.tan(math.radians(abs(angle))))
    step = precision(unit)
    return math.floor(width * tangent / step) * step


class _SlantedCut(NamedTuple):
    kerf: int
    overlap: int


@dataclass(frozen=True)
class Saw:
    """The saw that cuts one material.

    Its settings are lengths in `unit`. Its methods count in steps, and one unit has `grid` of them.
    """

    kerf: Fraction
    trim: tuple[Fraction, Fraction]
    clamp: Fraction
    mitre_width: Fraction | None
    min_offcut: Fraction | None
    max_pieces: int | None
    allowance: Fraction
    unit: str | None
    grid: int

    def kerf_at(self, angle: Angle) -> int:
        return self._cut_at(angle).kerf if angle else self._square_kerf

    def overlap_at(self, angle: Angle) -> int:
        return self._cut_at(angle).overlap if angle else 0

    def _cut_at(self, angle: Angle) -> _SlantedCut:
        ratio = angle.as_integer_ratio()  # This is far quicker to look up than a fraction.
        if ratio not in self._slanted_cuts:
            kerf = self._steps(slanted_kerf(self.kerf, angle, self.unit))
            self._slanted_cuts[ratio] = _SlantedCut(
                kerf, self._steps(overlap(self.mitre_width, angle, self.unit))
            )
        return self._slanted_cuts[ratio]

    @cached_property
    def _slanted_cuts(self) -> dict[tuple[int, int], _SlantedCut]:
        return {}

    def gap(self, left: Angle, right: Angle) -> int:
        """Return the distance from one piece's far tip to the next one's near tip, given their facing angles.

        It is negative where the two share a mitre, and so overlap.
        """
        if not left and not right:
            return self._square_kerf
        left, right = unsigned(left), unsigned(right)
        if left == right:
            return self.kerf_at(left) - self.overlap_at(left)
        return self.kerf_at(max(left, right))

    def held(self, last: Angle) -> int:
        """Return the room that the clamp needs after the last tip. Without one, a piece may end flush."""
        if not self.clamp:
            return 0
        return self.kerf_at(last) + self._steps(self.clamp)

    def tips(self, cuts: Sequence[Shaped]) -> list[range]:
        """Return, for each row of equal pieces, how far their far tips lie from the start of the bar."""
        tip = self._trims[0]
        previous_angle: Angle | None = None
        tips = []
        for cut in cuts:
            first_angle, last_angle = cut.angles or SQUARE
            length = self._steps(cut.length)
            if previous_angle is not None:
                tip += self.gap(previous_angle, first_angle)
            tip += length
            pitch = length + self.gap(last_angle, first_angle)
            tips.append(range(tip, tip + cut.quantity * pitch, pitch))
            tip += (cut.quantity - 1) * pitch
            previous_angle = last_angle
        return tips

    def needs(self, cuts: Sequence[Shaped]) -> tuple[int, int]:
        """Return the shortest bar that holds these pieces, and the longest that they leave nothing of."""
        last_tip = self._last_tip(cuts)
        _, last_angle = cuts[-1].angles or SQUARE
        with_trim = last_tip + self._trims[1]
        return with_trim + self.held(last_angle), with_trim + self.kerf_at(last_angle)

    def period(self, cuts: Sequence[Shaped]) -> int:
        """Return how much further the tips lie each time that these cuts are repeated."""
        return self.tips([*cuts, *cuts])[-1][-1] - self.tips(cuts)[-1][-1]

    def _last_tip(self, cuts: Sequence[Shaped]) -> int:
        repeats = repeats_in(cuts)
        if not repeats:
            return self.tips(cuts)[-1][-1]
        once_each = [cut for repeat in repeats for cut in repeat.cuts]
        further = sum((times - 1) * self.period(part) for part, times in repeats if times > 1)
        return self.tips(once_each)[-1][-1] + further

    def remnant(self, length: Fraction, cuts: Sequence[Shaped]) -> Fraction:
        """Return what is left of a bar after the last tip and its kerf. It includes what the clamp holds."""
        _, used = self.needs(cuts)
        return Fraction(max(0, self._steps(length) - used), self.grid)

    def mean_length(self, piece: Shaped) -> int:
        """Return the length along a piece's centre line, which is how much of the bar it saves from waste."""
        length = self._steps(piece.length)
        if not piece.angles:
            return length
        first, last = piece.angles
        return length - (self.overlap_at(first) + self.overlap_at(last)) // 2

    def shortest_piece(self, angles: Angles) -> int:
        """Return the shortest length, from tip to tip, that a piece with these mitres can have."""
        first, last = self.overlap_at(angles[0]), self.overlap_at(angles[1])
        are_parallel = angles[0] == -angles[1]
        if are_parallel or not first or not last:
            # The piece must reach past its longer mitre, or nothing would be left of one of its sides.
            return max(first, last) + 1
        return first + last  # The two mitres may meet, as in a triangle.

    @cached_property
    def _square_kerf(self) -> int:
        return self._steps(self.kerf)

    @cached_property
    def _trims(self) -> tuple[int, ...]:
        return tuple(map(self._steps, self.trim))

    def _steps(self, length: Fraction) -> int:
        numerator, denominator = length.as_integer_ratio()
        return numerator * (self.grid // denominator)
