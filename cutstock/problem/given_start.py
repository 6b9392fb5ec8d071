"""A run may begin from a plan, or from layouts that were made by hand. Each problem then carries its part."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, repeat

from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan, identity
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
    """Return one material's part of a true plan, with a row for each bar, in the plan's order."""
    origin = problem.origin
    bar_of_stock_row = {row: bar for bar, row in enumerate(origin.stock_rows)}
    items = _items_by_identity(problem)
    rows = []
    for pattern in plan.patterns:
        if pattern.material != origin.material:
            continue
        bar = 0 if pattern.stock is None else bar_of_stock_row[pattern.stock]
        cuts = [(items[identity(cut, pattern.material)], cut.quantity) for cut in pattern.pieces]
        for _ in range(pattern.count):
            entries = [(item, 1) for supply, quantity in cuts for item in islice(supply, quantity)]
            rows.append(Row(1, bar, entries))
    return Layout.from_rows(rows)


def _items_by_identity(problem: Problem) -> dict[Hashable, Iterator[int]]:
    """Equal pieces may be ordered in several rows. Supply an item for each piece, the optional ones last."""
    ordered = problem.quantities.tolist()
    most = problem.rules.most if problem.rules else ordered
    optional = [allowed - quantity for allowed, quantity in zip(most, ordered, strict=True)]
    runs = defaultdict(list)
    for quantities in (ordered, optional):
        for item, quantity in enumerate(quantities):
            runs[identity(problem.origin.piece(item), problem.origin.material)].append(repeat(item, quantity))
    return {key: chain.from_iterable(items) for key, items in runs.items()}
