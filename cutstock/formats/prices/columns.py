"""The columns of a stock table that give weights, and prices per length or per weight."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from cutstock.formats.draft import Draft, at_line, excerpt
from cutstock.formats.prices import figures
from cutstock.model.errors import InputError
from cutstock.model.lengths_grammar import DecimalMark, fold
from cutstock.model.messages import Note

# A column with one of these headers says, row by row, what the price is for.
_PER_HEADERS = ("per", "price per", "priced per", "price unit", "sold by")

Row = dict[str, Any]


def is_price_column(header: str) -> bool:
    """Tell whether a column gives prices for something other than a bar, or says what they are for."""
    is_rate = figures.price_unit(header) is not None or figures.is_by_area_or_volume(header)
    return is_rate or fold(header) in _PER_HEADERS


def read_price_columns(draft: Draft, decimal: DecimalMark | None) -> dict[str, str]:
    """Give each row its `weight` and its `cost`, from the cells that it holds under "others".

    Returns what each of those columns was read as, by its header. Raises InputError.
    """
    listed = draft.values["stock"]
    rows = listed + draft.set_aside
    free = [column.name for column in draft.columns if column.role in (None, "ignore")]
    read_already = [column.name for column in draft.columns if column.role == "cost"]
    prices = _price_headers(free, rows, has_cost=bool(read_already))
    for header in (*read_already, *prices):
        figures.check_price_header(header)
    units = {header: figures.price_unit(header) for header in (*read_already, *prices)}
    weights = {header: figures.weight_unit(header) for header in free if figures.is_weight_header(header)}
    per_header = next((header for header in free if fold(header) in _PER_HEADERS), "")
    decimal = figures.decimal_mark_of(_cells(rows, prices), decimal)

    used = dict.fromkeys(prices, "cost")
    for number, row in enumerate(rows):
        others = row["others"]
        own_unit = figures.rate_unit(others.get(per_header, ""))
        for header in read_already:
            per = own_unit or units[header]
            if per and isinstance(row.get("cost"), Fraction):
                row["cost"] = figures.as_rate(row["cost"], per)
        for header in prices:
            if row.get("cost") is None and any(map(str.isdigit, others.get(header, ""))):
                try:
                    # The cell leaves "others", because a booking writes the price in the column `cost`.
                    row["cost"] = figures.price_in(others.pop(header), decimal, own_unit or units[header])
                except InputError as error:
                    line = draft.line_of(("stock", number)) if number < len(listed) else None
                    raise at_line(error, line) from None
        for header, unit in weights.items():
            if "weight" not in row and (weight := figures.weight_in(others.get(header, ""), unit)):
                row["weight"] = weight
                used[header] = "weight"
    if per_header:
        used[per_header] = "the price's unit"
    draft.notes += [Note(f"{header!r} is a price per {unit}.") for header, unit in units.items() if unit]
    return used


def _price_headers(free: Sequence[str], rows: Sequence[Row], has_cost: bool) -> list[str]:
    """Return the columns that hold prices. In a supplier's list, a currency's sign may show one."""
    rates = [header for header in free if figures.price_unit(header)]
    is_rack = all(row.get("quantity") is not None for row in rows)
    if rates or has_cost or is_rack:
        return rates
    with_currency = [header for header in free if _holds_money(header, rows)]
    if len(with_currency) > 1:
        cause = f"{excerpt(' and '.join(map(repr, with_currency)))} could each be the price"
        raise InputError(cause, "Head the right column `Price`.")
    return with_currency


def _holds_money(header: str, rows: Sequence[Row]) -> bool:
    cells = _cells(rows, [header])
    if not cells or "total" in fold(header) or "value" in fold(header):
        return False
    if figures.speaks_of_prices(header):
        return all(figures.is_price(cell) for cell in cells)
    return all(figures.is_price_with_currency(cell) for cell in cells)


def _cells(rows: Sequence[Row], headers: Sequence[str]) -> list[str]:
    """Return the cells of these columns that hold a figure."""
    cells = (row["others"].get(header, "") for row in rows for header in headers)
    return [cell for cell in cells if any(map(str.isdigit, cell))]
