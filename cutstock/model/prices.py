"""The weight of stock, and prices that are given for a length or for a weight of it."""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from cutstock.model.errors import InputError
from cutstock.model.lengths import Measure, Style, exact, write_length
from cutstock.model.lengths_grammar import UNIT_WORDS, fold

# A price that is worked out is rounded to this many decimals, so that costs keep a common step.
PRICE_PLACES = 6

_POUND = Fraction("0.45359237")
_KILOGRAMS = {"g": Fraction(1, 1000), "kg": Fraction(1), "t": Fraction(1000), "lb": _POUND}
_KILOGRAMS |= {"cwt": 100 * _POUND, "short ton": 2000 * _POUND}
_MASS_SPELLINGS = {
    "g": "g gram grams",
    "kg": "kg kgs kilo kilos kilogram kilograms",
    "t": "t mt tonne tonnes tonelada tonnellata",
    "lb": "lb lbs pound pounds",
    "cwt": "cwt hundredweight",
    "ton": "ton tons",  # This is a short ton beside a weight in pounds, and otherwise a tonne.
}
MASS_WORDS = {word: unit for unit, words in _MASS_SPELLINGS.items() for word in words.split()}
# Suppliers also sell by the linear foot and by the running metre.
LENGTH_WORDS = UNIT_WORDS | {"lf": "ft", "lm": "m", "ml": "m", "lfm": "m"}

# This matches "4.50/m", "2 per foot", "72/100 kg" and "0.888 kg/m".
_RATE = re.compile(r"(?P<amount>.*?)\s*(?:/|\bper )\s*(?P<count>[1-9]\d{0,3})?\s*(?P<unit>[^\W\d]+)\.?\s*")
_MASS = re.compile(r"(?P<number>.*?\d)\s*(?P<unit>[^\W\d]+)\.?")
_LONGEST_RATE = 200  # characters; matching a much longer text would be slow


class Rate(NamedTuple):
    """An `amount` for a `number` of some `unit`. The amount and the unit are as they were written."""

    amount: str
    number: int
    unit: str


def rate_in(value: object) -> Rate | None:
    """Return the parts of a text such as "4.50/m", or None if the value is no such text."""
    if not isinstance(value, str) or len(value) > _LONGEST_RATE:
        return None
    found = _RATE.fullmatch(value)
    if not found:
        return None
    return Rate(found["amount"], int(found["count"] or 1), fold(found["unit"]))


@dataclass(frozen=True, slots=True)
class Weight:
    """What one `length_unit` of a stock weighs, in `mass_unit`. It is stored as text: "0.888 kg/m"."""

    amount: Fraction
    mass_unit: str
    length_unit: str

    @classmethod
    def read(cls, value: object) -> "Weight":
        """Read a text such as "0.888 kg/m". Raises InputError."""
        if isinstance(value, Weight):
            return value
        remedy = 'Write it like "0.888 kg/m" or "2.1 lb/ft".'
        rate = rate_in(value)
        mass = _MASS.fullmatch(rate.amount.strip()) if rate else None
        mass_unit = MASS_WORDS.get(fold(mass["unit"]), "") if mass else ""
        if not rate or not mass or mass_unit not in _KILOGRAMS or rate.unit not in LENGTH_WORDS:
            raise InputError(f"{str(value)[:40]!r} is not a weight per length", remedy)
        amount = exact(mass["number"])
        if amount <= 0:
            raise InputError(f"the weight {value} is not above zero", remedy)
        return cls(amount / rate.number, mass_unit, LENGTH_WORDS[rate.unit])

    def __str__(self) -> str:
        return f"{write_length(self.amount, None, Style())} {self.mass_unit}/{self.length_unit}"

    @property
    def is_in_pounds(self) -> bool:
        return self.mass_unit in ("lb", "cwt")

    def of(self, length: Measure, mass_unit: str) -> Fraction:
        """Return what this length of the stock weighs, in `mass_unit`."""
        if mass_unit == "ton":
            mass_unit = "short ton" if self.is_in_pounds else "t"
        kilograms = self.amount * _KILOGRAMS[self.mass_unit] * length.to(self.length_unit)
        return kilograms / _KILOGRAMS[mass_unit]


def price_of_bar(value: object, length: Measure, weight: Weight | None) -> Fraction:
    """Read the price of a bar. It may be per length, as "4.50/m" is, or per weight, as "750/t" is."""
    rate = rate_in(value)
    if rate is None:
        return exact(value)
    if rate.unit not in MASS_WORDS and rate.unit not in LENGTH_WORDS:
        cause = f"the price is per {rate.unit!r}, which is neither a length nor a weight"
        raise InputError(cause, "Write it like 4.50/m, 2/ft or 750/t, or give the price of a bar.")
    if length.unit is None:
        cause = f"a price is given per {rate.unit}, but the order has no unit"
        raise InputError(cause, "Set the unit, or give the price of a bar.")
    if rate.unit in LENGTH_WORDS:
        units_in_bar = length.to(LENGTH_WORDS[rate.unit])
    elif weight:
        units_in_bar = weight.of(length, MASS_WORDS[rate.unit])
    else:
        cause = f"the price is per {rate.unit}, but the stock has no weight"
        raise InputError(cause, "Give its weight per length, such as 0.888 kg/m, or the price of a bar.")
    return round(exact(rate.amount) * units_in_bar / rate.number, PRICE_PLACES)
