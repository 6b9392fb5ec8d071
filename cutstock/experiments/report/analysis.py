"""Every number of a report: the descriptive figures, and the tests."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from cutstock.experiments import significance
from cutstock.experiments.report.friedman import Friedman, friedman
from cutstock.experiments.report.samples import Samples
from cutstock.experiments.samples import Floats, Sample, StudiedInstance
from cutstock.experiments.significance import ENOUGH_BLOCKS, PairTest

VERSION = 1
# More solvers than this make over a thousand pairs, which nobody reads and Holm's correction drowns.
MOST_PAIRED = 50
MEASURES = ("best", "worst", "mean", "median", "deviation")

Figures = dict[str, Any]


class Analysis(NamedTuple):
    """The rows of the tables, and the tests.

    `pairs` are tested over the instances, or where there is only one, over its runs. `by_runs` has each
    instance's own tests, and `records` counts their outcomes by (winner, loser).
    """

    by_instance: list[Figures]
    by_folder: list[Figures]
    overall: list[Figures]
    block: str
    friedman: Friedman
    pairs: list[PairTest]
    by_runs: dict[str, list[PairTest]]
    records: Counter[tuple[str, str]]


def analyse(samples: Samples) -> Analysis:
    labels, shared = list(samples.solvers), samples.shared
    tests_pairs = len(labels) <= MOST_PAIRED
    by_runs = {instance.name: instance.pair_tests() if tests_pairs else [] for instance in shared}
    if len(shared) == 1:
        block = "seed"
        scores = _scores_by_seed(shared[0])
        pairs = by_runs[shared[0].name]
    else:
        block = "instance"
        scores = _scores_by_instance(shared, labels)
        pairs = significance.paired_tests(scores, labels, block) if tests_pairs else []

    records: Counter[tuple[str, str]] = Counter()
    for tests in by_runs.values():
        records.update((test.winner, test.loser) for test in tests if test.winner and test.loser)
    return Analysis(
        by_instance=[
            _instance_row(samples, instance, label, sample)
            for instance in samples.instances
            for label, sample in instance.samples.items()
        ],
        by_folder=_folder_rows(shared, labels),
        overall=[_group_row(shared, label) for label in labels] if shared else [],
        block=block,
        friedman=friedman(scores, labels, block),
        pairs=pairs,
        # Each instance's own tests are shown where the instances are too few to be tested together.
        by_runs=by_runs if 1 < len(shared) < ENOUGH_BLOCKS else {},
        records=records,
    )


def _scores_by_seed(instance: StudiedInstance) -> Floats:
    """Return a row for each seed that all solvers have, and a column for each solver."""
    columns = [instance.scores(label) for label in instance.samples]
    seeds = min(len(column) for column in columns)
    return np.column_stack([column[:seeds] for column in columns])


def _scores_by_instance(instances: Sequence[StudiedInstance], labels: Sequence[str]) -> Floats:
    """Return the mean scores, with a row for each instance and a column for each solver."""
    means = [[instance.scores(label).mean() for label in labels] for instance in instances]
    return np.array(means).reshape(len(instances), len(labels))


def _folder_rows(instances: Sequence[StudiedInstance], labels: Sequence[str]) -> list[Figures]:
    folders = defaultdict(list)
    for instance in instances:
        folders[_folder_of(instance.name)].append(instance)
    return [
        {"folder": name} | _group_row(group, label) for name, group in folders.items() for label in labels
    ]


def _folder_of(name: str) -> str:
    """A file of many instances counts as their folder."""
    path = name.replace("\\", "/")
    if "#" in path:
        return path.rpartition("#")[0]
    return str(PurePosixPath(path).parent)


def statistics_json(samples: Samples, analysis: Analysis) -> dict[str, Any]:
    def pair(test: PairTest) -> Figures:
        won, lost = analysis.records[test.first, test.second], analysis.records[test.second, test.first]
        return test._asdict() | {"instances_won": won, "instances_lost": lost}

    return {
        "format": "cutstock-statistics",
        "version": VERSION,
        "runs": samples.runs,
        "warnings": samples.warnings,
        "solvers": samples.solvers,
        "overall": analysis.overall,
        "by_folder": analysis.by_folder,
        "by_instance": analysis.by_instance,
        "alpha": significance.ALPHA,
        "friedman": {"block": analysis.block} | analysis.friedman._asdict(),
        "wilcoxon": {
            "test": "signed-rank" if analysis.block == "instance" else "rank-sum",
            "pairs": [pair(test) for test in analysis.pairs],
            "by_instance": {name: [t._asdict() for t in tests] for name, tests in analysis.by_runs.items()},
        },
    }


def _instance_row(samples: Samples, instance: StudiedInstance, label: str, sample: Sample) -> Figures:
    expected = {effort: sample.expected_effort(effort) for effort in samples.efforts}
    return {
        "instance": instance.name,
        "solver": label,
        "reference": instance.reference.value,
        "reference_proved": instance.reference.proved,
        **_counts([sample]),
        **_describe("objective", np.array([run.objective for run in sample.full])),
        "excess_mean": float(np.nanmean(sample.excess)) if sample.full else None,
        **{f"ert_{effort}": value if value < math.inf else None for effort, value in expected.items()},
    }


def _group_row(instances: Sequence[StudiedInstance], label: str) -> Figures:
    """Objectives of different instances don't compare, so these are figures of the excess, over all runs."""
    group = [instance.samples[label] for instance in instances]
    excess = np.concatenate([sample.excess for sample in group])
    row = {"solver": label, "instances": len(group)} | _counts(group)
    return row | _describe("excess", excess[~np.isnan(excess)])


def _counts(group: Sequence[Sample]) -> Figures:
    statuses = Counter(run.status for sample in group for run in sample.runs)
    seconds = [run.seconds for sample in group for run in sample.full]
    return {
        "runs": statuses.total(),
        "hits": sum(sample.hits for sample in group),
        "short": statuses["short"],
        "failed": statuses["failed"],
        "seconds_mean": math.fsum(seconds) / len(seconds) if seconds else None,
    }


def _describe(name: str, values: Floats) -> Figures:
    """Return the MEASURES of the values. The deviation is the sample's, with n − 1."""
    figures: Figures = dict.fromkeys(MEASURES)
    if len(values) > 0:
        figures["best"] = float(values.min())
        figures["worst"] = float(values.max())
        figures["mean"] = float(values.mean())
        figures["median"] = float(np.median(values))
    if len(values) > 1:
        # Rounding would give equal values a deviation slightly above 0.
        figures["deviation"] = float(values.std(ddof=1)) if np.ptp(values) else 0.0
    return {f"{name}_{measure}": figure for measure, figure in figures.items()}
