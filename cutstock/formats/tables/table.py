"""Reading a sheet's rows as pieces or as stock."""

from dataclasses import dataclass, field, replace
from typing import Any

from cutstock.formats.draft import Draft, at_line, check_rows, excerpt, row_lines
from cutstock.formats.tables.cells import CellReader, decimal_mark_of, flag
from cutstock.formats.tables.header import Header, find_header, is_length, title_unit
from cutstock.formats.tables.headerless import guess_without_header
from cutstock.formats.tables.materials import Materials
from cutstock.formats.tables.roles import SECTION_KINDS, Roles, guess_roles
from cutstock.formats.tables.sheet import Row, Sheet
from cutstock.formats.tables.skipping import DISABLED, Sieve, Skipped, name_rows
from cutstock.formats.tables.words import phrase, says, unit_named
from cutstock.model.errors import InputError
from cutstock.model.lengths import Measure, style_of
from cutstock.model.lengths_grammar import DecimalMark

_FIGURE_KINDS = ("length", "quantity", "cost", "figure", *SECTION_KINDS)


@dataclass(frozen=True)
class Reading:
    """How to read a list. `choices` are those of --column, and `unit` is that of --unit."""

    choices: list[tuple[str, str]] = field(default_factory=list)
    decimal: DecimalMark | None = None
    unit: str | None = None
    sheet: str | None = None
    for_stock: bool = False
    pasted: bool = False

    @property
    def named(self) -> frozenset[str]:
        """The headers that --column names, as opposed to its column numbers."""
        return frozenset(phrase(name) for _, name in self.choices if name and not name.isdecimal())


def read_table(sheet: Sheet, reading: Reading, format: str) -> Draft:
    header = find_header(sheet.head, reading.named)
    start = header.start if header else _first_figures(sheet)
    sample = [row for row in sheet.head[start:] if any(map(is_length, row.cells))] or sheet.head[start:]
    names = header.names if header else []
    width = max([len(names), *(len(row.cells) for row in sample)])
    roles = Roles(names + [""] * (width - len(names)), sample)
    draft = Draft(format, {}, header=names)
    try:
        # A few rows more may be totals, which only reading them shows.
        check_rows(sheet.size - start - (0 if format == "xlsx" else 100))
        roles.choose(reading.choices)
        if header:
            guess_roles(roles, reading.for_stock)
        else:
            guess_without_header(roles, reading.pasted)
        if not roles.of.get("length"):
            raise InputError("no column is the length", "Name it with --column length=HEADER.")
        _Table(sheet, header or Header(start, start, []), roles, reading, draft).read()
    except InputError as error:
        place = ", ".join(filter(None, (sheet.name and f"sheet {excerpt(sheet.name)!r}", error.place)))
        draft.error = error.at(place)
    draft.columns = roles.columns()
    return draft


def _first_figures(sheet: Sheet) -> int:
    return next(
        (at for at, row in enumerate(sheet.head) if any(c[:1].isdigit() or is_length(c) for c in row.cells)),
        0,
    )


class _Table:
    def __init__(self, sheet: Sheet, header: Header, roles: Roles, reading: Reading, draft: Draft) -> None:
        self.sheet, self.header, self.roles, self.reading, self.draft = sheet, header, roles, reading, draft
        self.titles, self.rows = sheet.head[: header.at], sheet.rows_from(header.start)
        self.at = {role: held[0] for role, held in roles.of.items() if held}
        self.title_unit = title_unit(self.titles)
        self.reader = CellReader(reading.decimal or self._decimal_mark(), reading.unit)
        self.materials = Materials(roles, self.reader.decimal == "comma")
        self.sieve = Sieve(roles, self.reader, self.materials, reading.for_stock)
        self.skipped = Skipped()
        self.warnings: dict[str, list[Row]] = {}
        self.length_texts: set[str] = set()

    def read(self) -> None:
        key = "stock" if self.reading.for_stock else "pieces"
        values, kept = [], []
        for row in self.titles:
            self.skipped.rows["a title"].append(row)
            self.sieve.read_heading(row, is_title=not self._has_headings())
        for row in self.rows:
            try:
                length = self._length_cells(row)
                reason = self.sieve.reason(row, length[0][0] if length else "")
                if reason is None:
                    values.append(self._values(row, length))
                    kept.append(row)
                elif reason == DISABLED and self.reading.for_stock:
                    self.draft.set_aside.append(self._values(row, length))
            except InputError as error:
                cause = f"{error.cause}, in the row `{row.text}`"
                raise at_line(InputError(cause, error.remedy), row.line) from None
            if reason:
                self.skipped.rows[reason].append(row)
        check_rows(len(values))
        if not values and not self.reading.for_stock:
            remedy = " ".join(self.skipped.notes()) or "Add a row for each piece."
            raise InputError("the table has no pieces", remedy)
        self._warn_of(kept, values)
        self.draft.values[key] = values
        self.draft.line_of = row_lines(key, [row.line for row in kept])
        style = style_of(self.length_texts)
        self.draft.style = (
            replace(style, feet=True, fractions=True) if len(self.roles.of["length"]) > 1 else style
        )
        self.draft.notes += [self._summary(len(values)), *self.skipped.notes()]
        if self.sheet.others:
            self.draft.notes.append(f"Other sheets, not read: {excerpt(', '.join(self.sheet.others), 200)}.")
        self.draft.notes += [f"Warning: {what}: {name_rows(rows)}." for what, rows in self.warnings.items()]

    def _has_headings(self) -> bool:
        """Whether lines of one cell divide the list, so that one above the header belongs with them."""
        return any(len(row.filled) == 1 and not is_length(row.filled[0]) for row in self.rows[:-1])

    def _decimal_mark(self) -> DecimalMark | None:
        """What the lengths show, or else the other figures. Item numbers such as 1.2 show nothing."""
        others = [n for n, found in enumerate(self.roles.meanings) if found.kind in _FIGURE_KINDS]
        for columns in (self.roles.of["length"], others):
            if marks := decimal_mark_of(row.cell(n) for n in columns for row in self.rows):
                return marks.pop() if len(marks) == 1 else None
        return None

    def _length_cells(self, row: Row) -> list[tuple[str, int]]:
        cells = [(cell, n) for n in self.roles.of["length"] if (cell := row.cell(n))]
        if not cells and (spare := self.roles.spare_length) is not None and row.cell(spare):
            return [(row.cell(spare), spare)]
        return cells[::-1] if len(cells) > 1 and cells[0][0] == "0" else cells

    def _length(self, row: Row, cells: list[tuple[str, int]]) -> Measure:
        if not cells:
            raise InputError("the length is missing", "Fill it in, or make the quantity 0.")
        if cells[0][1] == self.roles.spare_length:
            self._warn(f"{self.roles.name(cells[0][1])!r} was used, where the length to cut is empty", row)
        unit = unit_named(row.cell(self.at["unit"])) if "unit" in self.at else None
        parts = [
            self.reader.length(c, self.roles.meanings[n].unit or unit or self.title_unit) for c, n in cells
        ]
        self.length_texts.add(cells[0][0])
        if len(self.roles.of["length"]) > 1:
            return Measure(parts[0].to("in") + sum(part.to("in") for part in parts[1:]), "in")
        return parts[0]

    def _values(self, row: Row, length: list[tuple[str, int]]) -> dict[str, Any]:
        if self.sheet.separator == "," and self.header.names and any(row.cells[len(self.header.names) :]):
            remedy = "Put quotes around a cell that holds a comma, or save the list with semicolons."
            raise InputError("there are more cells than headers", remedy)
        values: dict[str, Any] = {"length": self._length(row, length)}
        quantity = row.cell(self.at.get("quantity"))
        if quantity and not (self.reading.for_stock and says(quantity, "unlimited")):
            values["quantity"] = self.reader.count(quantity)
        values["material"] = self.materials.name(row, self.sieve.heading)
        if self.reading.for_stock:
            cost, offcut = row.cell(self.at.get("cost")), row.cell(self.at.get("offcut"))
            values |= {
                "cost": self.reader.cost(cost) if cost else None,
                "offcut": bool(offcut) and flag(offcut),
            }
            return values | {"others": self._other_cells(row)}
        values["label"] = " ".join([row.cell(n) for n in self.roles.of.get("label", ())]).strip()
        values["customer"] = str(row.cell(self.at.get("customer")))
        return values

    def _other_cells(self, row: Row) -> dict[str, str]:
        unread = (
            n for n in range(len(self.roles.headers)) if self.roles.role_of(n) in (None, "enabled", "label")
        )
        return {self.roles.name(n): str(row.cell(n)) for n in unread if row.cell(n)}

    def _warn(self, what: str, row: Row) -> None:
        self.warnings.setdefault(what, []).append(row)

    def _warn_of(self, rows: list[Row], values: list[dict[str, Any]]) -> None:
        some_material = bool(self.materials.names)
        for row, found in zip(rows, values, strict=True):
            if row.hidden:
                self._warn("hidden rows were read like the others", row)
            if self.reading.for_stock:
                continue
            if "quantity" in self.at and "quantity" not in found:
                self._warn("an empty quantity was read as 1", row)
            if some_material and not found["material"]:
                self._warn("rows without a material are cut apart from the others", row)

    def _summary(self, count: int) -> str:
        roles = self.roles
        read = [
            f"{role} from {' + '.join(repr(excerpt(roles.name(n))) for n in held)}"
            for role, held in roles.of.items()
            if held and role != "ignore"
        ]
        if self.title_unit:
            read.append(f"the unit {self.title_unit} from the title")
        if self.sieve.heading:
            read.append("material from the headings")
        if "quantity" not in self.at:
            read.append("no quantities" if self.reading.for_stock else "one piece for each row")
        unused = [repr(excerpt(column.name)) for column in roles.columns() if column.role is None]
        source = f" of sheet {excerpt(self.sheet.name)!r}" if self.sheet.name else ""
        summary = f"Read {count:,} row{'s' * (count != 1)}{source}: {', '.join(read)}."
        return summary + (f" Not used: {', '.join(unused[:30])}." if unused else "")
