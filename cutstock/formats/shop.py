"""The shop file: what stays the same from job to job."""

import re
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from cutstock.formats.decoding import decode
from cutstock.formats.draft import Choices, Draft, at_line, in_file, length_slots
from cutstock.formats.files import read_bytes
from cutstock.formats.lists.roles import parse_choices
from cutstock.formats.lists.words import phrase
from cutstock.formats.rack import read_rack, respelling, stock_in
from cutstock.formats.saws import merged
from cutstock.formats.toml.reader import BACKSLASH_REMEDY, read_toml
from cutstock.model.errors import InputError
from cutstock.model.lengths import IMPERIAL
from cutstock.model.rows import ValueReader
from cutstock.model.settings import BARS_ONLY, SETTINGS

_KEYS = ("version", *SETTINGS, "materials", "stock", "stock_files", "stock_file", "column")


class Shop(NamedTuple):
    """`draft` has its settings and its own stock. `choices` are roles of columns, as --column gives them."""

    draft: Draft
    stock_files: tuple[Path, ...]
    choices: Choices

    @property
    def unit(self) -> str | None:
        return self.draft.values.get("unit")

    def values_for(self, job: dict[str, Any]) -> dict[str, Any]:
        """The values that a job leaves open. A list that is wholly in the other system keeps its unit."""
        left_out = {*job, *(BARS_ONLY if "columns" in job else ("columns",) if "stock" in job else ())}
        units = {holder[key].unit for holder, key, _ in length_slots({"pieces": job.get("pieces")})}
        if (
            units
            and None not in units
            and all((unit in IMPERIAL) != (self.unit in IMPERIAL) for unit in units)
        ):
            left_out.add("unit")
        return deepcopy({key: value for key, value in self.draft.values.items() if key not in left_out})

    def choices_for(self, table: Draft) -> Choices:
        """The roles of the columns that a table has. A shop's customers don't all use one layout."""
        names = [column.name for column in table.columns]
        headers = {phrase(text) for name in names for text in (name, re.split(r"[(\[]", name)[0])}
        # A column's number or letter is in any table with a header, and so is no column at all.
        by_place = any(table.header) and not table.error
        return tuple(
            (role, name)
            for role, name in self.choices
            if phrase(name) in headers or (by_place and re.fullmatch(r"\d*|[A-Za-z]", name))
        )

    def checked(self, unit: str | None, materials: Iterable[str | None] = ()) -> dict[str, Any]:
        """Its settings and all its stock, as an Instance in this unit holds them. Raises InputError."""
        values, read, spell = (
            deepcopy(self.draft.values),
            ValueReader(unit),
            respelling(names := list(materials)),
        )
        racks = (row for file in self.stock_files for row in read_rack(file).values["materials"])
        named = (row for row in racks if not isinstance(row, dict) or row.get("name"))
        values["materials"] = merged(values.get("materials", []), named, (), spell)
        for holder, key, _ in length_slots(values):
            holder[key] = holder[key].to(unit)
        saws = read.materials(values.pop("materials"))
        stock = [replace(row, material=spell(row.material)) for row in read.stock(values.pop("stock", ()))]
        stock += [row for file in self.stock_files for row in stock_in(file, unit, names)]
        return (
            {key: read.setting(key, v) for key, v in values.items()}
            | {
                "unit": unit,
                "stock": tuple(stock),
            }
            | ({"materials": saws} if saws else {})
        )


def read_shop(path: str | Path) -> Shop:
    """Its stock files are named from its own folder. Raises InputError."""
    data = read_bytes(path)
    try:
        draft = read_toml(decode(data).text, _KEYS)
        try:
            files = [name for key in ("stock_files", "stock_file") for name in _paths(draft.values, key)]
            shop = Shop(draft, (), parse_choices(_roles(draft.values)))
            # Its faults are found here, where its lines are known. Plain numbers fit any unit.
            shop.checked(shop.unit or "mm")
            return shop._replace(stock_files=tuple(Path(path).parent / name for name in files))
        except InputError as error:
            raise at_line(error, draft.line_of(error.field)) from None
    except InputError as error:
        raise in_file(error, str(path)) from None


def _paths(values: dict[str, Any], key: str) -> list[str]:
    """Take out the names of files. TOML has read the \\t of "racks\\tubes.csv" as a tab, without an error."""
    paths = _texts(values, key)
    if any(re.search(r"[\b\t\n\f\r]", path) for path in paths):
        cause = f"in double quotes, TOML takes a backslash in `{key}` for a code"
        raise InputError(cause, BACKSLASH_REMEDY, field=(key,))
    return paths


def _texts(values: dict[str, Any], key: str, field: str = "") -> list[str]:
    """Take out a value that is one text, or a list of them."""
    texts = value if isinstance(value := values.pop(key, []), list) else [value]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(
            f"`{key}` is neither a text nor a list of texts", "Put it in quotes.", field=(field or key,)
        )
    return texts


def _roles(values: dict[str, Any]) -> tuple[str, ...]:
    if isinstance(values.get("columns"), dict):
        remedy = "Write [column] for the roles of a table's columns."
        raise InputError("`columns` is the width of a fabric", remedy, field=("columns",))
    if not isinstance(roles := values.get("column"), dict):
        return tuple(_texts(values, "column"))
    del values["column"]
    return tuple(f"{role}={header}" for role in list(roles) for header in _texts(roles, role, "column"))
