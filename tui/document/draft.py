"""An order as it is being typed, and its edits. Each edit gives a new draft, which the document checks."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.lengths import MILLIMETRES, Style, format_length, parse_length, style_of, write_length
from cutstock.model.lengths_grammar import fold
from cutstock.model.rows import MaterialSettings, Piece, Stock
from cutstock.model.settings import BARS_ONLY, LENGTH_SETTINGS

Table = Literal["pieces", "stock"]

STYLE_SAMPLE = 50


@dataclass(frozen=True)
class OrderDraft:
    """An order that, unlike an Instance, may still lack its pieces or its stock.

    It holds the columns and the stock at once, so that a change of kind and back loses nothing.
    `written` has the latest lengths as they were typed, from which its style follows.
    """

    pieces: tuple[Piece, ...] = ()
    stock: tuple[Stock, ...] = ()
    kind: str = "bars"
    columns: int = 8
    name: str = ""
    unit: str | None = None
    kerf: Fraction = Fraction(0)
    trim: tuple[Fraction, Fraction] = (Fraction(0), Fraction(0))
    clamp: Fraction = Fraction(0)
    mitre_width: Fraction | None = None
    max_pieces: int | None = None
    min_offcut: Fraction | None = None
    overrun: Fraction = Fraction(0)
    setup_cost: Fraction = Fraction(0)
    goal: str = "cost"
    materials: tuple[MaterialSettings, ...] = ()
    style: Style = field(default=Style(), compare=False)
    written: tuple[str, ...] = field(default=(), compare=False)

    @classmethod
    def of(cls, instance: Instance) -> "OrderDraft":
        values = {f.name: getattr(instance, f.name) for f in fields(cls) if f.name != "written"}
        values |= {"columns": instance.columns or cls.columns, "materials": instance.saws}
        lengths = (piece.length for piece in instance.pieces[:STYLE_SAMPLE])
        written = [write_length(length, instance.unit, instance.style) for length in lengths]
        if instance.style.bars_in_feet:
            written += [instance.show_bar(stock.length) for stock in instance.stock[:STYLE_SAMPLE]]
        return cls(**values, written=tuple(written))

    @property
    def lacks(self) -> Table | None:
        """What must be added before it can be solved."""
        if not any(piece.quantity for piece in self.pieces):
            return "pieces"
        return "stock" if self.kind == "bars" and not self.stock else None

    def build(self) -> Instance | None:
        """The instance, or None while something is lacking. What is there is checked either way."""
        unused = ("kind", "written", *(BARS_ONLY if self.kind == "fabric" else ("columns",)))
        values: dict[str, Any] = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in unused}
        if self.lacks == "pieces":
            values["pieces"] = (*self.pieces, Piece(Fraction(1)))
        if values.get("stock") == ():
            values["stock"] = (Stock(Fraction(1)),)
        instance = Instance(**values)
        return None if self.lacks else instance

    def rows(self, table: Table) -> tuple[Piece, ...] | tuple[Stock, ...]:
        return self.pieces if table == "pieces" else self.stock

    def show(self, length: Fraction) -> str:
        return format_length(
            length, self.unit, self._styles.get(length, self.style) if self._styles else self.style
        )

    def write(self, length: Fraction) -> str:
        """The text that gives this very length back."""
        return write_length(length, self.unit, self._styles.get(length, self.style)).replace("' 0\"", "'")

    @cached_property
    def _styles(self) -> dict[Fraction, Style]:
        """A board typed as 8' and a stud typed as 92 5/8" both stay so."""
        styles = {}
        for text in self.written if self.unit == "in" else ():
            with suppress(InputError):
                styles[parse_length(text, "in")] = replace(self.style, feet=names_feet(text))
        return styles


def names_feet(text: str) -> bool:
    return bool(re.search(r"\d ?(?:'|ft|feet|foot)", fold(text)))


def spliced(
    draft: OrderDraft, table: Table, start: int, stop: int, rows: Iterable[Piece | Stock]
) -> OrderDraft:
    """The draft with `rows` in place of those from `start` up to `stop`."""
    old = draft.rows(table)
    change: dict[str, Any] = {table: (*old[:start], *rows, *old[stop:])}
    return replace(draft, **change)


def typed(draft: OrderDraft, lengths: Iterable[str], of_stock: bool = False) -> OrderDraft:
    """The draft, having learnt from these lengths how its author writes."""
    written = (*draft.written, *filter(None, lengths))[-STYLE_SAMPLE:]
    old, new = draft.style, style_of(written)
    bars_in_feet = names_feet(written[-1]) if of_stock else old.bars_in_feet
    fractions, comma = old.fractions or new.fractions, old.comma or new.comma
    style = replace(new, fractions=fractions, comma=comma, bars_in_feet=bars_in_feet)
    return replace(draft, written=written, style=style)


def extended(draft: OrderDraft, pieces: Sequence[Piece], unit: str | None, style: Style) -> OrderDraft:
    """The draft with more pieces, which were read in `unit` and written in `style`."""
    lengths = map(OrderDraft(unit=unit, style=style).write, (piece.length for piece in pieces[:STYLE_SAMPLE]))
    return typed(replace(draft, pieces=(*draft.pieces, *pieces), unit=unit), lengths)


def converted(draft: OrderDraft, unit: str) -> OrderDraft:
    """The same real lengths in another unit."""
    assert draft.unit
    factor = MILLIMETRES[draft.unit] / MILLIMETRES[unit]
    # A bar without a cost costs its length, so beside priced bars that cost must not move.
    priced = any(stock.cost for stock in draft.stock)
    return replace(
        draft,
        unit=unit,
        pieces=tuple(replace(piece, length=piece.length * factor) for piece in draft.pieces),
        stock=tuple(
            replace(s, length=s.length * factor, cost=s.price if priced else s.cost) for s in draft.stock
        ),
        materials=tuple(replace(row, **_scaled(row, factor)) for row in draft.materials),
        setup_cost=draft.setup_cost if priced else draft.setup_cost * factor,
        **_scaled(draft, factor),
    )


def _scaled(settings: OrderDraft | MaterialSettings, factor: Fraction) -> dict[str, Any]:
    return {
        key: tuple(end * factor for end in value) if isinstance(value, tuple) else value * factor
        for key in LENGTH_SETTINGS
        if (value := getattr(settings, key)) is not None
    }
