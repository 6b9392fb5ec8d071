"""A rack's file: the table of stock that --stock-file reads, and that a booking writes again."""

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from cutstock.formats.draft import Draft, at_line, check_version, in_file
from cutstock.formats.files import read_bytes
from cutstock.formats.joint import settle
from cutstock.formats.lists.cells import flag
from cutstock.formats.lists.materials import material_key
from cutstock.formats.lists.roles import ListOptions
from cutstock.formats.lists.words import meaning
from cutstock.formats.saws import saw_column, saws_in
from cutstock.formats.sniffing import read_content
from cutstock.formats.toml.writer import commented_rows, rack_toml
from cutstock.model.errors import InputError
from cutstock.model.lengths import Measure, Style, write_length
from cutstock.model.lengths_grammar import UNIT_WORDS, DecimalMark, fold
from cutstock.model.messages import Note
from cutstock.model.rows import PER_LENGTH, STOCK_TEXTS, Stock, ValueReader, given_values
from cutstock.model.text import counted

VERSION = 1
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")

# The version heads an empty column, where it survives a spreadsheet's sorting, filtering and saving.
_VERSION_HEADER = "cutstock rack version"
_VERSION = re.compile(rf"{_VERSION_HEADER} (\d{{1,9}})", re.IGNORECASE)
_ANY_VERSION = re.compile(rf"(?:{_VERSION_HEADER} |^version *= *)(\d{{1,9}})", re.IGNORECASE | re.MULTILINE)
# What a spreadsheet would run as a formula, or turn into a number or a date. A date may be one.
_UNSAFE = re.compile(r"[=+\-@'\s]|(?![1-9]\d{0,10}\Z|\d{4}-\d\d-\d\d\Z)[\d\s.,/:eE%+-]+\Z")
_HEADERS = {
    header: key
    for key, headers in {
        "owned": "owned",
        "id": "id, offcut id",
        "shelf": "shelf, location, bin, rack, bay, estante, ubicacion, prateleira, emplacement, casier, "
        "regal, fach, lagerplatz, lagerort, scaffale",
        "job": "job",
        "date": "date",
    }.items()
    for header in headers.split(", ")
}
_PRICE_UNITS = ("per", "price per", "priced per", "price unit", "sold by")
_LENGTH_WORDS = UNIT_WORDS | {"lf": "ft", "lm": "m", "ml": "m", "lfm": "m"}
_PRICE = re.compile(r"price|cost|rate|pre[ciz]|prix|cout|custo|[$€£]|\b(?:usd|eur|gbp)\b")
_PER = re.compile(r"(?:/|\b(?:per|por|pro|par|je|al|au) ) ?(?:l(?:inear|ineal|in\.?|fd\.?) ?)?([a-z]+)")


class RackRow(NamedTuple):
    """`others` has the cells of the table's further columns, and `rate` a price as it was given per length.

    A row that isn't `on_hand` is a supplier's. `place` is where the row stood in its table.
    """

    stock: Stock
    others: dict[str, str]
    on_hand: bool = True
    rate: str = ""
    place: int | None = None


@dataclass(frozen=True)
class RackTable:
    """A rack's file as it was read. `toml` is its text, if it is no table."""

    unit: str | None = None
    style: Style = field(default_factory=Style)
    rows: tuple[RackRow, ...] = ()
    disabled: tuple[RackRow, ...] = ()
    toml: str | None = None
    is_workbook: bool = False

    def content(self, rows: Sequence[RackRow]) -> bytes:
        """The file with these rows. One with none left goes, unless it had none, a comment or a setting."""
        stay = {row.place for row in self.rows if row.stock.quantity == 0 or any(map(saw_column, row.others))}
        stay |= commented_rows(self.toml, "stock") if self.toml else set()
        rows = [row for row in rows if row.stock.quantity != 0 or row.place in stay]
        if self.toml is None:
            return _csv(self, [*rows, *self.disabled]).encode("utf-8", "replace")
        return rack_toml(self, [row.stock for row in rows], self.toml).encode("utf-8", "replace")


def read_rack(path: str | Path, decimal: DecimalMark | None = None) -> Draft:
    """The stock in a table or a TOML file. A table's rows hold their further cells under "others"."""
    if os.path.isfile(path):  # noqa: PTH113 (never raises)
        settle(path)
    data = read_bytes(path)
    try:
        return parse_rack(data, decimal)
    except InputError as error:
        raise in_file(error, str(path)) from None


def stock_rows(rack: Draft, path: str | Path) -> list[dict[str, Any]]:
    """A stock file's rows, for an Instance. Those with a quantity are owned, unless they say otherwise."""
    return [
        {key: value for key, value in row.items() if key != "others"}
        | {"owned": _is_owned(row), "rack": Path(path).as_posix()}
        for row in rack.values["stock"]
    ]


def stock_in(
    path: str | Path,
    unit: str | None,
    materials: Iterable[str | None] = (),
    decimal: DecimalMark | None = None,
) -> tuple[Stock, ...]:
    """A stock file's rows for an order in this unit, which spells its materials so."""
    rack, spell = read_rack(path, decimal), respelling(materials)
    try:
        stock = ValueReader(unit).stock([_in_unit(row, unit) for row in stock_rows(rack, path)])
    except InputError as error:
        raise in_file(at_line(error, rack.line_of(error.field)), str(path)) from None
    return tuple(replace(row, material=spell(row.material)) for row in stock)


def respelling(materials: Iterable[str | None]) -> Callable[[str | None], str | None]:
    """A function that gives a material's name as one of these spells it, if any does."""
    names = dict.fromkeys(materials)
    spellings = {material_key(name): name for name in names if name}
    return lambda name: name if not name or name in names else spellings.get(material_key(name), name)


def parse_rack(data: bytes, decimal: DecimalMark | None = None, pasted: bool = False) -> Draft:
    draft = read_content(data, ListOptions(decimal=decimal, key="stock", pasted=pasted))
    # The guesses go by the cells too: "Bay 3" could be a material, and a clamp a quantity.
    if ours := [
        c.name
        for c in draft.columns
        if (c.role or draft.error) and (fold(c.name) in (*_HEADERS, *_PRICE_UNITS) or saw_column(c.name))
    ]:
        choices = tuple(("ignore", name) for name in ours)
        draft = read_content(data, ListOptions(choices, decimal, key="stock"))
    versions = [int(found[1]) for name in draft.header if (found := _VERSION.fullmatch(name))]
    for version in versions:
        check_version(version, VERSION)
    if draft.error:
        raise draft.error
    rows = draft.values.get("stock")
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        error = InputError("it lists no stock", "Give a table with the columns length and quantity.")
        raise at_line(error, draft.line_of(("stock",)))
    if versions:
        # We wrote it, so its columns are no guess.
        draft.notes[0] = Note(f"Read a rack of {counted(len(rows), 'row')}.", "summary")
        draft.summary = None
        for row in rows + draft.set_aside:
            row["material"] = row["material"] and row["material"].removeprefix("'")
            row["others"] = {
                name.removeprefix("'"): cell.removeprefix("'") for name, cell in row["others"].items()
            }
    if draft.columns:
        _read_further_columns(draft, rows)
    draft.values["materials"] = saws_in(draft, decimal)
    return draft


def parse_table(data: bytes, unit: str | None, style: Style, decimal: DecimalMark | None) -> RackTable:
    """A rack to be written again. It keeps its own unit and style, and where it has none takes these."""
    draft = parse_rack(data, decimal)
    raw = draft.values["stock"]
    units = Counter(row["length"].unit for row in raw if isinstance(row.get("length"), Measure))
    # A rack that a booking emptied has its unit only in its header.
    named = (meaning(c.name).unit for c in draft.columns if c.role == "length" and not raw)
    units.update(name for name in named if name in UNIT_WORDS)
    commonest = next((name for name, _ in units.most_common() if name), None)
    unit = draft.values.get("unit") or (unit or commonest if None in units else commonest or unit)
    rows = []
    for place, row in enumerate(raw + draft.set_aside):
        values = {key: value for key, value in row.items() if key != "others"}
        try:
            (stock,) = ValueReader(unit).stock([_in_unit(values, unit)])
        except InputError as error:
            raise at_line(error, draft.line_of(("stock", place)) if place < len(raw) else None) from None
        rate = cost if isinstance(cost := row.get("cost"), str) and PER_LENGTH.fullmatch(cost) else ""
        rows.append(RackRow(stock, row.get("others", {}), _is_owned(row), rate, place))
    style = style if draft.style == Style() else draft.style
    listed, disabled = tuple(rows[: len(raw)]), tuple(rows[len(raw) :])
    return RackTable(unit, style, listed, disabled, draft.text, draft.format == "xlsx")


def check_replaceable(path: str | Path) -> None:
    """Refuse to write a rack over a workbook, or over the rack of a later release."""
    if Path(path).suffix.lower() in WORKBOOKS:
        raise workbook_error(path)
    text = read_bytes(path).decode("utf-8", "replace") if Path(path).is_file() else ""
    for version in _ANY_VERSION.findall(text)[:1]:
        try:
            check_version(int(version), VERSION)
        except InputError as error:
            raise error.at(str(path)) from None


def workbook_error(path: str | Path) -> InputError:
    cause = "the rack is written as CSV, and never over a workbook"
    return InputError(cause, f"Save it as {Path(path).stem}.csv, which a spreadsheet opens too.", str(path))


def _in_unit(row: dict[str, Any], unit: str | None) -> dict[str, Any]:
    return row | {"length": row["length"].to(unit)} if "length" in row else row


def _is_owned(row: dict[str, Any]) -> Any:
    owned = row.get("owned")
    return row.get("quantity") is not None or bool(row.get("offcut")) if owned is None else owned


def _read_further_columns(draft: Draft, rows: list[dict[str, Any]]) -> None:
    """Read the columns that only stock has: whose it is, where it lies, and its price per length."""
    keys = {column.name: _HEADERS.get(fold(column.name)) for column in draft.columns}
    rates = {column.name: per for column in draft.columns if (per := _per(column.name))}
    per = next((rates.get(column.name) for column in draft.columns if column.role == "cost"), None)
    per_column = next((name for name in keys if fold(name) in _PRICE_UNITS), "")
    for number, row in enumerate(rows + draft.set_aside):
        own = _LENGTH_WORDS.get(fold(row["others"].get(per_column, "")))
        if (own or per) and isinstance(row.get("cost"), Fraction):
            row["cost"] = f"{_figure(row['cost'])}/{own or per}"
        for name, cell in list(row["others"].items()):
            if name in rates and row.get("cost") is None:
                row["cost"] = f"{row['others'].pop(name).strip('$€£¥ ')}/{rates[name]}"
            elif key := keys.get(name):
                try:
                    row.setdefault(key, flag(cell) if key == "owned" else cell)
                except InputError as error:
                    line = draft.line_of(("stock", number)) if number < len(rows) else None
                    raise at_line(error, line) from None
    if draft.summary:
        # The reader of tables took these columns for unused.
        free = draft.summary.unused
        used = {name: saw[0] for name in free if (saw := saw_column(name))} | dict.fromkeys(rates, "cost")
        used |= {name: key for name in free if (key := keys.get(name))}
        read = [f"{used[name]} from {name!r}" for name in free if name in used]
        unused = tuple(name for name in free if name not in (*used, per_column))
        draft.notes[0] = replace(draft.summary, read=(*draft.summary.read, *read), unused=unused).note()
    draft.notes += [Note(f"{name!r} is a price per {unit}.") for name, unit in rates.items()]
    if not {"offcut", "cost"} & {column.role for column in draft.columns} and not rates:
        text = "These count as new stock. If some are offcuts, add a column 'offcut' with yes."
        draft.notes.append(Note(text))


def _per(header: str) -> str | None:
    """The unit of length in a header such as "Price per metre" or "$/ft"."""
    found = _PER.search(text := fold(header).replace("_", " "))
    return _LENGTH_WORDS.get(found[1]) if found and _PRICE.search(text) else None


def _csv(table: RackTable, rows: list[RackRow]) -> str:
    own = list(dict.fromkeys(name for row in (*table.rows, *rows) for name in row.others))
    headers = {_HEADERS.get(fold(name)): name for name in reversed(own)}
    cells = []
    for row in rows:
        given = given_values(row.stock)
        cells.append({headers.get(key, key): given[key] for key in STOCK_TEXTS if key in given} | row.others)
    own = list(dict.fromkeys([*own, *(name for row in cells for name in row)]))
    length = f"length ({table.unit})" if table.unit else "length"
    # The byte-order mark tells Excel that this is UTF-8.
    text = io.StringIO("\ufeff")
    text.seek(1)
    writer = csv.writer(text)
    writer.writerow(
        [
            length,
            "quantity",
            "cost",
            "material",
            "offcut",
            *map(_as_text, own),
            f"{_VERSION_HEADER} {VERSION}",
        ]
    )
    for row, others in zip(rows, cells, strict=True):
        stock = row.stock
        price = row.rate or ("" if stock.cost is None else _figure(stock.cost))
        figures = [_figure(stock.length, table.unit, table.style), stock.quantity, price]
        texts = [_as_text(others.get(name, "")) for name in own]
        writer.writerow(
            [*figures, _as_text(stock.material or ""), "yes" if stock.offcut else "no", *texts, ""]
        )
    return text.getvalue()


def _figure(value: Fraction, unit: str | None = None, style: Style | None = None) -> str:
    """With its unit, a spreadsheet in any language leaves 2.125 and 5/8 as they are."""
    text = write_length(value, unit, style or Style())
    text = re.sub(r"(?<!\d)[1-9]\d{0,2}\.\d{3}(?!\d)", r"\g<0>0", text)
    if text.isdigit() or not unit or not text[-1].isdigit():
        return text
    return f'{text}"' if unit == "in" else f"{text} {unit}"


def _as_text(text: str) -> str:
    return f"'{text}" if _UNSAFE.match(text) else text
