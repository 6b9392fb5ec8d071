"""An order as it is being typed. Unlike an Instance, it may still lack its pieces or its stock."""

from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any, Literal

from cutstock.model.instance import Instance
from cutstock.model.lengths import Style, format_length, write_length
from cutstock.model.rows import Piece, Stock

Table = Literal["pieces", "stock"]

BARS_ONLY = ("stock", "max_pieces", "min_offcut", "goal")
STYLE_SAMPLE = 50


@dataclass(frozen=True)
class Draft:
    """It holds the columns and the stock at once, so that a change of kind and back loses nothing.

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
    max_pieces: int | None = None
    min_offcut: Fraction | None = None
    goal: str = "cost"
    style: Style = field(default=Style(), compare=False)
    written: tuple[str, ...] = field(default=(), compare=False)

    @classmethod
    def of(cls, instance: Instance) -> "Draft":
        values = {f.name: getattr(instance, f.name) for f in fields(cls) if f.name != "written"}
        values["columns"] = instance.columns or cls.columns
        lengths = (piece.length for piece in instance.pieces[:STYLE_SAMPLE])
        return cls(**values, written=tuple(write_length(n, instance.unit, instance.style) for n in lengths))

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
        return self._whole_feet(length) or format_length(length, self.unit, self.style)

    def write(self, length: Fraction) -> str:
        """The text that gives this very length back."""
        return self._whole_feet(length) or write_length(length, self.unit, self.style)

    def _whole_feet(self, length: Fraction) -> str | None:
        """A board typed as 8' stays so among pieces in inches."""
        text = self.unit == "in" and length.denominator == 1 and f"{length / 12}'"
        return text if text and text in self.written else None
