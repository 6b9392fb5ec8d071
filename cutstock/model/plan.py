"""A plan: which pieces come from which bar or column."""

import hashlib
import json
import zlib
from base64 import b64encode
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from operator import attrgetter
from typing import Any, Literal

from cutstock.model.instance import Instance, plain_value
from cutstock.model.lengths import plain_number
from cutstock.model.rows import Piece
from cutstock.model.saw import Angles, shape, slants

VERSION = 1
# Without vowels, a plan's ID spells no word, and no spreadsheet takes it for a number or a date.
_ID_LETTERS = "BCDFGHJKLMNPQRSTVWXZ"
_ID_SIZE = 12
_ID_SIZE_ON_OFFCUTS = 5  # short enough to write on a bar's end
_PLAIN_TREE = 20_000  # characters; a longer proof is compressed

Stop = Literal["optimal", "local-optimum", "iterations", "evaluations", "target", "time", "stopped", "failed"]


@dataclass(frozen=True, slots=True)
class Cut:
    """`quantity` equal pieces on one bar or column. `angles` are as each lies: its first end, its last."""

    length: Fraction
    quantity: int
    label: str | None
    customer: str | None
    angles: Angles | None = None


@dataclass(frozen=True, slots=True)
class Pattern:
    """`count` equal bars or columns. `stock` indexes the instance's stock, and is None on a fabric.

    `first_bar` is set only where the numbers of the bars jump, as they do past a kept bar that was emptied.
    The first `kept` pieces are those of an earlier plan, and a `closed` bar had no remnant to give this one.
    """

    count: int
    length: Fraction
    stock: int | None
    material: str | None
    remnant: Fraction
    pieces: tuple[Cut, ...]
    owned: bool = False
    first_bar: int | None = None
    kept: int = 0
    closed: bool = False

    @property
    def setup(self) -> tuple[str | None, tuple[int, int], Hashable]:
        """What the patterns of one set-up share: material, stock length and cuts, whatever their labels."""
        cuts: dict[Hashable, int] = {}
        for cut in self.pieces:
            key = cut.length.as_integer_ratio(), slants(cut)
            cuts[key] = cuts.get(key, 0) + cut.quantity
        return self.material, self.length.as_integer_ratio(), frozenset(cuts.items())


@dataclass(frozen=True, slots=True)
class Uncut:
    """`quantity` equal pieces that were ordered, and that the plan doesn't cut."""

    length: Fraction
    quantity: int
    label: str | None
    material: str | None
    customer: str | None
    angles: Angles | None = None


@dataclass(frozen=True, slots=True)
class Produced:
    """How many were cut of a piece, whose `max_quantity` says how many might have been."""

    piece: Piece
    cut: int


def plan_id(content: object) -> str:
    digest = hashlib.sha256(json.dumps(content, default=str, sort_keys=True).encode()).digest()
    return "".join(_ID_LETTERS[byte % len(_ID_LETTERS)] for byte in digest[:_ID_SIZE])


def most_open(served: Iterable[Iterable[Hashable]]) -> int:
    """The most customers that are open at once, if each bar in turn serves these."""
    spans: dict[Hashable, tuple[int, int]] = {}
    for number, customers in enumerate(served):
        for customer in customers:
            spans[customer] = spans.get(customer, (number,))[0], number
    changes = sorted(change for first, last in spans.values() for change in ((first, 1), (last + 1, -1)))
    return max(accumulate(change for _, change in changes), default=0)


def identity(piece: Piece | Cut | Uncut, material: str | None) -> Hashable:
    """What makes two pieces the same."""
    return piece.length.as_integer_ratio(), piece.label, material, piece.customer, shape(piece)


@dataclass(frozen=True, slots=True)
class Certificate:
    """Integer prices of one material's lengths, worth price / scale each, and the bound that they prove.

    `tree` proves whatever more is claimed. It is plain JSON data, as docs/proofs.md has it.
    """

    material: str | None
    scale: int
    prices: tuple[tuple[Fraction, int], ...]
    bound: Fraction
    tree: dict[str, Any] | None = field(default=None, hash=False)

    def to_dict(self) -> dict[str, Any]:
        prices = [{"length": plain_number(length), "price": price} for length, price in self.prices]
        data: dict[str, Any] = {
            "material": self.material,
            "scale": self.scale,
            "prices": prices,
            "bound": plain_number(self.bound),
        }
        if self.tree:
            text = json.dumps(self.tree, separators=(",", ":")).encode()
            data["tree"] = (
                self.tree if len(text) <= _PLAIN_TREE else b64encode(zlib.compress(text, 1)).decode()
            )
        return data


@dataclass(frozen=True)
class Plan:
    """The result of a run. `notes` holds what its user should be told, such as why pieces are uncut.

    `patterns` are in the order of cutting. `kept_from` has the IDs of the plans whose bars this one keeps,
    the earliest first. `parameters` are the solver's, as far as they differ from its defaults.
    """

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
    kept_from: tuple[str, ...] = ()
    parameters: tuple[tuple[str, bool | int | float | str], ...] = ()
    evaluations: int = 0
    saved_id: str = field(default="", compare=False, repr=False)
    instance: Instance | None = field(default=None, compare=False, repr=False)

    @property
    def status(self) -> Literal["optimal", "feasible", "short"]:
        if self.uncut:
            return "short"
        return "optimal" if self.bound == self.objective else "feasible"

    @cached_property
    def setups(self) -> int:
        return len({pattern.setup for pattern in self.patterns})

    @property
    def most_open(self) -> int:
        """The most customers that are begun and unfinished at any one bar, counted within each material."""
        return most_open(
            [(p.material, cut.customer) for cut in p.pieces if cut.customer] for p in self.patterns
        )

    def produced(self, instance: Instance) -> list[Produced]:
        """Each piece of the order once, however many rows ask for it."""
        pieces: dict[Hashable, Piece] = {}
        for piece in instance.pieces:
            like = pieces.get(key := identity(piece, piece.material))
            least, most = (like.quantity, like.max_quantity or 0) if like else (0, 0)
            pieces[key] = replace(
                piece, quantity=least + piece.quantity, max_quantity=most + instance.most(piece)
            )
        made = Counter[Hashable]()
        for pattern in self.patterns:
            for cut in pattern.pieces:
                made[identity(cut, pattern.material)] += pattern.count * cut.quantity
        return [Produced(piece, made[key]) for key, piece in pieces.items() if piece.max_quantity]

    def with_order(self, instance: Instance) -> "Plan":
        """The plan, holding its order, and with each pattern saying whether its bars are owned."""
        owned = {row for row, stock in enumerate(instance.stock) if stock.owned}
        patterns = (
            p if p.owned == (p.stock in owned) else replace(p, owned=not p.owned) for p in self.patterns
        )
        return replace(self, instance=instance, patterns=tuple(patterns))

    def numbered(self) -> Iterator[tuple[int, Pattern]]:
        """Each pattern, after the number of its first bar."""
        number = 1
        for pattern in self.patterns:
            yield (number := pattern.first_bar or number), pattern
            number += pattern.count

    @cached_property
    def id(self) -> str:
        """The same for the same cuts of the same order, however and whenever they were found.

        One that was read from a file is kept, since labels and journals have it.
        """
        if self.saved_id:
            return self.saved_id
        bars = [value for n, p in self.numbered() for value in (n, p.count, p.stock, len(p.pieces))]
        cuts, order = (
            _by_field([cut for p in self.patterns for cut in p.pieces], "quantity", "label", "customer"),
            self.instance,
        )
        pieces = order and [
            _by_field(order.pieces, "quantity", "label", "material", "customer"),
            [piece.max_quantity for piece in order.pieces],
        ]
        return plan_id([order and order._supply_to_dict(), pieces, bars, cuts])

    def offcut_id(self, bar: int) -> str:
        """What the remnant of a bar is called on its label and on the rack. Keeping the plan keeps it."""
        return f"{(self.kept_from or (self.id,))[0][:_ID_SIZE_ON_OFFCUTS]}-{bar}"

    def bar_of(self, offcut_id: str | None) -> int | None:
        """The bar whose remnant has this ID, if it is one of this plan's."""
        start, _, bar = (offcut_id or "").rpartition("-")
        return int(bar) if bar.isdecimal() and len(bar) < 20 and f"{start}-0" == self.offcut_id(0) else None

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
            "patterns": [
                {
                    "count": pattern.count,
                    "length": plain_number(pattern.length),
                    "stock": pattern.stock,
                    "material": pattern.material,
                    "remnant": plain_number(pattern.remnant),
                    "pieces": list(map(_plain, pattern.pieces)),
                    "owned": pattern.owned,
                    "first_bar": number,
                }
                for number, pattern in self.numbered()
            ],
            "uncut": [_plain(piece) | {"material": piece.material} for piece in self.uncut],
            "solver": self.solver,
            "seed": self.seed,
            "iterations": self.iterations,
            "evaluations": self.evaluations,
            "seconds": round(self.seconds, 6),
            "stop": self.stop,
        }
        if self.kind == "bars":
            data["setups"] = self.setups
        if self.instance and self.instance.has_ranges:
            data["produced"] = [
                plain_value(row.piece) | {"cut": row.cut} for row in self.produced(self.instance)
            ]
        if self.uncut:
            data["short_proved"] = self.short_proved
        if self.certificate is not None:
            data["certificate"] = [part.to_dict() for part in self.certificate]
        if self.parameters:
            data["parameters"] = dict(self.parameters)
        if self.notes:
            data["notes"] = list(self.notes)
        if self.kept_from:
            data["kept_from"] = list(self.kept_from)
            data["kept"] = [{"pieces": p.kept, "closed": p.closed} for p in self.patterns]
        if self.instance:
            data |= {"id": self.id, "instance": self.instance.to_dict(), "style": asdict(self.instance.style)}
        return data


def show_parameters(parameters: Iterable[tuple[str, object]]) -> str:
    """As `--set` takes them."""
    return " ".join(f"{name}={show_parameter(value)}" for name, value in parameters)


def show_parameter(value: object) -> str:
    text = str(value)
    return (
        text.lower() if isinstance(value, bool) else text.removesuffix(".0") if type(value) is float else text
    )


def _by_field(rows: Sequence[Piece | Cut], *names: str) -> list[object]:
    """The rows' exact values in a few flat lists, which encode far faster than a list for each row."""
    values_of = attrgetter(*names)
    lengths = [part for row in rows for part in row.length.as_integer_ratio()]
    values = [value for row in rows for value in values_of(row)]
    return [lengths, values, [row.angles for row in rows]]


def _plain(row: Cut | Uncut) -> dict[str, Any]:
    length = plain_number(row.length)
    data: dict[str, Any] = {
        "length": length,
        "quantity": row.quantity,
        "label": row.label,
        "customer": row.customer,
    }
    if row.angles:
        data["angles"] = [plain_number(Fraction(angle)) for angle in row.angles]
    return data
