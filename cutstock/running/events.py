"""What a run tells its subscribers, and what it shows to those who watch."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from cutstock.model.plan import Plan
from cutstock.problem.layout import Layout
from cutstock.solvers.inside import Inside

EventKind = Literal["start", "iteration", "improved", "bound", "done"]


@dataclass(frozen=True, slots=True)
class Event:
    """Figures are in the objective's unit, summed over the materials, and None while there is none."""

    event: EventKind
    iteration: int
    seconds: float
    current: float | None
    best: float | None
    bound: float | None
    score: float | None
    material: str | None
    plan: Plan | None = None  # on `done`, unless the solver failed before it had one
    evaluations: int = 0

    def to_dict(self) -> dict[str, Any]:
        """The event in its JSON form, without the plan."""
        return {name: getattr(self, name) for name in self.__slots__ if name != "plan"}


class Frame(NamedTuple):
    """One moment of a run, immutable and so safe to hand to another thread.

    The tuples hold one entry for each of the run's problems. `inside` is about the problem `active`.
    """

    event: Event
    current: tuple[Layout | None, ...]
    best: tuple[Layout | None, ...]
    bounds: tuple[int | None, ...]
    active: int
    inside: Inside | None
    step: int = 0  # in a history, the number of its curve's latest point at this moment


def has_ended(frame: Frame | None) -> bool:
    return frame is not None and frame.event.event == "done"
