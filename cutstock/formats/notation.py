"""The 2011 report's notation: {7/6, 5/2} is 7 pieces of length 6 and 5 of length 2, for two customers."""

import re

from cutstock.formats.draft import Draft, at_line, check_rows, excerpt, row_lines
from cutstock.model.errors import InputError
from cutstock.model.lengths import measure, style_of

# A title or a name, as in `Orders = {7/6}`, may come first.
_START = re.compile(r"(?:\s*+#.*+)*+\s*+(?:\$?\\?\{(?!\s*\")|[^\d{\"',;\t\[]{1,200}+\{(?=\s*\d+\s*/))")
_ENTRY = re.compile(r"(\d{1,18})\s*+/(.+)", re.DOTALL)
_REMEDY = "Write the order like {7/6, 5/2}: each entry is a quantity, a slash and a length."


def is_notation(text: str) -> bool:
    return bool(_START.match(text))


def read_notation(text: str) -> Draft | None:
    """The pieces, or None if the text isn't in this notation."""
    if not (start := _START.match(text)):
        return None
    body, brace, rest = text[start.end() :].partition("}")
    line = text.count("\n", 0, start.end()) + 1
    if not brace or rest.strip("$.; \t\n"):
        cause = (
            f"{excerpt(rest.strip())!r} follows the closing brace" if brace else "the brace is never closed"
        )
        raise at_line(InputError(cause, _REMEDY), line + body.count("\n"))
    body = body.rstrip("\\,; \t\n")
    separator = ";" if ";" in body else ","
    check_rows(body.count(separator) + 1)
    pieces, lines, texts = [], [], []
    for number, entry in enumerate(body.split(separator), 1):
        lines.append(line + entry.count("\n", 0, len(entry) - len(entry.lstrip())))
        line += entry.count("\n")
        try:
            if not (match := _ENTRY.fullmatch(entry.strip())):
                raise InputError(f"{excerpt(entry.strip())!r} is not an entry", _REMEDY)
            pieces.append({"length": measure(match[2]), "quantity": int(match[1]), "customer": f"C{number}"})
        except InputError as error:
            raise at_line(error, lines[-1]) from None
        texts.append(match[2])
    return Draft("notation", {"pieces": pieces}, row_lines("pieces", lines), style_of(texts))
