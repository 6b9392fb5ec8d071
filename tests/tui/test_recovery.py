"""Work outlives a dashboard that is ended from outside."""

import signal

import pytest

from cutstock.formats.files import state_folder
from tests.tui.terminal import Terminal
from tests.tui.user import dashboard, kept


async def leave_an_edit():
    async with dashboard() as user:
        await user.focus("order")
        await user.press("d")


@pytest.mark.parametrize("ending", ["SIGTERM", "SIGKILL", "a dropped link"])
async def test_the_next_start_offers_the_edits_and_the_best_plan(ending, toy_env):
    with Terminal(
        "seven-customers", "--speed", 2, "--solver", "endless", "--time-limit", 0, env=toy_env
    ) as terminal:
        terminal.wait("Press space")
        terminal.press("shift+tab", "shift+tab", "right", "enter", "9", "enter", "+" * 10, "space")
        terminal.wait(r"RUNNING +iter \d{3}")
        if ending == "SIGTERM":
            terminal.child.kill(signal.SIGTERM)
            assert terminal.finish() == 128 + signal.SIGTERM and terminal.is_restored
        elif ending == "SIGKILL":
            terminal.press("x")
            terminal.wait(lambda: [w for w in kept() if w.best and w.best.histories[0].stop])
            terminal.child.kill(signal.SIGKILL)
            assert terminal.finish() == -signal.SIGKILL
        else:
            assert terminal.hang_up() == 128 + signal.SIGHUP
    async with dashboard() as user:
        await user.sees(r"\(68 pieces\) was left with unsaved edits and its best")
        await user.press("enter")
        await user.sees(r"seven-customers\*.*68 pieces.*DONE")
        assert user.pieces[0] == (6, 9) and user.session.plan().objective == 37
        await user.press("q", "d")
    assert kept() == []


async def test_two_dashboards_leave_each_others_work_alone(toy_env):
    with Terminal("--solver", "level", env=toy_env) as terminal:
        terminal.wait("Press space")
        terminal.press("shift+tab", "shift+tab", "D")
        theirs = terminal.wait(lambda: kept())
        async with dashboard() as user:
            assert user.app.files.autosave.orphans == []
            await user.focus("order")
            await user.press("d")
            await user.until(lambda: len(kept()) == 2)
            await user.press("q", "d")
        assert kept() == theirs


async def test_work_that_is_put_off_is_offered_again_until_it_is_discarded():
    await leave_an_edit()
    for keys, files in ((["escape", "q"], 1), (["d", "q"], 0)):
        async with dashboard() as user:
            await user.sees(r"\(59 pieces\) was left")
            await user.press(*keys)
        assert len(kept()) == files


async def test_an_unfinished_order_can_be_kept_for_the_next_start(stand_ins):
    async with dashboard() as user:
        await user.press("ctrl+n", "up", "b", "tab", "tab", "tab", "0", "enter")
        await user.press("a", *"850", "enter", "q", "k")
    async with dashboard() as user:
        await user.sees("Recover it")
        await user.press("r")
        await user.sees("no stock yet")
        assert user.pieces == [(850, 1)]


@pytest.mark.parametrize(
    ("change", "message", "name"),
    [
        (lambda text: text[:-40], "damaged", "*.damaged"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "newer", "*.json"),
    ],
    ids=["damaged", "newer"],
)
async def test_work_that_cannot_be_read_is_reported_and_not_deleted(change, message, name):
    await leave_an_edit()
    folder = state_folder("recovery")
    (file,) = folder.glob("*.json")
    file.write_text(text := change(file.read_text()))
    async with dashboard() as user:
        await user.sees(message)
    assert [path.read_text() for path in folder.glob(name)] == [text]
