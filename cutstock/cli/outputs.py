"""Where `solve` and `show` write a plan, and the checks that are made before any time is spent on it."""

import sys
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import Annotated, NamedTuple

from cutstock.cli.console import emit, say
from cutstock.cli.options import option
from cutstock.cli.progress import activity
from cutstock.formats.extensions import check_extension
from cutstock.formats.files import check_writable, file_identity, is_stream
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.messages import option_name
from cutstock.model.plan import Plan
from cutstock.model.rows import ValueReader
from cutstock.render import figures, reports, sheet
from cutstock.render.marks import headers_to_show
from cutstock.render.reports import BINARY, FORMATS, LABEL_HELP, PAPERS, check_labels, format_of

_MOST_UNCUT_NAMED = 50
STANDARD_OUTPUT = "-"


class FileUse(NamedTuple):
    """A file of a command, and what it `holds`. One that is written has the `flag` that names it."""

    path: str | Path | None
    holds: str
    flag: str = ""


@dataclass(frozen=True)
class OutputFlags:
    format: Annotated[
        str | None,
        option(
            "--format",
            "FORMAT",
            "One of text, json, csv, html, pdf, xlsx or svg. "
            "The default is the extension of -o, or else text.",
        ),
    ] = None
    output: Annotated[
        list[str] | None,
        option("-o --output", "FILE", "Save the plan, as in plan.pdf, plan.xlsx or plan.json. Repeatable."),
    ] = None
    paper: Annotated[
        str | None,
        option(
            "--paper",
            "a4|letter",
            "The paper size. The default is letter for a job in inches or feet, and a4 for others.",
        ),
    ] = None
    labels: Annotated[
        str | None, option("--labels", "FILE", "Write a PDF of labels for the pieces and offcuts.")
    ] = None
    label_sheet: Annotated[
        str | None, option("--label-sheet", "NAME", f"The labels to print on. {LABEL_HELP}")
    ] = None
    show: Annotated[
        list[str] | None,
        option("--show", "HEADER", "Print this column of the list on the sheet and the labels. Repeatable."),
    ] = None
    quote: Annotated[
        str | None, option("--quote", "FILE", "Write the prices and costs to a .pdf, .html or .txt file.")
    ] = None

    def reports(self) -> dict[str, str]:
        """The format of each file. Among several, a known extension wins over --format."""
        paths = self.output or [STANDARD_OUTPUT]
        if len(paths) == 1:
            return {paths[0]: self.format_for(paths[0])}
        return {path: format_of(Path(path)) or self.format_for(path) for path in paths}

    def format_for(self, path: str) -> str:
        if self.format is not None:
            goes_to_terminal = path == STANDARD_OUTPUT and sys.stdout and sys.stdout.isatty()
            if goes_to_terminal and self.format.lower() in BINARY:
                raise InputError(f"a terminal can't show {self.format}", "Name a file with -o.", "--format")
            format = choice("format", self.format, FORMATS)
            if format == "svg":
                check_extension(path, own=(".svg",))
            return format
        try:
            return reports.format_to_write(Path(path))
        except InputError as error:
            raise error.at(f"-o {path}") from None

    def paper_size(self) -> str | None:
        return None if self.paper is None else choice("paper", self.paper, PAPERS)

    def check_printing(self, instance: Instance) -> None:
        self.paper_size()
        headers_to_show(instance, self.show or ())
        if self.quote is not None:
            reports.quote_format(Path(self.quote))
        if self.labels is not None:
            check_extension(self.labels, own=(".pdf",))
            if format_of(Path(self.labels)) not in (None, "pdf"):
                raise InputError(
                    "labels are written as a PDF", "Name a .pdf file.", f"--labels {self.labels}"
                )
            check_labels(instance, self.label_sheet)
        elif self.label_sheet is not None:
            raise InputError("no labels are asked for", "Add --labels FILE.pdf.", "--label-sheet")

    def files(self) -> list[FileUse]:
        plans = [FileUse(path, "the plan", "-o") for path in self.reports() if path != STANDARD_OUTPUT]
        return [
            *plans,
            FileUse(self.labels, "the labels", "--labels"),
            FileUse(self.quote, "the quote", "--quote"),
        ]

    def deliver(self, plan: Plan, written: Collection[str] = ()) -> bool:
        """Write the plan, its labels and its quote, and say what its user should know.

        The files in `written` are left out.
        Returns False if the reader of standard output left before the end.
        """
        instance = plan.instance
        paper = self.paper_size()
        show = self.show or ()
        was_read = True
        assert instance
        for path, format in self.reports().items():
            if path in written:
                continue
            if path == STANDARD_OUTPUT:
                was_read = _print(instance, plan, format, paper, show)
                continue
            try:
                with activity(f"Writing {path}"):
                    notes = reports.write_report(path, instance, plan, format, paper, show)
            except InputError:
                say("So that the plan isn't lost, it goes to standard output.")
                _print(instance, plan, "text" if format in (*BINARY, "svg") else format, paper, show)
                raise
            say(f"Wrote {path}. {figures.summary(instance, plan)}", *notes)
        if self.labels:
            with activity(f"Writing {self.labels}"):
                notes = reports.write_labels(self.labels, instance, plan, self.label_sheet, paper, show)
            say(f"Wrote {self.labels}. Print it at its actual size.", *notes)
        if self.quote:
            with activity(f"Writing {self.quote}"):
                notes = reports.write_quote(self.quote, instance, plan, paper)
            say(f"Wrote {self.quote}.", *notes)
        say(*plan.notes)
        say(*(f"Not cut: {line}" for line in islice(sheet.uncut_lines(instance, plan), _MOST_UNCUT_NAMED)))
        more = len(plan.uncut) - _MOST_UNCUT_NAMED
        if more > 0:
            say(f"Not cut: {more:,} more, which the text, HTML and JSON forms of the plan list.")
        return was_read


def choice(key: str, given: str, choices: Collection[str]) -> str:
    try:
        return ValueReader.choice(given.lower(), choices, (key,))
    except InputError as error:
        raise error.at(option_name(key)) from None


def _print(instance: Instance, plan: Plan, format: str, paper: str | None, show: Sequence[str]) -> bool:
    if format in BINARY:
        file = BytesIO()
        say(*reports.write_to(file, instance, plan, format, paper, show))
        return emit([file.getvalue()])
    return emit(reports.chunks(instance, plan, format, show))


def check_files(uses: Iterable[FileUse]) -> None:
    """Refuse to write a file that can't be written, or that an earlier use reads or writes already."""
    contents: dict[object, str] = {}  # what each file holds, by its identity
    for path, holds, flag in uses:
        if path is None:
            continue
        if flag:
            if path in ("", "-"):
                raise InputError(f"{path!r} is not the name of a file", "Give one.", flag)
            check_writable(path)
            earlier = contents.get(file_identity(path))
            if earlier and not is_stream(Path(path)):
                raise InputError(f"that would overwrite {earlier}", "Choose another name.", f"{flag} {path}")
        contents[file_identity(path)] = holds


def rack_files(path: str | Path, holds: str) -> list[FileUse]:
    return [FileUse(path, holds), FileUse(f"{path}.journal", "the rack's journal")]
