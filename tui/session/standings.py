"""Who leads a comparison. A racer wins each seed on which no other has a better plan."""

import math
from collections.abc import Sequence
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from cutstock.running.curve import BEST, EVALUATIONS, SECONDS, Floats
from cutstock.running.events import Frame, has_ended
from cutstock.running.history import History, Recording
from cutstock.running.plans import NO_PLAN, Merit, merit_of

Frames = Sequence[Frame | None]  # one for each run of a recording


class RacerStanding(NamedTuple):
    """A racer's results, with an entry for each seed that counts.

    `efforts` are the evaluations, or the seconds, after which it had its last improvement.
    """

    racer: int
    name: str
    merits: list[Merit]
    won: list[bool]
    efforts: list[float]

    @property
    def wins(self) -> int:
        return self.won.count(True)

    @property
    def best(self) -> float | None:
        return None if min(self.merits) == NO_PLAN else min(self.merits).objective

    @property
    def mean(self) -> float | None:
        return None if NO_PLAN in self.merits else fmean(merit.objective for merit in self.merits)

    @property
    def effort(self) -> float:
        return median(self.efforts)

    @property
    def rank(self) -> tuple[int, float, float]:
        mean_uncut = fmean(merit.uncut for merit in self.merits)
        return -self.wins, mean_uncut, fmean(merit.objective for merit in self.merits)


def latest_frames(recording: Recording) -> Frames:
    return [history.latest for history in recording.histories]


def finished_seeds(recording: Recording, frames: Frames) -> list[list[int]]:
    """Return the runs of each seed on which every racer has had its whole budget."""

    def is_finished(run: int) -> bool:
        return has_ended(frames[run]) and recording.histories[run].stop != "stopped"

    return [runs for runs in recording.runs_by_seed if all(map(is_finished, runs))]


def counted_seeds(recording: Recording, frames: Frames) -> list[list[int]]:
    """Return the runs of the finished seeds. Until there is one, the first seed counts as it stands."""
    return finished_seeds(recording, frames) or recording.runs_by_seed[:1]


def standings(recording: Recording, frames: Frames = ()) -> list[RacerStanding]:
    """Rank by the wins, and then by the mean. Among equals, the quicker racer is listed first."""
    frames = frames or latest_frames(recording)
    runs_by_seed = counted_seeds(recording, frames)
    merits = {
        run: _merit_in_race(recording, run, frames[run])
        for runs_of_seed in runs_by_seed
        for run in runs_of_seed
    }
    bests = [min(merits[run] for run in runs_of_seed) for runs_of_seed in runs_by_seed]
    found = []
    for racer, runs in enumerate(zip(*runs_by_seed, strict=True)):
        own = [merits[run] for run in runs]
        standing = RacerStanding(
            racer,
            name=recording.histories[runs[0]].name,
            merits=own,
            won=[merit == best != NO_PLAN for merit, best in zip(own, bests, strict=True)],
            efforts=[_effort(recording, recording.histories[run], frames[run]) for run in runs],
        )
        found.append(standing)
    return sorted(found, key=lambda standing: (standing.rank, standing.effort))


def improvements(history: History, frame: Frame) -> Floats:
    """The evaluations, the seconds and the objective of each new best plan, up to a frame."""
    points = history.curve.up_to(frame.step)
    points = points[~np.isnan(points[:, BEST])]
    is_new = np.diff(points[:, BEST], prepend=math.inf) != 0
    found: Floats = points[is_new][:, [EVALUATIONS, SECONDS, BEST]]
    return found


def _merit_in_race(recording: Recording, run: int, frame: Frame | None) -> Merit:
    """A run that failed counts as one without a plan, as it does in a report."""
    if has_ended(frame) and recording.histories[run].failure:
        return NO_PLAN
    return merit_of(recording, frame)


def _effort(recording: Recording, history: History, frame: Frame | None) -> float:
    if frame is None or not len(found := improvements(history, frame)):
        return math.inf
    evaluations, seconds, _ = found[-1].tolist()
    return float(evaluations if recording.measure == "evaluations" else seconds)
