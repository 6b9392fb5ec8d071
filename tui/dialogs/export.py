"""The dialog that asks what to export, and where."""

import os

from cutstock.model.instance import Instance
from cutstock.render.marks import field_headers
from cutstock.render.reports import EXTENSIONS, FORMATS, LABEL_HELP, PAPERS, QUOTE_FORMATS
from cutstock.render.sheet import default_paper
from tui.widgets.form import Answers, FieldSpec, Form, check_name

HISTORY, LABELS, QUOTE = "history", "labels", "quote"
# A table has a longer name, to stand apart from the cut list that it came from. The longest come first.
_ENDINGS = {HISTORY: "-history.csv", LABELS: "-labels.pdf", QUOTE: "-quote.pdf"}
_ENDINGS |= {"xlsx": "-plan.xlsx", "csv": "-plan.csv"}
_ENDINGS |= {"text": ".txt", "json": ".json", "html": ".html", "pdf": ".pdf"}
# These have the extensions of other formats.
_FILE_TYPES = {HISTORY: ("csv",), LABELS: ("pdf",), QUOTE: QUOTE_FORMATS}


class ExportForm(Form):
    """The file's extension and the format follow each other. A plan that is not `of_run` has no history."""

    def __init__(
        self, stem: str, last: Answers | None, instance: Instance, stale: bool, of_run: bool
    ) -> None:
        format = "text" if instance.columns else "pdf"
        paper = default_paper(instance)
        last = last or {"file": stem + _ENDINGS[format], "format": format, "layout": "best", "paper": paper}
        formats = [*FORMATS, LABELS, QUOTE]
        help = "pdf and html are the saw's sheet, and xlsx a workbook. quote has the prices."
        if of_run:
            formats.append(HISTORY)
            help += " history is the quality by iteration."
        entries = [
            FieldSpec("file", "File", last["file"], "A name, for the current folder, or a path."),
            FieldSpec("format", "Format", last["format"], help, formats),
        ]
        if of_run:
            help = "The best so far, or the one the solver is on."
            entries.append(FieldSpec("layout", "Layout", last["layout"], help, ("best", "current")))
        label_sheet = last.get("label_sheet", "")
        entries += [
            FieldSpec("paper", "Paper", last["paper"], "For all that is printed.", PAPERS),
            FieldSpec("label_sheet", "Labels", label_sheet, LABEL_HELP, blank="the usual sheet"),
        ]
        if headers := field_headers(instance):
            help = f"The columns to print beside each piece, with commas between them: {', '.join(headers)}."
            entries.append(FieldSpec("show", "Show", last.get("show", ""), help, blank="only the remarks"))
        heading = "Export (out of date: the order has changed since this run)" if stale else "Export"
        super().__init__(heading, entries, check_name, verb="export")

    def on_picker_turned(self) -> None:
        if self.focused is not self.fields["format"].control:
            return
        name, format = self.answers["file"], self.answers["format"]
        if _format_of(name) != format:
            self.fields["file"].fill(_without_ending(name) + _ENDINGS[format])

    def on_input_changed(self) -> None:
        name = self.answers["file"]
        format = _format_of(name)
        picker = self.fields["format"]
        if format in picker.entry.choices and not _suits(name, self.answers["format"]):
            picker.fill(str(format))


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
