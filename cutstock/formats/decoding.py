"""From a file's bytes to its text, whatever program saved it."""

import codecs
import re
from typing import NamedTuple

from cutstock.model.errors import InputError
from cutstock.model.messages import Note, Option

SAVE_AS = "Save the cut list as CSV or XLSX, or type it as lines like `4 x 1200 rail`."
_SAVE_SHEET_AS = "Open it in a spreadsheet, and save it as XLSX or CSV."

# What people try to open by mistake, and what to tell them.
_NO_LISTS = (
    (rb"\s*%PDF", "a PDF", f"Export the list from the program that made it. {SAVE_AS}"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF|BM....\0{4}|....ftyp", "a picture", SAVE_AS),
    (rb"\x1f\x8b|7z\xbc\xaf|Rar!|\xfd7zXZ|BZh\d1AY", "a compressed archive", "Unpack it first."),
    (rb"\{\\rtf", "a word processor's document", SAVE_AS),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table|svg)", "a web page or XML", _SAVE_SHEET_AS),
)
# With the old Mac and DOS encodings among these, a short list in cp1252 is often taken for one of them.
_WESTERN = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")


class Decoded(NamedTuple):
    """A file's text, with plain line ends, and what to tell the user of its encoding."""

    text: str
    notes: list[Note]


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    for signature, kind, remedy in _NO_LISTS:
        if re.match(signature, data[:1024], re.DOTALL):
            raise InputError(f"this is {kind}, which can't be read as a cut list", remedy)
    # Plain ASCII leaves nothing to guess, and the detector takes a tenth of a second to import.
    name = encoding or ("utf-8" if data.isascii() and b"\0" not in data.rstrip(b"\0") else _guess(data))
    try:
        text = data.decode(name, "replace").lstrip("\ufeff").rstrip("\0\x1a")
    except (LookupError, ValueError):
        remedy = "Name one like utf-8, cp1252, cp1250, mac-roman or cp850."
        raise InputError(f"{name!r} is no encoding", remedy, Option("--encoding")) from None
    if "\0" in text:
        raise InputError("this is not a text file or a workbook", SAVE_AS)
    if encoding or codecs.lookup(name).name.startswith("utf-8"):
        return Decoded(plain_lines(text), [])
    hint = "If letters look wrong, --encoding says otherwise."
    return Decoded(plain_lines(text), [Note(f"Read as {name}.", "encoding", on_command_line=hint)])


def plain_lines(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _guess(data: bytes) -> str:
    import chardet

    # Cyrillic and Greek come in whole words. Offered them always, chardet takes a lone ¼ for a letter.
    encodings = _WESTERN + (("cp1251", "cp1253") if re.search(rb"[\xc0-\xff]{3}", data) else ())
    return chardet.detect(data, include_encodings=encodings, max_bytes=len(data))["encoding"] or "utf-8"
