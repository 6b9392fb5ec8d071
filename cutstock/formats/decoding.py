"""From a file's bytes to its text, whatever program saved it."""

import codecs
from typing import NamedTuple

from cutstock.model.errors import InputError
from cutstock.model.messages import Note, Option

SAVE_AS = "Save the cut list as CSV or XLSX, or type it as lines like `4 x 1200 rail`."

# Offered every encoding that it knows, chardet takes a short list for one that no spreadsheet writes.
_ENCODINGS = (
    *("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"),
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp932", "gb18030"),
)
# chardet gives this type to what it can't place, such as a text with a terminal's colour codes.
_UNKNOWN_TYPE = "application/octet-stream"


class Decoded(NamedTuple):
    """A file's text, with plain line ends, and what to tell the user of its encoding."""

    text: str
    notes: list[Note]


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    name = encoding or _detect(data)
    try:
        text = data.decode(name, "replace").lstrip("\ufeff").rstrip("\0\x1a")
    except (LookupError, ValueError):
        remedy = "Name one like utf-8, cp1252, cp1250, mac-roman or cp850."
        raise InputError(f"{name!r} is not a known encoding", remedy, Option("--encoding")) from None
    if "\0" in text:
        raise InputError("this is not a text file or a workbook", SAVE_AS)
    if encoding or codecs.lookup(name).name.startswith(("ascii", "utf-8")):
        return Decoded(plain_lines(text), [])
    hint = "If letters look wrong, give --encoding."
    return Decoded(plain_lines(text), [Note(f"Read as {name}.", "encoding", on_command_line=hint)])


def plain_lines(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _detect(data: bytes) -> str:
    import chardet

    found = chardet.detect(data, include_encodings=_ENCODINGS, max_bytes=len(data) + 1)
    if not found["encoding"] and found["mime_type"] != _UNKNOWN_TYPE:
        raise InputError(
            f"this is not a text file or a workbook, but of the type {found['mime_type']}", SAVE_AS
        )
    return found["encoding"] or "utf-8"
