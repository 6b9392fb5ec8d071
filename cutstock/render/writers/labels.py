"""Labels as a PDF: text on the left, and on the right a QR code that says the same."""

from itertools import groupby
from typing import BinaryIO, NamedTuple

import segno
from fpdf import FPDF

from cutstock.render.labels import LabelSheet, PieceLabel, labels
from cutstock.render.sheet import CuttingSheet
from cutstock.render.writers.typesetting import POINT, Face, Typesetter, typesetter

_PADDING = 2.8  # mm; allows for a printer's drift, and is the code's quiet zone
_EDGE = 5.0  # mm; office printers leave a little over 4 of a sheet blank
_FIELD_BYTES = 32  # of each text in the code; more would make its squares too small to scan
_LEADING = 1.2
_SHRINK = 0.65  # the least share of its size that a long text is set in
_LEAST_EMS_ACROSS = 11


class _Line(NamedTuple):
    """A line of a label. Its `size` is a multiple of the body's."""

    text: str
    size: float
    bold: bool = False


def write(file: BinaryIO, sheet: CuttingSheet, layout: LabelSheet) -> list[str]:
    corners = layout.corners()
    with typesetter(f"Labels: {sheet.title}", layout.page) as setter:
        setter.pdf.add_page()
        for number, label in enumerate(labels(sheet)):
            page, place = divmod(number, len(corners))
            if page > 0 and place == 0:
                setter.pdf.add_page()
            _label(setter, label, *_printable_area(layout, *corners[place]))
        file.write(setter.pdf.output())
        return setter.notes()


def code_text(label: PieceLabel) -> str:
    """The code holds one line, so that a scanner can type it."""
    texts = (label.mark, label.length, label.material, label.customer, label.bar, label.job)
    return " | ".join(text.encode()[:_FIELD_BYTES].decode(errors="ignore") for text in texts if text)


def _printable_area(layout: LabelSheet, x: float, y: float) -> tuple[float, float, float, float]:
    """Return a label's corner and size, less what would put its print too near the edge of a sheet."""
    inset = _EDGE - _PADDING if layout.size != layout.page else 0
    width, height = layout.size
    page_width, page_height = layout.page
    right = min(x + width, page_width - inset)
    bottom = min(y + height, page_height - inset)
    x, y = max(x, inset), max(y, inset)
    return x, y, right - x, bottom - y


def _label(setter: Typesetter, label: PieceLabel, x: float, y: float, width: float, height: float) -> None:
    side = min(height - 2 * _PADDING, width * 0.32)
    _code(setter.pdf, code_text(label), x + width - _PADDING - side, y + (height - side) / 2, side)
    room = width - side - 2 * _PADDING - 2
    lines = [
        _Line(label.mark, 1.5, bold=True),
        _Line(label.length, 1.5, bold=True),
        _Line(label.finished, 1.0),
        _Line(label.material, 1.0),
        _Line(label.customer, 1.0),
        *(_Line(text, 1.0) for text in label.fields),
        _Line(f"{label.bar}, {label.place}", 0.85),
        _Line(f"{label.date}  {label.job}", 0.85),
    ]
    lines = [line for line in lines if line.text]
    sizes = sum(line.size for line in lines)
    # The lines fill the label's height, unless they would then be too large for its width.
    body = min((height - 2 * _PADDING + 1) / sizes / _LEADING, room / _LEAST_EMS_ACROSS)
    y += (height - sizes * body * _LEADING) / 2
    for line in lines:
        _line(setter, line.text, Face(line.size * body / POINT, line.bold), x + _PADDING, y, room)
        y += line.size * body * _LEADING


def _line(setter: Typesetter, text: str, face: Face, x: float, top: float, room: float) -> None:
    """A long text is set smaller, then if it is large in two lines, and only then cut short."""
    height = face.size * POINT * _LEADING
    share = room / max(room, setter.width(text, face))
    if share < _SHRINK and face.bold:
        face = Face(face.size / 2, bold=True)
        first = setter.wrapped(text, face, room)[0]
        parts = [first, text[len(first) :].lstrip()]
    else:
        face = Face(face.size * max(_SHRINK, share), face.bold)
        parts = [text]
    for place, part in enumerate(parts):
        setter.put(x, top + height * (place + 0.8) / len(parts), setter.shortened(part, face, room), face)


def _code(pdf: FPDF, text: str, x: float, y: float, side: float) -> None:
    # Any mask scans, and choosing the best of the eight takes four times as long.
    rows = segno.make_qr(text, encoding="utf-8", eci=not text.isascii(), mask=2).matrix
    square = side / len(rows)
    for down, row in enumerate(rows):
        across = 0
        for dark, run in groupby(row):
            count = len(list(run))
            if dark:
                pdf.rect(x + across * square, y + down * square, count * square, square, "F")
            across += count
