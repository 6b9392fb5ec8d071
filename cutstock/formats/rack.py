"""The rack: the stock that --stock-file reads, and that --leftover writes for the next job."""

import csv
import io
from pathlib import Path

from cutstock.formats.files import read_bytes, write_atomic
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.lengths import write_length
from cutstock.model.plan import Plan
from cutstock.model.rows import Stock
from cutstock.model.verify import bars_drawn


def check_leftover(path: str | Path, instance: Instance) -> None:
    """Raise now, before a search, what would stop `write_leftover` after it."""
    if instance.min_offcut is None:
        cause = "it needs to know which remnants are worth keeping"
        raise InputError(
            cause, "Give the shortest with --min-offcut, such as --min-offcut 500.", "--leftover"
        )


def write_leftover(
    path: str | Path, instance: Instance, plan: Plan, stock_file: str | Path | None = None
) -> str:
    """Write the rack as `plan` leaves it, and return a sentence that says so. Pass --stock-file too."""
    check_leftover(path, instance)
    drawn = bars_drawn(plan)
    rows = [s._replace(quantity=s.quantity - drawn[n]) for n, s in enumerate(instance.stock) if s.quantity]
    rows += [
        Stock(p.remnant, p.count, None, p.material, True)
        for p in plan.patterns
        if p.remnant and p.remnant >= (instance.min_offcut or 0)
    ]
    text = io.StringIO()
    csv.writer(text).writerows(
        [
            Stock._fields,
            *((write_length(r.length, instance.unit, instance.style), *r[1:]) for r in rows if r.quantity),
        ]
    )
    if Path(path).is_file():
        write_atomic(f"{path}.bak", read_bytes(path))
    write_atomic(path, text.getvalue())
    return f"Wrote the rack to {path}."
