"""The value that an instance's runs are measured against, and the two files that give it."""

import csv
import json
import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from cutstock.experiments.measuring import RunResult
from cutstock.formats.decoding import decode
from cutstock.formats.files import read_bytes, write_atomic
from cutstock.model.errors import InputError
from cutstock.model.lengths import plain_number
from cutstock.model.text import counted

VERSION = 1
AUTO_SECONDS = 10.0
TOLERANCE = 1e-9  # relative: values reach a study as floats, and a mean of equal ones may differ from them

Basis = Literal["optima", "auto", "file", "runs"]
_BASES = {"optima": "--optima", "auto": "auto", "file": "the file's best known", "runs": "the best run"}


class Reference(NamedTuple):
    """An instance's optimum, or the best value known. It is None where nobody has cut the whole order.

    `seconds` is the time that `auto` was allowed, where None is no limit.
    """

    value: float | None
    proved: bool
    basis: Basis
    seconds: float | None = 0

    @property
    def standing(self) -> str:
        if self.basis == "optima":
            return "the optimum by --optima" if self.proved else "from --optima, but the runs refute it"
        return "proved optimal" if self.proved else f"not proved, from {_BASES[self.basis]}"

    @property
    def target(self) -> float | None:
        """The value as `--target` takes it: a short decimal, which a price per length may not be."""
        return self.value and (math.ceil(1e6 * self.value - 1e-3) / 1e6 if self.value % 1 else self.value)

    def is_met_by(self, objective: float | None) -> bool:
        return objective is not None and self.value is not None and objective <= self.value * (1 + TOLERANCE)

    def excess(self, objective: float) -> float:
        return share_above(objective, self.value or 0)

    def after(self, best: float | None, bound: float) -> "Reference":
        """The reference, given the best plan and the highest bound of the study's own runs."""
        beaten = best is not None and (self.value is None or best < self.value * (1 - TOLERANCE))
        if self.basis == "optima":
            return self._replace(proved=self.proved and not beaten and self.is_met_by(bound))
        value = best if beaten else self.value
        proved = (self.proved and not beaten) or (value is not None and value <= bound)
        return self._replace(value=value, proved=proved, basis="runs" if beaten else self.basis)


NO_REFERENCE = Reference(None, False, "runs")


def share_above(objective: float, base: float) -> float:
    """(objective − base) / base. Where free offcuts may do, the base is 0, and any cost counts as 100%."""
    share = (objective - base) / base if base else float(objective > TOLERANCE)
    return share if abs(share) > TOLERANCE else 0.0


def stated(value: float, kept: Reference | None = None) -> Reference:
    """A row of --optima, held against the plan and the proof that `auto` has left, if any."""
    reference = Reference(value, True, "optima")
    if kept is None or kept.basis != "auto" or kept.value is None:
        return reference
    return reference.after(kept.value, kept.value if kept.proved else 0)


def found(result: RunResult, best_known: float | None, seconds: float | None) -> Reference:
    """The reference after a run of `auto`. A file's best known value is a plan's, and no proof."""
    value = None if result.bound is None else result.objective
    bound = result.bound or 0
    if best_known is not None and value is not None and bound <= best_known < value:
        return Reference(best_known, best_known == bound, "file", seconds)
    return Reference(value, result.status == "optimal", "auto", seconds)


def refutations(references: Mapping[str, Reference]) -> list[str]:
    """A warning for each stated optimum that the runs disprove. The keys are the instances' names."""
    return [
        f"Warning: --optima gives {reference.value} for {name}, but a run beat that or proved it too low."
        for name, reference in references.items()
        if reference.basis == "optima" and not reference.proved
    ]


class ReferencesFile:
    """The references of a results file's instances, by their hashes, in a file beside it."""

    def __init__(self, results: str) -> None:
        self.path = Path(results).with_name(f"{Path(results).name.removesuffix('.jsonl')}.references.json")
        self.references: dict[str, Reference] = {}
        self._names: dict[str, str] = {}
        if self.path.exists():
            self._read()

    def save(self, references: Mapping[str, Reference], names: Mapping[str, str]) -> None:
        """A stated optimum never replaces a proof, nor the plan that refutes it."""
        proved = {key for key, kept in self.references.items() if kept.proved and kept.basis != "optima"}
        references = {
            key: reference
            for key, reference in references.items()
            if reference.basis != "optima" or (reference.proved and key not in proved)
        }
        if any(self.references.get(key) != reference for key, reference in references.items()):
            self.references |= references
            self._names |= names
            rows = {key: {"instance": self._names[key]} | r._asdict() for key, r in self.references.items()}
            data = {"format": "cutstock-references", "version": VERSION, "references": rows}
            write_atomic(self.path, json.dumps(data, indent=1) + "\n")

    def _read(self) -> None:
        content = read_bytes(self.path)
        try:
            data = json.loads(content)
            newer = data["version"] > VERSION
            for key, row in {} if newer else data["references"].items():
                reference = Reference(*(row[name] for name in Reference._fields))
                numbers = all(0 <= (n or 0) < math.inf for n in (reference.value, reference.seconds))
                if not (numbers and type(reference.proved) is bool and reference.basis in get_args(Basis)):
                    raise ValueError(row)
                self.references[key], self._names[key] = reference, row["instance"]
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            remedy = "Delete it, and `cutstock compare` finds the references again."
            raise InputError("it is damaged", remedy, str(self.path)) from None
        if newer:
            raise InputError("it is from a newer cutstock", "Upgrade cutstock.", str(self.path))


class Optima:
    """A CSV file with the columns `file` and `optimum`."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._rows: defaultdict[str, list[tuple[list[str], float]]] = defaultdict(list)
        content = read_bytes(path)
        try:
            lines = decode(content).text.split("\n")
        except InputError as error:
            raise InputError("it is no CSV file", "Save it as CSV.", path) from error
        start = next((n for n, line in enumerate(lines) if "optimum" in line.lower()), 0)
        separator = max(",;\t", key=lines[start].count)
        rows = csv.reader(lines[start:], delimiter=separator, skipinitialspace=True)
        try:
            header = [cell.strip().lower() for cell in next(rows)]
            if not {"file", "optimum"} <= set(header):
                raise InputError("it lacks the column `file` or `optimum`", "Add them to its first line.")
            for row in filter(lambda cells: "".join(cells).strip(), rows):
                if len(row) <= header.index("optimum") or "".join(row[len(header) :]).strip():
                    raise InputError(
                        f"it has {len(row)} cells, and the header {len(header)}", "Mend the row."
                    )
                cells = dict(zip(header, map(str.strip, row), strict=False))
                if cells["optimum"] and (parts := _parts(cells.get("file", ""))):
                    self._rows[parts[-1]].append((parts, _optimum(cells["optimum"], separator)))
        except (InputError, csv.Error) as error:
            fault = error if isinstance(error, InputError) else InputError(str(error), "Save it as CSV.")
            raise fault.at(f"{path}, line {start + rows.line_num}") from None

    def lacks(self, names: Sequence[str]) -> str:
        """Return the note that these instances have no row."""
        return f"{self.path} lacks {counted(len(names), 'file')}, such as {names[0]}."

    def of(self, name: str) -> float | None:
        """Rows match by the file's name, with or without its extension. Folders tell namesakes apart."""
        parts = _parts(name)
        spellings = (parts[-1], parts[-1].rpartition(".")[0], f"{parts[-1]}.toml") if parts else ()
        rows = next((self._rows[spelling] for spelling in spellings if self._rows.get(spelling)), [])

        def shared_folders(row: list[str]) -> int:
            same = [a == b for a, b in zip(row[-2::-1], parts[-2::-1], strict=False)]
            return [*same, False].index(False)

        most = max((shared_folders(row) for row, _ in rows), default=0)
        values = {value for row, value in rows if shared_folders(row) == most}
        if len(values) > 1:
            cause = f"it gives {name} several optima: {', '.join(map(str, sorted(values)))}"
            raise InputError(cause, "Keep one row, or write each with its folder.", self.path)
        return values.pop() if values else None


def _parts(name: str) -> list[str]:
    """A path's folders and name. An instance in a file of many is named like a file in a folder."""
    return [part for part in re.split(r"[/\\#]", name.lower()) if part not in ("", ".")]


def _optimum(text: str, separator: str) -> float:
    digits = text if separator == "," else text.replace(",", ".")
    if not re.fullmatch(r"\d{1,18}(\.\d{0,18})?([eE][+-]?\d\d?)?", digits, re.ASCII):
        raise InputError(
            f"the optimum {text[:40]!r} is no number", "Write it like 48 or 10.5, or leave it out."
        )
    return plain_number(Fraction(digits))
