"""The stock that a plan takes, and the remnants that go back on the rack."""

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.model.text import printable
from cutstock.render.figures import has_prices, show_cost


class Purchase(NamedTuple):
    """`quantity` equal bars, which cost `cost` together. An `offcut` is on the rack already."""

    material: str | None
    length: Fraction
    quantity: int
    cost: Fraction
    offcut: bool


class Kept(NamedTuple):
    material: str | None
    length: Fraction
    quantity: int


def buying_list(instance: Instance, plan: Plan) -> list[Purchase]:
    """New stock, then offcuts, each by material and the longest first. A fabric has none."""
    bars: Counter[tuple[str | None, Fraction, Fraction, bool]] = Counter()
    for pattern in plan.patterns:
        if pattern.stock is not None:
            stock = instance.stock[pattern.stock]
            bars[pattern.material, stock.length, stock.price, stock.offcut] += pattern.count
    rank = _material_order(plan)
    purchases = [
        Purchase(material, length, count, price * count, offcut)
        for (material, length, price, offcut), count in bars.items()
    ]
    return sorted(purchases, key=lambda row: (row.offcut, rank[row.material], -row.length))


def buying_lines(instance: Instance, plan: Plan) -> list[str]:
    """The buying list as printable lines, such as `3 x 6000 mm  40x40  cost 90`."""
    priced = has_prices(instance)
    lines = []
    for row in buying_list(instance, plan):
        parts = (
            f"{row.quantity} x {instance.show_bar(row.length)}",
            printable(row.material or ""),
            "from the rack" if row.offcut else "",
            f"cost {show_cost(instance, row.cost)}" if priced and row.cost else "",
        )
        lines.append("  ".join(filter(None, parts)))
    return lines


def kept_remnants(instance: Instance, plan: Plan) -> list[Kept]:
    """By material, and the longest first."""
    counts: Counter[tuple[str | None, Fraction]] = Counter()
    for pattern in plan.patterns:
        if instance.keeps(pattern.remnant):
            counts[pattern.material, pattern.remnant] += pattern.count
    rank = _material_order(plan)
    kept = [Kept(material, length, count) for (material, length), count in counts.items()]
    return sorted(kept, key=lambda row: (rank[row.material], -row.length))


def _material_order(plan: Plan) -> dict[str | None, int]:
    return {name: place for place, name in enumerate(dict.fromkeys(p.material for p in plan.patterns))}
