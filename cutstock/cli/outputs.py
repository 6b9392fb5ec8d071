"""Where `solve` writes, and the checks that are made before any time is spent on solving."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from cutstock.formats.files import STANDARD_INPUT, check_writable, is_stream
from cutstock.model.errors import InputError
from cutstock.model.rows import ValueReader
from cutstock.render.reports import FORMATS, format_of

_INSTEAD = {
    (".pdf", ".png", ".jpg", ".svg", ".doc", ".docx"): "Write .html, and print it from a browser.",
    (".xlsx", ".xlsm", ".xls", ".ods"): "Write .csv, which a spreadsheet opens.",
    (".toml",): "That is an instance's extension. Write .txt, .json, .csv or .html.",
}


def _output(help: str, *names: str, metavar: str = "FILE") -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel="Output")


@dataclass(frozen=True)
class OutputFlags:
    format: Annotated[
        str | None,
        _output(
            "text, json, csv or html. By default it follows -o, or is text.", "--format", metavar="FORMAT"
        ),
    ] = None
    output: Annotated[str | None, _output("Write the plan to this file.", "-o", "--output")] = None
    events: Annotated[str | None, _output("Write the run's events as JSON Lines.", "--events")] = None
    leftover: Annotated[
        str | None, _output("Write the rack that is left, for the next --stock-file.", "--leftover")
    ] = None

    @property
    def plan_file(self) -> str | None:
        return None if self.output == "-" else self.output

    def report_format(self) -> str:
        if self.format is not None:
            try:
                return ValueReader.choice(self.format.lower(), FORMATS, ("format",))
            except InputError as error:
                raise error.at("--format") from None
        path = Path(self.output or "")
        for extensions, remedy in _INSTEAD.items():
            if path.suffix.lower() in extensions:
                raise InputError(f"a plan can't be written as {path.suffix}", remedy, f"-o {self.output}")
        return format_of(path) or "text"

    def check(self, order: str | Path | None, stock_file: str | None) -> None:
        """Refuse a file that can't be written, or that this job reads or writes already."""
        backup = f"{self.leftover}.bak" if self.leftover and os.path.isfile(self.leftover) else None  # noqa: PTH113
        taken = {_identity(order): "the order"} if order else {}
        targets = (
            ("--leftover", self.leftover, "the --leftover file"),
            ("--leftover", backup, "the old rack"),
            (None, stock_file, "the --stock-file"),
            ("-o", self.plan_file, "the plan"),
            ("--events", self.events, "the events"),
        )
        for flag, path, holds in targets:
            if path is None:
                continue
            if flag and path in ("", "-"):
                raise InputError(f"{path!r} is not the name of a file", "Give one.", flag)
            if flag:
                check_writable(path)
            if not is_stream(Path(path)):
                if flag and (owner := taken.get(_identity(path))):
                    raise InputError(
                        f"that would overwrite {owner}", "Choose another name.", f"{flag} {path}"
                    )
                taken[_identity(path)] = holds


def _identity(path: str | Path) -> object:
    """Equal for two names of one file, whether or not it exists yet."""
    with suppress(OSError):
        status = os.fstat(0) if path == STANDARD_INPUT else Path(path).stat()
        return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))
