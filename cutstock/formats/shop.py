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
from cutstock.model.errors import Field, InputError
from cutstock.model.lengths import IMPERIAL
from cutstock.model.rows import ValueReader
from cutstock.model.settings import BARS_ONLY, SETTINGS

_KEYS = ("version", *SETTINGS, "materials", "stock", "stock_files", "stock_file", "column")
# A role may be given by a column's place, or to no column. Such a choice fits any table that has a header.
_NUMBER_LETTER_OR_NOTHING = re.compile(r"\d*|[A-Za-z]")


class Shop(NamedTuple):
    """`draft` has its settings and its own stock. `choices` are roles of columns, as --column gives them."""

    draft: Draft
    stock_files: tuple[Path, ...]
    choices: Choices

    @property
    def unit(self) -> str | None:
        return self.draft.values.get("unit")

    def values_for(self, job: dict[str, Any]) -> dict[str, Any]:
        """Return the shop's values for the keys that a job leaves open."""
        left_out = set(job)
        if "columns" in job:
            left_out.update(BARS_ONLY)
        elif "stock" in job:
            left_out.add("columns")
        if self._is_in_other_system(job):
            left_out.add("unit")
        return deepcopy({key: value for key, value in self.draft.values.items() if key not in left_out})

    def _is_in_other_system(self, job: dict[str, Any]) -> bool:
        """Tell whether every piece is imperial while the shop is metric, or the other way round."""
        units = {row[key].unit for row, key, _ in length_slots({"pieces": job.get("pieces")})}
        if not units or None in units:
            return False
        shop_is_imperial = self.unit in IMPERIAL
        return all((unit in IMPERIAL) != shop_is_imperial for unit in units)

    def choices_for(self, table: Draft) -> Choices:
        """Return the roles of only those columns that a table has, since customers' layouts differ."""
        headers: set[str] = set()
        for column in table.columns:
            without_brackets = re.split(r"[(\[]", column.name)[0]
            headers.update((phrase(column.name), phrase(without_brackets)))
        has_header = any(table.header) and not table.error
        return tuple(
            (role, name)
            for role, name in self.choices
            if phrase(name) in headers or (has_header and _NUMBER_LETTER_OR_NOTHING.fullmatch(name))
        )

    def checked(self, unit: str | None, materials: Iterable[str | None] = ()) -> dict[str, Any]:
        """Return the settings and all the stock as an Instance in this unit holds them. Raises InputError."""
        materials = list(materials)
        spell = respelling(materials)
        read = ValueReader(unit)
        values = deepcopy(self.draft.values)
        values["materials"] = merged(values.get("materials", []), self._materials_of_stock_files(), (), spell)
        for holder, key, _ in length_slots(values):
            holder[key] = holder[key].to(unit)
        saws = read.materials(values.pop("materials"))
        stock = [replace(row, material=spell(row.material)) for row in read.stock(values.pop("stock", ()))]
        for file in self.stock_files:
            stock.extend(stock_in(file, unit, materials))
        checked = {key: read.setting(key, value) for key, value in values.items()}
        checked.update(unit=unit, stock=tuple(stock))
        if saws:
            checked["materials"] = saws
        return checked

    def _materials_of_stock_files(self) -> list[Any]:
        """Leave out the settings of stock without a material. An ill-shaped row stays, to be refused."""
        rows = [row for file in self.stock_files for row in read_rack(file).values["materials"]]
        return [row for row in rows if not isinstance(row, dict) or row.get("name")]


def read_shop(path: str | Path) -> Shop:
    """Read a shop file, which names its stock files from its own folder. Raises InputError."""
    data = read_bytes(path)
    try:
        return _shop(read_toml(decode(data).text, _KEYS), Path(path).parent)
    except InputError as error:
        raise in_file(error, str(path)) from None


def _shop(draft: Draft, folder: Path) -> Shop:
    try:
        names = _take_paths(draft.values, "stock_files") + _take_paths(draft.values, "stock_file")
        shop = Shop(draft, stock_files=(), choices=parse_choices(_take_roles(draft.values)))
        # The file's own faults are found here, where its lines are known. Plain numbers fit any unit.
        shop.checked(shop.unit or "mm")
    except InputError as error:
        raise at_line(error, draft.line_of(error.field)) from None
    return shop._replace(stock_files=tuple(folder / name for name in names))


def _take_paths(values: dict[str, Any], key: str) -> list[str]:
    """Take out the names of files. TOML has read the \\t of "racks\\tubes.csv" as a tab, without an error."""
    paths = _as_texts(values.pop(key, []), key, field=(key,))
    if any(re.search(r"[\b\t\n\f\r]", path) for path in paths):
        cause = f"in double quotes, TOML reads a backslash in `{key}` as an escape"
        raise InputError(cause, BACKSLASH_REMEDY, field=(key,))
    return paths


def _take_roles(values: dict[str, Any]) -> tuple[str, ...]:
    """Take out the roles of columns, each as ROLE=HEADER. The file has such texts, or a [column] table."""
    if isinstance(values.get("columns"), dict):
        remedy = "Write [column] for the roles of a table's columns."
        raise InputError("`columns` is the width of a fabric", remedy, field=("columns",))
    roles = values.pop("column", [])
    if not isinstance(roles, dict):
        return tuple(_as_texts(roles, "column", field=("column",)))
    return tuple(
        f"{role}={header}"
        for role, headers in roles.items()
        for header in _as_texts(headers, role, field=("column",))
    )


def _as_texts(value: Any, key: str, field: Field) -> list[str]:
    """Check a value that may be one text, or a list of them."""
    texts = value if isinstance(value, list) else [value]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"`{key}` is neither a text nor a list of texts", "Put it in quotes.", field=field)
    return texts
