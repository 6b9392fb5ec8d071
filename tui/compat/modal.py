"""A modal screen that dims the one behind it quickly.

Textual renders the screen behind through Rich, and works out each segment's dimmed style anew. That holds up
the key that opens a dialog. Here the lines are reused, and each style is dimmed once.
"""

from functools import lru_cache
from typing import TypeVar

from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.renderables.background_screen import BackgroundScreen
from textual.screen import ModalScreen
from textual.strip import Strip
from textual.widget import _RenderCache

R = TypeVar("R")


class DimmingScreen(ModalScreen[R]):
    def _render_content(self) -> None:
        behind = self.render()
        if not isinstance(behind, BackgroundScreen):
            return super()._render_content()
        lines = []
        for line in behind.screen._compositor.render_strips():
            segments = [Segment(text, _dimmed(style, behind.color)) for text, style, _ in line]
            lines.append(Strip(segments, line.cell_length).adjust_cell_length(self.size.width))
        self._render_cache = _RenderCache(self.size, lines)
        self._dirty_regions.clear()


@lru_cache(1024)
def _dimmed(style: Style | None, tint: Color) -> Style | None:
    (segment,) = BackgroundScreen.process_segments([Segment("", style)], tint)
    return segment.style
