"""The tables on the saw's pages of the sheet. Each function gives those that a plan calls for, or none."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby

from cutstock.model.instance import Instance
from cutstock.model.plan import Plan, identity
from cutstock.model.saw import show_angles
from cutstock.model.text import counted, printable
from cutstock.render.buying import Kept, Purchase, buying_list, kept_remnants, show_weight
from cutstock.render.cuts import Batch, CutPositions, show_bar_numbers
from cutstock.render.figures import has_ranges
from cutstock.render.marks import AnyPiece, mark_of, show_material
from cutstock.render.sheet_table import Columns, SheetTable

_STOCK_COLUMNS: Columns = {"Bars": "quantity", "Length": "figure", "Material": "text"}
_FETCH_COLUMNS: Columns = {**_STOCK_COLUMNS, "Weight": "figure", "Shelf": "text", "ID": "text"}
_KEEP_COLUMNS: Columns = {**_STOCK_COLUMNS, "From": "text", "ID": "text"}
_SETUP_COLUMNS: Columns = {
    "No.": "figure",
    "Stock": "text",
    "Bars": "text",
    "Knives to set": "figure",
    "Cuts": "text",
}
_PRODUCED_COLUMNS: Columns = {
    "Length": "figure",
    "Piece": "text",
    "Ordered": "figure",
    "At most": "figure",
    "Cut": "figure",
}
_CHECKLIST_COLUMNS: Columns = {
    "Pieces": "quantity",
    "Length": "figure",
    "Finished": "figure",
    "Angles": "text",
    "Mark": "text",
    "Material": "text",
}


@dataclass(slots=True)
class _ChecklistEntry:
    """How many of a piece are cut, and from which bars.

    Of those, `recuts` replace spoiled ones, and `added` were not in the plan that this one keeps.
    """

    piece: AnyPiece
    material: str | None
    count: int = 0
    recuts: int = 0
    added: int = 0
    bars: list[range] = field(default_factory=list)


def to_fetch(positions: CutPositions, plan: Plan) -> list[SheetTable]:
    """List what to buy, and what to take from the rack."""
    instance = positions.instance
    if instance.columns:
        return []
    purchases = buying_list(instance, plan)
    to_buy = [row for row in purchases if not row.owned]
    to_take = [row for row in purchases if row.owned]
    tables = [_fetch_table(instance, "Buy", to_buy)]
    if to_take:
        tables.append(_fetch_table(instance, "Take from the rack", to_take))
    return tables


def _fetch_table(instance: Instance, title: str, purchases: list[Purchase]) -> SheetTable:
    rows = []
    for row in purchases:
        bars = _stock_cells(instance, row.quantity, row.length, row.material)
        shelf = printable(f"shelf {row.shelf}") if row.shelf else ""
        rows.append((*bars, show_weight(instance, [row]), shelf, printable(row.id)))
    remark = "" if rows else "Nothing."
    total_weight = show_weight(instance, purchases)
    if total_weight and len(rows) > 1:
        remark = f"{total_weight} in all."
    return SheetTable.of(title, _FETCH_COLUMNS, rows, remark, plain=True)


def setups(positions: CutPositions, plan: Plan) -> list[SheetTable]:
    """Where set-ups cost something, list them in the order of cutting, with the knives that each moves."""
    instance = positions.instance
    if not instance.setup_cost or not plan.patterns:
        return []
    batches_by_setup: dict[Hashable, list[Batch]] = defaultdict(list)
    for batch in positions.batches(plan, abridged=True):
        batches_by_setup[batch.pattern.setup].append(batch)
    rows = []
    previous_knives: set[int] = set()
    for number, batches in enumerate(batches_by_setup.values(), start=1):
        first = batches[0]
        knives = {tip for row in first.rows for tip in row.tips}
        stock = f"{instance.show_bar(first.pattern.length)} {printable(first.pattern.material or '')}"
        bars = show_bar_numbers([batch.bars for batch in batches])
        moved = len(knives - previous_knives)
        rows.append((str(number), stock.rstrip(), bars, str(moved), _cuts_as_sum(positions, first)))
        previous_knives = knives
    return [SheetTable.of("Set-ups", _SETUP_COLUMNS, rows)]


def _cuts_as_sum(positions: CutPositions, batch: Batch) -> str:
    """Write a bar's pieces without their marks, as in `2 x 450 + 300`."""
    terms = []
    for length, rows in groupby(batch.rows, positions.show_cut):
        count = sum(row.cut.quantity for row in rows)
        terms.append(f"{count} x {length}" if count > 1 else length)
    return " + ".join(terms)


def to_keep(positions: CutPositions, plan: Plan) -> list[SheetTable]:
    """Where the order keeps remnants, list those that go back on the rack."""
    instance = positions.instance
    min_offcuts = {saw.min_offcut for saw in positions.saws if saw.min_offcut is not None}
    if not min_offcuts:
        return []
    rows = [_remnant_cells(instance, plan, kept) for kept in kept_remnants(instance, plan)]
    if rows:
        remark = ""
    elif len(min_offcuts) == 1:
        remark = f"None is {instance.show(min_offcuts.pop(), with_unit=True)} or longer."
    else:
        remark = "None is long enough."
    return [SheetTable.of("Remnants to keep", _KEEP_COLUMNS, rows, remark, plain=True)]


def _remnant_cells(instance: Instance, plan: Plan, kept: Kept) -> tuple[str, ...]:
    stock = _stock_cells(instance, kept.quantity, kept.length, kept.material)
    bars = show_bar_numbers(kept.bars)
    first_id = plan.offcut_id(kept.bars[0].start)
    if kept.quantity == 1:
        return *stock, f"from bar {bars}", f"ID {first_id}"
    return *stock, f"from bars {bars}", f"ID {first_id} and so on"


def produced(positions: CutPositions, plan: Plan) -> list[SheetTable]:
    """Where more may be cut than is ordered, list how many of each piece are cut."""
    instance = positions.instance
    if not has_ranges(instance):
        return []
    recuts = Counter[Hashable]()
    for recut in plan.recuts:
        recuts[identity(recut, recut.material)] += recut.quantity
    rows = []
    for row in plan.produced(instance):
        piece = row.piece
        if piece.max_quantity == piece.quantity:
            continue
        length = f"{positions.show_piece(instance.steps(piece.length))} {show_angles(piece)}".rstrip()
        name = " ".join(text for text in (mark_of(piece), piece.material, piece.customer) if text)
        spoiled = recuts[identity(piece, piece.material)]
        counts = (piece.quantity, instance.most(piece), row.cut)
        rows.append((length, printable(name), *(str(count - spoiled) for count in counts)))
    if not rows:
        return []
    return [SheetTable.of("How many are cut", _PRODUCED_COLUMNS, rows)]


def checklists(positions: CutPositions, plan: Plan) -> list[SheetTable]:
    """For each customer, list the pieces that are cut and their bars. The pieces keep their order."""
    source_heading = "From columns" if positions.instance.columns else "From bars"
    columns: Columns = {**_CHECKLIST_COLUMNS, source_heading: "text", "Note": "text"}
    entries_by_customer = _checklist_entries(positions, plan)
    tables = []
    for customer, entries in entries_by_customer.items():
        rows = [_checklist_cells(positions, entry) for entry in entries.values() if entry.bars]
        if not rows:
            continue
        title = "Checklist"
        if customer or len(entries_by_customer) > 1:
            title = f"Checklist: {printable(customer or 'no customer')}"
        tables.append(SheetTable.of(title, columns, rows, ticks=True))
    return tables


def _checklist_entries(
    positions: CutPositions, plan: Plan
) -> dict[str | None, dict[Hashable, _ChecklistEntry]]:
    entries: dict[str | None, dict[Hashable, _ChecklistEntry]] = defaultdict(dict)

    def entry_of(piece: AnyPiece, material: str | None) -> _ChecklistEntry:
        of_customer = entries[piece.customer]
        key = identity(piece, material), mark_of(piece)
        if key not in of_customer:
            of_customer[key] = _ChecklistEntry(piece, material)
        return of_customer[key]

    for piece in positions.instance.pieces:
        entry_of(piece, piece.material)
    for batch in positions.batches(plan, abridged=True):
        for row in batch.rows:
            entry = entry_of(row.cut, batch.pattern.material)
            entry.count += row.cut.quantity * batch.pattern.count
            entry.bars.append(batch.bars)
    for recut in plan.recuts:
        entry_of(recut, recut.material).recuts += recut.quantity
    if plan.kept_from:
        for pattern in plan.patterns:
            passed = 0
            for cut in pattern.pieces:
                passed += cut.quantity
                added = min(cut.quantity, max(0, passed - pattern.kept))
                entry_of(cut, pattern.material).added += added * pattern.count
    return entries


def _checklist_cells(positions: CutPositions, entry: _ChecklistEntry) -> tuple[str, ...]:
    piece, steps = entry.piece, positions.instance.steps
    has_allowance = piece.finished_length != piece.length
    return (
        str(entry.count - entry.recuts),
        positions.show_piece(steps(piece.length)),
        positions.show_piece(steps(piece.finished_length)) if has_allowance else "",
        show_angles(piece),
        mark_of(piece),
        printable(entry.material or ""),
        show_bar_numbers(entry.bars),
        _checklist_note(entry),
    )


def _checklist_note(entry: _ChecklistEntry) -> str:
    if entry.recuts:
        return f"{counted(entry.recuts, 'piece')} spoiled and re-cut"
    if 0 < entry.added < entry.count:
        return f"{entry.added:,} more than in the earlier plan"
    return ""


def _stock_cells(
    instance: Instance, quantity: int, length: Fraction, material: str | None
) -> tuple[str, ...]:
    return str(quantity), instance.show_bar(length), show_material(material)
