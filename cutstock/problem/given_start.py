"""A run may begin from a plan, or from layouts that were made by hand. Each problem then carries its part."""

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Sequence
from dataclasses import replace

from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.plan import Cut, Pattern, Plan, identity
from cutstock.model.verify import plan_faults
from cutstock.problem.layout import Layout, Row
from cutstock.problem.problem import Problem

Start = Plan | tuple[Layout, ...]  # The tuple has a layout for each problem.


def with_start(instance: Instance, problems: tuple[Problem, ...], start: Start | None) -> tuple[Problem, ...]:
    """Give each problem its layout of the start. Raises InputError if that is not one of this order."""
    if start is None:
        return problems
    if isinstance(start, Plan):
        if faults := plan_faults(instance, start):
            raise _not_of_this_order(faults[0])
        layouts: Sequence[Layout] = [_layout_in(start, problem) for problem in problems]
    elif isinstance(start, tuple) and all(isinstance(layout, Layout) for layout in start):
        layouts = start
    else:
        remedy = "Give a plan that `solve` has returned, or that `load_plan` has opened."
        raise InputError(f"it can't be a {type(start).__name__}", remedy, field=("start",))
    if len(layouts) != len(problems):
        raise _not_of_this_order("it has other materials")
    for layout, problem in zip(layouts, problems, strict=True):
        if fault := _fault_beyond_overflow(layout, problem):
            raise _not_of_this_order(fault)
    return tuple(replace(problem, start=layout) for problem, layout in zip(problems, layouts, strict=True))


def _not_of_this_order(fault: str) -> InputError:
    remedy = "Start from a plan of the same pieces, stock and saw."
    return InputError(f"the plan to start from doesn't suit this order: {fault}", remedy, field=("start",))


def _fault_beyond_overflow(layout: Layout, problem: Problem) -> str | None:
    """A search can mend an overfull bar, so judge the layout as if every bar were long enough."""
    if problem.columns and layout.counts.sum() > problem.columns:
        return "it has too many columns"
    if layout.fault(problem) is None:
        return None
    long_bars = tuple(bar._replace(capacity=problem.total_size) for bar in problem.bars)
    return layout.fault(replace(problem, bars=long_bars, rules=None))


def _layout_in(plan: Plan, problem: Problem) -> Layout:
    """Return one material's part of a true plan, in the plan's order."""
    origin = problem.origin
    patterns = [pattern for pattern in plan.patterns if pattern.material == origin.material]
    bar_of_stock_row = {row: bar for bar, row in enumerate(origin.stock_rows)}
    supply = _ItemSupply(problem, patterns)
    rows = []
    for pattern in patterns:
        bar = 0 if pattern.stock is None else bar_of_stock_row[pattern.stock]
        bars_left = pattern.count
        while bars_left:
            entries = [entry for cut in pattern.pieces for entry in supply.take(cut)]
            count = 1 + supply.take_again(entries, most_times=bars_left - 1)
            rows.append(Row(count, bar, entries))
            bars_left -= count
    return Layout.from_rows(rows)


class _ItemSupply:
    """Equal pieces may be ordered in several rows, and so be several items. This says which a cut is."""

    def __init__(self, problem: Problem, patterns: list[Pattern]) -> None:
        self._material = problem.origin.material
        unassigned = Counter[Hashable]()
        for pattern in patterns:
            for cut in pattern.pieces:
                unassigned[identity(cut, self._material)] += pattern.count * cut.quantity

        keys = [identity(problem.origin.piece(item), self._material) for item in range(len(problem.items))]
        ordered = problem.quantities.tolist()
        allowed = problem.rules.most if problem.rules else ordered
        self._left = [0] * len(keys)
        for limits in (ordered, allowed):  # Every row gets its ordered pieces before any gets an extra one.
            for item, key in enumerate(keys):
                assigned = min(limits[item] - self._left[item], unassigned[key])
                self._left[item] += assigned
                unassigned[key] -= assigned

        self._items: dict[Hashable, deque[int]] = defaultdict(deque)
        for item, key in enumerate(keys):
            self._items[key].append(item)

    def take(self, cut: Cut) -> list[tuple[int, int]]:
        """Return the items of one cut, each with its quantity."""
        items = self._items[identity(cut, self._material)]
        entries = []
        wanted = cut.quantity
        while wanted:
            while not self._left[items[0]]:
                items.popleft()
            quantity = min(wanted, self._left[items[0]])
            entries.append((items[0], quantity))
            self._left[items[0]] -= quantity
            wanted -= quantity
        return entries

    def take_again(self, entries: list[tuple[int, int]], most_times: int) -> int:
        """Take the same items for as many more bars as they last, and return the number of those."""
        needed = Counter[int]()
        for item, quantity in entries:
            needed[item] += quantity
        times = min(most_times, *(self._left[item] // quantity for item, quantity in needed.items()))
        for item, quantity in needed.items():
            self._left[item] -= times * quantity
        return times
