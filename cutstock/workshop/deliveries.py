"""Finding the bars that a plan buys, and that have been entered in the rack since it was made."""

from collections import Counter
from dataclasses import replace

from cutstock.formats.journal import BarKind, JournalEntry
from cutstock.formats.rack_table import RackRow
from cutstock.model.plan import Plan
from cutstock.model.rows import Stock, files_of
from cutstock.workshop.bars import Supply, bar_count
from cutstock.workshop.rack import Booking, Rack, is_among, net_change


def bought_bars(plan: Plan, rack: Rack) -> list[Stock]:
    """Return the bars that a plan buys, with one row for each length and material."""
    counts = Counter[Stock]()
    for pattern in plan.patterns:
        if not pattern.owned:
            bar = rack.converted(Stock(pattern.length, material=pattern.material), plan.unit)
            counts[bar] += pattern.count
    return [replace(bar, quantity=count) for bar, count in counts.items()]


class Deliveries:
    """The bars that were entered in a rack after a plan was made. `earlier` is that job's own booking."""

    def __init__(self, plan: Plan, rack: Rack, earlier: Booking | None = None) -> None:
        self._entered = _entered_since(plan, rack, earlier)

    def take(self, supply: Supply, wanted: Stock, count: int) -> list[RackRow]:
        """Take up to `count` such bars. A row without a material serves every material."""
        found: list[RackRow] = []
        for bar in (wanted, replace(wanted, material=None)):
            kind = BarKind.of(bar)
            available = max(0, min(count - bar_count(found), self._entered[kind]))
            # A delivery is usually entered below the bars that were there.
            taken = supply.take_latest(bar, available)
            self._entered[kind] -= bar_count(taken)
            found += taken
        return found


def _entered_since(plan: Plan, rack: Rack, earlier: Booking | None) -> Counter[BarKind]:
    assert plan.instance
    own_job = earlier.details.job if earlier else None
    later = [entry for entry in rack.entries if entry.time >= plan.made and entry.details.job != own_job]
    names_of_rack = {file for file in files_of(plan.instance.stock).values() if is_among(rack.name, [file])}
    if not names_of_rack:
        # The rack was empty or wasn't read, so the plan doesn't say what it held.
        return net_change(filter(_is_edit, later))

    listed = [row for row in plan.instance.stock if row.owned and row.file in names_of_rack]
    entered = rack.on_hand.copy()
    # A plan that keeps a booked one lists the bars which that one took.
    entered.update(rack.journal.count(rack.booked_rows(earlier).owned))
    entered.subtract(rack.journal.count(RackRow(rack.converted(row, plan.unit), {}) for row in listed))
    # What other jobs took or put back meanwhile is no delivery.
    entered.subtract(net_change(entry for entry in later if not _is_edit(entry)))
    return entered


def _is_edit(entry: JournalEntry) -> bool:
    return entry.details.kind == "stocktake" and not entry.details.reverts
