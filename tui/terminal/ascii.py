"""The last step before an ASCII terminal: every other character gets a stand-in of the same width."""

import unicodedata
from functools import lru_cache

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

_STAND_INS = {
    "-": "─╌–—−▔",
    "=": "━═",
    "|": "│┃║╎▏▎▕▊▌▐",
    "_": "▁▂▃",
    "#": "█▉▋▍▄▅▆▇▀▓▒░",
    "*": "●•◉✓✔",
    ">": "▶►→❯›🔎",
    "<": "◀◄←‹",
    "^": "▲↑",
    "v": "▼↓",
    "x": "×✕",
    "'": "′‘’",
    '"': "″“”",
    ".": "…·╱",
}
_TABLE = {character: stand_in for stand_in, characters in _STAND_INS.items() for character in characters}


class AsciiFilter(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            segment if segment.text.isascii() else segment._replace(text=_plain(segment.text))
            for segment in segments
        ]


@lru_cache(1024)
def _plain(text: str) -> str:
    return "".join(map(_stand_in, text)).ljust(cell_len(text))[: cell_len(text)]


def _stand_in(character: str) -> str:
    letter = unicodedata.normalize("NFD", character)[0]
    other = "+" if "─" <= character <= "╿" else " " if character.isspace() else "?"
    width = cell_len(character)
    return (letter if letter.isascii() else _TABLE.get(character, other)).ljust(width)[:width]
