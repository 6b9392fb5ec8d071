"""The Order pane."""

from fractions import Fraction

import pytest

import cutstock
from tests.tui.user import LARGE, dashboard

SAMPLE = [(6, 7), (2, 5), (3, 11), (5, 20), (2, 5), (5, 8), (4, 10)]


async def test_an_edit_makes_the_plan_out_of_date_until_it_is_undone_or_run_again():
    async with dashboard() as user:
        await user.press("space")
        await user.sees("DONE")
        await user.focus("order")
        await user.press("right", "enter", "9", "enter")
        await user.sees(r"seven-customers\*.*68 pieces.*out of date")
        await user.press("u")
        await user.until(lambda: "out of date" not in user.screen.lower())
        assert user.pieces == SAMPLE and not user.document.unsaved
        await user.press("U", "space")
        await user.sees("DONE")
        assert sum(p.count * cut.quantity for p in user.session.plan().patterns for cut in p.pieces) == 68


async def test_a_bad_value_is_refused_beside_its_field():
    async with dashboard() as user:
        await user.focus("order")
        await user.press("enter", "tab", *"many", "enter")
        await user.sees(r"Quantity +many[^\n]*\n[^\n]*! 'many' is not a whole number. Write it like 4")
        await user.press("escape")
        assert user.pieces == SAMPLE and not user.document.unsaved


async def test_rows_are_added_duplicated_and_deleted():
    async with dashboard() as user:
        await user.focus("order")
        await user.press("d", "D", "a", *"2.5", "tab", "3", "enter")
        assert user.pieces == [(2, 5), *SAMPLE[1:], (Fraction(5, 2), 3)]
        await user.press("u", "u", "u")
        assert user.pieces == SAMPLE


async def test_sorting_and_filtering_change_what_is_seen_and_not_the_order():
    async with dashboard() as user:
        await user.focus("order")
        await user.press("right", "s", "s")
        await user.sees("Qtyv.* 20 C4.* 11 C3.* 10 C7")
        await user.press("/", *"c6", "enter")
        await user.sees("/c6: 1 row")
        assert user.pieces == SAMPLE and "C4" not in user.screen
        await user.press("d", "escape")
        assert user.pieces == [*SAMPLE[:5], SAMPLE[6]]


async def test_cells_are_pasted_in_one_step_or_not_at_all():
    async with dashboard() as user:
        await user.focus("order")
        await user.paste("Qty\tLength\tLabel\r2\t9\tsail\r1\t7\tflag\r")
        assert user.pieces == [*SAMPLE, (9, 2), (7, 1)]
        await user.paste("Qty\tLength\n2\t9\n1\t7x?\n")
        await user.sees(r"line 3: '7x\?' is not a length")
        await user.press("escape", "u")
        assert user.pieces == SAMPLE


async def test_every_setting_of_bars_can_be_changed(tmp_path):
    (tmp_path / "a.toml").write_text('unit = "mm"\nstock = [{length = 900}]\npieces = [{length = 200}]')
    async with dashboard("a.toml", "fill") as user:
        await user.focus("order")
        await user.press("]", "enter", "tab", "4", "tab", "7", "tab", *"oak", "tab", "y", "enter", "]")
        for typed in (["3"], ["5", "tab", "6"], ["c"], "0", "2", "4", "8", "30", "5", "9", "s", "shelf"):
            await user.press("down", "enter", *typed, "enter")
        assert user.document.instance == cutstock.Instance(
            [{"length": 20}],
            stock=[{"length": 90, "quantity": 4, "cost": 7, "material": "oak", "offcut": True}],
            kerf="3 mm",
            trim=["5 mm", "6 mm"],
            unit="cm",
            clamp=2,
            mitre_width=4,
            overrun=5,
            setup_cost=9,
            max_pieces=8,
            min_offcut=30,
            goal="setups",
            name="shelf",
        )


async def test_a_timber_wall_is_typed_in_feet_and_inches_and_solved(tmp_path):
    async with dashboard() as user:
        await user.press("ctrl+n", "up", "b", "tab", *"wall", "tab", "i", "tab", *"1/8", "enter")
        await user.sees("no pieces yet")
        await user.press("l", *'12 x 92 5/8" stud', "enter", *"3 x 11' 6\" plate", "enter", "enter")
        await user.sees("no stock yet")
        await user.press("]")
        for length, price in (("8'", "4.25"), ("12'", "6.80"), ("16 ft", "$9.50")):
            await user.press("a", *length, "tab", "tab", *price, "enter")
        await user.press("space")
        await user.sees(r"auto +OPTIMAL.*cost 71.40.*Buy.*12 x +8'.*12x +8' .* 3 1/4 *│")
        await user.press("ctrl+s", "enter")
        await user.sees("Saved wall.toml")
        assert cutstock.load(tmp_path / "wall.toml") == user.document.instance
    assert "92 5/8" in (tmp_path / "wall.toml").read_text()


async def test_labels_stay_text(tmp_path):
    (tmp_path / "a.toml").write_text(
        'name = "[/n]"\nstock = [{length = 9}]\n'
        'pieces = [{length = 8, label = "[/x]\\u001b[2J", material = "[b]", customer = "[/c]"}]'
    )
    async with dashboard("a.toml", "fill", LARGE) as user:
        await user.press("space", "down")
        await user.sees(r"\[/n\].*\[b\] +1 bar.*8 \[/x\]\[2J for \[/c\]: piece 1")
        await user.focus("order")
        await user.press("D", "enter")
        await user.sees(r"Label +\[/x\]\[2J")
        await user.press("escape", "q")
        await user.sees(r"\[/n\] has unsaved edits")
        assert "\x1b" not in user.screen


async def test_a_long_order_is_set_up_anew_after_an_edit(tmp_path):
    (tmp_path / "long.toml").write_text(f"columns = 50\npieces = [{'{length = 3},' * 1200}]")
    async with dashboard("long.toml") as user:
        await user.focus("order")
        await user.press("end", "[", "d")
        await user.sees("1,199 pieces.*Press space")
        assert user.session.recording.instance.piece_count == 1199


@pytest.mark.parametrize("key", ["h", "f"])
async def test_a_new_order_brings_the_order_pane_back(key):
    async with dashboard() as user:
        await user.press(key, "ctrl+n", "enter")
        await user.sees("add a piece.*no pieces yet")
        await user.press("a")
        await user.sees("Quantity")


async def test_mitres_ranges_owned_bars_and_a_materials_saw_are_edited(tmp_path):
    (path := tmp_path / "job.toml").write_text(
        'unit = "mm"\ntrim = 5\nstock = [{ length = 6000, id = "K-1" }]\n'
        'pieces = [{ length = 900, material = "alu" }]'
    )
    async with dashboard(path, "fill") as user:
        await user.focus("order")
        await user.press("enter", *["tab"] * 5, *"45/-22.5", "tab", "3", "enter")
        await user.press("]", "enter", "tab", "tab", *"5/m", *["tab"] * 3, "y", "tab", *"A1", "enter")
        await user.press("]", "]", "enter", *"4.5", "tab", "9", "enter")
        await user.sees("alu: kerf 4.5")
        job = user.document.instance
        assert (job.pieces[0].angles, job.pieces[0].max_quantity) == ((45, -22.5), 3)
        bar = job.stock[0]
        assert (bar.cost, bar.owned, bar.id, bar.shelf) == (30, True, "K-1", "A1")
        assert (job.saw("alu").kerf, job.saw("alu").trim, job.kerf) == (4.5, (9, 5), 0)
        await user.press("]", "enter", "enter", "]", "enter", "enter")
        assert user.document.instance == job
