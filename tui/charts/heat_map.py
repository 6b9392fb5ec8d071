"""A matrix as a heat map. Where it is too large, a cell shows the greatest of several neighbours."""

import math
from functools import cache

import numpy as np
from rich.cells import cell_len
from rich.color import Color, blend_rgb
from rich.color_triplet import ColorTriplet
from rich.style import Style

from cutstock.render.drawing.canvas import Canvas, fit
from cutstock.render.drawing.look import Look
from cutstock.running.curve import Floats
from cutstock.solvers.inside import Matrix

_SHADES = " .:-=+*#%@"
_LEVELS = 12
# The colour goes from the pane's own ground by the square of the heat, so that only what is hot stands out.
_COLD_AND_HOT = {
    "dark": (ColorTriplet(24, 34, 54), ColorTriplet(160, 230, 255)),
    "light": (ColorTriplet(236, 242, 250), ColorTriplet(10, 60, 140)),
}
_WIDEST_CELL = 5
_LEGEND_STEPS = 5


def heats(matrix: Matrix) -> Floats:
    """The values from 0 to 1, in a full rectangle whatever a plug-in gave."""
    values = np.zeros((len(matrix.values), max(map(len, matrix.values), default=0)))
    for y, row in enumerate(matrix.values):
        values[y, : len(row)] = row
    return np.clip(np.nan_to_num(values), 0, 1)


def rows_needed(matrix: Matrix, look: Look) -> int:
    """The rows in which every row of values can be seen, with the labels and the legend."""
    return math.ceil(len(matrix.values) / 2 if look.solid else len(matrix.values)) + 2


def draw_heat_map(canvas: Canvas, matrix: Matrix, look: Look) -> int:
    """Return the number of rows that it took."""
    values = heats(matrix)
    faint = look.ink("faint")
    if not values.size or (values.size > 1 and values.min() == values.max()):
        canvas.put(0, 0, "All are equal so far.", faint)
        return 1
    margin = min(max(map(cell_len, matrix.row_labels), default=0), canvas.width // 3) + 1
    if canvas.width <= margin or canvas.height < 3:
        return 0
    rows = _bands(len(values), canvas.height - 2)
    columns = _bands(values.shape[1], canvas.width - margin)
    cell_width = min(_WIDEST_CELL, (canvas.width - margin) // len(columns))
    values = np.maximum.reduceat(values, [band.start for band in columns], axis=1)

    labels = ["".join(matrix.column_labels[band][:1]) for band in columns]
    free = 0
    for column, label in enumerate(labels):
        x = margin + column * cell_width
        if free <= x <= canvas.width - cell_len(label):
            free = canvas.put(x, 0, label, faint) + 1
    for y, band in enumerate(rows, start=1):
        canvas.put(0, y, fit("".join(matrix.row_labels[band][:1]), margin - 1, right=True), faint)
        merged = values[band]
        uppers = merged[: math.ceil(len(merged) / 2)].max(axis=0).tolist()
        lowers = merged[len(merged) // 2 :].max(axis=0).tolist()
        for column, (upper, lower) in enumerate(zip(uppers, lowers, strict=True)):
            canvas.fill(margin + column * cell_width, y, cell_width, 1, *_shade(upper, lower, look))
    _draw_legend(canvas, len(rows) + 1, matrix, look)
    return len(rows) + 2


def _bands(count: int, room: int) -> list[slice]:
    """One band for each row or column, or where there is no room for that, for equally many neighbours."""
    size = math.ceil(count / room)
    return [slice(start, start + size) for start in range(0, count, size)]


def _draw_legend(canvas: Canvas, y: int, matrix: Matrix, look: Look) -> None:
    faint = look.ink("faint")
    x = canvas.put(0, y, matrix.low or "0", faint) + 1
    for heat in np.linspace(0, 1, _LEGEND_STEPS).tolist():
        x = canvas.put(x, y, *_shade(heat, heat, look))
    x = canvas.put(x + 1, y, matrix.high or "1", faint) + 2
    ways = (("↓", matrix.row_title), ("→", matrix.column_title))
    axes = "  ".join(f"{arrow} {title}" for arrow, title in ways if title)
    if x + cell_len(axes) <= canvas.width:
        canvas.put(x, y, axes, faint)


def _shade(upper: float, lower: float, look: Look) -> tuple[str, Style]:
    """In full colour, the upper and the lower half of a cell each have their own heat."""
    if look.solid:
        levels = round(upper * _LEVELS), round(lower * _LEVELS)
        character = " " if levels[0] == levels[1] else "▄"
        return character, _heat_style(*levels, "dark" if look.dark else "light")
    return _SHADES[math.ceil(max(upper, lower) * (len(_SHADES) - 1))], look.line(0)


@cache
def _heat_style(upper: int, lower: int, theme: str) -> Style:
    def colour(level: int) -> Color:
        return Color.from_triplet(blend_rgb(*_COLD_AND_HOT[theme], (level / _LEVELS) ** 2))

    return Style(color=colour(lower), bgcolor=colour(upper))
