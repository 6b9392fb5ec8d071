"""What release 2 added to studies: references, reports, tuning, and plug-ins in one file."""

import json
import runpy
import shutil
from pathlib import Path

import pytest

from cutstock.experiments.report.samples import read_samples
from tests.examples import run_examples

STORED = Path(__file__).parent / "v2" / "studies"


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "studies"))


def test_the_commands_run_and_keep_the_stored_runs_and_references():
    run_examples(Path("commands.md").read_text(), {})
    assert Path("runs.jsonl").read_bytes().startswith((STORED / "runs.jsonl").read_bytes())
    assert Path("runs.references.json").read_bytes() == (STORED / "runs.references.json").read_bytes()
    rows = json.loads(Path("out/statistics.json").read_text())["by_instance"]
    old = [row for row in rows if row["solver"] == "deal.py stride=1 cutstock=1.0.0"]
    assert [(row["reference"], row["reference_proved"], row["runs"]) for row in old] == [
        (15, True, 2),
        (14, True, 2),
    ]


def test_the_searches_runs_of_release_1_open_whole():
    samples = read_samples("release-1.jsonl")
    assert (samples.runs, list(samples.solvers)) == (4, ["ls", "ils", "grasp", "aco"])
    assert samples.instances[0].samples["ils"].runs[0].bests.tolist() == [20, 18, 15, 14]


def test_the_program_runs():
    assert [(plan.objective, plan.evaluations) for plan in runpy.run_path("library.py")["plans"]] == [
        (19, 21)
    ] * 3
