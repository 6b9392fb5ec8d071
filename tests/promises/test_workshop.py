"""What release 2 promises of a workshop's jobs, and what it owes to the racks and plans of release 1."""

import runpy
import shutil
from pathlib import Path

import pytest

from tests.examples import run_examples
from tests.workshop.shop import ok, on_hand, refused


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    for folder in ("v1", "v2/workshop"):
        shutil.copytree(Path(__file__).parent / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path / "v2/workshop")


def test_the_program_runs():
    assert runpy.run_path("library.py")["plan"].status == "optimal"


def test_the_stored_journal_undoes_the_stored_rack():
    run_examples(Path("commands.md").read_text(), {})
    assert on_hand() == {5000: 2, 2150: 1}


def test_a_plan_of_release_1_keeps_the_price_that_an_unpriced_bar_had():
    Path("shelf.csv").write_text("length (mm),quantity,material\n5000,2,oak\n")
    order = ("stool.txt", "--stock", "6m::9000", "--stock-file", "shelf.csv", "--min-offcut", "6m")
    assert ok("check", order[0], "release-1-plan.json", *order[1:]).out.startswith("The plan is true")
    ok("rack", "book", "release-1-plan.json", "--rack", "shelf.csv", "--order", *order)
    ok("solve", *order, "--kerf", 0, "--keep", "release-1-plan.json", "-o", "kept.json")
    assert "the changes to 'stool': 0 bars" in ok("rack", "book", "kept.json", "--rack", "shelf.csv").err


def test_a_plan_is_checked_against_the_order_that_it_holds():
    assert "verified to 50, claimed 50" in ok("check", "gate.json").out
    assert "doesn't hold its order" in refused("check", "release-1-plan.json")
