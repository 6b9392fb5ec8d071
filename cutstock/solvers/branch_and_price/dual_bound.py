"""From duals to bounds, in whole numbers of any size. Every bound and every pruned node rests on this.

Give each item a whole dual, and each kind of bin a value that the duals of no pattern exceed. The bins of
any plan must then be worth the duals of all that it cuts, and the cheapest such purchase bounds its cost.
"""

from collections.abc import Iterable, Sequence
from math import ceil
from operator import mul
from typing import NamedTuple

from cutstock.problem.bounds import Cover, Offer, by_rate, fractional_cover
from cutstock.problem.problem import Ints

_MOST_NODES = 300  # The search for a cover by whole bins gives up after so many.


class DualSolution(NamedTuple):
    duals: Ints  # by item
    values: list[int]  # by what a column uses, such as its bin type
    multipliers: tuple[int, ...] = ()  # by limit on a total of bins


class Covering(NamedTuple):
    """The problem of buying from `lows` to `highs` of each kind, at the least cost, to be worth `needed`."""

    needed: int
    worths: Sequence[int]
    costs: Sequence[int]
    lows: Sequence[int]
    highs: Sequence[int]

    def farley_bound(self) -> Cover | None:
        """Return the cheapest cover by fractions of bins (Farley, 1990), or None if there is none."""
        return fractional_cover(self._needed_beyond_lows(), self._offers(), dot(self.costs, self.lows))

    def integer_bound(self) -> int | None:
        """Return the least cost of a cover by whole bins, or Farley's bound if that takes long to find.

        This is a depth-first branch and bound, which buys as many as it can of the best offer first.
        """
        needed = self._needed_beyond_lows()
        offers = self._offers()
        paid = dot(self.costs, self.lows)
        cover = fractional_cover(needed, offers, paid)
        if cover is None:
            return None
        lower_bound = ceil(cover.cost)
        best = dot(self.costs, self.highs)
        stack = [_PartialCover(next_offer=0, needed=needed, paid=paid, most=needed)]
        for _ in range(_MOST_NODES):
            if not stack or best <= lower_bound:
                return best
            node = stack.pop()
            if node.needed <= 0:
                best = min(best, node.paid)
            elif node.next_offer < len(offers):
                stack += node.children(offers, cutoff=best)
        return lower_bound

    def _needed_beyond_lows(self) -> int:
        return self.needed - dot(self.worths, self.lows)

    def _offers(self) -> list[Offer]:
        kinds = enumerate(zip(self.costs, self.worths, self.lows, self.highs, strict=True))
        return by_rate(
            Offer(cost, worth, high - low, kind)
            for kind, (cost, worth, low, high) in kinds
            if worth > 0 and high > low
        )


class _PartialCover(NamedTuple):
    """The offers before `next_offer` are decided, and up to `most` of that one remain to be tried."""

    next_offer: int
    needed: int
    paid: int
    most: int

    def children(self, offers: list[Offer], cutoff: int) -> list["_PartialCover"]:
        offer = offers[self.next_offer]
        count = min(self.most, offer.supply, _divide_up(self.needed, offer.value))
        needed = self.needed - count * offer.value
        paid = self.paid + count * offer.cost
        if needed > 0:
            if self.next_offer + 1 == len(offers):
                return []
            # The later offers are dearer, so buying still fewer of this one can only raise this estimate.
            following = offers[self.next_offer + 1]
            if paid + _divide_up(needed * following.cost, following.value) >= cutoff:
                return []
        bought = _PartialCover(self.next_offer + 1, needed, paid, most=needed)
        if not count:
            return [bought]
        return [self._replace(most=count - 1), bought]


def dual_demand(duals: Ints, demands: Ints, lengths: Ints, allowance: int) -> int:
    """Return the duals of all the items, less the most that may be left uncut within the allowance."""
    total = dot(duals.tolist(), demands.tolist())
    if not allowance:
        return total
    # What may be left uncut is a fractional knapsack, in which an item costs its length.
    items = enumerate(zip(lengths.tolist(), duals.tolist(), demands.tolist(), strict=True))
    offers = by_rate(
        Offer(length, dual, min(demand, allowance // length), item)
        for item, (length, dual, demand) in items
        if dual > 0
    )
    for length, dual, supply, _ in offers:
        if supply * length >= allowance:
            return total - allowance * dual // length
        total -= supply * dual
        allowance -= supply * length
    return total


def dot(first: Iterable[int], second: Iterable[int]) -> int:
    """Return the sum of the products, in Python's integers, which can't overflow."""
    total: int = sum(map(mul, first, second))
    return total


def _divide_up(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)
