"""The dialog that shows how a list was read, and lets that be changed."""

import asyncio
from dataclasses import replace
from typing import NamedTuple

from textual.app import ComposeResult

from cutstock.formats.kerf import KERF_ENTRY
from cutstock.formats.lists.roles import parse_choices, roles_of
from cutstock.formats.loading import Column, Preview, preview_source
from cutstock.model.errors import STOCK_ENTRY, InputError
from cutstock.model.lengths import MILLIMETRES
from cutstock.model.messages import QuestionKind
from cutstock.model.settings import SETTINGS
from cutstock.model.text import counted
from tui.document.fields import piece_text
from tui.document.sources import Source
from tui.widgets.dialog import PlainText
from tui.widgets.form import Field, FieldSpec, Form

_AS_FOUND = "as found"
_UNDECIDED = "?"
_UNUSED = "note"
_MOST_COLUMNS = 40
_SHOWN_PIECES = 2
_ROLES = tuple(roles_of("pieces"))
# Several columns may have one of these roles together.
_JOINT_ROLES = {"material", "angles", "angles90", "counts", "allowance"}
_ENCODINGS = ("cp1252", "cp1250", "cp1251", "cp850", "mac-roman")
_HELP = {
    "columns": "To cut from a fabric in place of stock: how many columns wide it is.",
    "allowance": SETTINGS["allowance"].help,
    "sets": "How many times to cut the whole list.",
    "unit": "The unit of plain numbers.",
    "decimal": "With a point, 2.400 is 2.4; with a comma, 2400.",
    # No sheet's name can hold a slash.
    "sheet": "The sheet that holds the list. Several: Table / Bench",
    "encoding": "If letters look wrong: cp850 is DOS, and mac-roman the old Mac.",
    "role": "What this column holds. Left and right change it, and so does a first letter.",
}
_HOW_TO_ANSWER: dict[QuestionKind, str] = {
    "decimal": "Choose the decimal mark.",
    "column": "Choose what each column holds.",
    "row": "Press Enter to answer the question.",
    "sheet": "Type the name of a sheet.",
    "unit": "Choose the unit, or type it after the number.",
    "stock": "Type the length of the bars.",
    "kerf": "Type the kerf, or 0 for a shear or a slitter.",
}


class Inspection(NamedTuple):
    """What reading a source gives: a preview, an error, or both."""

    preview: Preview | None
    error: InputError | None


def inspect_source(source: Source) -> Inspection:
    try:
        preview = preview_source(source.name, source.overrides)
    except InputError as error:
        return Inspection(None, error)
    return Inspection(preview, preview.error)


class ImportForm(Form):
    """A field for each option of reading, and one for the role of each column of a table."""

    DEFAULT_CSS = "ImportForm .reading { margin-bottom: 1; }"

    def __init__(self, source: Source, inspection: Inspection, error: InputError | None) -> None:
        self._source = source
        self._inspection = inspection
        columns = inspection.preview.columns[:_MOST_COLUMNS] if inspection.preview else ()
        # These two are keyed like the form's fields.
        self._columns = {f"column {index}": column for index, column in enumerate(columns)}
        self._shown_roles = {key: self._role_to_show(column) for key, column in self._columns.items()}
        # The roles that the user chose, by header. The reader finds the others.
        self._chosen_roles = {header: role for role, header in parse_choices(source.overrides.column)}
        self._reading = PlainText(_summary(inspection.preview), classes="reading")
        self._notes = PlainText(_notes(inspection.preview), classes="quiet apart")
        entries = self._job_entries() + self._file_entries() + self._column_entries()
        super().__init__(f"Read {source.name}", entries, lambda answers: None, verb="open")
        self.complaining(inspection.error or error)

    @property
    def source(self) -> Source:
        """The source, with the form's values as its options."""
        given = {key: None if text in ("", _AS_FOUND) else text for key, text in self.answers.items()}
        overrides = replace(
            self._source.overrides,
            stock=_split(given["stock"], ";"),
            columns=given.get("columns", self._source.overrides.columns),
            kerf=given["kerf"],
            allowance=given["allowance"],
            sets=given["sets"],
            unit=given["unit"],
            decimal=given["decimal"],
            sheet=_split(given.get("sheet"), "/"),
            encoding=given.get("encoding"),
            column=tuple(f"{role}={header}" for header, role in self._roles_to_give().items()),
        )
        return Source(self._source.name, overrides)

    def body(self) -> ComposeResult:
        yield self._reading
        yield from super().body()
        yield self._notes

    def on_picker_turned(self) -> None:
        for key, column in self._columns.items():
            role = self.answers[key]
            if role != self._shown_roles[key]:
                self._shown_roles[key] = role
                self._chosen_roles[column.name] = role
        if self._source.is_large:
            self.run_worker(self._read_again_slowly, exclusive=True)  # type: ignore[arg-type]
        else:
            self._show(inspect_source(self.source))

    def show_error(self, error: InputError) -> Field:
        key = self._key_for(error)
        if error.questions:
            error = InputError(error.cause, _HOW_TO_ANSWER[error.questions[0].kind], error.place)
        return super().show_error(error.at(field=(key,)))

    def _key_for(self, error: InputError) -> str:
        """The field beside which an error is shown. That of the lengths serves where no other does."""
        if error.questions:
            question = error.questions[0]
            if question.kind in self.fields:
                return question.kind
            if question.kind == "column":
                _, header = parse_choices(question.answers[0].option_values["column"])[-1]
                return next((key for key, column in self._columns.items() if column.name == header), "")
        if error.field and error.field[0] in self.fields:
            return str(error.field[0])
        length_keys = [key for key, role in self._shown_roles.items() if role == "length"]
        return next(iter(length_keys or self._columns), "")

    async def _read_again_slowly(self) -> None:
        self._reading.say("Reading...")
        await asyncio.sleep(0.5)  # The user may be on the way to another choice.
        self._show(await asyncio.to_thread(inspect_source, self.source))

    def _show(self, inspection: Inspection) -> None:
        self._inspection = inspection
        self._reading.say(_summary(inspection.preview))
        self._notes.say(_notes(inspection.preview))
        self.clear_errors()
        if inspection.error:
            self.show_error(inspection.error)
        elif inspection.preview:
            self._show_found_roles(inspection.preview)

    def _show_found_roles(self, preview: Preview) -> None:
        """One choice may change the roles that the reader finds for the other columns."""
        found = {column.name: column.role or _UNUSED for column in preview.columns}
        for key, column in self._columns.items():
            if column.name in found and column.name not in self._chosen_roles:
                self._shown_roles[key] = found[column.name]
                self.fields[key].fill(found[column.name])

    def _roles_to_give(self) -> dict[str, str]:
        """The chosen roles by header. Choosing one more column for a joint role keeps those found for it."""
        chosen = {header: role for header, role in self._chosen_roles.items() if role != _UNDECIDED}
        joint = _JOINT_ROLES.intersection(chosen.values())
        kept = {column.name: str(column.role) for column in self._columns.values() if column.role in joint}
        return kept | chosen

    def _role_to_show(self, column: Column) -> str:
        if column.role in _ROLES:
            return column.role
        return _UNDECIDED if self._inspection.error else _UNUSED

    def _job_entries(self) -> list[FieldSpec]:
        given, preview = self._source.overrides, self._inspection.preview
        has_own_stock = preview and not preview.needs_stock and not given.stock
        blank = "as given" if has_own_stock else ""
        entries = [FieldSpec("stock", "Stock", "; ".join(given.stock), STOCK_ENTRY.help, blank=blank)]
        if not self._columns or given.columns:
            entries.append(FieldSpec("columns", "or columns", str(given.columns or ""), _HELP["columns"]))
        entries.append(FieldSpec("kerf", "Kerf", given.kerf or "", KERF_ENTRY.help))
        entries.append(FieldSpec("allowance", "Allowance", given.allowance or "", _HELP["allowance"]))
        entries.append(FieldSpec("sets", "Sets", str(given.sets or ""), _HELP["sets"], blank="1"))
        return entries

    def _file_entries(self) -> list[FieldSpec]:
        given, preview = self._source.overrides, self._inspection.preview
        entries = [
            _choice_entry("unit", given.unit, tuple(MILLIMETRES)),
            _choice_entry("decimal", given.decimal, ("point", "comma")),
        ]
        if self._is_workbook():
            entries.append(
                FieldSpec("sheet", "Sheet", " / ".join(given.sheet), _HELP["sheet"], blank=_AS_FOUND)
            )
        was_guessed = preview and any(note.kind == "encoding" for note in preview.notes)
        if given.encoding or was_guessed:
            entries.append(_choice_entry("encoding", given.encoding, _ENCODINGS))
        return entries

    def _is_workbook(self) -> bool:
        preview, error = self._inspection
        if preview:
            return preview.format == "xlsx"
        return error is not None and error.field == ("sheet",)

    def _column_entries(self) -> list[FieldSpec]:
        entries = []
        for key, column in self._columns.items():
            role = self._shown_roles[key]
            roles = _ROLES if role in _ROLES else (*_ROLES, role)
            examples = ", ".join(filter(None, column.examples))
            entries.append(FieldSpec(key, column.name, role, _HELP["role"], roles, remark=examples))
        return entries


def _choice_entry(key: str, given: str | None, choices: tuple[str, ...]) -> FieldSpec:
    if given and given not in choices:
        choices = (*choices, given)
    return FieldSpec(key, key.capitalize(), given or _AS_FOUND, _HELP[key], (_AS_FOUND, *choices))


def _split(text: str | None, separator: str) -> tuple[str, ...]:
    parts = (part.strip() for part in (text or "").split(separator))
    return tuple(part for part in parts if part)


def _summary(preview: Preview | None) -> str:
    if not preview or not preview.pieces:
        return "It can't be read like this yet."
    count = counted(sum(piece.quantity for piece in preview.pieces), "piece")
    shown = [piece_text(piece, preview.unit, preview.style) for piece in preview.pieces[:_SHOWN_PIECES]]
    if len(preview.pieces) > _SHOWN_PIECES:
        shown.append("...")
    return f"{count} in {counted(len(preview.pieces), 'row')}: {'; '.join(shown)}"


def _notes(preview: Preview | None) -> str:
    """The notes, apart from those that say what the fields show already."""
    notes = preview.notes if preview else ()
    return "\n".join(note.without_options for note in notes if note.kind not in ("summary", "encoding"))
