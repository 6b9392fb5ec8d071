"""The least stock opened and the longest remnant, settled by an exact solver where the item types are few.

Both are put to the solver as questions of cost. A bin's *charge* is its cost, with its weight added in lower
digits. A remnant is asked for by cutting it off one bin, the *keeper*, and offering the rest of it for free.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from math import gcd

import numpy as np

from cutstock.model import limits
from cutstock.problem.item_types import ItemTypes
from cutstock.problem.layout import Layout, Rank
from cutstock.problem.problem import Bar, Problem
from cutstock.solvers.steps import LazyLayout, Steps

Prover = Callable[[Problem], Steps]

# The prover's steps are limited, so that a hard order doesn't hold up its plan.
_STEPS_PER_OBJECTIVE = 2_000
_STEPS_PER_QUESTION = 600
_STEPS_PER_GUESS = 60


class ExactTieBreak:
    """It improves a cheapest plan, given as patterns. It yields each better one, and None between them."""

    def __init__(
        self, problem: Problem, types: ItemTypes, patterns: Layout, bin_weights: Sequence[int], prover: Prover
    ) -> None:
        self._patterns = patterns
        self._prover = prover
        self._sizes = types.sizes
        packed = patterns.totals(len(types.sizes))
        self._packed_types = np.flatnonzero(packed)
        items = tuple(
            problem.items[types.first_items[item_type]]._replace(quantity=int(packed[item_type]))
            for item_type in self._packed_types
        )
        bars = _charged(problem.bars, bin_weights, patterns)
        self._problem = replace(problem, items=items, bars=bars)
        charges_fit = all(bar.cost <= limits.COST_STEPS for bar in bars)
        self._steps_left = _STEPS_PER_OBJECTIVE if charges_fit else 0

    def least_opened(self) -> Iterator[Layout | None]:
        return self._plans(self._problem.bars, self._charge() - 1, _STEPS_PER_QUESTION)

    def longest_remnant(self) -> Iterator[Layout | None]:
        """Try for a longer remnant on each bin type, the longest type first."""
        problem = self._problem
        spare = _total(self._patterns, problem.rule.capacities) - problem.total_size
        for bin_type in sorted(range(len(problem.bars)), key=lambda kind: -problem.bars[kind].room):
            yield from self._lengthen_remnant(bin_type, spare)

    def _lengthen_remnant(self, bin_type: int, spare: int) -> Iterator[Layout | None]:
        """Ask for one step more, which is nearly always too much. Each time that it isn't, guess at more.

        The first guess is all the plan's `spare` capacity, and the later ones bisect.
        """
        bar = self._problem.bars[bin_type]
        step = self._problem.size_step
        longest_possible = bar.room - int(self._problem.sizes.min()) * step
        high = min(longest_possible, bar.room - (bar.capacity - spare) * step)
        is_first_guess = True
        while self._remnant() < longest_possible:
            grew = yield from self._leave(self._remnant() + 1, bin_type, _STEPS_PER_QUESTION)
            if not grew:
                return
            low = self._remnant()
            if high < low:
                high = longest_possible  # An earlier guess failed only for want of steps.
            guess = high if is_first_guess else (low + high) // 2
            is_first_guess = False
            if guess > low + 1:
                reached = yield from self._leave(guess, bin_type, _STEPS_PER_GUESS)
                if not reached:
                    high = guess - 1

    def _charge(self) -> int:
        return _total(self._patterns, [bar.cost for bar in self._problem.bars])

    def _remnant(self) -> int:
        patterns = self._patterns
        rooms = np.array([bar.room for bar in self._problem.bars])
        loads = patterns.row_sums(self._sizes[patterns.items] * patterns.quantities)
        return max(0, int((rooms[patterns.bars] - loads * self._problem.size_step).max()))

    def _leave(self, remnant: int, bin_type: int, steps: int) -> Generator[Layout | None, None, bool]:
        """Seek a plan that is charged no more, in which a bin of this type leaves the remnant.

        Returns whether one was found.
        """
        bars = list(self._problem.bars)
        bar = bars[bin_type]
        if bar.quantity:
            bars[bin_type] = bar._replace(quantity=bar.quantity - 1)
        capacity = min(bar.capacity, (bar.room - remnant) // self._problem.size_step)
        keeper = bar._replace(capacity=capacity, cost=0, quantity=1)
        for found in self._plans((*bars, keeper), self._charge() - bar.cost, steps, keeper_type=bin_type):
            yield found
            if found is not None:
                return True
        return False

    def _plans(
        self, bars: tuple[Bar, ...], most_charge: int, steps: int, keeper_type: int = 0
    ) -> Iterator[Layout | None]:
        """Yield ever cheaper plans on these bins, from `most_charge` down, while the steps last.

        A bin after the problem's own is the keeper, and becomes one of `keeper_type` in the plans.
        """
        sizes = self._problem.sizes
        usable = np.flatnonzero([bar.quantity != 0 and bar.capacity >= sizes.min() for bar in bars])
        question = replace(self._problem, bars=tuple(bars[kind] for kind in usable))
        if self._steps_left <= 0 or max(question.rule.capacities, default=0) < sizes.max():
            return
        bin_types = np.where(usable < len(self._problem.bars), usable, keeper_type)
        for step in islice(self._prover(question), min(steps, self._steps_left)):
            self._steps_left -= 1
            if isinstance(step.best, LazyLayout) and step.best.rank <= Rank(uncut=0, value=most_charge):
                most_charge = step.best.rank.value - 1
                found = step.best.build()
                found = replace(found, bars=bin_types[found.bars])
                self._patterns = found.renamed(self._packed_types).distinct()
                yield self._patterns
            yield None
            bound = step.claim.bound if step.claim else 0
            if bound is None or bound > most_charge:
                return


def _total(patterns: Layout, per_bin: Sequence[int]) -> int:
    """Add up a figure that is given for each bin type, over the bins that the patterns use."""
    return sum(count * figure for count, figure in zip(patterns.drawn(len(per_bin)), per_bin, strict=True))


def _charged(bars: tuple[Bar, ...], bin_weights: Sequence[int], patterns: Layout) -> tuple[Bar, ...]:
    """The bins with their charges as their costs, so that plans rank by cost and then by weight."""
    cost_step = gcd(*(bar.cost for bar in bars)) or 1
    weight_step = gcd(*bin_weights)
    weights = [weight // weight_step for weight in bin_weights]
    base = _total(patterns, weights) + 1
    charges = [bar.cost // cost_step * base + weight for bar, weight in zip(bars, weights, strict=True)]
    charge_step = gcd(*charges)
    return tuple(bar._replace(cost=charge // charge_step) for bar, charge in zip(bars, charges, strict=True))
