"""An order as it is being typed, and its edits. Each edit gives a new draft, which the document checks."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from cutstock.model.errors import InputError
from cutstock.model.instance import Instance, NoPiecesError
from cutstock.model.lengths import MILLIMETRES, Style, format_length, parse_length, style_of, write_length
from cutstock.model.lengths_grammar import fold
from cutstock.model.rows import MaterialSettings, Piece, Skipped, Stock
from cutstock.model.settings import BARS_ONLY, LENGTH_SETTINGS, SETTINGS, Settings

Table = Literal["pieces", "stock"]

STYLE_SAMPLE = 50  # the number of typed lengths from which the style is taken
_FIRST_COLUMNS = 8  # the width that an order gets when it is first made a fabric


@dataclass(frozen=True)
class OrderDraft(Settings):
    """An order that is being edited. Unlike an Instance, it is unchecked and may have no pieces yet.

    It holds the columns and the stock at once, so that a change of kind and back loses nothing.
    Its pieces have their finished lengths.
    `written` has the latest lengths as they were typed, from which its style follows.
    """

    pieces: tuple[Piece, ...] = ()
    stock: tuple[Stock, ...] = ()
    materials: tuple[MaterialSettings, ...] = ()
    skipped: tuple[Skipped, ...] = ()
    kind: str = "bars"
    columns: int = _FIRST_COLUMNS
    style: Style = field(default=Style(), compare=False)
    written: tuple[str, ...] = field(default=(), compare=False)

    @classmethod
    def of(cls, instance: Instance) -> "OrderDraft":
        sample = instance.finished_pieces[:STYLE_SAMPLE]
        written = [write_length(piece.length, instance.unit, instance.style) for piece in sample]
        if instance.style.bars_in_feet:
            written += [instance.show_bar(stock.length) for stock in instance.stock[:STYLE_SAMPLE]]
        return cls(
            pieces=instance.finished_pieces,
            stock=instance.stock,
            materials=instance.saws,
            skipped=instance.skipped,
            kind=instance.kind,
            style=instance.style,
            written=tuple(written),
            **instance.settings,
        )

    @property
    def lacks(self) -> Table | None:
        """The table that needs a row before the order can be solved, if there is one."""
        if not any(piece.quantity for piece in self.pieces):
            return "pieces"
        if self.kind == "bars" and not self.stock:
            return "stock"
        return None

    def checked(self) -> Instance | None:
        """Return the order, which may lack stock, or None if it has no pieces. Raises InputError."""
        unused = BARS_ONLY if self.kind == "fabric" else ("columns",)
        keys = [key for key in ("pieces", "stock", "materials", "skipped", *SETTINGS) if key not in unused]
        try:
            return Instance(**{key: getattr(self, key) for key in keys}, style=self.style)
        except NoPiecesError:
            return None

    def build(self) -> Instance | None:
        """Return the order if it is ready to be solved. What it has is checked either way."""
        instance = self.checked()
        return None if self.lacks else instance

    def rows(self, table: Table) -> tuple[Piece, ...] | tuple[Stock, ...]:
        return self.pieces if table == "pieces" else self.stock

    def show(self, length: Fraction) -> str:
        """Return a length as text to be read, which may be rounded."""
        return format_length(length, self.unit, self._style_of(length))

    def show_bar(self, length: Fraction) -> str:
        """Return a length of stock. Boards that are cut in inches are still bought in feet."""
        if self.style.bars_in_feet and self.unit == "in" and length % 12 == 0:
            return f"{length // 12}'"
        return self.show(length)

    def write(self, length: Fraction) -> str:
        """Return a length as text to be edited, which gives this very length back."""
        text = write_length(length, self.unit, self._style_of(length))
        return text.replace("' 0\"", "'")

    def _style_of(self, length: Fraction) -> Style:
        if not self._typed_styles:  # Most orders have none, and a fraction is slow to look up.
            return self.style
        return self._typed_styles.get(length, self.style)

    @cached_property
    def _typed_styles(self) -> dict[Fraction, Style]:
        """The style of each length in inches that was typed, so that 8' and 92 5/8" both stay as they are."""
        if self.unit != "in":
            return {}
        styles = {}
        for text in self.written:
            with suppress(InputError):
                styles[parse_length(text, "in")] = replace(self.style, feet=names_feet(text))
        return styles


def names_feet(text: str) -> bool:
    return bool(re.search(r"\d ?(?:'|ft|feet|foot)", fold(text)))


def spliced(
    draft: OrderDraft, table: Table, start: int, stop: int, rows: Iterable[Piece | Stock]
) -> OrderDraft:
    """Return the draft with `rows` in place of those from `start` up to `stop`."""
    old = draft.rows(table)
    change: dict[str, Any] = {table: (*old[:start], *rows, *old[stop:])}
    return replace(draft, **change)


def with_typed_lengths(draft: OrderDraft, lengths: Iterable[str], of_stock: bool = False) -> OrderDraft:
    """Return the draft with a style that follows these lengths, which its author has just typed."""
    texts = [*draft.written, *filter(None, lengths)]
    written = tuple(texts[-STYLE_SAMPLE:])
    old = draft.style
    new = style_of(written)
    style = replace(
        new,
        fractions=old.fractions or new.fractions,
        comma=old.comma or new.comma,
        bars_in_feet=old.bars_in_feet or (of_stock and names_feet(written[-1])),
    )
    return replace(draft, written=written, style=style)


def with_pieces(draft: OrderDraft, pieces: Sequence[Piece], unit: str | None, style: Style) -> OrderDraft:
    """Return the draft with more pieces, which were read in `unit` and written in `style`."""
    source = OrderDraft(unit=unit, style=style)
    lengths = [source.write(piece.length) for piece in pieces[:STYLE_SAMPLE]]
    longer = replace(draft, pieces=(*draft.pieces, *pieces), unit=unit)
    return with_typed_lengths(longer, lengths)


def in_unit(draft: OrderDraft, unit: str) -> OrderDraft:
    """Return the draft with the same real lengths in another unit."""
    assert draft.unit
    factor = MILLIMETRES[draft.unit] / MILLIMETRES[unit]
    setup_cost = draft.setup_cost
    if not any(row.cost for row in draft.stock):
        setup_cost *= factor  # All costs are lengths.
    return replace(
        draft,
        unit=unit,
        pieces=tuple(_scaled_piece(piece, factor) for piece in draft.pieces),
        stock=tuple(replace(row, length=row.length * factor) for row in draft.stock),
        materials=tuple(replace(row, **_scaled_settings(row, factor)) for row in draft.materials),
        setup_cost=setup_cost,
        **_scaled_settings(draft, factor),
    )


def _scaled_piece(piece: Piece, factor: Fraction) -> Piece:
    allowance = None if piece.allowance is None else piece.allowance * factor
    return replace(piece, length=piece.length * factor, allowance=allowance)


def _scaled_settings(settings: Settings | MaterialSettings, factor: Fraction) -> dict[str, Any]:
    scaled: dict[str, Any] = {}
    for key in LENGTH_SETTINGS:
        value = getattr(settings, key, None)  # A material has only some of the settings.
        if value is None:
            continue
        if SETTINGS[key].kind == "ends":
            scaled[key] = tuple(end * factor for end in value)
        else:
            scaled[key] = value * factor
    return scaled
