"""Simple proved bounds, which let any search stop at an optimum."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil

import numpy as np

from cutstock.problem.problem import Ints, Problem

_THRESHOLDS = 64
_STAIRS = 10


def simple_bound(problem: Problem) -> int | None:
    """A value that no full layout can beat, or None where the stock is proved too little."""
    if problem.columns:
        return _height_bound(problem, problem.columns)
    by_size = _cheapest_cover(problem, problem.total_size, [bar.capacity for bar in problem.bars])
    needed = bars_needed(problem.sizes, problem.quantities, max(bar.capacity for bar in problem.bars))
    if problem.max_pieces:
        needed = max(needed, -(-problem.piece_count // problem.max_pieces))
    by_count = _cheapest_cover(problem, needed, [1] * len(problem.bars))
    if by_size is None or by_count is None:
        return None
    return next_cost(problem, max(by_size, by_count))


def best_prices(sizes: Ints, quantities: Ints, capacity: int) -> tuple[Ints, int]:
    """The prices, of those tried, that need the most bars, and a price that no bar's pieces exceed."""
    best, needed = (sizes, capacity), 0
    for prices, most in _dual_feasible_prices(sizes, quantities, capacity):
        bars = -(-(prices @ quantities) // most)
        if bars[row := bars.argmax()] > needed:
            best, needed = (prices[row], int(most[row])), bars[row]
    return best


def bars_needed(sizes: Ints, quantities: Ints, capacity: int) -> int:
    prices, most = best_prices(sizes, quantities, capacity)
    return -(-int(prices @ quantities) // most)


def _dual_feasible_prices(sizes: Ints, quantities: Ints, capacity: int) -> Iterator[tuple[Ints, Ints]]:
    """Tables of prices for the sizes, a row for each function, with the most that one bar holds of each.

    The first two families are those of Fekete and Schepers (2001). The first row is the sizes themselves.
    """
    small = np.unique(np.minimum(sizes, capacity + 1 - sizes).clip(1, max(1, capacity // 2)))
    thresholds = np.append(0, small[:: len(small) // _THRESHOLDS + 1])[:, None]
    prices = np.where(sizes > capacity - thresholds, capacity, np.where(sizes < thresholds, 0, sizes))
    yield prices, np.full(len(prices), capacity)
    k = np.arange(1, _STAIRS + 1)[:, None]
    stair, rest = np.divmod(sizes * (k + 1), capacity)
    yield np.where(rest == 0, stair * k, stair * (k + 1)), (k * (k + 1))[:, 0]
    yield _ramp_prices(sizes, quantities, capacity)


def _ramp_prices(sizes: Ints, quantities: Ints, capacity: int) -> tuple[Ints, Ints]:
    """For sizes so alike that a bar holds about k or k + 1: prices that rise from a foot to 1/k of a bar.

    Up to k pieces stay within the bar's worth by the cap. More do because each loses the foot.
    """
    order = np.argsort(sizes)
    rising = sizes[order]
    counts, totals = (np.append(0, np.cumsum(v[order])) for v in (quantities, sizes * quantities))
    k = np.arange(1, _STAIRS + 1)[:, None]
    # The best foot is one at which some size meets an end of the ramp.
    ends = rising[:: len(rising) // _THRESHOLDS + 1]
    feet = np.hstack((capacity - k * ends, ends + 0 * k)).clip(0, (capacity - 1) // (k + 1))
    caps = capacity - (k + 1) * feet
    low, high = np.searchsorted(rising, feet), np.searchsorted(rising, feet + caps / k)
    on_ramp = totals[high] - totals[low] - feet * (counts[high] - counts[low])
    best = (on_ramp / caps + (counts[-1] - counts[high]) / k).argmax(axis=1)[:, None]
    foot, cap = np.take_along_axis(feet, best, 1), np.take_along_axis(caps, best, 1)
    return (k * (sizes - foot)).clip(0, cap), (k * cap)[:, 0]


def next_cost(problem: Problem, least: int, effort: int = 20_000) -> int:
    """The least cost from `least` up that whole bars add up to, or `least` if that takes long to find."""
    supply: dict[int, int] = {}
    for bar in problem.bars:
        if bar.cost:
            supply[bar.cost] = supply.get(bar.cost, 0) + (bar.quantity or problem.piece_count)
    if len(supply) < 2 or least <= 0:
        return least
    *others, cheapest = sorted(supply, reverse=True)
    totals = {0}
    for cost in others:
        most = min(supply[cost], -(-least // cost))
        if len(totals) * most > effort * 10:
            return least
        totals = {t + n * cost for t in totals for n in range(min(most, max(0, -((t - least) // cost))) + 1)}
        if len(totals) > effort:
            return least
    tops = ((total, max(0, -((total - least) // cheapest))) for total in totals)
    return min((total + n * cheapest for total, n in tops if n <= supply[cheapest]), default=least)


def _cheapest_cover(problem: Problem, needed: int, yields: list[int]) -> int | None:
    """The least cost of `needed` units where bars could be bought in fractions."""
    cost = Fraction(0)
    for bar, amount in sorted(
        zip(problem.bars, yields, strict=True), key=lambda p: Fraction(p[0].cost, p[1])
    ):
        bought = needed if bar.quantity is None else min(needed, bar.quantity * amount)
        cost += Fraction(bought * bar.cost, amount)
        needed -= bought
        if not needed:
            return ceil(cost)
    return None


def _height_bound(problem: Problem, columns: int) -> int:
    order = np.argsort(-problem.sizes)
    sizes, quantities = problem.sizes[order], problem.quantities[order]
    counts, totals = np.cumsum(quantities), np.cumsum(sizes * quantities)

    def longest(n: Ints) -> Ints:
        """The total size of the n longest pieces."""
        row = np.searchsorted(counts, n)
        return totals[row] - (counts[row] - n) * sizes[row]

    # Of the k * columns + 1 longest pieces, some column holds k + 1.
    k = np.arange(min((problem.piece_count - 1) // columns, 1000) + 1)
    crowded = int((longest(k * columns + 1) - longest(k * columns - k)).max())
    low = max(crowded, -(-problem.total_size // columns))
    # Each height that is ruled out is a proof on its own, so halving is safe though the test isn't monotone.
    high = low + int(sizes[0]) if bars_needed(sizes, quantities, low) > columns else low
    while low < high:
        height = (low + high) // 2
        if bars_needed(sizes, quantities, height) > columns:
            low = height + 1
        else:
            high = height
    return low
