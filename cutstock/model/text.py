"""Users' text, made safe to show."""

import re

_BREAKS = re.compile("[\t\n\v\f\r\x85\u2028\u2029]+")
# Controls, the marks that reverse the text after them, and the halves of characters that can't be encoded.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Return the text on one line, without anything that a terminal would obey."""
    if text.isprintable():
        return text
    one_line = _BREAKS.sub(" ", text)
    return _UNPRINTABLE.sub("", one_line)


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in "1 bar" or "1,200 bars"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
