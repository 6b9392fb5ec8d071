"""A plan in each of the output formats."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import PurePath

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
