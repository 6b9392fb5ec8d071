"""The patterns of two or three items that fill a bin exactly. They give the first LP a head start."""

import numpy as np

from cutstock.problem.item_types import spread
from cutstock.problem.layout import Layout, Row
from cutstock.solvers.exact.subproblem import Subproblem

_MOST_ITEMS = 1200
_MOST_ITEMS_PER_BIN = 3.5
_MOST_PATTERNS_PER_ITEM = 20


def full_patterns(sub: Subproblem) -> list[Row]:
    """Return none unless most bins hold three items or fewer, and the list is short."""
    items = sub.items
    count = int(items.demands.sum())
    if len(sub.highs) > 1 or sub.slack < 0 or sub.limits_cardinality:
        return []
    if count > min(_MOST_ITEMS, _MOST_ITEMS_PER_BIN * sum(sub.highs)):
        return []
    # List the single items, largest first. One more, of size 0, stands for having no third item.
    types = np.arange(len(items.sizes)).repeat(items.demands)
    sizes = np.append(items.sizes[types], 0)

    # The second item takes from half to all of the room that the first leaves.
    rooms = sub.capacities[0] - sizes[:count]
    seconds_begin = np.maximum(np.arange(count) + 1, np.searchsorted(-sizes, -rooms))
    seconds_end = np.searchsorted(-2 * sizes[:count], -rooms, "right")
    first, second = spread(seconds_begin, np.maximum(0, seconds_end - seconds_begin))

    rooms = rooms[first] - sizes[second]
    thirds_begin = np.maximum(second + 1, np.searchsorted(-sizes, -rooms))
    third_counts = np.maximum(0, np.searchsorted(-sizes, -rooms, "right") - thirds_begin)
    if not 0 < third_counts.sum() <= _MOST_PATTERNS_PER_ITEM * count:
        return []
    pair, third = spread(thirds_begin, third_counts)

    members = np.stack((first[pair], second[pair], third), axis=1)
    is_item = members < count
    starts = np.append(0, is_item.sum(axis=1).cumsum())
    held = members[is_item]
    patterns = Layout(np.ones_like(third), np.zeros_like(third), starts, held, np.ones_like(held))
    return list(patterns.renamed(types).distinct().rows())
