"""The least stock opened and the longest remnant, settled by an exact solver where the item types are few.

Both are questions of cost. A bin is charged for its length as well, in digits below those of its cost. A
remnant is asked for by cutting it off one bin, the keeper, and giving the rest of that bin away.
"""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from itertools import islice
from math import gcd
from operator import mul

import numpy as np

from cutstock.model import limits
from cutstock.problem.item_types import ItemTypes
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Bar, Item, Problem
from cutstock.solvers.steps import LazyLayout, Steps

Prover = Callable[[Problem], Steps]

# The prover's steps for an objective, a question and a guess: a sure answer against the time of a hard order.
_MOST_STEPS, _SURE, _GUESS = 2_000, 600, 60


class ExactTieBreak:
    """It improves a cheapest plan, given as patterns. It yields each better one, and None between them."""

    def __init__(self, problem: Problem, types: ItemTypes, patterns: Layout, prover: Prover) -> None:
        self._patterns, self._prover = patterns, prover
        packed = patterns.totals(len(types.sizes))
        self._types, self._sizes = np.flatnonzero(packed), types.sizes
        items = (Item(int(types.sizes[t]), int(packed[t]), 0, int(types.weights[t])) for t in self._types)
        self._problem = replace(problem, items=tuple(items), bars=_charged_for_length(problem.bars, patterns))
        self._steps_left = _MOST_STEPS * all(bar.cost <= limits.COST_STEPS for bar in self._problem.bars)

    def least_opened(self) -> Iterator[Layout | None]:
        return self._plans(self._problem.bars, self._charge() - 1, _SURE)

    def longest_remnant(self) -> Iterator[Layout | None]:
        """One step more is nearly always too much. Each time that it isn't, a quick guess follows.

        The first guess is all the plan's spare length, and the later ones bisect.
        """
        problem, step = self._problem, self._problem.origin.size_step
        spare = sum(map(mul, self._patterns.drawn(len(problem.bars)), problem.rule.capacities))
        spare -= problem.total_size
        for bin_type, bar in sorted(enumerate(problem.bars), key=lambda pair: -pair[1].room):
            most = bar.room - int(problem.sizes.min()) * step
            high, share = min(most, bar.room - (bar.capacity - spare) * step), 1
            while self._remnant() < most and (yield from self._leave(self._remnant() + 1, bin_type, _SURE)):
                low = self._remnant()
                high = most if high < low else high  # a guess may have failed for want of steps
                guess, share = low + (high - low) // share, 2
                if guess > low + 1 and not (yield from self._leave(guess, bin_type, _GUESS)):
                    high = guess - 1

    def _charge(self) -> int:
        bars = self._problem.bars
        return sum(map(mul, self._patterns.drawn(len(bars)), (bar.cost for bar in bars)))

    def _remnant(self) -> int:
        patterns, rooms = self._patterns, np.array([bar.room for bar in self._problem.bars])
        loads = patterns.row_sums(self._sizes[patterns.items] * patterns.quantities)
        return max(0, int((rooms[patterns.bars] - loads * self._problem.origin.size_step).max()))

    def _leave(self, remnant: int, bin_type: int, steps: int) -> Generator[Layout | None, None, bool]:
        """Find a plan that is charged no more, in which a bin of this type leaves the remnant."""
        bars, bar = list(self._problem.bars), self._problem.bars[bin_type]
        bars[bin_type] = bar._replace(quantity=bar.quantity and bar.quantity - 1)
        capacity = (bar.room - remnant) // self._problem.origin.size_step
        keeper = bar._replace(capacity=min(capacity, bar.capacity), cost=0, quantity=1)
        for found in self._plans((*bars, keeper), self._charge() - bar.cost, steps, bin_type):
            yield found
            if found is not None:
                return True
        return False

    def _plans(
        self, bars: tuple[Bar, ...], most: int, steps: int, keeper_type: int = 0
    ) -> Iterator[Layout | None]:
        """Ever cheaper plans on these bins that are charged so much at most, while the steps last."""
        sizes = self._problem.sizes
        usable = np.flatnonzero([bar.quantity != 0 and bar.capacity >= sizes.min() for bar in bars])
        problem = replace(self._problem, bars=tuple(bars[n] for n in usable))
        if self._steps_left <= 0 or max(problem.rule.capacities, default=0) < sizes.max():
            return
        bin_types = np.where(usable < len(self._problem.bars), usable, keeper_type)
        for step in islice(self._prover(problem), min(steps, self._steps_left)):
            self._steps_left -= 1
            if isinstance(best := step.best, LazyLayout) and best.rank <= (0, most):
                found, most = best.build(), best.rank.value - 1
                found = replace(found, bars=bin_types[found.bars], items=self._types[found.items])
                self._patterns = found.renamed(np.arange(len(self._sizes))).distinct()
                yield self._patterns
            yield None
            bound = step.claim.bound if step.claim else 0
            if bound is None or bound > most:
                return


def _charged_for_length(bars: tuple[Bar, ...], patterns: Layout) -> tuple[Bar, ...]:
    """Bins whose costs rank plans by cost, and then by the length that they open."""
    cost_step, length_step = gcd(*(bar.cost for bar in bars)) or 1, gcd(*(bar.length for bar in bars))
    lengths = [bar.length // length_step for bar in bars]
    opened = sum(map(mul, patterns.drawn(len(bars)), lengths))
    charges = [bar.cost // cost_step * (opened + 1) + n for bar, n in zip(bars, lengths, strict=True)]
    step = gcd(*charges)
    return tuple(bar._replace(cost=charge // step) for bar, charge in zip(bars, charges, strict=True))
