"""The length in a name of a table's row, such as "Profile 3030 280mm" or a maker's part number."""

import re
from functools import lru_cache
from typing import NamedTuple

from cutstock.formats.lists.words import LONGEST_NAME, SERIES
from cutstock.formats.typed.forms import read_line
from cutstock.model.errors import InputError

# In HFS5-2020-315-TPW, the section of 20 by 20 is followed by the length. Both sides are multiples of 5.
_PART_NUMBER = re.compile(
    rf"(?i)\b(?P<stock>[a-z]{{2,}}\d*-(?:[1-9]0?[05]){{2}}|{SERIES})-(?P<length>[1-9]\d{{1,3}}(?:\.\d)?)"
    r"(?![\d.]|-\d| ?(?:[cm]?m|in)\b|\")"
)
_SMALLEST_BARE_LENGTH = 50


class NamedLength(NamedTuple):
    """The length and the stock that a name gives. With a `doubt`, they are only the likeliest."""

    length: str = ""
    stock: str = ""
    doubt: str = ""


@lru_cache(maxsize=16384)
def length_in_name(name: str) -> NamedLength:
    name = " ".join(name[:LONGEST_NAME].replace("_", " ").split())
    if "-" in name and (part_number := _PART_NUMBER.search(name)):
        return NamedLength(part_number["length"], part_number["stock"])
    try:
        match, doubt, _ = read_line(name, is_name=True)
    except InputError as error:
        return NamedLength(doubt=error.cause)
    if not match:
        return NamedLength()
    length = name[match.length]
    if doubt and length.isdecimal() and int(length) < _SMALLEST_BARE_LENGTH:
        return NamedLength()
    return NamedLength(length, match.stock_in(name), doubt)
