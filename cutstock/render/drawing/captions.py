"""The words around a drawing, and the border that holds them."""

from typing import NamedTuple

from rich.cells import cell_len
from rich.style import Style

from cutstock.render.drawing.canvas import Canvas

Phrase = list[tuple[str, Style]]


class Captions(NamedTuple):
    title: Phrase
    foot: Phrase


def width_of(phrase: Phrase) -> int:
    return sum(cell_len(text) for text, _ in phrase)


def write(canvas: Canvas, x: int, y: int, phrase: Phrase) -> None:
    for text, style in phrase:
        x = canvas.put(x, y, text, style)


def draw_border(box: Canvas, style: Style, is_heavy: bool = False) -> None:
    across, upright, *corners = list("━┃┏┓┗┛" if is_heavy else "─│╭╮╰╯")
    right, bottom = box.width - 1, box.height - 1
    for y in (0, bottom):
        box.fill(0, y, box.width, 1, across, style)
    for x in (0, right):
        box.fill(x, 0, 1, box.height, upright, style)
    for corner, (x, y) in zip(corners, [(0, 0), (right, 0), (0, bottom), (right, bottom)], strict=True):
        box.put(x, y, corner, style)
