"""The pool search packs by an ejection chain. It places items one by one, so it gets only small orders."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from cutstock.problem.item_types import spread
from cutstock.problem.layout import Layout, Row
from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.ejection.chain import HELD_BACK, Chain, follow_chain, new_chain
from cutstock.solvers.ejection.start import Filling, fill_bins
from cutstock.solvers.exact.colgen.pricing import Floats
from cutstock.solvers.exact.subproblem import Subproblem
from cutstock.solvers.jit.random import Rng

_ITEMS_PER_TYPE = 60  # With higher demands, the LP does better.
_MOST_ITEMS = 200_000
_MOST_SLOTS = 8_000_000
_SLICE = 3_000
_TRADES_PER_WORK = 100
_FILLING_STEPS_PER_WORK = 200
_LEAST_GROWTH = 2e-4
_GROWTH_SPREAD = 3  # Each search multiplies or divides the growth of its weights by up to this.
# With an LP's hint, an item's weight is mostly its dual. Its size breaks ties, a little more than linearly.
_SHARE_OF_DUALS = 0.95
_SIZE_EXPONENT = 1.02


def is_small(sub: Subproblem) -> bool:
    demands = sub.items.demands
    return int(demands.sum()) <= min(_MOST_ITEMS, _ITEMS_PER_TYPE * int(np.count_nonzero(demands)))


class LpHint(NamedTuple):
    """An LP knows single bins to begin with, the items' duals, and the share of the cost that is to spare."""

    rows: Sequence[Row]
    duals: Floats
    spare: float


def pool_search(
    sub: Subproblem,
    random: Random,
    budget: int,
    hint: LpHint | None = None,
    tried: list[Layout] | None = None,
) -> Task[list[Row] | None]:
    """Return a packing, or None once the budget is spent. The bins of a failure are added to `tried`."""
    if sub.solved:
        return []
    # The chain counts a merged item as one item.
    miscounts = sub.items.cardinalities.max() > 1 and sub.limits_cardinality
    if miscounts or sub.simple_refutation() or not max(sub.highs):
        return None
    search = _PoolSearch(sub, random, hint)
    yield from search.fill_bins()
    state = search.chain.state
    while budget > 0:
        work = min(budget, _SLICE)
        state.work_left = work * _TRADES_PER_WORK
        if follow_chain(search.chain):
            return list(search.patterns().rows())
        budget -= work
        yield WorkSlice(300 + work, Did.POOL_SEARCH, (int(state.bins), int(state.pooled)))
    if tried is not None:
        tried.append(search.patterns())
    return None


class _PoolSearch:
    """This translates between a subproblem and a chain, whose items are in falling order of size."""

    def __init__(self, sub: Subproblem, random: Random, hint: LpHint | None) -> None:
        self._sub = sub
        self._order = np.argsort(-sub.items.sizes, kind="stable")
        self._sizes = sub.items.sizes[self._order]
        self._demands = sub.items.demands[self._order]
        self._item_count = int(self._demands.sum())
        self._longest = max(sub.capacities)
        # Entry k is the total size of the k + 1 smallest items.
        self._sizes_of_smallest = self._sizes[::-1].repeat(self._demands[::-1]).cumsum()

        supplies = [min(high, self._item_count) for high in sub.highs]
        open_bins = sum(supplies) - min(HELD_BACK, sum(supplies) - 1)
        hinted_rows = hint.rows[:open_bins] if hint else []
        self._bin_types = self._list_bins(supplies, hinted_rows)
        self.chain = self._new_chain(hint, random)
        self.chain.state.open_bins = open_bins
        self._filling = self._new_filling(hint, random)
        if hinted_rows:
            self._lay(hinted_rows)

    def fill_bins(self) -> Task[None]:
        while True:
            self._filling.steps_left = _SLICE * _FILLING_STEPS_PER_WORK
            if fill_bins(self.chain, self._filling, self._demands):
                return
            yield WorkSlice(_SLICE, Did.POOL_SEARCH, (len(self._bin_types), int(self._demands.sum())))

    def patterns(self) -> Layout:
        counts = self.chain.counts
        _, slots = spread(self.chain.starts[:-1], counts)
        starts = np.append(0, counts.cumsum())
        bins = Layout(
            np.ones_like(counts), self._bin_types, starts, self.chain.slots[slots], np.ones_like(slots)
        )
        return bins.renamed(self._order).distinct()

    def _list_bins(self, supplies: list[int], hinted_rows: Sequence[Row]) -> Ints:
        """Return the type of each bin. After the hint's, short ones come first, and the longest is last."""
        hinted = np.array([row.bar for row in hinted_rows], np.int64)
        unused = (supplies - np.bincount(hinted, minlength=len(supplies))).clip(0)
        rising = np.argsort(self._sub.capacities, kind="stable")
        return np.concatenate((hinted, rising.repeat(unused[rising])))

    def _new_chain(self, hint: LpHint | None, random: Random) -> Chain:
        sub = self._sub
        bins = len(self._bin_types)
        most_that_fit = int(np.searchsorted(self._sizes_of_smallest, self._longest, "right"))
        slots_per_bin = min(sub.cardinality, most_that_fit, _MOST_SLOTS // bins)
        weights = self._sizes / self._longest
        spare = sub.slack / bins / self._longest
        if hint:
            weights **= _SIZE_EXPONENT
            duals = hint.duals[self._order]
            if (total_dual := float(duals @ self._demands)) > 0:
                scaled_duals = duals * float(weights @ self._demands) / total_dual
                weights = _SHARE_OF_DUALS * scaled_duals + (1 - _SHARE_OF_DUALS) * weights
                spare = min(spare, hint.spare)

        lengths = sub.items.lengths[self._order]
        rng = Rng.new(state=random.getrandbits(64))
        chain = new_chain(
            self._sizes, lengths, weights, rng, items=self._item_count, bins=bins, slots=bins * slots_per_bin
        )
        chain.rooms[:] = np.array(sub.capacities)[self._bin_types]
        chain.starts[:] = np.arange(bins + 1) * slots_per_bin
        chain.state.allowance = sub.allowance
        # The tighter the fit, the less an item's weight may stray from its size.
        chain.state.growth = max(_LEAST_GROWTH, spare) * _GROWTH_SPREAD ** random.uniform(-1, 1)
        return chain

    def _new_filling(self, hint: LpHint | None, random: Random) -> Filling:
        bins = len(self._bin_types)
        filling = Filling.new(tolerated_waste=min(self._longest, max(0, self._sub.slack) // bins))
        # Where no two items can take the place of one, no trade changes how many a bin holds.
        sizes = self._sizes[self._demands > 0]
        if not hint and len(self._sub.capacities) == 1 and 2 * sizes[-1] > sizes[0]:
            share, crowded_bins = divmod(self._item_count, bins)
            smallest = self._sizes_of_smallest
            size_for_other_bins = smallest[-1] - smallest[: crowded_bins * (share + 1)].max(initial=0)
            room_in_other_bins = (bins - crowded_bins) * self._longest * random.uniform(0.98, 1)
            filling.to_share = self._item_count
            filling.crowded_first = size_for_other_bins > room_in_other_bins
        return filling

    def _lay(self, rows: Sequence[Row]) -> None:
        """Put the items of these rows on the first bins, as far as the demands and the slots allow."""
        chain = self.chain
        place_in_order = np.argsort(self._order).tolist()
        slots_per_bin = int(chain.starts[1])
        # Single elements are far quicker to reach in a list than in an array.
        sizes = self._sizes.tolist()
        demands = self._demands.tolist()
        for number, row in enumerate(rows):
            items = [place_in_order[item] for item, quantity in row.entries for _ in range(quantity)]
            count = load = 0
            for item in items[:slots_per_bin]:
                if demands[item]:
                    chain.slots[number * slots_per_bin + count] = item
                    count += 1
                    load += sizes[item]
                    demands[item] -= 1
            chain.counts[number] = count
            chain.rooms[number] -= load
        self._demands[:] = demands
