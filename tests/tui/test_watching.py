"""Rewinding, replaying, racing, and looking closely."""

import re
from itertools import count
from pathlib import Path

import pytest

from cutstock.formats.recording import parse_recording, recording_bytes
from cutstock.running import job
from cutstock.running.events import Event, Frame
from cutstock.running.history import History, Recording
from cutstock.running.options import Options
from tests.tui.races import race_of, step_to_the_end
from tests.tui.user import LARGE, dashboard
from tui.session.plans import quality_csv
from tui.session.story import race_verdict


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


async def test_a_race_shows_and_exports_its_leader_and_outlives_a_failure():
    async with dashboard() as user:
        await user.press("v", *"raises level", "enter")
        await user.sees(r"Best of level, seed .*level wins.*>1 B level.*2 A raises.*failed")
        assert user.session.plan().solver == "level"
        await user.press("w")
        await user.sees("raises +FAILED.*Best of raises")


async def test_pause_and_step_apply_to_every_racer():
    async with dashboard(solver="endless", speed=20) as user:
        await user.press("v", *"endless", "tab", *"crowd=1,4,8", "tab", "1", "enter", "space")
        await user.sees("race +PAUSED.*endless crowd=4")
        histories = user.session.recording.histories
        await user.obeyed()
        after = [history.latest.event.iteration + 1 for history in histories]
        await user.press("n")
        await user.until(lambda: [history.latest.event.iteration for history in histories] == after)


async def test_a_race_that_cannot_be_is_refused_in_its_form():
    async with dashboard() as user:
        for solvers, vary, message in (
            ("level", "", "takes 2 to 8 racers, and these make 1"),
            ("level lvel", "", "Did you mean 'level'"),
            ("level", "crowd=1,9", "it can't be '9'"),
            ("level fill", "", "doesn't support fabric"),
        ):
            await user.press("v", *solvers, "tab", *vary, "enter")
            await user.sees(message)
            await user.press("escape")
        assert not user.session.racing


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


async def test_eight_racers_and_a_wide_chart_fit_a_small_terminal():
    async with dashboard() as user:
        await user.press("v", *"level", "tab", *"crowd=1,2,3,4,5,6,7,8", "tab", "2", "enter")
        await user.sees("of 2 seeds")
        lines = user.board.quality.canvas.text()
        assert [len(re.findall(r"crowd=\d +\d/2", line)) for line in lines] == [0] + [1] * 8
        assert min(re.search(r"\d [A-H] level", line).start() for line in lines[1:]) > 34
        seed = user.session.history.options.seed
        await user.press("N")
        await user.sees(f"by time, seed {1 - seed}")


async def test_a_recording_replays_every_racer(monkeypatch):
    monkeypatch.setattr(job, "perf_counter", count().__next__)
    race = race_of("level", "endless", "raises", iterations=12)
    recording, _ = parse_recording(recording_bytes(step_to_the_end(race)))
    async with dashboard(replay=recording, speed=100) as user:
        await user.sees("rewound 1/")
        assert [frame.event.iteration for frame in user.session.frames] == [0, 0, 0]
        assert "failed" not in user.screen
        await user.press(*"....", "w")
        assert user.session.tape and all(frame.event.iteration for frame in user.session.frames)
        await user.press("space")
        await user.until(lambda: not user.session.tape)
        await user.sees("failed")


@pytest.mark.parametrize(
    ("heights", "verdict", "may_be_luck"),
    [
        ({"a": [5, 5, 5, 5, 5], "b": [6, 6, 6, 6, 6]}, "a wins 5 of 5 seeds.", False),
        ({"a": [6, 5, 6, 6, 6], "b": [5, 6, 5, 5, 6]}, "b wins 4 of 5 seeds.", True),
        ({"a": [5], "b": [6]}, "a wins 1 of 1 seed.", True),
        ({"a": [5, 7], "b": [6, 8], "c": [5, 7]}, "a and c tie, with wins on 2 of 2 seeds.", True),
        ({"a": [5, 6], "b": [5, 6]}, "All tie, with wins on 2 of 2 seeds.", False),
        ({"a": [None], "b": [None]}, "Nobody wins.", False),
    ],
)
def test_a_verdict_counts_wins_and_never_time(heights, verdict, may_be_luck):
    histories = []
    for name, values in heights.items():
        for value in values:
            histories.append(History(name, Options()))
            event = Event("done", 1, 1 / len(histories), value, value, 5, None, None)
            histories[-1].keep(Frame(event, (), (), (), 0, None))
    lead, _, rest = race_verdict(Recording(None, (), tuple(histories)))
    assert (lead, "luck" in rest) == (verdict, may_be_luck)
