"""The instance file."""

import re
import tomllib
from collections.abc import Sequence
from functools import partial
from typing import Any

from cutstock.formats.draft import Draft, at_line, check_rows, check_version, excerpt, length_slots
from cutstock.formats.toml.outline import STRING, line_of
from cutstock.model.errors import InputError, suggest
from cutstock.model.lengths import Measure, measure, style_of
from cutstock.model.lengths_grammar import MOST_CHARACTERS
from cutstock.model.rows import ValueReader
from cutstock.model.settings import SETTINGS

VERSION = 1
KEYS = ("version", *SETTINGS, "materials", "stock", "pieces", "skipped")
MOST_DEPTH = 20

_START = re.compile(
    r"""
    (?:\s*+\#.*+)*+ \s*+                                # Comment lines may come first.
    (?: (?!sep=) ["']?[A-Za-z_][\w.-]*+["']? [ \t]*+ =  # Then comes a key, but not a CSV file's `sep=`,
      | \[\[? \s*[a-z]+\s* \]\]? \s*$                   # or the header of a table.
    )
    """,
    re.MULTILINE | re.VERBOSE,
)
_ROWS_KEY = re.compile(r"^[ \t]*+(?:(?:pieces|stock)[ \t]*+=[ \t]*+\[|\[\[pieces\]\])", re.MULTILINE)
# How tomllib complains of a backslash in double quotes, as in "C:\racks\steel.csv" and "C:\Users".
_BAD_ESCAPES = ("Unescaped '\\' in a string", "Invalid hex value")
BACKSLASH_REMEDY = r"Put a Windows path in single quotes, as in 'C:\racks\steel.csv', or write it with /."
_STRING_OR_COMMENT = re.compile(rf"{STRING}|#.*+")
_START_OF_LIST = re.compile(r"\n[ \t]*+(?:pieces|stock)[ \t]*+=")
_HUGE_EXPONENT = re.compile(r"[eE][-+]?0*[1-9][\d_]{2}")

# A real row has no more than this of each, so a text with more has too many rows.
_LINES_IN_ROW = 20
_QUOTES_AND_COMMENTS_IN_ROW = 40
_BRACKETS_IN_ROW = 5
_VALUES_IN_ROW = 11


class TomlText(str):
    """A file's text, with the name that its instance takes from the file where the text gives none."""

    implied_name = ""

    def named(self, name: str) -> "TomlText":
        self.implied_name = name
        return self


def is_toml(text: str) -> bool:
    return bool(_START.match(text) or _ROWS_KEY.search(text, 0, 100_000))


def parse_toml(text: str) -> dict[str, Any]:
    """Return the values as they are written."""
    _check_size(text)
    try:
        return tomllib.loads(text, parse_float=exact_float)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(text, error) from None


def _syntax_error(text: str, error: tomllib.TOMLDecodeError) -> InputError:
    # Before Python 3.14 the place is only in the message: "(at line 3, column 7)" or "(at end of document)".
    fault, _, place = str(error).rpartition(" (at ")
    lines = text.rstrip().split("\n")
    line = len(lines)
    if found := re.match(r"line (\d+)", place):
        line = min(line, int(found[1]))
    shown = excerpt(lines[line - 1].strip())
    if fault in _BAD_ESCAPES:
        cause = f"in double quotes, TOML reads a backslash as an escape: {shown}"
        return at_line(InputError(cause, BACKSLASH_REMEDY), line)
    cause = f"this is not valid TOML ({excerpt(fault).lower()}): {shown}"
    remedy = 'Look for a missing comma, quote or bracket. Text and lengths like "2.4 m" go in quotes.'
    return at_line(InputError(cause, remedy), line)


def exact_float(text: str) -> float | str:
    """A number that would turn into infinity or zero stays text, which is later refused for its exponent."""
    return text if _HUGE_EXPONENT.search(text) else float(text)


def read_toml(text: str, keys: Sequence[str] = KEYS) -> Draft:
    values = parse_toml(text)
    draft = Draft("toml", values, partial(line_of, text), text=text)
    try:
        check_and_measure(draft, keys)
    except InputError as error:
        raise at_line(error, draft.line_of(error.field)) from None
    return draft


def check_and_measure(draft: Draft, keys: Sequence[str] = KEYS) -> None:
    """Check the version and the keys of an order as it was written, and turn its lengths into Measures."""
    check_version(draft.values.pop("version", VERSION), VERSION)
    for key in draft.values:
        if key not in keys:
            raise InputError(f"unknown key {excerpt(key)!r}", suggest(key[:80], keys), field=(key,))
    draft.style = style_of(measure_lengths(draft.values))


def measure_lengths(values: dict[str, Any]) -> list[str]:
    """Turn each length into a Measure, and return the texts that show the writer's style."""
    unit = ValueReader(None).setting("unit", values.get("unit"))
    texts: list[str] = []
    has_decimal_pieces = False
    for holder, key, field in length_slots(values):
        value = holder[key]
        is_piece = field[0] == "pieces"
        try:
            number, own_unit = measure(value)
        except InputError as error:
            raise error.at(field=field) from None
        holder[key] = Measure(number, own_unit or unit)
        if is_piece and isinstance(value, float) and number.denominator > 1:
            has_decimal_pieces = True
        # A kerf of "1/8" doesn't turn pieces of 47.25 into fractions.
        if isinstance(value, str) and (is_piece or not has_decimal_pieces):
            texts.append(value)
    return texts


def _check_size(text: str) -> None:
    """Refuse at once what the parser would take long to read, or overflow its stack on."""
    check_rows(text.count("\n") // _LINES_IN_ROW)
    check_rows(sum(text.count(mark) for mark in "\"'#") // _QUOTES_AND_COMMENTS_IN_ROW)
    structure = _STRING_OR_COMMENT.sub("", text)
    for part in _START_OF_LIST.split(structure, maxsplit=2):
        check_rows(_fewest_rows_in(part))
    if re.search(rf"(?<!\w)\w{{{MOST_CHARACTERS + 1}}}", structure):
        cause = f"a number or a key is past the limit of {MOST_CHARACTERS} characters"
        raise InputError(cause, "Write it with fewer digits.")
    if _is_nested_too_deeply(structure):
        cause = f"the nesting is past the limit of {MOST_DEPTH} levels"
        raise InputError(cause, "An order needs only two: a list, and its rows.")


def _fewest_rows_in(structure: str) -> int:
    return max(
        structure.count("{"),
        structure.count("[[pieces"),
        structure.count("[[stock"),
        structure.count("[") // _BRACKETS_IN_ROW,
        structure.count(",") // _VALUES_IN_ROW,
        structure.count("=") // _VALUES_IN_ROW,
    )


def _is_nested_too_deeply(structure: str) -> bool:
    """Both brackets and the dots in a key add a level."""
    brackets = re.sub(r"[^][{}]++", "", structure).replace("{}", "")
    depth = 0
    for bracket in brackets:
        depth = depth + 1 if bracket in "[{" else max(0, depth - 1)
        if depth > MOST_DEPTH:
            return True
    return bool(re.search(rf"(?:\.[\w \t-]*+){{{MOST_DEPTH}}}", structure))
