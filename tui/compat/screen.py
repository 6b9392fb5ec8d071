"""The cells of a screen. Textual's public screenshot is an SVG that fetches its font from the network."""

from typing import Any

from textual.screen import Screen

from cutstock.render.drawing.canvas import PLAIN, Canvas


def cells_of(screen: Screen[Any]) -> Canvas:
    canvas = Canvas(*screen.size)
    for y, strip in enumerate(screen._compositor.render_strips()):
        x = 0
        for text, style, _ in strip:
            x = canvas.put(x, y, text, style or PLAIN)
    return canvas
