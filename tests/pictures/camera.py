"""An emulated screen as an image. Like a terminal, it draws lines and blocks itself, so that they join."""

import sys
from functools import cache

from PIL import Image, ImageDraw, ImageFont

WIDTH, HEIGHT = 9, 19  # of a cell
_NAMED = {
    "black": "1a202b",
    "red": "ee6666",
    "green": "44bb99",
    "brown": "eedd88",
    "blue": "77aadd",
    "magenta": "dd88cc",
    "cyan": "66ccdd",
    "white": "e2e6ee",
}
_INK, _PAPER = "e2e6ee", "12161e"
# Each line's arms: left, right, up and down.
_THIN = {"─": "lr", "│": "ud", "╭": "rd", "╮": "ld", "╰": "ru", "╯": "lu", "┤": "lud"}
_HEAVY = {"━": "lr", "┃": "ud", "┏": "rd", "┓": "ld", "┗": "ru", "┛": "lu"}
_DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))


def photograph(screen):
    image = Image.new("RGB", (screen.columns * WIDTH, screen.lines * HEIGHT))
    for y in range(screen.lines):
        for x in range(screen.columns):
            cell = screen.buffer[y][x]
            colours = _colour(cell.fg, _INK), _colour(cell.bg, _PAPER)
            tile = _tile(cell.data, *(colours[::-1] if cell.reverse else colours), cell.bold, cell.underscore)
            image.paste(tile, (x * WIDTH, y * HEIGHT))
    return image


def _colour(name, default):
    return "#" + (default if name == "default" else _NAMED.get(name.removeprefix("bright"), name))


@cache
def _font(bold):
    try:
        return ImageFont.truetype(f"DejaVuSansMono{'-Bold' * bold}.ttf", 15)
    except OSError:
        sys.exit("The pictures need the font DejaVu Sans Mono. On Debian, install fonts-dejavu-core.")


@cache
def _tile(character, ink, paper, bold, underlined):
    tile = Image.new("RGB", (WIDTH, HEIGHT), paper)
    pen = ImageDraw.Draw(tile)
    if boxes := _boxes(character):
        for box in boxes:
            pen.rectangle(box, ink)
    else:
        pen.text((0, 0), character, ink, _font(bold))
    if underlined:
        pen.line((0, HEIGHT - 2, WIDTH, HEIGHT - 2), ink)
    return tile


def _boxes(character):
    if arms := _THIN.get(character) or _HEAVY.get(character):
        x, y, more = WIDTH // 2, HEIGHT // 2, character in _HEAVY
        ends = {"l": (0, y, x, y), "r": (x, y, WIDTH, y), "u": (x, 0, x, y), "d": (x, y, x, HEIGHT)}
        return [(a, b, c + more, d + more) for a, b, c, d in map(ends.get, arms)]
    code = ord(character[:1] or " ")
    if 0x2800 <= code <= 0x28FF:
        corners = [(1 + x * 4.5, 1 + y * 4.75) for bit, (x, y) in enumerate(_DOTS) if code >> bit & 1]
        return [(x, y, x + 1, y + 1) for x, y in corners]
    if ord("▁") <= code <= ord("█"):
        return [(0, HEIGHT - round(HEIGHT * (code - 0x2580) / 8), WIDTH, HEIGHT)]
    return [(0, 0, 0, HEIGHT)] if character == "▏" else []
