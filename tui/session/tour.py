"""The tour: it runs each lesson's solver live, and pauses at the lesson's moments."""

from collections.abc import Callable

from cutstock.model.instance import Instance
from cutstock.running.events import Frame
from cutstock.running.history import Recording
from cutstock.running.options import Options
from cutstock.running.run import State
from tui.session.comparing import comparison_story
from tui.session.figures import Line, show_value
from tui.session.lessons import LESSONS, SUMMARY, Lesson, Moment
from tui.session.racers import SEARCHES, entrants, with_budget
from tui.session.session import Session


class Tour:
    """After the last lesson comes a race of all five. Any other run that takes the screen ends the tour."""

    def __init__(self, session: Session, show: Callable[[Options], None]) -> None:
        """`show` is told the options of each lesson, for the Solver pane."""
        self._session, self._show = session, show
        self._recording: Recording | None = None
        self._number = 0  # of the lesson
        self._passed = 0  # how many of its moments
        self._awaited = False  # whether the run is on its way to the next one
        self._shown: Frame | None = None  # the last moment's frame
        self._earlier = ""  # how the lesson before ended

    @property
    def active(self) -> bool:
        return self._recording is not None

    @property
    def lesson(self) -> Lesson | None:
        return LESSONS[self._number] if self._number < len(LESSONS) else None

    def begin(self, order: Instance | None, number: int = 0) -> None:
        session = self._session
        self._number, self._passed, self._awaited = number, 0, False
        if lesson := self.lesson:
            session.run_speed, session.fine = lesson.speed, False
            self._show(options := Options(lesson.solver))
            session.prepare(order, [(lesson.solver, options)])
        else:
            session.prepare(order, entrants(with_budget(Options()), SEARCHES))
        self._recording = session.recording

    def skip(self) -> None:
        self._earlier = self._ending()
        if self.lesson:
            self.begin(self._session.order, self._number + 1)
        else:
            self.leave()

    def restart(self) -> None:
        self.begin(self._session.order, self._number)

    def leave(self) -> None:
        self.follow()
        self._recording = None
        if self._session.worker:
            self._session.worker.pause_at = None

    def go_on(self) -> None:
        """To the next moment, or the next lesson. On the way to one, it pauses and resumes."""
        session, lesson, start = self._session, self.lesson, self._session.frame
        if session.finished:
            self.skip()
        elif self._awaited or not lesson or not start or session.tape:
            session.toggle()
        else:
            moment = lesson.moments[self._passed] if self._passed < len(lesson.moments) else None
            session.run_speed, session.fine = (moment.speed, moment.fine) if moment else (lesson.speed, False)
            self._awaited = True
            session.run_until(lambda frame: bool(moment and moment.reached(start, frame)))

    def follow(self) -> None:
        """Called at each redraw."""
        session = self._session
        if session.recording is not self._recording or session.stale:
            self._recording = None
        elif self._awaited and session.worker and session.worker.paused_at:
            session.pause()
            self._passed, self._awaited = self._passed + 1, False
            self._shown = session.worker.paused_at

    def line(self) -> Line:
        """What to look at now."""
        session, lesson = self._session, self.lesson
        if not lesson:
            assert session.recording
            if session.state is State.READY:
                return "Last, a race.", "accent", f"{SUMMARY} Space starts all five."
            return comparison_story(session, session.recording)
        lead, frame = f"{self._number + 1}/{len(LESSONS)} {lesson.title}.", session.frame
        if session.finished and session.history and session.history.stop == lesson.stop:
            text = f"{lesson.ending} Space goes to the next lesson."
        elif session.finished:
            text = "The run has ended early. r begins this lesson again, and space goes to the next."
        elif self._awaited:
            coming: Moment | Lesson = (
                lesson.moments[self._passed] if lesson.moments[self._passed :] else lesson
            )
            text = coming.watch + " Space goes on." * (session.state is State.PAUSED)
        elif self._passed:
            text, frame = f"{lesson.moments[self._passed - 1].text} Space goes on.", self._shown
        else:
            text = f"{lesson.opening} Space starts."
            frame = session.history.frames[0] if session.history and frame else None
        return lead, "accent", self._filled(text, frame) if frame else ""

    def _filled(self, text: str, frame: Frame) -> str:
        assert self._recording
        event, instance = frame.event, self._recording.instance
        values = {name: show_value(instance, getattr(event, name)) for name in ("current", "best", "bound")}
        step = frame.inside and frame.inside.step
        counts = {"n": event.iteration, "nth": event.iteration + 1}
        return " ".join(text.format(**values, **counts, step=step, earlier=self._earlier).split())

    def _ending(self) -> str:
        session = self._session
        if not (session.finished and session.history and session.frame) or session.history.stop == "stopped":
            return ""
        return self._filled(f"({session.history.name} ended at {{best}} after {{n}}.)", session.frame)
