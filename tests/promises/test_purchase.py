"""What cutstock 2.0 promises of allowances, weights and prices."""

import runpy
import shutil
from pathlib import Path

import pytest

from tests.examples import run_examples


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).parent / "v3/purchase", tmp_path / "purchase"))


def test_the_program_runs():
    assert runpy.run_path("library.py")["plan"].status == "optimal"


def test_the_commands_run():
    run_examples(Path("commands.md").read_text(), {})
