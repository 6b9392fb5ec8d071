"""For bins that hold very many items: give each its share of every size, and top it up by subset sum."""

from collections import Counter
from random import Random

import numpy as np

from cutstock.problem.layout import Row
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.colgen.pricing import Pricer
from cutstock.solvers.exact.subproblem import Subproblem

_LONG_PATTERN = 20  # items: from here on, a subset sum nearly always fills a bin
_CELLS = 1 << 17  # of its table: a fuller bin against time


def has_long_patterns(sub: Subproblem) -> bool:
    return int(sub.items.demands.sum()) > _LONG_PATTERN * sum(sub.highs)


def fill_in_turn(sub: Subproblem, random: Random) -> Task[list[Row] | None]:
    """A way to fit the items, or None."""
    rows: list[Row] = []
    loose = random.choice((1, 2, 2, 3))  # of each size, so many are left to the subset sum
    while not sub.solved:
        if sub.simple_refutation() or not max(sub.highs):
            return None
        items = sub.items
        capacity, bin_type = min((c, k) for k, c in enumerate(sub.capacities) if sub.highs[k])
        share = capacity / max(capacity, sub.slack + items.total_size)
        held = np.maximum(0, (items.demands * share).astype(np.int64) - loose * (share < 1))
        room, places = capacity - int(held @ items.sizes), sub.cardinality - int(held @ items.cardinalities)
        if room < 0 or places < 0:
            return None
        entries = Counter(dict(enumerate(held.tolist())))
        rest = items._replace(demands=items.demands - held)
        pricer = Pricer(Subproblem(rest, (room,), (1,), (0,), (1,), places), _CELLS)
        pricer.tabulate(items.sizes)
        if found := pricer.columns(items.sizes.astype(float), np.zeros(1)):
            fullest = max(found.rows(), key=lambda row: sum(items.sizes[p] * n for p, n in row.entries))
            entries.update(dict(fullest.entries))
        pricer.release()
        if not (entries := +entries):
            return None
        # Cutting it as often as possible would use some size up, and leave the last bins no choice.
        most = min(sub.highs[bin_type], *(int(items.demands[p]) // n for p, n in entries.items()))
        rows.append(Row(max(1, most // 2), bin_type, list(entries.items())))
        sub = sub.residual(rows[-1:])
        yield WorkSlice(pricer.work + 300, Did.SUBSET_SUM)
    return rows
