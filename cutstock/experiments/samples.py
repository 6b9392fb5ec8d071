"""Runs as samples, and the verdict on them: hits, the effort to reach the reference, and who beats whom.

This module works on runs in memory, and needs no file, no SciPy and no matplotlib.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutstock.experiments.measuring import RunResult
from cutstock.experiments.references import TOLERANCE, Reference
from cutstock.experiments.significance import PairTest, unpaired_tests

Floats = NDArray[np.float64]
Effort = Literal["evaluations", "seconds"]

LEAST_EFFORT = {"evaluations": 1.0, "seconds": 1e-6}  # A logarithmic axis has no zero.
_COLUMNS = {"evaluations": 0, "seconds": 1, "best": 2}


class Observation(NamedTuple):
    """One run. NaN is a figure that it lacks. `improvements` has rows of evaluations, seconds and best."""

    status: str
    objective: float
    bound: float
    evaluations: float
    seconds: float
    improvements: Floats

    @classmethod
    def of(cls, result: RunResult) -> "Observation":
        evaluations = math.nan if result.evaluations is None else result.evaluations
        if result.objective is None or result.bound is None:
            return cls(result.status, math.nan, math.nan, evaluations, result.seconds, np.empty((0, 3)))
        points: list[tuple[float, float, float]] = list(result.improvements or ())
        if not points or points[-1][_COLUMNS["best"]] != result.objective:
            points.append((evaluations, result.seconds, result.objective))
        table = np.array(points, dtype=float)
        return cls(result.status, result.objective, result.bound, evaluations, result.seconds, table)

    @property
    def is_full(self) -> bool:
        """Return whether the run's plan cuts the whole order."""
        return not math.isnan(self.objective)

    @property
    def bests(self) -> Floats:
        """The objective after each improvement."""
        return self.improvements[:, _COLUMNS["best"]]

    def efforts(self, effort: Effort) -> Floats:
        """Return the effort at which each improvement came."""
        return np.maximum(self.improvements[:, _COLUMNS[effort]], LEAST_EFFORT[effort])

    def total(self, effort: Effort) -> float:
        return self.evaluations if effort == "evaluations" else self.seconds


@dataclass(frozen=True)
class Sample:
    """One solver's runs on one instance, in the order of their seeds."""

    runs: Sequence[Observation]
    reference: Reference
    _efforts_to_hit: dict[Effort, Floats] = field(default_factory=dict)

    @cached_property
    def full(self) -> list[Observation]:
        """The runs that gave a full plan."""
        return [run for run in self.runs if run.is_full]

    @cached_property
    def excess(self) -> Floats:
        """Each run's excess over the reference, or NaN where it has no full plan."""
        return self.excess_of(np.array([run.objective for run in self.runs]))

    @property
    def hits(self) -> int:
        return int(np.count_nonzero(self.excess <= 0))

    def excess_of(self, objectives: Floats) -> Floats:
        """Do `Reference.excess` for a whole array."""
        base = self.reference.value
        shares = (objectives - base) / base if base else np.sign(objectives)
        return np.where(np.abs(shares) <= TOLERANCE, 0.0, shares)

    def effort_to_hit(self, effort: Effort) -> Floats:
        """Return the effort at which each run met the reference, or infinity where it never did."""
        if effort not in self._efforts_to_hit:
            good_enough = (self.reference.value or 0) * (1 + TOLERANCE)
            efforts = np.full(len(self.runs), math.inf)
            for place in np.flatnonzero(self.excess <= 0).tolist():
                run = self.runs[place]
                first_hit = np.argmax(run.bests <= good_enough)
                efforts[place] = run.efforts(effort)[first_hit]
            self._efforts_to_hit[effort] = efforts
        return self._efforts_to_hit[effort]

    def expected_effort(self, effort: Effort) -> float:
        """Return the expected running time, ERT: all effort up to each hit or miss, divided by the hits."""
        if self.hits == 0:
            return math.inf
        to_hit = self.effort_to_hit(effort)
        spent = np.where(np.isinf(to_hit), [run.total(effort) for run in self.runs], to_hit)
        return float(np.nansum(spent)) / self.hits


class StudiedInstance(NamedTuple):
    """An instance, and its samples by the solvers' labels."""

    name: str
    pieces: int | None
    reference: Reference
    samples: dict[str, Sample]

    @classmethod
    def of(
        cls, name: str, runs: Mapping[str, Sequence[Observation]], known: Reference, pieces: int | None = None
    ) -> "StudiedInstance":
        """Gather each solver's runs. They may improve on the `known` reference, prove it, or refute it."""
        full = [run for own in runs.values() for run in own if run.is_full]
        best = min((run.objective for run in full), default=None)
        bound = max((run.bound for run in full), default=0)
        reference = known.after(best, bound)
        samples = {label: Sample(own, reference) for label, own in runs.items() if own}
        return cls(name, pieces, reference, samples)

    def scores(self, label: str) -> Floats:
        """Return a solver's excesses. A run without a full plan is 100 points worse than the worst plan."""
        excess = self.samples[label].excess
        if not np.isnan(excess).any():
            return excess
        worst = max(float(np.nan_to_num(sample.excess).max()) for sample in self.samples.values())
        return np.nan_to_num(excess, nan=worst + 1)

    def pair_tests(self) -> list[PairTest]:
        """Test, for each pair of solvers, whether one finds better plans on this instance."""
        return unpaired_tests({label: self.scores(label) for label in self.samples})
