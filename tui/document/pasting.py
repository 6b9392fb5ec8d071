"""Adding the pieces or the stock of typed lines, or of cells pasted from a spreadsheet."""

from collections.abc import Sequence
from dataclasses import replace

from cutstock.formats.loading import Overrides, Preview, read_pasted
from cutstock.formats.rack import respelling
from cutstock.model.errors import InputError
from cutstock.model.messages import Answer
from cutstock.model.text import counted
from tui.document.document import Document
from tui.document.draft import OrderDraft, Table, extended, names_feet
from tui.document.fields import piece_text

_EXAMPLES = {"pieces": "Write a piece like 4 x 1200 rail.", "stock": "Write stock like 4 x 6000."}


def add_rows(
    document: Document, text: str, table: Table = "pieces", answers: Sequence[Answer] = ()
) -> list[str]:
    """Add them in one step, and say how they were read. Raises InputError, which may have questions."""
    draft = document.draft
    found = _read(draft, text, table, answers)
    notes = [note.without_options for note in found.notes]
    spell = respelling(row.material for rows in (draft.stock, draft.pieces) for row in rows)
    if table == "stock":
        stock = (*draft.stock, *(replace(row, material=spell(row.material)) for row in found.stock))
        document.edit(replace(draft, stock=stock, unit=found.unit), f"add {counted(len(found.stock), 'row')}")
        return [f"Added {counted(len(found.stock), 'row')} of stock.", *notes]
    is_line = len(found.pieces) == 1 and "\n" not in text.strip()
    style = replace(found.style, feet=names_feet(text)) if is_line else found.style
    pieces = [replace(piece, material=spell(piece.material)) for piece in found.pieces]
    rows, first = counted(len(pieces), "row"), piece_text(pieces[0], found.unit, style)
    document.edit(extended(draft, pieces, found.unit, style), f"add {rows}")
    if is_line:
        warnings = [note.without_options for note in found.notes if note.kind == "warning"]
        return [f"Added {first}", *warnings]
    return [f"Added {rows}, from {first}", *notes]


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
