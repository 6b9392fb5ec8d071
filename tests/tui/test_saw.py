"""At the saw: ticks, re-cuts and the search, on a saved plan."""

import json
from contextlib import asynccontextmanager
from dataclasses import replace
from pathlib import Path

import pytest

import cutstock
from cutstock import InputError
from cutstock.render.drawing.look import Look
from cutstock.render.reports import write_report
from cutstock.workshop.keeping import replan
from cutstock.workshop.saved import open_plan
from tests.render.plans import bench, first_fit
from tests.tui.terminal import Terminal
from tests.tui.user import SMALL, User
from tui.app import FULL_COLOUR
from tui.saw.app import SawApp
from tui.saw.sawing import Place, Sawing

PLAN = Path("plan.json")


def saved(instance=None, path=PLAN, plan=None):
    """Two bars of post, post, rail, and an offcut with a brace."""
    plan = plan or first_fit(instance or bench())
    write_report(path, plan.instance, plan, "json")
    return opened(path)


def opened(path=PLAN):
    return Sawing(path, open_plan(path))


class Sawyer(User):
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app


@asynccontextmanager
async def at_the_saw(sawing, size=SMALL, look=FULL_COLOUR):
    async with SawApp(sawing, look).run_test(size=size, notifications=True) as pilot:
        await (user := Sawyer(pilot)).sees("done")
        yield user


async def test_cuts_and_bars_are_ticked_off_and_taken_back():
    async with at_the_saw(saved()) as user:
        await user.sees(r"Bar 1 +3000 mm, oak.*Next cut: piece 1 of 3.*1200 mm.*post .North..*cut at 1220")
        await user.press("space", "space")
        await user.sees("Next cut: piece 3 of 3.*500 mm.*cut at 2926")
        await user.press("enter", "enter", "space")
        await user.sees(f"3 of 3 bars done.*Remnant 667 mm: keep.*Mark it {opened().plan.offcut_id(3)}")
        await user.press("u", "u")
        await user.sees("1 of 3 bars done.*Bar 2 .*piece 1 of 3")
    assert opened().cut == {1: 3}


async def test_a_spoiled_piece_is_cut_again_and_nothing_else_moves():
    before = saved().plan
    async with at_the_saw(opened()) as user:
        await user.press("end", "s", "y")
        await user.sees("spoiled +300.*next cut +300.*300 mm brace is cut again on bar 3, from its remnant")
        await user.press("home", "down", "s", "y")
        await user.sees(r"0 of 4 bars done.*1200 mm post \(North\) is cut again on bar 4, a new one")
    after = opened()
    assert after.plan.patterns[0] == replace(before.patterns[0], kept=3)
    assert (after.cut, after.spoiled) == ({1: 2, 3: 1}, {(1, 1), (3, 0)})
    assert after.plan.instance.piece_count == before.instance.piece_count + 2


def test_a_re_cut_without_stock_changes_nothing():
    sawing = saved(cutstock.Instance([{"length": 8}], stock=[{"length": 9, "quantity": 1}]))
    content = PLAN.read_bytes()
    with pytest.raises(InputError, match="no remnant or stock is left"):
        sawing.spoil(Place(1, 0))
    assert PLAN.read_bytes() == content


async def test_a_mark_or_a_scanned_label_finds_its_bars():
    async with at_the_saw(saved(), look=Look()) as user:
        await user.press("enter", "/", *"RAIL")
        await user.sees("bar 1 +cut +1 x 500 +rail.*bar 2 +to cut +1 x 500")
        await user.press("escape", "/", *"post | 1200 mm | oak | North | Bar 1 | Bench", "enter")
        await user.sees("Bar 1 .*Cut: piece 2 of 3")
        await user.press("/", *"[/x]", "enter")
        await user.sees("No piece has all those words")


def test_ticks_follow_the_pieces_into_a_plan_that_keeps_them():
    first = saved()
    first.tick(1, 3)
    first.tick(3, 1)
    # The brace is no longer wanted, and a stop takes its place on the offcut.
    order = bench().replace(pieces=[*bench().pieces[:2], {"length": 200, "label": "stop", "material": "ash"}])
    assert saved(path=Path("later.json"), plan=replan(order, first.plan)).cut == {1: 3}
    assert saved(bench().replace(kerf=2)).cut == {}


def test_two_terminals_lose_none_of_each_others_ticks():
    one, other = saved(), opened()
    one.tick(1, 3)
    other.tick(2, 1)
    assert opened().cut == {1: 3, 2: 1}


@pytest.mark.parametrize(("content", "says"), [("{", "damaged"), (json.dumps({"version": 2}), "newer")])
def test_ticks_that_cannot_be_read_are_not_replaced(content, says):
    saved().progress_file.write_text(content)
    with pytest.raises(InputError, match=says):
        opened()


async def test_a_saved_plan_is_quoted_and_printed():
    async with at_the_saw(saved()) as user:
        await user.press("$")
        await user.sees("Cost by customer.*North .*20.69")
        await user.press("escape", "e", "tab", "l", "tab", "tab", *"tiny", "enter")
        await user.sees("'tiny' is not a known label sheet")
        await user.press("ctrl+u", "enter")
        await user.sees("Exported to plan-labels.pdf")
    assert Path("plan-labels.pdf").read_bytes().startswith(b"%PDF")


def test_progress_survives_a_dropped_link(tmp_path):
    saved()
    with Terminal(PLAN, cwd=tmp_path) as terminal:
        terminal.wait("Next cut")
        terminal.press("enter", "space")
        terminal.wait("Bar 2 [^$]*piece 2 of 3")
        terminal.child.kill(9)
    assert (opened().next_open(), opened().cut) == (2, {1: 3, 2: 1})
