"""The keys that run a search, and what the screen says of it."""

from itertools import count

import pytest

from cutstock.formats.loading import Overrides
from cutstock.plugin import Solver, Step
from cutstock.render.drawing.look import Look
from cutstock.running.run import State
from cutstock.solvers import registry
from tests.tui.user import LARGE, dashboard
from tui.actions import ACTIONS, choose_solver

LETTERS = "space", "n", "x", "r"
FUNCTION_KEYS = "f5", "f6", "f7", "f8"


async def work_the_keys(user, toggle, step, stop, restart):
    await user.press(step, step)
    await user.sees("PAUSED +iter 2 ")
    await user.press(toggle)
    await user.sees("RUNNING")
    await user.press(toggle)
    await user.sees("PAUSED")
    await user.press(stop)
    await user.sees("DONE")
    assert user.session.plan().stop == "stopped"
    await user.press(restart)
    await user.sees("READY +iter 0 ")


@pytest.mark.parametrize("pane", ["layout", "order", "solver", "quality", "method"])
async def test_the_run_keys_work_from_every_pane(pane):
    async with dashboard(solver="endless", speed=20, size=(120, 32)) as user:
        assert user.app.focused.id == "layout"
        await user.focus(pane)
        await work_the_keys(user, *LETTERS)
        await user.press("+")
        await user.sees(" 50/s")
        await user.press("-", "-")
        await user.sees(" 10/s")
        assert user.app.focused.id == pane


async def test_in_a_text_field_only_the_function_keys_act():
    async with dashboard(solver="endless", speed=20) as user:
        await user.press("e", *"n xrq")
        await user.sees("File +n xrq.*F5 start")
        assert user.session.state is State.READY
        await work_the_keys(user, *FUNCTION_KEYS)
        await user.press("escape")
        await user.sees("space start")


async def test_two_quick_presses_start_and_pause():
    async with dashboard(solver="endless") as user:
        user.session.toggle()
        user.session.toggle()
        await user.sees("PAUSED")


async def test_the_speed_goes_from_one_a_second_to_unthrottled():
    async with dashboard(speed=2) as user:
        await user.press(*"---")
        await user.sees(" 1/s")
        await user.press(*"+" * 12)
        await user.sees("full speed")


async def test_the_digits_choose_the_built_in_solvers(stand_ins):
    names = ["ls", "ls-mm", "ils", "grasp", "aco", "auto"]
    async with dashboard() as user:
        for digit, name in enumerate(names, 1):
            await user.press(str(digit))
            await user.sees(rf" {name} +READY.*{digit}●{name} ")


async def test_a_run_that_starts_at_its_optimum_waits_to_be_started(tmp_path):
    (tmp_path / "even.toml").write_text("columns = 2\npieces = [{length = 3, quantity = 4}]")
    async with dashboard("even.toml") as user:
        await user.press("+", "x")
        await user.sees("READY")
        await user.press("space")
        await user.sees("OPTIMAL.*No plan can bring the height below 6")


async def test_a_solver_that_raises_leaves_the_order_and_the_best_plan(tmp_path):
    async with dashboard(solver="raises") as user:
        order = user.document.instance
        await user.press("space")
        await user.sees(r"FAILED +iter 2 .*raises failed: KeyError: '\[/bold\] broken'")
        await user.press("e", "enter")
        await user.sees("Exported")
        assert user.document.instance is order and user.session.plan().stop == "failed"
    assert "raises failed" in (tmp_path / "seven-customers.txt").read_text()


async def test_a_solver_that_refuses_the_order_says_why():
    async with dashboard() as user:
        choose_solver("fill", user.app)
        await user.press("space")
        await user.sees("Can't run: the solver fill doesn't support fabric")


async def test_a_plug_in_has_its_place_in_the_list_and_its_form():
    async with dashboard(solver="endless", size=LARGE) as user:
        await user.focus("solver")
        row = next(n for n, line in enumerate(user.board.solver.lines) if line.names[-1] == "level")
        await user.press(*["down"] * row, "right", "enter", "end", "enter", "end")
        await user.sees(r"●level.*crowd +7.*The columns that")
        await user.press("enter", "9", "enter")
        await user.sees("it can't be '9'. Give a whole number from 1 up to 8")
        await user.press("backspace", "1", "enter")
        await user.sees("height 275")
        await user.press("d")
        await user.sees("crowd +7")


async def test_the_run_goes_on_through_any_resize():
    async with dashboard(solver="endless", speed=100) as user:
        await user.press("space")
        for size in ((200, 60), (1, 1), (40, 10), (80, 24)):
            before = user.session.frame.event.iteration
            await user.pilot.resize_terminal(*size)
            await user.until(lambda before=before: user.session.frame.event.iteration > before)
            if size[0] > 1:
                await user.sees("too small" if size[0] < 80 else "RUNNING.*[Hh]eight.*Quality")


async def test_the_help_has_every_action_and_the_palette_runs_one():
    async with dashboard(size=(100, 100)) as user:
        await user.press("?")
        await user.sees("Duplicate the row")
        screen = user.screen
        assert [action.help for action in ACTIONS.values() if action.help not in screen] == []
        await user.press("escape", ":", *"one iteration")
        await user.until(lambda: "Step one iteration" in user.screen and "Restart" not in user.screen)
        await user.press("enter")
        await user.sees("PAUSED +iter 1 ")


@pytest.mark.parametrize(("length", "shown"), [(4, "Not cut +Buy.*2 x 4 +3 x 6"), (7, "No piece can be cut")])
async def test_an_order_that_the_stock_cannot_cover_says_so(length, shown, tmp_path):
    order = f"stock = [{{length = 6, quantity = 3}}]\npieces = [{{length = {length}, quantity = 5}}]"
    (tmp_path / "short.toml").write_text(order)
    async with dashboard("short.toml", "auto") as user:
        await user.press("space")
        await user.sees(f"DONE.*{shown}.*Short of stock")


async def test_page_down_at_once_in_the_palette_moves_its_cursor():
    async with dashboard() as user:
        await user.press(":", "pagedown", "pagedown", "pageup")
        assert user.app.screen.menu.row == 10
        await user.press(*"no such words", "pagedown", "enter")
        await user.sees("No command has")


async def test_the_keypad_of_a_kitty_terminal_acts_and_types():
    async with dashboard(solver="endless", speed=5) as user:
        await user.press("add", "add", "subtract", "n", "n")
        await user.sees("iter 2 +10/s")
        await user.press(",", ",", "decimal")
        await user.sees("rewound 2/3")
        await user.press("e", "2", "decimal", "5", "subtract", "1", "divide", "8")
        await user.sees("File +2.5-1/8")


async def test_plug_ins_have_keys_and_the_last_goes_round():
    async with dashboard(size=LARGE) as user:
        names, chosen = user.board.solver.plug_ins, []
        for key in "78999":
            await user.press(key)
            chosen.append(user.board.solver.options.solver)
        assert chosen == [*names, names[2]]
        await user.sees(rf"7 {names[0]}")


async def test_the_chart_has_three_figures():
    async with dashboard(parameters={"crowd": 1}) as user:
        await user.sees("now 275  best 275  bound 35 ─")


async def test_a_layout_is_drawn_before_the_solver_has_one(monkeypatch):
    slow = Solver("slow", "", lambda problem, parameters, seed: map(Step, count()))
    monkeypatch.setattr(registry, "BUILT_IN", (slow,))
    async with dashboard(solver="slow", look=Look()) as user:
        await user.sees("Fabric: a first fit.*=6")


async def test_a_notice_is_drawn_once_under_a_dialog():
    async with dashboard() as user:
        user.app.notify("Saved it")
        await user.sees("Saved it")
        await user.press("R")
        await user.until(lambda: user.app.screen.query("Toast"))
        await user.sees("recording.*Saved it")
        assert user.screen.count("Saved it") == 1


async def test_a_notice_leaves_the_plan_in_sight_and_escape_closes_it(tmp_path):
    (tmp_path / "list.csv").write_text("Part;Length;Qty;Weight\nrail;1200;3;4\npost;900;7;2\n")
    async with dashboard("list.csv", "fill", overrides=Overrides(stock=("6000",), kerf="0")) as user:
        await user.press("space")
        await user.sees("Buy .*Press I")
        assert not user.board.query_one("Toast").region.overlaps(user.board.drawing.region)
        await user.press("escape")
        await user.until(lambda: not user.board.has_notices)


async def test_a_notice_that_would_cover_a_workshops_plan_closes_at_the_start(tmp_path):
    (tmp_path / "list.csv").write_text("Part;Length;Qty;Weight\nrail;1200;3;4\npost;900;7;2\n")
    async with dashboard("list.csv", "auto", overrides=Overrides(stock=("6000",), kerf="0")) as user:
        await user.sees("Press I")
        assert user.board.query_one("Toast").region.overlaps(user.board.drawing.region)
        await user.press("space")
        await user.sees("OPTIMAL")
        assert not user.board.has_notices
