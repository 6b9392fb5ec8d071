"""What each label says, and the sheets and rolls that labels come on. Sizes are in millimetres."""

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from cutstock.model.errors import InputError, suggest
from cutstock.model.instance import Instance
from cutstock.model.messages import Option
from cutstock.model.text import printable
from cutstock.render.cuts import Batch
from cutstock.render.marks import mark_of, shown_fields
from cutstock.render.sheet import CuttingSheet

# A label's QR code takes some milliseconds and some kilobytes.
MOST_LABELS = 20_000
_A4, _LETTER = (210.0, 297.0), (215.9, 279.4)
_LEAST_WIDTH = 40
_LEAST_HEIGHT = 20
_MOST_WIDTH = 300
_MM_IN_INCH = 25.4
_SIZE = re.compile(r"(?P<width>\d+(?:\.\d+)?) ?[x×] ?(?P<height>\d+(?:\.\d+)?) ?(?P<unit>mm|in)?")


class LabelSheet(NamedTuple):
    """Labels in the middle of a page. Rows touch, and columns are `gap` apart. A roll has one on a page."""

    page: tuple[float, float]
    size: tuple[float, float]
    across: int = 1
    down: int = 1
    gap: float = 0

    def corners(self) -> list[tuple[float, float]]:
        """Return each label's top left corner, in reading order."""
        width, height = self.size
        left = (self.page[0] - self.across * (width + self.gap) + self.gap) / 2
        top = (self.page[1] - self.down * height) / 2
        return [
            (left + column * (width + self.gap), top + row * height)
            for row in range(self.down)
            for column in range(self.across)
        ]


# The names are Avery's numbers, which other makers quote too.
LABEL_SHEETS = {
    "l7160": LabelSheet(_A4, size=(63.5, 38.1), across=3, down=7, gap=2.54),
    "l7159": LabelSheet(_A4, size=(63.5, 33.9), across=3, down=8, gap=2.54),
    "l7163": LabelSheet(_A4, size=(99.1, 38.1), across=2, down=7, gap=2.54),
    "3474": LabelSheet(_A4, size=(70, 37), across=3, down=8),
    "5160": LabelSheet(_LETTER, size=(66.675, 25.4), across=3, down=10, gap=3.175),
    "5163": LabelSheet(_LETTER, size=(101.6, 50.8), across=2, down=5, gap=4.7625),
}
_USUAL = {"a4": "l7160", "letter": "5160", "roll": "89x36"}
LABEL_HELP = (
    "A4: L7160 (the usual), L7159, L7163 or 3474. Letter: 5160 (the usual) or 5163. "
    "A roll: roll (89x36), or a size such as 62x29 or 4x2in."
)


class PieceLabel(NamedTuple):
    """The printable text of one label, for a piece or a kept offcut."""

    mark: str
    length: str
    material: str
    customer: str
    bar: str
    place: str
    job: str
    date: str
    finished: str = ""
    fields: tuple[str, ...] = ()


def label_sheet_named(name: str) -> LabelSheet:
    key = _USUAL.get(name.lower(), name.lower())
    if key in LABEL_SHEETS:
        return LABEL_SHEETS[key]
    size = _SIZE.fullmatch(key)
    if not size:
        remedy = suggest(key, [*_USUAL, *LABEL_SHEETS])
        cause = f"{name!r} is not a known label sheet, nor a size such as 62x29"
        raise InputError(cause, remedy, Option("--label-sheet"), field=("label_sheet",))
    scale = _MM_IN_INCH if size["unit"] == "in" else 1
    width = float(size["width"]) * scale
    height = float(size["height"]) * scale
    if not (_LEAST_WIDTH <= width <= _MOST_WIDTH and _LEAST_HEIGHT <= height <= width):
        cause = f"a label of {width:g} by {height:g} mm can't hold the text and the code"
        remedy = "Give the longer side first, from 40x20 to 300x300 mm. For inches, write it like 4x2in."
        raise InputError(cause, remedy, Option("--label-sheet"), field=("label_sheet",))
    return LabelSheet((width, height), (width, height))


def check_labels(instance: Instance, label_sheet: str | None = None) -> None:
    """Refuse now what would stop the labels once there is a plan."""
    if label_sheet is not None:
        label_sheet_named(label_sheet)
    if instance.piece_count > MOST_LABELS:
        cause = f"{instance.piece_count:,} pieces are past the limit of {MOST_LABELS:,} labels"
        remedy = "Split the order, or give the plan's CSV to a label program."
        raise InputError(cause, remedy, Option("--labels"))


def labels(sheet: CuttingSheet) -> Iterator[PieceLabel]:
    """Yield a label for each piece and each kept offcut, in the order of cutting."""
    for batch in sheet.positions.batches(sheet.plan):
        for bar in batch.bars:
            yield from _labels_of_bar(sheet, batch, bar)


def _labels_of_bar(sheet: CuttingSheet, batch: Batch, bar: int) -> Iterator[PieceLabel]:
    pattern = batch.pattern
    label = partial(
        PieceLabel,
        material=printable(pattern.material or ""),
        bar=f"{sheet.noun.capitalize()} {bar}",
        job=sheet.title,
        date=sheet.date,
    )
    row_of_each_piece = [row for row in batch.rows for _ in row.tips]
    for number, row in enumerate(row_of_each_piece, start=1):
        yield label(
            mark=mark_of(row.cut),
            length=sheet.positions.show_cut(row, with_unit=True),
            finished=sheet.positions.show_finished(row.cut),
            fields=tuple(shown_fields(row.cut, sheet.shown)),
            customer=printable(row.cut.customer or ""),
            place=f"piece {number} of {len(row_of_each_piece)}",
        )
    if sheet.instance.keeps(pattern.remnant, pattern.material):
        yield label(
            mark=sheet.plan.offcut_id(bar),
            length=sheet.instance.show(pattern.remnant, with_unit=True),
            customer="Offcut",
            place="to the rack",
        )
