import tracemalloc

import pytest

from cutstock.experiments.design import design_study
from cutstock.experiments.measuring import RunResult, tick
from cutstock.experiments.study import Study
from cutstock.experiments.summary import Summary
from cutstock.experiments.text_plot import plot
from cutstock.formats.loading import Overrides
from cutstock.running.options import Options


def experiment(seeds):
    design = design_study(["order.toml"], Overrides(), ["scatter", "ls"], Options(), {})
    return Study(design.cells, range(seeds), {})


def result(bound, *curve):
    return RunResult(0, "feasible", curve[-1][1], 0, bound, curve[-1][0], curve=curve)


def test_gaps_are_measured_from_the_best_bound_of_any_solver():
    study = experiment(2)
    study.add(study.cells[0], result(8, (0.01, 20), (1.0, 10)))
    study.add(study.cells[0], result(8, (0.01, 16), (0.1, 12)))
    study.add(study.cells[1], result(10, (0.1, 10)))
    summary = Summary(study)
    assert summary.standings() == [("scatter", 2, 1, 0.1, 0, 0, 1), ("ls", 1, 1, 0, 1, 0, 0)]
    assert [summary.curves()["scatter"][tick(t)] for t in (0.01, 0.05, 0.1, 1)] == [0.8, 0.8, 0.6, 0.1]


def test_the_plot_falls_from_the_first_gap_to_zero():
    lines = plot({"fast": {-20: 0.5, -19: 0.05, -18: 0.0}, "slow": dict.fromkeys(range(-20, 1), 0.5)})
    assert lines[1].startswith("    50% |****bbb")
    assert [line.split("|")[0].strip() for line in lines[2:13] if "a" in line] == ["5%", "0"]
    assert lines[14].split() == ["10", "ms", "100", "ms", "1", "s"]


def test_memory_does_not_grow_with_the_runs():
    study = experiment(10**7)
    tracemalloc.start()
    for task in study.tasks():
        for seed, _ in zip(task.seeds, range(1500), strict=False):
            study.add(task.cell, result(1, (0.001 + seed / 10**6, 2 + seed / 8)))
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert study.done == 3000
    assert kept < 50_000


@pytest.mark.parametrize(
    ("first", "second", "outcomes"),
    [
        ((5, 30), (5, 30), [(0, 1, 0), (0, 1, 0)]),
        ((4, 40), (5, 30), [(1, 0, 0), (0, 0, 1)]),
        ((5, 40), (5, 30), [(0, 0, 1), (1, 0, 0)]),
    ],
)
def test_short_plans_rank_by_uncut_length_and_then_cost(first, second, outcomes):
    study = experiment(1)
    for cell, (uncut, cost) in zip(study.cells, (first, second), strict=True):
        study.add(cell, RunResult(0, "short", cost, 0, uncut=uncut))
    assert [standing[4:] for standing in Summary(study).standings()] == outcomes
