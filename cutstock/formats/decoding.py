"""From a file's bytes to its text, whatever program saved it."""

import codecs
import re

from cutstock.model.errors import InputError

SAVE_AS = "Save the cut list as CSV or XLSX, or type it as lines like `4 x 1200 rail`."
_SAVE_SHEET_AS = "Open it in a spreadsheet, and save it as XLSX or CSV."

_SIGNATURES = (
    (rb"\s*%PDF", "a PDF", f"Export the list from the program that made it. {SAVE_AS}"),
    (rb"\xd0\xcf\x11\xe0", "an old .xls, or a workbook with a password", _SAVE_SHEET_AS),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF|BM....\0{4}|....ftyp", "a picture", SAVE_AS),
    (rb"\x1f\x8b|7z\xbc\xaf|Rar!|\xfd7zXZ|BZh\d1AY", "a compressed archive", "Unpack it first."),
    (rb"\{\\rtf", "a word processor's document", SAVE_AS),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table|svg)", "a web page or XML", _SAVE_SHEET_AS),
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Windows, the old Mac and DOS in western Europe. A short list gives a detector too little to go on.
_WESTERN = ("cp1252", "mac_roman", "cp850")
_WESTERN_LETTERS = frozenset("áàâãäçéèêëíìîïñóòôõöøúùûüßÁÀÂÃÄÇÉÈÊÍÑÓÔÕÖØÚÜºª°×¼½¾²€£’”“–\xa0")
_SAMPLE = 65536


def decode(data: bytes) -> str:
    """The text of a file, with plain line ends."""
    for signature, kind, remedy in _SIGNATURES:
        if re.match(signature, data[:1024], re.DOTALL):
            raise InputError(f"this is {kind}, which can't be read as a cut list", remedy)
    text = data.decode(_encoding(data), "replace").lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("this is not a text file or an XLSX workbook", SAVE_AS)
    return plain_lines(text)


def plain_lines(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:_SAMPLE]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        return _legacy_encoding(data[max(0, error.start - 1000) :][:_SAMPLE])
    return "utf-8"


def _legacy_encoding(sample: bytes) -> str:
    # Other alphabets fill whole words with high bytes, where western text has an accent here and there.
    if re.search(rb"[\x80-\xff]{4}", sample):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample).best():
            return best.encoding

    def oddness(encoding: str) -> int:
        text = sample.decode(encoding, "replace")
        strays = re.findall(r"[a-z][À-ÖØ-Þ]|[^\W\d][’”“–][a-z]{2}", text)
        return sum(not c.isascii() and c not in _WESTERN_LETTERS for c in text) + len(strays)

    return min(_WESTERN, key=oddness)
