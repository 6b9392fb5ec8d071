"""What a budget can buy. This is a bounded knapsack over a few offers, such as the rows of the stock."""

from collections.abc import Iterable
from typing import NamedTuple

from cutstock.audit.replay import FIGURE_BITS, TooLong

_MOST_NODES = 100_000  # in the search for a purchase
# Two different rates stay different when they are scaled by this many bits and rounded down.
_RATE_BITS = 2 * FIGURE_BITS + 100


class Offer(NamedTuple):
    """Up to `supply` units are on offer. Each has this cost and this worth."""

    cost: int
    worth: int
    supply: int


def best_first(offers: Iterable[Offer]) -> list[Offer]:
    """Sort the offers by their cost for a unit of worth, and drop those that add nothing."""
    useful = [offer for offer in offers if offer.worth > 0 and offer.supply > 0]
    return sorted(useful, key=lambda offer: (offer.cost << _RATE_BITS) // offer.worth)


def fractional_worth(offers: list[Offer], budget: int) -> int:
    """Return Dantzig's bound: what the budget buys if a unit may be split. The offers are best first."""
    total = 0
    for cost, worth, supply in offers:
        if cost * supply > budget:
            return total + budget * worth // cost
        total += worth * supply
        budget -= cost * supply
    return total


def most_worth_uncut(
    lengths: Iterable[int], prices: list[int], demands: Iterable[int], allowance: int
) -> int:
    """Return a bound on the worth of the pieces that a plan may leave uncut, within this length in all."""
    if not allowance:
        return 0
    offers = (
        Offer(cost=length, worth=price, supply=min(demand, allowance // length))
        for length, price, demand in zip(lengths, prices, demands, strict=True)
    )
    return fractional_worth(best_first(offers), allowance)


def can_buy(offers: list[Offer], needed: int, budget: int) -> bool:
    """Say whether whole units within the budget are worth what is needed. The offers are best first.

    This is a depth-first branch and bound. A node has the next offer, the worth that is still needed, the
    budget that is left, and the most units of that offer that remain to be tried.
    """
    nodes = [(0, needed, budget, needed)]
    for _ in range(_MOST_NODES):
        if not nodes:
            return False
        index, needed, budget, most = nodes.pop()
        if needed <= 0:
            return True
        if index == len(offers):
            continue
        cost, worth, supply = offers[index]
        count = min(most, supply, divide_up(needed, worth))
        if cost:
            count = min(count, budget // cost)
        still_needed = needed - count * worth
        budget_left = budget - count * cost
        # The later offers are dearer, so if this many units are not enough, neither are fewer.
        if fractional_worth(offers[index + 1 :], budget_left) < still_needed:
            continue
        if count > 0:
            nodes.append((index, needed, budget, count - 1))
        nodes.append((index + 1, still_needed, budget_left, still_needed))
    raise TooLong


def divide_up(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)


def binary_split(count: int) -> list[int]:
    """Split a count into 1, 2, 4 and so on, and a rest. Some of the parts add up to any smaller count."""
    parts = []
    power = 1
    while count > 0:
        parts.append(min(power, count))
        count -= power
        power *= 2
    return parts
