"""The characters and colours that a terminal can show. Nothing is told by colour alone.

Pieces take calm shades. The strong colours have one job each: red is too high, amber has just moved, and
green is the best.
"""

from dataclasses import dataclass
from functools import cache
from typing import Literal

from rich.color import Color, blend_rgb
from rich.style import Style

from cutstock.render.drawing.canvas import PLAIN

Ink = Literal[
    "faint", "strong", "accent", "good", "warning", "moved", "bad", "over", "room", "bound", "cursor"
]
Highlight = Literal["worst", "over", "moved", "chosen"]
SHADES = 8

_INKS: dict[Ink, tuple[str, str, str, str]] = {  # without colour, with 16, on dark, on light
    "faint": ("none", "none", "#8A93A5", "#667085"),
    "strong": ("bold", "bold", "bold", "bold"),
    "accent": ("bold", "bold cyan", "bold #77AADD", "bold #1F5FA8"),
    "good": ("bold", "bold green", "bold #44BB99", "bold #117733"),
    "warning": ("bold", "bold yellow", "bold #EEDD88", "bold #8A6100"),
    "moved": ("bold", "bold yellow", "bold #FFC94D", "bold #A86800"),
    "bad": ("bold", "bold red", "bold #F4705F", "bold #C93A26"),
    "over": ("none", "red", "#C98B86", "#E3A39B"),  # too high, but not the highest
    "room": ("none", "none", "#46536B", "#B8C2D2"),
    "bound": ("none", "green", "#44BB99", "#117733"),
    "cursor": ("reverse bold", "reverse bold", "reverse bold", "reverse bold"),
}
# Curves take colours from Paul Tol's schemes, which stay distinct under every common colour blindness.
# Green comes last, as the bound has it too.
_CURVES_ON_DARK = ("#77AADD", "#EE8866", "#B79CED", "#EEDD88", "#FFAABB", "#99DDFF", "#DDDDDD", "#44BB99")
_CURVES_ON_LIGHT = ("#1F5FA8", "#CC3311", "#332288", "#C77700", "#AA4499", "#0099BB", "#555555", "#117733")
_CURVES_IN_16 = ("cyan", "yellow", "magenta", "bright_blue", "green", "red")

_LETTERING = "#10141C"
# The shades of the shortest piece and of the longest. Over SSH there are usually only 256 colours, whose
# steps are 40 apart. Red, green and blue are as far apart here, so that every shade stays blue.
_SHADES_ON_DARK = ("#A0C8F0", "#5F87AF")
_SHADES_ON_LIGHT = ("#AFD7FF", "#759DC5")
_CUSTOMERS = ("#86A9D6", "#8CC7B5", "#B9A3DB", "#C9BBA5", "#DBA9C5", "#9AD0E6", "#A9B2BF", "#8F94D9")
_HIGHLIGHTS: dict[Highlight, tuple[str, str]] = {  # on dark, on light
    "worst": (f"{_LETTERING} on #F4705F", f"{_LETTERING} on #F4705F"),
    "over": (f"{_LETTERING} on #C98B86", f"{_LETTERING} on #EDB5AE"),
    "moved": (f"bold {_LETTERING} on #FFC94D", f"bold {_LETTERING} on #FFC94D"),
    "chosen": (f"bold {_LETTERING} on #FFFFFF", "bold #FFFFFF on #22304A"),
}
_HIGHLIGHT_INKS: dict[Highlight, Ink] = {"worst": "bad", "over": "over", "moved": "moved", "chosen": "cursor"}
# What such pieces are filled with where they are not solid.
FILLS: dict[Highlight, str] = {"worst": "!", "over": "!", "moved": "*", "chosen": "@"}


@dataclass(frozen=True)
class Look:
    ascii: bool = True
    colours: Literal[0, 16, 256] = 0  # 256 stands for more, too
    dark: bool = True

    @property
    def solid(self) -> bool:
        """Return whether pieces are blocks of colour. Otherwise they are drawn with characters."""
        return self.colours == 256 and not self.ascii

    def pick(self, unicode: str, ascii: str) -> str:
        return ascii if self.ascii else unicode

    def ink(self, name: Ink) -> Style:
        plain, in_16, on_dark, on_light = _INKS[name]
        if self.colours == 256:
            return Style.parse(on_dark if self.dark else on_light)
        return Style.parse(in_16 if self.colours else plain)

    def line(self, number: int) -> Style:
        """The colour of a curve."""
        if not self.colours:
            return PLAIN
        scheme: tuple[str, ...] = _CURVES_IN_16
        if self.colours == 256:
            scheme = _CURVES_ON_DARK if self.dark else _CURVES_ON_LIGHT
        return Style.parse(scheme[number % len(scheme)])

    def shade(self, number: int) -> Style:
        """The style of a piece, from 0 for the shortest to `SHADES - 1` for the longest."""
        if not self.solid:
            return self.line(0)
        return _shade(number, _SHADES_ON_DARK if self.dark else _SHADES_ON_LIGHT)

    def customer(self, number: int) -> Style:
        """The style of a customer's pieces."""
        if not self.solid:
            return self.line(number)
        return Style.parse(f"{_LETTERING} on {_CUSTOMERS[number % len(_CUSTOMERS)]}")

    def highlight(self, name: Highlight) -> Style:
        """The style of a piece, or a part of one, that must stand out."""
        if not self.solid:
            return self.ink(_HIGHLIGHT_INKS[name])
        on_dark, on_light = _HIGHLIGHTS[name]
        return Style.parse(on_dark if self.dark else on_light)


@cache
def _shade(number: int, ends: tuple[str, str]) -> Style:
    shortest, longest = (Color.parse(end).get_truecolor() for end in ends)
    colour = blend_rgb(shortest, longest, number / (SHADES - 1))
    return Style(color=_LETTERING, bgcolor=Color.from_triplet(colour))
