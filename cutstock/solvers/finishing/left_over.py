"""Pieces that a search left uncut because, by the problem's restriction, they fit no started bar."""

from collections.abc import Iterator

from cutstock.problem.layout import Layout, Row
from cutstock.problem.problem import Problem
from cutstock.solvers.finishing.subset_sum import fullest

_MOST_OFFERED = 200  # items for one bar, which keeps a step short


def on_unused_bars(problem: Problem, layout: Layout) -> Iterator[Layout | None]:
    """Fill the bars that the layout leaves unused, the cheapest first, under all the rules of the saw."""
    uncut = (problem.quantities - layout.cut(problem)).clip(0).tolist()
    owed = {item: quantity for item, quantity in enumerate(uncut) if quantity}
    drawn = layout.drawn(len(problem.bars))
    new_rows = []
    for bar in sorted(range(len(problem.bars)), key=lambda kind: problem.bars[kind].cost):
        unused = problem.supply(bar) - drawn[bar]
        while unused and owed:
            fitting = [
                entry for entry in owed.items() if problem.sizes[entry[0]] <= problem.bars[bar].capacity
            ]
            entries = fullest(problem, bar, (), fitting[:_MOST_OFFERED])
            yield None
            if not entries:
                break
            count = min(unused, *(owed[item] // quantity for item, quantity in entries))
            new_rows.append(Row(count, bar, entries))
            unused -= count
            for item, quantity in entries:
                owed[item] -= count * quantity
                if not owed[item]:
                    del owed[item]
    if new_rows:
        yield Layout.from_rows([*layout.rows(), *new_rows])
