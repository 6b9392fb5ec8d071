"""One racer of a comparison: its layout, in a border with its name and its figures."""

from collections.abc import Callable

from rich.cells import cell_len

from cutstock.render import run_figures
from cutstock.render.charts.racers import letter
from cutstock.render.drawing.canvas import Canvas, fit
from cutstock.render.drawing.captions import Phrase, draw_border, width_of, write
from cutstock.render.drawing.look import Ink, Look
from cutstock.render.drawing.picture import arrange
from cutstock.render.drawing.scene import Scene, frame_scene, share_scale
from cutstock.render.drawing.view import View
from cutstock.running.events import Frame, has_ended
from cutstock.running.history import History, Recording

_PADDED_WIDTH = 22  # From this width on, a box leaves a cell free on each side of its picture.
_ENDING_INKS: dict[str, Ink] = {"optimal": "good", "failed": "bad"}


class RacerBox:
    """It fills a canvas."""

    def __init__(self, canvas: Canvas, look: Look, recording: Recording, racer: int) -> None:
        self._canvas = canvas
        self._look = look
        self._recording = recording
        self._racer = racer
        is_roomy = canvas.width >= max(_PADDED_WIDTH, 2 * (recording.instance.columns or 0) + 3)
        self._margin = 2 if is_roomy else 1

    def draw_name(self, history: History, is_picked: bool = False) -> None:
        canvas = self._canvas
        look = self._look
        colour = self._look.line(self._racer)
        draw_border(canvas, colour if is_picked else look.ink("room"), is_heavy=is_picked)
        x = canvas.put(1, 0, f" {letter(self._racer)} ", colour + look.ink("cursor"))
        canvas.put(x, 0, f" {short_name(history.name, canvas.width - x - 3)} ", colour + look.ink("strong"))

    def draw_state(self, history: History, frame: Frame, scene: Scene) -> None:
        canvas = self._canvas
        width = canvas.width - 2 * self._margin
        height = canvas.height - 2
        if scene.needs.any():
            canvas.paste(self._margin, 1, arrange(scene, View(is_small=True), width, height).draw(self._look))
        else:
            canvas.put(self._margin, 1 + height // 2, "starts empty".center(width), self._look.ink("faint"))
        figures = _figures(self._look, self._recording, history, frame, room=canvas.width - 2)
        write(canvas, 1, canvas.height - 1, figures)


def racer_scenes(
    recording: Recording, frames: dict[int, Frame | None], shows_best: Callable[[Frame], bool]
) -> dict[int, Scene]:
    """Make the scene of each racer that has a frame. They share one scale."""
    scenes = {
        racer: frame_scene(recording.instance, recording.problems, frame, shows_best(frame))
        for racer, frame in frames.items()
        if frame
    }
    share_scale(list(scenes.values()))
    return scenes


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
