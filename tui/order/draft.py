"""An order as it is being typed. Unlike an Instance, it may still lack its pieces or its stock."""

from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any, Literal

from cutstock.model.instance import Instance
from cutstock.model.lengths import Style, format_length
from cutstock.model.rows import Piece, Stock

Table = Literal["pieces", "stock"]

BARS_ONLY = ("stock", "max_pieces", "min_offcut", "goal")


@dataclass(frozen=True)
class Draft:
    """It holds the columns and the stock at once, so that a change of kind and back loses nothing."""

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

    @classmethod
    def of(cls, instance: Instance) -> "Draft":
        values = {f.name: getattr(instance, f.name) for f in fields(cls)}
        values["columns"] = instance.columns or cls.columns
        return cls(**values)

    @property
    def lacks(self) -> Table | None:
        """What must be added before it can be solved."""
        if not any(piece.quantity for piece in self.pieces):
            return "pieces"
        return "stock" if self.kind == "bars" and not self.stock else None

    def build(self) -> Instance | None:
        """The instance, or None while something is lacking. What is there is checked either way."""
        unused = ("kind", *(BARS_ONLY if self.kind == "fabric" else ("columns",)))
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
        return format_length(length, self.unit, self.style, False)
