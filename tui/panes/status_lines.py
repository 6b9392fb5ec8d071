"""The lines around the panes: the status above, and the story and the keys below."""

import math
from collections.abc import Callable, Sequence
from pathlib import PurePath

from rich.cells import cell_len

from cutstock.model.instance import Instance
from cutstock.model.text import counted, printable
from cutstock.render.drawing.canvas import PLAIN, Canvas, fit
from cutstock.render.drawing.look import Ink, Look
from cutstock.render.run_figures import show_effort, wrap_sentences
from cutstock.running.history import Recording
from cutstock.running.run import State
from tui.document.document import Document
from tui.session import predictions
from tui.session.comparing import spent
from tui.session.session import Session
from tui.session.story import story
from tui.session.tour import Tour
from tui.widgets.canvas_widget import CanvasWidget

Hint = tuple[str, str]  # a key, and what it does

_WIDEST_SOLVER_NAME = 12
_LEAST_STORY_ROWS = 2
_MOST_STORY_ROWS = 4
_VERDICT_LENGTH = 230  # in characters, as a rule
_LEAST_WRAP_WIDTH = 8
_LAST_HINTS = 2  # help and quit, which always show
_STATE_INKS: dict[State, Ink] = {
    State.READY: "strong",
    State.RUNNING: "accent",
    State.PAUSED: "warning",
    State.OPTIMAL: "good",
    State.DONE: "warning",
    State.FAILED: "bad",
}


class StatusLine(CanvasWidget):
    def __init__(self, session: Session, look: Look, document: Document) -> None:
        super().__init__(session, look, "status")
        self._document = document
        self._described: Instance | None = None
        self._phrases: list[str] = []

    def draw(self, canvas: Canvas) -> None:
        session, look = self.session, self.look
        frame = session.frame
        who, state = self._who_and_state()
        who = fit(who, min(_WIDEST_SOLVER_NAME, cell_len(who)))
        counter = f"iter {frame.event.iteration if frame else 0}"
        if session.recording and session.racing:
            counter = self._comparison_counter(session.recording)
        phrase = [
            (f"{who} ", look.ink("strong")),
            (f" {state:^7} ", look.ink(_STATE_INKS[state]) + look.ink("cursor")),
            (f"  {counter:<9}  ", PLAIN),
            (f"{self._pace()} ", look.ink("warning" if session.tape else "faint")),
        ]
        start = max(0, canvas.width - sum(cell_len(text) for text, _ in phrase))
        x = start
        for text, style in phrase:
            x = canvas.put(x, 0, text, style)

        name = printable(self._document.name)
        if self._document.unsaved:
            name += "*"
        x = canvas.put(1, 0, fit(name, max(0, min(cell_len(name), start - 2))), look.ink("accent")) + 2
        words = list(self._description())
        while words and x + len(", ".join(words)) + 2 > start:
            del words[0]
        canvas.put(x, 0, ", ".join(words), look.ink("faint"))

    def _comparison_counter(self, recording: Recording) -> str:
        """The seed on screen, and how much of their budget its racers have had."""
        session, history = self.session, self.session.history
        frames = session.frames
        effort = show_effort(
            recording.measure, spent(recording, [frames[run] for run in session.runs_of_viewed_seed])
        )
        if recording.measure == "evaluations":
            effort += " evals"
        return f"seed {history.options.seed if history else 0}  {effort:<11}"

    def _who_and_state(self) -> tuple[str, State]:
        session = self.session
        history, state = session.history, session.state
        if session.tape:
            state = State.RUNNING if session.tape.playing else State.PAUSED
        if history is None:
            return "", state
        if session.racing:
            # Only some of the racers may have a proof.
            return "compare", State.DONE if state is State.OPTIMAL else state
        return PurePath(history.name).name, state

    def _pace(self) -> str:
        session = self.session
        if session.tape:
            return f"rewound {session.tape.position + 1}/{session.tape.end + 1}"
        if not session.speed:
            return "full speed"
        return f"{session.speed:g} moves/s" if session.fine and not session.racing else f"{session.speed:g}/s"

    def _description(self) -> list[str]:
        """A few phrases, with the most telling last. Counting the pieces is slow, so they are kept."""
        instance = self._document.instance
        if instance is not self._described:
            self._described = instance
            self._phrases = _describe(instance) if instance else []
        return self._phrases


def _describe(instance: Instance) -> list[str]:
    pieces = counted(instance.piece_count, "piece")
    if instance.columns:
        return ["fabric", counted(instance.columns, "column"), pieces]
    if any(instance.materials):
        return ["bars", counted(len(instance.materials), "material"), pieces]
    return ["bars", pieces]


class StoryLines(CanvasWidget):
    """The one narration. It grows to hold a long text, and to be steady shrinks only for a new run."""

    def __init__(self, session: Session, look: Look, tour: Tour) -> None:
        super().__init__(session, look, "story")
        self.for_workshop = False
        self._tour = tour
        self._recording: Recording | None = None
        self._rows = _LEAST_STORY_ROWS

    def draw(self, canvas: Canvas) -> None:
        lead, ink, rest = self._tour.line() if self._tour.active else story(self.session, self.for_workshop)
        text = f"{lead} {rest}".strip()
        width = max(_LEAST_WRAP_WIDTH, canvas.width - 2)
        lines = wrap_sentences(text, width, max_lines=_MOST_STORY_ROWS, placeholder="...")
        for y, line in enumerate(lines):
            canvas.put(1, y, line)
        canvas.put(1, 0, lead[: len(lines[0])] if lines else "", self.look.ink(ink))

        rows = len(lines)
        if asked := self._tour.asking:
            self._draw_choices(canvas, rows, asked.choices)
            rows += 1

        is_same_run = self.session.recording is self._recording
        self._recording = self.session.recording
        self._rows = max(rows, self._rows if is_same_run else self._least_rows(width))
        self.styles.height = self._rows

    def _draw_choices(self, canvas: Canvas, y: int, choices: Sequence[str]) -> None:
        x = 1
        for key, choice in zip(predictions.KEYS, choices, strict=False):
            x = canvas.put(x, y, f" {key} ", self.look.ink("warning") + self.look.ink("cursor"))
            x = canvas.put(x, y, f" {choice}   ")

    def _least_rows(self, width: int) -> int:
        """A comparison keeps room for its verdict, so that its pictures don't shrink at the end."""
        if self.session.racing:
            return max(_LEAST_STORY_ROWS, min(_MOST_STORY_ROWS, math.ceil(_VERDICT_LENGTH / width)))
        return _LEAST_STORY_ROWS


class KeysLine(CanvasWidget):
    """The keys that fit the moment, as many as there is room for."""

    def __init__(self, session: Session, look: Look, hints: Callable[[], Sequence[Hint]]) -> None:
        super().__init__(session, look, "keys")
        self._hints = hints

    def draw(self, canvas: Canvas) -> None:
        hints = list(self._hints())
        while (
            len(hints) > _LAST_HINTS
            and sum(len(f"{key} {label}  ") for key, label in hints) > canvas.width + 1
        ):
            del hints[-_LAST_HINTS - 1]
        x = 1
        for key, label in hints:
            x = canvas.put(x, 0, key, self.look.ink("accent"))
            x = canvas.put(x, 0, f" {label}  ")
