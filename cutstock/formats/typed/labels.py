"""What the rest of a typed line may say about the cutting: an angle without its ends, or a count in words."""

import re

from cutstock.formats.lists.angles import WrittenAngles, angles_in
from cutstock.formats.lists.words import mentions, number_named
from cutstock.formats.typed.sizes import Match

_COMMENT = re.compile(r"#(?!\d)|//")
# In "2º piso" the sign makes an ordinal, and in "200 °C" a temperature.
_ANGLE = re.compile(
    r"(?i)(?<![\d.,])(-?\d{1,3}(?:[.,]\d{1,8})?) ?(?:°(?![cf]\b)|(?<=\d\d)º|(?:degs?|degrees?|grados|grad)\b)"
)
_WORD = re.compile(r"(?<![\w-])[^\W\d]+(?![\w-])")
_GROUP_SIZES = {"two": 2, "twelve": 12}


def loose_angles(text: str) -> WrittenAngles:
    """Return the angles in a line that doesn't say at which ends they are, unless all are square."""
    angles = angles_in(_ANGLE.findall(_COMMENT.split(text)[0]))
    return angles if any(angle and abs(angle) != 90 for angle in angles) else []


def count_in_words(text: str, match: Match) -> int:
    """Return how many times over the line's words want its quantity: 4 for "2 pairs", and 3 for "3 sets"."""
    count = 1
    for token in match.tokens:
        if token.symbol == "t":
            count *= int(text[token.figure])
    words = _WORD.findall(_COMMENT.split(text)[0])
    for word in words:
        count *= _group_size(word)
    if not match.quantity:
        count *= next(filter(None, map(number_named, words)), 1)
    return count


def _group_size(word: str) -> int:
    return next((size for kind, size in _GROUP_SIZES.items() if mentions(word, kind)), 1)
