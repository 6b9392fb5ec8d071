"""An instance or a rack as the text of a TOML file. An edited file changes only where its values changed."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from cutstock.formats.toml.editing import RowChange, TomlEditor
from cutstock.formats.toml.reader import TomlText
from cutstock.formats.toml.values import HasLengths, TomlValues, list_of_tables, row_values, setting_values
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.rows import KEYS, MaterialSettings, Piece, Row, Stock, ValueReader
from cutstock.model.settings import SETTINGS


def instance_toml(instance: Instance, original: str | None = None) -> str:
    """Write an instance's file. It keeps the comments and the order of the `original` (`Loaded.text`)."""
    lists: dict[str, Sequence[Row]] = {
        "materials": instance.saws,
        "stock": _stock_to_write(instance),
        "pieces": instance.finished_pieces,
        "skipped": instance.skipped,
    }
    filled_lists = {key: rows for key, rows in lists.items() if rows}
    if original is None:
        values = setting_values(instance)
        for key, rows in filled_lists.items():
            values[key] = _list_value(instance, rows)
        return "".join(f"{key} = {value}\n" for key, value in values.items())
    implied_name = original.implied_name if isinstance(original, TomlText) else ""
    file = TomlEditor(original)
    changes = _changed_settings(instance, file.values, implied_name)
    for key, rows in lists.items():
        if file.values.get(key) and not rows:
            changes[key] = ""
    file = _with_lists(file.with_keys(changes), instance, filled_lists)
    return TomlText(file.text).named(implied_name)


def _stock_to_write(instance: Instance) -> Sequence[Stock]:
    """An order from an older stored file keeps its prices, which today's rules would not give again."""
    if not instance.charges_owned:
        return instance.stock
    return [replace(row, cost=row.price) if row.owned else row for row in instance.stock]


def rack_toml(rack: HasLengths, stock: Sequence[Stock], original: str | None = None) -> str:
    """Write a rack's file. Of the `original`, only the rows of its stock change."""
    file = TomlEditor(original or "version = 1")
    if rack.unit and "unit" not in file.values:
        file = file.with_keys({"unit": f'"{rack.unit}"'})
    file = _with_lists(file, rack, {"stock": stock})
    if not stock and "stock" not in file.values:
        # The rows were [[stock]] tables, and the key went with the last of them.
        file = _with_lists(file, rack, {"stock": ()})
    return file.text


def commented_rows(text: str, key: str) -> set[int]:
    """Return the rows of a list whose deletion would lose a comment."""
    return TomlEditor(text).commented_rows(key)


def _list_value(owner: HasLengths, rows: Sequence[Row]) -> str:
    return list_of_tables(row_values(owner, row) for row in rows)


def _changed_settings(instance: Instance, old: dict[str, Any], implied_name: str) -> TomlValues:
    """Old values are read in the present unit, so one stays as written only if it still means the same."""
    reader = ValueReader(instance.unit)
    new = setting_values(instance)
    changes = {} if "version" in old else {"version": new["version"]}
    for key in SETTINGS:
        try:
            is_same = reader.setting(key, old.get(key)) == getattr(instance, key)
        except InputError:
            is_same = False
        if not is_same:
            changes[key] = new.get(key, "")
    if "name" not in old and instance.name == implied_name:
        changes.pop("name", None)
    return changes


def _with_lists(file: TomlEditor, owner: HasLengths, lists: Mapping[str, Sequence[Row]]) -> TomlEditor:
    new_lists = {}
    changed_lists = {}
    for key, rows in lists.items():
        if key not in file.values:
            new_lists[key] = _list_value(owner, rows)
            continue
        written_rows = file.values[key]
        old_rows = [_read_row(owner, key, written) for written in written_rows]
        if old_rows == list(rows):
            continue
        changes = []
        for row, source in zip(rows, _sources(old_rows, rows), strict=True):
            if source is None:
                values = row_values(owner, row)
            else:
                values = _changed_values(owner, key, written_rows[source], old_rows[source], row)
            changes.append(RowChange(source, values))
        changed_lists[key] = changes
    return file.with_keys(new_lists).with_rows(changed_lists)


def _read_row(owner: HasLengths, key: str, written: object) -> Row | None:
    """Read an old row in the present unit. Return None if it can't be read in that unit."""
    reader = ValueReader(owner.unit)
    try:
        if key == "pieces":
            return reader.pieces([written])[0]
        if key == "stock":
            return reader.stock([written])[0]
        if key == "skipped":
            return reader.skipped([written])[0]
        return reader.materials([written])[0]
    except InputError:
        return None


def _changed_values(
    owner: HasLengths, key: str, written: dict[str, Any], old: Row | None, new: Row
) -> TomlValues:
    """Return the changes that make a row say `new`. It is `written` in the file, and was read as `old`."""
    if old == new:
        return {}
    changed = {name for name in KEYS[key] if old is None or getattr(old, name) != getattr(new, name)}
    if isinstance(old, Stock) and isinstance(new, Stock):
        if "offcut" in changed:
            changed.update(("quantity", "owned"))  # Their defaults depend on it.
        if changed & {"length", "weight"} and isinstance(written.get("cost"), str):
            changed.add("cost")  # It may be a price per length or per weight.
    values = row_values(owner, new)
    return {name: values.get(name, "") for name in KEYS[key] if name in changed}


def _sources(old_rows: list[Row | None], rows: Sequence[Row]) -> list[int | None]:
    """Find the old row that each row was: an equal one, one that is alike, or the one in its place."""
    sources: list[int | None] = [None] * len(rows)
    unused = set(range(len(old_rows)))

    def match_by(feature: Callable[[Row], Hashable]) -> None:
        candidates: dict[Hashable, deque[int]] = defaultdict(deque)
        for number in sorted(unused):
            old = old_rows[number]
            if old is not None and feature(old) is not None:
                candidates[feature(old)].append(number)
        for index, row in enumerate(rows):
            if sources[index] is None and candidates[feature(row)]:
                source = candidates[feature(row)].popleft()
                sources[index] = source
                unused.remove(source)

    match_by(lambda row: row)
    match_by(_identity)
    match_by(_label)
    following = 0  # This is the old row after the source of the latest row that has one.
    for index, source in enumerate(sources):
        if source is not None:
            following = source + 1
        elif following in unused:
            sources[index] = following
            unused.remove(following)
            following += 1
    return sources


def _identity(row: Row) -> Hashable:
    """Return what stays the same when only a row's quantity, or a material's setting, is edited."""
    if isinstance(row, Piece):
        return row.length, row.label, row.material, row.customer
    if isinstance(row, Stock):
        return row.length, row.cost, row.material, row.offcut
    return row.name if isinstance(row, MaterialSettings) else row


def _label(row: Row) -> str | None:
    return row.label if isinstance(row, Piece) else None
