"""Bringing other files into the order that is open: another list, a stock list, or the shop file."""

import os
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from cutstock.formats.draft import Draft
from cutstock.formats.rack import read_rack, respelling, stock_in
from cutstock.formats.shop import read_shop
from cutstock.model.instance import Instance
from cutstock.model.lengths import Measure
from cutstock.model.rows import files_of
from cutstock.workshop.rack import is_among
from tui.document.draft import OrderDraft, with_pieces


def with_list(draft: OrderDraft, name: str, other: Instance, other_name: str) -> OrderDraft:
    """Return the order with the pieces of another, which is in the same unit.

    A piece without a customer gets the name of its list as one, so that the two lists can be told apart.
    """
    spell = respelling(_materials(draft))
    old_pieces = tuple(replace(piece, customer=piece.customer or name) for piece in draft.pieces)
    new_pieces = []
    for finished, to_cut in zip(other.finished_pieces, other.pieces, strict=True):
        piece = replace(finished, material=spell(finished.material), customer=finished.customer or other_name)
        if to_cut.added:
            # The other order's settings stay behind, so its allowance goes with the piece.
            piece = replace(piece, allowance=Fraction(to_cut.added))
        new_pieces.append(piece)
    stock = draft.stock or tuple(replace(row, material=spell(row.material)) for row in other.stock)
    draft = replace(draft, pieces=old_pieces, stock=stock, skipped=draft.skipped + other.skipped)
    return with_pieces(draft, new_pieces, draft.unit or other.unit, other.style)


def stock_files(draft: OrderDraft) -> list[str]:
    """Return the files that the order's stock was read from, as far as they can still be found."""
    names = files_of(draft.stock).values()
    return [name for name in names if os.path.isfile(name)]  # noqa: PTH113 (never raises)


def with_stock(draft: OrderDraft, files: Iterable[str]) -> OrderDraft:
    """Return the order with the stock that these files list now, in place of what they listed before."""
    for file in files:
        names_of_file = {name for name in stock_files(draft) if is_among(file, [name])}
        other_rows = tuple(row for row in draft.stock if row.file not in names_of_file)
        new_rows = stock_in(file, draft.unit, _materials(draft))
        draft = replace(draft, kind="bars", stock=other_rows + new_rows)
        draft = _with_style_of_stock(draft, [read_rack(file)])
    return draft


def with_shop(draft: OrderDraft, file: str) -> OrderDraft:
    """Return the order with the shop's settings, and with the shop's stock if it has any."""
    shop = read_shop(file)
    values = shop.checked(draft.unit or shop.unit, _materials(draft))
    values["name"] = draft.name
    values["stock"] = tuple(replace(row, file=row.file or file) for row in values["stock"]) or draft.stock
    return _with_style_of_stock(replace(draft, **values), [shop.draft, *map(read_rack, shop.stock_files)])


def _with_style_of_stock(draft: OrderDraft, stock_lists: Iterable[Draft]) -> OrderDraft:
    """Where a stock list gives its boards in feet, they are shown in feet."""
    lengths = (row["length"] for stock_list in stock_lists for row in stock_list.values.get("stock", ()))
    if any(isinstance(length, Measure) and length.unit == "ft" for length in lengths):
        return replace(draft, style=replace(draft.style, bars_in_feet=True))
    return draft


def _materials(draft: OrderDraft) -> list[str | None]:
    return [piece.material for piece in draft.pieces]
