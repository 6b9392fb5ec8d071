"""The forms that edit an order. Each makes one step of the document's history, or changes nothing."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from cutstock.model.errors import InputError
from tui.document import Document
from tui.order import values
from tui.order.draft import Draft, Table
from tui.order.words import ROW_TERMS, SETTING_TERMS, Term, length_help
from tui.screens.fields import Entry
from tui.screens.form import Answers, Form

NOUNS = {"pieces": "a piece", "stock": "stock"}


def entry(key: str, term: Term, value: str) -> Entry:
    return Entry(key, term.label, value or "".join(term.choices[:1]), term.help, term.choices, term.blank)


def row_form(
    document: Document, table: Table, index: int | None, first: str, done: Callable[[int], None]
) -> Form:
    """Changes the row at `index`, or adds one at the end. `done` is told the row's index."""
    draft = document.draft
    rows = draft.rows(table)
    old = None if index is None else rows[index]
    # A list is typed one material after another, so a new row starts with that of the last.
    shown: dict[str, Any] = old._asdict() if old else {"material": rows[-1].material if rows else None}
    terms = ROW_TERMS[table] | {"length": Term("Length", length_help(draft))}
    entries = [entry(key, term, values.text_of(draft, key, shown.get(key))) for key, term in terms.items()]
    start, verb = (len(rows), "Add") if index is None else (index, "Change")

    def accept(answers: Answers) -> None:
        row = values.row_from(draft, table, old, answers)
        edited = values.spliced(draft, table, start, start + 1, [row])
        try:
            document.edit(values.typed(edited, answers), f"{verb.lower()} {NOUNS[table]}")
        except InputError as error:
            raise _placed(error, (table, start)) from None
        done(start)

    return Form(f"{verb} {NOUNS[table]}", entries, accept, first, verb.lower())


def setting_form(document: Document, key: str) -> Form:
    draft, term = document.draft, SETTING_TERMS[key]
    old = (
        dict(zip(("start", "end"), draft.trim, strict=True)) if key == "trim" else {key: getattr(draft, key)}
    )
    help = f"{term.help} {length_help(draft)}" if key in values.LENGTHS else term.help
    entries = [
        entry(
            name, term._replace(label=name.replace("_", " "), help=help), values.text_of(draft, name, value)
        )
        for name, value in old.items()
    ]
    if key == "unit" and draft.unit and (draft.pieces or draft.stock):
        help = "Converted, 1000 mm becomes 1 m. With the numbers kept, it becomes 1000 m."
        entries.append(Entry("lengths", "lengths", "convert", help, ("convert", "keep the numbers")))

    def accept(answers: Answers) -> None:
        edited = _with_unit(draft, answers) if key == "unit" else _with_setting(draft, key, old, answers)
        try:
            document.edit(edited, f"change {term.label}")
        except InputError as error:
            raise _placed(error, (key,)) from None

    return Form(term.label.capitalize(), entries, accept)


def _with_setting(draft: Draft, key: str, old: dict[str, Any], answers: Answers) -> Draft:
    new = values.changed_values(draft, old, answers)
    if key == "trim":
        new = {"trim": (new["start"] or Fraction(0), new["end"] or Fraction(0))}
    elif new[key] is None:
        new = {key: getattr(draft if key == "columns" else Draft, key)}
    return values.typed(replace(draft, **new), answers)


def _with_unit(draft: Draft, answers: Answers) -> Draft:
    unit = None if answers["unit"] == values.NO_UNIT else answers["unit"]
    if unit == draft.unit:
        return draft
    if unit and answers.get("lengths") == "convert":
        return values.converted(draft, unit)
    return replace(draft, unit=unit)


def _placed(error: InputError, here: tuple[str | int, ...]) -> InputError:
    """An error about something outside the form says where that is."""
    if error.field[: len(here)] == here or len(error.field) < 2:
        return error
    return InputError(str(error).rstrip("."))
