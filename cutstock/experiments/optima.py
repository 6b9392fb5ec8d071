"""The file of `--optima`: a CSV file with the columns `file` and `optimum`."""

import csv
import re
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from cutstock.formats.decoding import decode
from cutstock.formats.files import read_bytes
from cutstock.model.errors import InputError
from cutstock.model.lengths import plain_number
from cutstock.model.text import counted

_NUMBER = re.compile(r"\d{1,18}(\.\d{0,18})?([eE][+-]?\d\d?)?", re.ASCII)


class _Row(NamedTuple):
    folders: list[str]
    optimum: float


class Optima:
    """The optima that a user states, by the names of their instances."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._rows: defaultdict[str, list[_Row]] = defaultdict(list)  # by the file's name
        content = read_bytes(path)
        try:
            lines = decode(content).text.split("\n")
        except InputError as error:
            raise InputError("it is not a CSV file", "Save it as CSV.", path) from error
        header_place = next((place for place, line in enumerate(lines) if "optimum" in line.lower()), 0)
        separator = max(",;\t", key=lines[header_place].count)
        reader = csv.reader(lines[header_place:], delimiter=separator, skipinitialspace=True)
        try:
            header = [cell.strip().lower() for cell in next(reader)]
            if "file" not in header or "optimum" not in header:
                raise InputError("it lacks the column `file` or `optimum`", "Add them to its first line.")
            for cells in reader:
                self._add(header, [cell.strip() for cell in cells], separator)
        except csv.Error as error:
            place = f"{path}, line {header_place + reader.line_num}"
            raise InputError(str(error), "Save it as CSV.", place) from None
        except InputError as error:
            raise error.at(f"{path}, line {header_place + reader.line_num}") from None

    def _add(self, header: list[str], cells: list[str], separator: str) -> None:
        if not any(cells):
            return
        lacks_optimum = len(cells) <= header.index("optimum")
        if lacks_optimum or any(cells[len(header) :]):
            raise InputError(f"it has {len(cells)} cells, and the header {len(header)}", "Mend the row.")
        row = dict(zip(header, cells, strict=False))
        parts = _parts(row.get("file", ""))
        if parts and row["optimum"]:
            *folders, file = parts
            self._rows[file].append(_Row(folders, _optimum(row["optimum"], separator)))

    def of(self, name: str) -> float | None:
        """Find a row by the file's name, with or without its extension. Folders tell namesakes apart."""
        parts = _parts(name)
        if not parts:
            return None
        *folders, file = parts
        stem = file.rpartition(".")[0]
        rows = self._rows.get(file) or self._rows.get(stem) or self._rows.get(f"{file}.toml")
        if not rows:
            return None
        most_shared = max(_shared_folders(row.folders, folders) for row in rows)
        optima = sorted({row.optimum for row in rows if _shared_folders(row.folders, folders) == most_shared})
        if len(optima) > 1:
            cause = f"it gives {name} several optima: {', '.join(map(str, optima))}"
            raise InputError(cause, "Keep one row, or write each with its folder.", self.path)
        return optima[0]

    def lacks(self, names: Sequence[str]) -> str:
        """Return the note that these instances have no row."""
        return f"{self.path} lacks {counted(len(names), 'file')}, such as {names[0]}."


def _parts(name: str) -> list[str]:
    """Split a path into its folders and its name. A file of many instances counts as their folder."""
    return [part for part in re.split(r"[/\\#]", name.lower()) if part not in ("", ".")]


def _shared_folders(first: list[str], second: list[str]) -> int:
    """Count the folders that two paths share, from the innermost outwards."""
    shared = 0
    for one, other in zip(reversed(first), reversed(second), strict=False):
        if one != other:
            break
        shared += 1
    return shared


def _optimum(text: str, separator: str) -> float:
    digits = text if separator == "," else text.replace(",", ".")
    if not _NUMBER.fullmatch(digits):
        cause = f"the optimum {text[:40]!r} is not a number"
        raise InputError(cause, "Write it like 48 or 10.5, or leave it out.")
    return plain_number(Fraction(digits))
