"""The stock that a plan takes, and the remnants that go back on the rack."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.lengths import Measure
from cutstock.model.plan import Plan
from cutstock.model.prices import Weight
from cutstock.model.text import printable
from cutstock.render.figures import has_prices, show_cost, with_decimal_mark


class Purchase(NamedTuple):
    """`quantity` equal bars, which cost `cost` together. Those that are `owned` are on the rack already."""

    material: str | None
    length: Fraction
    quantity: int
    cost: Fraction
    owned: bool
    shelf: str = ""
    id: str = ""
    weight: Weight | None = None  # per length
    has_price: bool = False  # If not, `cost` is only what the solver charges.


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
        place = (stock.shelf or "", stock.id or "")
        one_bar = Purchase(
            material, stock.length, 1, stock.price, stock.owned, *place, stock.weight, bool(stock.cost)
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
        if row.weight:
            parts.append(show_weight(instance, [row]))
        if is_priced and row.cost:
            parts.append(f"cost {show_cost(instance, row.cost)}")
        lines.append("  ".join(parts))
    return lines


def show_weight(instance: Instance, rows: Sequence[Purchase]) -> str:
    """Write what these bars weigh together, or nothing if the weight of some is not known."""
    weights = [row.weight for row in rows if row.weight]
    if not rows or len(weights) < len(rows):
        return ""
    unit = "lb" if all(weight.is_in_pounds for weight in weights) else "kg"
    total = Fraction(0)
    for row, weight in zip(rows, weights, strict=True):
        total += weight.of(Measure(row.length * row.quantity, instance.unit), unit)
    return with_decimal_mark(instance, f"{float(total):.1f} {unit}")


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
