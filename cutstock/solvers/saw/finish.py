"""Breaking ties under the rules of the saw. `tiebreak` knows none of them, so its layouts are checked."""

from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.problem.simplified import nested_restriction, relaxation, restriction
from cutstock.solvers.finishing.tiebreak.owned import Spending
from cutstock.solvers.finishing.tiebreak.refine import refine
from cutstock.solvers.saw.together import keep_together


def break_ties(problem: Problem, layout: Layout, nests: bool) -> Iterator[Layout | None]:
    """Yield each better layout, and None after each few milliseconds without one.

    Unless the solver `nests` mitres, its plan stays one that doesn't count on that.
    """
    together = (
        problem.goal == "together"
        and len({problem.origin.piece(i).customer for i in range(len(problem.items))}) > 1
    )
    if not together or Spending(problem).can_differ:
        views = [relaxation(problem) if nests else restriction(problem)]
        if nests and problem.rules and problem.rules.order_matters:
            # The first view may find what no order of the mitres fits. The second is sure, but narrow.
            views.append(nested_restriction(problem))
        for view in views:
            layout = yield from _refined(problem, view, layout)
    if together:
        yield from keep_together(problem, layout)


def _refined(problem: Problem, view: Problem, layout: Layout) -> Generator[Layout | None, None, Layout]:
    """The rows that the view has room for, as an order of their own."""
    sizes = np.zeros(len(problem.items), np.int64)
    sizes[: len(view.items)] = view.sizes
    optional = layout.row_sums((layout.items >= len(view.items)).astype(np.int64))
    loads = layout.row_sums(sizes[layout.items] * layout.quantities)
    free = (loads <= np.array(view.rule.capacities)[layout.bars]) & (optional == 0)
    fixed, part, rank = layout.only(~free), layout.only(free), layout.rank(problem)
    counts, drawn = part.cut(problem), fixed.drawn(len(view.bars))
    items = np.flatnonzero(counts)
    bars = np.flatnonzero(
        [bar.quantity != n and bar.capacity > 0 for bar, n in zip(view.bars, drawn, strict=True)]
    )
    if not len(items):
        return layout
    smaller = replace(
        view,
        items=tuple(view.items[item]._replace(quantity=int(counts[item])) for item in items),
        bars=tuple(
            (b := view.bars[bar])._replace(quantity=b.quantity and b.quantity - drawn[bar]) for bar in bars
        ),
        goal="cost" if view.goal == "together" else view.goal,
        origin=replace(view.origin, stock_rows=tuple(view.origin.stock_rows[bar] for bar in bars)),
    )
    for found in refine(
        smaller, replace(part, items=items.searchsorted(part.items), bars=bars.searchsorted(part.bars))
    ):
        whole = None
        if found is not None:
            whole = Layout.from_rows(
                [*fixed.rows(), *replace(found, items=items[found.items], bars=bars[found.bars]).rows()]
            )
            if whole.rank(problem) <= rank and not whole.fault(problem):
                layout, rank = whole, whole.rank(problem)
        yield whole if whole is layout else None
    return layout
