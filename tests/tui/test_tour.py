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
from tui.session.lessons import INTRODUCTION, LESSONS
from tui.session.racers import entrants


def told(user):
    lead, _, rest = user.board.tour.line()
    return f"{lead} {rest}"


async def is_told(user, text):
    """Wait for a text of the tour, with any figures in its blanks, and see that it fits the screen."""
    pattern = ".*".join(map(re.escape, re.split(r" ?{.*?} ?", text)))
    await user.until(lambda: re.search(pattern, told(user)))
    assert len(wrap(told(user), 78)) <= 4 and not user.session.moving


def heights_after_each_choice(user, asked):
    """Make each of the offered moves on the fabric that is on screen."""
    (layout,), (problem,) = user.session.frame.current, user.session.recording.problems
    source = int(re.search(r"leaves column (\d)", asked.question)[1]) - 1
    for choice in asked.choices:
        piece, target = map(int, re.fullmatch(r"(\d+) to column (\d)", choice).groups())
        loads = layout.loads(problem).tolist()
        loads[source] -= piece
        loads[target - 1] += piece
        yield max(loads)


async def answer_wrongly(user):
    """Returns the right answer."""
    asked = await user.until(lambda: user.board.tour.asking)
    assert user.session.frame is user.session.history.frames[-2]
    await user.sees(".*".join(map(re.escape, asked.choices)))
    if user.session.history.name == "ls-mm":
        heights = list(heights_after_each_choice(user, asked))
        assert heights.pop(asked.right) == user.session.history.latest.event.best < min(heights)
    await user.press("a" if asked.right else "b")
    assert told(user).startswith(f"No, it is {'abc'[asked.right]}")
    return asked.choices[asked.right]


async def test_every_lesson_comes_to_each_of_its_moments_and_questions_and_its_end(monkeypatch):
    quick = [x._replace(speed=0, moments=[m._replace(speed=100) for m in x.moments]) for x in LESSONS]
    monkeypatch.setattr(tour, "LESSONS", quick)
    monkeypatch.setattr(tour, "entrants", partial(entrants, seeds=1))
    async with dashboard(samples.DEFAULT, "ls") as user:
        await user.sees("G for a guided tour")
        await user.press("G")
        await user.sees("Why cut fabric")
        for _, text in INTRODUCTION:
            await is_told(user, text)
            await user.press("space")
        ends, answers = {}, []
        for lesson in LESSONS:
            await is_told(user, lesson.opening)
            for moment in lesson.moments:
                await user.press("space")
                if moment.ask:
                    answers.append(await answer_wrongly(user))
                await is_told(user, moment.text)
                assert user.session.frame is user.session.history.latest
            await user.press("space")
            await is_told(user, lesson.ending)
            ends[lesson.solver] = user.session.frame.event
            await user.press("space")
        assert answers[1:4] == [
            "it rises",
            "it goes back to the one before",
            "one of the best few, by chance",
        ]
        assert ends["ls"].bound < ends["ls"].best != ends["ls-mm"].best > ends["ls"].bound
        assert all(ends[solver].iteration >= 10 for solver in ("ils", "grasp", "aco"))
        await user.sees("Last, side by side")
        await user.press("space")
        await user.sees("of 1 seed.*space your turn")
        await user.press("space")
        await user.sees("twelve +YOUR TURN")


async def test_a_question_is_answered_or_skipped_and_the_experiment_is_one_key_away():
    async with dashboard(samples.DEFAULT, "ls") as user:
        await user.press("G")
        await user.sees("Why cut fabric")
        await user.press("G", "G")
        for key, lead in ((None, "Right."), ("space", "2/5"), ("m", "2/5")):
            await user.press("r")
            await user.sees("READY.*The same start")
            await user.press("space")
            await user.sees("eight 3673.*Predict")
            assert "Best moves" not in user.screen
            await user.press(key or "abc"[user.board.tour.asking.right])
            await user.sees(f"Best moves.*{lead}")
        await user.press("x")
        await user.sees("DONE")
        await user.press("E")
        await user.sees("first gain, or the greatest.*G back to the tour")
        await user.press("G")
        await user.sees("ils +READY.*3/5")


async def test_the_tour_asks_about_edits_and_can_be_skipped_interrupted_and_left(stand_ins):
    async with dashboard(solver="ls") as user:
        await user.focus("order")
        await user.press("D", "G")
        await user.sees("unsaved edits")
        await user.press("d")
        await user.sees("five-ways.*Why cut fabric")
        await user.press("G", "G", "G", "r")
        await user.sees("ils +READY.*3/5")
        await user.press("y")
        await user.sees("YOUR TURN")
        await user.press("escape")
        await user.sees("3/5")
        await user.press("4")
        await user.sees("grasp +READY.*Press space to start")
        await user.press("G")
        await user.sees("3/5")
        await user.press("escape")
        await user.sees("Order.*Press space to start")
        await user.press("G")
        await user.sees("Why cut fabric")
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
