"""What a certificate's prices prove, worked out afresh from the instance.

A piece is worth price / scale. If no bar holds more than it costs, no plan is cheaper than the order is
worth. Where a kind of bar holds more, the excess comes off for each such bar that a plan could use.
"""

from collections import Counter, defaultdict
from fractions import Fraction
from math import ceil, gcd, lcm
from typing import NamedTuple

from cutstock.audit.knapsack import Knapsack, Lot
from cutstock.model.instance import Instance
from cutstock.model.lengths import plain_number
from cutstock.model.plan import Certificate, Plan
from cutstock.model.rows import Stock

_MOST_TOTALS = 50_000


class Audit(NamedTuple):
    verified: Fraction
    faults: list[str]
    notes: list[str]


def audit(instance: Instance, plan: Plan) -> Audit:
    """How far the bound of a true, full plan is verified."""
    orders: defaultdict[str | None, Counter[Fraction]] = defaultdict(Counter)
    for piece in instance.pieces:
        if piece.quantity:
            orders[piece.material][piece.length] += piece.quantity
    if not plan.certificate:
        total = sum((_by_length(instance, material, order) for material, order in orders.items()), Fraction())
        return Audit(
            min(total, plan.objective), [], ["It has no certificate, so only the lengths were added up."]
        )
    verified, faults, notes = Fraction(), [], []
    for part in plan.certificate:
        of = f" for {part.material}" if part.material else ""
        if (order := orders.pop(part.material, None)) is None:
            faults.append(f"its part{of} is repeated, or is for no material of the order")
        elif fault := _malformed(part, order):
            faults.append(f"its part{of} {fault}")
        elif part.bound > plan.objective:
            faults.append(f"its bound{of} is above the plan's own {plain_number(plan.objective)}")
        else:
            proved, decided = _proved(instance, part, order)
            verified += min(proved, max(part.bound, Fraction()))
            if proved < part.bound and decided:
                faults.append(f"its prices{of} prove {plain_number(proved)}, not {plain_number(part.bound)}")
            elif proved < part.bound:
                notes.append(f"The prices{of} would take too long to verify in full.")
    if not faults and not notes and verified < (plan.bound or 0):
        notes.append(
            "The rest of the claim rests on the solver's search, which a certificate doesn't record."
        )
    return Audit(verified, faults, notes)


def _malformed(part: Certificate, order: Counter[Fraction]) -> str | None:
    lengths = [length for length, _ in part.prices]
    if part.scale < 1 or any(price < 0 for _, price in part.prices):
        return "has a scale below 1 or a price below 0"
    if len(set(lengths)) < len(lengths) or not set(lengths) <= set(order):
        return "prices a length twice, or one that is not ordered"
    return None


def _proved(instance: Instance, part: Certificate, order: Counter[Fraction]) -> tuple[Fraction, bool]:
    """The bound that the prices prove, and whether every knapsack was solved to the end."""
    lots = [Lot(instance.steps(n + instance.kerf), price, order[n]) for n, price in part.prices if price]
    worth, most_pieces = sum(lot.price * lot.count for lot in lots), instance.max_pieces or order.total()
    if instance.columns:
        # One step lower, either a piece doesn't fit or the order needs too many columns.
        lower = Fraction(ceil(part.bound * instance.grid) - 1, instance.grid)
        if max(order) + sum(instance.trim) > lower:
            return part.bound, True
        capacity = _capacity(instance, lower)
        held, decided = Knapsack(lots, capacity, most_pieces).most(capacity, part.scale)
        return part.bound if held <= part.scale and worth > instance.columns * held else Fraction(), decided
    stock, least, decided = _usable(instance, part.material, order), Fraction(worth), True
    knapsack = Knapsack(lots, _capacity(instance, max(bar.length for bar in stock)), most_pieces)
    for bar in stock:
        paid = bar.price * part.scale
        held, solved = knapsack.most(_capacity(instance, bar.length), int(paid))
        least -= _supply(bar, order.total()) * max(held - paid, Fraction())
        decided &= solved
    return _next_cost(stock, order.total(), least / part.scale), decided


def _capacity(instance: Instance, length: Fraction) -> int:
    return instance.steps(length - sum(instance.trim) + instance.kerf)


def _usable(instance: Instance, material: str | None, order: Counter[Fraction]) -> list[Stock]:
    shortest = min(order) + sum(instance.trim)
    return [
        s
        for s in instance.stock
        if s.material in (None, material) and s.quantity != 0 and s.length >= shortest
    ]


def _supply(bar: Stock, pieces: int) -> int:
    """No plan has more bars than pieces."""
    return min(bar.quantity or pieces, pieces)


def _next_cost(stock: list[Stock], pieces: int, least: Fraction) -> Fraction:
    """The least that whole bars cost from `least` up, or something less if there are too many sums."""
    supply: Counter[Fraction] = Counter()
    for bar in stock:
        if bar.price:
            supply[bar.price] += _supply(bar, pieces)
    if least <= 0 or not supply:
        return Fraction()
    step = Fraction(gcd(*(cost.numerator for cost in supply)), lcm(*(cost.denominator for cost in supply)))
    *dearer, (cheapest, most) = sorted(((int(cost / step), n) for cost, n in supply.items()), reverse=True)
    target, totals = ceil(least / step), {0}
    for cost, count in dearer:
        if len(totals) * max(20, min(count, -(-target // cost))) > 20 * _MOST_TOTALS:
            return target * step
        totals = {
            t + n * cost for t in totals for n in range(min(count, max(0, -((t - target) // cost))) + 1)
        }
    needs = ((total, max(0, -((total - target) // cheapest))) for total in totals)
    return min((total + n * cheapest for total, n in needs if n <= most), default=target) * step


def _by_length(instance: Instance, material: str | None, order: Counter[Fraction]) -> Fraction:
    """The bound that needs no prices: the order's length, at the cheapest rate or spread over the columns."""
    kerf, trims = instance.kerf, sum(instance.trim)
    total = sum(((length + kerf) * count for length, count in order.items()), Fraction())
    if instance.columns:
        step = Fraction(gcd(*(instance.steps(length + kerf) for length in order)), instance.grid)
        return max(ceil(total / instance.columns / step) * step - kerf, max(order)) + trims
    stock = _usable(instance, material, order)
    return _next_cost(stock, order.total(), total * min(s.price / (s.length - trims + kerf) for s in stock))
