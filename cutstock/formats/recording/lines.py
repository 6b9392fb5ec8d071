"""The shape of each line of a recording. msgspec checks a line against it when the file is read."""

from typing import Annotated, Any, Literal, get_args

from msgspec import Meta, Struct

from cutstock.formats.stored_json import StoredJson
from cutstock.model.plan import Stop
from cutstock.running.curve import MARKS
from cutstock.running.events import EventKind
from cutstock.running.race import MOST_RACERS, MOST_SEEDS
from cutstock.running.run import State
from cutstock.solvers import registry
from cutstock.solvers.inside import Part
from cutstock.solvers.parameters import Value

FORMAT = "cutstock-recording"
# It isn't strict, because a plug-in may have described its insides with 1 for true.
RECORDING = StoredJson("the recording", 3, "Save it again with R in the dashboard.", strict=False)
PART_KINDS: dict[str, type[Part]] = {kind.__name__.lower(): kind for kind in get_args(Part)}

# A count fits into NumPy's integers.
Count = Annotated[int, Meta(ge=0, le=2**63 - 1)]
# A layout is stored as its five arrays, or as "same" where the frame before has that layout in this place.
LayoutArrays = tuple[list[Count], list[Count], list[Count], list[Count], list[Count]]
StoredLayout = LayoutArrays | Literal["same"] | None


def _check_figures(*figures: float | None) -> None:
    """Refuse a figure that the charts can't scale. msgspec adds the place to the error."""
    for figure in figures:
        if figure and not 1e-12 < figure < 1e30:
            raise ValueError(f"{figure!r:.20} is out of range")


class StoredChange(Struct):
    iteration: Count
    seconds: float
    name: str
    old: Value
    new: Value

    def __post_init__(self) -> None:
        _check_figures(self.seconds)


class StoredOptions(Struct):
    """These are a run's options but for its start, which its first frame shows."""

    solver: str = registry.DEFAULT
    seed: int = 0
    time_limit: float | None = None
    iterations: int | None = None
    parameters: dict[str, Any] = {}
    preset: str | None = None
    evaluations: int | None = None
    target: float | str | None = None


class StoredRun(Struct, kw_only=True):
    name: str
    options: StoredOptions
    parameters: dict[str, Value] = {}
    pseudocode: tuple[str, ...] = ()
    changes: list[StoredChange] = []
    state: State
    stop: Stop | None
    failure: str | None


class HeaderLine(Struct):
    """The first line. `instance` is the text of the order's TOML file."""

    format: str
    version: int
    instance: str
    runs: Annotated[list[StoredRun], Meta(min_length=1, max_length=MOST_RACERS * MOST_SEEDS)]


class StoredEvent(Struct):
    event: EventKind
    iteration: Count
    seconds: float
    current: int | float | None
    best: int | float | None
    bound: int | float | None
    score: float | None
    material: str | None
    evaluations: Count = 0

    def __post_init__(self) -> None:
        _check_figures(self.seconds, self.current, self.best, self.bound)


class StoredPoint(Struct, array_like=True):
    """A point of a run's curve, as a list in the order of the curve's columns."""

    iteration: float
    seconds: float
    current: float | None
    best: float | None
    bound: float | None
    score: float | None
    evaluations: float | None
    step: Annotated[float, Meta(ge=1, le=2**53)]
    value: float | None
    low: float | None
    high: float | None
    is_overflow: Annotated[float, Meta(ge=0, le=1)]
    mark: Annotated[float, Meta(ge=0, le=len(MARKS) - 1)] | None
    is_move: Annotated[float, Meta(ge=0, le=1)]

    def __post_init__(self) -> None:
        _check_figures(self.iteration, self.seconds, self.current, self.best, self.bound)
        _check_figures(self.evaluations, self.value, self.low, self.high)


class StoredInside(Struct):
    """Each part has a `kind`, which is a key of PART_KINDS, and the fields of that kind."""

    sentence: str
    parts: list[dict[str, Any]]
    line: int | None = None


class FrameLine(Struct):
    """Every later line. `current`, `best` and `bounds` have an entry for each of the run's problems."""

    run: Count
    event: StoredEvent
    current: list[StoredLayout]
    best: list[StoredLayout]
    bounds: list[Count | None]
    active: Count
    inside: StoredInside | None
    points: list[StoredPoint]
