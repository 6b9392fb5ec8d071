"""Taking bars from the rows of a rack, and putting them back."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from cutstock.formats.journal import BarKind
from cutstock.formats.rack_table import RackRow
from cutstock.model.rows import Stock


class Supply:
    """Rows that bars are taken from. `rows` is what is left of them, and `taken` is what has gone."""

    def __init__(self, rows: Iterable[RackRow]) -> None:
        self.rows = list(rows)
        self.taken: list[RackRow] = []
        self._places: defaultdict[BarKind, list[int]] = defaultdict(list)
        for place, row in enumerate(self.rows):
            if row.on_hand:
                self._places[BarKind.of(row.stock)].append(place)

    @property
    def left(self) -> list[RackRow]:
        return [row for row in self.rows if row.bars]

    def take(self, wanted: Stock, count: int, start: int = 0) -> list[RackRow]:
        """Take up to `count` such bars, and return them with their own columns.

        Those on the same shelf and at the same price go first. Rows that are alike in those may still differ
        in a column of the user's, so `start` says which of them to begin with.
        """
        places = self._places[BarKind.of(wanted)]
        in_turn = places[start:] + places[:start]
        return self._take_from(sorted(in_turn, key=lambda n: _unlikeness(self.rows[n], wanted)), count)

    def take_latest(self, wanted: Stock, count: int) -> list[RackRow]:
        """Take up to `count` such bars, beginning with the last row that has any."""
        return self._take_from(self._places[BarKind.of(wanted)][::-1], count)

    def take_all(self, wanted: Iterable[RackRow]) -> list[RackRow]:
        """Take the bars of these rows, and return those that weren't there."""
        missing = []
        for row in wanted:
            if lacking := row.bars - bar_count(self.take(row.stock, row.bars)):
                missing.append(row.with_quantity(lacking))
        return missing

    def _take_from(self, places: list[int], count: int) -> list[RackRow]:
        found = []
        for place in places:
            row = self.rows[place]
            is_unlimited = row.stock.quantity is None
            used = count if is_unlimited else min(count, row.bars)
            if used == 0:
                continue
            found.append(row.with_quantity(used))
            count -= used
            if not is_unlimited:
                self.rows[place] = row.with_quantity(row.bars - used)
                self.taken.append(found[-1])
        return found


def _unlikeness(row: RackRow, wanted: Stock) -> tuple[bool, bool]:
    return row.stock.shelf != wanted.shelf, row.stock.cost != wanted.cost


def without(rows: Iterable[RackRow], others: Iterable[RackRow]) -> list[RackRow]:
    """Return the bars of `rows` that `others` doesn't have."""
    supply = Supply(rows)
    supply.take_all(others)
    return supply.left


def put_back(rows: Sequence[RackRow], returned: Iterable[RackRow]) -> list[RackRow]:
    """Return the rows with these bars on them again: each with its equals, or else where it used to stand."""
    result = list(rows)
    places: defaultdict[BarKind, list[int]] = defaultdict(list)
    for place, row in enumerate(rows):
        if row.on_hand and row.stock.quantity is not None:
            places[BarKind.of(row.stock)].append(place)
    for row in returned:
        same_kind = places[BarKind.of(row.stock)]
        place_of_equal = next((place for place in same_kind if _may_join(row, result[place])), None)
        if place_of_equal is None:
            same_kind.append(len(result))
            result.append(row)
        else:
            equal = result[place_of_equal]
            result[place_of_equal] = equal.with_quantity(equal.bars + row.bars)

    new_rows = result[len(rows) :]
    del result[len(rows) :]
    for row in sorted(new_rows, key=lambda row: row.place or 0):
        result.insert(row.place or 0, row._replace(place=None))
    return result


def _may_join(returned: RackRow, row: RackRow) -> bool:
    """Bars of two heats stay apart. A column that was added after the bars left doesn't part them."""
    if any(_unlikeness(row, returned.stock)):
        return False
    return all(row.others.get(header, "") == cell for header, cell in returned.others.items())


def bar_count(rows: Iterable[RackRow]) -> int:
    return sum(row.bars for row in rows)
