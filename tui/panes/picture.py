"""What the Layout pane has to show of a session. It is worked out only when the layouts change."""

from typing import NamedTuple

from cutstock.model.plan import Plan
from cutstock.render.drawing.scene import Scene, layout_scene, plan_scene
from cutstock.running.events import Frame
from cutstock.solvers.inside import Move
from tui.watching.plans import plan_of
from tui.watching.session import Session


class Picture(NamedTuple):
    """The best bars have a `plan`, and show as its patterns. `focus` is the lane where a piece just came."""

    scene: Scene
    plan: Plan | None = None
    focus: int | None = None


class Pictures:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._sources: tuple[object, ...] = ()
        self._picture: Picture | None = None

    def current(self) -> Picture | None:
        session, frame = self._session, self._session.frame
        if frame is None:
            return None
        sources = (*frame.best, *frame.bounds, frame.event.plan) if session.shows_best else (frame,)
        if list(map(id, sources)) != list(map(id, self._sources)):
            self._sources, self._picture = sources, self._make(frame)
        return self._picture

    def _make(self, frame: Frame) -> Picture:
        recording, history, best = self._session.recording, self._session.history, self._session.shows_best
        assert recording and history
        instance, problems = recording.instance, recording.problems
        if best and instance.stock and (plan := plan_of(recording, history, frame, best=True)):
            return Picture(plan_scene(instance, plan), plan)
        if best:
            return Picture(layout_scene(instance, problems, frame.best, frame.bounds))
        moves = [part for part in frame.inside.parts if isinstance(part, Move)] if frame.inside else []
        scene = layout_scene(instance, problems, frame.current, frame.bounds, frame.active, moves)
        before = sum(len(layout) for layout in frame.current[: frame.active] if layout is not None)
        focus = before + moves[0].target if moves else -1
        return Picture(scene, focus=focus if 0 <= focus < len(scene) else None)
