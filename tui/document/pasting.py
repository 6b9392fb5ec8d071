"""Adding the pieces or the stock of typed lines, or of cells pasted from a spreadsheet."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from cutstock.formats.loading import Overrides, Preview, read_pasted
from cutstock.formats.rack import respelling
from cutstock.model.errors import InputError
from cutstock.model.lengths import Style
from cutstock.model.messages import Answer
from cutstock.model.text import counted
from tui.document.document import Document
from tui.document.draft import OrderDraft, Table, names_feet, with_pieces
from tui.document.fields import piece_text

_EXAMPLES = {"pieces": "Write a piece like 4 x 1200 rail.", "stock": "Write stock like 4 x 6000."}


def add_rows(
    document: Document, text: str, table: Table = "pieces", answers: Sequence[Answer] = ()
) -> list[str]:
    """Add the rows of a text in one edit, and return sentences that say how they were read.

    Raises InputError, which may have questions.
    """
    found = _read(document.draft, text, table, answers)
    if table == "stock":
        return _add_stock(document, found)
    if len(found.pieces) == 1 and "\n" not in text.strip():
        return _add_typed_piece(document, found, text)
    return _add_pieces(document, found)


def _add_stock(document: Document, found: Preview) -> list[str]:
    draft = document.draft
    spell = _speller(draft)
    new_stock = [replace(row, material=spell(row.material)) for row in found.stock]
    rows = counted(len(new_stock), "row")
    document.edit(replace(draft, stock=(*draft.stock, *new_stock), unit=found.unit), f"add {rows}")
    return [f"Added {rows} of stock.", *(note.without_options for note in found.notes)]


def _add_pieces(document: Document, found: Preview) -> list[str]:
    first = _append_pieces(document, found, found.style)
    summary = f"Added {counted(len(found.pieces), 'row')}, from {first}"
    return [summary, *(note.without_options for note in found.notes)]


def _add_typed_piece(document: Document, found: Preview, line: str) -> list[str]:
    """The piece itself shows how one line was read, so only the warnings are passed on."""
    piece = _append_pieces(document, found, replace(found.style, feet=names_feet(line)))
    warnings = [note.without_options for note in found.notes if note.kind == "warning"]
    return [f"Added {piece}", *warnings]


def _append_pieces(document: Document, found: Preview, style: Style) -> str:
    """Make the edit, and return the first of the new rows as text."""
    spell = _speller(document.draft)
    pieces = [replace(piece, material=spell(piece.material)) for piece in found.pieces]
    draft = replace(document.draft, skipped=document.draft.skipped + found.skipped)
    document.edit(with_pieces(draft, pieces, found.unit, style), f"add {counted(len(pieces), 'row')}")
    return piece_text(pieces[0], found.unit, style)


def _speller(draft: OrderDraft) -> Callable[[str | None], str | None]:
    """Return a function that spells a material as the order already does."""
    return respelling(row.material for rows in (draft.stock, draft.pieces) for row in rows)


def _read(draft: OrderDraft, text: str, table: Table, answers: Sequence[Answer]) -> Preview:
    if not any(character.isnumeric() for character in text):
        raise InputError("there is no length in it", _EXAMPLES[table])
    if table == "stock" and draft.kind == "fabric":
        raise InputError("a fabric has no stock", "Under Settings, choose to cut from bars.")
    found = read_pasted(text, Overrides(unit=draft.unit).with_answers(answers), table)
    if not (found.pieces or found.stock):
        raise InputError("there are no rows in it", _EXAMPLES[table])
    if found.unit != draft.unit and (draft.pieces or draft.stock):
        cause = f"these lengths are in {found.unit}, but the order has no unit"
        raise InputError(cause, "Set the unit under Settings, or write plain numbers.")
    return found
