"""Setting users' text on the pages of a PDF. Places are in millimetres, and type sizes in points.

The fonts are Noto Sans and its symbols, from the package pymupdf-fonts. Their licence, the SIL Open Font
License, allows embedding them in a document.
"""

import logging
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, NamedTuple

from fpdf import FPDF
from fpdf.fonts import TTFFont
from pymupdf_fonts import myfont

from cutstock.version import __version__

POINT = 25.4 / 72
_REGULAR, _BOLD = "notos", "notosbo"
_SYMBOLS = ("symbol1", "symbol2", "math")  # for such signs as ⌀ and □; loaded only when one is met
_UNKNOWN = "\ufffd"
_MOST_NAMED = 8

Alignment = Literal["left", "middle", "right"]


class Face(NamedTuple):
    size: float
    bold: bool = False


class _Glyph(NamedTuple):
    """A character or its stand-in, the font that has it, and its width in ems."""

    font: str
    character: str
    width: float


class Typesetter:
    """Measures, breaks and prints text, which is never taken for markup."""

    def __init__(self, pdf: FPDF, folder: Path) -> None:
        self.pdf, self._folder = pdf, folder
        self._fonts: dict[str, TTFFont] = {}
        self._glyphs: dict[tuple[str, bool], _Glyph] = {}
        self._missing: list[str] = []

    def width(self, text: str, face: Face) -> float:
        return sum([glyph.width for glyph in self._shaped(text, face)]) * face.size * POINT

    def put(self, x: float, y: float, text: str, face: Face, align: Alignment = "left") -> float:
        """Print on the baseline `y`, with its left, middle or right at `x`. Returns where it ends."""
        if align == "middle":
            x -= self.width(text, face) / 2
        elif align == "right":
            x -= self.width(text, face)
        for font, run in groupby(self._shaped(text, face), lambda glyph: glyph.font):
            _, characters, widths = zip(*run, strict=True)
            self.pdf.set_font(font, size=face.size)
            self.pdf.text(x, y, "".join(characters))
            x += sum(widths) * face.size * POINT
        return x

    def wrapped(self, text: str, face: Face, width: float) -> list[str]:
        """Break a text into lines, between words where it can be."""
        lines = []
        while (count := max(1, self._fitting(text, face, width))) < len(text):
            space = text.rfind(" ", 1, count + 1)
            end = space if space > 0 else count
            lines.append(text[:end])
            text = text[end:].lstrip()
        return [*lines, text]

    def shortened(self, text: str, face: Face, width: float) -> str:
        """Cut out as much of a text's middle as doesn't fit, since marks often differ only at the end."""
        if self._fitting(text, face, width) == len(text):
            return text
        width -= self.width("…", face)
        start = self._fitting(text, face, width * 0.6)
        end = self._fitting(text[::-1], face, width * 0.4)
        return f"{text[:start]}…{text[len(text) - end :]}"

    def notes(self) -> list[str]:
        """Tell the user of the characters that could not be printed."""
        if not self._missing:
            return []
        named = " ".join(self._missing[:_MOST_NAMED])
        if len(self._missing) > _MOST_NAMED:
            named += " and more"
        return [f"The PDF's font has no {named}. The HTML sheet and the workbook show every script."]

    def _fitting(self, text: str, face: Face, width: float) -> int:
        """Count the characters that fit."""
        room = width / (face.size * POINT) + 1e-6
        for count, character in enumerate(text):
            room -= self._glyph(character, face.bold).width
            if room < 0:
                return count
        return len(text)

    def _shaped(self, text: str, face: Face) -> list[_Glyph]:
        return [self._glyph(character, face.bold) for character in unicodedata.normalize("NFC", text)]

    def _glyph(self, character: str, bold: bool) -> _Glyph:
        key = character, bold
        if key not in self._glyphs:
            self._glyphs[key] = self._find_glyph(character, bold)
        return self._glyphs[key]

    def _find_glyph(self, character: str, bold: bool) -> _Glyph:
        for name in (_BOLD if bold else _REGULAR, *_SYMBOLS):
            font = self._font(name)
            if ord(character) in font.cmap:
                return _Glyph(name, character, font.cw[ord(character)] / 1000)
        if character not in self._missing:
            self._missing.append(character)
        return self._glyph(_UNKNOWN, bold)

    def _font(self, name: str) -> TTFFont:
        if name not in self._fonts:
            path = self._folder / f"{name}.ttf"
            path.write_bytes(myfont(name))
            self.pdf.add_font(name, fname=path)
            font = self.pdf.fonts[name]
            assert isinstance(font, TTFFont)
            self._fonts[name] = font
        return self._fonts[name]


@contextmanager
def typesetter(title: str, page: str | tuple[float, float]) -> Iterator[Typesetter]:
    """Start an empty PDF. fpdf2 reads fonts from files, which last as long as this context."""
    # fontTools would warn of each table that it drops from a font.
    logging.getLogger("fontTools.subset").setLevel(logging.ERROR)
    pdf = FPDF(format=page)
    pdf.set_auto_page_break(False)
    pdf.set_title(title)
    pdf.set_creator(f"cutstock {__version__}")
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        yield Typesetter(pdf, Path(folder))
