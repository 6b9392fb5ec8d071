"""The shape of a plan's JSON, as `Plan.to_dict` writes it. msgspec checks a file against it."""

from typing import Any, Literal

from msgspec import Struct
from msgspec.structs import astuple

from cutstock.formats.stored_json import StoredJson
from cutstock.model.lengths import Style
from cutstock.model.plan import VERSION, Stop

# It isn't strict, because another program may write a count as 4.0.
PLAN = StoredJson("the plan", VERSION, "Save it again with `cutstock solve FILE -o plan.json`.", strict=False)

# A whole number stays an int, which is exact at any size.
Number = int | float


class _WithinLimits(Struct):
    """An object whose numbers are finite, and small enough to calculate with."""

    def __post_init__(self) -> None:
        for value in astuple(self):
            if isinstance(value, Number) and not abs(value) < 1e60:
                raise ValueError("a number is past the limit of 60 digits")


class StoredPiece(_WithinLimits):
    """Equal pieces on a bar, or left uncut. Only uncut ones name their material."""

    length: Number
    quantity: int
    label: str | None = None
    material: str | None = None
    customer: str | None = None
    angles: tuple[Number | str, Number | str] | None = None
    finished_length: Number | None = None
    fields: dict[str, str] = {}


class StoredPattern(_WithinLimits):
    count: int
    length: Number
    remnant: Number
    pieces: list[StoredPiece]
    stock: int | None = None
    material: str | None = None
    first_bar: int | None = None


class StoredKept(_WithinLimits):
    """What a pattern keeps of an earlier plan."""

    pieces: int
    closed: bool


class StoredPrice(_WithinLimits):
    length: Number
    price: int


class StoredCertificate(_WithinLimits):
    """A long `tree` is stored as text: its JSON, compressed with zlib and encoded in Base64."""

    scale: int
    prices: list[StoredPrice]
    bound: Number
    material: str | None = None
    tree: dict[str, Any] | str | None = None
    started: bool = False


class StoredOrder(Struct):
    """The keys of a plan that hold its order. `Instance` checks the values under `instance`."""

    instance: dict[str, Any] | None = None
    style: Style = Style()


class StoredPlan(_WithinLimits):
    kind: Literal["fabric", "bars"]
    objective: Number
    waste: Number
    patterns: list[StoredPattern]
    uncut: list[StoredPiece]
    unit: str | None = None
    status: Literal["optimal", "feasible", "short"] | None = None
    bound: Number | None = None
    short_proved: bool = False
    solver: str = ""
    seed: int = 0
    iterations: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    stop: Stop = "stopped"
    certificate: list[StoredCertificate] | None = None
    notes: tuple[str, ...] = ()
    id: str = ""
    kept_from: tuple[str, ...] = ()
    kept: tuple[StoredKept, ...] = ()
    recuts: tuple[StoredPiece, ...] = ()
    parameters: dict[str, Any] = {}
    instance: dict[str, Any] | None = None
