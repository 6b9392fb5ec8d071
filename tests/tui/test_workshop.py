"""A workshop's week from the dashboard."""

import json
from pathlib import Path

import pytest

from cutstock import load, solve
from cutstock.workshop.booking import book
from cutstock.workshop.rack import read_books
from tests.tui.user import LARGE, SMALL, dashboard
from tui.document.sources import Source, first_document
from tui.document.user_state import remember_shop

RACK = "length (mm),quantity,material,offcut,shelf\n2150,1,SHS 40x40,yes,A1\n"


@pytest.fixture(autouse=True)
def files(toy_env, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    Path("north.csv").write_text("Mark,Material,Qty,Length (mm)\nstile,SHS 40x40,4,1850\n")
    Path("south.csv").write_text("Mark,Material,Qty,Length (mm)\nrail,shs 40x40,2,900\n")
    Path("rack.csv").write_text(RACK)
    Path("shop.toml").write_text(
        'unit = "mm"\nkerf = 3\nmin_offcut = 250\nstock_files = ["rack.csv"]\n'
        'stock = [{ length = 6000, cost = 40, material = "SHS 40x40" }]\n'
    )


def on_rack():
    return sorted(row.stock.length for row in read_books("rack.csv").rows if row.stock.quantity)


async def test_a_job_is_booked_changed_around_its_kept_plan_and_undone():
    remember_shop("shop.toml")
    async with dashboard("north.csv", "auto") as user:
        await user.press("escape", "W", "b")
        await user.sees("no finished plan yet")
        await user.press("escape", "space")
        await user.sees("OPTIMAL.*cost 40.*Buy.*1 x 6000 mm.*Take from the rack.*2150 mm +SHS 40x40 +A1")
        await user.press("W", "b", "enter")
        await user.sees("Booked 'north'")
        assert on_rack() == [297, 441]
        await user.press("escape", "W", "a", *"south.csv", "enter")
        await user.sees("Read south.csv")
        await user.press("enter")
        await user.sees("Added 2 pieces")
        assert [(p.customer, p.material) for p in user.document.draft.pieces] == [
            ("north", "SHS 40x40"),
            ("south", "SHS 40x40"),
        ]
        await user.press("W", "k", "enter")
        await user.sees("Save the plan for the saw.*2 bars kept")
        await user.press("enter")
        await user.sees("0 of 3 bars done")
        await user.press("b", "enter")
        await user.sees("Booked the changes to 'north'")
        assert on_rack() == [297, 441, 4194]
        await user.press("q", "escape", "W", "r")
        await user.sees("3 offcuts.*Booked: 1 job")
        await user.press("u", "enter")
        await user.sees("Booked: 0 jobs")
    assert on_rack() == [2150]
    assert json.loads(Path("north.json").read_text())["kept_from"]


async def test_a_booking_asks_for_min_offcut_takes_the_delivery_and_needs_a_name_to_be_repeated():
    Path("shop.toml").write_text(Path("shop.toml").read_text().replace("min_offcut = 250", ""))
    Path("rack.csv").write_text("length (mm),quantity,material\n")
    remember_shop("shop.toml")
    async with dashboard("south.csv", "auto") as user:
        await user.press("escape", "space")
        await user.sees("OPTIMAL")
        Path("rack.csv").write_text("length (mm),quantity,material\n6000,1,SHS 40x40\n")
        await user.press("W", "b", *"rack.csv", "enter")
        await user.sees("none is given for the job")
        await user.press(*"500", "enter")
        await user.sees("Booked 'south': 1 bar taken")
        await user.press("escape", "W", "b", *"rack.csv", "tab", "tab", *"500", "enter")
        await user.sees("this plan was booked")
        await user.press(*"again", "enter")
        await user.sees("Booked 'again'.*straight to the saw")
    assert on_rack() == [4194, 4194]


async def test_a_job_is_undone_together_with_the_one_that_used_its_offcut():
    for name in ("first", "second"):
        Path(f"{name}.csv").write_text("Material,Length (mm)\nSHS 40x40,900\n")
        book(solve(load(f"{name}.csv", shop="shop.toml")), "rack.csv")
    remember_shop("shop.toml")
    async with dashboard("north.csv", "auto") as user:
        await user.press("escape", "W", "r")
        await user.sees("Booked: 2 jobs")
        await user.press("u", "right", "enter")
        await user.sees("The offcuts of 'first' went into 'second'")
        await user.press("y")
        await user.sees("Booked: 0 jobs")
    assert on_rack() == [2150]


async def test_a_stock_list_and_a_shop_file_are_loaded_from_inside():
    Path("job.toml").write_text(
        'unit = "mm"\nstock = [{length = 3000}]\npieces = [{length = 900, material = "shs 40X40"}]'
    )
    async with dashboard("job.toml", "auto") as user:
        await user.press("W", "l", *"nothing.csv", "enter")
        await user.sees("can't be read")
        await user.press("ctrl+u", *"rack.csv", "enter", "a")
        await user.sees("On the rack.*1 x 2150 mm +shs 40X40 +A1")
        await user.press("W", "l", "enter", "a", "W", "s", *"shop.toml", "enter")
        await user.until(lambda: user.document.draft.kerf == 3)
        assert [row.length for row in user.document.draft.stock] == [6000, 2150]
    document, start = first_document(Source("north.csv"), ["south.csv"])
    assert (document.instance.kerf, document.instance.piece_count) == (3, 6)
    assert "shop.toml" in start.notes[0].text
    assert first_document(Source("job.toml"))[0].instance.kerf == 0


def test_a_shop_file_that_is_gone_stops_nothing():
    remember_shop("moved.toml")
    _, start = first_document(Source("north.csv"))
    assert start.has_questions
    assert "moved.toml" in start.notes[0].text


@pytest.mark.parametrize("size", [SMALL, LARGE])
async def test_the_search_is_a_key_away(size):
    async with dashboard("workshop", "auto", size) as user:
        await user.sees("Stock.*long rail +40x40")
        await user.press("i")
        await user.sees("Exact.*Solver.*Quality")
        await user.press("i")
        await user.until(lambda: "Quality" not in user.screen)
