"""A stock file: a rack or a supplier's list, as --stock-file reads it."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from cutstock.formats.draft import Column, Draft, at_line, in_file
from cutstock.formats.files import read_bytes
from cutstock.formats.lists.cells import flag
from cutstock.formats.lists.headers import meaning
from cutstock.formats.lists.materials import material_key
from cutstock.formats.lists.roles import ListOptions
from cutstock.formats.own_rack import find_cells, read_own_rack
from cutstock.formats.prices.columns import is_price_column, read_price_columns
from cutstock.formats.prices.figures import is_weight_header
from cutstock.formats.prices.reading import read_price_list
from cutstock.formats.saws import saw_column, saws_in
from cutstock.formats.sniffing import read_content
from cutstock.formats.stock_places import remember_place
from cutstock.model.errors import InputError
from cutstock.model.lengths_grammar import DecimalMark, fold
from cutstock.model.messages import Note
from cutstock.model.rows import Stock, ValueReader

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


def read_rack(path: str | Path, decimal: DecimalMark | None = None) -> Draft:
    """The stock in a table or a TOML file. A table's rows hold their further cells under "others"."""
    data = read_bytes(path)
    try:
        return parse_rack(data, decimal)
    except InputError as error:
        raise in_file(error, str(path)) from None


def stock_rows(rack: Draft, path: str | Path) -> list[dict[str, Any]]:
    """A stock file's rows, for an Instance. Those with a quantity are owned, unless they say otherwise."""
    remember_place(path)
    return [
        {key: value for key, value in row.items() if key != "others"}
        | {"owned": is_owned(row), "rack": Path(path).as_posix()}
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
        stock = ValueReader(unit).stock([with_length_in(unit, row) for row in stock_rows(rack, path)])
    except InputError as error:
        raise in_file(at_line(error, rack.line_of(error.field)), str(path)) from None
    return tuple(replace(row, material=spell(row.material)) for row in stock)


def respelling(materials: Iterable[str | None]) -> Callable[[str | None], str | None]:
    """A function that gives a material's name as one of these spells it, if any does."""
    names = dict.fromkeys(materials)
    spellings = {material_key(name): name for name in names if name}
    return lambda name: name if not name or name in names else spellings.get(material_key(name), name)


def parse_rack(data: bytes, decimal: DecimalMark | None = None, pasted: bool = False) -> Draft:
    own_cells = find_cells(data)
    if own_cells:
        draft = read_own_rack(own_cells, decimal)
    else:
        draft = read_price_list(data, decimal) or _read_foreign(data, decimal, pasted)
    if draft.columns:
        _read_further_columns(draft, decimal)
    draft.values["materials"] = saws_in(draft, decimal)
    return draft


def stock_key(header: str) -> str | None:
    """Return the key of a row of stock that a further column gives, such as `shelf` for "Location"."""
    return _HEADERS.get(fold(header))


@cache
def is_inherited(header: str) -> bool:
    """Tell whether an offcut takes over its bar's cell in this column. Places, prices and settings don't."""
    if stock_key(header) or saw_column(header) or is_price_column(header):
        return False
    return meaning(header).kind not in ("cost", "enabled", "disabled")


def with_length_in(unit: str | None, row: dict[str, Any]) -> dict[str, Any]:
    return row | {"length": row["length"].to(unit)} if "length" in row else row


def is_owned(row: dict[str, Any]) -> Any:
    """A row that has a quantity, or is an offcut, is owned unless it says otherwise."""
    if row.get("owned") is not None:
        return row["owned"]
    return row.get("quantity") is not None or bool(row.get("offcut"))


def _read_foreign(data: bytes, decimal: DecimalMark | None, pasted: bool) -> Draft:
    """Read a file that a person or another program made, whose columns must be found out."""
    draft = read_content(data, ListOptions(decimal=decimal, key="stock", pasted=pasted))
    # The guesses go by the cells too: "Bay 3" could be a material, and a clamp a quantity.
    mistaken = [
        column.name for column in draft.columns if (column.role or draft.error) and _is_further_column(column)
    ]
    if mistaken:
        choices = tuple(("ignore", name) for name in mistaken)
        draft = read_content(data, ListOptions(choices, decimal, key="stock"))
    if draft.error:
        raise draft.error
    rows = draft.values.get("stock")
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        error = InputError("it lists no stock", "Give a table with the columns length and quantity.")
        raise at_line(error, draft.line_of(("stock",)))
    return draft


def _is_further_column(column: Column) -> bool:
    """Tell whether this is a column that only stock has, and that the reader of tables doesn't know."""
    if is_price_column(column.name):
        return column.role != "cost"
    return bool(stock_key(column.name) or saw_column(column.name)) or is_weight_header(column.name)


def _read_further_columns(draft: Draft, decimal: DecimalMark | None) -> None:
    """Read the columns that only stock has: whose it is, where it lies, its weight and its price."""
    used = read_price_columns(draft, decimal) | _read_places(draft)
    if draft.summary:
        # The reader of tables took these columns for unused.
        free = draft.summary.unused
        used |= {name: saw[0] for name in free if (saw := saw_column(name))}
        read = [f"{used[name]} from {name!r}" for name in free if name in used]
        unused = tuple(name for name in free if name not in used)
        draft.summary = replace(draft.summary, read=(*draft.summary.read, *read), unused=unused)
        draft.notes[0] = draft.summary.note()
    roles = {*used.values(), *(column.role for column in draft.columns)}
    if roles.isdisjoint(("offcut", "cost")):
        text = (
            "These count as new stock. If some are offcuts, add a column 'offcut' and write yes in their "
            "rows."
        )
        draft.notes.append(Note(text))


def _read_places(draft: Draft) -> dict[str, str]:
    """Give the rows such keys as `owned`, `shelf` and `id`, and return the key of each of their columns."""
    keys = {column.name: key for column in draft.columns if (key := stock_key(column.name))}
    listed = draft.values["stock"]
    for number, row in enumerate(listed + draft.set_aside):
        for name, key in keys.items():
            if cell := row["others"].get(name):
                try:
                    row.setdefault(key, flag(cell) if key == "owned" else cell)
                except InputError as error:
                    line = draft.line_of(("stock", number)) if number < len(listed) else None
                    raise at_line(error, line) from None
    return keys
