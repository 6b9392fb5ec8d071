"""What release 2 promises of the rules of the saw, and what it owes to plans that were made without them."""

import json
import runpy
import shutil
from pathlib import Path

import pytest

from tests.cli.harness import command
from tests.examples import run_examples
from tests.workshop.shop import ok


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).parent / "v2/saw", tmp_path / "saw"))


def test_the_program_runs():
    assert runpy.run_path("library.py")["plan"].status == "optimal"


def test_the_commands_run():
    run_examples(Path("commands.md").read_text(), {})
    assert json.loads(Path("rails.json").read_text())["objective"] == 24000


def test_the_stored_proof_holds():
    objective = json.loads(Path("frames.json").read_text())["objective"]
    assert f"verified to {objective}, claimed {objective}" in ok("check", "frames.json").out


def test_a_plan_of_release_1_opens_without_angles_and_is_checked_so_on_request():
    order = ("square.csv", "--stock", "6m", "--kerf", 2)
    check = ("check", order[0], "release-1-plan.json", *order[1:])
    code, _, err = command(*check)
    assert code == 1 and "--column ignore=HEADER" in err
    ignored = ("--column", "ignore=angle 1", "--column", "ignore=angle 2")
    assert ok(*check, *ignored).out.startswith("The plan is true")
    assert "45°" not in ok("show", "release-1-plan.json", "--order", *order).out
    assert "45°" in ok("solve", *order).out
