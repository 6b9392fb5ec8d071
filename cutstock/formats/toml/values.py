"""An instance's values, each as TOML writes it."""

import json
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Protocol

from cutstock.formats.toml.reader import VERSION
from cutstock.model.instance import Instance
from cutstock.model.lengths import Style, write_length
from cutstock.model.rows import STOCK_TEXTS, MaterialSettings, Piece, Stock, given_values
from cutstock.model.settings import SETTINGS

TomlRow = Piece | Stock | MaterialSettings


class Written(Protocol):
    """An instance or a rack: something whose lengths have a unit and a style."""

    @property
    def unit(self) -> str | None: ...
    @property
    def style(self) -> Style: ...


def setting_texts(instance: Instance) -> dict[str, str]:
    """The TOML value of each setting that differs from its default."""
    settings = instance.settings.items()
    return {"version": str(VERSION)} | {key: _value(instance, key, value) for key, value in settings}


def _value(instance: Written, key: str, value: object) -> str:
    if isinstance(value, tuple):
        start, end = (_length(instance, length) for length in value)
        return start if start == end else f"[{start}, {end}]"
    if isinstance(value, Fraction):
        return _plain(value) if SETTINGS[key].kind == "number" else _length(instance, value)
    return _string(value) if isinstance(value, str) else str(value)


def row_texts(instance: Written, row: TomlRow) -> dict[str, str]:
    """The TOML value of each of a row's fields that is set."""
    if isinstance(row, MaterialSettings):
        return {key: _value(instance, key, value) for key, value in given_values(row).items()}
    texts = {
        "length": _length(instance, row.length),
        "quantity": "" if row.quantity is None else str(row.quantity),
    }
    if isinstance(row, Piece):
        texts |= {key: _string(getattr(row, key)) for key in ("label", "material", "customer")}
        texts["angles"] = f"[{', '.join(map(_plain, row.angles))}]" if row.angles else ""
        texts["max_quantity"] = "" if row.max_quantity is None else str(row.max_quantity)
    else:
        # Someone who writes feet and inches throughout gets whole feet from that style already.
        style = instance.style
        if style.bars_in_feet and not style.feet and instance.unit == "in" and row.length % 12 == 0:
            texts["length"] = _string(f"{row.length // 12}'")
        texts["cost"] = "" if row.cost is None else _plain(row.cost)
        texts |= {"material": _string(row.material), "offcut": "true" if row.offcut else ""}
        if row.owned != row.offcut:
            texts["owned"] = "true" if row.owned else "false"
        texts |= {key: _string(getattr(row, key)) for key in STOCK_TEXTS}
    return {key: text for key, text in texts.items() if text}


def inline(texts: dict[str, str]) -> str:
    return "{ " + ", ".join(f"{key} = {text}" for key, text in texts.items()) + " }"


def _length(instance: Written, length: Fraction) -> str:
    return _number(write_length(length, instance.unit, instance.style))


def _plain(number: Fraction | int) -> str:
    return _number(write_length(Fraction(number), None, Style()))


def _number(text: str) -> str:
    # A float holds 15 digits exactly.
    return text if len(text) <= 15 and re.fullmatch(r"-?\d+(\.\d+)?", text) else _string(text)


def _string(text: str | None) -> str:
    if not text:
        return ""
    if '"' in text and "'" not in text and text.isprintable():
        return f"'{text}'"
    # JSON's escapes are TOML's too, but JSON leaves these control characters bare.
    return re.sub("[\x7f-\x9f]", lambda c: f"\\u{ord(c[0]):04x}", json.dumps(text, ensure_ascii=False))


def listed(instance: Written, rows: Sequence[TomlRow]) -> str:
    """A list with a line for each row."""
    return "[\n" + "".join(f"  {inline(row_texts(instance, row))},\n" for row in rows) + "]"
