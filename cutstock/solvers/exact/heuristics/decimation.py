"""For a packing with almost no slack: list the full patterns of two or three items, and seek an exact cover.

Belief propagation estimates how likely each pattern is to be in a cover, and decimation fixes the likeliest
and goes on (Mézard and Montanari, 2009). An item may stay out at a price, since some bins hold more items.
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

# What is listed at most: reach against the time to list the pairs, and to pass each round of messages.
_MOST_ITEMS, _PATTERNS_PER_ITEM = 1200, 20
# Rounds of messages before the first pattern is fixed, and between two: sure steps against many tries.
_FIRST_ROUNDS, _ROUNDS = 80, 15


class FullPatterns(NamedTuple):
    """Single items by their type, largest first, and patterns of three of them. Item -1 stands for none."""

    types: Ints
    members: Ints

    @classmethod
    def of(cls, sub: Subproblem) -> "FullPatterns | None":
        """None unless most bins hold three items or fewer, and the list is short."""
        items, count, bins = sub.items, int(sub.items.demands.sum()), sum(sub.highs)
        plain = len(sub.highs) == 1 and sub.slack >= 0 and not sub.limits_cardinality
        if not plain or count > min(_MOST_ITEMS, 3.5 * bins):
            return None
        types, capacity = np.arange(len(items.sizes)).repeat(items.demands), sub.capacities[0]
        sizes = np.append(items.sizes[types], 0)
        # The second item takes from half to all of the room that the first leaves.
        rooms = capacity - sizes[:count]
        least = np.maximum(np.arange(count) + 1, np.searchsorted(-sizes, -rooms))
        first, second = spread(
            least, np.maximum(0, np.searchsorted(-2 * sizes[:count], -rooms, "right") - least)
        )
        missing = sizes[first] + sizes[second] - capacity
        low = np.maximum(second + 1, np.searchsorted(-sizes, missing))
        thirds = np.maximum(0, np.searchsorted(-sizes, missing, "right") - low)
        if not 0 < thirds.sum() <= _PATTERNS_PER_ITEM * count:
            return None
        pair, third = spread(low, thirds)
        return cls(types, np.stack((first[pair], second[pair], np.where(third < count, third, -1)), 1))

    def rows(self, members: Ints) -> list[Row]:
        return list(self._layout(members).rows())

    def columns(self) -> list[Row]:
        """The distinct patterns: most of what an LP will need."""
        return list(self._layout(self.members).distinct().rows())

    def _layout(self, members: Ints) -> Layout:
        held, ones = members[members >= 0], np.ones(len(members), dtype=np.int64)
        starts = np.append(0, (members >= 0).sum(axis=1).cumsum())
        return Layout(ones, 0 * ones, starts, held, np.ones_like(held)).renamed(self.types)


def decimate(patterns: FullPatterns, random: Random) -> Task[list[Row]]:
    """Disjoint patterns that cover most of the items, the surest first."""
    members, count, chosen = patterns.members, len(patterns.types), list[list[int]]()
    draw = np.random.default_rng(random.getrandbits(64))
    priors, messages = np.exp(draw.normal(0, random.uniform(0.05, 0.5), len(members))), np.ones(members.shape)
    work, staying_out = 0, 10 ** random.uniform(-5, -3)
    while len(members):
        odds, rounds = np.empty(len(members)), _ROUNDS if chosen else _FIRST_ROUNDS
        _propagate(members, priors, messages, np.empty(count), odds, staying_out, rounds)
        taken = np.zeros(count + 1, dtype=bool)
        at_once = 1 + max(0, count // 3 - len(chosen)) // 40
        for pattern in members[np.argsort(-odds, kind="stable")[:at_once]].tolist():
            if not any(taken[item] for item in pattern if item >= 0):
                taken[pattern], taken[-1] = True, False
                chosen.append(pattern)
        left = ~taken[members].any(axis=1)
        members, priors, messages = members[left], priors[left], messages[left]
        if (work := work + 80 + rounds * len(odds) // 50) > 3000 or not len(members):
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
            for place in range(3 if members[pattern, 2] >= 0 else 2):
                totals[members[pattern, place]] += messages[pattern, place]
        for pattern in range(len(members)):
            width, own = 3 if members[pattern, 2] >= 0 else 2, messages[pattern]
            against = 1.0
            for place in range(width):
                against *= staying_out + max(0.0, totals[members[pattern, place]] - own[place])
            odds[pattern] = chance = priors[pattern] / against
            for place in range(width):
                others = max(0.0, totals[members[pattern, place]] - own[place])
                # The geometric mean with the last message damps the swings.
                own[place] = np.sqrt(own[place] * chance * (staying_out + others))
                totals[members[pattern, place]] = others + own[place]
