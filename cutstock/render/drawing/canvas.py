"""A grid of character cells to draw on."""

from itertools import groupby

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style

from cutstock.model.text import printable

PLAIN = Style.null()
UNDERLINE = Style(underline=True)


class Canvas:
    """Whatever falls outside it is dropped."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = max(0, width), max(0, height)
        self.characters = [[" "] * self.width for _ in range(self.height)]
        self.styles = [[PLAIN] * self.width for _ in range(self.height)]

    def put(self, x: int, y: int, text: str, style: Style = PLAIN) -> int:
        """Write a text, which may be a user's. Returns where it ends."""
        cells = list(text) if text.isascii() and text.isprintable() else _cells(printable(text))
        start, end = max(0, x), min(self.width, x + len(cells))
        if 0 <= y < self.height and start < end:
            row = self.characters[y]
            row[start:end] = cells[start - x : end - x]
            self.styles[y][start:end] = [style] * (end - start)
            if cell_len(row[end - 1]) > 1:
                row[end - 1] = " "
        return x + len(cells)

    def fill(self, x: int, y: int, width: int, height: int, character: str, style: Style = PLAIN) -> None:
        start, end = max(0, x), min(self.width, x + width)
        for row in range(max(0, y), min(self.height, y + height)) if start < end else ():
            self.characters[row][start:end] = [character] * (end - start)
            self.styles[row][start:end] = [style] * (end - start)

    def underline_solid_cells(self, y: int) -> None:
        """Part a row of coloured blocks from the row below it."""
        if 0 <= y < self.height:
            self.styles[y] = [style + UNDERLINE if style.bgcolor else style for style in self.styles[y]]

    def paste(self, x: int, y: int, other: "Canvas") -> None:
        width = max(0, min(other.width, self.width - x))
        for row in range(max(0, -y), min(other.height, self.height - y)):
            self.characters[y + row][x : x + width] = other.characters[row][:width]
            self.styles[y + row][x : x + width] = other.styles[row][:width]

    def text(self) -> list[str]:
        return ["".join(row) for row in self.characters]

    def line(self, y: int) -> list[Segment]:
        segments, start = [], 0
        for _, run in groupby(self.styles[y], id):
            end = start + len(list(run))
            segments.append(Segment("".join(self.characters[y][start:end]), self.styles[y][start]))
            start = end
        return segments


def fit(text: str, width: int, right: bool = False) -> str:
    """`text` in exactly `width` cells. Where it is cut, it ends in a tilde."""
    spare = width - cell_len(text)
    if spare < 0:
        return set_cell_size(text, width - 1) + "~" if width > 0 else ""
    return " " * spare + text if right else text + " " * spare


def _cells(text: str) -> list[str]:
    """One entry a cell: an empty one follows a wide character, and an accent joins its letter."""
    cells: list[str] = []
    for character in text:
        if width := cell_len(character):
            cells += [character, *[""] * (width - 1)]
        elif cells and "\u0300" <= character <= "\u036f":
            cells[-1] += character
    return cells
