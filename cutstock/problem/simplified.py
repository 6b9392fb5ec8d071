"""Problems without the rules of the saw, which stand in for a problem that has them.

A *relaxation* allows every layout of the problem, and perhaps more, so its bounds hold for the problem.
A *restriction* allows only layouts of the problem, so its plans can be cut.
Both keep the numbers of the bars and of the ordered items, and leave out the optional items.
"""

from dataclasses import replace
from math import gcd

from cutstock.problem.problem import Problem


def relaxation(problem: Problem) -> Problem:
    """The problem in which every mitre is shared, and set-ups are free."""
    if problem.rules is None:
        return problem
    ordered_items = tuple(item for item in problem.items if item.quantity)
    order_count = max(item.order for item in ordered_items) + 1
    origin = replace(problem.origin, order_names=problem.origin.order_names[:order_count])
    return replace(problem, items=ordered_items, origin=origin, rules=None)


def restriction(problem: Problem) -> Problem:
    """The problem in which no mitre is shared. It is what a solver gets that doesn't know the rules.

    Each piece takes the kerf of its steeper end, which is enough if the steepest pieces are cut first.
    """
    relaxed = relaxation(problem)
    rules = problem.rules
    if rules is None or rules.mitres is None:
        return relaxed
    saw = rules.mitres.saw
    kerfs = [saw.kerf_at(steeper) for _, steeper in rules.pairs[: len(relaxed.items)]]

    # Without a clamp the last piece may end flush, which gives its kerf back.
    gain_at_end = saw.kerf_at(0) - saw.held(0) if saw.clamp else min(kerfs)
    widest_kerf = max(kerfs)
    capacities = []
    for bar, face in zip(problem.bars, rules.faces, strict=True):
        loss_at_start = 0 if face is None else max(0, widest_kerf - saw.kerf_at(face))
        capacities.append(max(1, bar.room + gain_at_end - loss_at_start))

    # Every piece is known to fit the longest bar when it is alone.
    longest = max(capacities)
    sizes = [min(item.length + kerf, longest) for item, kerf in zip(relaxed.items, kerfs, strict=True)]
    step = gcd(*sizes)
    if step > min(capacities):
        step = 1  # No capacity may be rounded down to 0.
    items = tuple(item._replace(size=size // step) for item, size in zip(relaxed.items, sizes, strict=True))
    bars = tuple(
        bar._replace(capacity=capacity // step)
        for bar, capacity in zip(problem.bars, capacities, strict=True)
    )
    origin = replace(relaxed.origin, size_step=step, mitred_sizes=tuple(item.size for item in items))
    return replace(relaxed, items=items, bars=bars, size_step=step, origin=origin)


def nested_restriction(problem: Problem) -> Problem:
    """The problem in which mitres are shared, but each bar loses the most that any of its patterns can."""
    relaxed = relaxation(problem)
    rules = problem.rules
    if rules is None or rules.mitres is None or not rules.order_matters:
        return relaxed
    bars = []
    for bar, face in zip(problem.bars, rules.faces, strict=True):
        worst_loss = int(rules.mitres.losses(face).max())
        bars.append(bar._replace(capacity=(bar.room - worst_loss) // problem.size_step))
    capacities = [bar.capacity for bar in bars]
    every_item_fits = relaxed.sizes.max() <= max(capacities)
    every_bar_serves = relaxed.sizes.min() <= min(capacities)
    if rules.mitres.exact and every_item_fits and every_bar_serves:
        restricted = replace(relaxed, bars=tuple(bars))
    else:
        restricted = restriction(problem)
    # `exact` relies on weights that rise with the sizes, and the lengths of mitred pieces need not.
    return replace(restricted, weighs_by_size=True)
