"""A fabric's plan as lines of ASCII, drawn as the dashboard draws it."""

from collections.abc import Iterator
from itertools import groupby

from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.render.drawing.columns import Columns
from cutstock.render.drawing.look import Look
from cutstock.render.drawing.scene import fabric_scene
from cutstock.render.drawing.view import View

_LEAST_ROWS, _MOST_ROWS = 14, 40
_ROWS_AROUND_PIECES = 8  # the band, a gap and the numbers


def fabric_lines(instance: Instance, plan: Plan, width: int) -> Iterator[str]:
    """Yield a title and the columns. A low fabric has a row for each unit, and a high one two for a piece."""
    scene = fabric_scene(instance, plan)
    pieces = max(sum(cut.quantity for cut in pattern.pieces) for pattern in plan.patterns)
    rows = min(_MOST_ROWS, max(_LEAST_ROWS, 2 * pieces))
    if scene.extent <= _MOST_ROWS:
        rows = scene.extent
    picture = Columns(scene, View(), width, rows + _ROWS_AROUND_PIECES)
    title = "Layout, under each column's distance from the bound"
    if not picture.is_whole:
        title += f"; {len(picture.lanes)} of {len(scene):,} in detail"
    yield title
    lines = (line.rstrip() for line in picture.draw(Look()).text())
    for line, repeats in groupby(lines):
        yield from repeats if line else [line]
