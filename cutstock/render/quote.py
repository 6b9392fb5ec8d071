"""What a plan's stock costs: by bar, by material and by customer."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.lengths import IMPERIAL, Measure
from cutstock.model.plan import Plan
from cutstock.model.repeats import tallied
from cutstock.model.text import printable
from cutstock.render.buying import buying_list, show_weight
from cutstock.render.figures import has_prices, show_percent
from cutstock.render.sheet_table import Amount, Columns, SheetTable

_CENTS = 100
_UNIT_NAMES = {None: "unit", "ft": "foot", "m": "metre"}

# The name of a material or of a customer. Pieces that have none are counted under None.
Name = str | None


class Share(NamedTuple):
    """A material's or a customer's part of a job. `length` is of the pieces, and `stock` adds the waste."""

    name: Name
    pieces: int
    length: Fraction
    stock: Fraction
    cents: int


class Quote(NamedTuple):
    materials: list[Share]
    customers: list[Share]


def quote(instance: Instance, plan: Plan) -> Quote:
    """Share out each material's stock and cost among its customers, by the lengths of their pieces."""
    stock_steps, cents = _stock_and_cents(instance, plan)
    pieces, piece_steps = _pieces_and_steps(instance, plan)
    materials = []
    by_customer: dict[Name, list[Share]] = {piece.customer: [] for piece in instance.pieces}
    for material in cents:
        customer_stock = _apportioned(stock_steps[material], weights=piece_steps[material])
        customer_cents = _apportioned(cents[material], weights=piece_steps[material])
        shares = [
            Share(
                name=customer,
                pieces=pieces[material][customer],
                length=Fraction(steps, instance.grid),
                stock=Fraction(customer_stock[customer], instance.grid),
                cents=customer_cents[customer],
            )
            for customer, steps in piece_steps[material].items()
        ]
        if shares:
            materials.append(_total(material, shares))
        for share in shares:
            by_customer[share.name].append(share)
    customers = [_total(customer, shares) for customer, shares in by_customer.items() if shares]
    return Quote(materials, customers)


def _stock_and_cents(instance: Instance, plan: Plan) -> tuple[Counter[Name], dict[Name, int]]:
    """Return the length of each material's stock in steps, and the cost of that stock and its set-ups."""
    steps: Counter[Name] = Counter()
    costs: dict[Name, Fraction] = defaultdict(Fraction)
    for row in buying_list(instance, plan):
        steps[row.material] += instance.steps(row.length) * row.quantity
        costs[row.material] += row.cost
    if instance.setup_cost:
        material_of_setup = {pattern.setup: pattern.material for pattern in plan.patterns}
        for material in material_of_setup.values():
            costs[material] += instance.setup_cost
    return steps, _in_whole_cents(costs)


def _pieces_and_steps(
    instance: Instance, plan: Plan
) -> tuple[dict[Name, Counter[Name]], dict[Name, Counter[Name]]]:
    """Return the number of pieces that are cut and their length in steps, by material and by customer."""
    pieces: dict[Name, Counter[Name]] = defaultdict(Counter)
    steps: dict[Name, Counter[Name]] = defaultdict(Counter)
    for pattern in plan.patterns:
        saw = instance.saw(pattern.material)
        for cut in tallied(pattern.pieces):
            count = cut.quantity * pattern.count
            pieces[pattern.material][cut.customer] += count
            steps[pattern.material][cut.customer] += count * saw.mean_length(cut)
    return pieces, steps


def _total(name: Name, shares: Sequence[Share]) -> Share:
    return Share(
        name,
        pieces=sum(share.pieces for share in shares),
        length=sum((share.length for share in shares), Fraction(0)),
        stock=sum((share.stock for share in shares), Fraction(0)),
        cents=sum(share.cents for share in shares),
    )


def _in_whole_cents(costs: Mapping[Name, Fraction]) -> dict[Name, int]:
    """Round the running total, so that the rounded costs add up to the rounded total."""
    cents = {}
    total = Fraction(0)
    for name, cost in costs.items():
        cents[name] = _nearest_cent(total + cost) - _nearest_cent(total)
        total += cost
    return cents


def _nearest_cent(value: Fraction) -> int:
    """Half a cent is rounded up, where Python's `round` would go to the even cent."""
    return math.floor(value * _CENTS + Fraction(1, 2))


def _apportioned(total: int, weights: Mapping[Name, int]) -> dict[Name, int]:
    """Split `total` into whole parts in proportion to the weights, by the method of largest remainders."""
    total_weight = sum(weights.values())
    parts, remainders = {}, {}
    for name, weight in weights.items():
        parts[name], remainders[name] = divmod(total * weight, total_weight)
    left_over = total - sum(parts.values())
    largest_first = sorted(remainders, key=lambda name: remainders[name], reverse=True)
    for name in largest_first[:left_over]:
        parts[name] += 1
    return parts


def quote_tables(instance: Instance, plan: Plan) -> list[SheetTable]:
    """Without prices, the tables share out only the stock, and only among several materials or customers."""
    if instance.columns or not plan.patterns:
        return []
    is_priced = has_prices(instance)
    has_several_customers = len({piece.customer for piece in instance.pieces}) > 1
    if not (is_priced or has_several_customers or len(instance.materials) > 1):
        return []
    materials, customers = quote(instance, plan)
    noun = "Cost" if is_priced else "Stock"
    tables = []
    if is_priced:
        tables.append(_price_table(instance, plan))
    if is_priced or len(materials) > 1:
        remark = "Each material's set-ups are in its cost." if instance.setup_cost else ""
        tables.append(_share_table(instance, f"{noun} by material", "Material", materials, remark))
    if has_several_customers or (is_priced and customers[0].name):
        remark = "Each material's waste, with any remnants kept, is shared out by length."
        tables.append(_share_table(instance, f"{noun} by customer", "Customer", customers, remark))
    return tables


def _price_table(instance: Instance, plan: Plan) -> SheetTable:
    columns: Columns = {
        "Bars": "quantity",
        "Length": "figure",
        "Material": "text",
        "From": "text",
        "Weight": "figure",
        "Per bar": "figure",
        f"Per {_UNIT_NAMES[_selling_unit(instance)]}": "figure",
        "Cost": "figure",
    }
    rows = [
        (
            str(row.quantity),
            instance.show_bar(row.length),
            printable(row.material or ""),
            "the rack" if row.owned else "",
            show_weight(instance, [row]),
            _two_places(instance, row.cost / row.quantity),
            _per_length(instance, row.cost, row.length * row.quantity),
            _two_places(instance, row.cost),
        )
        for row in buying_list(instance, plan)
    ]
    return SheetTable.of("Prices", columns, rows)


def _share_table(
    instance: Instance, title: str, heading: str, shares: list[Share], remark: str
) -> SheetTable:
    is_priced = has_prices(instance)
    unit = _selling_unit(instance)
    in_unit = f", {unit}" if unit else ""
    columns: Columns = {
        heading: "text",
        "Pieces": "figure",
        f"Cut{in_unit}": "figure",
        f"Stock{in_unit}": "figure",
        "Waste": "figure",
        f"Per {_UNIT_NAMES[unit]} cut": "figure",
        "Cost": "figure",
    }
    has_total = len(shares) > 1
    if has_total:
        shares = [*shares, _total("Total", shares)]
    rows = []
    for share in shares:
        cost = Fraction(share.cents, _CENTS)
        waste = 1 - share.length / share.stock
        cells = (
            printable(share.name or f"No {heading.lower()}"),
            str(share.pieces),
            _selling_length(instance, share.length),
            _selling_length(instance, share.stock),
            Amount(show_percent(instance, float(waste * 100)), waste, "0.0%"),
            _per_length(instance, cost, share.length) if is_priced else "",
            _two_places(instance, cost) if is_priced else "",
        )
        rows.append(cells)
    return SheetTable.of(title, columns, rows, remark, total=has_total)


def _selling_unit(instance: Instance) -> str | None:
    """Stock is sold by the foot or by the metre."""
    if instance.unit is None:
        return None
    return "ft" if instance.unit in IMPERIAL else "m"


def _selling_length(instance: Instance, length: Fraction) -> str:
    unit = _selling_unit(instance)
    if unit is None:
        return instance.show(length)
    return _two_places(instance, Measure(length, instance.unit).to(unit))


def _per_length(instance: Instance, cost: Fraction, length: Fraction) -> str:
    unit = _selling_unit(instance)
    if unit is None:
        return ""
    return _two_places(instance, cost / Measure(length, instance.unit).to(unit))


def _two_places(instance: Instance, value: Fraction) -> Amount:
    whole, cents = divmod(_nearest_cent(value), _CENTS)
    decimal_mark = "," if instance.style.comma else "."
    return Amount(f"{whole}{decimal_mark}{cents:02}", value)
