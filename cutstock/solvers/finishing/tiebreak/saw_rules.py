"""Breaking ties under the rules of the saw. `refine` knows none of them, so its layouts are checked."""

from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.problem.simplified import nested_restriction, relaxation, restriction
from cutstock.solvers.finishing.tiebreak.refine import refine


def refine_under_rules(problem: Problem, layout: Layout, nests: bool) -> Iterator[Layout | None]:
    """Yield each better layout, and None after each few milliseconds without one.

    Unless the solver `nests` mitres, its plan stays one that doesn't count on that.
    """
    if not nests:
        yield from _refine_as(restriction(problem), problem, layout)
        return
    layout = yield from _refine_as(relaxation(problem), problem, layout)
    if problem.rules and (problem.rules.order_matters or problem.rules.limits_places):
        # The relaxation's layouts may have been refused, for their mitres or for their numbers of pieces.
        yield from _refine_as(nested_restriction(problem), problem, layout)


def _refine_as(
    simplified: Problem, problem: Problem, layout: Layout
) -> Generator[Layout | None, None, Layout]:
    """Refine the rows that fit the simplified problem, and keep the others. Returns the best layout."""
    fits = _rows_that_fit(simplified, problem, layout)
    kept = layout.only(~fits)
    part = _Part(simplified, layout.only(fits), kept)
    if not part.problem.items:
        return layout
    rank = layout.rank(problem)
    for found in refine(part.problem, part.layout):
        if found is not None:
            whole = Layout.from_rows([*kept.rows(), *part.in_whole_problem(found).rows()])
            if whole.rank(problem) <= rank and not whole.fault(problem):
                layout = whole
                rank = whole.rank(problem)
                yield layout
                continue
        yield None
    return layout


def _rows_that_fit(simplified: Problem, problem: Problem, layout: Layout) -> NDArray[np.bool_]:
    """Whether each row is a feasible pattern of the simplified problem, which has no optional items."""
    ordered_count = len(simplified.items)
    sizes = np.zeros(len(problem.items), np.int64)
    sizes[:ordered_count] = simplified.sizes
    loads = layout.row_sums(sizes[layout.items] * layout.quantities)
    capacities = np.array(simplified.rule.capacities)[layout.bars]
    optional_entries = layout.row_sums(np.where(layout.items >= ordered_count, 1, 0))
    fits: NDArray[np.bool_] = (loads <= capacities) & (optional_entries == 0)
    return fits


class _Part:
    """Some rows of a layout as a problem of their own: their pieces, on the bars that the rest leaves."""

    def __init__(self, whole: Problem, rows: Layout, rest: Layout) -> None:
        cut = rows.totals(len(whole.items))
        self._items = np.flatnonzero(cut)
        items = tuple(whole.items[item]._replace(quantity=int(cut[item])) for item in self._items)

        bars = {}
        for kind, (bar, used) in enumerate(zip(whole.bars, rest.drawn(len(whole.bars)), strict=True)):
            left = None if bar.quantity is None else bar.quantity - used
            if left != 0 and bar.capacity > 0:
                bars[kind] = bar._replace(quantity=left)
        self._bars = np.array(list(bars), np.int64)

        origin = replace(
            whole.origin,
            piece_rows=tuple(whole.origin.piece_rows[item] for item in self._items),
            stock_rows=tuple(whole.origin.stock_rows[kind] for kind in bars),
            mitred_sizes=tuple(item.size for item in items) if whole.origin.mitred_sizes else (),
        )
        self.problem = replace(whole, items=items, bars=tuple(bars.values()), origin=origin)
        self.layout = replace(
            rows, items=self._items.searchsorted(rows.items), bars=self._bars.searchsorted(rows.bars)
        )

    def in_whole_problem(self, layout: Layout) -> Layout:
        return replace(layout, items=self._items[layout.items], bars=self._bars[layout.bars])
