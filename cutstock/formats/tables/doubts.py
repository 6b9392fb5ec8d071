"""What looks wrong in a table whose rows could each be read. A likely misreading stops the run."""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

from cutstock.formats.draft import at_line
from cutstock.formats.tables.header import header_score, is_length
from cutstock.formats.tables.roles import Roles
from cutstock.formats.tables.sheet import Row
from cutstock.formats.tables.words import section_in
from cutstock.model.errors import InputError


def in_row(error: InputError, row: Row) -> InputError:
    return at_line(InputError(f"{error.cause}, in the row `{row.text}`", error.remedy), row.line)


def check_shift(row: Row, roles: Roles, headers: int, separator: str) -> None:
    """A separator too many or too few moves a text row's figures into other columns."""
    extra = row.cells[headers:] if separator and headers else []
    if any(extra) and (separator == "," or extra[0][:1].isdigit()):
        remedy = f"Put quotes around a cell that holds {separator!r}, or add the missing header."
        raise InputError("there are more cells than headers", remedy)
    quantity, label = roles.first("quantity"), roles.first("label")
    short = quantity is not None and quantity >= len(row.cells)
    if short and label is not None and is_length(row.cell(label)) and not roles.mostly(label, is_length):
        raise InputError("there are fewer cells than headers", "Add the cell that is missing.")


def check_titles(titles: list[Row], roles: Roles) -> None:
    """Sorting a sheet together with its header leaves pieces above it."""
    length, quantity = roles.first("length"), roles.first("quantity")
    for row in takewhile(lambda row: header_score(row.cells)[1] < 2, titles):
        if is_length(row.cell(length)) and row.cell(quantity).isdecimal() and ":" not in "".join(row.cells):
            raise in_row(InputError("a piece stands above the header", "Move the header to the top."), row)


def check_assemblies(lengthless: list[Row], pieces: list[Row], roles: Roles) -> None:
    """In an indented bill, the quantity of item 1.2 may be that in one of item 1, or in all of them."""
    parents = {row.cells[0].rpartition(".")[0] for row in pieces} if lengthless else set()
    for row in lengthless:
        if row.cells[0] and row.cells[0] in parents and row.cell(roles.first("quantity")) not in ("", "1"):
            cause = "an assembly is wanted more than once, and its parts may be counted for one alone"
            raise in_row(InputError(cause, "Give each part its whole quantity, and remove this row."), row)


def warnings(rows: list[Row], values: list[dict[str, Any]], roles: Roles) -> Iterator[tuple[str, Row]]:
    """About the pieces that were read."""
    some_material, counted = any(piece["material"] for piece in values), bool(roles.of.get("quantity"))
    for row, piece in zip(rows, values, strict=True):
        if counted and "quantity" not in piece:
            yield "an empty quantity was read as 1", row
        if some_material and not piece["material"]:
            yield "rows without a material are cut apart from the others", row
    *others, last = values
    if len(others) > 1 and last.get("quantity") == sum(piece.get("quantity", 1) for piece in others):
        sizes = [(piece["length"].number, piece.get("quantity", 1)) for piece in others]
        if last["length"].number in (sum(size for size, _ in sizes), sum(size * n for size, n in sizes)):
            yield "the last row was read as a piece, but may be a total", rows[-1]
    if not some_material and (label := roles.first("label")) is not None:
        sections = {re.sub(r"\s", "", section_in(row.cell(label))): row for row in roles.sample[::-1]}
        sections.pop("", None)
        what = f"different sections share bars, unless --column 'material={roles.name(label)}' is given"
        yield from ((what, row) for row in sorted(sections.values()) if len(sections) > 1)
