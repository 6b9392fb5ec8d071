"""Problems without the rules of the saw, which stand in for a problem that has them.

A *relaxation* allows every layout of the problem, and perhaps more, so its bounds hold for the problem.
A *restriction* allows only layouts of the problem, so its plans can be cut.
Both keep the numbers of the bars and of the ordered items, and leave out the optional items.

A piece may fit nothing but a started bar, and that only under the rules. In a restriction its quantity is 0.
"""

from dataclasses import replace
from math import gcd

import numpy as np

from cutstock.problem.problem import Problem


def relaxation(problem: Problem) -> Problem:
    """The problem in which every mitre is shared, set-ups are free, and all bars have one limit on pieces."""
    if problem.rules is None:
        return problem
    ordered_items = tuple(item for item in problem.items if item.quantity)
    order_count = max((item.order + 1 for item in ordered_items), default=0)
    origin = replace(problem.origin, order_names=problem.origin.order_names[:order_count])
    return replace(problem, items=ordered_items, origin=origin, rules=None)


def restriction(problem: Problem) -> Problem:
    """The problem in which no mitre is shared. It is what a solver gets that doesn't know the rules.

    Each piece takes the kerf of its steeper end, which is enough if the steepest pieces are cut first.
    """
    relaxed = relaxation(problem)
    rules = problem.rules
    if rules is None or not relaxed.items:
        return relaxed
    if rules.mitres is None:
        return _within_places(relaxed, problem)
    saw = rules.mitres.saw
    kerfs = [saw.kerf_at(steeper) for _, steeper in rules.pairs[: len(relaxed.items)]]

    # Without a clamp the last piece may end flush, which gives its kerf back.
    gain_at_end = saw.kerf_at(0) - saw.held(0) if saw.clamp else min(kerfs)
    widest_kerf = max(kerfs)
    capacities = []
    for bar, face in zip(problem.bars, rules.faces, strict=True):
        loss_at_start = 0 if face is None else max(0, widest_kerf - saw.kerf_at(face))
        capacities.append(max(1, bar.room + gain_at_end - loss_at_start))

    # A piece may fit the longest bars when it is alone, though its size here says that it doesn't.
    longest = max(capacities)
    longest_bars = [bar for bar, capacity in enumerate(capacities) if capacity == longest]
    sizes = [item.length + kerf for item, kerf in zip(relaxed.items, kerfs, strict=True)]
    for item, size in enumerate(sizes):
        if size > longest and all(_fits_alone(problem, item, bar) for bar in longest_bars):
            sizes[item] = longest
    step = gcd(*sizes)
    if step > min(capacities):
        step = 1  # No capacity may be rounded down to 0.
    items = tuple(item._replace(size=size // step) for item, size in zip(relaxed.items, sizes, strict=True))
    bars = tuple(
        bar._replace(capacity=capacity // step)
        for bar, capacity in zip(problem.bars, capacities, strict=True)
    )
    origin = replace(relaxed.origin, size_step=step, mitred_sizes=tuple(item.size for item in items))
    return _within_places(replace(relaxed, items=items, bars=bars, size_step=step, origin=origin), problem)


def _fits_alone(problem: Problem, item: int, bar: int) -> bool:
    assert problem.rules
    needed = problem.items[item].size * problem.size_step + problem.rules.loss(bar, [(item, 1)])
    return needed <= problem.bars[bar].room


def _within_places(restricted: Problem, problem: Problem) -> Problem:
    """Shorten each started bar until too many pieces don't fit it, and leave out what then fits no bar."""
    if not problem.has_started_bars:
        return restricted
    assert problem.rules
    smallest_first = restricted.sizes.argsort()
    most_places = max(places or 0 for places in problem.rules.places)
    copies = restricted.quantities[smallest_first].clip(max=most_places + 1)
    # This is the least load of one piece, of two pieces, and so on.
    least_loads = np.repeat(restricted.sizes[smallest_first], copies).cumsum()
    bars = []
    for bar, places in zip(restricted.bars, problem.rules.places, strict=True):
        if places and places < len(least_loads):
            bar = bar._replace(capacity=min(bar.capacity, int(least_loads[places]) - 1))
        bars.append(bar)
    longest = max(bar.capacity for bar in bars)
    items = [
        item if item.size <= longest else item._replace(size=longest, quantity=0) for item in restricted.items
    ]
    return replace(restricted, items=tuple(items), bars=tuple(bars))


def nested_restriction(problem: Problem) -> Problem:
    """The problem in which mitres are shared, but each bar loses the most that any of its patterns can."""
    relaxed = relaxation(problem)
    rules = problem.rules
    if rules is None or not relaxed.items:
        return relaxed
    if rules.mitres is None or not rules.order_matters:
        return _within_places(relaxed, problem)
    bars = []
    for bar, face in zip(problem.bars, rules.faces, strict=True):
        worst_loss = int(rules.mitres.losses(face).max())
        bars.append(bar._replace(capacity=(bar.room - worst_loss) // problem.size_step))
    capacities = [bar.capacity for bar in bars]
    every_item_fits = relaxed.sizes.max() <= max(capacities)
    every_bar_serves = relaxed.sizes.min() <= min(capacities)
    if rules.mitres.exact and every_item_fits and every_bar_serves:
        restricted = _within_places(replace(relaxed, bars=tuple(bars)), problem)
    else:
        restricted = restriction(problem)
    # `exact` relies on weights that rise with the sizes, and the lengths of mitred pieces need not.
    return replace(restricted, weighs_by_size=True)
