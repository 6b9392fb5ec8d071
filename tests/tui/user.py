"""Someone at the dashboard, through Textual's Pilot."""

import asyncio
import io
import re
import time
from contextlib import asynccontextmanager

from rich.console import Console
from textual import events
from textual.keys import _character_to_key

from cutstock.formats.files import state_folder
from cutstock.formats.loading import Overrides
from cutstock.running.options import Options
from tests.tui.terminal import PATIENCE
from tui.app import FULL_COLOUR, CutstockApp
from tui.document.recovery_format import parse_work
from tui.document.sources import Source, first_document
from tui.panes.solver import Fold

SMALL, LARGE = (80, 24), (160, 48)


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app
        self.session, self.document, self.board = self.app.session, self.app.document, self.app.dashboard

    @property
    def screen(self):
        """What the terminal shows, as text."""
        app = self.app
        console = Console(width=app.size.width, height=app.size.height, file=io.StringIO(), color_system=None)
        with app._context():
            console.print(app.screen._compositor.render_update(True, app._background_screens))
        return "\n".join(line.rstrip() for line in console.file.getvalue().splitlines())

    @property
    def pieces(self):
        return [(piece.length, piece.quantity) for piece in self.document.draft.pieces]

    async def press(self, *keys):
        """The keys arrive in one burst, as they may over a slow link."""
        for key in keys:
            single = len(key) == 1
            character = key if single else {"space": " "}.get(key)
            self.app.post_message(events.Key(_character_to_key(key) if single else key, character))
        await self.caught_up()

    async def paste(self, text):
        self.app.post_message(events.Paste(text))
        await self.caught_up()

    async def caught_up(self):
        done = []
        self.app.call_later(done.append, True)
        await self.until(lambda: done or not self.app.is_running)

    async def obeyed(self):
        """Wait until the solver's thread has acted on the keys so far."""
        for _ in range(2):
            done = []
            self.session.worker.send(done.append)
            await self.until(lambda done=done: done)

    async def still(self):
        """The screen, once every pane has its place and its drawing."""
        last = None
        while last != (last := self.screen):
            await self.pilot.pause(0)
            done = []
            self.app.screen.call_after_refresh(done.append, True)
            await self.until(lambda done=done: done)
        return last

    async def until(self, condition):
        end = time.monotonic() + PATIENCE
        while not (found := condition()):
            assert self.app.is_running, "The dashboard has ended."
            assert time.monotonic() < end, f"Waited in vain:\n{self.screen}"
            await asyncio.sleep(0.005)
        return found

    async def sees(self, pattern):
        return await self.until(lambda: re.search(pattern, self.screen, re.S))

    async def command(self, words):
        """Run a command from the palette."""
        await self.press(":", *words, "enter")

    async def set_to(self, key, text):
        """Type a value for a setting of the Solver pane."""
        await self.focus("solver")
        pane = self.board.solver
        if Fold(is_open=False) in pane.lines:
            pane.go_to(pane.lines.index(Fold(is_open=False)))
            await self.press("enter")
        rows = (row for row, line in enumerate(pane.lines) if getattr(line, "key", None) == key)
        pane.go_to(next(rows, 0))  # The slider is at the top.
        await self.press("enter", *text, "enter")

    async def focus(self, pane):
        for _ in range(5):
            if self.app.focused.id != pane:
                await self.press("tab")
        assert self.app.focused.id == pane


def kept():
    """The work in the recovery files, whether or not their dashboards live."""
    return [parse_work(path.read_bytes()) for path in state_folder("recovery").glob("[!.]*.json")]


@asynccontextmanager
async def dashboard(
    file="seven-customers",
    solver="level",
    size=SMALL,
    speed=0,
    look=FULL_COLOUR,
    replay=None,
    overrides=None,
    **options,
):
    document, start = first_document(Source(str(file), overrides or Overrides()))
    app = CutstockApp(document, Options(solver, **options), speed, look, replay, start)
    async with app.run_test(size=size, notifications=True) as pilot:
        user = User(pilot)
        await user.until(lambda: start.has_questions or app.session.frame)
        await user.caught_up()
        yield user
