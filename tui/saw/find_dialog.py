"""The dialog that finds the bars of a mark."""

import re
from itertools import islice

from cutstock.render.cuts import name_of
from tui.saw.sawing import Place, Sawing
from tui.widgets.form import FieldSpec
from tui.widgets.menu import FilteredMenuDialog, MenuItem

_MOST_FOUND = 500
_SCANNED = re.compile(r"(.*?) \|.* (?:Bar|Column) (\d{1,9})\b.*")


class FindDialog(FilteredMenuDialog[Place]):
    def __init__(self, sawing: Sawing) -> None:
        self._sawing = sawing
        field = FieldSpec("text", "Mark", blank="or a customer, a length, a bar's number")
        super().__init__("Find", "enter go there", field)

    def items(self, typed: str) -> list[MenuItem]:
        sawing, noun, typed = self._sawing, self._sawing.sheet.noun, typed.strip()
        # A scanner types the whole of a label's code.
        scanned = _SCANNED.fullmatch(typed)
        found = (
            p
            for p in sawing.find(scanned[1] if scanned else typed)
            if not scanned or p.bar == int(scanned[2])
        )
        items = []
        for place in islice(found, _MOST_FOUND):
            row, _ = sawing.row_of(place)
            state = "cut   " if place.piece < sawing.cut[place.bar] else "to cut"
            words = f"{row.cut.quantity} x {sawing.sheet.positions.show_cut(row)}  {name_of(row.cut)}"
            items.append(MenuItem(f"{noun} {place.bar:<4} {state}  {words}", place))
        number = scanned[2] if scanned else typed.casefold().removeprefix(noun).strip()
        if number.isdecimal() and len(number) < 10 and (bar := int(number)) in sawing.batch(bar).bars:
            items.append(MenuItem(f"Go to {noun} {bar}", Place(bar, sawing.cut[bar])))
        if len(items) >= _MOST_FOUND:
            items.append(MenuItem("There may be more: add a word.", ()))
        return items or [MenuItem("No piece has all those words.", ())]
