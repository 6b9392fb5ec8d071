"""The command palette offers the actions that fit the moment."""

from functools import partial
from typing import TYPE_CHECKING, cast

from textual.command import CommandInput, CommandPalette, DiscoveryHit, Hit, Hits, Provider

from tui.actions import ACTIONS, Action, show_key

if TYPE_CHECKING:
    from tui.app import CutstockApp


class Commands(Provider):
    async def discover(self) -> Hits:
        app = cast("CutstockApp", self.app)
        for action in ACTIONS.values():
            if action.when(app) and action.name != "palette":
                yield DiscoveryHit(_title(action), partial(app.action_perform, action.name))

    async def search(self, query: str) -> Hits:
        matcher = self.matcher(query)
        async for hit in self.discover():
            if score := matcher.match(title := str(hit.prompt)):
                yield Hit(score, matcher.highlight(title), hit.command)


class Palette(CommandPalette):
    DEFAULT_CSS = "Palette SearchIcon { display: none; }"

    def __init__(self) -> None:
        super().__init__([Commands], placeholder="Type part of a command")

    def on_mount(self) -> None:
        self.query_one(CommandInput).cursor_blink = False  # an idle dashboard sends nothing


def _title(action: Action) -> str:
    return f"{action.help}  ({show_key(action.keys.split(',')[0])})"
