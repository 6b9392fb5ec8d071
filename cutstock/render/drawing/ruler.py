"""Round lengths to mark along a drawing."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count

from cutstock.model.instance import Instance
from cutstock.render.drawing.lane import cell, show


def ticks(instance: Instance, scale: float, start: int, end: int, upright: bool) -> Iterator[tuple[int, str]]:
    """The cell and the text of each mark between two cells."""
    gap = 3 if upright else max(5, len(show(instance, round(end / scale))) + 2)
    step = next(s for s in _round_lengths(instance) if s * instance.grid * scale >= gap)
    cells = float(step * instance.grid) * scale
    for number in range(int(start / cells), int(end / cells) + 2):
        if start <= (at := cell(number, cells)) <= end:
            yield at, instance.show(number * step)


def _round_lengths(instance: Instance) -> Iterator[Fraction]:
    if instance.unit == "in":
        yield from map(Fraction, (1, 2, 6, 12, 24, 48, 120, 240))
    for power in count(1 - len(str(instance.grid))):
        yield from (Fraction(10) ** power * lead for lead in (1, 2, 5))


def ruler(instance: Instance, scale: float, offset: int, width: int) -> str:
    """Each length starts in the cell that it marks."""
    text = ""
    for at, length in ticks(instance, scale, offset, offset + width, upright=False):
        x = at - offset
        first_free = len(text) + 1 if text else 0  # A space follows each length.
        if x >= first_free and x + len(length) <= width:
            text = text.ljust(x) + length
    return text
