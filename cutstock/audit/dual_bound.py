"""The bounds that need no tree: the one that a certificate's prices prove, and the one by length alone."""

from collections import Counter
from fractions import Fraction
from math import ceil

from cutstock.audit.case import Case
from cutstock.audit.knapsack import Knapsack
from cutstock.audit.offers import divide_up
from cutstock.audit.replay import FalseProof, TooLong
from cutstock.audit.root import Root, case_below
from cutstock.model.instance import Instance
from cutstock.model.lengths import plain_number
from cutstock.model.plan import Certificate

# A bound is rounded up to a cost that whole bars add up to, unless that takes more sums than these.
_MOST_DISTINCT_SUMS = 50_000
_MOST_ADDITIONS = 1_000_000


def bound_by_prices(instance: Instance, root: Root, part: Certificate) -> Fraction:
    """Return the part's bound if its prices prove it. Otherwise raise FalseProof or TooLong."""
    prices = _item_prices(root, part)
    case = case_below(instance, root, part.bound)
    if instance.columns:
        is_proved, is_exact = _overflows_fabric(case, prices, part.scale)
        proved = part.bound if is_proved else Fraction()
    else:
        least_cost, is_exact = _lagrangian_bound(case, prices, part.scale * root.cost_unit)
        proved = _rounded_up_to_whole_bars(case, least_cost) * root.cost_unit
    if proved >= part.bound:
        return max(Fraction(), part.bound)
    if not is_exact:
        raise TooLong
    raise FalseProof(f"its prices prove {plain_number(proved)}, not {plain_number(part.bound)}")


def bound_by_length(instance: Instance, root: Root) -> Fraction:
    """Return the continuous bound: the order's size at the cheapest rate, or spread over the columns."""
    case = root.case
    total_size = sum(item.size * item.demand for item in case.items)
    if instance.columns:
        load = max(divide_up(total_size, instance.columns), case.items[0].size)
        return Fraction(load * root.size_unit + root.margin, instance.grid)
    least_cost = min(divide_up(total_size * bin_.cost, bin_.capacity) for bin_ in case.bins)
    return _rounded_up_to_whole_bars(case, least_cost) * root.cost_unit


def _item_prices(root: Root, part: Certificate) -> list[int]:
    if part.scale < 1 or any(price < 0 for _, price in part.prices):
        raise FalseProof("it has a scale below 1 or a price below 0")
    by_length = dict(part.prices)
    if len(by_length) < len(part.prices) or not by_length.keys() <= set(root.lengths):
        raise FalseProof("it prices a length twice, or one that is not ordered")
    return [by_length.get(length, 0) for length in root.lengths]


def _worth_of_order(case: Case, prices: list[int]) -> int:
    return sum(price * item.demand for price, item in zip(prices, case.items, strict=True))


def _overflows_fabric(case: Case, prices: list[int], scale: int) -> tuple[bool, bool]:
    """Say whether the prices show that the order overflows the columns, and whether that is exact."""
    (columns,) = case.bins
    if case.items[0].size > columns.capacity:
        return True, True
    held, is_exact = Knapsack(case, prices).most(columns.capacity, at_least=scale)
    return held <= scale and _worth_of_order(case, prices) > columns.high * scale, is_exact


def _lagrangian_bound(case: Case, prices: list[int], price_of_unit_cost: Fraction) -> tuple[int, bool]:
    """Return a cost that no plan is below, and whether these prices prove no more.

    If no bar holds more than it costs, no plan is cheaper than the order is worth. Where a kind of bar holds
    more, the excess comes off for each such bar that a plan could use.
    """
    knapsack = Knapsack(case, prices)
    bound = Fraction(_worth_of_order(case, prices))
    all_exact = True
    for bin_ in case.bins:
        price_of_bar = bin_.cost * price_of_unit_cost
        held, is_exact = knapsack.most(bin_.capacity, at_least=int(price_of_bar))
        if held > price_of_bar:
            bound -= bin_.high * (held - price_of_bar)
        all_exact = all_exact and is_exact
    return ceil(bound / price_of_unit_cost), all_exact


def _rounded_up_to_whole_bars(case: Case, target: int) -> int:
    """Return the least cost from `target` up that whole bars add up to, or `target` if that is too hard."""
    supplies = Counter[int]()
    for bin_ in case.bins:
        if bin_.cost:
            supplies[bin_.cost] += bin_.high
    if target <= 0 or not supplies:
        return 0

    def bars_to_reach_target(so_far: int, cost: int) -> int:
        return max(0, divide_up(target - so_far, cost))

    # Try every number of each dearer bar. The cheapest bars then make up the rest.
    cheapest, *dearer = sorted(supplies)
    sums = {0}
    for cost in reversed(dearer):
        most_bars = min(supplies[cost], bars_to_reach_target(0, cost))
        if len(sums) > _MOST_DISTINCT_SUMS or len(sums) * most_bars > _MOST_ADDITIONS:
            return target
        sums = {
            so_far + bars * cost
            for so_far in sums
            for bars in range(min(most_bars, bars_to_reach_target(so_far, cost)) + 1)
        }
    reached = []
    for so_far in sums:
        bars = bars_to_reach_target(so_far, cheapest)
        if bars <= supplies[cheapest]:
            reached.append(so_far + bars * cheapest)
    return min(reached, default=target)
