"""The sheet and the quote, each as one self-contained page that is made to be printed."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from rich.cells import cell_len

from cutstock.render.diagram import bar_diagram
from cutstock.render.marks import show_material
from cutstock.render.sheet import CuttingSheet, PatternCard

_THINNEST = 0.5  # percent of the page's width; thinner pieces are drawn as one block
_LETTER = 0.82  # percent of the page's width that a digit takes


class _Shape(NamedTuple):
    """A part of a diagram, in percent of the longest bar. Only a mitred piece has `points`."""

    start: float
    width: float
    kind: str
    points: str
    caption: str
    middle: float


def chunks(sheet: CuttingSheet) -> Iterator[str]:
    scale = 100 / sheet.longest
    return _page(
        "sheet.html.jinja",
        sheet=sheet,
        title=sheet.title,
        materials=groupby(sheet.cards(), key=lambda card: show_material(card.batch.pattern.material)),
        diagram=partial(_diagram, sheet, scale),
        scale=scale,
    )


def quote_chunks(sheet: CuttingSheet) -> Iterator[str]:
    return _page("quote.html.jinja", sheet=sheet, title=sheet.quote_title)


def _diagram(sheet: CuttingSheet, scale: float, card: PatternCard) -> Iterator[_Shape]:
    for part in bar_diagram(sheet.positions, card.batch, _THINNEST / scale):
        fitting = (text for text in part.captions if _text_width(text) <= part.room * scale)
        points = " ".join(f"{x * scale:.3f},{y}" for x, y in zip(part.corners, (0, 0, 1, 1), strict=False))
        caption = next(fitting, "")
        yield _Shape(part.start * scale, part.size * scale, part.kind, points, caption, part.middle * scale)


def _page(template: str, **values: object) -> Iterator[str]:
    environment = Environment(
        loader=PackageLoader("cutstock.render", "writers"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["css"] = _css_escaped
    stream = environment.get_template(template).stream(**values)
    stream.enable_buffering(1000)
    return iter(stream)


def _css_escaped(text: str) -> str:
    return "".join(character if character.isalnum() else f"\\{ord(character):06x}" for character in text)


def _text_width(text: str) -> float:
    """Estimate a text's width, well enough to tell whether it fits its piece."""
    narrow = sum(text.count(character) for character in " '\"/.,")
    wide = sum(1 for character in text if character.isupper())
    return (cell_len(text) - narrow / 2 + wide / 3 + 0.5) * _LETTER
