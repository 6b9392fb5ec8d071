"""An order: the pieces wanted, and the fabric or the stock to cut them from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Any, Literal

from cutstock.model import limits
from cutstock.model.errors import Field, InputError
from cutstock.model.lengths import Style, format_length, plain_number, style_of
from cutstock.model.rows import (
    PRICE_PLACES,
    SAW_SETTINGS,
    MaterialSettings,
    Piece,
    Row,
    Stock,
    ValueReader,
    given_values,
)
from cutstock.model.saw import Angle, Saw, overlap, show_angles, slanted_kerf
from cutstock.model.settings import BARS_ONLY, LENGTH_SETTINGS, SETTINGS


@dataclass(frozen=True, init=False)
class Instance:
    """A checked, immutable order. It takes the keys and values of the TOML format.

    Lengths are held as fractions of `unit`. `grid` is the number of steps in one unit: every length is a
    whole number of steps. The rows given as `materials` are held as `saws`, and `saw` applies them.
    """

    pieces: tuple[Piece, ...]
    columns: int | None
    stock: tuple[Stock, ...]
    name: str
    unit: str | None
    kerf: Fraction
    trim: tuple[Fraction, Fraction]
    clamp: Fraction
    mitre_width: Fraction | None
    max_pieces: int | None
    min_offcut: Fraction | None
    overrun: Fraction
    setup_cost: Fraction
    goal: str
    saws: tuple[MaterialSettings, ...] = field(init=False)
    style: Style = field(compare=False, repr=False)
    grid: int = field(init=False, compare=False, repr=False)

    def __init__(
        self,
        pieces: Iterable[Piece | Mapping[str, object]],
        *,
        stock: Iterable[Stock | Mapping[str, object]] | None = None,
        materials: Iterable[MaterialSettings | Mapping[str, object]] | None = None,
        style: Style | None = None,
        **settings: object,
    ) -> None:
        for key in settings.keys() - SETTINGS.keys():
            raise TypeError(f"Instance() got an unexpected keyword argument {key!r}")
        read = ValueReader(ValueReader(None).setting("unit", settings.get("unit")))
        values: dict[str, Any] = {
            "pieces": read.pieces(pieces),
            "stock": read.stock(() if stock is None else stock),
        }
        values["saws"] = read.materials(() if materials is None else materials)
        values |= {key: read.setting(key, settings.get(key)) for key in SETTINGS}
        self.__dict__.update(values, style=style or style_of(read.length_texts))
        self.__dict__["stock"] = _valued(self.stock, self.materials)
        self._check_kind()
        self._check_size()
        self.__dict__["grid"] = self._find_grid()
        self._check_mitres()

    @property
    def kind(self) -> Literal["fabric", "bars"]:
        return "bars" if self.columns is None else "fabric"

    @cached_property
    def piece_count(self) -> int:
        return sum(piece.quantity for piece in self.pieces)

    @property
    def materials(self) -> tuple[str | None, ...]:
        """The materials ordered, in order of first appearance."""
        return tuple(dict.fromkeys(piece.material for piece in self.pieces if piece.quantity))

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that differ from their defaults."""
        return {key: value for key in SETTINGS if (value := getattr(self, key)) != SETTINGS[key].default}

    @cached_property
    def has_mitres(self) -> bool:
        return any(piece.angles for piece in self.pieces)

    @cached_property
    def has_ranges(self) -> bool:
        """Whether more may be cut than is ordered."""
        return any(self.most(piece) > piece.quantity for piece in self.pieces)

    @cached_property
    def cost_grid(self) -> int:
        """The number of steps in one unit of the objective."""
        costs = (self.setup_cost, *(row.price for row in self.stock))
        return lcm(*(cost.denominator for cost in costs)) if self.stock else self.grid

    def most(self, piece: Piece) -> int:
        """How many of one of the rows may be cut."""
        if piece.max_quantity is not None:
            return piece.max_quantity
        return int(piece.quantity * (100 + self.overrun) // 100) if self.overrun else piece.quantity

    def saw(self, material: str | None) -> Saw:
        """The job's settings, with this material's own in their place."""
        return self._saws.get(material) or self._saws[None]

    @cached_property
    def _saws(self) -> dict[str | None, Saw]:
        job = {key: getattr(self, key) for key in SAW_SETTINGS}
        own = {row.name: {k: v for k in job if (v := getattr(row, k)) is not None} for row in self.saws}
        return {
            name: Saw(**job | settings, unit=self.unit, grid=self.grid)
            for name, settings in ((None, {}), *own.items())
        }

    def replace(self, **changes: Any) -> "Instance":
        """A checked copy with some values changed. A new `unit` converts nothing."""
        values = {f.name: getattr(self, f.name) for f in fields(self) if f.init}
        values["materials"] = self.saws
        return Instance(**values | changes)

    def to_dict(self) -> dict[str, Any]:
        """The keys and values of the TOML format, with each cost as it is charged."""
        return self._supply_to_dict() | {"pieces": plain_value(self.pieces)}

    def _supply_to_dict(self) -> dict[str, Any]:
        stock = [replace(row, cost=row.price) if row.worth else row for row in self.stock]
        values = self.settings | {"materials": list(self.saws), "stock": stock}
        return {key: plain_value(value) for key, value in values.items() if value != []}

    def steps(self, length: Fraction) -> int:
        """One of this instance's lengths as a whole number of steps."""
        numerator, denominator = length.as_integer_ratio()
        return numerator * (self.grid // denominator)

    def show(self, length: Fraction, with_unit: bool = False) -> str:
        """A length as this instance's author writes them."""
        return format_length(length, self.unit, self.style, with_unit)

    def show_bar(self, length: Fraction) -> str:
        """A length of stock with its unit. Boards that are cut in inches are still bought in feet."""
        if self.style.bars_in_feet and self.unit == "in" and length % 12 == 0:
            return f"{length // 12}'"
        return self.show(length, True)

    @property
    def keeps_offcuts(self) -> bool:
        """Whether the job or one of its materials has a `min_offcut`."""
        return any(self.saw(material).min_offcut is not None for material in self.materials)

    def keeps(self, remnant: Fraction, material: str | None = None) -> bool:
        """Whether a remnant goes back on the rack."""
        least = self.saw(material).min_offcut
        return least is not None and remnant > 0 and remnant >= least

    def _check_kind(self) -> None:
        if self.columns is None and not self.stock:
            remedy = "Give the bars with `stock` (--stock 6000), or a fabric with `columns` (--columns 8)."
            raise InputError("there is nothing to cut from", remedy, field=("stock",))
        if self.columns is None:
            self._check_shared_stock()
            return
        if self.stock:
            raise InputError("both `columns` and `stock` are given", "Keep one of them.", field=("columns",))
        refused: list[Field] = [(key,) for key in self.settings if key in BARS_ONLY]
        refused += [("materials",)] * bool(self.saws)
        for row, piece in enumerate(self.pieces):
            if piece.angles is not None:
                refused.append(("pieces", row, "angles"))
            if piece.max_quantity is not None:
                refused.append(("pieces", row, "max_quantity"))
        for at in refused:
            raise InputError(f"a fabric takes no {at[-1]}", "Remove it, or cut from stock.", field=at)
        if len(materials := self.materials) > 1:
            row = next(row for row, piece in enumerate(self.pieces) if piece.material == materials[1])
            cause = f"a fabric is one material, but both {materials[0]!r} and {materials[1]!r} are ordered"
            raise InputError(cause, "Make one order for each material.", field=("pieces", row, "material"))

    def _check_shared_stock(self) -> None:
        shared = [row for row, s in enumerate(self.stock) if s.material is None and s.quantity]
        if shared and len(self.materials) > 1:
            cause = f"the stock of {self.show(self.stock[shared[0]].length)} is limited but has no material"
            remedy = "Several materials are ordered, so make it unlimited, or name its material in a file."
            raise InputError(cause, remedy, field=("stock", shared[0], "material"))

    def _check_mitres(self) -> None:
        for row, piece in enumerate(self.pieces):
            if piece.angles and (saw := self.saw(piece.material)).mitre_width:
                first, last = map(saw.overlap_at, piece.angles)
                # Two mitres that lean the same way lie side by side.
                least = (
                    first + 1 if piece.angles[0] == -piece.angles[1] else first + last + (not first * last)
                )
                if self.steps(piece.length) < least:
                    cause = (
                        f"a piece of {self.show(piece.length, True)} is too short for mitres of "
                        f"{show_angles(piece)} across a width of {self.show(saw.mitre_width, True)}"
                    )
                    remedy = "Measure it from tip to tip, and check the angles and the mitre_width."
                    raise InputError(cause, remedy, field=("pieces", row, "angles"))

    def _check_size(self) -> None:
        if not (count := self.piece_count):
            raise InputError("no pieces are ordered", "Add at least one.", field=("pieces",))
        if count > limits.PIECES:
            cause = f"{count:,} pieces are past the limit of {limits.PIECES:,}"
            raise InputError(cause, "Split the order.", field=("pieces",))
        if self.has_ranges and (most := sum(map(self.most, self.pieces))) > limits.PIECES:
            cause = f"up to {most:,} pieces may be cut, which is past the limit of {limits.PIECES:,}"
            raise InputError(cause, "Lower the maximums, or split the order.", field=("pieces",))
        costs: list[tuple[Fraction | None, Field]] = [(self.setup_cost or None, ("setup_cost",))]
        costs += [(stock.cost, ("stock", row, "cost")) for row, stock in enumerate(self.stock)]
        prices = [self.setup_cost, *(stock.price for stock in self.stock)]
        if any(cost is not None for cost, _ in costs):
            _common_grid(prices, [place for _, place in costs], limits.COST_STEPS, "cost")

    def _find_grid(self) -> int:
        lengths = [piece.length for piece in self.pieces] + [stock.length for stock in self.stock]
        places: list[Field] = [("pieces", row, "length") for row in range(len(self.pieces))]
        places += [("stock", row, "length") for row in range(len(self.stock))]
        settings: dict[Field, Any] = {(key,): value for key, value in self.settings.items()}
        for row, own in enumerate(self.saws):
            settings |= {("materials", row, key): value for key, value in given_values(own).items() if value}
        for at, value in settings.items():
            if at[-1] in LENGTH_SETTINGS:
                lengths += (ends := value if isinstance(value, tuple) else (value,))
                places += [at] * len(ends)
        for half, at in self._mitre_halves().items():
            lengths.append(half)
            places.append(at)
        return _common_grid(lengths, places, limits.LENGTH_STEPS, "length")

    def _mitre_halves(self) -> dict[Fraction, Field]:
        """Half of each kerf and overlap that mitres bring. A piece's mean length and its size need them."""
        places: dict[tuple[str | None, Angle], Field] = {}
        for row, piece in enumerate(self.pieces):
            for angle in (0, *piece.angles) if piece.angles else ():
                places.setdefault((piece.material, angle), ("pieces", row, "angles"))
        for row, stock in enumerate(self.stock):
            if stock.face:
                places |= {(stock.material, angle): ("stock", row) for angle in (0, stock.face)}
        saws, halves = {row.name: row for row in self.saws}, {}
        for (material, angle), at in places.items():
            own = saws.get(material or "", MaterialSettings(""))
            kerf = self.kerf if own.kerf is None else own.kerf
            width = self.mitre_width if own.mitre_width is None else own.mitre_width
            halves[slanted_kerf(kerf, angle, self.unit) / 2] = halves[
                overlap(width, angle, self.unit) / 2
            ] = at
        return halves


def _valued(stock: tuple[Stock, ...], materials: tuple[str | None, ...]) -> tuple[Stock, ...]:
    """The stock, with each owned bar that has no cost worth its material's lowest price per length."""
    if not (unpriced := {n for n, s in enumerate(stock) if s.cost is None and not s.offcut and s.owned}):
        return stock
    rates: dict[str | None, Fraction] = {}
    for row in stock:
        if row.cost and not row.offcut:
            rates[row.material] = min(rate := row.cost / row.length, rates.get(row.material, rate))
    worths = {}
    for number in unpriced:
        row = stock[number]
        if known := [rates[m] for m in (None, row.material or next(iter(materials), None)) if m in rates]:
            worths[number] = min(known) * row.length
    if lcm(*(worth.denominator for worth in worths.values())) > 10**PRICE_PLACES:
        # Down, so that an owned bar is never dearer than a bought one.
        worths = {n: Fraction(int(worth * 10**PRICE_PLACES), 10**PRICE_PLACES) for n, worth in worths.items()}
    return tuple(replace(row, worth=worths[n]) if n in worths else row for n, row in enumerate(stock))


def plain_value(value: Any) -> Any:
    """A value for JSON. A number that no float gives back exactly is text, such as "1/3"."""
    if type(value) in (str, int):
        return value
    if type(value) is Fraction:
        number = plain_number(value)
        is_exact = type(number) is int or Decimal(str(number)).as_integer_ratio() == value.as_integer_ratio()
        return number if is_exact else str(value)
    if isinstance(value, Row):
        return {key: plain_value(given) for key, given in given_values(value).items()}
    if isinstance(value, list | tuple):
        return [plain_value(part) for part in value]
    return value


def _common_grid(values: list[Fraction], places: Sequence[Field], limit: int, noun: str) -> int:
    """The least common denominator, refused where the largest value would take too many steps."""
    ratios = [value.as_integer_ratio() for value in values]
    largest = max(range(len(values)), key=lambda i: ratios[i][0] * 2**64 // ratios[i][1])
    if values[largest] > limit:
        cause = f"a {noun} is past the limit of {limit:,} steps"
        raise InputError(cause, "Use a larger unit.", field=places[largest])
    grid = 1
    for value, (_, denominator), place in zip(values, ratios, places, strict=True):
        if grid % denominator:
            grid = lcm(grid, denominator)
            if values[largest] * grid > limit:
                cause = (
                    f"{plain_number(value)} is so fine that the {noun} {plain_number(values[largest])} "
                    f"would be past the limit of {limit:,} steps"
                )
                raise InputError(cause, f"Round the {noun}s to fewer digits.", field=place)
    return grid
