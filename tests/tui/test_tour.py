"""The first screen, the tour, and parameters that change during a run."""

import re
from functools import partial
from textwrap import wrap

import pytest

from cutstock.formats import samples
from cutstock.formats.recording import parse_recording, recording_bytes
from cutstock.running.run import State
from tests.tui.user import LARGE, dashboard
from tui.session import tour
from tui.session.lessons import LESSONS
from tui.session.racers import entrants


async def test_every_lesson_comes_to_each_of_its_moments_and_its_end(monkeypatch):
    quick = [x._replace(speed=0, moments=[m._replace(speed=100) for m in x.moments]) for x in LESSONS]
    monkeypatch.setattr(tour, "LESSONS", quick)
    monkeypatch.setattr(tour, "entrants", partial(entrants, seeds=1))
    async with dashboard(samples.DEFAULT, "ls") as user:
        await user.sees("G for a guided tour")
        await user.press("G")
        ends = {}
        for lesson in LESSONS:
            for text in (lesson.opening, *(moment.text for moment in lesson.moments), lesson.ending):
                pattern = ".*".join(map(re.escape, re.split(r" ?{.*?} ?", text)))
                await user.until(lambda pattern=pattern: re.search(pattern, user.board.tour.line()[2]))
                lead, _, rest = user.board.tour.line()
                assert len(wrap(f"{lead} {rest}", 78)) <= 4 and not user.session.moving
                ends[lesson.solver] = user.session.frame.event
                await user.press("space")
        assert ends["ls"].bound < ends["ls"].best != ends["ls-mm"].best > ends["ls"].bound
        assert all(ends[solver].iteration >= 10 for solver in ("ils", "grasp", "aco"))
        await user.sees("Last, a race")
        await user.press("space")
        await user.sees("of 1 seed")
        await user.press("space")
        assert not user.board.tour.active


async def test_the_tour_asks_about_edits_and_can_be_skipped_and_left(stand_ins):
    async with dashboard(solver="ls") as user:
        await user.focus("order")
        await user.press("D", "G")
        await user.sees("unsaved edits")
        await user.press("d")
        await user.sees("five-ways.*1/5")
        await user.press("G", "G", "r")
        await user.sees("ils +READY.*3/5")
        await user.press("escape")
        await user.sees("Order.*Press space to start")
        await user.press("G", "4")
        await user.sees("grasp +READY.*Press space to start")
        await user.command("2011")
        await user.sees("seven-customers")


async def test_a_live_change_keeps_the_run_and_is_marked_and_recorded():
    async with dashboard("rugged", "ils", size=LARGE) as user:
        recording = user.session.recording
        await user.press(*"nnn")
        await user.sees("PAUSED +iter 3 ")
        await user.set_to("kick", "9")
        await user.press("n")
        await user.sees("PAUSED +iter 4 .*kick=9")
        assert user.session.recording is recording and user.session.worker.race.runs[0].parameters.kick == 9
        assert re.fullmatch(r"At iteration 3, .* kick \d+ to 9.", user.session.plan().notes[-1])
        await user.press("r")
        await user.until(lambda: user.session.frame)
        assert user.session.plan().parameters == (("kick", 9),)
    replay, _ = parse_recording(recording_bytes(recording))
    assert replay.histories[0].changes == recording.histories[0].changes
    async with dashboard(replay=replay, speed=100) as user:
        await user.sees("rewound 1/")
        assert "kick=9" not in user.screen
        await user.press("space")
        await user.sees("kick=9")


async def test_a_change_that_needs_a_restart_says_so_first():
    async with dashboard(solver="endless") as user:
        await user.press("n")
        await user.set_to("crowd", "2")
        await user.sees("Restart\\?.*can't go on with another crowd")
        await user.press("escape")
        assert user.session.state is State.PAUSED and not user.board.solver.options.parameters
        await user.set_to("crowd", "2")
        await user.press("enter")
        await user.sees("READY +iter 0 ")
        assert user.session.history.parameters == {"crowd": 2}


@pytest.mark.parametrize(
    ("key", "text", "ending"), [("target", "39", "target"), ("evaluations", "2", "evaluations")]
)
async def test_a_target_or_a_count_of_evaluations_ends_the_run(key, text, ending):
    async with dashboard(solver="endless") as user:
        await user.set_to(key, "x")
        await user.sees("it can't be 'x'")
        await user.press("backspace", *text, "enter", "space")
        await user.sees(f"DONE.*{ending}")
        assert user.session.plan().stop == ending
