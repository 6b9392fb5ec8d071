"""The racers of a comparison side by side, each with its layout, and the heading of an experiment."""

from textwrap import wrap
from typing import ClassVar

from rich.cells import cell_len
from rich.style import Style
from textual import events
from textual.binding import Binding, BindingType

from cutstock.render.drawing.canvas import PLAIN, Canvas
from cutstock.render.drawing.look import Ink, Look
from cutstock.render.drawing.picture import arrange
from cutstock.render.drawing.scene import frame_scene
from cutstock.render.drawing.view import View
from cutstock.running.events import Frame
from cutstock.running.history import History, Recording
from tui.charts.racers import letter
from tui.session import figures
from tui.session.experiments import experiment_of
from tui.session.session import Session
from tui.session.standings import has_ended
from tui.session.story import ending
from tui.widgets.canvas_widget import CanvasWidget, Phrase
from tui.widgets.cell_grid import fit

_MOST_SHOWN = 5
_LEAST_WIDTH_OF_BARS = 26
_PADDED_WIDTH = 22  # From this width on, a box leaves a cell free on each side of its picture.
_ENDING_INKS: dict[str, Ink] = {"optimal": "good", "failed": "bad"}


class RacersPane(CanvasWidget, can_focus=True):
    """Where not all the racers fit, it shows those around the one that is picked."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left,up", "pick(-1)", "Pick a racer", show=False),
        Binding("right,down", "pick(1)", "Pick a racer", show=False),
    ]

    def __init__(self, session: Session, look: Look) -> None:
        super().__init__(session, look, "racers")
        self.shown = range(0)  # the numbers of the racers on screen
        self._pictures: dict[int, tuple[Frame, tuple[object, ...], Canvas]] = {}

    def draw(self, canvas: Canvas) -> None:
        session, recording = self.session, self.session.recording
        if recording is None or not session.racing:
            return
        heat, frames = session.heat, session.frames
        self._choose_racers(recording, canvas.width)
        width = canvas.width // len(self.shown)
        left = (canvas.width - width * len(self.shown)) // 2
        for place, racer in enumerate(self.shown):
            box = Canvas(width, canvas.height)
            self._draw_racer(box, recording, racer, recording.histories[heat[racer]], frames[heat[racer]])
            canvas.paste(left + place * width, 0, box)
        if before := self.shown.start:
            canvas.put(left, canvas.height // 2, "◀", self.look.ink("accent"))
        if before + len(self.shown) < len(heat):
            canvas.put(left + width * len(self.shown) - 1, canvas.height // 2, "▶", self.look.ink("accent"))

    def action_pick(self, direction: int) -> None:
        self.session.pick_next(direction)

    def on_click(self, event: events.Click) -> None:
        if self.shown:
            self.session.pick(
                self.shown[min(event.x * len(self.shown) // self.size.width, len(self.shown) - 1)]
            )

    def _choose_racers(self, recording: Recording, width: int) -> None:
        count = min(_MOST_SHOWN, len(recording.racers))
        if not recording.instance.columns:
            count = max(1, min(count, width // _LEAST_WIDTH_OF_BARS))
        picked = self.session.picked_racer or 0
        first = max(picked - count + 1, min(self.shown.start, picked, len(recording.racers) - count))
        self.shown = range(first, first + count)

    def _draw_racer(
        self, box: Canvas, recording: Recording, racer: int, history: History, frame: Frame | None
    ) -> None:
        look = self.look
        is_picked = racer == self.session.picked_racer
        _draw_border(box, look.line(racer) if is_picked else look.ink("room"), is_heavy=is_picked)
        x = box.put(1, 0, f" {letter(racer)} ", look.line(racer) + look.ink("cursor"))
        name = short_name(history.name, box.width - x - 3)
        box.put(x, 0, f" {name} ", look.line(racer) + look.ink("strong"))

        margin = 2 if box.width >= _PADDED_WIDTH else 1
        width, height = box.width - 2 * margin, box.height - 2
        if frame is None:
            box.put(margin, height // 2, "no layout".center(width), look.ink("faint"))
            return
        box.paste(margin, 1, self._picture(recording, racer, frame, width, height))
        x = 1
        for text, style in self._figures(recording, history, frame, box.width - 2):
            x = box.put(x, box.height - 1, text, style)

    def _picture(self, recording: Recording, racer: int, frame: Frame, width: int, height: int) -> Canvas:
        """A picture is kept for as long as its racer stands still."""
        shows_best = self.session.shows_best_in(frame)
        manner = shows_best, width, height, self.look
        kept_frame, kept_manner, picture = self._pictures.get(racer, (None, None, Canvas(0, 0)))
        if kept_frame is not frame or kept_manner != manner:
            scene = frame_scene(recording.instance, recording.problems, frame, shows_best)
            picture = Canvas(width, height)
            if scene.needs.any():
                picture = arrange(scene, View(is_small=True), width, height).draw(self.look)
            else:
                picture.put(0, height // 2, "starts empty".center(width), self.look.ink("faint"))
            self._pictures[racer] = frame, manner, picture
        return picture

    def _figures(self, recording: Recording, history: History, frame: Frame, room: int) -> Phrase:
        """The best so far, how the run ended, and as much of its work as fits."""
        look, event = self.look, frame.event
        best = figures.show_value(recording.instance, event.best)
        phrase = [(" best", look.ink("faint")), (f" {best} ", look.ink("strong"))]
        if has_ended(frame) and (word := ending(history)):
            ink = _ENDING_INKS.get(word, "warning")
            phrase = [(f" {best} ", look.ink("strong")), (f"{word} ", look.ink(ink))]
        work = [
            f" {figures.show_count(event.evaluations)} evals ",
            f" {figures.show_count(event.iteration)} iter ",
        ]
        for text in work:
            if sum(cell_len(part) for part, _ in phrase) + len(text) > room:
                break
            phrase.append((text, look.ink("faint")))
        return phrase


class ExperimentLines(CanvasWidget):
    """The question that a ready experiment asks, and what it has switched off."""

    def __init__(self, session: Session, look: Look) -> None:
        super().__init__(session, look, "experiment")

    def draw(self, canvas: Canvas) -> None:
        recording = self.session.recording
        if not (experiment := recording and experiment_of(recording)):
            return
        lines = wrap(f"{experiment.question} {experiment.switched_off}", max(canvas.width - 2, 1))
        for y, line in enumerate(lines):
            canvas.put(1, y, line, PLAIN)
        canvas.put(1, 0, experiment.question, self.look.ink("accent"))
        self.styles.height = len(lines)


def short_name(name: str, width: int) -> str:
    """Keep the end of a name such as "ils kick=2" or "folder/mine.py", where it differs from others."""
    if cell_len(name) <= width:
        return name
    last_word = name.replace("/", " ").split()[-1] if name.strip(" /") else name
    if cell_len(last_word) <= width:
        return last_word
    return fit(f"…{last_word[-max(1, width - 1) :]}", width)


def _draw_border(box: Canvas, style: Style, is_heavy: bool) -> None:
    across, upright, *corners = list("━┃┏┓┗┛" if is_heavy else "─│╭╮╰╯")
    right, bottom = box.width - 1, box.height - 1
    for y in (0, bottom):
        box.fill(0, y, box.width, 1, across, style)
    for x in (0, right):
        box.fill(x, 0, 1, box.height, upright, style)
    for corner, (x, y) in zip(corners, [(0, 0), (right, 0), (0, bottom), (right, bottom)], strict=True):
        box.put(x, y, corner, style)
