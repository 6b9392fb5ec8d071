"""The rows of an order, and the reading of raw values into checked ones."""

import dataclasses
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from numbers import Integral
from typing import Any

from cutstock.model import limits
from cutstock.model.errors import Field, InputError, suggest
from cutstock.model.lengths import MILLIMETRES, Measure, exact, parse_length
from cutstock.model.lengths_grammar import UNIT_WORDS, fold
from cutstock.model.saw import Angle, Angles
from cutstock.model.settings import SETTINGS

STOCK_TEXTS = ("id", "shelf", "job", "date", "rack")
PRICE_PLACES = 6  # a price that is worked out is rounded here, so that costs keep a common step
PER_LENGTH = re.compile(r"(.*?)\s*(?:/|\bper )\s*([^\W\d]+)\.?\s*")


@dataclass(frozen=True, slots=True)
class Piece:
    """`quantity` equal pieces to cut, or up to `max_quantity`. Square ones have no `angles`."""

    length: Fraction
    quantity: int = 1
    label: str | None = None
    material: str | None = None
    customer: str | None = None
    angles: Angles | None = None
    max_quantity: int | None = None


@dataclass(frozen=True, slots=True)
class MaterialSettings:
    """A row of `materials`: the settings in which one material's saw differs from the job's."""

    name: str
    kerf: Fraction | None = None
    trim: tuple[Fraction, Fraction] | None = None
    clamp: Fraction | None = None
    mitre_width: Fraction | None = None
    min_offcut: Fraction | None = None
    max_pieces: int | None = None


@dataclass(frozen=True, slots=True)
class Stock:
    """Bars of one length. Without a `quantity` they are unlimited.

    Bars that are `owned` are on hand, and so are never bought. `id`, `job` and `date` say which offcut this
    is, and what left it. `rack` names the file that lists the row.
    """

    length: Fraction
    quantity: int | None = None
    cost: Fraction | None = None
    material: str | None = None
    offcut: bool = False
    owned: bool = False
    id: str | None = None
    shelf: str | None = None
    job: str | None = None
    date: str | None = None
    rack: str | None = None
    # This is set only while a plan is kept. It is the angle of the cut that left this remnant.
    face: Angle | None = None
    # An Instance sets this to what it charges for an owned bar that has no cost.
    worth: Fraction | None = dataclasses.field(default=None, compare=False, repr=False)

    @property
    def price(self) -> Fraction:
        """The cost of one bar, with its default."""
        if self.cost is not None:
            return self.cost
        if self.offcut:
            return Fraction(0)
        return self.worth or self.length


Row = Piece | Stock | MaterialSettings

# The keys that a file may give in a row of each of an order's lists.
KEYS = {
    "pieces": tuple(field.name for field in dataclasses.fields(Piece)),
    "stock": ("length", "quantity", "cost", "material", "offcut", "owned", *STOCK_TEXTS),
    "materials": tuple(field.name for field in dataclasses.fields(MaterialSettings)),
}
SAW_SETTINGS = tuple(key for key in KEYS["materials"] if key != "name")
_LIST_OF = {Piece: "pieces", Stock: "stock", MaterialSettings: "materials"}


def given_values(row: Row) -> dict[str, Any]:
    """The keys and values that a file gives for this row. What a reader would assume is left out."""
    values = {}
    for key in KEYS[_LIST_OF[type(row)]]:
        value = getattr(row, key)
        if value is not None:
            values[key] = value
    if isinstance(row, Stock):
        if not row.offcut:
            del values["offcut"]
        if row.owned == row.offcut:
            del values["owned"]
    return values


class ValueReader:
    """Checks raw values, and names the field of one that is wrong."""

    def __init__(self, unit: str | None) -> None:
        self.unit = unit
        self.length_texts: list[str] = []

    def pieces(self, rows: object) -> tuple[Piece, ...]:
        return tuple(self._piece(row, *values) for row, values in _rows(rows, "pieces", Piece))

    def _piece(self, row: int, *values: object) -> Piece:
        length, quantity, label, material, customer, angles, most = values
        piece = Piece(
            self.length(length, ("pieces", row, "length")),
            self.count(1 if quantity is None else quantity, ("pieces", row, "quantity"), 0, limits.PIECES),
            self.text(label, ("pieces", row, "label")),
            self.text(material, ("pieces", row, "material")),
            self.text(customer, ("pieces", row, "customer")),
        )
        if angles is not None:
            piece = replace(piece, angles=self.angles(angles, ("pieces", row, "angles")))
        if most is not None:
            most = self.count(most, field := ("pieces", row, "max_quantity"), 0, limits.PIECES)
            if most < piece.quantity:
                cause = f"at most {most:,} may be cut, but {piece.quantity:,} are ordered"
                raise InputError(cause, "Raise the maximum, or lower the quantity.", field=field)
            piece = replace(piece, max_quantity=most)
        return piece

    @staticmethod
    def angles(value: object, field: Field) -> Angles | None:
        """None where both ends are square."""
        if not isinstance(value, list | tuple) or len(value) != 2:
            remedy = "Give one for each end, like [45, 0]."
            raise InputError("the angles are not a list of two", remedy, field=field)
        try:
            first, last = (exact(a.rstrip("° ") if isinstance(a, str) else a) for a in value)
        except InputError as error:
            raise InputError(error.cause, "Give degrees, like 45 or 22.5.", field=field) from None
        if abs(steepest := max(first, last, key=abs)) > limits.DEGREES:
            cause = f"the angle {float(steepest):g} is past the limit of {limits.DEGREES} degrees"
            raise InputError(cause, "Give degrees off square: a square end is 0, not 90.", field=field)
        return (first, last) if first or last else None

    def materials(self, rows: object) -> tuple[MaterialSettings, ...]:
        found: dict[str, MaterialSettings] = {}
        for row, (given, *values) in _rows(rows, "materials", MaterialSettings):
            if not (name := self.text(given, field := ("materials", row, "name"))) or name in found:
                cause = f"the material {name!r} is listed twice" if name else "the row has no name"
                raise InputError(cause, "Give each material one row.", field=field)
            own = {k: v for k, v in zip(SAW_SETTINGS, values, strict=True) if v is not None}
            read = {key: self.setting(key, value, ("materials", row)) for key, value in own.items()}
            found[name] = MaterialSettings(name, **read)
        return tuple(found.values())

    def stock(self, rows: object) -> tuple[Stock, ...]:
        stock = [self._stock(("stock", row), *values) for row, values in _rows(rows, "stock", Stock)]
        for row, given in enumerate(rows if isinstance(rows, list | tuple) else ()):
            if isinstance(given, Stock) and given.face is not None:
                stock[row] = replace(stock[row], face=given.face)
        return tuple(stock)

    def _stock(self, at: Field, *values: object) -> Stock:
        size, quantity, cost, material, offcut, owned, *texts = values
        for key, value in (("offcut", offcut), ("owned", owned)):
            if not isinstance(value, bool | None):
                raise InputError(
                    f"{value!r} is neither true nor false", "Write true or false.", field=(*at, key)
                )
        if quantity is None and offcut:
            quantity = 1
        stock = Stock(
            length := self.length(size, (*at, "length")),
            None if quantity is None else self.count(quantity, (*at, "quantity"), 0),
            None if cost is None else self.cost(cost, length, (*at, "cost")),
            self.text(material, (*at, "material")),
            bool(offcut),
        )
        given: dict[str, Any] = {"owned": stock.offcut if owned is None else owned}
        for key, text in zip(STOCK_TEXTS, texts, strict=True):
            if text is not None:
                given[key] = self.text(str(text) if isinstance(text, date) else text, (*at, key))
        return replace(stock, **given)

    def length(self, value: object, field: Field, may_be_zero: bool = False) -> Fraction:
        if isinstance(value, str):
            self.length_texts.append(value)
        try:
            length = value if type(value) is Fraction else parse_length(value, self.unit)
        except InputError as error:
            raise error.at(field=field) from None
        if length.numerator < (0 if may_be_zero else 1):
            remedy = "Give zero or more." if may_be_zero else "Give a length above zero."
            raise InputError(f"the length {value} is too small", remedy, field=field)
        return length

    def setting(self, key: str, value: object, within: Field = ()) -> Any:
        """The value of one of SETTINGS. None is its default."""
        setting, field = SETTINGS[key], (*within, key)
        match None if value is None else setting.kind:
            case "text":
                return self.text(value, field) or ""
            case "choice":
                return self.choice(value, setting.choices, field)
            case "count":
                return self.count(value, field, 1, setting.most)
            case "number":
                return self.number(value, field, setting.most or 0)
            case "length":
                return self.length(value, field, may_be_zero=True)
            case "ends":
                ends = value if isinstance(value, list | tuple) else (value, value)
                if len(ends) != 2:
                    remedy = "Give one length for both ends, or two: [start, end]."
                    raise InputError(f"{key} has {len(ends)} values", remedy, field=field)
                return tuple(self.length(end, field, may_be_zero=True) for end in ends)
        return setting.default

    def cost(self, value: object, length: Fraction, field: Field) -> Fraction:
        """The price of a bar of this length, which may be given for a unit of length: "4.50/m"."""
        try:
            if isinstance(value, str) and len(value) < 200 and (rate := PER_LENGTH.fullmatch(value)):
                per = self.choice(UNIT_WORDS.get(fold(rate[2]), rate[2]), MILLIMETRES, ("unit",))
                if self.unit is None:
                    cause = f"a price is given per {per}, but the order has no unit"
                    raise InputError(cause, "Set the unit, or give the price of a bar.")
                cost = round(exact(rate[1]) * Measure(length, self.unit).to(per), PRICE_PLACES)
            else:
                cost = exact(value)
        except InputError as error:
            raise error.at(field=field) from None
        if cost < 0:
            raise InputError(f"the cost {value} is negative", "Give zero or more.", field=field)
        return cost

    @staticmethod
    def number(value: object, field: Field, most: int) -> Fraction:
        try:
            number = exact(value.rstrip("% ") if isinstance(value, str) and "overrun" in field else value)
        except InputError as error:
            raise error.at(field=field) from None
        if not 0 <= number <= most:
            raise InputError(f"it can't be {float(number):g}", f"Give from 0 to {most:,}.", field=field)
        return number

    @staticmethod
    def count(value: object, field: Field, least: int, most: int | None = None) -> int:
        if type(value) is not int:
            whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
            if isinstance(value, bool) or not whole:
                raise InputError(f"{value!r} is not a whole number", "Write it like 4.", field=field)
            value = int(value)  # type: ignore[call-overload]
        assert isinstance(value, int)
        if value < least:
            raise InputError(f"{value} is too few", f"Give {least} or more.", field=field)
        if most is not None and value > most:
            raise InputError(f"{value:,} is past the limit of {most:,}", "Split the order.", field=field)
        return value

    @staticmethod
    def text(value: object, field: Field) -> str | None:
        if value is None or isinstance(value, str):
            return value or None
        if isinstance(value, int) and not isinstance(value, bool):
            return str(value)
        raise InputError(f"{value!r} is not text", "Put it in quotes.", field=field)

    @staticmethod
    def choice(value: object, known: Collection[str], field: Field) -> str:
        if not isinstance(value, str) or value not in known:
            raise InputError(f"{value!r} is not a known {field[-1]}", suggest(str(value), known), field=field)
        return value


def _rows(rows: object, key: str, kind: type[Row]) -> Iterator[tuple[int, tuple[object, ...]]]:
    """Each row's raw values, in the order of its KEYS."""
    names = KEYS[key]
    like = 'name = "Alu 50x25", kerf = 4.5' if key == "materials" else "length = 1200, quantity = 4"
    example = f"Write each row like {{ {like} }}."
    if isinstance(rows, str | Mapping) or not isinstance(rows, Iterable):
        raise InputError(f"`{key}` is not a list of rows", example, field=(key,))
    for number, row in enumerate(rows):
        if number == limits.ROWS:
            cause = f"`{key}` is past the limit of {limits.ROWS:,} rows"
            raise InputError(cause, "Merge equal rows, or split the order.", field=(key,))
        if isinstance(row, kind):
            yield number, tuple(getattr(row, name) for name in names)
            continue
        if not isinstance(row, Mapping):
            raise InputError(f"{row!r} is not a row", example, field=(key, number))
        for name in row:
            if name not in names:
                remedy = suggest(str(name), names)
                raise InputError(f"unknown key {name!r}", remedy, field=(key, number, str(name)))
        if names[0] not in row:
            raise InputError(f"the row has no {names[0]}", example, field=(key, number))
        yield number, tuple(row.get(name) for name in names)
