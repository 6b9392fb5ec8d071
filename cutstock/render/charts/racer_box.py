"""One racer of a comparison: its layout, in a border with its name and its figures."""

from rich.cells import cell_len

from cutstock.render import run_figures
from cutstock.render.charts.racers import letter
from cutstock.render.drawing.canvas import Canvas, fit
from cutstock.render.drawing.captions import Phrase, draw_border, width_of, write
from cutstock.render.drawing.look import Ink, Look
from cutstock.render.drawing.picture import arrange
from cutstock.render.drawing.scene import frame_scene
from cutstock.render.drawing.view import View
from cutstock.running.events import Frame, has_ended
from cutstock.running.history import History, Recording

_PADDED_WIDTH = 22  # From this width on, a box leaves a cell free on each side of its picture.
_ENDING_INKS: dict[str, Ink] = {"optimal": "good", "failed": "bad"}


class RacerBox:
    """It fills a canvas. `width` and `height` are those of the picture inside."""

    def __init__(self, canvas: Canvas, look: Look, recording: Recording, racer: int) -> None:
        self._canvas = canvas
        self._look = look
        self._recording = recording
        self._racer = racer
        self._margin = 2 if canvas.width >= _PADDED_WIDTH else 1
        self.width = canvas.width - 2 * self._margin
        self.height = canvas.height - 2

    def draw_name(self, history: History, is_picked: bool = False) -> None:
        canvas, look, colour = self._canvas, self._look, self._look.line(self._racer)
        draw_border(canvas, colour if is_picked else look.ink("room"), is_heavy=is_picked)
        x = canvas.put(1, 0, f" {letter(self._racer)} ", colour + look.ink("cursor"))
        canvas.put(x, 0, f" {short_name(history.name, canvas.width - x - 3)} ", colour + look.ink("strong"))

    def picture(self, frame: Frame, best: bool) -> Canvas:
        scene = frame_scene(self._recording.instance, self._recording.problems, frame, best)
        if len(scene):
            return arrange(scene, View(is_small=True), self.width, self.height).draw(self._look)
        empty = Canvas(self.width, self.height)
        empty.put(0, self.height // 2, "starts empty".center(self.width), self._look.ink("faint"))
        return empty

    def draw_state(self, history: History, frame: Frame, picture: Canvas) -> None:
        canvas = self._canvas
        canvas.paste(self._margin, 1, picture)
        figures = _figures(self._look, self._recording, history, frame, room=canvas.width - 2)
        write(canvas, 1, canvas.height - 1, figures)


def _figures(look: Look, recording: Recording, history: History, frame: Frame, room: int) -> Phrase:
    """The best so far, how the run ended, and as much of its work as fits."""
    event = frame.event
    best = run_figures.show_value(recording.instance, event.best)
    phrase = [(" best", look.ink("faint")), (f" {best} ", look.ink("strong"))]
    if has_ended(frame) and (word := run_figures.ending(history)):
        ink = _ENDING_INKS.get(word, "warning")
        phrase = [(f" {best} ", look.ink("strong")), (f"{word} ", look.ink(ink))]
    work = [
        f" {run_figures.show_count(event.evaluations)} evals ",
        f" {run_figures.show_count(event.iteration)} iter ",
    ]
    for text in work:
        if width_of(phrase) + len(text) > room:
            break
        phrase.append((text, look.ink("faint")))
    return phrase


def short_name(name: str, width: int) -> str:
    """Keep the end of a name such as "ils kick=2" or "folder/mine.py", where it differs from others."""
    if cell_len(name) <= width:
        return name
    last_word = name.replace("/", " ").split()[-1] if name.strip(" /") else name
    if cell_len(last_word) <= width:
        return last_word
    return fit(f"…{last_word[-max(1, width - 1) :]}", width)
