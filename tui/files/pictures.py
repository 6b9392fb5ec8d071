"""Exporting pictures, in the colours of the screen's theme."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Self

from textual.app import App

from cutstock.formats.files import check_writable, write_atomic
from cutstock.model.errors import InputError
from cutstock.model.plan import Plan
from cutstock.render.drawing.canvas import Canvas
from cutstock.render.drawing.look import Look
from cutstock.render.pictures import slides
from cutstock.render.pictures.style import picture_look
from tui.compat.screen import cells_of
from tui.panes.quality import QualityPane
from tui.session.session import Session
from tui.widgets.dialog import tell


class Pictures:
    """Each picture is made in the background, so that the dashboard can be used meanwhile."""

    def __init__(self, app: App[Any], screen: Canvas) -> None:
        self._app = app
        self._dark = app.current_theme.dark
        self._screen = screen

    @classmethod
    async def before_dialog(cls, app: App[Any]) -> Self:
        """Keep the screen as it is, without its notices, before a dialog covers it."""
        if notices := app.screen.query("Toast"):
            app.clear_notifications()
            await notices.remove()
            await app.screen.wait_for_refresh()
        return cls(app, cells_of(app.screen))

    def screen(self, path: Path) -> None:
        self._start_svg(path, lambda _: self._screen)

    def plan(self, path: Path, plan: Plan) -> None:
        assert plan.instance
        self._start_svg(path, partial(slides.plan_picture, plan.instance, plan))

    def layout(self, path: Path, session: Session) -> None:
        self._start_svg(path, partial(slides.layout_picture, _moment_on_screen(session)))

    def chart(self, path: Path, session: Session) -> None:
        moment = _moment_on_screen(session)
        whole = any(pane.shows_whole for pane in self._app.screen.query(QualityPane))
        overlays = session.earlier.overlays(moment.recording)
        self._start_svg(path, partial(slides.chart_picture, moment, whole=whole, overlays=overlays))

    def animation(self, path: Path, session: Session) -> None:
        moment = _moment_on_screen(session)

        def write() -> list[str]:
            from cutstock.render.pictures.animation import write_animation  # Pillow is slow to import.

            return [write_animation(path, moment.recording, moment.runs_of_seed, self._dark)]

        self._start(path, write)
        tell(self._app, "The animation is being made. You can go on meanwhile.")

    def _start_svg(self, path: Path, draw: Callable[[Look], Canvas]) -> None:
        def write() -> list[str]:
            from cutstock.render.pictures.svg import svg_of  # The font's library is slow to import.

            write_atomic(path, svg_of(draw(picture_look(self._dark)), self._dark))
            return []

        self._start(path, write)

    def _start(self, path: Path, write: Callable[[], list[str]]) -> None:
        """`write` returns notes for the user. Raises InputError at once for a file that can't be written."""
        check_writable(path)

        def work() -> None:
            try:
                notes = write()
            except InputError as error:
                tell(self._app, f"Nothing was exported. {error}", "error")
            else:
                tell(self._app, "\n".join([f"Exported to {path}", *notes]))

        self._app.run_worker(work, group="pictures", thread=True)


def _moment_on_screen(session: Session) -> slides.Moment:
    """Raises InputError if there is nothing to see yet."""
    frames = session.frames
    if session.recording is None or not any(frames[run] for run in session.runs_of_viewed_seed):
        raise InputError("the run hasn't begun", "Start it with F5, and try again.", field=("format",))
    shows_best = None if session.racing else session.shows_best
    return slides.Moment(session.recording, session.runs_of_viewed_seed, frames, shows_best)
