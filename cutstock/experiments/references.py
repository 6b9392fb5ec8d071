"""The value that an instance's runs are measured against, and the file that keeps these values."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Literal, NamedTuple

import msgspec

from cutstock.experiments.measuring import Amount, RunResult
from cutstock.formats.files import read_bytes, write_atomic
from cutstock.formats.stored_json import StoredJson
from cutstock.model.errors import InputError

VERSION = 1
AUTO_SECONDS = 10.0
# Values reach a study as floats, and a mean of equal ones may differ from them by this share.
TOLERANCE = 1e-9

Basis = Literal["optima", "auto", "file", "runs"]
_BASES = {"auto": "auto", "file": "the file's best known", "runs": "the best run"}
_STORED = StoredJson("the file", VERSION, "Delete it, and `cutstock compare` finds the references again.")


class Reference(NamedTuple):
    """An instance's optimum, or the best value known. The value is None if nobody has cut the whole order.

    `basis` says where the value comes from. `seconds` is the time that `auto` had, where None is no limit.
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
        """The value, rounded up to the six decimals that `--target` takes. A cost may have more."""
        if self.value is None or self.value % 1 == 0:
            return self.value
        millionths = round(self.value * 1e6, 3)  # A float's own error must not be rounded up.
        return math.ceil(millionths) / 1e6

    def is_met_by(self, objective: float | None) -> bool:
        return objective is not None and self.value is not None and objective <= self.value * (1 + TOLERANCE)

    def is_beaten_by(self, objective: float | None) -> bool:
        if objective is None:
            return False
        return self.value is None or objective < self.value * (1 - TOLERANCE)

    def excess(self, objective: float) -> float:
        return share_above(objective, self.value or 0)

    def after(self, best: float | None, bound: float) -> "Reference":
        """Update the reference with the best plan and the highest bound of the study's own runs."""
        if self.basis == "optima":
            # A stated optimum keeps its value. The runs can only refute it.
            is_refuted = self.is_beaten_by(best) or not self.is_met_by(bound)
            return self._replace(proved=self.proved and not is_refuted)
        reference = self
        if self.is_beaten_by(best):
            reference = self._replace(value=best, proved=False, basis="runs")
        if reference.value is not None and reference.value <= bound:
            return reference._replace(proved=True)
        return reference


NO_REFERENCE = Reference(None, proved=False, basis="runs")


def share_above(objective: float, base: float) -> float:
    """Return (objective − base) / base. If free offcuts do, the base is 0, and any cost counts as 100%."""
    if base == 0:
        return 1.0 if objective > TOLERANCE else 0.0
    share = (objective - base) / base
    return share if abs(share) > TOLERANCE else 0.0


def stated(value: float, kept: Reference | None = None) -> Reference:
    """Make the reference for a row of --optima. A plan or a proof that `auto` has left may refute it."""
    reference = Reference(value, proved=True, basis="optima")
    if kept is None or kept.basis != "auto" or kept.value is None:
        return reference
    return reference.after(best=kept.value, bound=kept.value if kept.proved else 0)


def found(result: RunResult, best_known: float | None, seconds: float | None) -> Reference:
    """Make the reference from a run of `auto`. A file's best known value is a plan's, and no proof."""
    if result.objective is None or result.bound is None:
        return Reference(None, proved=False, basis="auto", seconds=seconds)
    if best_known is not None and result.bound <= best_known < result.objective:
        return Reference(best_known, proved=best_known == result.bound, basis="file", seconds=seconds)
    return Reference(result.objective, proved=result.status == "optimal", basis="auto", seconds=seconds)


def refutations(references: Mapping[str, Reference]) -> list[str]:
    """Return a warning for each stated optimum that the runs disprove. The keys are the instances' names."""
    return [
        f"Warning: --optima gives {reference.value} for {name}, but a run beat that or proved it too low."
        for name, reference in references.items()
        if reference.basis == "optima" and not reference.proved
    ]


class _StoredReference(msgspec.Struct):
    instance: str
    value: Amount | None
    proved: bool
    basis: Basis
    seconds: Amount | None


class _StoredReferences(msgspec.Struct):
    references: dict[str, _StoredReference]


class ReferencesFile:
    """The references of a results file's instances, by their hashes, in a file beside it."""

    def __init__(self, results: str) -> None:
        stem = Path(results).name.removesuffix(".jsonl")
        self.path = Path(results).with_name(f"{stem}.references.json")
        self.references: dict[str, Reference] = {}
        self._names: dict[str, str] = {}
        if self.path.exists():
            self._read()

    def save(self, references: Mapping[str, Reference], names: Mapping[str, str]) -> None:
        """Add these references to the file. `names` gives the instance's name for each hash."""
        changed = {key: new for key, new in references.items() if self._should_store(key, new)}
        if not changed:
            return
        self.references |= changed
        self._names |= names
        rows = {
            key: {"instance": self._names[key], **each._asdict()} for key, each in self.references.items()
        }
        data = {"format": "cutstock-references", "version": VERSION, "references": rows}
        write_atomic(self.path, json.dumps(data, indent=1) + "\n")

    def _should_store(self, key: str, new: Reference) -> bool:
        old = self.references.get(key)
        if new == old:
            return False
        if new.basis != "optima":
            return True
        # A stated optimum never replaces a proof, nor the plan that refutes it.
        has_proof = old is not None and old.proved and old.basis != "optima"
        return new.proved and not has_proof

    def _read(self) -> None:
        content = read_bytes(self.path)
        try:
            stored = _STORED.read(content, _StoredReferences)
        except InputError as error:
            raise error.at(str(self.path)) from None
        for key, row in stored.references.items():
            self.references[key] = Reference(row.value, row.proved, row.basis, row.seconds)
            self._names[key] = row.instance
