"""What is kept of a run, within a fixed number of bytes. Rewinding reads it, and never runs the solver."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.plan import Stop, show_parameter
from cutstock.problem.problem import Problem
from cutstock.running.curve import EVALUATIONS, Curve
from cutstock.running.events import Frame
from cutstock.running.options import Options
from cutstock.running.run import State
from cutstock.solvers import registry
from cutstock.solvers.inside import Matrix, Part, Ranking, Tree
from cutstock.solvers.parameters import Value

MOST_BYTES = 16_000_000

# These estimate the bytes that Python takes for the parts of a frame.
_FRAME_BYTES = 1_000
_MATERIAL_BYTES = 24
_ARRAY_BYTES = 120  # beside its values
_MATRIX_VALUE_BYTES = 32
_LINE_BYTES = 250  # for a part of the solver's insides, or a row of one


class ParameterChange(NamedTuple):
    """A parameter that got another value while the run went on."""

    iteration: int
    seconds: float
    name: str
    old: Value
    new: Value

    def __str__(self) -> str:
        return f"{self.name} {show_parameter(self.old)} to {show_parameter(self.new)}"


class History:
    """The frames and the curve of one run, and how it ended. `final_state` is None until it has.

    `parameters` are those that it began with, as far as they differ from the defaults.
    One thread adds, and any may read: `frames` only grows, or is replaced whole.
    """

    def __init__(self, name: str, options: Options, most_bytes: int = MOST_BYTES) -> None:
        self.name = name
        self.options = options
        self.parameters: dict[str, Value] = {}
        self.pseudocode: tuple[str, ...] = ()
        self.changes: list[ParameterChange] = []
        self.curve = Curve()
        self.frames: list[Frame] = []
        self.latest: Frame | None = None
        self.final_state: State | None = None
        self.stop: Stop | None = None
        self.failure: str | None = None
        self._most_bytes = most_bytes
        self._bytes = 0

    def keep(self, frame: Frame) -> None:
        self._bytes += _bytes_of(frame, self.frames[-1] if self.frames else None)
        self.frames.append(frame)
        self.latest = frame
        if self._bytes > self._most_bytes:
            self.shrink(self._most_bytes * 3 // 4)

    def frames_so_far(self) -> list[Frame]:
        """A copy of the frames. It ends with the latest, even if that one was only shown and not kept."""
        latest = self.latest
        frames = self.frames[:]
        if latest and frames and latest.event.seconds > frames[-1].event.seconds:
            frames.append(latest)
        return frames

    def shrink(self, most_bytes: int) -> None:
        """Drop every other frame until the rest fit: improvements last, and never the first or the last."""
        frames = self.frames
        while self._bytes > most_bytes and len(frames) > 2:
            inner = range(1, len(frames) - 1)
            unimproved = [index for index in inner if not improves(frames[index - 1], frames[index])]
            candidates = unimproved if len(unimproved) > len(inner) // 4 else inner
            dropped = set(candidates[::2])
            frames = [frame for index, frame in enumerate(frames) if index not in dropped]
            self._bytes = sum(
                _bytes_of(frame, before) for before, frame in pairwise([None, *frames]) if frame
            )
        self.frames = frames


@dataclass(frozen=True, eq=False)
class Recording:
    """One run, or the several of a race, with the order that they cut. A racer's runs share its name."""

    instance: Instance
    problems: tuple[Problem, ...]
    histories: tuple[History, ...]

    @cached_property
    def racers(self) -> list[list[int]]:
        """Each racer's runs, one for each seed, as indexes of `histories`."""
        runs: dict[str, list[int]] = {}
        for number, history in enumerate(self.histories):
            runs.setdefault(history.name, []).append(number)
        return list(runs.values())

    @cached_property
    def runs_by_seed(self) -> list[list[int]]:
        """Each seed's runs, one for each racer. A recording that was cut off may lack its last seeds."""
        return [list(runs_of_seed) for runs_of_seed in zip(*self.racers, strict=False)]

    @cached_property
    def measure(self) -> Literal["evaluations", "seconds"]:
        """What the runs' effort is compared by."""
        for history in self.histories:
            options, points = history.options, history.curve.points
            if options.evaluations is None or options.solver == registry.DEFAULT:
                return "seconds"
            if len(points) and math.isnan(points[0, EVALUATIONS]):
                return "seconds"  # The curves of an old recording have no evaluations.
        return "evaluations"

    def effort(self, frame: Frame) -> float:
        return frame.event.evaluations if self.measure == "evaluations" else frame.event.seconds

    @property
    def final_state(self) -> State | None:
        """The best way in which a run ended, once all have."""
        states = {history.final_state for history in self.histories}
        if None in states:
            return None
        return next(state for state in State if state in states)


def improves(before: Frame, after: Frame) -> bool:
    return after.event.best != before.event.best


def _bytes_of(frame: Frame, before: Frame | None) -> int:
    """About the bytes that a frame holds, apart from the layouts that it shares with the one before."""
    shared = {id(layout) for layout in (*before.current, *before.best)} if before else set()
    own = {id(layout): layout for layout in (*frame.current, *frame.best) if id(layout) not in shared}
    total = _FRAME_BYTES + _MATERIAL_BYTES * len(frame.current)
    for layout in own.values():
        if layout is not None:
            total += sum(_ARRAY_BYTES + array.nbytes for array in layout.arrays())
    if frame.inside:
        total += sum(map(_bytes_of_part, frame.inside.parts))
    return total


def _bytes_of_part(part: Part) -> int:
    if isinstance(part, Matrix):
        return _LINE_BYTES + sum(_ARRAY_BYTES + _MATRIX_VALUE_BYTES * len(row) for row in part.values)
    if isinstance(part, Ranking | Tree):
        return _LINE_BYTES * (1 + len(part.rows))
    return _LINE_BYTES
