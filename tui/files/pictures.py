"""Exporting pictures, in the colours of the screen's theme."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from textual.app import App

from cutstock.formats.files import check_writable, write_atomic
from cutstock.model.errors import InputError
from cutstock.model.plan import Plan
from cutstock.render.drawing.canvas import Canvas
from cutstock.render.drawing.look import Look
from cutstock.render.pictures import slides
from cutstock.render.pictures.style import picture_look
from tui.compat.screen import cells_of
from tui.files.prompts import run_with_wait_dialog
from tui.panes.quality import QualityPane
from tui.session.session import Session
from tui.widgets.dialog import tell


class Pictures:
    """The screen is kept as it is when this is made, before a dialog covers it."""

    def __init__(self, app: App[Any]) -> None:
        self._app = app
        self._dark = app.current_theme.dark
        self._screen = cells_of(app.screen)

    async def screen(self, path: Path) -> None:
        await self._write(path, lambda _: self._screen)

    async def plan(self, path: Path, plan: Plan) -> None:
        assert plan.instance
        await self._write(path, partial(slides.plan_picture, plan.instance, plan))

    async def layout(self, path: Path, moment: slides.Moment) -> None:
        await self._write(path, partial(slides.layout_picture, moment))

    async def chart(self, path: Path, moment: slides.Moment, session: Session) -> None:
        whole = any(pane.shows_whole for pane in self._app.screen.query(QualityPane))
        overlays = session.earlier.overlays(moment.recording)
        await self._write(path, partial(slides.chart_picture, moment, whole=whole, overlays=overlays))

    def animation(self, path: Path, moment: slides.Moment) -> None:
        """This takes seconds, so it is made in the background while the dashboard is used."""
        app = self._app
        check_writable(path)

        def work() -> None:
            from cutstock.render.pictures.animation import write_animation  # Pillow is slow to import.

            try:
                content = write_animation(path, moment.recording, moment.heat, self._dark)
            except InputError as error:
                tell(app, f"The animation was not exported. {error}", "error")
            else:
                tell(app, f"Exported to {path}\n{content}")

        tell(app, "The animation is being made. You can go on meanwhile.")
        app.run_worker(work, group="animations", thread=True)

    async def _write(self, path: Path, draw: Callable[[Look], Canvas]) -> None:
        def work() -> None:
            from cutstock.render.pictures.svg import svg_of  # The font's library is slow to import.

            write_atomic(path, svg_of(draw(picture_look(self._dark)), self._dark))

        await run_with_wait_dialog(self._app, "Exporting...", work, is_long=True)
        tell(self._app, f"Exported to {path}")


def moment_on_screen(session: Session) -> slides.Moment:
    """Raises InputError if there is nothing to see yet."""
    frames = session.frames
    if session.recording is None or not any(frames[run] for run in session.heat):
        raise InputError("the run hasn't begun", "Start it with F5, and try again.", field=("format",))
    shows_best = None if session.racing else session.shows_best
    return slides.Moment(session.recording, session.heat, frames, shows_best)
