"""Bringing other files into the order that is open: another list, a stock list, or the shop file."""

import os
from collections.abc import Iterable
from dataclasses import replace

from cutstock.formats.rack import respelling, stock_in
from cutstock.formats.shop import read_shop
from cutstock.model.instance import Instance
from cutstock.model.rows import Piece
from cutstock.workshop.rack import is_among
from tui.document.draft import OrderDraft, extended


def with_list(draft: OrderDraft, name: str, other: Instance, other_name: str) -> OrderDraft:
    """The order with the pieces of another, which is in its unit. Each piece keeps whose it is."""
    spell = respelling(_materials(draft))
    pieces = [_whose(replace(piece, material=spell(piece.material)), other_name) for piece in other.pieces]
    stock = draft.stock or tuple(replace(row, material=spell(row.material)) for row in other.stock)
    draft = replace(draft, pieces=tuple(_whose(piece, name) for piece in draft.pieces), stock=stock)
    return extended(draft, pieces, draft.unit or other.unit, other.style)


def stock_files(draft: OrderDraft) -> list[str]:
    """The files that the order's stock was read from, as far as they can still be found."""
    return [name for name in dict.fromkeys(row.rack for row in draft.stock) if name and os.path.isfile(name)]  # noqa: PTH113


def with_stock(draft: OrderDraft, files: Iterable[str]) -> OrderDraft:
    """The order with the stock that these files list now, in place of what they listed before."""
    for file in files:
        same = {name for name in stock_files(draft) if is_among(file, [name])}
        others = tuple(row for row in draft.stock if row.rack not in same)
        draft = replace(draft, kind="bars", stock=others + stock_in(file, draft.unit, _materials(draft)))
    return draft


def with_shop(draft: OrderDraft, file: str) -> OrderDraft:
    """The order with the shop's settings and its stock."""
    shop = read_shop(file)
    unit = draft.unit or shop.unit
    values = shop.checked(unit, _materials(draft))
    values.update(unit=unit, name=draft.name, stock=tuple(values.get("stock") or draft.stock))
    return replace(draft, **values)


def _materials(draft: OrderDraft) -> list[str | None]:
    return [piece.material for piece in draft.pieces]


def _whose(piece: Piece, customer: str) -> Piece:
    return piece if piece.customer else replace(piece, customer=customer)
