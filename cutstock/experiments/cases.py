"""A study's instances: finding them in files, folders and samples, and the hash that identifies each."""

import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from cutstock.formats import samples
from cutstock.formats.json_order import is_json_order
from cutstock.formats.loading import TO_SOLVE, Overrides, read_source
from cutstock.formats.named_instances import NamedInstance, find_instance, instances_in
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.rows import MaterialSettings

_NO_INSTANCES = (".md", ".jsonl", ".html", ".bak", ".py", ".pyc", ".svg", ".pdf", ".tex", ".z")
_BASIC_SETTINGS = ("name", "unit", "columns", "kerf", "trim", "max_pieces", "min_offcut", "goal")


class StudyCase(NamedTuple):
    """An instance of a study. `best_known` is the value that its benchmark file states."""

    name: str
    instance: Instance
    hash: str
    best_known: int | None = None


class FoundCases(NamedTuple):
    """The instances that could be read. `faults` stop a study, and `notes` don't."""

    cases: list[StudyCase]
    faults: list[str]
    notes: list[str]


def find_cases(sources: Sequence[str], overrides: Overrides, skipped: Sequence[str | None]) -> FoundCases:
    """Read every instance of these files, folders and samples. In a folder, the `skipped` files are none."""
    faults = []
    notes = []
    files = []
    for source in sources:
        own_files = _files_of(source, skipped)
        if not own_files:
            faults.append(f"{source}: the folder holds no instance. Name a file, or another folder.")
        files += own_files

    cases: dict[str, StudyCase] = {}
    for file in dict.fromkeys(files):
        try:
            for name, named in _instances_of(file).items():
                loaded = read_source(name, overrides, TO_SOLVE)
                best_known = None
                if named is None:
                    notes += [f"{name}: {note}" for note in loaded.notes]
                elif overrides == Overrides():  # The file's value is for the instance as it stands there.
                    best_known = named.best_known
                cases[name] = StudyCase(name, loaded.instance, hash_of(loaded.instance), best_known)
        except InputError as error:
            faults.append(str(error))
    return FoundCases(list(cases.values()), faults, notes)


def _files_of(source: str, skipped: Sequence[str | None]) -> list[str]:
    """Return the files of a folder or of a set of samples, or else the source itself."""
    folder = Path(source)
    try:
        if not folder.exists():
            return samples.members(source) or [source]
        if not folder.is_dir():
            return [source]
    except (OSError, ValueError):
        return [source]  # Reading it tells the user what is wrong.
    own_files = {Path(name).resolve() for name in skipped if name}
    return [
        str(path)
        for path in sorted(folder.rglob("*"))
        if path.is_file() and _may_be_instance(path, folder) and path.resolve() not in own_files
    ]


def _may_be_instance(path: Path, folder: Path) -> bool:
    is_hidden = any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
    is_document = path.suffix.lower() in _NO_INSTANCES or path.name.upper().startswith(("README", "LICEN"))
    if is_hidden or is_document:
        return False
    return path.suffix.lower() != ".json" or is_json_order(path)


def _instances_of(file: str) -> dict[str, NamedInstance | None]:
    """Return the sources to read: FILE#NAME for each instance in a file of many, or else the file itself."""
    if os.path.isfile(file):  # noqa: PTH113 (never raises)
        if instances := instances_in(Path(file)):
            return {f"{file}#{name}": named for name, named in instances.items()}
    elif named := find_instance(file):
        path = file.rpartition("#")[0]
        return {f"{path}#{named.name}": named}
    return {file: None}


def hash_of(instance: Instance) -> str:
    """Return the same hash for the same order, whatever its file. Stored results depend on every detail."""
    pieces = [(p.length, p.quantity, p.label, p.material, p.customer) for p in instance.pieces]
    stock = [(s.length, s.quantity, s.cost, s.material, s.offcut) for s in instance.stock]
    rules = (
        instance.unit,
        instance.kerf,
        instance.trim,
        instance.max_pieces,
        instance.min_offcut,
        instance.goal,
    )
    parts: list[object] = [pieces, stock, instance.columns, rules]
    # These count only where they are used, so that a new kind of setting changes no stored hash.
    optional_parts = [_further_settings(instance), _further_piece_values(instance), _implied_prices(instance)]
    if any(optional_parts):
        parts += optional_parts
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:32]


def _further_settings(instance: Instance) -> dict[str, object]:
    settings: dict[str, object] = {
        key: value for key, value in instance.settings.items() if key not in _BASIC_SETTINGS
    }
    if instance.saws:
        settings["materials"] = [_values_without_allowance(row) for row in instance.saws]
    return settings


def _values_without_allowance(row: MaterialSettings) -> list[object]:
    """The allowance counts through the pieces' lengths."""
    return [value for key, value in asdict(row).items() if key != "allowance"]


def _further_piece_values(instance: Instance) -> dict[int, dict[str, object]]:
    values: dict[int, dict[str, object]] = {}
    for row, piece in enumerate(instance.pieces):
        if piece.angles is not None:
            values.setdefault(row, {})["angles"] = piece.angles
        if piece.max_quantity is not None:
            values.setdefault(row, {})["max_quantity"] = piece.max_quantity
    return values


def _implied_prices(instance: Instance) -> dict[int, object]:
    """Return the prices of the whole bars that have no cost of their own, and don't cost their length."""
    return {
        row: bar.price
        for row, bar in enumerate(instance.stock)
        if bar.cost is None and not bar.offcut and bar.price != bar.length
    }
