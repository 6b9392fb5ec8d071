"""Simple proved bounds, which let any search stop at an optimum.

Each is a *dual solution*: whole duals for the items, and for each bin type a value that no pattern's duals
exceed. The bins of any plan must together cover the duals of all the items.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from math import ceil
from typing import NamedTuple

import numpy as np

from cutstock.problem.item_types import ItemTypes, spread
from cutstock.problem.problem import Ints, Problem
from cutstock.problem.simplified import relaxation

# Trying more dual feasible functions gives a stronger bound, but takes longer.
_MOST_THRESHOLDS = 64
_MOST_STAIRS = 10
_MOST_TABLE_CELLS = 400_000  # thresholds times item types
_MOST_CROWDING = 1_000  # the most items on one column that the pigeonhole bound considers
# `next_cost` gives up when it would have to keep or to form more totals than these.
_MOST_TOTALS_KEPT = 20_000
_MOST_TOTALS_FORMED = 200_000


class Offer(NamedTuple):
    """Up to `supply` bins of one type, each of which covers `value` at this cost."""

    cost: int
    value: int
    supply: int
    bin_type: int


class Cover(NamedTuple):
    """The least cost if bins came in fractions, and the type that is bought last, if any is needed."""

    cost: Fraction
    marginal: int | None


def simple_bound(problem: Problem) -> int | None:
    """A value that no full layout can beat, or None where the stock is proved too little."""
    if problem.rules:
        stock_cost = simple_bound(relaxation(problem)) if problem.piece_count else 0
        least_setup_cost = problem.rules.setup_cost * problem.rules.fewest_setups
        return None if stock_cost is None else stock_cost + least_setup_cost
    types = ItemTypes(problem)
    if problem.columns:
        return max(height for height, _, _ in height_bounds(types, problem.columns))

    capacities, cardinality = problem.rule
    duals, bin_value = best_dual_feasible(types.sizes, types.demands, max(capacities))
    bins_for_sizes = -(-int(duals @ types.demands) // bin_value)
    bins_for_count = -(-problem.piece_count // cardinality)
    by_size = _cheapest_cover(problem, problem.total_size, capacities)
    by_bins = _cheapest_cover(problem, max(bins_for_sizes, bins_for_count), [1] * len(capacities))
    if by_size is None or by_bins is None:
        return None
    return next_cost(problem, ceil(max(by_size.cost, by_bins.cost)))


def _cheapest_cover(problem: Problem, needed: int, values: Sequence[int]) -> Cover | None:
    """Cover a value with the problem's bins, where a bin of type k covers values[k]."""
    offers = (Offer(bar.cost, values[k], problem.supply(k), k) for k, bar in enumerate(problem.bars))
    return fractional_cover(needed, by_rate(offers))


def by_rate(offers: Iterable[Offer]) -> list[Offer]:
    """Sort the offers by cost per value. Values are below 2^64, so the key keeps any two rates apart."""
    return sorted(offers, key=lambda offer: (offer.cost << 128) // offer.value)


def fractional_cover(needed: int, offers: Iterable[Offer], paid: int = 0) -> Cover | None:
    """Dantzig's bound on covering a value by offers that come `by_rate`. None where they are too few."""
    if needed <= 0:
        return Cover(Fraction(paid), None)
    for cost, value, supply, bin_type in offers:
        if supply * value >= needed:
            return Cover(Fraction(paid * value + needed * cost, value), bin_type)
        paid += supply * cost
        needed -= supply * value
    return None


def height_bounds(types: ItemTypes, columns: int) -> Iterator[tuple[int, Ints, int]]:
    """Yield rising bounds on a fabric's height.

    Each comes with its proof: duals for the types, and the most of them that a lower column can hold.
    """
    sizes, demands = types.sizes, types.demands
    low = -(-int(sizes @ demands) // columns)
    yield low, sizes, max(1, low - 1)

    height, duals, column_value = _pigeonhole_bound(types, columns)
    if height > low:
        low = height
        yield low, duals, column_value

    # Each height that is ruled out is a proof on its own, so halving is safe though the test isn't monotone.
    high = low + int(sizes[0])
    height = low
    while low < high:
        duals, column_value = best_dual_feasible(sizes, demands, height)
        if int(duals @ demands) > columns * column_value:
            low = height + 1
            yield low, duals, column_value
        else:
            high = height
        height = (low + high) // 2


def _pigeonhole_bound(types: ItemTypes, columns: int) -> tuple[int, Ints, int]:
    """Of the k * columns + 1 largest items, some column holds k + 1. This is that bound for the best k."""
    sizes, demands = types.sizes, types.demands
    counts = demands.cumsum()
    totals = (sizes * demands).cumsum()

    def size_of_largest(n: Ints) -> Ints:
        """The total size of the n largest items."""
        last_type = np.searchsorted(counts, n)
        total: Ints = totals[last_type] - (counts[last_type] - n) * sizes[last_type]
        return total

    largest_k = min((int(counts[-1]) - 1) // columns, _MOST_CROWDING)
    ks = np.arange(largest_k + 1)
    heights = size_of_largest(ks * columns + 1) - size_of_largest(ks * columns - ks)
    k = int(heights.argmax())

    # Those items have equal duals. Their smallest type may have further items, and shares its dual with them.
    smallest = int(counts.searchsorted(k * columns + 1))
    duals = np.where(sizes > sizes[smallest], demands[smallest], 0)
    larger_items = counts[smallest] - demands[smallest]
    duals[smallest] = k * columns + 1 - larger_items
    return int(heights[k]), duals, k * int(demands[smallest])


def best_dual_feasible(sizes: Ints, demands: Ints, capacity: int) -> tuple[Ints, int]:
    """The duals, of those tried, that need the most bins, and a value that no pattern exceeds.

    A *dual feasible function* maps sizes to duals so that items which fit one bin still fit it afterwards.
    Each family gives a table with a row of duals for each function, and the value of a bin for each row.
    """
    families = (_thresholds(sizes, capacity), _stairs(sizes, capacity), _ramps(sizes, demands, capacity))
    best = (sizes, capacity)
    most_bins = 0
    for duals, bin_values in families:
        bins = -(-(duals @ demands) // bin_values)
        row = bins.argmax()
        if bins[row] > most_bins:
            best = (duals[row], int(bin_values[row]))
            most_bins = bins[row]
    return best


def _thresholds(sizes: Ints, capacity: int) -> tuple[Ints, Ints]:
    """Items below a threshold count for nothing, and those that leave less than it count for a whole bin.

    The family is from Fekete and Schepers (2001). Its first row is the sizes themselves.
    """
    candidates = np.sort(np.minimum(sizes, capacity + 1 - sizes).clip(1, max(1, capacity // 2)))
    candidates = candidates[np.concatenate(([True], candidates[1:] > candidates[:-1]))]
    wanted = min(_MOST_THRESHOLDS, _MOST_TABLE_CELLS // len(sizes) + 1)
    stride = len(candidates) // wanted + 1
    thresholds = np.concatenate(([0], candidates[::stride]))[:, None]
    duals = np.where(sizes < thresholds, 0, sizes)
    duals = np.where(sizes > capacity - thresholds, capacity, duals)
    return duals, np.full(len(duals), capacity)


def _stairs(sizes: Ints, capacity: int) -> tuple[Ints, Ints]:
    """An item counts for 1/k of a bin for each 1/(k + 1) that it exceeds (Fekete and Schepers, 2001)."""
    k = np.arange(1, _MOST_STAIRS + 1)[:, None]
    stair, rest = np.divmod(sizes * (k + 1), capacity)
    duals = np.where(rest == 0, stair * k, stair * (k + 1))
    return duals, (k * (k + 1))[:, 0]


def _ramps(sizes: Ints, demands: Ints, capacity: int) -> tuple[Ints, Ints]:
    """A dual is a size less a *foot*, capped at 1/k of a bin's value. It suits bins of k or k + 1 items.

    Up to k items stay within the bin's value because of the cap. More do because each loses the foot.
    """
    order = sizes.argsort()
    rising = sizes[order]
    counts = np.concatenate(([0], demands[order].cumsum()))
    totals = np.concatenate(([0], (sizes * demands)[order].cumsum()))
    k = np.arange(1, _MOST_STAIRS + 1)[:, None]

    # The best foot is one at which some size meets the top or the bottom of the ramp.
    sample = rising[:: len(rising) // _MOST_THRESHOLDS + 1]
    at_top = capacity - k * sample
    at_bottom = np.broadcast_to(sample, at_top.shape)
    feet = np.hstack((at_top, at_bottom)).clip(0, (capacity - 1) // (k + 1))
    bin_values = capacity - (k + 1) * feet

    ramp_start = rising.searchsorted(feet)
    ramp_end = rising.searchsorted(feet + bin_values / k)
    on_ramp = totals[ramp_end] - totals[ramp_start] - feet * (counts[ramp_end] - counts[ramp_start])
    capped_items = counts[-1] - counts[ramp_end]
    bins_needed = on_ramp / bin_values + capped_items / k

    best = bins_needed.argmax(axis=1, keepdims=True)
    foot = feet[k - 1, best]
    bin_value = bin_values[k - 1, best]
    # Both are multiplied by k, to keep them whole.
    return (k * (sizes - foot)).clip(0, bin_value), (k * bin_value)[:, 0]


def next_cost(problem: Problem, least: int) -> int:
    """The least cost from `least` up that whole bars add up to, or `least` if that takes long to find."""
    supply_by_cost: dict[int, int] = {}
    for kind, bar in enumerate(problem.bars):
        if bar.cost:
            supply_by_cost[bar.cost] = supply_by_cost.get(bar.cost, 0) + problem.supply(kind)
    if len(supply_by_cost) < 2 or least <= 0:
        return least

    def bars_to_reach_least(totals: Ints, cost: int) -> Ints:
        return (-((totals - least) // cost)).clip(0)

    # List what the dearer bars can add up to. The cheapest bars then make up the rest.
    *dearer, cheapest = sorted(supply_by_cost, reverse=True)
    totals = np.zeros(1, dtype=np.int64)
    for cost in dearer:
        most = min(supply_by_cost[cost], -(-least // cost))
        if len(totals) * most > _MOST_TOTALS_FORMED:
            return least
        choices = np.minimum(bars_to_reach_least(totals, cost), most) + 1
        extended, counts = spread(np.zeros_like(totals), choices)
        totals = np.sort(totals[extended] + counts * cost)
        totals = totals[np.diff(totals, prepend=-1) > 0]
        if len(totals) > _MOST_TOTALS_KEPT:
            return least
    counts = bars_to_reach_least(totals, cheapest)
    costs = (totals + counts * cheapest)[counts <= supply_by_cost[cheapest]]
    return int(costs.min()) if len(costs) else least
