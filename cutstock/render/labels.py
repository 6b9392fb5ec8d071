"""What each label says, and the sheets and rolls that labels come on. Sizes are in millimetres."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cutstock.model.errors import InputError, suggest
from cutstock.model.instance import Instance
from cutstock.model.messages import Option
from cutstock.model.text import printable
from cutstock.render.sheet import CuttingSheet

# A label's QR code takes some milliseconds and some kilobytes.
MOST_LABELS = 20_000
_A4, _LETTER = (210.0, 297.0), (215.9, 279.4)
_SMALLEST, _LARGEST = (40, 20), (300, 300)
_SIZE = re.compile(r"(\d+(?:\.\d+)?) ?[x×] ?(\d+(?:\.\d+)?) ?(mm|in)?")


class LabelSheet(NamedTuple):
    """Rows that touch, and columns `gap` apart, in the middle of a page. On a roll, each label is a page."""

    page: tuple[float, float]
    size: tuple[float, float]
    across: int = 1
    down: int = 1
    gap: float = 0

    def corners(self) -> list[tuple[float, float]]:
        """Each label's top left corner, in reading order."""
        width, height = self.size
        left = (self.page[0] - self.across * (width + self.gap) + self.gap) / 2
        top = (self.page[1] - self.down * height) / 2
        return [
            (left + column * (width + self.gap), top + row * height)
            for row in range(self.down)
            for column in range(self.across)
        ]


# By Avery's numbers, which other makers quote too.
LABEL_SHEETS = {
    "l7160": LabelSheet(_A4, (63.5, 38.1), 3, 7, 2.54),
    "l7159": LabelSheet(_A4, (63.5, 33.9), 3, 8, 2.54),
    "l7163": LabelSheet(_A4, (99.1, 38.1), 2, 7, 2.54),
    "3474": LabelSheet(_A4, (70, 37), 3, 8),
    "5160": LabelSheet(_LETTER, (66.675, 25.4), 3, 10, 3.175),
    "5163": LabelSheet(_LETTER, (101.6, 50.8), 2, 5, 4.7625),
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


def label_sheet_named(name: str) -> LabelSheet:
    key = _USUAL.get(name.lower(), name.lower())
    if key in LABEL_SHEETS:
        return LABEL_SHEETS[key]
    if not (found := _SIZE.fullmatch(key)):
        remedy = suggest(key, [*_USUAL, *LABEL_SHEETS])
        cause = f"{name!r} is not a known label sheet, nor a size such as 62x29"
        raise InputError(cause, remedy, Option("--label-sheet"), field=("label_sheet",))
    width, height = (float(side) * (25.4 if found[3] == "in" else 1) for side in found.groups()[:2])
    if not (_SMALLEST[0] <= width <= _LARGEST[0] and _SMALLEST[1] <= height <= min(width, _LARGEST[1])):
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
    """One for each piece and each kept offcut, in the order of cutting."""
    instance, job = sheet.instance, (sheet.title, sheet.date)
    for _, bars, pattern, rows in sheet.gauge.batches(sheet.plan):
        material = printable(pattern.material or "")
        pieces = [
            (
                printable(row.cut.label or ""),
                sheet.gauge.show_cut(row, True),
                material,
                printable(row.cut.customer or ""),
            )
            for row in rows
            for _ in range(row.cut.quantity)
        ]
        for number in bars:
            bar = f"{sheet.noun.capitalize()} {number}"
            for place, texts in enumerate(pieces, 1):
                yield PieceLabel(*texts, bar, f"piece {place} of {len(pieces)}", *job)
            if instance.keeps(pattern.remnant, pattern.material):
                length = instance.show(pattern.remnant, True)
                yield PieceLabel(
                    sheet.plan.offcut_id(number), length, material, "Offcut", bar, "to the rack", *job
                )
