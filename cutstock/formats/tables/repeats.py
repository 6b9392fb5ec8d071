"""Materials that are written once for several rows: with ditto marks, or as merged cells leave them."""

from itertools import pairwise

from cutstock.formats.tables.roles import Roles
from cutstock.formats.tables.sheet import Row
from cutstock.formats.tables.words import says

_DITTO_MARKS = frozenset(('"', '""', "''", "〃", "”", "“", "„", '-"-', "↑", "^"))


class Repeats:
    """Fills such cells in from the row above."""

    def __init__(self, roles: Roles) -> None:
        self._columns = roles.of.get("material", [])
        self._grouping = [n for n in self._columns if _heads_groups(roles, n)]
        self._above: dict[int, str] = {}

    def filled(self, row: Row) -> Row:
        """The row itself, if it repeats nothing."""
        for index in self._columns:
            cell = row.cell(index)
            repeats = cell in _DITTO_MARKS or says(cell, "ditto") if cell else index in self._grouping
            if not repeats:
                self._above[index] = cell
            elif above := self._above.get(index):
                row = row._replace(cells=[*row.cells[:index], above, *row.cells[index + 1 :]])
        return row


def _heads_groups(roles: Roles, index: int) -> bool:
    """Whether a leading column names each material in its first row alone."""
    cells = [row.cell(index) for row in roles.sample]
    leading = all(n in roles.of["material"] for n in roles.before(index))
    return leading and bool(cells and cells[0]) and not any(a and a == b for a, b in pairwise(cells))
