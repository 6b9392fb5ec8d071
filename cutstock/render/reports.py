"""A plan in each of the output formats, its labels and its quote."""

import codecs
from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path, PurePath
from types import ModuleType
from typing import BinaryIO

from cutstock.formats.extensions import DOCUMENTS, PICTURES, WORKBOOKS, check_extension
from cutstock.formats.files import open_atomic
from cutstock.model.errors import InputError
from cutstock.model.garbage import uncollected
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.render.labels import LABEL_HELP, check_labels, label_sheet_named
from cutstock.render.sheet import PAPERS, CuttingSheet

__all__ = ["LABEL_HELP", "PAPERS", "check_labels"]

BINARY = ("pdf", "xlsx")
FORMATS = ("text", "json", "csv", "html", *BINARY, "svg")
QUOTE_FORMATS = ("pdf", "html", "text")
EXTENSIONS = {
    ".txt": "text",
    ".json": "json",
    ".csv": "csv",
    ".html": "html",
    ".pdf": "pdf",
    ".xlsx": "xlsx",
    ".svg": "svg",
    ".htm": "html",
}
# The extensions that promise something that we don't write, and what to write in its place.
_REFUSED_EXTENSIONS = {
    (".gif",): "Write .svg. An animation is made from a recording: cutstock show RUN.cutrec -o RUN.gif",
    PICTURES: "Write .svg for a picture of the layout, or .pdf for the sheet.",
    DOCUMENTS: "Write .pdf or .html, or .svg for a slide.",
    WORKBOOKS: "Write .xlsx or .csv, which a spreadsheet opens.",
    (".toml",): "That extension is for orders. Write .txt, .json, .csv or .html.",
}


def format_of(path: PurePath) -> str | None:
    """Return the format that a file's extension asks for."""
    return EXTENSIONS.get(path.suffix.lower())


def format_to_write(path: PurePath) -> str:
    """Return the format for a file of this name. An extension that promises nothing gets text."""
    if format := format_of(path):
        return format
    for extensions, remedy in _REFUSED_EXTENSIONS.items():
        if path.suffix.lower() in extensions:
            raise InputError(f"a plan can't be written as {path.suffix}", remedy, str(path))
    return "text"


def quote_format(path: PurePath) -> str:
    """Return the format for a quote of this name."""
    check_extension(path, own=(".pdf", ".html", ".txt"))
    format = format_to_write(path)
    if format not in QUOTE_FORMATS:
        raise InputError(
            f"a quote can't be written as {path.suffix}", "Write .pdf, .html or .txt.", str(path)
        )
    return format


def chunks(instance: Instance, plan: Plan, format: str, show: Sequence[str] = ()) -> Iterator[str]:
    """Yield a report that is text in parts, so that a huge one is never held whole."""
    parts: Iterator[str] = _writer(format).chunks(CuttingSheet(instance, plan, show=show))
    return parts


def report(instance: Instance, plan: Plan, format: str = "text") -> str:
    return "".join(chunks(instance, plan, format))


@uncollected()
def write_report(
    path: str | Path,
    instance: Instance,
    plan: Plan,
    format: str,
    paper: str | None = None,
    show: Sequence[str] = (),
) -> list[str]:
    """Write the whole report, or leave the file as it was. Returns notes for the user. Raises InputError."""
    with open_atomic(path) as file:
        return write_to(file, instance, plan, format, paper, show)


def write_to(
    file: BinaryIO,
    instance: Instance,
    plan: Plan,
    format: str,
    paper: str | None = None,
    show: Sequence[str] = (),
) -> list[str]:
    """Write a report of any format to an open file. Returns notes for the user."""
    if format in BINARY:
        notes: list[str] = _writer(format).write(file, CuttingSheet(instance, plan, paper, show))
        return notes
    if format == "csv" and not _is_ascii(instance):
        # Without this mark Excel takes the file for a legacy encoding, and garbles the labels.
        file.write(codecs.BOM_UTF8)
    file.writelines(chunk.encode() for chunk in chunks(instance, plan, format, show))
    return []


def write_labels(
    path: str | Path,
    instance: Instance,
    plan: Plan,
    label_sheet: str | None = None,
    paper: str | None = None,
    show: Sequence[str] = (),
) -> list[str]:
    """Write a PDF with a label for each piece and each kept offcut. Returns notes for the user."""
    check_extension(path, own=(".pdf",))
    check_labels(instance, label_sheet)
    sheet = CuttingSheet(instance, plan, paper, show)
    with open_atomic(path) as file:
        notes: list[str] = _writer("labels").write(file, sheet, label_sheet_named(label_sheet or sheet.paper))
    return notes


def write_quote(path: str | Path, instance: Instance, plan: Plan, paper: str | None = None) -> list[str]:
    """Write the office's page in the format that the extension names. Returns notes for the user."""
    format = quote_format(Path(path))
    sheet = CuttingSheet(instance, plan, paper)
    notes: list[str] = []
    with open_atomic(path) as file:
        if format in BINARY:
            notes = _writer(format).write_quote(file, sheet)
        else:
            file.writelines(chunk.encode() for chunk in _writer(format).quote_chunks(sheet))
    return notes


def _writer(format: str) -> ModuleType:
    """A writer is imported late, so that each format pays only for its own libraries."""
    return import_module(f"cutstock.render.writers.{format}")


def _is_ascii(instance: Instance) -> bool:
    texts = [text for piece in instance.pieces for text in (piece.label, piece.material, piece.customer)]
    texts += [text for piece in instance.pieces for field in piece.fields for text in field]
    return all(text.isascii() for text in texts if text)
