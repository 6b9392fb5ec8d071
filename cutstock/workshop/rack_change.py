"""Working out what the booking of a plan does to a rack."""

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, repeat
from pathlib import Path

from cutstock.formats.journal import BarKind, Details, Moves
from cutstock.formats.rack import is_inherited, respelling
from cutstock.formats.rack_table import RackRow
from cutstock.model.errors import InputError
from cutstock.model.plan import Pattern, Plan
from cutstock.model.rows import Stock
from cutstock.model.text import counted
from cutstock.model.verify import bars_drawn
from cutstock.workshop.bars import Supply, bar_count, put_back, without
from cutstock.workshop.deliveries import Deliveries, bought_bars
from cutstock.workshop.rack import Booking, Rack, quoted

_MOST_PURCHASES_NAMED = 100
_MOST_JOBS_NAMED = 3


class RackChange:
    """A rack's new `rows`, and the `moves` for its journal. Raises InputError if the bars aren't there.

    The bars of an `earlier` booking of the job are used first, and those that are no longer needed go back.
    """

    def __init__(self, rack: Rack, plan: Plan, details: Details, earlier: Booking | None) -> None:
        assert plan.instance
        self._rack = rack
        self._plan = plan
        self._instance = plan.instance
        self._details = details
        self._earlier = earlier
        self._booked = rack.booked_rows(earlier)
        self._supply = Supply(rack.rows)
        self._missing: list[RackRow] = []
        # These are the rows that the plan's bars come from, under the `_source` of their patterns.
        self._sources: defaultdict[Hashable, list[RackRow]] = defaultdict(list)
        self._bought = bought_bars(plan, rack)
        self._delivered: list[RackRow] = []
        self._newly_delivered: list[Stock] = []
        self._straight_to_saw: list[Stock] = []

        # Offcuts are counted before any is made, since there may be millions.
        rack.check_size(sum(pattern.count for pattern in plan.patterns if self._leaves_offcuts(pattern)))
        returned = self._take_owned_bars() + self._take_delivered_bars()
        self._new_offcuts = self._exchange_offcuts()
        self._check_nothing_is_missing()
        self.rows = [*put_back(self._supply.rows, returned), *self._new_offcuts]
        rack.check_size(sum(1 for row in self.rows if row.stock.quantity != 0))
        self.moves = Moves(
            removed=self._with_empty_cells(self._supply.taken),
            added=(*returned, *self._new_offcuts),
            bought=tuple(RackRow(bar, {}) for bar in self._bought),
            delivered=self._with_empty_cells(self._delivered),
        )

    def notes(self) -> list[str]:
        """Say what was done, once the change has been written."""
        rack, job = self._rack, self._details.job
        what = f"the changes to {job!r}" if self._earlier else repr(job)
        notes = [f"Booked {what}: {counted(bar_count(self.moves.removed), 'bar')} taken from the rack."]
        if self._newly_delivered:
            bars = rack.describe(self._newly_delivered, _MOST_PURCHASES_NAMED)
            notes.append(
                "Among them are these bought bars, which were added to the rack after the job was "
                f"planned: {bars}."
            )
        if self._straight_to_saw:
            bars = rack.describe(self._straight_to_saw, _MOST_PURCHASES_NAMED)
            notes.append(
                f"These bought bars go straight to the saw, so don't enter them in the rack: {bars}."
            )
        written = (
            f"Wrote the rack to {rack.name}: {bar_count(self.rows):,} on hand, "
            f"{len(self._new_offcuts):,} of them new offcuts."
        )
        if rack.files.backup.exists():
            backup = rack.files.backup if Path(rack.name).is_symlink() else f"{rack.name}.bak"
            written += f" The old one is {backup}."
        notes.append(written)
        if bare := sum(1 for row in self.rows if row.stock.quantity and not row.stock.material):
            notes.append(
                f"It has {counted(bare, 'row')} with a quantity and no material. "
                "Fill in the material before you plan a job with several materials."
            )
        return notes

    def _take_owned_bars(self) -> list[RackRow]:
        """Take the bars that the plan owns, and return those of the earlier booking that it doesn't need."""
        held = Supply(self._booked.owned)
        drawn = bars_drawn(self._plan)
        rows_seen = Counter[BarKind]()
        for number, listed in enumerate(self._instance.stock):
            if not listed.owned:
                continue
            bar = self._rack.converted(listed, self._instance.unit)
            wanted = drawn[number]
            if not wanted and self._plan.bar_of(bar.id):
                # This is one of the plan's own remnants, which the rack lists without its ID.
                bar = replace(bar, id=None)
                wanted = 1
            kind = BarKind.of(bar)
            if wanted:
                found = held.take(bar, wanted)
                found += self._supply.take(bar, wanted - bar_count(found), start=rows_seen[kind])
                self._sources[number] = found
                if lacking := wanted - bar_count(found):
                    self._missing.append(RackRow(bar, {}).with_quantity(lacking))
            rows_seen[kind] += 1
        return held.left

    def _take_delivered_bars(self) -> list[RackRow]:
        """Take the bought bars that were entered, and return the earlier booking's that aren't needed."""
        deliveries = Deliveries(self._plan, self._rack, self._earlier)
        bought_before = self._rack.journal.count(self._booked.bought)
        held = Supply(self._booked.delivered)
        for bar in self._bought:
            wanted = bar.quantity or 0
            found = held.take(bar, wanted)
            found += held.take(replace(bar, material=None), wanted - bar_count(found))
            newly_bought = max(0, wanted - max(bought_before[BarKind.of(bar)], bar_count(found)))
            entered = deliveries.take(self._supply, bar, newly_bought)
            self._sources[BarKind.of(bar)] += found + entered
            self._delivered += found + entered
            if entered:
                self._newly_delivered.append(replace(bar, quantity=bar_count(entered)))
            if not_entered := newly_bought - bar_count(entered):
                self._straight_to_saw.append(replace(bar, quantity=not_entered))
        return held.left

    def _exchange_offcuts(self) -> list[RackRow]:
        """Take the earlier booking's offcuts that have been cut again, and return those that are new."""
        plan = self._plan
        closed = [range(first, first + pattern.count) for first, pattern in plan.numbered() if pattern.closed]
        before = []
        for row in self._booked.offcuts:
            # The remnant of a closed bar has left the rack, and is no longer this job's concern.
            if not any(plan.bar_of(row.stock.id) in bars for bars in closed):
                before.append(row)
        now = list(self._offcuts())
        self._missing += self._supply.take_all(without(before, now))
        return without(now, before)

    def _offcuts(self) -> Iterator[RackRow]:
        spell = respelling(row.stock.material for row in self._rack.rows)
        by_id = {row.stock.id: row for row in self._rack.rows if row.stock.id}
        bars_of_source = {
            source: chain.from_iterable(repeat(row, row.bars) for row in rows)
            for source, rows in self._sources.items()
        }
        for first, pattern in self._plan.numbered():
            bars = bars_of_source.get(self._source(pattern), iter(()))
            if not self._leaves_offcuts(pattern):
                deque(islice(bars, pattern.count), maxlen=0)  # This passes over the pattern's bars.
                continue
            remnant = Stock(pattern.remnant, 1, material=spell(pattern.material), offcut=True, owned=True)
            remnant = self._rack.converted(remnant, self._instance.unit)
            for number in range(first, first + pattern.count):
                name = self._plan.offcut_id(number)
                offcut = replace(remnant, id=name, job=self._details.job, date=self._details.date[:10])
                bar = next(bars, None)
                # An offcut that is cut again keeps what the user has written beside it since.
                yield RackRow(offcut, _inherited_cells(by_id.get(name, bar)))

    def _source(self, pattern: Pattern) -> Hashable:
        """Return the row of the order's stock for an owned bar, and the kind of bar for a bought one."""
        if pattern.owned:
            return pattern.stock
        bar = Stock(pattern.length, material=pattern.material)
        return BarKind.of(self._rack.converted(bar, self._instance.unit))

    def _leaves_offcuts(self, pattern: Pattern) -> bool:
        return not pattern.closed and self._instance.keeps(pattern.remnant, pattern.material)

    def _with_empty_cells(self, rows: Sequence[RackRow]) -> tuple[RackRow, ...]:
        """The journal keeps empty cells too, so that a bar without a heat number never gains another's."""
        empty = {header: "" for header in self._rack.table.headers if is_inherited(header)}
        return tuple(row._replace(others=empty | row.others) for row in rows)

    def _check_nothing_is_missing(self) -> None:
        if not self._missing:
            return
        rack = self._rack
        missing = [row.stock for row in self._missing]
        cause = f"the plan's stock is gone: the rack lacks {rack.describe(missing)}"
        if users := rack.users(map(BarKind.of, missing)):
            cause += f", used by {quoted(users[-_MOST_JOBS_NAMED:])}"
        raise InputError(cause, "Nothing was booked. Solve the job again, from the rack as it is.", rack.name)


def _inherited_cells(bar: RackRow | None) -> dict[str, str]:
    if bar is None:
        return {}
    return {header: cell for header, cell in bar.others.items() if cell and is_inherited(header)}
