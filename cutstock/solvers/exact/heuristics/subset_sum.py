"""For bins that hold very many items: give each its share of every size, and top it up by subset sum."""

from collections import Counter
from random import Random

import numpy as np

from cutstock.problem.layout import Row
from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.colgen.pricing import Pricer
from cutstock.solvers.exact.subproblem import Items, Subproblem

_LONG_PATTERN = 20  # With so many items, a subset sum nearly always fills a bin.
_CELLS = 1 << 17  # of its table
_LOOSE_ITEMS = (1, 2, 2, 3)  # So many of each size, drawn from these, are left to the subset sum.


def has_long_patterns(sub: Subproblem) -> bool:
    return int(sub.items.demands.sum()) > _LONG_PATTERN * sum(sub.highs)


def fill_in_turn(sub: Subproblem, random: Random) -> Task[list[Row] | None]:
    """Return a way to fit the items, or None. The shortest bins are filled first."""
    rows: list[Row] = []
    loose = random.choice(_LOOSE_ITEMS)
    while not sub.solved:
        if sub.simple_refutation() or not max(sub.highs):
            return None
        items = sub.items
        in_stock = [bin_type for bin_type, high in enumerate(sub.highs) if high]
        bin_type = min(in_stock, key=sub.capacities.__getitem__)
        capacity = sub.capacities[bin_type]
        held = _share_of_bin(sub, capacity, loose)
        room = capacity - int(held @ items.sizes)
        places = sub.cardinality - int(held @ items.cardinalities)
        if room < 0 or places < 0:
            return None
        topping, work = _fullest_pattern(items._replace(demands=items.demands - held), room, places)
        entries = Counter(dict(enumerate(held.tolist()))) + topping
        if not entries:
            return None
        # Cutting it as often as possible would use some size up, and leave the last bins no choice.
        copies = [int(items.demands[item]) // quantity for item, quantity in entries.items()]
        count = max(1, min(sub.highs[bin_type], *copies) // 2)
        rows.append(Row(count, bin_type, list(entries.items())))
        sub = sub.residual(rows[-1:])
        yield WorkSlice(work + 300, Did.SUBSET_SUM)
    return rows


def _share_of_bin(sub: Subproblem, capacity: int, loose: int) -> Ints:
    """Return a bin's share of each item, less the loose ones. The last bin takes all that is left."""
    all_capacity = sub.slack + sub.items.total_size
    if capacity >= all_capacity:
        return sub.items.demands
    shares: Ints = (sub.items.demands * (capacity / all_capacity)).astype(np.int64)
    return (shares - loose).clip(0)


def _fullest_pattern(items: Items, room: int, places: int) -> tuple[Counter[int], int]:
    """Return the items that fill the room best, as far as pricing can tell, and the work that it took."""
    one_bin = Subproblem(items, capacities=(room,), costs=(1,), lows=(0,), highs=(1,), cardinality=places)
    pricer = Pricer(one_bin, _CELLS)
    pricer.tabulate(items.sizes)
    found = pricer.columns(items.sizes.astype(float), bin_duals=np.zeros(1))
    pricer.release()
    if not found:
        return Counter(), pricer.work
    fullest = max(found.rows(), key=lambda row: sum(items.sizes[item] * count for item, count in row.entries))
    return Counter(dict(fullest.entries)), pricer.work
