"""The dialog that finds the bars of a mark."""

import re
from collections.abc import Iterator
from itertools import islice

from cutstock.render.marks import name_of
from tui.saw.sawing import Place, Sawing
from tui.widgets.form import FieldSpec
from tui.widgets.menu import FilteredMenuDialog, MenuItem

_MOST_FOUND = 500
_BAR_NUMBER = r"\d{1,9}"
# A barcode scanner types the whole of a label's code.
_SCANNED_LABEL = re.compile(rf"(?P<mark>.*?) \|.* (?:Bar|Column) (?P<bar>{_BAR_NUMBER})\b.*")


class FindDialog(FilteredMenuDialog[Place]):
    def __init__(self, sawing: Sawing) -> None:
        self._sawing = sawing
        field = FieldSpec("text", "Mark", blank="or a customer, a length, a bar's number")
        super().__init__("Find", "enter go there", field)

    def items(self, typed: str) -> list[MenuItem]:
        sawing, noun = self._sawing, self._sawing.sheet.noun
        places: Iterator[Place]
        if label := _SCANNED_LABEL.fullmatch(typed.strip()):
            number = label["bar"]
            places = (place for place in sawing.find(label["mark"]) if place.bar == int(number))
        else:
            number = typed.strip().casefold().removeprefix(noun).strip()
            places = sawing.find(typed)

        items = [self._item(place) for place in islice(places, _MOST_FOUND)]
        if re.fullmatch(_BAR_NUMBER, number):
            bar = int(number)
            if bar in sawing.batch(bar).bars:
                items.append(MenuItem(f"Go to {noun} {bar}", Place(bar, sawing.cut[bar])))
        if len(items) >= _MOST_FOUND:
            items.append(MenuItem("There may be more: add a word.", ()))
        return items or [MenuItem("No piece has all those words.", ())]

    def _item(self, place: Place) -> MenuItem:
        sheet = self._sawing.sheet
        row, _ = self._sawing.row_of(place)
        state = "cut" if place.piece < self._sawing.cut[place.bar] else "to cut"
        pieces = f"{row.cut.quantity} x {sheet.positions.show_cut(row)}  {name_of(row.cut)}"
        return MenuItem(f"{sheet.noun} {place.bar:<4} {state:<6}  {pieces}", place)
