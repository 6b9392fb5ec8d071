"""The Quality pane: the chart, with three figures in its upper border and its legend in the lower."""

from cutstock.render.charts.chart import Chart
from cutstock.render.drawing.canvas import Canvas
from cutstock.render.drawing.look import Look
from tui.session.session import Session
from tui.widgets.canvas_widget import CanvasWidget


class QualityPane(CanvasWidget, can_focus=True):
    def __init__(self, session: Session, look: Look) -> None:
        super().__init__(session, look, "quality")
        self.shows_whole = False  # If not, a run that is followed move by move shows its latest moves.

    def switch_window(self) -> None:
        self.shows_whole = not self.shows_whole

    def draw(self, canvas: Canvas) -> None:
        session = self.session
        recording = session.recording
        history = session.history
        frame = session.frame
        chart = Chart(canvas, self.look)
        if recording and session.racing:
            self.set_titles(*chart.draw_comparison(recording, session.runs_of_viewed_seed, session.frames))
        elif not (recording and history and frame):
            self.set_titles("Quality")
        elif overlays := session.earlier.overlays(recording):
            self.set_titles(*chart.draw_overlays(recording, history.curve.up_to(frame.step), overlays))
        else:
            self.set_titles(*chart.draw_run(recording, history, frame, self.shows_whole))
