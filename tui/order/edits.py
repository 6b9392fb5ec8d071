"""Changes to a draft. Each gives a new one, which the document then checks."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from cutstock.model.lengths import MILLIMETRES, Style, style_of
from cutstock.model.rows import Piece, Stock
from tui.order.draft import STYLE_SAMPLE, Draft, Table, names_feet


def spliced(draft: Draft, table: Table, start: int, stop: int, rows: Iterable[Piece | Stock]) -> Draft:
    """The draft with `rows` in place of those from `start` up to `stop`."""
    old = draft.rows(table)
    change: dict[str, Any] = {table: (*old[:start], *rows, *old[stop:])}
    return replace(draft, **change)


def typed(draft: Draft, lengths: Iterable[str], of_stock: bool = False) -> Draft:
    """The draft, having learnt from these lengths how its author writes."""
    written = (*draft.written, *filter(None, lengths))[-STYLE_SAMPLE:]
    old, new = draft.style, style_of(written)
    bars_in_feet = names_feet(written[-1]) if of_stock else old.bars_in_feet
    style = Style(old.fractions or new.fractions, new.feet, old.comma or new.comma, bars_in_feet)
    return replace(draft, written=written, style=style)


def extended(draft: Draft, pieces: Sequence[Piece], unit: str | None, style: Style) -> Draft:
    """The draft with more pieces, which were read in `unit` and written in `style`."""
    lengths = map(Draft(unit=unit, style=style).write, (piece.length for piece in pieces[:STYLE_SAMPLE]))
    return typed(replace(draft, pieces=(*draft.pieces, *pieces), unit=unit), lengths)


def converted(draft: Draft, unit: str) -> Draft:
    """The same real lengths in another unit."""
    assert draft.unit
    factor = MILLIMETRES[draft.unit] / MILLIMETRES[unit]
    # A bar without a cost costs its length, so beside priced bars that cost must not move.
    priced = any(stock.cost for stock in draft.stock)
    return replace(
        draft,
        unit=unit,
        pieces=tuple(piece._replace(length=piece.length * factor) for piece in draft.pieces),
        stock=tuple(
            s._replace(length=s.length * factor, cost=s.price if priced else s.cost) for s in draft.stock
        ),
        kerf=draft.kerf * factor,
        trim=(draft.trim[0] * factor, draft.trim[1] * factor),
        min_offcut=draft.min_offcut and draft.min_offcut * factor,
    )
