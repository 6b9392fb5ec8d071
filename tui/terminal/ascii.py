"""Output for an ASCII terminal, where every other character gets a stand-in of the same width."""

import unicodedata
from functools import lru_cache

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

_STAND_INS = {
    "-": "─╌–—−▔",
    "=": "━═",
    "|": "│┃║╎┊▏▎▕▊▌▐",
    "_": "▁▂▃",
    "#": "█▉▋▍▄▅▆▇▀▓▒░■",
    "*": "●•◉✓✔",
    ">": "▶►▸→❯›🔎",
    "<": "◀◄←‹",
    "^": "▲↑",
    "v": "▼▾↓",
    "x": "×✕✗",
    "'": "′‘’",
    '"': "″“”",
    ".": "…·╱",
}
_TABLE = {character: stand_in for stand_in, characters in _STAND_INS.items() for character in characters}


class AsciiFilter(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            segment if segment.text.isascii() else segment._replace(text=_in_ascii(segment.text))
            for segment in segments
        ]


@lru_cache(maxsize=1024)
def _in_ascii(text: str) -> str:
    stand_ins = "".join(_fitted(_stand_in(character), cell_len(character)) for character in text)
    # An emoji of several characters has another width than the sum of theirs.
    return _fitted(stand_ins, cell_len(text))


def _stand_in(character: str) -> str:
    without_accent = unicodedata.normalize("NFD", character)[0]
    if without_accent.isascii():
        return without_accent
    if character in _TABLE:
        return _TABLE[character]
    if "─" <= character <= "╿":  # These are the box-drawing characters.
        return "+"
    return " " if character.isspace() else "?"


def _fitted(text: str, width: int) -> str:
    return text.ljust(width)[:width]
