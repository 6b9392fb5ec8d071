"""A plan: which pieces come from which bar or column."""

import hashlib
import json
import time
import zlib
from base64 import b64encode
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from operator import attrgetter
from os import PathLike
from typing import Any, Literal

from cutstock.model.instance import Instance, plain_value
from cutstock.model.lengths import plain_number
from cutstock.model.repeats import Repeat, repeats_in, tallied
from cutstock.model.rows import Piece, PieceFields, Skipped, file_keys_of
from cutstock.model.saw import Angles, shape, slants

VERSION = 1
# Without vowels, a plan's ID spells no word, and no spreadsheet takes it for a number or a date.
_ID_LETTERS = "BCDFGHJKLMNPQRSTVWXZ"
_ID_SIZE = 12
_ID_SIZE_ON_OFFCUTS = 5  # short enough to write on a bar's end
_BAR_NUMBER_DIGITS = 20  # no bar has a number this long
_LONGEST_PLAIN_TREE = 20_000  # characters; a longer proof is compressed

Stop = Literal["optimal", "local-optimum", "iterations", "evaluations", "target", "time", "stopped", "failed"]


@dataclass(frozen=True, slots=True)
class Cut:
    """Equal pieces in a row on one bar or column. `angles` begins with the end that is cut first.

    `length` is the length to cut, and includes the `allowance`.
    """

    length: Fraction
    quantity: int
    label: str | None
    customer: str | None
    angles: Angles | None = None
    allowance: Fraction | int = 0
    fields: PieceFields = ()

    @classmethod
    def of(cls, piece: Piece, quantity: int) -> "Cut":
        return cls(
            piece.length, quantity, piece.label, piece.customer, piece.angles, piece.added, piece.fields
        )

    @property
    def finished_length(self) -> Fraction:
        return self.length - self.allowance


@dataclass(frozen=True, slots=True)
class Pattern:
    """`count` equal bars or columns. `stock` indexes the instance's stock, and is None on a fabric.

    `first_bar` is set only where the numbers of the bars jump, as they do past a kept bar that was emptied.
    The first `kept` pieces come from an earlier plan. A `closed` bar is one of that plan's whose remnant has
    gone, so that no more can be cut from it.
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
        """A key that patterns share if the saw cuts them alike. Labels and the order of cuts don't count."""
        cuts: dict[Hashable, int] = {}
        for cut in tallied(self.pieces):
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
    allowance: Fraction | int = 0
    fields: PieceFields = ()

    @classmethod
    def of(cls, piece: Piece, quantity: int) -> "Uncut":
        names = (piece.label, piece.material, piece.customer)
        return cls(piece.length, quantity, *names, piece.angles, piece.added, piece.fields)

    @property
    def finished_length(self) -> Fraction:
        return self.length - self.allowance


@dataclass(frozen=True, slots=True)
class Produced:
    """A piece of the order, and how many of it are `cut`. Its `max_quantity` is how many might be."""

    piece: Piece
    cut: int


def plan_id(content: object) -> str:
    """Return an ID that depends only on the content."""
    digest = hashlib.sha256(json.dumps(content, default=str, sort_keys=True).encode()).digest()
    return "".join(_ID_LETTERS[byte % len(_ID_LETTERS)] for byte in digest[:_ID_SIZE])


def most_open(served: Iterable[Iterable[Hashable]]) -> int:
    """Return the most customers that are open at once. `served` lists the customers of each bar in turn.

    A customer is open from the first bar that has one of its pieces to the last.
    """
    first_bars: dict[Hashable, int] = {}
    last_bars: dict[Hashable, int] = {}
    for bar, customers in enumerate(served):
        for customer in customers:
            first_bars.setdefault(customer, bar)
            last_bars[customer] = bar
    changes = Counter[int]()  # by how much the number of open customers changes at a bar
    for customer, first_bar in first_bars.items():
        changes[first_bar] += 1
        changes[last_bars[customer] + 1] -= 1
    return max(accumulate(changes[bar] for bar in sorted(changes)), default=0)


def identity(piece: Piece | Cut | Uncut, material: str | None) -> Hashable:
    """Return a key that two pieces share if either can stand for the other."""
    return piece.length.as_integer_ratio(), piece.label, material, piece.customer, shape(piece)


@dataclass(frozen=True, slots=True)
class Certificate:
    """Integer prices of one material's lengths, worth price / scale each, and the bound that they prove.

    `tree` proves whatever more is claimed. It is plain JSON data, as docs/internals/proofs.md has it.
    """

    material: str | None
    scale: int
    prices: tuple[tuple[Fraction, int], ...]
    bound: Fraction
    tree: dict[str, Any] | None = field(default=None, hash=False)
    started: bool = False  # whether it is about a kept plan's started bars, and not only their remnants

    def to_dict(self) -> dict[str, Any]:
        prices = [{"length": plain_number(length), "price": price} for length, price in self.prices]
        data: dict[str, Any] = {
            "material": self.material,
            "scale": self.scale,
            "prices": prices,
            "bound": plain_number(self.bound),
        }
        if self.started:
            data["started"] = True
        if self.tree:
            text = json.dumps(self.tree, separators=(",", ":")).encode()
            if len(text) <= _LONGEST_PLAIN_TREE:
                data["tree"] = self.tree
            else:
                data["tree"] = b64encode(zlib.compress(text, level=1)).decode()
        return data


@dataclass(frozen=True)
class Plan:
    """The result of a run. `notes` holds what its user should be told, such as why pieces are uncut.

    `patterns` are in the order of cutting. `kept_from` has the IDs of the plans whose bars this one keeps,
    the earliest first. `parameters` are the solver's, as far as they differ from its defaults. `recuts` are
    the pieces that were added to the order at the saw, in place of spoiled ones.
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
    recuts: tuple[Uncut, ...] = ()
    saved_id: str = field(default="", compare=False, repr=False)
    instance: Instance | None = field(default=None, compare=False, repr=False)
    # When the plan was made, or its file was saved. A booking needs that to tell what was delivered since.
    made: float = field(default_factory=time.time, compare=False, repr=False)

    @property
    def status(self) -> Literal["optimal", "feasible", "short"]:
        if self.uncut:
            return "short"
        return "optimal" if self.bound == self.objective else "feasible"

    @property
    def skipped(self) -> tuple[Skipped, ...]:
        """The rows that were left out when the order was read, and that may have been pieces."""
        return self.instance.skipped if self.instance else ()

    @cached_property
    def setups(self) -> int:
        return len({pattern.setup for pattern in self.patterns})

    @property
    def most_open(self) -> int:
        """The most customers that are begun and unfinished at any one bar, counted within each material."""
        return most_open(
            [(pattern.material, cut.customer) for cut in tallied(pattern.pieces) if cut.customer]
            for pattern in self.patterns
        )

    def produced(self, instance: Instance) -> list[Produced]:
        """Return how many are cut of each piece. Rows of the order that ask for the same piece are merged."""
        pieces: dict[Hashable, Piece] = {}
        ordered = Counter[Hashable]()
        allowed = Counter[Hashable]()
        for piece in instance.pieces:
            key = identity(piece, piece.material)
            pieces[key] = piece
            ordered[key] += piece.quantity
            allowed[key] += instance.most(piece)
        made = Counter[Hashable]()
        for pattern in self.patterns:
            for cut in tallied(pattern.pieces):
                made[identity(cut, pattern.material)] += pattern.count * cut.quantity
        return [
            Produced(replace(piece, quantity=ordered[key], max_quantity=allowed[key]), made[key])
            for key, piece in pieces.items()
            if allowed[key]
        ]

    def with_order(self, instance: Instance) -> "Plan":
        """Return a copy that holds its order, and whose patterns say whether their bars are owned."""
        owned_rows = {row for row, stock in enumerate(instance.stock) if stock.owned}
        patterns = []
        for pattern in self.patterns:
            owned = pattern.stock in owned_rows
            patterns.append(pattern if pattern.owned == owned else replace(pattern, owned=owned))
        return replace(self, instance=instance, patterns=tuple(patterns))

    def numbered(self) -> Iterator[tuple[int, Pattern]]:
        """Yield the number of each pattern's first bar, and the pattern."""
        number = 1
        for pattern in self.patterns:
            if pattern.first_bar:
                number = pattern.first_bar
            yield number, pattern
            number += pattern.count

    @cached_property
    def id(self) -> str:
        """The plan's ID. The same cuts of the same order have the same ID, however they were found.

        An ID that was read from a file is kept, since labels and journals have it. For the same reason,
        what is hashed here must never change.
        """
        if self.saved_id:
            return self.saved_id
        supply = pieces = None
        if self.instance:
            supply = self.instance.to_dict_without_pieces()
            rows = self.instance.pieces
            pieces = [
                _flat_lists(rows, "quantity", "label", "material", "customer"),
                [piece.max_quantity for piece in rows],
            ]
        bars: list[int | None] = []
        cuts: list[Cut] = []
        for number, pattern in self.numbered():
            bars += (number, pattern.count, pattern.stock, len(pattern.pieces))
            cuts += tallied(pattern.pieces)
        return plan_id([supply, pieces, bars, _flat_lists(cuts, "quantity", "label", "customer")])

    def offcut_id(self, bar: int) -> str:
        """Return the name of a bar's remnant, on its label and on the rack."""
        return f"{self._offcut_prefix}-{bar}"

    def bar_of(self, offcut_id: str | None) -> int | None:
        """Return the bar whose remnant has this ID, or None if the ID is not one of this plan's."""
        prefix, _, number = (offcut_id or "").rpartition("-")
        if number.isdecimal() and len(number) < _BAR_NUMBER_DIGITS and prefix == self._offcut_prefix:
            return int(number)
        return None

    @property
    def _offcut_prefix(self) -> str:
        """A plan that keeps another's bars goes on using that one's ID, which is written on them."""
        earliest_id = self.kept_from[0] if self.kept_from else self.id
        return earliest_id[:_ID_SIZE_ON_OFFCUTS]

    def save(self, path: str | PathLike[str]) -> None:
        """Write the plan in the format that the extension names, such as .json or .pdf. Raises InputError."""
        from cutstock.api import save_plan

        save_plan(self, path)

    def to_dict(self) -> dict[str, Any]:
        """Return the plan in its JSON form."""
        data: dict[str, Any] = {
            "version": VERSION,
            "kind": self.kind,
            "unit": self.unit,
            "status": self.status,
            "objective": plain_number(self.objective),
            "bound": None if self.bound is None else plain_number(self.bound),
            "waste": plain_number(self.waste),
            "patterns": [_pattern_to_dict(pattern, number) for number, pattern in self.numbered()],
            "uncut": [_uncut_to_dict(piece) for piece in self.uncut],
            "solver": self.solver,
            "seed": self.seed,
            "iterations": self.iterations,
            "evaluations": self.evaluations,
            "seconds": round(self.seconds, 6),
            "stop": self.stop,
        }
        if self.skipped:
            data["skipped"] = [asdict(row) for row in self.skipped]
        if self.kind == "bars":
            data["setups"] = self.setups
        if self.instance and self.instance.has_ranges:
            data["produced"] = [
                plain_value(row.piece) | {"length": plain_value(row.piece.length), "cut": row.cut}
                for row in self.produced(self.instance)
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
            data["kept"] = [{"pieces": pattern.kept, "closed": pattern.closed} for pattern in self.patterns]
        if self.recuts:
            data["recuts"] = [_uncut_to_dict(piece) for piece in self.recuts]
        if self.instance:
            data["id"] = self.id
            data["instance"] = self.instance.to_dict()
            data["style"] = asdict(self.instance.style)
            if stock_files := file_keys_of(self.instance.stock):
                data["stock_files"] = stock_files
        return data


def show_parameters(parameters: Iterable[tuple[str, object]]) -> str:
    """Return a solver's parameters as `--set` takes them."""
    return " ".join(f"{name}={show_parameter(value)}" for name, value in parameters)


def show_parameter(value: object) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if type(value) is float:
        return str(value).removesuffix(".0")
    return str(value)


def _flat_lists(rows: Sequence[Piece | Cut], *names: str) -> list[object]:
    """Return the rows' exact lengths, the values with these names, and the angles, as three flat lists.

    Those encode far faster than a list for each row.
    """
    values_of = attrgetter(*names)
    lengths = [part for row in rows for part in row.length.as_integer_ratio()]
    values = [value for row in rows for value in values_of(row)]
    angles = [row.angles for row in rows]
    return [lengths, values, angles]


def _pattern_to_dict(pattern: Pattern, first_bar: int) -> dict[str, Any]:
    return {
        "count": pattern.count,
        "length": plain_number(pattern.length),
        "stock": pattern.stock,
        "material": pattern.material,
        "remnant": plain_number(pattern.remnant),
        "pieces": _cuts_to_dicts(pattern.pieces),
        "owned": pattern.owned,
        "first_bar": first_bar,
    }


def _cuts_to_dicts(cuts: Sequence[Cut]) -> list[dict[str, Any]]:
    dicts: list[dict[str, Any]] = []
    for part, times in repeats_in(cuts) or [Repeat(cuts, 1)]:
        dicts += [_piece_to_dict(cut) for cut in part] * times
    return dicts


def _uncut_to_dict(piece: Uncut) -> dict[str, Any]:
    return _piece_to_dict(piece) | {"material": piece.material}


def _piece_to_dict(row: Cut | Uncut) -> dict[str, Any]:
    data: dict[str, Any] = {
        "length": plain_number(row.length),
        "quantity": row.quantity,
        "label": row.label,
        "customer": row.customer,
    }
    if row.angles:
        data["angles"] = [plain_number(Fraction(angle)) for angle in row.angles]
    if row.allowance:
        data["finished_length"] = plain_number(row.finished_length)
    if row.fields:
        data["fields"] = dict(row.fields)
    return data
