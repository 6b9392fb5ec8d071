"""Reading a sheet's rows as pieces or as stock."""

from dataclasses import dataclass, field, replace
from typing import Any

from cutstock.formats.draft import Draft, check_rows, excerpt, row_lines
from cutstock.formats.tables import doubts
from cutstock.formats.tables.cells import CellReader, flag
from cutstock.formats.tables.decimals import decimal_mark
from cutstock.formats.tables.guessing import guess_roles
from cutstock.formats.tables.header import Header, find_header, is_length
from cutstock.formats.tables.headerless import guess_without_header
from cutstock.formats.tables.headings import stated_unit
from cutstock.formats.tables.materials import Materials
from cutstock.formats.tables.repeats import Repeats
from cutstock.formats.tables.roles import Roles
from cutstock.formats.tables.sheet import Row, Sheet
from cutstock.formats.tables.skipping import DISABLED, NO_LENGTH, Sieve, Skipped, name_rows
from cutstock.formats.tables.words import names_section, phrase, says, unit_named
from cutstock.model.errors import InputError
from cutstock.model.lengths import Measure, style_of
from cutstock.model.lengths_grammar import DecimalMark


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
    if header and header.at and header.start == len(sheet.head) >= sheet.size - 1:
        # SolidWorks can put the header at the foot of a list.
        sheet.head.insert(0, sheet.head.pop(header.at))
        header = header._replace(at=0, start=1)
    start = header.start if header else _first_figures(sheet)
    sample = [row for row in sheet.head[start:] if any(map(is_length, row.cells))] or sheet.head[start:]
    names = header.names if header else []
    width = max([len(names), *(len(row.cells) for row in sample)])
    roles = Roles(names + [""] * (width - len(names)), sample)
    draft = Draft(format, {}, header=names)
    try:
        check_rows(sheet.size - start)
        roles.choose(reading.choices)
        if header:
            guess_roles(roles, reading.for_stock)
        else:
            guess_without_header(roles, sheet.head[:start], reading.pasted)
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


def _is_text(row: Row) -> bool:
    return len(row.filled) == 1 and not is_length(row.filled[0])


def _no_length() -> InputError:
    return InputError("the length is missing", "Fill it in, or make the quantity 0.")


class _Table:
    def __init__(self, sheet: Sheet, header: Header, roles: Roles, reading: Reading, draft: Draft) -> None:
        self.sheet, self.header, self.roles, self.reading, self.draft = sheet, header, roles, reading, draft
        self.titles, self.rows = sheet.head[: header.at], sheet.rows_from(header.start)
        self.at = {role: held[0] for role, held in roles.of.items() if held}
        self.title_unit = stated_unit(self.titles + [row for row in self.rows[-5:] if _is_text(row)])
        self.reader = CellReader(
            reading.decimal or decimal_mark(self.rows, roles, self.title_unit), reading.unit
        )
        self.materials = Materials(roles, self.reader.decimal == "comma")
        self.sieve = Sieve(roles, self.reader, self.materials, reading.for_stock)
        self.repeats = Repeats(roles)
        self.skipped = Skipped()
        self.warnings: dict[str, list[Row]] = {}
        self.length_texts: set[str] = set()

    def read(self) -> None:
        key = "stock" if self.reading.for_stock else "pieces"
        bare_headings = not self.roles.of.get("material") and any(map(_is_text, self.rows[:-1]))
        for row in self.titles:
            self.skipped.rows["a title"].append(row)
            self.sieve.headings.read(row, bare_headings, is_title=True)
        doubts.check_titles(self.titles if self.header.names else [], self.roles)
        kept, values = self._read_rows()
        check_rows(len(values))
        if not self.reading.for_stock:
            self._check_pieces(kept, values)
        self.draft.values[key] = values
        self.draft.line_of = row_lines(key, [row.line for row in kept])
        self.draft.style = style_of(self.length_texts)
        if len(self.roles.of["length"]) > 1:
            feet = self.roles.meanings[self.at["length"]].unit == "ft"
            self.draft.style = replace(self.draft.style, feet=feet, fractions=True)
        self.draft.notes += [self._summary(len(values)), *self.skipped.notes()]
        if self.sheet.others:
            self.draft.notes.append(f"Other sheets, not read: {excerpt(', '.join(self.sheet.others), 200)}.")
        self.draft.notes += [f"Warning: {what}: {name_rows(rows)}." for what, rows in self.warnings.items()]

    def _read_rows(self) -> tuple[list[Row], list[dict[str, Any]]]:
        kept, values = [], []
        for written in self.rows:
            row, length = written, self._length_cells(written)
            text = length[0][0] if length else ""
            try:
                if not (reason := self.sieve.layout_reason(row, text)):
                    row = row if self.reading.for_stock else self.repeats.filled(row)
                    reason = self.sieve.content_reason(row, text)
                if reason is None:
                    values.append(self._values(row, length))
                    kept.append(row)
                elif reason == DISABLED and self.reading.for_stock:
                    self.draft.set_aside.append(self._values(row, length))
            except InputError as error:
                raise doubts.in_row(error, row) from None
            if reason:
                self.skipped.rows[reason].append(written)
            elif row is not written:
                self._warn("the material was taken from the row above", row)
            if row.hidden and not reason:
                self._warn("hidden or struck-out rows were read like the others", row)
        return kept, values

    def _check_pieces(self, rows: list[Row], values: list[dict[str, Any]]) -> None:
        if not values:
            remedy = " ".join(self.skipped.notes()) or "Add a row for each piece."
            raise InputError("the table has no pieces", remedy)
        lengthless = self.skipped.rows.get(NO_LENGTH, [])
        profiles = set(filter(names_section, self.materials.names)) if lengthless else set()
        for row in lengthless:
            # "Top plate" is no hardware where other pieces are cut from its 2x4.
            if self.materials.name(row, "") in profiles:
                raise doubts.in_row(_no_length(), row)
        doubts.check_assemblies(lengthless, rows, self.roles)
        for what, row in doubts.warnings(rows, values, self.roles):
            self._warn(what, row)

    def _length_cells(self, row: Row) -> list[tuple[str, int]]:
        cells = [(cell, n) for n in self.roles.of["length"] if (cell := row.cell(n))]
        if not cells and (spare := self.roles.spare_length) is not None and row.cell(spare):
            return [(row.cell(spare), spare)]
        return cells[::-1] if len(cells) > 1 and cells[0][0] == "0" else cells

    def _length(self, row: Row, cells: list[tuple[str, int]]) -> Measure:
        if not cells:
            raise _no_length()
        if cells[0][1] == self.roles.spare_length:
            self._warn(f"{self.roles.name(cells[0][1])!r} was used, where the length to cut is empty", row)
        unit = row.cell(self.at.get("unit"))
        unit = "" if not unit or says(unit, "pieces") else unit_named(unit) or unit
        parts = [
            self.reader.length(c, self.roles.meanings[n].unit or unit or self.title_unit) for c, n in cells
        ]
        self.length_texts.add(cells[0][0])
        if len(self.roles.of["length"]) > 1:
            return Measure(parts[0].to("in") + sum(part.to("in") for part in parts[1:]), "in")
        return parts[0]

    def _values(self, row: Row, length: list[tuple[str, int]]) -> dict[str, Any]:
        doubts.check_shift(row, self.roles, len(self.header.names), self.sheet.separator)
        values: dict[str, Any] = {"length": self._length(row, length)}
        quantity = row.cell(self.at.get("quantity"))
        if quantity and not (self.reading.for_stock and says(quantity, "unlimited")):
            values["quantity"] = self.reader.count(quantity)
        values["material"] = self.materials.name(row, self.sieve.headings.material)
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

    def _summary(self, count: int) -> str:
        roles = self.roles
        read = [
            f"{role} from {' + '.join(repr(excerpt(roles.name(n))) for n in held)}"
            for role, held in roles.of.items()
            if held and role != "ignore"
        ]
        if self.title_unit:
            read.append(f"the unit {self.title_unit} from a title or a note")
        if self.sieve.headings.material:
            read.append("material from the headings")
        if "quantity" not in self.at:
            read.append("no quantities" if self.reading.for_stock else "one piece for each row")
        unused = [repr(excerpt(column.name)) for column in roles.columns() if column.role is None]
        source = f" of sheet {excerpt(self.sheet.name)!r}" if self.sheet.name else ""
        summary = f"Read {count:,} row{'s' * (count != 1)}{source}: {', '.join(read)}."
        return summary + (f" Not used: {', '.join(unused[:30])}." if unused else "")
