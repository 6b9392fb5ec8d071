"""Searching a solver's parameters with Optuna's TPE sampler, and judging the winner on other instances.

The sampler is seeded, and is told of its trials in a fixed order. So the same runs give the same trials, and
a results file is all that a tuning needs to resume.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from cutstock.experiments import significance
from cutstock.experiments.measuring import RunResult
from cutstock.experiments.references import Reference
from cutstock.model.text import counted
from cutstock.solvers.parameters import Parameter, Value

Values = dict[str, Value]

# This many trials are drawn together. More would keep more workers busy, but learn less from each other.
_TRIALS_A_ROUND = 4
_WIDE_RATIO = 100  # A range whose ends are this many times apart is searched on a logarithmic scale.
_FLOAT_DIGITS = 3  # A float is rounded before its trial, so that the value printed is the one that was tried.
_EFFORT_WEIGHT = 1e-10  # This is far below any difference in excess, so effort only breaks ties.


class Performance(NamedTuple):
    """How a setting did. `excess` has a row for each instance, and a run without a full plan counts 100%.

    `effort` is the mean of the evaluations, or under a time limit alone, of the seconds.
    """

    excess: list[list[float]]
    effort: float

    @classmethod
    def of(cls, runs: Sequence[tuple[Reference, Sequence[RunResult]]], timed: bool) -> "Performance":
        excess, efforts = [], []
        for reference, results in runs:
            excess.append([_excess(result, reference) for result in results])
            if timed:
                efforts += [result.seconds for result in results]
            else:
                efforts += [result.evaluations or 0 for result in results]
        return cls(excess, fmean(efforts))

    @property
    def runs(self) -> int:
        return sum(map(len, self.excess))

    @property
    def hits(self) -> int:
        return sum(excess <= 0 for row in self.excess for excess in row)

    @property
    def mean(self) -> float:
        return fmean(map(fmean, self.excess))

    @property
    def score(self) -> float:
        """Lower is better. Runs stop at a proved optimum, so among equal settings the quicker one wins."""
        return self.mean + _EFFORT_WEIGHT * math.log1p(1e6 * self.effort)


def _excess(result: RunResult, reference: Reference) -> float:
    if result.objective is None or result.bound is None:
        return 1.0
    return reference.excess(result.objective)


def is_searchable(parameter: Parameter) -> bool:
    """Return whether the parameter declares its choices, or both ends of its range."""
    if parameter.choices or isinstance(parameter.default, bool):
        return True
    if isinstance(parameter.default, str):
        return False
    return all(end is not None and math.isfinite(end) for end in (parameter.minimum, parameter.maximum))


class Tuner:
    """A tuner proposes settings a round at a time, and is told their scores. The first is the default."""

    def __init__(self, space: Sequence[Parameter], default: Mapping[str, Value], seed: int) -> None:
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        self._space = {p.name: _distribution(p) for p in space}
        self._offsets = {p.name: _offset(p) for p in space}
        self._default = {p.name: default[p.name] for p in space}
        self._study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed % 2**32))
        self._asked: list[optuna.Trial] = []

    def rounds(self, trials: int) -> Iterator[list[Values]]:
        """Yield each round's settings. Call `tell` with their scores before taking the next round."""
        self._enqueue_default()
        for done in range(0, trials, _TRIALS_A_ROUND):
            size = min(_TRIALS_A_ROUND, trials - done)
            self._asked = [self._study.ask(self._space) for _ in range(size)]
            yield [self._values_of(trial) for trial in self._asked]

    def tell(self, scores: Sequence[float]) -> None:
        for trial, score in zip(self._asked, scores, strict=True):
            self._study.tell(trial, score)

    def _enqueue_default(self) -> None:
        """Make the default the first trial, unless --vary has ruled it out."""
        trial: Values = {}
        for name, value in self._default.items():
            space = self._space[name]
            if isinstance(space, CategoricalDistribution) and value not in space.choices:
                return
            trial[name] = int(value) + self._offsets[name] if isinstance(space, IntDistribution) else value
        self._study.enqueue_trial(trial)

    def _values_of(self, trial: optuna.Trial) -> Values:
        values = {}
        for name, space in self._space.items():
            value = trial.params[name]
            if isinstance(space, IntDistribution):
                value = int(value) - self._offsets[name]
            elif isinstance(space, FloatDistribution) and value != self._default[name]:
                rounded = float(f"{value:.{_FLOAT_DIGITS}g}")
                value = min(max(rounded, space.low), space.high)
            values[name] = value
        return values


def _offset(parameter: Parameter) -> int:
    """A wide range of counts from 0 is drawn from 1 instead, because 0 has no logarithm."""
    is_count = type(parameter.default) is int and not parameter.choices
    is_wide_from_zero = parameter.minimum == 0 and (parameter.maximum or 0) >= _WIDE_RATIO
    return 1 if is_count and is_wide_from_zero else 0


def _distribution(parameter: Parameter) -> BaseDistribution:
    if parameter.choices or isinstance(parameter.default, bool):
        return CategoricalDistribution(parameter.choices or (False, True))
    low = (parameter.minimum or 0) + _offset(parameter)
    high = (parameter.maximum or 0) + _offset(parameter)
    log = low > 0 and high >= _WIDE_RATIO * low
    if isinstance(parameter.default, int):
        return IntDistribution(math.ceil(low), math.floor(high), log=log)
    return FloatDistribution(low, high, log=log)


def verdict(tuned: Performance, default: Performance) -> str:
    """Compare the two by the signed-rank test, over the test files or, if those are few, over their runs."""
    differences = np.array(default.excess) - np.array(tuned.excess)
    if not differences.any():
        return "The tuned setting and the default found equally good plans in every test run."
    if len(differences) >= significance.ENOUGH_BLOCKS:
        paired = differences.mean(axis=1)
        unit = "test file"
        caveat = ""
    else:
        paired, unit = differences.ravel(), "run"
        caveat = f", so it speaks of these files alone: others need {significance.ENOUGH_BLOCKS} test files"
    test = significance.signed_rank("the tuned setting", "the default", paired)
    (test,) = significance.concluded([test], unit)
    sentence = test.conclusion[0].upper() + test.conclusion[1:]
    return f"{sentence} That is Wilcoxon's test over {counted(len(paired), unit)}{caveat}."
