"""An instance's values, each as TOML writes it."""

import json
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, Protocol

from cutstock.formats.toml.reader import VERSION
from cutstock.model.instance import Instance
from cutstock.model.lengths import Style, write_length
from cutstock.model.rows import Row, Stock, given_values
from cutstock.model.settings import LENGTH_SETTINGS

# Keys, each with the TOML text of its value.
TomlValues = dict[str, str]

_EXACT_DIGITS = 15  # A float holds this many digits exactly.
_DECIMAL = re.compile(r"-?\d+(\.\d+)?")
_CONTROLS_THAT_JSON_ALLOWS = re.compile("[\x7f-\x9f]")
_INCHES_IN_FOOT = 12


class HasLengths(Protocol):
    """An instance or a rack: something whose lengths have a unit and a style."""

    @property
    def unit(self) -> str | None: ...
    @property
    def style(self) -> Style: ...


def setting_values(instance: Instance) -> TomlValues:
    """Write the file's version, and each setting that differs from its default."""
    values = {"version": str(VERSION)}
    for key, value in instance.settings.items():
        values[key] = _value(instance, key, value)
    return values


def row_values(owner: HasLengths, row: Row) -> TomlValues:
    """Write each of a row's fields that is set."""
    values = {key: _value(owner, key, value) for key, value in given_values(row).items()}
    if isinstance(row, Stock) and _is_written_in_feet(owner, row.length):
        values["length"] = _string(f"{row.length // _INCHES_IN_FOOT}'")
    return values


def inline_table(values: TomlValues) -> str:
    return "{ " + ", ".join(f"{key} = {value}" for key, value in values.items()) + " }"


def list_of_tables(rows: Iterable[TomlValues]) -> str:
    """Write a list with a line for each row."""
    return "[\n" + "".join(f"  {inline_table(row)},\n" for row in rows) + "]"


def _is_written_in_feet(owner: HasLengths, bar_length: Fraction) -> bool:
    # Someone who writes feet and inches throughout gets whole feet from that style already.
    only_bars_in_feet = owner.style.bars_in_feet and not owner.style.feet
    return only_bars_in_feet and owner.unit == "in" and bar_length % _INCHES_IN_FOOT == 0


def _value(owner: HasLengths, key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        return _string(value)
    if key == "fields":
        return inline_table({_string(header): _string(text) for header, text in value.items()})
    if key == "angles":
        first, last = value
        return f"[{_number(first)}, {_number(last)}]"
    if isinstance(value, tuple):
        start, end = (_length(owner, length) for length in value)
        return start if start == end else f"[{start}, {end}]"
    if key == "length" or key in LENGTH_SETTINGS:
        return _length(owner, value)
    return str(value) if isinstance(value, int) else _number(value)


def _length(owner: HasLengths, length: Fraction) -> str:
    return _bare_or_quoted(write_length(length, owner.unit, owner.style))


def _number(number: Fraction | int) -> str:
    return _bare_or_quoted(write_length(Fraction(number), None, Style()))


def _bare_or_quoted(number: str) -> str:
    if len(number) <= _EXACT_DIGITS and _DECIMAL.fullmatch(number):
        return number
    return _string(number)


def _string(text: str) -> str:
    if '"' in text and "'" not in text and text.isprintable():
        return f"'{text}'"
    # JSON's escapes are TOML's too, but JSON leaves some control characters bare.
    quoted = json.dumps(text, ensure_ascii=False)
    return _CONTROLS_THAT_JSON_ALLOWS.sub(lambda control: f"\\u{ord(control[0]):04x}", quoted)
