"""What the Layout pane shows: the scene, worked out when the layouts change, and the words around it."""

from typing import NamedTuple

from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.model.text import counted
from cutstock.problem.bounds import simple_bound
from cutstock.problem.greedy import first_fit
from cutstock.problem.reduce import reduce
from cutstock.render.buying import buying_lines
from cutstock.render.drawing.look import Ink
from cutstock.render.drawing.scene import Scene, frame_scene, layout_scene, plan_scene
from cutstock.render.drawing.view import Cursor
from cutstock.running.events import Frame
from cutstock.running.plans import plan_of
from tui.session.session import Session

_MOST_ROWS_FIRST_FIT = 1000  # it is made on the screen's thread, where more would hold the keys up


class Content(NamedTuple):
    """The best bars have a `plan`, and show as its patterns."""

    scene: Scene
    plan: Plan | None = None
    is_first_fit: bool = False


class Contents:
    """Keeps the content until what it was made from changes."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._sources: tuple[object, ...] = ()
        self._content: Content | None = None

    def current(self) -> Content | None:
        session, frame = self._session, self._session.frame
        order = session.recording.instance if session.recording else session.order
        if frame and _awaits_solver(frame):
            frame = None
        sources: tuple[object, ...] = (frame or order,)
        if frame and session.shows_best:
            sources = (*frame.best, *frame.bounds, frame.event.plan)
        if list(map(id, sources)) != list(map(id, self._sources)):
            self._sources = sources
            self._content = self._make(frame) if frame else _first_fit(order)
        return self._content

    def _make(self, frame: Frame) -> Content:
        recording = self._session.recording
        history = self._session.history
        best = self._session.shows_best
        assert recording and history
        instance = recording.instance
        if best and instance.stock and (plan := plan_of(recording, history, frame, best=True)):
            return Content(plan_scene(instance, plan), plan)
        return Content(frame_scene(instance, recording.problems, frame, best))


def _awaits_solver(frame: Frame) -> bool:
    """Return whether the solver has shown nothing yet. An empty layout counts, as constructions start so."""
    return frame.event.event == "start" and all(layout is None for layout in frame.current)


def _first_fit(order: Instance | None) -> Content | None:
    """Lay out the order's pieces, to look at while its solver loads."""
    if order is None or len(order.pieces) > _MOST_ROWS_FIRST_FIT:
        return None
    try:
        problems = reduce(order)
    except InputError:
        return None
    layouts = [first_fit(problem) for problem in problems]
    bounds = [simple_bound(problem) if problem.columns else None for problem in problems]
    return Content(layout_scene(order, problems, layouts, bounds), is_first_fit=True)


def describe(scene: Scene, cursor: Cursor) -> str:
    """Say which piece is under the cursor."""
    index, number = cursor
    lane = scene.lane(index)
    place = f"{scene.noun} {lane.number}"
    if not lane.blocks:
        return f"{place} is empty"
    cut = lane.piece(number)[1].cut
    words = (scene.instance.show(cut.length, True), cut.label, cut.customer and f"for {cut.customer}")
    return f"{' '.join(filter(None, words))}: piece {number + 1:,} of {lane.pieces:,} on {place}"


def buying_notes(scene: Scene, plan: Plan, most: int) -> list[tuple[str, Ink, str]]:
    """Return at most so many lines, each with a heading and its ink."""
    lines = buying_lines(scene.instance, plan)
    notes: list[tuple[str, Ink, str]] = []
    if uncut := sum(piece.quantity for piece in plan.uncut):
        notes.append(("Uncut", "bad", counted(uncut, "piece")))
    room = max(1, most - len(notes))
    if len(lines) > room:
        lines[room - 1 :] = [f"{counted(len(lines) - room + 1, 'more line')}: f enlarges, e exports"]
    return notes + [("" if place else "Buy", "accent", line) for place, line in enumerate(lines)]
