"""The instance file."""

import re
import tomllib
from collections.abc import Sequence
from functools import partial
from typing import Any

from cutstock.formats.draft import Draft, at_line, check_rows, check_version, excerpt, length_slots
from cutstock.formats.toml.outline import STRING, line_of
from cutstock.model import limits
from cutstock.model.errors import InputError, suggest
from cutstock.model.lengths import Measure, measure, style_of
from cutstock.model.lengths_grammar import MOST_CHARACTERS
from cutstock.model.rows import ValueReader
from cutstock.model.settings import SETTINGS

VERSION = 1
KEYS = ("version", *SETTINGS, "materials", "stock", "pieces")
MOST_DEPTH = 20

_START = re.compile(
    r"(?:\s*+#.*+)*+\s*+(?:(?!sep=)[\"']?[A-Za-z_][\w.-]*+[\"']?[ \t]*+=|\[\[?\s*[a-z]+\s*\]\]?\s*$)", re.M
)
_ROWS_KEY = re.compile(r"^[ \t]*+(?:(?:pieces|stock)[ \t]*+=[ \t]*+\[|\[\[pieces\]\])", re.MULTILINE)
# How tomllib complains of a backslash in double quotes, as in "C:\racks\steel.csv" and "C:\Users".
_BAD_ESCAPES = ("Unescaped '\\' in a string", "Invalid hex value")
BACKSLASH_REMEDY = r"Put a Windows path in single quotes, as in 'C:\racks\steel.csv', or write it with /."
_TEXTS = re.compile(rf"{STRING}|#.*+")


class TomlText(str):
    """A file's text, with the name that its instance takes from the file where the text gives none."""

    implied_name = ""

    def named(self, name: str) -> "TomlText":
        self.implied_name = name
        return self


def is_toml(text: str) -> bool:
    return bool(_START.match(text) or _ROWS_KEY.search(text, 0, 100_000))


def parse_toml(text: str) -> dict[str, Any]:
    """The raw values."""
    _check_size(text)
    try:
        return tomllib.loads(text, parse_float=_float)
    except tomllib.TOMLDecodeError as error:
        cause, _, where = str(error).rpartition(" (at ")
        lines = text.rstrip().split("\n")
        line = min(int(found[1]) if (found := re.match(r"line (\d+)", where)) else len(lines), len(lines))
        shown = excerpt(lines[line - 1].strip())
        if cause in _BAD_ESCAPES:
            cause = f"in double quotes, TOML takes a backslash for a code: {shown}"
            raise at_line(InputError(cause, BACKSLASH_REMEDY), line) from None
        cause = f"this is not valid TOML ({excerpt(cause).lower()}): {shown}"
        remedy = 'Look for a missing comma, quote or bracket. Text and lengths like "2.4 m" go in quotes.'
        raise at_line(InputError(cause, remedy), line) from None


def _float(text: str) -> float | str:
    """One that would turn into infinity or zero stays text, which is refused for its exponent."""
    return text if re.search(r"[eE][-+]?0*[1-9][\d_]{2}", text) else float(text)


def read_toml(text: str, keys: Sequence[str] = KEYS) -> Draft:
    values = parse_toml(text)
    draft = Draft("toml", values, partial(line_of, text), text=text)
    try:
        check_version(values.pop("version", VERSION), VERSION)
        for key in values:
            if key not in keys:
                raise InputError(f"unknown key {excerpt(key)!r}", suggest(key[:80], keys), field=(key,))
        draft.style = style_of(measure_lengths(values))
    except InputError as error:
        raise at_line(error, draft.line_of(error.field)) from None
    return draft


def measure_lengths(values: dict[str, Any]) -> list[str]:
    """Turn each length into a Measure, and return the texts that show the writer's style."""
    unit = ValueReader(None).setting("unit", values.get("unit"))
    texts: list[str] = []
    decimal_pieces = False
    for holder, key, field in length_slots(values):
        value, is_piece = holder[key], field[0] == "pieces"
        try:
            number, own_unit = measure(value)
        except InputError as error:
            raise error.at(field=field) from None
        holder[key] = Measure(number, own_unit or unit)
        decimal_pieces |= is_piece and isinstance(value, float) and number.denominator > 1
        # A kerf of "1/8" doesn't turn pieces of 47.25 into fractions.
        if isinstance(value, str) and (is_piece or not decimal_pieces):
            texts.append(value)
    return texts


def _check_size(text: str) -> None:
    """Refuse at once what the parser would take long to read, or overflow its stack on."""
    if text.count("\n") > 20 * limits.ROWS or sum(map(text.count, "\"'#")) > 40 * limits.ROWS:
        check_rows(limits.ROWS + 1)
    bare = _TEXTS.sub("", text)
    for rows in re.split(r"\n[ \t]*+(?:pieces|stock)[ \t]*+=", bare, maxsplit=2):
        check_rows(max(rows.count("{"), rows.count("[[pieces"), rows.count("[[stock"), rows.count("[") // 5))
        check_rows(max(rows.count(","), rows.count("=")) // 11)
    if re.search(rf"(?<!\w)\w{{{MOST_CHARACTERS + 1}}}", bare):
        cause = f"a number or a key is past the limit of {MOST_CHARACTERS} characters"
        raise InputError(cause, "Write it with fewer digits.")
    brackets = re.sub(r"[^][{}]++", "", bare).replace("{}", "")
    depth = 0
    for bracket in brackets:
        depth = depth + 1 if bracket in "[{" else max(0, depth - 1)
        if depth > MOST_DEPTH:
            break
    if depth > MOST_DEPTH or re.search(rf"(?:\.[\w \t-]*+){{{MOST_DEPTH}}}", bare):
        cause = f"the nesting is past the limit of {MOST_DEPTH} levels"
        raise InputError(cause, "An instance needs two: a list, and its rows.")
