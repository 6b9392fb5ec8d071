"""The Inside pane: what the solver says of its last step, and the steps before it."""

from textwrap import wrap

from cutstock.render.drawing.canvas import Canvas
from cutstock.render.drawing.look import Look
from cutstock.running.events import Frame
from cutstock.running.history import History
from cutstock.running.run import State
from cutstock.solvers import registry
from cutstock.solvers.inside import Matrix
from tui.charts.parts import draw_parts
from tui.session.session import Session
from tui.session.tour import Tour
from tui.widgets.canvas_widget import CanvasWidget

_ROOM_FOR_SUMMARY, _ROOM_FOR_MAP = 22, 14  # rows


class InsidePane(CanvasWidget, can_focus=True):
    def __init__(self, session: Session, look: Look, tour: Tour) -> None:
        super().__init__(session, look, "inside")
        self._tour = tour

    def draw(self, canvas: Canvas) -> None:
        history, frame = self.session.history, self.session.frame
        # Its figures are those of one material, and the Quality pane's are the sums.
        material = frame.event.material if frame and len(frame.current) > 1 else None
        self.set_titles(f"Inside {history.name}" + f": {material}" * bool(material) if history else "Inside")
        if not (history and frame):
            return
        parts = frame.inside.parts if frame.inside else ()
        solver = registry.solvers().get(history.options.solver)
        has_map = any(isinstance(part, Matrix) for part in parts)
        has_room = canvas.height >= _ROOM_FOR_SUMMARY + _ROOM_FOR_MAP * has_map
        words = solver.summary if solver and (has_room or (not frame.event.iteration and not parts)) else ""
        if self._tour.active and frame.inside and (has_room or not has_map):
            words = frame.inside.sentence  # a lesson has its usual place
        lines = wrap(words, canvas.width)
        for y, line in enumerate(lines):
            canvas.put(0, y, line)
        # On the tour the parts keep their place, as the sentences come and go.
        y = draw_parts(canvas, max(len(lines) + 1, 4 * self._tour.active) if lines else 0, parts, self.look)
        self._draw_past(canvas, y + (y > 0), history, frame)

    def _draw_past(self, canvas: Canvas, top: int, history: History, frame: Frame) -> None:
        """The latest first, as many as fit whole. At speed they would be a blur, and cost bytes."""
        tape, y = self.session.tape, top + 1
        if self.session.rushing:
            return
        frames = tape.past(self.session.viewed) if tape else history.frames
        # At the optimum, the story tells the verdict in place of the last step.
        told = tape or self._tour.active or self.session.state is not State.OPTIMAL
        said = frame.inside.sentence if frame.inside and told else ""
        for past in frames[: -canvas.height - 1 : -1]:
            if past.inside is None or past.inside.sentence == said:
                continue
            said, number = (
                past.inside.sentence,
                f"{past.event.iteration} ".rjust(len(str(frame.event.iteration)) + 1),
            )
            lines = wrap(
                said, max(8, canvas.width), initial_indent=number, subsequent_indent=" " * len(number)
            )
            if y + len(lines) > canvas.height:
                return
            canvas.put(0, top, "Before that", self.look.ink("accent"))
            for line in lines:
                canvas.put(0, y, line, self.look.ink("faint"))
                y += 1
