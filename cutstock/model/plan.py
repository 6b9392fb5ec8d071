"""A plan: which pieces come from which bar or column."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from cutstock.model.lengths import plain_number

VERSION = 1

Stop = Literal["optimal", "local-optimum", "iterations", "time", "stopped", "failed"]


class Cut(NamedTuple):
    """`quantity` equal pieces on one bar or column."""

    length: Fraction
    quantity: int
    label: str | None
    customer: str | None


class Pattern(NamedTuple):
    """`count` equal bars or columns. `stock` indexes the instance's stock, and is None on a fabric."""

    count: int  # type: ignore[assignment]
    length: Fraction
    stock: int | None
    material: str | None
    remnant: Fraction
    pieces: tuple[Cut, ...]


class Uncut(NamedTuple):
    length: Fraction
    quantity: int
    label: str | None
    material: str | None
    customer: str | None


class Certificate(NamedTuple):
    """Integer prices of one material's lengths, worth price / scale each, and the bound that they prove."""

    material: str | None
    scale: int
    prices: tuple[tuple[Fraction, int], ...]
    bound: Fraction


@dataclass(frozen=True)
class Plan:
    """The result of a run. `notes` holds what its user should be told, such as why pieces are uncut."""

    kind: Literal["fabric", "bars"]
    unit: str | None
    objective: Fraction
    bound: Fraction | None
    waste: Fraction
    patterns: tuple[Pattern, ...]
    uncut: tuple[Uncut, ...] = ()
    short_proved: bool = False
    solver: str = ""
    seed: int = 0
    iterations: int = 0
    seconds: float = 0.0
    stop: Stop = "stopped"
    certificate: tuple[Certificate, ...] | None = None
    notes: tuple[str, ...] = ()

    @property
    def status(self) -> Literal["optimal", "feasible", "short"]:
        if self.uncut:
            return "short"
        return "optimal" if self.bound == self.objective else "feasible"

    def to_dict(self) -> dict[str, Any]:
        """The plan in its JSON form."""
        data: dict[str, Any] = {
            "version": VERSION,
            "kind": self.kind,
            "unit": self.unit,
            "status": self.status,
            "objective": plain_number(self.objective),
            "bound": None if self.bound is None else plain_number(self.bound),
            "waste": plain_number(self.waste),
            "patterns": [_plain(p) | {"pieces": [_plain(cut) for cut in p.pieces]} for p in self.patterns],
            "uncut": [_plain(piece) for piece in self.uncut],
            "solver": self.solver,
            "seed": self.seed,
            "iterations": self.iterations,
            "seconds": round(self.seconds, 6),
            "stop": self.stop,
        }
        if self.uncut:
            data["short_proved"] = self.short_proved
        if self.certificate is not None:
            data["certificate"] = [
                _plain(part) | {"prices": [{"length": plain_number(n), "price": p} for n, p in part.prices]}
                for part in self.certificate
            ]
        if self.notes:
            data["notes"] = list(self.notes)
        return data


def _plain(row: Cut | Pattern | Uncut | Certificate) -> dict[str, Any]:
    return {key: plain_number(v) if isinstance(v, Fraction) else v for key, v in row._asdict().items()}
