"""Extra pieces, cut from what would be scrap. They open no bar, and add no set-up."""

from collections.abc import Hashable

from cutstock.model.plan import Cut
from cutstock.problem.layout import Layout, Row
from cutstock.problem.problem import Problem
from cutstock.solvers.saw.subset_sum import fullest

_OFFERS = 300_000  # in all, shared among the rows: less scrap against the wait on a huge order


def with_extras(problem: Problem, layout: Layout) -> Layout:
    """The shortest remnants choose first, since they have the fewest choices. Rows keep their order."""
    assert problem.rules
    rules, rows, loads = problem.rules, list(layout.rows()), layout.loads(problem).tolist()
    spare = (rules.most - layout.cut(problem)).tolist()
    wanted = sorted(
        (i for i, item in enumerate(problem.items) if rules.most[i] > item.quantity),
        key=lambda i: -problem.sizes[i],
    )
    wanted = wanted[:: len(wanted) * len(rows) // _OFFERS + 1]
    # All the bars of a set-up must get the same, where set-ups count.
    alike: dict[Hashable, list[int]] = {}
    by_setup = rules.setup_cost or problem.goal == "setups"
    for number in sorted(range(len(rows)), key=lambda n: problem.bars[rows[n].bar].capacity - loads[n]):
        if (row := rows[number]).entries and _leaves_scrap(problem, row):
            key = (problem.bars[row.bar].length, rules.faces[row.bar], rules.cuts(row.entries))
            alike.setdefault(key if by_setup else number, []).append(number)
    filled = [[row] for row in rows]
    for numbers in alike.values():
        row, bars = rows[numbers[0]], sum(rows[number].count for number in numbers)
        # Under `together`, an extra piece may not open a customer again.
        present = {None, *(problem.origin.piece(item).customer for item, _ in row.entries)}
        items = [
            i for i in wanted if problem.goal != "together" or problem.origin.piece(i).customer in present
        ]
        while bars and (
            extra := fullest(
                problem, row.bar, row.entries, [(i, spare[i] // (bars if by_setup else 1)) for i in items]
            )
        ):
            count = min(bars, *(spare[item] // quantity for item, quantity in extra))
            for item, quantity in extra:
                spare[item] -= count * quantity
            for number in numbers:
                old = filled[number].pop()
                taken = min(count, old.count)
                filled[number] += (
                    Row(taken, old.bar, [*old.entries, *extra]),
                    old._replace(count=old.count - taken),
                )
            bars -= count
    return Layout.from_rows(row for parts in filled for row in parts if row.count)


def _leaves_scrap(problem: Problem, row: Row) -> bool:
    origin, rules = problem.origin, problem.rules
    if not rules or (saw := origin.instance.saw(origin.material)).min_offcut is None:
        return True
    pieces = ((origin.piece(item), quantity) for item, quantity in row.entries)
    cuts, face = (
        tuple(Cut(p.length, n, None, None, angles=p.angles) for p, n in pieces),
        rules.faces[row.bar],
    )
    remnant = saw.remnant(
        origin.stock(row.bar).length, rules.mitres.arrange(cuts, face) if rules.mitres else cuts, face
    )
    return not origin.instance.keeps(remnant, origin.material)
