"""`--leftover`: solving and booking in one step, or writing what a job leaves into another file."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from cutstock.formats.files import is_stream, read_bytes, replace_together, write_atomic
from cutstock.formats.lists.materials import material_key
from cutstock.formats.rack import RackRow, RackTable, check_replaceable
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.lengths import Measure
from cutstock.model.lengths_grammar import DecimalMark
from cutstock.model.plan import Plan
from cutstock.model.quoting import command_line
from cutstock.model.rows import Stock
from cutstock.model.verify import bars_drawn
from cutstock.workshop.booking import book, order_digest, respelled, written
from cutstock.workshop.rack import Rack, RackFiles, holding, is_among, is_toml_name, with_quantity


def check_leftover(
    path: str | Path,
    instance: Instance,
    stock_files: Sequence[str | Path],
    decimal: DecimalMark | None = None,
) -> None:
    """Raise now, before a search, what would stop `write_leftover` after it."""
    if not instance.keeps_offcuts:
        cause = "it needs min_offcut, to know which remnants are worth keeping"
        raise InputError(cause, "Give the shortest, such as --min-offcut 500.", "--leftover")
    check_replaceable(path)
    if is_among(path, stock_files):
        Rack(path, instance.unit, decimal=decimal)
    elif Path(path).is_file() and Path(path).stat().st_size:
        listed = [stock for stock in instance.stock if stock.rack]
        is_snapshot = stock_files and (not listed or any(stock.owned for stock in listed))
        if not is_snapshot or RackFiles.of(path).journal.exists():
            option = command_line("--stock-file", str(path))
            remedy = f"Add {option} to cut from it and update it, or give --leftover a new file."
            raise InputError(
                "that would replace a rack that this job never read", remedy, f"--leftover {path}"
            )


def check_not_booked(path: str | Path, instance: Instance, decimal: DecimalMark | None = None) -> None:
    """Refuse to solve and book a job again: the rack has changed, so it would get a plan of its own."""
    if not RackFiles.of(path).journal.exists():
        return
    order = order_digest(instance)
    for entry, *_ in Rack(path, instance.unit, decimal=decimal).bookings.values():
        if (entry.name, entry.order) == (instance.name, order):
            job = command_line(entry.job, "--rack", str(path))
            plan = command_line(entry.file) if entry.file else job
            remedy = (
                f"To print its plan in another format, run `cutstock show {plan}`. "
                f"To plan it anew, first run `cutstock rack undo {job}`. "
                "To cut it once more, add --job NAME."
            )
            raise InputError(f"{entry.job!r} was booked already, on {entry.date[:10]}", remedy, str(path))


def write_leftover(
    path: str | Path, plan: Plan, stock_files: Sequence[str | Path] = (), decimal: DecimalMark | None = None
) -> list[str]:
    """Book the plan if `path` is one of its stock files, and otherwise write a snapshot of what it leaves.

    A snapshot has the limited stock and the new offcuts, with the stock files' own columns and disabled rows.
    """
    if is_among(path, stock_files):
        return book(plan, path, decimal=decimal)
    instance = plan.instance
    assert instance
    check_leftover(path, instance, stock_files, decimal)
    sources = [Rack(file, instance.unit, decimal=decimal) for file in stock_files if Path(file).is_file()]
    listed = [_in_unit(row, rack, instance.unit) for rack in sources for row in rack.rows]
    disabled = [_in_unit(row, rack, instance.unit) for rack in sources for row in rack.table.disabled]
    # The files' rows keep their own spelling of a material, which the instance gives in the order's.
    originals = {_likeness(row.stock): row for row in listed}
    drawn, rows = bars_drawn(plan), []
    for number, stock in enumerate(instance.stock):
        if stock.quantity is not None and (
            stock.quantity > drawn[number] or (stock.rack and not drawn[number])
        ):
            row = originals.get(_likeness(stock)) if stock.rack else None
            rows.append(
                with_quantity(row or RackRow(replace(stock, rack=None), {}), stock.quantity - drawn[number])
            )
    kept = Counter[Stock]()
    for pattern in plan.patterns:
        if instance.keeps(pattern.remnant, pattern.material) and not pattern.closed:
            kept[Stock(pattern.remnant, material=pattern.material, offcut=True, owned=True)] += pattern.count
    offcuts = respelled([with_quantity(RackRow(stock, {}), n) for stock, n in kept.items()], listed)
    as_toml = is_toml_name(path)
    rows = [row for row in rows + offcuts if row.on_hand or not as_toml]
    table = RackTable(instance.unit, instance.style, tuple(rows), tuple(disabled), "" if as_toml else None)
    if replaced := Path(path).is_file() and not is_stream(Path(path)):
        with holding(path):
            files = RackFiles.of(path)
            replace_together({files.table: table.content(rows), files.backup: read_bytes(path)})
    else:
        write_atomic(path, table.content(rows))
    return written(path, rows, offcuts, replaced)


def _in_unit(row: RackRow, rack: Rack, unit: str | None) -> RackRow:
    return row._replace(stock=replace(row.stock, length=Measure(row.stock.length, rack.table.unit).to(unit)))


def _likeness(stock: Stock) -> object:
    return (
        stock.length,
        stock.quantity,
        stock.cost,
        material_key(stock.material or ""),
        stock.offcut,
        stock.id,
        stock.shelf,
    )
