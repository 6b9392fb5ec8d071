"""Rewinding, replaying, and looking closely."""

from pathlib import Path

import pytest

from cutstock.formats.recording import parse_recording, recording_bytes
from tests.tui.user import LARGE, dashboard
from tui.session.plans import quality_csv


async def seen(user):
    """What belongs to one moment. The chart is left out, as it shows the whole run."""
    board = user.board
    screen = await user.still()
    panes = (board.drawing.canvas, board.method.canvas)
    assert all(line.strip() in screen for canvas in panes for line in canvas.text())
    frame = user.session.frame
    recorded = frame._replace(inside=frame.inside._replace(step=None))
    return recorded, *(canvas.text() for canvas in panes), [canvas.styles for canvas in panes]


async def step_to(user, iteration):
    await user.press("n")
    await user.sees(f"PAUSED +iter {iteration} ")


@pytest.mark.parametrize("solver", ["level", "ils"])
async def test_a_rewound_or_replayed_frame_equals_the_live_one(solver):
    async with dashboard(solver=solver, size=LARGE) as user:
        await user.sees("Press space")
        live = [await seen(user)]
        for frames in range(2, 6):
            await user.press("m")
            await user.until(lambda frames=frames: len(user.session.history.frames) == frames)
            live.append(await seen(user))
        for moment in live[-2::-1]:
            await user.press(",")
            assert await seen(user) == moment
        recording, _ = parse_recording(recording_bytes(user.session.recording))
    async with dashboard(size=LARGE, replay=recording) as user:
        await user.sees("rewound 1/5")
        for moment in live:
            assert await seen(user) == moment
            await user.press(".")


async def test_jumps_go_from_improvement_to_improvement_and_space_plays_on():
    async with dashboard(speed=100) as user:
        await user.press("space")
        await user.sees("DONE")
        frames = user.session.history.frames
        bests = [frame.event.best for frame in frames]
        firsts = [frames[bests.index(best)] for best in dict.fromkeys(bests)]
        assert 2 < len(firsts) < len(frames)
        for frame in reversed(firsts):
            await user.press("<")
            assert user.session.frame is frame
        await user.press(">")
        assert user.session.frame is firsts[1]
        await user.press("space")
        await user.sees("DONE")
        assert user.session.history.frames is frames


async def test_an_earlier_run_is_laid_over_the_chart_and_looked_at_again():
    async with dashboard() as user:
        await step_to(user, 1)
        first = user.session.recording
        await user.press("r", "H", "space", "escape")
        await user.sees("A this run\\W+B level")
        await user.press("H", "enter")
        await user.sees("DONE +iter 1 ")
        assert user.session.recording is first


async def test_the_cursor_names_a_piece_by_key_and_by_mouse():
    async with dashboard(size=LARGE) as user:
        await user.press("up", "right", "up")
        await user.sees("2 for C2: piece 2 of 10 on column 2")
        await user.pilot.click("#layout", offset=(30, user.board.drawing.size.height - 1))
        await user.sees("6 for C1: piece 1 of 10 on column 3")
        await user.press("escape")
        await user.command("colour")
        await user.sees("C1 +C2 +C3")


async def test_a_wide_fabric_scrolls_zooms_turns_and_fills_the_screen():
    Path("wide.toml").write_text("columns = 2000\npieces = [{length = 3, quantity = 10000}]")
    async with dashboard("wide.toml") as user:
        await user.press("f")
        await user.sees("of 2,000 shown")
        assert "Order" not in user.screen
        await user.press("end")
        await user.sees(" 2000 ")
        await user.press("z", "z", "home")
        await user.sees("zoom 4x")
        upright = await user.still()
        await user.command("turn the")
        assert await user.still() != upright


async def test_history_exports_and_plans_name_the_parameters_that_were_set():
    async with dashboard(parameters={"crowd": 3}) as user:
        await step_to(user, 1)
        assert user.session.plan().to_dict()["parameters"] == {"crowd": 3}
        assert quality_csv(user.session.recording).endswith(",0,crowd=3\n")
        await user.press("r", "H")
        await user.sees(r"\] level crowd=3 ")
    async with dashboard(parameters={"crowd": 7}) as user:
        assert user.session.plan().parameters == ()
