"""The stock that a plan takes, and the remnants that go back on the rack."""

from collections import Counter, defaultdict
from fractions import Fraction
from typing import NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.model.text import printable
from cutstock.render.figures import has_prices, show_cost


class Purchase(NamedTuple):
    """`quantity` equal bars, which cost `cost` together. Those that are `owned` are on the rack already."""

    material: str | None
    length: Fraction
    quantity: int
    cost: Fraction
    owned: bool
    shelf: str = ""
    id: str = ""


class Kept(NamedTuple):
    """Equal remnants to keep, and the bars that leave them."""

    material: str | None
    length: Fraction
    quantity: int
    bars: list[range]


def buying_list(instance: Instance, plan: Plan) -> list[Purchase]:
    """List new stock and then the rack's, each by material and the longest first. A fabric has none."""
    bars_by_row: Counter[tuple[str | None, int]] = Counter()
    for pattern in plan.patterns:
        if pattern.stock is not None:
            bars_by_row[pattern.material, pattern.stock] += pattern.count
    # Several rows of stock may list the same kind of bar, and they then make one purchase.
    bars_by_kind: Counter[Purchase] = Counter()
    for (material, row), count in bars_by_row.items():
        stock = instance.stock[row]
        one_bar = Purchase(
            material, stock.length, 1, stock.price, stock.owned, stock.shelf or "", stock.id or ""
        )
        bars_by_kind[one_bar] += count
    purchases = [bar._replace(quantity=count, cost=bar.cost * count) for bar, count in bars_by_kind.items()]
    rank = _material_order(plan)
    return sorted(purchases, key=lambda row: (row.owned, rank[row.material], -row.length))


def buying_lines(instance: Instance, plan: Plan) -> list[str]:
    """Write the buying list as printable lines, such as `3 x 6000 mm  40x40  cost 90`."""
    is_priced = has_prices(instance)
    lines = []
    for row in buying_list(instance, plan):
        parts = [f"{row.quantity} x {instance.show_bar(row.length)}"]
        if row.material:
            parts.append(printable(row.material))
        if row.owned:
            parts.append("from the rack")
        if is_priced and row.cost:
            parts.append(f"cost {show_cost(instance, row.cost)}")
        lines.append("  ".join(parts))
    return lines


def kept_remnants(instance: Instance, plan: Plan) -> list[Kept]:
    """List the remnants to keep, by material and the longest first."""
    bars: dict[tuple[str | None, int], list[range]] = defaultdict(list)
    for first_bar, pattern in plan.numbered():
        if instance.keeps(pattern.remnant, pattern.material):
            size = instance.steps(pattern.remnant)
            bars[pattern.material, size].append(range(first_bar, first_bar + pattern.count))
    kept = [
        Kept(material, Fraction(size, instance.grid), sum(len(run) for run in runs), runs)
        for (material, size), runs in bars.items()
    ]
    rank = _material_order(plan)
    return sorted(kept, key=lambda row: (rank[row.material], -instance.steps(row.length)))


def _material_order(plan: Plan) -> dict[str | None, int]:
    materials = dict.fromkeys(pattern.material for pattern in plan.patterns)
    return {material: place for place, material in enumerate(materials)}
