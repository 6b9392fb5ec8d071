"""Planning a changed order around a plan that is being sawn.

The pieces that are still ordered stay where they are. A run takes them as its `KeptPart`.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from cutstock.formats.rack import stock_in
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.kept import KeptPart, PieceKey, owed_rows
from cutstock.model.lengths_grammar import DecimalMark
from cutstock.model.plan import Pattern, Plan, Uncut
from cutstock.model.rows import Piece, files_of
from cutstock.model.text import counted
from cutstock.running.options import Options
from cutstock.running.run import Run
from cutstock.workshop.kept_bars import kept_bars


def kept_part(
    instance: Instance,
    kept: Plan,
    stock_files: Sequence[str | Path] = (),
    decimal: DecimalMark | None = None,
    finished: Collection[int] = (),
) -> tuple[Instance, KeptPart]:
    """Return the order with the kept bars among its stock, and what it keeps of the plan.

    `stock_files` are those that the instance's stock was just read from. If `kept` is booked on one, its
    bars are its own again, and its offcuts are its remnants. The scrap of `finished` bars is in the bin, and
    takes no piece. Raises InputError if the bars can't be kept.
    """
    instance, bars = kept_bars(instance, kept, stock_files, decimal, finished)
    patterns = [pattern for _, pattern in bars]
    bar_count = counted(sum(pattern.count for pattern in patterns), "bar")
    notes = [f"{bar_count} kept as planned. The plan is compared only with others that keep them."]
    if dropped := _piece_count(kept.patterns) - _piece_count(patterns):
        notes.append(
            f"Warning: {counted(dropped, 'piece')} of the kept plan had to be left out, as no longer ordered."
        )
    part = KeptPart(
        owed=owed_rows(instance, bars),
        bars=tuple(bars),
        next_bar=max((first + pattern.count for first, pattern in kept.numbered()), default=1),
        kept_from=(*kept.kept_from, kept.id),
        notes=tuple(notes),
    )
    return instance, part


def replan(
    instance: Instance, kept: Plan, stock_files: Sequence[str | Path] = (), finished: Collection[int] = ()
) -> Plan:
    """Return the plan that `auto` finds around the kept one, with its default options."""
    instance, part = kept_part(instance, kept, stock_files, finished=finished)
    return Run(instance, Options(), kept=part).solve()


def recut(plan: Plan, bar: int, place: int, finished: Collection[int] = ()) -> Plan:
    """Return the plan with one more of a spoiled piece: the one at `place` on `bar`, both counted from 1.

    The plan's stock files are read again, if they are still there.
    """
    instance = plan.instance
    assert instance
    spoiled = _piece_at(plan, bar, place)
    pieces = _with_one_more(instance, plan, spoiled)
    ordered = next(piece for piece in instance.pieces if PieceKey.of(piece, piece.material) == spoiled)
    files = {name: file for name, file in files_of(instance.stock).items() if Path(file).is_file()}
    stock = [row for row in instance.stock if row.rack not in files]
    for name, file in files.items():
        stock += [replace(row, rack=name) for row in stock_in(file, instance.unit, instance.materials)]
    order = instance.replace(pieces=pieces, stock=stock)
    replanned = replan(order, plan, list(files.values()), finished)
    return replace(replanned, recuts=(*plan.recuts, Uncut.of(ordered, 1)))


def _piece_at(plan: Plan, bar: int, place: int) -> PieceKey:
    for first, pattern in plan.numbered():
        if first <= bar < first + pattern.count:
            passed = 0
            for cut in pattern.pieces:
                if passed < place <= passed + cut.quantity:
                    return PieceKey.of(cut, pattern.material)
                passed += cut.quantity
    raise InputError(f"the plan has no piece {place} on bar {bar}", "Check the numbers on the sheet.")


def _with_one_more(instance: Instance, plan: Plan, spoiled: PieceKey) -> list[Piece]:
    """Extras that were planned stay planned, and don't stand in for the spoiled piece."""
    pieces = list(instance.pieces)
    rows = [row for row, piece in enumerate(pieces) if PieceKey.of(piece, piece.material) == spoiled]
    ordered = sum(pieces[row].quantity for row in rows)
    planned = sum(
        pattern.count * cut.quantity
        for pattern in plan.patterns
        for cut in pattern.pieces
        if PieceKey.of(cut, pattern.material) == spoiled
    )
    piece = pieces[rows[0]]
    quantity = piece.quantity + 1 + max(0, planned - ordered)
    most = None if piece.max_quantity is None else max(piece.max_quantity + 1, quantity)
    pieces[rows[0]] = replace(piece, quantity=quantity, max_quantity=most)
    return pieces


def _piece_count(patterns: Sequence[Pattern]) -> int:
    return sum(pattern.count * cut.quantity for pattern in patterns for cut in pattern.pieces)
