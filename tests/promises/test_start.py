"""What cutstock 2.0 promises of starting from a plan, and of a plug-in's pseudocode and series."""

import runpy
import shutil
from pathlib import Path

import pytest

from tests.examples import run_examples


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).parent / "v3/start", tmp_path / "start"))


def test_the_program_runs():
    assert runpy.run_path("library.py")["plan"].status == "optimal"


def test_the_commands_run():
    run_examples(Path("commands.md").read_text(), {})
