"""The 2011 report's notation: {7/6, 5/2} is 7 pieces of length 6 and 5 of length 2, for two customers."""

import re

from cutstock.formats.draft import Draft, at_line, check_rows, excerpt, row_lines
from cutstock.model.errors import InputError
from cutstock.model.lengths import measure, style_of

_START = re.compile(
    r"""
    (?:\s*+\#.*+)*+ \s*+                            # Comment lines may come first.
    (?: \$? \\? \{ (?!\s*")                         # The brace may be LaTeX's, but not that of a JSON object.
      | [^\d{"',;\t\[]{1,200}+ \{ (?=\s*\d+\s*/)    # Or a title comes before it, as in `Orders = {7/6}`.
    )
    """,
    re.VERBOSE,
)
_ENTRY = re.compile(r"(\d{1,18})\s*+/(.+)", re.DOTALL)
_REMEDY = "Write the order like {7/6, 5/2}: each entry is a quantity, a slash and a length."


def is_notation(text: str) -> bool:
    return bool(_START.match(text))


def read_notation(text: str) -> Draft | None:
    """Return the pieces, or None if the text isn't in this notation."""
    start = _START.match(text)
    if not start:
        return None
    line = text.count("\n", 0, start.end()) + 1
    pieces = []
    lines = []
    length_texts = []
    for number, entry in enumerate(_entries(text[start.end() :], line), start=1):
        leading_space = len(entry) - len(entry.lstrip())
        entry_line = line + entry.count("\n", 0, leading_space)
        try:
            quantity, length_text = _split_entry(entry.strip())
            pieces.append({"length": measure(length_text), "quantity": quantity, "customer": f"C{number}"})
        except InputError as error:
            raise at_line(error, entry_line) from None
        lines.append(entry_line)
        length_texts.append(length_text)
        line += entry.count("\n")
    return Draft("notation", {"pieces": pieces}, row_lines("pieces", lines), style_of(length_texts))


def _entries(after_brace: str, first_line: int) -> list[str]:
    """Split the text after the opening brace into its entries."""
    body, closing_brace, rest = after_brace.partition("}")
    last_line = first_line + body.count("\n")
    if not closing_brace:
        raise at_line(InputError("the brace is never closed", _REMEDY), last_line)
    if rest.strip("$.; \t\n"):
        raise at_line(InputError(f"{excerpt(rest.strip())!r} follows the closing brace", _REMEDY), last_line)
    body = body.rstrip("\\,; \t\n")
    # Semicolons leave the comma free to be a decimal mark.
    separator = ";" if ";" in body else ","
    check_rows(body.count(separator) + 1)
    return body.split(separator)


def _split_entry(entry: str) -> tuple[int, str]:
    """Return an entry's quantity, and the text of its length."""
    match = _ENTRY.fullmatch(entry)
    if not match:
        raise InputError(f"{excerpt(entry)!r} is not an entry", _REMEDY)
    return int(match[1]), match[2]
