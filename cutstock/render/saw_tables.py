"""The tables on the saw's pages of the sheet. Each function gives those that a plan calls for, or none."""

from collections.abc import Hashable
from fractions import Fraction
from itertools import groupby

from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.model.rows import Piece
from cutstock.model.saw import shape, show_angles
from cutstock.model.text import printable
from cutstock.render.buying import buying_list, kept_remnants
from cutstock.render.cuts import Batch, Gauge, numbers
from cutstock.render.figures import has_ranges
from cutstock.render.sheet_table import ColumnKind, SheetTable

_STOCK_COLUMNS: dict[str, ColumnKind] = {"Bars": "quantity", "Length": "figure", "Material": "text"}


def to_fetch(gauge: Gauge, plan: Plan) -> list[SheetTable]:
    """What to buy, and what to take from the rack."""
    if gauge.instance.columns:
        return []
    rows: tuple[list[tuple[str, ...]], ...] = ([], [])
    for row in buying_list(gauge.instance, plan):
        cells = _stock_cells(gauge.instance, row.quantity, row.length, row.material)
        rows[row.owned].append((*cells, named("shelf", row.shelf), printable(row.id)))
    columns: dict[str, ColumnKind] = {**_STOCK_COLUMNS, "Shelf": "text", "ID": "text"}
    buy = SheetTable.of("Buy", columns, rows[False], "" if rows[False] else "Nothing.", plain=True)
    return (
        [buy, SheetTable.of("Take from the rack", columns, rows[True], plain=True)] if rows[True] else [buy]
    )


def setups(gauge: Gauge, plan: Plan) -> list[SheetTable]:
    """Where set-ups cost something: each in the order of cutting, and how many knives it moves."""
    if not (gauge.instance.setup_cost and plan.patterns):
        return []
    batches: dict[Hashable, list[Batch]] = {}
    for batch in gauge.batches(plan):
        batches.setdefault(batch.pattern.setup, []).append(batch)
    rows, before = [], list[range]()
    for number, (first, *others) in enumerate(batches.values(), 1):
        runs = (
            (sum(row.cut.quantity for row in run), text) for text, run in groupby(first.rows, gauge.show_cut)
        )
        cuts = " + ".join(f"{count} x {text}" if count > 1 else text for count, text in runs)
        tips = [row.tips for row in first.rows]
        moved = len(set().union(*tips).difference(*before))
        stock = f"{gauge.instance.show_bar(first.pattern.length)} {printable(first.pattern.material or '')}"
        bars = numbers([batch.bars for batch in (first, *others)])
        rows.append((str(number), stock.rstrip(), bars, str(moved), cuts))
        before = tips
    columns: dict[str, ColumnKind] = {"No.": "figure", "Stock": "text", "Bars": "text"}
    return [SheetTable.of("Set-ups", {**columns, "Knives to set": "figure", "Cuts": "text"}, rows)]


def to_keep(gauge: Gauge, plan: Plan) -> list[SheetTable]:
    """The remnants that go back on the rack, where the order keeps any."""
    if not (limits := {saw.min_offcut for saw in gauge.saws if saw.min_offcut is not None}):
        return []
    rows = [
        (
            *_stock_cells(gauge.instance, row.quantity, row.length, row.material),
            f"from {'bar' if row.quantity == 1 else 'bars'} {numbers(row.bars)}",
            f"ID {plan.offcut_id(row.bars[0][0])}" + " and so on" * (row.quantity > 1),
        )
        for row in kept_remnants(gauge.instance, plan)
    ]
    least = f"{gauge.instance.show(max(limits), True)} or longer" if len(limits) == 1 else "long enough"
    remark = "" if rows else f"None is {least}."
    columns: dict[str, ColumnKind] = {**_STOCK_COLUMNS, "From": "text", "ID": "text"}
    return [SheetTable.of("Remnants to keep", columns, rows, remark, plain=True)]


def produced(gauge: Gauge, plan: Plan) -> list[SheetTable]:
    """Where more may be cut than is ordered: how many of each piece are."""
    if not has_ranges(gauge.instance):
        return []
    rows = [
        (
            f"{gauge.show_piece(gauge.instance.steps(row.piece.length))} {show_angles(row.piece)}".rstrip(),
            printable(" ".join(filter(None, (row.piece.label, row.piece.material, row.piece.customer)))),
            *map(str, (row.piece.quantity, row.piece.max_quantity, row.cut)),
        )
        for row in plan.produced(gauge.instance)
        if row.piece.max_quantity != row.piece.quantity
    ]
    columns: dict[str, ColumnKind] = {"Length": "figure", "Piece": "text", "Ordered": "figure"}
    columns |= {"At most": "figure", "Cut": "figure"}
    return [SheetTable.of("How many are cut", columns, rows)] if rows else []


def checklists(gauge: Gauge, plan: Plan) -> list[SheetTable]:
    """For each customer, the pieces that are cut, in the order's order, and their bars."""
    steps = gauge.instance.steps
    found: dict[str | None, dict[tuple[Hashable, ...], tuple[Piece, list[range]]]] = {}
    counts: dict[int, int] = {}
    for piece in gauge.instance.pieces:
        key = piece.label, steps(piece.length), piece.material, shape(piece)
        found.setdefault(piece.customer, {})[key] = piece, []
    for _, bars, pattern, rows in gauge.batches(plan):
        for cut, size, *_ in rows:
            _, runs = found[cut.customer][cut.label, size, pattern.material, shape(cut)]
            runs.append(bars)
            counts[id(runs)] = counts.get(id(runs), 0) + cut.quantity * pattern.count
    columns: dict[str, ColumnKind] = {
        "Pieces": "quantity",
        "Length": "figure",
        "Angles": "text",
        "Mark": "text",
        "Material": "text",
    }
    columns["From columns" if gauge.instance.columns else "From bars"] = "text"
    lists = []
    for customer, pieces in found.items():
        cells = [
            (
                str(counts[id(runs)]),
                gauge.show_piece(steps(piece.length)),
                show_angles(piece),
                printable(piece.label or ""),
                printable(piece.material or ""),
                numbers(runs),
            )
            for piece, runs in pieces.values()
            if runs
        ]
        whose = f": {printable(customer or 'no customer')}" if customer or len(found) > 1 else ""
        if cells:
            lists.append(SheetTable.of(f"Checklist{whose}", columns, cells, ticks=True))
    return lists


def named(noun: str, name: str | None) -> str:
    return printable(f"{noun} {name}") if name else ""


def _stock_cells(
    instance: Instance, quantity: int, length: Fraction, material: str | None
) -> tuple[str, ...]:
    return str(quantity), instance.show_bar(length), printable(material or "")
