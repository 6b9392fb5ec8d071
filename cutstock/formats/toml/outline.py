"""Where each value stands in a TOML text. Parsers don't say, and both messages and saving need to know."""

import re
from collections import Counter
from typing import NamedTuple

from cutstock.model.errors import Field

STRING = (
    r'"""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{3,5}'  # several lines, with escapes
    r"|'''(?:[^']++|'(?!''))*+'{3,5}"  # several lines, literal
    r'|"(?:[^"\\\n]++|\\.)*+"'  # one line, with escapes
    r"|'[^'\n]*+'"  # one line, literal
)
_BETWEEN_VALUES = re.compile(r"(?:[\s,]++|#.*+)*+")
_KEY = re.compile(rf"((?:{STRING}|[^=\"'\n])++)=[ \t]*")
_HEADER = re.compile(rf"\[\[?((?:{STRING}|[^\]\"'\n])++)\]\]?")
_SCALAR = re.compile(rf"{STRING}|[^,\]}}#\n]*[^,\]}}#\s]")


class Span(NamedTuple):
    """A value's place in the text. `lead` is where its key starts."""

    lead: int
    start: int
    end: int


def outline(text: str) -> dict[Field, Span]:
    """Find the span of each value in a valid TOML text. A [[table]] runs from its header to its end."""
    spans: dict[Field, Span] = {}
    tables_named: Counter[str] = Counter()
    table: Field = ()
    at = _next_token(text, 0)
    while at < len(text):
        if header := _HEADER.match(text, at):
            name = _unquoted(header[1])
            is_row = header[0].startswith("[[")
            table = (name, tables_named[name]) if is_row else (name,)
            tables_named[name] += 1
            end = header.end()
            spans[table] = Span(at, at, end)
        else:
            end = _scan_key_and_value(text, at, table, spans)
            if table:
                spans[table] = spans[table]._replace(end=end)
        at = _next_token(text, end)
    return spans


def line_of(text: str, field: Field) -> int | None:
    """Find the line of a value, or else of the nearest thing that holds it."""
    spans = outline(text)
    candidates = [field[:size] for size in range(len(field), 0, -1)]
    # A list of [[tables]] has no span of its own, so its first row stands for it.
    candidates.append((*field, 0))
    for path in candidates:
        if path in spans:
            return text.count("\n", 0, spans[path].lead) + 1
    return None


def _next_token(text: str, at: int) -> int:
    gap = _BETWEEN_VALUES.match(text, at)
    return gap.end() if gap else at


def _unquoted(key: str) -> str:
    return key.strip().strip("\"'")


def _scan_key_and_value(text: str, at: int, table: Field, spans: dict[Field, Span]) -> int:
    """Add the spans of one `key = value` to `spans`, and return where it ends."""
    key = _KEY.match(text, at)
    if not key:
        return len(text)
    path = (*table, _unquoted(key[1]))
    end = _scan_value(text, key.end(), path, spans)
    spans[path] = Span(at, key.end(), end)
    return end


def _scan_value(text: str, start: int, path: Field, spans: dict[Field, Span]) -> int:
    """Add the spans of all that a value holds to `spans`, and return where it ends."""
    if not text.startswith(("[", "{"), start):
        scalar = _SCALAR.match(text, start)
        return scalar.end() if scalar else len(text)
    is_list = text[start] == "["
    index = 0
    at = _next_token(text, start + 1)
    while at < len(text) and text[at] not in "]}":
        if is_list:
            end = _scan_value(text, at, (*path, index), spans)
            spans[(*path, index)] = Span(at, at, end)
            index += 1
        else:
            end = _scan_key_and_value(text, at, path, spans)
        at = _next_token(text, end)
    return at + 1
