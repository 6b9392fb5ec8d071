"""For a packing with almost no slack: list the full patterns of two or three items, and seek an exact cover.

Belief propagation estimates how likely each pattern is to be in a cover, and decimation fixes the likeliest
and goes on (Mézard and Montanari, 2009). An item may stay out at a price, since some bins hold more items.
This suits orders that have many covers, where `leaf_removal` suits those that have few.
"""

from random import Random
from typing import NamedTuple

import numpy as np

from cutstock.problem.item_types import spread
from cutstock.problem.layout import Layout, Row
from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.colgen.pricing import Floats
from cutstock.solvers.exact.subproblem import Subproblem
from cutstock.solvers.jit.kernels import kernel

_NONE = -1
# Past these limits, listing the patterns or passing their messages would take too long.
_MOST_ITEMS = 1200
_MOST_PATTERNS_PER_ITEM = 20
_MOST_ITEMS_PER_BIN = 3.5
# So many rounds of messages pass before the first patterns are fixed, and before each later step.
_FIRST_ROUNDS = 80
_ROUNDS = 15
_STEP_SHARE = 40  # One step fixes about one in this many of the patterns that are still needed.
# Each try draws the noise of the patterns' odds, and the logarithm of an item's odds of staying out.
_NOISE_RANGE = (0.05, 0.5)
_STAYING_OUT_RANGE = (-5, -3)
_SLICE = 3_000


class FullPatterns(NamedTuple):
    """`types` has the type of each single item, largest first. A pattern has three, or two and none."""

    types: Ints
    members: Ints

    @classmethod
    def of(cls, sub: Subproblem) -> "FullPatterns | None":
        """Return None unless most bins hold three items or fewer, and the list is short."""
        items = sub.items
        count = int(items.demands.sum())
        if len(sub.highs) > 1 or sub.slack < 0 or sub.limits_cardinality:
            return None
        if count > min(_MOST_ITEMS, _MOST_ITEMS_PER_BIN * sum(sub.highs)):
            return None
        types = np.arange(len(items.sizes)).repeat(items.demands)
        sizes = np.append(items.sizes[types], 0)  # The last stands for having no third item.

        # The second item takes from half to all of the room that the first leaves.
        rooms = sub.capacities[0] - sizes[:count]
        seconds_begin = np.maximum(np.arange(count) + 1, np.searchsorted(-sizes, -rooms))
        seconds_end = np.searchsorted(-2 * sizes[:count], -rooms, "right")
        first, second = spread(seconds_begin, np.maximum(0, seconds_end - seconds_begin))

        rooms = rooms[first] - sizes[second]
        thirds_begin = np.maximum(second + 1, np.searchsorted(-sizes, -rooms))
        third_counts = np.maximum(0, np.searchsorted(-sizes, -rooms, "right") - thirds_begin)
        if not 0 < third_counts.sum() <= _MOST_PATTERNS_PER_ITEM * count:
            return None
        pair, third = spread(thirds_begin, third_counts)
        return cls(
            types, np.stack((first[pair], second[pair], np.where(third < count, third, _NONE)), axis=1)
        )

    def rows(self, members: Ints) -> list[Row]:
        return list(self._layout(members).rows())

    def columns(self) -> Layout:
        """Return the distinct patterns, which are most of what an LP will need."""
        return self._layout(self.members).distinct()

    def _layout(self, members: Ints) -> Layout:
        is_item = members != _NONE
        held = members[is_item]
        counts = np.ones(len(members), dtype=np.int64)
        starts = np.append(0, is_item.sum(axis=1).cumsum())
        return Layout(counts, np.zeros_like(counts), starts, held, np.ones_like(held)).renamed(self.types)


def decimate(patterns: FullPatterns, random: Random) -> Task[list[Row]]:
    """Return disjoint patterns that cover most of the items, the surest first."""
    members = patterns.members
    item_count = len(patterns.types)
    draw = np.random.default_rng(random.getrandbits(64))
    priors = np.exp(draw.normal(0, random.uniform(*_NOISE_RANGE), len(members)))
    staying_out = 10 ** random.uniform(*_STAYING_OUT_RANGE)
    messages = np.ones(members.shape)
    chosen: list[list[int]] = []
    work = 0
    while len(members):
        odds = np.empty(len(members))
        rounds = _ROUNDS if chosen else _FIRST_ROUNDS
        _propagate(members, priors, messages, np.empty(item_count), odds, staying_out, rounds)
        work += 80 + rounds * len(members) // 50

        step_size = 1 + max(0, item_count // 3 - len(chosen)) // _STEP_SHARE
        is_taken = np.zeros(item_count + 1, dtype=bool)  # The last place, for no item, stays false.
        for pattern in members[np.argsort(-odds, kind="stable")[:step_size]].tolist():
            if not is_taken[pattern].any():
                is_taken[[item for item in pattern if item != _NONE]] = True
                chosen.append(pattern)
        is_left = ~is_taken[members].any(axis=1)
        members = members[is_left]
        priors = priors[is_left]
        messages = messages[is_left]
        if work > _SLICE or not len(members):
            yield WorkSlice(work, Did.DECIMATION, (len(chosen),))
            work = 0
    return patterns.rows(np.array(chosen))


@kernel
def _propagate(
    members: Ints,
    priors: Floats,
    messages: Floats,
    totals: Floats,
    odds: Floats,
    staying_out: float,
    rounds: int,
) -> None:
    """A pattern tells each item its odds without that item. The item answers by the other patterns'."""
    for _ in range(rounds):
        for item in range(len(totals)):
            totals[item] = 0.0
        for pattern in range(len(members)):
            for place in range(2 if members[pattern, 2] == _NONE else 3):
                totals[members[pattern, place]] += messages[pattern, place]
        for pattern in range(len(members)):
            width = 2 if members[pattern, 2] == _NONE else 3
            own = messages[pattern]
            against = 1.0
            for place in range(width):
                against *= staying_out + max(0.0, totals[members[pattern, place]] - own[place])
            chance = priors[pattern] / against
            odds[pattern] = chance
            for place in range(width):
                others = max(0.0, totals[members[pattern, place]] - own[place])
                # The geometric mean with the last message damps the swings.
                own[place] = np.sqrt(own[place] * chance * (staying_out + others))
                totals[members[pattern, place]] = others + own[place]
