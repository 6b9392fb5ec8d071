"""The dialog that asks what to export, and where."""

import os
from pathlib import PurePath

from cutstock.formats.extensions import check_extension
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.render.marks import field_headers
from cutstock.render.reports import EXTENSIONS, FORMATS, LABEL_HELP, PAPERS, QUOTE_FORMATS
from cutstock.render.sheet import default_paper
from tui.widgets.form import Answers, FieldSpec, Form, check_name

HISTORY, LABELS, QUOTE = "history", "labels", "quote"
SVG, CHART, SCREEN, GIF = "svg", "chart", "screen", "gif"
# A table has a longer name, to stand apart from the cut list that it came from. The longest come first.
_ENDINGS = {HISTORY: "-history.csv", LABELS: "-labels.pdf", QUOTE: "-quote.pdf"}
_ENDINGS |= {CHART: "-chart.svg", SCREEN: "-screen.svg", SVG: ".svg", GIF: ".gif"}
_ENDINGS |= {"xlsx": "-plan.xlsx", "csv": "-plan.csv"}
_ENDINGS |= {"text": ".txt", "json": ".json", "html": ".html", "pdf": ".pdf"}
# These have the extensions of other formats.
_FILE_TYPES = {
    HISTORY: ("csv",),
    LABELS: ("pdf",),
    QUOTE: QUOTE_FORMATS,
    CHART: (SVG,),
    SCREEN: (SVG,),
    GIF: (),
}
_MEANINGS = {
    "text": "The plan as plain text.",
    "json": "The plan for programs, and to open again.",
    "csv": "The cuts as a table.",
    "html": "The saw's sheet, for a browser.",
    "pdf": "The saw's sheet, to print.",
    "xlsx": "The plan as a workbook.",
    SVG: "A picture of the layout, for a slide.",
    CHART: "A picture of the chart, as SVG.",
    SCREEN: "A picture of the whole screen, as SVG.",
    GIF: "An animation of the run from its start.",
    LABELS: "A label for each piece, as PDF.",
    QUOTE: "The prices and costs, as PDF, HTML or text.",
    HISTORY: "The quality by iteration, as CSV.",
}
_FILE_HELP = "A name or a path. End it in .svg for a picture of the layout, or choose another format below."


class ExportForm(Form):
    """The file's extension and the format follow each other. A plan that is not `of_run` has no history.

    A picture is of the layout that is `on_screen`, the best or the current, unless the user picks the other.
    """

    def __init__(
        self,
        stem: str,
        last: Answers | None,
        instance: Instance,
        stale: bool,
        of_run: bool,
        on_screen: str = "best",
    ) -> None:
        format = "text" if instance.columns else "pdf"
        paper = default_paper(instance)
        last = last or {"file": stem + _ENDINGS[format], "format": format, "layout": "best", "paper": paper}
        formats = [*FORMATS, CHART, SCREEN, GIF, LABELS, QUOTE, HISTORY]
        if not of_run:
            formats = [name for name in formats if name not in (CHART, GIF, HISTORY)]
        self._on_screen = on_screen
        self._format = last["format"]
        entries = [
            FieldSpec("file", "File", last["file"], _FILE_HELP),
            FieldSpec("format", "Format", last["format"], _MEANINGS[last["format"]], formats),
        ]
        if of_run:
            help = "The best so far, or the one the solver is on."
            entries.append(FieldSpec("layout", "Layout", last["layout"], help, ("best", "current")))
        label_sheet = last.get("label_sheet", "")
        entries += [
            FieldSpec(
                "paper",
                "Paper",
                last["paper"],
                "The paper size of the sheet, the labels and the quote.",
                PAPERS,
            ),
            FieldSpec("label_sheet", "Labels", label_sheet, LABEL_HELP, blank="the usual sheet"),
        ]
        if headers := field_headers(instance):
            help = f"The columns to print beside each piece, with commas between them: {', '.join(headers)}."
            entries.append(FieldSpec("show", "Show", last.get("show", ""), help, blank="only the remarks"))
        heading = "Export (out of date: the order has changed since this run)" if stale else "Export"
        super().__init__(heading, entries, _check_file, verb="export")

    def on_picker_turned(self) -> None:
        if self.focused is not self.fields["format"].control:
            return
        name, format = self.answers["file"], self.answers["format"]
        self._follow_format()
        if _format_of(name) != format:
            self.fields["file"].fill(_without_ending(name) + _ENDINGS[format])

    def on_input_changed(self) -> None:
        name = self.answers["file"]
        format = _format_of(name)
        picker = self.fields["format"]
        if format in picker.entry.choices and not _suits(name, self.answers["format"]):
            picker.fill(str(format))
            self._follow_format()

    def _follow_format(self) -> None:
        format = self.answers["format"]
        self.set_help("format", _MEANINGS[format])
        if "layout" in self.fields and SVG in (format, self._format):
            self.fields["layout"].fill(self._on_screen if format == SVG else "best")
        self._format = format


def _check_file(answers: Answers) -> None:
    """Refuse a name that promises another kind of file."""
    check_name(answers)
    name, format = answers["file"], answers["format"]
    own = PurePath(f"name{_ENDINGS[format]}").suffix
    try:
        check_extension(name, [own])
    except InputError as error:
        remedy = f"End it in {own}, or choose another format. Pictures are .svg."
        raise InputError(error.cause, remedy, field=("file",)) from None


def _without_ending(name: str) -> str:
    for ending in _ENDINGS.values():
        if name.endswith(ending):
            return name.removesuffix(ending)
    return os.path.splitext(name)[0]  # noqa: PTH122 (keeps the name as it was typed)


def _format_of(name: str) -> str | None:
    endings = {_ENDINGS[format]: format for format in _FILE_TYPES} | EXTENSIONS
    return next((format for ending, format in endings.items() if name.lower().endswith(ending)), None)


def _suits(name: str, format: str) -> bool:
    return _format_of(name) in (format, *_FILE_TYPES.get(format, ()))
