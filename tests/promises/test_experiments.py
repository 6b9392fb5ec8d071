"""A results file and a plug-in of release 1."""

import json
import shutil
from pathlib import Path

import pytest

from cutstock.experiments.report.samples import read_samples
from tests.cli.harness import finish, spawn
from tests.experiments.toys import environment

STORED = Path(__file__).parent / "v1"
STUDY = "order.txt --solvers promised --vary order=arrival,longest --set fails_on=2 --time-limit 5 --kerf 0.5"


@pytest.fixture
def compare(tmp_path):
    shutil.copy(STORED / "promised_solver.py", tmp_path)
    shutil.copy(STORED / "results.jsonl", tmp_path)
    (tmp_path / "order.txt").write_text("{3/2, 2/7, 4/3}")
    (info := tmp_path / "promised-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: promised\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[cutstock.solvers]\npromised = promised_solver:solver\n")

    def run(flags):
        words = f"compare {STUDY} {flags} --format json".split()
        code, out, err = finish(spawn(*words, cwd=tmp_path, env=environment(tmp_path)))
        assert code == 0, err
        return json.loads(out)

    return run


def test_stored_runs_stay_in_the_file_and_open_beside_todays(compare, tmp_path):
    results = tmp_path / "results.jsonl"
    rows = compare("--columns 4 --seeds 2 --results results.jsonl")
    assert [(row["runs"], row["objective_best"], row["objective_worst"]) for row in rows] == [
        (2, 10.5, 13),
        (2, 13, 18),
    ]
    assert results.read_bytes().startswith((STORED / "results.jsonl").read_bytes())
    (instance,) = read_samples(str(results)).instances  # so the order's hash has not changed
    assert len(instance.samples) == 4
    old = [instance.samples[f"promised order={order} cutstock=1.0.0"] for order in ("arrival", "longest")]
    assert [sorted(run.objective for run in sample.full) for sample in old] == [[10.5, 13], [13, 18]]
    assert [min(run.seconds for run in sample.full) for sample in old] == [0.000196, 0.00014]


def test_the_plug_in_still_runs_on_bars(compare):
    rows = compare("--stock 12:8:1 --stock 20::9 --max-pieces 3 --seeds 1 --seed 1 --jobs 1")
    assert [(row["runs"], row["failed"], row["short"]) for row in rows] == [(1, 0, 0)] * 2
