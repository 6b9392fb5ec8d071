"""The goal `together`: on the same bars, the fewest customers that are begun and unfinished at any one bar.

The bars are first only put in order, as for the open stacks problem (Yuen, 1995). Then a beam search cuts
them again, one at a time: it keeps a few customers open, and fills each bar from their pieces by subset sum.
"""

from collections.abc import Generator, Iterator
from random import Random
from typing import NamedTuple

from cutstock.model.plan import most_open
from cutstock.problem.layout import Layout, Row
from cutstock.problem.problem import Problem
from cutstock.solvers.finishing.subset_sum import fullest

Pieces = tuple[tuple[int, int], ...]  # as (item, quantity)

# Work is counted in fills, each of which is a trial of one bar. More of them keep fewer customers open.
_FILLS_PER_SEARCH = (300, 3_000, 12_000)  # for each level of effort
_MOST_FILLS = 40_000
_FILLS_PER_SLICE = 60
_LEAST_FILLS_PER_BAR = 6
_MOST_FILLS_PER_PIECE = 5  # for each bar
_FILLS_PER_BEAM_ENTRY = 8
_MOST_BARS = 2_000  # A longer plan is only put in order.
_MOST_CUSTOMERS = 1_000  # With more, the bars are only grouped by customer.
_CHANCE_TO_OPEN_ALL = 0.8  # that a fill is offered as many new customers as the limit allows
_CHANCE_TO_WITHHOLD = 0.3  # that a fill is offered fewer of some item


class _PartialPlan(NamedTuple):
    waste: int
    begun: tuple[Pieces, ...]  # what each open customer is still owed
    waiting: tuple[int, ...]  # the customers that are not yet begun
    loose: Pieces  # the uncut pieces that have no customer
    bars: tuple[int, ...]  # the kind of each bar that is still unused
    rows: tuple[Row, ...]

    @property
    def is_complete(self) -> bool:
        return not (self.begun or self.waiting or self.loose)


def keep_together(problem: Problem, layout: Layout) -> Iterator[Layout | None]:
    """Yield each better layout, and None after each few milliseconds without one."""
    reordered = _reordered(problem, layout)
    if _open_customers(problem, reordered) < _open_customers(problem, layout):
        layout = reordered
    yield layout
    if 0 < layout.used_counts.sum() <= _MOST_BARS:
        yield from _cut_again(problem, layout)


def _open_customers(problem: Problem, layout: Layout) -> int:
    return most_open(_customers_of(problem, row) for row in layout.rows())


def _customers_of(problem: Problem, row: Row) -> set[str]:
    customers = (problem.items[item].customer for item, _ in row.entries)
    return {customer for customer in customers if customer}


def _reordered(problem: Problem, layout: Layout) -> Layout:
    """Put the rows in order, by always finishing next the customer whose bars begin the fewest others."""
    rows = list(layout.rows())
    served = [_customers_of(problem, row) for row in rows]
    rows_of: dict[str, list[int]] = {}
    for number, customers in enumerate(served):
        for customer in sorted(customers):
            rows_of.setdefault(customer, []).append(number)

    order: list[int] = []
    if len(rows_of) <= _MOST_CUSTOMERS:
        begun: set[str] = set()
        would_begin = {
            customer: set().union(*(served[number] for number in numbers))
            for customer, numbers in rows_of.items()
        }
        while would_begin:
            customer = min(would_begin, key=lambda name: (len(would_begin[name]), name not in begun))
            order += sorted(rows_of[customer], key=lambda number: len(served[number] - begun))
            newly_begun = would_begin.pop(customer)
            begun |= newly_begun
            for others in would_begin.values():
                others -= newly_begun
    else:
        for numbers in rows_of.values():
            order += numbers
    order += range(len(rows))  # These include the rows without a customer.
    # Each row goes where it is first named.
    return Layout.from_rows(rows[number] for number in dict.fromkeys(order))


def _cut_again(problem: Problem, layout: Layout) -> Iterator[Layout | None]:
    """Search for plans with ever fewer open customers, first quickly and then with more effort."""
    search = _BeamSearch(problem, layout)
    rank = layout.rank(problem)
    best = _open_customers(problem, layout)
    fills = 0
    for effort in _FILLS_PER_SEARCH:
        fills_per_bar = min(
            effort // search.bar_count + _LEAST_FILLS_PER_BAR, _MOST_FILLS_PER_PIECE * problem.piece_count
        )
        # Some bar must serve at least its share of the customers.
        least = -(-len(search.orders) // search.bar_count)
        while least < best and fills < _MOST_FILLS:
            # Quick searches bisect the range, from near its low end. Slow ones try for one fewer.
            is_quick = effort == _FILLS_PER_SEARCH[0]
            limit = min((least + best) // 2, 2 * least + 1) if is_quick else best - 1
            found = yield from search.run(limit, fills_per_bar)
            fills += fills_per_bar * search.bar_count
            if found is not None and found.rank(problem) <= rank:
                best = _open_customers(problem, found)
                yield found
            else:
                least = limit + 1


class _BeamSearch:
    """It cuts the pieces of a layout from the same bars again. `orders` has each customer's pieces."""

    def __init__(self, problem: Problem, layout: Layout) -> None:
        self._problem = problem
        self._random = Random(0)
        cut = layout.cut(problem)
        pieces: dict[str | None, list[tuple[int, int]]] = {}
        for item, quantity in enumerate(cut.tolist()):
            if quantity:
                pieces.setdefault(problem.items[item].customer, []).append((item, quantity))
        loose = tuple(pieces.pop(None, ()))
        self.orders = [tuple(order) for order in pieces.values()]
        bars = tuple(layout.bars.repeat(layout.used_counts).tolist())
        self.bar_count = len(bars)
        self._most_waste = sum(problem.bars[bar].capacity for bar in bars) - int(cut @ problem.sizes)
        everyone = tuple(range(len(self.orders)))
        self._start = _PartialPlan(waste=0, begun=(), waiting=everyone, loose=loose, bars=bars, rows=())

    def run(self, limit: int, fills_per_bar: int) -> Generator[None, None, Layout | None]:
        """Return a plan with at most `limit` customers open, or None if none is found."""
        # An open customer narrows the next bar's choice, and so weighs like half of a bar's mean waste.
        customer_weight = self._most_waste / self.bar_count / 2
        beam_width = 1 + fills_per_bar // _FILLS_PER_BEAM_ENTRY
        beam = [self._start]
        for _ in range(self.bar_count):
            extended = {}
            for trial in range(fills_per_bar):
                plan = self._with_next_bar(beam[trial % len(beam)], limit)
                if plan.is_complete:
                    return Layout.from_rows(plan.rows)
                if plan.waste <= self._most_waste:
                    extended[frozenset(plan.begun), plan.waiting, plan.loose, plan.bars] = plan
                if trial % _FILLS_PER_SLICE == 0:
                    yield None
            if not extended:
                break
            ranked = sorted(
                extended.values(), key=lambda plan: plan.waste + customer_weight * len(plan.begun)
            )
            beam = ranked[:beam_width]
        return None

    def _with_next_bar(self, plan: _PartialPlan, limit: int) -> _PartialPlan:
        """Fill a random bar from the open customers, some random new ones, and the loose pieces."""
        problem = self._problem
        place = self._random.randrange(len(plan.bars))
        bar = plan.bars[place]
        newcomers = self._draw_newcomers(plan, limit)
        sources = [*plan.begun, *(self.orders[customer] for customer in newcomers), plan.loose]
        offered = [entry for pieces in sources for entry in pieces]
        self._withhold_some(offered)
        entries = fullest(problem, bar, (), offered)

        cut = dict(entries)
        owed = [_without(pieces, cut) for pieces in plan.begun]
        served = set()
        for customer in newcomers:
            rest = _without(self.orders[customer], cut)
            if rest != self.orders[customer]:
                served.add(customer)
                owed.append(rest)
        load = sum(problem.items[item].size * quantity for item, quantity in entries)
        return _PartialPlan(
            waste=plan.waste + problem.bars[bar].capacity - load,
            begun=tuple(pieces for pieces in owed if pieces),
            waiting=tuple(customer for customer in plan.waiting if customer not in served),
            loose=_without(plan.loose, cut),
            bars=plan.bars[:place] + plan.bars[place + 1 :],
            rows=(*plan.rows, Row(1, bar, entries)) if entries else plan.rows,
        )

    def _draw_newcomers(self, plan: _PartialPlan, limit: int) -> list[int]:
        count = min(limit - len(plan.begun), len(plan.waiting))
        if self._random.random() >= _CHANCE_TO_OPEN_ALL:
            count = self._random.randint(0, count)
        return self._random.sample(plan.waiting, count)

    def _withhold_some(self, offered: list[tuple[int, int]]) -> None:
        """Sometimes offer fewer of one item, since the fullest bar doesn't always leave a good rest."""
        if offered and self._random.random() < _CHANCE_TO_WITHHOLD:
            place = self._random.randrange(len(offered))
            item, quantity = offered[place]
            offered[place] = item, self._random.randrange(quantity)


def _without(pieces: Pieces, cut: dict[int, int]) -> Pieces:
    left = ((item, quantity - cut.get(item, 0)) for item, quantity in pieces)
    return tuple((item, quantity) for item, quantity in left if quantity > 0)
