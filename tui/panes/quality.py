"""The Quality pane: the chart, with three figures in its upper border and its legend in the lower."""

from collections.abc import Sequence

from rich.cells import cell_len

from cutstock.render.drawing.canvas import PLAIN, Canvas
from cutstock.render.drawing.look import Look
from cutstock.running.curve import ITERATION, SECONDS
from cutstock.running.events import Frame
from cutstock.running.history import History, Recording
from tui.charts.moves import LegendEntry, RunChart
from tui.charts.racers import AXIS_NAMES, draw_racers, letter
from tui.panes.ranking import ranking_table
from tui.session import figures
from tui.session.session import Session
from tui.widgets.canvas_widget import CanvasWidget, Phrase

_LEAST_CHART_WIDTH = 34  # A race's ranking gives up columns to leave the chart so many cells.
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
        if not (recording and history and frame):
            self.set_titles("Quality")
        elif session.racing or session.earlier.overlays(recording):
            self._draw_several(canvas, recording, history)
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

    def _draw_several(self, canvas: Canvas, recording: Recording, history: History) -> None:
        """Only time is a fair measure of different solvers, so a race goes by time."""
        session, look, instance = self.session, self.look, recording.instance
        frames = session.frames
        curves = [
            recording.histories[run].curve.up_to(frame.step) for run in session.heat if (frame := frames[run])
        ]
        overlays = session.earlier.overlays(recording)
        names = dict(enumerate(map(figures.run_title, overlays), start=len(curves)))
        curves += [overlay.curve.points for overlay in overlays]
        chart = Canvas(canvas.width, canvas.height)
        if session.racing:
            table = ranking_table(session, recording, canvas.width - _LEAST_CHART_WIDTH - 2, look)
            canvas.paste(max(0, canvas.width - table.width), 0, table)
            chart = Canvas(canvas.width - table.width - 2, canvas.height)
        else:
            names = {0: "this run", **names}
        across = SECONDS if session.racing else ITERATION
        draw_racers(chart, look, curves, across, lambda value: figures.show_value(instance, value))
        canvas.paste(0, 0, chart)

        title = f"Quality: best {figures.objective_name(instance)} by {AXIS_NAMES[across]}"
        if session.seeds > 1:
            title += f", seed {history.options.seed}"
        legend = [LegendEntry(letter(number), look.line(number), name) for number, name in names.items()]
        self.set_titles(title, self._legend(legend))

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
