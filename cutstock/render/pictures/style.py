"""The colours and the font of every picture.

The font is Cascadia Mono, from the package pymupdf-fonts, so no picture depends on the system's fonts. Its
licence, the SIL Open Font License, allows embedding it in a document.
"""

from rich.terminal_theme import DEFAULT_TERMINAL_THEME, MONOKAI, TerminalTheme

from cutstock.render.drawing.look import Look

REGULAR, BOLD = "cascadia", "cascadiab"


def picture_look(dark: bool) -> Look:
    """A picture has every character and colour, whatever the terminal has."""
    return Look(ascii=False, colours=256, dark=dark)


def colours(dark: bool) -> TerminalTheme:
    """The dashboard's background and text. The named colours serve a screen that was drawn in 16."""
    named = MONOKAI if dark else DEFAULT_TERMINAL_THEME
    sixteen = [named.ansi_colors[number][:] for number in range(16)]
    if dark:
        return TerminalTheme((0x12, 0x16, 0x1E), (0xE2, 0xE6, 0xEE), sixteen[:8], sixteen[8:])
    return TerminalTheme((0xFF, 0xFF, 0xFF), (0x1A, 0x20, 0x2B), sixteen[:8], sixteen[8:])
