"""The rows of one table as pieces or as stock, once its columns have their roles."""

import re
from itertools import pairwise
from typing import Any

from cutstock.formats.lists import cells, materials
from cutstock.formats.lists.angles import angles_in, off_square
from cutstock.formats.lists.cells import RANGE, CellReader, ListRow, is_length, rough_length, usable
from cutstock.formats.lists.listing import MAY_BE_SHEET, NOT_LINEAR, Listing
from cutstock.formats.lists.remarks import mark_in, tick_in
from cutstock.formats.lists.roles import ListOptions, roles_of
from cutstock.formats.lists.words import SIDES, mentions, phrase, says, section_in, unit_named
from cutstock.formats.tables.columns import TableColumn, TableColumns
from cutstock.formats.tables.sieve import RULER, Sieve
from cutstock.formats.typed.line import length_in_name
from cutstock.model.errors import InputError
from cutstock.model.lengths import MILLIMETRES, Measure, Style, format_length, measure
from cutstock.model.lengths_grammar import DecimalMark, fold

_NO_LENGTH = "sheet goods or hardware, with no length"
_PANEL = "sheet goods by their width (empty that, to cut one from bars)"
_MISSING = ("the length is missing", "Fill it in, or make the quantity 0.")
_NO_VALUE = r"[-–—\s]*|0+(?:[.,]0+)?(?: ?\w\w)?|(?i:each|n/?a)"
_DITTOS = """" "" '' 〃 ” “ „ -"- ,, -//- // -,,- ↑ ^ ditto Ditto DITTO"""
_DITTO_MARKS = frozenset(_DITTOS.split())
# "Leg x4", "4x leg", "4 off", "Legs (4)", "4 legs", "make 4" and "A1-A4".
_COUNT_IN_TEXT = re.compile(
    r"(?i)(?<![\d ]) ?\b[x×] ?\d{1,3}$|^\d{1,3} ?[x×](?: \D|$)|\b\d{1,3} ?(?:pcs|off|required|needed)\b"
    r"|\w+s \(\d{1,3}\)$|^\d\d? [a-z ]+s$|\b(?:make|need|qty:?) \d+|^([a-z]+)\d+ ?[-–] ?\1\d+$"
)


class RowReader:
    """Reads a table's `rows` into the listing."""

    def __init__(
        self, table: TableColumns, rows: list[ListRow], options: ListOptions, listing: Listing
    ) -> None:
        self.table, self.rows, self.for_stock, self.listing = table, rows, options.for_stock, listing
        self.quantity, self.sets = table.at("quantity"), table.at("sets")
        self.enabled, self.unit = table.at("enabled"), table.at("unit")
        self.status = next((column.index for column in table.free("status")), None)
        self.has_width = any(column.kind == "width" for column in table.all)
        self.reader = CellReader(options.decimal or self._decimal_mark(), options.unit)
        roles = roles_of(options.key).items()
        self.plain = [(key, table.at(key), role.read) for key, role in roles if role.read and table.of[key]]
        self.labels = [column.index for column in table.of["label"]]
        # Without a column of quantities, a name or a note may give them.
        texts = [c for c in table.all if table.role_of(c) in (None, "label") or not table.headers]
        self.uncounted = [c.index for c in texts if self.quantity is None and not c.mostly(is_length)]
        unused = [c for c in table.free() if c.cells and not c.mostly(is_length)]
        self.unused, self.notes = [c.index for c in unused], [c.index for c in unused if c.holds_notes]
        each = (c for c in table.of["quantity"] if "per" in c.qualifiers or "each" in phrase(c.header))
        if any(each) and self.sets is None:
            listing.is_per_set = True
            listing.asides += [row._replace(cells=list(map(row.cell, self.unused))) for row in table.sample]
        self.angles = [column.index for column in table.of["angles"] + table.of["angles90"]]
        self.sizes = [c.index for c in table.of["material"] if c.kind in SIDES]
        self.sides = [c for c in table.of["material"] if c.kind in ("width", "height", "thickness")]
        self.size_scale = table.of["length"][0].header_unit or listing.unit or options.unit or ""
        self.names = [c.index for c in table.of["material"] if c.index not in self.sizes]
        self.kinds = self.names + [column.index for column in table.free("category")]
        # Without a column that names the material, a part's name may show that it is not cut to length.
        self.telling = self.labels[:1] * (table.length_in_name or not self.names)
        self.telling += [table.of["length"][0].index] * table.length_in_name
        # Columns that may be written once for several rows, and whether an empty cell means the one above.
        self.repeating = {c.index: self._heads_groups(c) for c in table.of["material"] + table.of["sets"]}
        self.bar_names = {self._named(r) for r in table.sample if not materials.is_panel(self._sides(r))}
        self.above: dict[int, str] = {}
        self.materials: dict[tuple[str, ...], tuple[str, bool]] = {}
        self.spellings: dict[object, str] = {}
        self.size_unit: str | None = None
        marks = {phrase(cell) for column in table.of["enabled"] for cell in column.cells}
        self.is_ticked = bool(marks) and marks <= {"x", "✓", "✔"} and not options.for_stock

    def read(self, separator: str) -> None:
        listing, sieve = self.listing, Sieve(self.table, self.listing.headings)
        lengthless, previous, width = [], None, len(self.table.headers)
        for written in self.rows:
            try:
                row = written if _DITTO_MARKS.isdisjoint(written.cells) else self._dittoed(written, previous)
                length, column = self._length_cell(row)
                quantity = row.cell(self.quantity)
                if not (reason := sieve.reason(row, length, quantity)):
                    previous = row = self._filled(row) if self.repeating and not self.for_stock else row
                    material, is_linear = self._material(row)
                    reason = self._unwanted(row, length, quantity, is_linear)
                    sieve.count_in(row, length, not reason)
                    if not reason and len(row.cells) != width:
                        self._check_shift(row, separator, width)
                    if not reason:
                        self._add(row, self._values(row, length, column, quantity, material), length)
                    elif self.for_stock:
                        listing.set_aside.append(self._values(row, length, column, quantity, material))
            except InputError as error:
                raise written.locate(error) from None
            if reason and reason != RULER:
                listing.skipped[reason].append(written)
                lengthless += [written] if reason == _NO_LENGTH else []
            elif row is not written and not reason:
                listing.warn("a cell was taken from the row above", written)
            if (row.hidden or row.struck) and not reason:
                listing.warn("hidden or struck-out rows were read like the others", row)
        self._check_lengthless(lengthless)

    def _decimal_mark(self) -> DecimalMark | None:
        """What the lengths show, or else the other figures. Item numbers such as 1.2 show nothing."""
        lengths = self.table.of["length"]
        figures = [c for c in self.table.all if c.kind in ("length", "quantity", "cost", "figure", *SIDES)]
        for columns in (lengths, figures):
            if marks := cells.decimal_marks_in({row.cell(c.index) for c in columns for row in self.rows}):
                return marks.pop() if len(marks) == 1 else None
        # Where every length is in metres with three digits after the mark, those are millimetres.
        unit = "(?: ?m)?" if (lengths[0].header_unit or self.listing.unit) == "m" else " ?m"
        figured = (cell.lower() for cell in lengths[0].cells if cell[0].isdigit())
        found = (re.fullmatch(rf"\d+([.,])\d{{3}}{unit}", cell) for cell in figured)
        signs = {match and match[1] for match in found}
        return "point" if signs == {"."} else "comma" if signs == {","} else None

    def _heads_groups(self, column: TableColumn) -> bool:
        """Whether a leading material, or a number of sets, stands in the first row of its group alone."""
        cells = [row.cell(column.index) for row in self.table.sample]
        leading = all(c in self.table.of["material"] for c in self.table.all if c.index < column.index)
        is_once = leading and bool(cells and cells[0]) and not any(a and a == b for a, b in pairwise(cells))
        return is_once or column.index == self.sets

    def _dittoed(self, row: ListRow, above: ListRow | None) -> ListRow:
        marked = [n for n, cell in enumerate(row.cells) if cell in _DITTO_MARKS and n != self.unit]
        return row.having({n: above.cell(n) for n in marked}) if above and marked else row

    def _filled(self, row: ListRow) -> ListRow:
        for index, heads_groups in self.repeating.items():
            if not (says(cell, "ditto") if (cell := row.cell(index)) else heads_groups):
                self.above[index] = cell
            elif self.above.get(index):
                row = row.having({index: self.above[index]})
        return row

    def _length_cell(self, row: ListRow) -> tuple[str, TableColumn]:
        """The row's length as text, and its column. Of feet and inches it is the first that isn't 0."""
        first, *added = self.table.of["length"]
        cell = row.cell(first.index)
        if self.table.length_in_name:
            return length_in_name(cell)[0], first
        if cell in ("", "0"):
            added += [self.table.spare_length] if self.table.spare_length and not cell else []
            return next(((row.cell(c.index), c) for c in added if row.cell(c.index)), (cell, first))
        # A remark in brackets may follow, if it could be no other length.
        return (length_in_name(cell)[0] or cell) if cell[-1] == ")" and cell[0].isdigit() else cell, first

    def _unwanted(self, row: ListRow, length: str, quantity: str, is_linear: bool) -> str | None:
        """Why an entry is not to be cut."""
        if self.enabled is not None:
            inverted, cell = self.table.of["enabled"][0].kind == "disabled", row.cell(self.enabled)
            if self.reader.flag(cell) == inverted if cell else self.is_ticked > inverted:
                return "disabled"
        if row.struck and len(row.struck) == len(row.filled):
            return "struck out"
        if self.for_stock:
            return None
        if self.status is not None and says(row.cell(self.status), "cancelled"):
            return "disabled"
        if quantity and not quantity.strip("0.,") and not row.cell(self.table.at("max_quantity")).strip("0"):
            return "none are wanted"
        # By its shape alone a row may be a wide board. It is a sheet if no slim row is of its material.
        is_wide = materials.is_panel(self._sides(row))
        if is_linear and is_wide and self.bar_names and self._named(row) not in {*self.bar_names, ""}:
            return _PANEL
        for name in filter(None, (row.cell(index).rstrip("0123456789") for index in self.telling)):
            is_sheet = (self.has_width or self.table.length_in_name) and materials.names_sheet(name, is_wide)
            is_bought = materials.is_bought(name, None) and materials.is_bought(name, rough_length(length))
            is_linear &= not (is_sheet or is_bought)
        if is_linear and length[:1] in "0-–—eEnN" and re.fullmatch(_NO_VALUE, length):
            named = any(mentions(cell, "hardware") or mentions(cell, "not_linear") for cell in row.filled)
            return _NO_LENGTH if named or self.table.is_weldment or says(length, "pieces") else None
        return None if is_linear else NOT_LINEAR

    def _add(self, row: ListRow, values: dict[str, Any], length: str) -> None:
        aside, status = " ".join(map(row.cell, self.unused)), row.cell(self.status)
        # A supplier that is to be confirmed casts no doubt on the piece.
        mark = tick_in(f"{values.get('label')} {aside}") or mark_in(aside, is_remark=False)
        if row.struck and any(column.index in row.struck for column in self.table.with_roles()):
            mark = "struck out"
        mark = mark or (status if says(status, "finished") else "")
        self.listing.add(row, values, length, mark, ", ".join(map(row.cell, self.notes)))
        if max(self._sides(row), default=0) > materials.WIDEST_BAR_MM:
            self.listing.warn(MAY_BE_SHEET, row)

    def _named(self, row: ListRow) -> str:
        return phrase(" ".join(map(row.cell, self.names)))

    def _sides(self, row: ListRow) -> list[float]:
        """Those of the cross-section in millimetres, unless the material's name gives one."""
        if not self.sides or section_in(self._named(row)):
            return []
        sides = ((rough_length(row.cell(c.index)), c.header_unit or self.size_scale) for c in self.sides)
        return [float(size.number * MILLIMETRES.get(size.unit or unit, 1)) for size, unit in sides if size]

    def _material(self, row: ListRow) -> tuple[str, bool]:
        """Its name, made of every column that tells stock apart, and whether it is cut to length."""
        heading = self.listing.headings.material
        if (found := self.materials.get(cells := (heading, *map(row.cell, self.kinds + self.sizes)))) is None:
            kinds = cells[1 : len(self.kinds) + 1]
            is_flat = any(materials.is_sheet_or_hardware(cell, self.has_width) for cell in kinds)
            named = [" ".join(usable(cell).split()) for cell in map(row.cell, self.names) if cell]
            named = [cell for cell in named if not says(cell, "linear")] or named
            name = materials.under_heading(heading, " ".join(dict.fromkeys(named)))
            sizes = [self._size(usable(cell)) for cell in map(row.cell, self.sizes) if cell]
            # A board is the same whichever of its sides is called the width.
            key = materials.material_key(name), tuple(sorted(sizes))
            name = self.spellings.setdefault(key, f"{name} {'x'.join(sizes)}".strip())
            found = self.materials[cells] = name, not is_flat or any(says(cell, "linear") for cell in kinds)
        return found

    def _size(self, cell: str) -> str:
        if not is_length(cell):
            return cell
        size = measure(cell, "comma" if self.reader.decimal == "comma" and type(cell) is str else "point")
        self.size_unit = self.size_unit or size.unit
        return format_length(size.to(self.size_unit), None, Style(fractions="/" in fold(cell)))

    def _length(self, row: ListRow, text: str, column: TableColumn) -> Measure:
        if not text:
            raise InputError(*_MISSING)
        unit = self.listing.unit
        if self.unit is not None and (cell := row.cell(self.unit)) and not says(cell, "pieces"):
            unit = unit_named(cell) or cell
        if column is self.table.spare_length:
            self.listing.warn(f"{column.name!r} was used, where the length to cut is empty", row)
        elif len(added := self.table.of["length"]) > 1:
            parts = [self.reader.length(row.cell(c.index) or "0", c.header_unit).to("in") for c in added]
            return Measure(sum(parts[1:], parts[0]), "in")
        return self.reader.length(text, column.header_unit or unit)

    def _values(
        self, row: ListRow, length: str, column: TableColumn, count: str, material: str
    ) -> dict[str, Any]:
        values: dict[str, Any] = {"length": self._length(row, length, column), "material": material}
        if not (count.isdecimal() or self.for_stock) and (span := RANGE.fullmatch(count)):
            values["quantity"], values["max_quantity"] = map(int, span.groups())
        elif count and not (self.for_stock and says(count, "unlimited")):
            values["quantity"] = self.reader.count(count)
        elif self.quantity is not None and not self.for_stock:
            self.listing.warn("an empty quantity was read as 1", row)
        if self.sets is not None:
            values["quantity"] = values.get("quantity", 1) * self.reader.count(row.cell(self.sets) or "1")
        for name, index, read in self.plain:
            values |= {name: read(self.reader, cell)} if (cell := row.cell(index)) else {}
        if self.angles:
            ends = angles_in(map(row.cell, self.angles))
            values["angles"] = off_square(ends, bool(self.table.of["angles90"]))
        if self.for_stock:
            unread = (c for c in self.table.all if self.table.role_of(c) in (None, "enabled"))
            return values | {"others": {c.name: str(row.cell(c.index)) for c in unread if row.cell(c.index)}}
        values["label"] = " ".join(" ".join(map(row.cell, self.labels)).split()) if self.labels else ""
        if self.table.length_in_name:
            stock = length_in_name(row.cell(column.index))[1]
            values["material"] = materials.under_heading(material, stock)
            if not stock and any(length_in_name(cell)[1] for cell in column.cells):
                cause = "this name gives a size, but no stock as the others do"
                raise InputError(cause, "Name its section, like `8mm rod 300mm`, or make the quantity 0.")
        for cell in map(row.cell, self.uncounted):
            if found := _COUNT_IN_TEXT.search(cell[:200]) or says(cell, "count"):
                text = cell if found is True else found[0].strip()
                raise InputError(f"`{text}` could be the quantity", "Give the quantities a column.")
        return values

    def _check_shift(self, row: ListRow, separator: str, width: int) -> None:
        """A separator too many or too few moves a text row's figures into other columns."""
        extra = row.cells[width:] if separator and width else []
        if any(extra) and (separator == "," or extra[0][:1].isdigit()):
            remedy = f"Put quotes around a cell that holds {separator!r}, or add the missing header."
            raise InputError("there are more cells than headers", remedy)
        moved = any(is_length(row.cell(c.index)) and not c.mostly(is_length) for c in self.table.of["label"])
        if moved and (self.quantity or 0) >= len(row.cells):
            raise InputError("there are fewer cells than headers", "Add the cell that is missing.")

    def _check_lengthless(self, rows: list[ListRow]) -> None:
        profiles = set(filter(section_in, {p["material"] for p in self.listing.values})) if rows else ()
        parents = {piece.cells[0].rpartition(".")[0] for piece in self.listing.rows} if rows else ()
        for row in rows:
            # "Top plate" is no hardware where other pieces are cut from its 2x4.
            if self._material(row)[0] in profiles:
                raise row.error(*_MISSING)
            # In an indented bill, the quantity of item 1.2 may be that in one of item 1, or in all of them.
            if row.cells[0] and row.cells[0] in parents and row.cell(self.quantity) not in ("", "1"):
                cause = "an assembly is wanted more than once, and its parts may be counted for one alone"
                raise row.error(cause, "Give each part its whole quantity, and remove this row.")
