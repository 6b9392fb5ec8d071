"""The name of a row's material, made of every column that tells stock apart."""

import re

from cutstock.formats.tables.cells import usable
from cutstock.formats.tables.header import is_length
from cutstock.formats.tables.roles import SECTION_KINDS, Roles
from cutstock.formats.tables.sheet import Row
from cutstock.formats.tables.words import mentions, phrase, says, section_in
from cutstock.model.lengths import Style, format_length, measure
from cutstock.model.lengths_grammar import fold

# How steel detailers name a plate, as in PL10*150.
_PLATE = re.compile(r"(?i)(?:PLT?|BL) ?\d[\d./\"]* ?[*x] ?\d")


def material_key(name: str) -> tuple[str, ...]:
    """The same for "Oak 90 x 22" and "90X22 oak", which are one material."""
    text = re.sub(r"(?<=\d) ?[x×*] ?(?=\.?\d)", "x", fold(name))
    text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    return tuple(sorted(re.findall(r"[\d.][^\s,]*|[^\s\d,_-]+", text))) or (name,)


class Materials:
    """Names the materials of one table. Of several spellings, the first is kept."""

    def __init__(self, roles: Roles, decimal_comma: bool) -> None:
        columns = roles.of.get("material", [])
        self._sizes = [n for n in columns if roles.meanings[n].kind in (*SECTION_KINDS, "wall")]
        self._words = [n for n in columns if n not in self._sizes]
        self._kinds = self._words + roles.free("category")
        self._decimal_comma = decimal_comma
        self._has_width = any(found.kind == "width" for found in roles.meanings)
        self._size_unit: str | None = None
        self._by_cells: dict[tuple[str, ...], str] = {}
        self._by_key: dict[tuple[tuple[str, ...], ...], str] = {}
        self._linear: dict[str, bool] = {}

    @property
    def names(self) -> list[str]:
        return list(self._by_key.values())

    def is_linear(self, row: Row) -> bool:
        """False for sheet goods and hardware."""
        cells = [row.cell(n) for n in self._kinds]
        for cell in cells:
            if cell not in self._linear:
                self._linear[cell] = not self._is_sheet_or_hardware(cell)
        return all(self._linear[cell] for cell in cells) or any(says(cell, "linear") for cell in cells)

    def name(self, row: Row, heading: str) -> str | None:
        """`heading` is the material that a line above the row's group gave."""
        cells = (heading, *[row.cell(n) for n in self._words + self._sizes])
        if (name := self._by_cells.get(cells)) is None:
            named = [usable(cell) for cell in cells[1 : len(self._words) + 1] if cell]
            named = [cell for cell in named if not says(cell, "linear")] or named
            if heading and not set(material_key(heading)) <= set(material_key(" ".join(named))):
                named.insert(0, heading)
            sizes = [self._size(usable(cell)) for cell in cells[len(self._words) + 1 :] if cell]
            name = " ".join([*dict.fromkeys(named), "x".join(sizes)]).strip()
            key = material_key(" ".join(named)), tuple(sorted(sizes))
            name = self._by_cells[cells] = self._by_key.setdefault(key, name) if name else ""
        return name or None

    def _is_sheet_or_hardware(self, cell: str) -> bool:
        first = phrase(cell).partition(" ")[0]
        if says(cell, "not_linear") or says(first, "not_linear_start") or _PLATE.match(cell):
            return True
        if says(first, "plate") and section_in(cell).count("x") == 2:
            return True
        # A beam may be "2-ply".
        return mentions(re.sub(r"(?i)\b\d[- ]ply", "", cell), "sheet") or (
            self._has_width and mentions(cell, "board")
        )

    def _size(self, cell: str) -> str:
        if not is_length(cell):
            return cell
        size = measure(cell, "comma" if self._decimal_comma and type(cell) is str else "point")
        self._size_unit = self._size_unit or size.unit
        return format_length(size.to(self._size_unit), None, Style(fractions="/" in fold(cell)))
