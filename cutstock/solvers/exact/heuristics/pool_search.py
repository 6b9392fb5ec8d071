"""The pool search, a local search for a packing. It places items one by one, so it gets only small orders."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from cutstock.problem.layout import Layout, Row
from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.colgen.pricing import Floats
from cutstock.solvers.exact.heuristics.pool_moves import (
    CANDIDATES,
    PoolArrays,
    PoolCandidate,
    PoolState,
    search,
)
from cutstock.solvers.exact.subproblem import Subproblem
from cutstock.solvers.jit.random import Rng

# What it takes on: reach against memory, and against the LP, which does better on high demands.
_ITEMS_PER_TYPE, _MOST_ITEMS, _MOST_SLOTS = 60, 200_000, 8_000_000
_STEPS_PER_WORK, _SLICE = 200, 600_000  # the kernel's steps in a unit of work, and in a call
_HELD_BACK = 2  # bins: a likelier finish against the time of each try


def is_small(sub: Subproblem) -> bool:
    demands = sub.items.demands
    return int(demands.sum()) <= min(_MOST_ITEMS, _ITEMS_PER_TYPE * int(np.count_nonzero(demands)))


class LpHint(NamedTuple):
    """What an LP knows: single bins to begin with, the items' duals, and the share of the cost to spare."""

    rows: Sequence[Row]
    duals: Floats
    spare: float


def pool_search(
    sub: Subproblem, random: Random, budget: float, hint: LpHint | None = None, tried: list[Row] | None = None
) -> Task[list[Row] | None]:
    """A way to fit the items, or None once the budget is spent. The bins of a failure go to `tried`."""
    if sub.solved:
        return []
    # The search counts a merged item as one item.
    miscounts = sub.items.cardinalities.max() > 1 and sub.limits_cardinality
    if miscounts or sub.simple_refutation() or not max(sub.highs):
        return None
    order = np.argsort(-sub.items.sizes, kind="stable")
    arrays, bin_types = _arrays(sub, order, random, hint)
    while not search(arrays, steps := int(min(budget * _STEPS_PER_WORK + 1, _SLICE))):
        waiting = int(arrays.state.pooled)
        yield WorkSlice(300 + steps // _STEPS_PER_WORK, Did.POOL_SEARCH, (len(bin_types), waiting))
        # The budget is for exchanges: filling the bins at the start takes what it takes.
        budget -= 1 + steps // _STEPS_PER_WORK if waiting else 0
        if budget <= 0:
            if tried is not None:
                tried += _rows(arrays, order, bin_types)
            return None
    return _rows(arrays, order, bin_types)


def _rows(arrays: PoolArrays, order: Ints, bin_types: list[int]) -> list[Row]:
    filled = np.arange(arrays.slots.shape[1]) < arrays.held[:, None]
    placed, starts = arrays.slots[filled], np.append(0, arrays.held.cumsum())
    bins = Layout(np.ones_like(arrays.held), np.array(bin_types), starts, placed, np.ones_like(placed))
    return list(bins.renamed(order).distinct().rows())


def _arrays(
    sub: Subproblem, order: Ints, random: Random, hint: LpHint | None
) -> tuple[PoolArrays, list[int]]:
    """The search's arrays, and the type of each bin."""
    sizes, demands = sub.items.sizes[order], sub.items.demands[order]
    count, longest = int(demands.sum()), max(sub.capacities)
    left = [min(high, count) for high in sub.highs]
    held_back = min(_HELD_BACK, sum(left) - 1)
    start = (hint.rows if hint else [])[: sum(left) - held_back]
    for row in start:
        left[row.bar] -= 1
    # The short bins choose first, and the longest are held back.
    rising = sorted(range(len(left)), key=sub.capacities.__getitem__)
    bin_types = [row.bar for row in start] + np.repeat(rising, [max(0, left[k]) for k in rising]).tolist()
    shortest_first = sizes[::-1].repeat(demands[::-1]).cumsum()
    most = min(
        sub.cardinality, int(np.searchsorted(shortest_first, longest, "right")), _MOST_SLOTS // len(bin_types)
    )
    base, spare = (sizes / longest) ** (1.02 if hint else 1), sub.slack / len(bin_types) / longest
    if hint and (total := float(hint.duals[order] @ demands)) > 0:
        base = 0.95 * hint.duals[order] * float(base @ demands) / total + 0.05 * base
        spare = min(spare, hint.spare)
    state = PoolState.new(open=len(bin_types) - held_back, cardinality=most, allowance=sub.allowance)
    state.ease = min(longest, max(0, sub.slack) // len(bin_types))
    # Where no two items can take the place of one, no move changes how many a bin holds.
    left_over = sizes[demands > 0]
    if not hint and len(sub.capacities) == 1 and 2 * left_over[-1] > left_over[0]:
        share, crowded = divmod(count, len(bin_types))
        largest = shortest_first[-1] - shortest_first[: crowded * (share + 1)].max(initial=0)
        roomy = (len(bin_types) - crowded) * longest * random.uniform(0.98, 1)
        state.to_share, state.crowded_first = count, largest > roomy
    # The tighter the fit, the less an item's weight may stray from its size.
    state.growth = max(2e-4, spare) * 3 ** random.uniform(-1, 1)
    items, free = (
        (sizes, sub.items.lengths[order], demands, base, base.copy()),
        np.array(sub.capacities)[bin_types],
    )
    bins = free, np.zeros_like(free), np.empty((len(free), most), dtype=np.int64)
    pool = np.empty(count, dtype=np.int64), np.empty(count, dtype=np.int64), PoolCandidate.array(CANDIDATES)
    arrays = PoolArrays(*items, *bins, *pool, state, Rng.new(state=random.getrandbits(64)))
    position = np.argsort(order).tolist()
    for bin_, row in enumerate(start):
        for item in [position[item] for item, quantity in row.entries for _ in range(quantity)][:most]:
            if demands[item]:
                arrays.slots[bin_, arrays.held[bin_]] = item
                arrays.held[bin_] += 1
                arrays.free[bin_] -= sizes[item]
                demands[item] -= 1
    return arrays, bin_types
