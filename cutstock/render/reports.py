"""A plan in each of the output formats."""

import codecs
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path, PurePath

from cutstock.formats.files import open_atomic
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan

FORMATS = ("text", "json", "csv", "html")
EXTENSIONS = {".txt": "text", ".json": "json", ".csv": "csv", ".html": "html", ".htm": "html"}


def format_of(path: PurePath) -> str | None:
    """The format that a file's extension asks for."""
    return EXTENSIONS.get(path.suffix.lower())


def chunks(instance: Instance, plan: Plan, format: str) -> Iterator[str]:
    """The report in parts, so that a huge one is never held whole."""
    # Imported late: each format pays only for its own libraries.
    parts: Iterator[str] = import_module(f"cutstock.render.{format}_report").chunks(instance, plan)
    return parts


def report(instance: Instance, plan: Plan, format: str = "text") -> str:
    return "".join(chunks(instance, plan, format))


def write_report(path: str | Path, instance: Instance, plan: Plan, format: str) -> None:
    """Write the whole report, or leave the file as it was. Raises InputError."""
    with open_atomic(path) as file:
        if format == "csv" and not _is_ascii(instance):
            # Without this mark Excel takes the file for a legacy encoding, and garbles the labels.
            file.write(codecs.BOM_UTF8)
        file.writelines(chunk.encode() for chunk in chunks(instance, plan, format))


def _is_ascii(instance: Instance) -> bool:
    return all((text or "").isascii() for p in instance.pieces for text in (p.label, p.material, p.customer))
