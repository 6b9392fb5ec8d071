"""The sheet as one self-contained page, made to be printed and taken to the saw."""

from collections.abc import Iterator
from itertools import groupby

from jinja2 import Environment, PackageLoader, StrictUndefined
from rich.cells import cell_len

from cutstock.model.text import printable
from cutstock.render.diagram import bar_diagram
from cutstock.render.sheet import OFFICE, CuttingSheet, PatternCard, uncut_lines

_THINNEST = 0.5  # percent of the page's width; thinner pieces are drawn as one block
_LETTER = 0.92  # percent of the page's width that a digit takes


def chunks(sheet: CuttingSheet) -> Iterator[str]:
    scale = 100 / sheet.longest

    def diagram(card: PatternCard) -> Iterator[tuple[float, float, str, str, str]]:
        """Yield each part's start and width, in percent of the longest bar, its kind, caption and outline."""
        parts = bar_diagram(sheet.positions, card.batch, _THINNEST / scale)
        for start, size, kind, captions, corners in parts:
            fitting = (text for text in captions if _text_width(text) <= size * scale)
            outline = " ".join(f"{x * scale:.3f},{y}" for x, y in zip(corners, (0, 0, 1, 1), strict=False))
            yield start * scale, size * scale, kind, next(fitting, ""), outline

    environment = Environment(
        loader=PackageLoader("cutstock.render", "writers"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["css"] = _css_escaped
    stream = environment.get_template("sheet.html.jinja").stream(
        sheet=sheet,
        office=OFFICE,
        uncut=list(uncut_lines(sheet.instance, sheet.plan)),
        materials=groupby(sheet.cards(), key=lambda card: printable(card.batch.pattern.material or "")),
        diagram=diagram,
        scale=scale,
    )
    stream.enable_buffering(1000)
    return iter(stream)


def _css_escaped(text: str) -> str:
    return "".join(character if character.isalnum() else f"\\{ord(character):06x}" for character in text)


def _text_width(text: str) -> float:
    """Estimate a text's width, well enough to tell whether it fits its piece."""
    narrow = sum(text.count(character) for character in " '\"/.,")
    wide = sum(1 for character in text if character.isupper())
    return (cell_len(text) - narrow / 2 + wide / 3 + 0.5) * _LETTER
