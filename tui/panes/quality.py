"""The Quality pane: the chart, with three figures in its upper border and its legend in the lower."""

from collections.abc import Sequence
from functools import partial

from rich.cells import cell_len

from cutstock.render.drawing.canvas import PLAIN, Canvas
from cutstock.render.drawing.look import Look
from cutstock.running.curve import EVALUATIONS, ITERATION, SECONDS, Floats
from cutstock.running.events import Frame
from cutstock.running.history import History, Recording
from tui.charts.moves import LegendEntry, RunChart
from tui.charts.racers import AXIS_NAMES, bound_pen, draw_racers, letter
from tui.session import figures
from tui.session.session import Session
from tui.widgets.canvas_widget import CanvasWidget, Phrase

_BORDER_MARGIN = 4  # the cells of a border that its title can't have


class QualityPane(CanvasWidget, can_focus=True):
    def __init__(self, session: Session, look: Look) -> None:
        super().__init__(session, look, "quality")
        self.shows_whole = False  # If not, a run that is followed move by move shows its latest moves.

    def switch_window(self) -> None:
        self.shows_whole = not self.shows_whole

    def draw(self, canvas: Canvas) -> None:
        session = self.session
        recording, history, frame = session.recording, session.history, session.frame
        if recording and history and session.racing:
            self._draw_comparison(canvas, recording, history)
        elif not (recording and history and frame):
            self.set_titles("Quality")
        elif overlays := session.earlier.overlays(recording):
            self._draw_overlays(canvas, recording, history.curve.up_to(frame.step), overlays)
        else:
            self._draw_run(canvas, recording, history, frame)

    def _draw_run(self, canvas: Canvas, recording: Recording, history: History, frame: Frame) -> None:
        look, instance = self.look, recording.instance
        chart = RunChart(instance, history, frame, look, canvas.width, self.shows_whole)
        chart.draw(canvas)
        now = chart.latest_value if chart.shows_overflow else _current(recording, frame)
        three_figures = [
            ("   now ", look.ink("faint")),
            (now, look.line(0) + look.ink("strong")),
            ("  best ", look.ink("faint")),
            (figures.show_value(instance, frame.event.best), look.ink("strong")),
            ("  bound ", look.ink("faint")),
            (figures.show_value(instance, frame.event.bound), look.ink("good")),
        ]
        name = f"Quality: {chart.minimised}"
        pace = ", move by move" if chart.is_by_move else ", whole run"
        title: Phrase = [(name + pace, PLAIN), *three_figures]
        if not self._fits(title):
            title[0] = name, PLAIN
        self.set_titles(title, self._legend(chart.legend))

    def _draw_comparison(self, canvas: Canvas, recording: Recording, history: History) -> None:
        """The axis spans the whole budget from the start, so that the lines are seen to advance together."""
        session, instance, options = self.session, recording.instance, history.options
        frames = session.frames
        curves = []
        for run in session.heat:
            frame = frames[run]
            curves.append(recording.histories[run].curve.up_to(frame.step if frame else 0))
        if recording.measure == "evaluations":
            across, budget = EVALUATIONS, float(options.evaluations or 0)
        else:
            across, budget = SECONDS, options.time_limit or 0
        draw_racers(canvas, self.look, curves, across, partial(figures.show_value, instance), budget)

        title = f"Best {figures.objective_name(instance)} by {AXIS_NAMES[across]}"
        legend = [
            LegendEntry(
                bound_pen(self.look).sample(self.look), self.look.ink("bound"), "bound", "best possible"
            )
        ]
        self.set_titles(title, self._legend(legend))

    def _draw_overlays(
        self, canvas: Canvas, recording: Recording, own: Floats, overlays: Sequence[History]
    ) -> None:
        look, instance = self.look, recording.instance
        curves = [own, *(overlay.curve.points for overlay in overlays)]
        names = ["this run", *map(figures.run_title, overlays)]
        draw_racers(canvas, look, curves, ITERATION, partial(figures.show_value, instance))
        legend = [LegendEntry(letter(number), look.line(number), name) for number, name in enumerate(names)]
        self.set_titles(
            f"Quality: best {figures.objective_name(instance)} by iteration", self._legend(legend)
        )

    def _legend(self, entries: Sequence[LegendEntry]) -> Phrase:
        """Explanations are dropped from the last to the first until the legend fits, and then entries."""
        entries = list(entries)
        for index in reversed(range(len(entries))):
            if not self._fits(self._phrase(entries)):
                entries[index] = entries[index]._replace(explanation="")
        while entries and not self._fits(self._phrase(entries)):
            del entries[0]
        return self._phrase(entries)

    def _phrase(self, entries: Sequence[LegendEntry]) -> Phrase:
        phrase: Phrase = []
        for sample, style, name, explanation in entries:
            words = f" {name}: {explanation}" if explanation else f" {name}"
            phrase += [("  ", PLAIN), (sample, style), (words, self.look.ink("faint"))]
        return phrase[1:]

    def _fits(self, phrase: Phrase) -> bool:
        return sum(cell_len(text) for text, _ in phrase) <= self.size.width - _BORDER_MARGIN


def _current(recording: Recording, frame: Frame) -> str:
    """The height or the cost of the layout on screen. One that is half built has none."""
    for problem, layout, best in zip(recording.problems, frame.current, frame.best, strict=True):
        never_cut = best.rank(problem).uncut if best is not None else 0
        if layout is None or (layout is not best and layout.rank(problem).uncut > never_cut):
            return figures.NONE
    return figures.show_value(recording.instance, frame.event.current)
