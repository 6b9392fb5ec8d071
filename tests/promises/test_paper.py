"""What release 2 stored at the saw still loads, and its commands for paper still run."""

import shutil
from pathlib import Path

import pytest

from cutstock.formats.files import state_folder
from cutstock.workshop.saved import open_plan
from tests.examples import run_examples
from tui.document.user_state import remembered_shop
from tui.saw.sawing import Sawing


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).parent / "v2" / "paper", tmp_path / "paper"))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))


def test_the_commands_run():
    run_examples(Path("commands.md").read_text(), {})
    assert [Path(name).read_bytes()[:2] for name in ("sheet.pdf", "labels.pdf", "workbook")] == [
        b"%P",
        b"%P",
        b"PK",
    ]


def test_the_ticks_load():
    sawing = Sawing(Path("bench.json"), open_plan("bench.json"))
    assert (sawing.cut, sawing.spoiled) == ({1: 3, 3: 1}, {(3, 0)})


def test_the_shop_file_is_remembered():
    shutil.copy("dashboard-shop.json", state_folder() / "shop.json")
    assert remembered_shop() == "/home/shop/shop.toml"


def test_the_commands_of_the_quote_and_the_shown_fields_run(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).parent / "v3" / "paper", tmp_path / "quote"))
    run_examples(Path("commands.md").read_text(), {})
    for sheet in ("sheet.html", "again.txt"):
        assert "W01 head [Room: Hall]" in Path(sheet).read_text(encoding="utf-8")
    for quote in ("quote.txt", "quote.html"):
        assert "To pay for new stock" in Path(quote).read_text(encoding="utf-8")
