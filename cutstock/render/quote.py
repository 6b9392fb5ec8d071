"""What a plan's stock costs: by bar, by material and by customer.

The solver counts stock that is on the rack as free, so that none is bought in its place. The quote gives
that stock a value, and keeps the value apart from what there is to pay.
"""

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
from cutstock.render.buying import Purchase, buying_list, kept_remnants, show_weight
from cutstock.render.figures import has_prices, show_percent
from cutstock.render.sheet_table import Amount, Columns, SheetTable

_CENTS = 100
_UNIT_NAMES = {None: "unit", "ft": "foot", "m": "metre"}

# The name of a material or of a customer. Pieces that have none are counted under None.
Name = str | None


class Share(NamedTuple):
    """A material's or a customer's part of a job. `length` is of the pieces, and `stock` adds the waste.

    `cents` is the whole cost, and `rack_cents` the part of it that is the value of stock from the rack.
    """

    name: Name
    pieces: int
    length: Fraction
    stock: Fraction
    cents: int
    rack_cents: int = 0


class _Valuation:
    """Values the rack's stock. A bar without a price takes its material's lowest price per length."""

    def __init__(self, instance: Instance) -> None:
        self._rates: dict[Name, Fraction] = {}
        # An offcut's price counts only where its material has no whole bar with a price.
        priced = [row for row in instance.stock if row.cost]
        for row in sorted(priced, key=lambda row: (row.offcut, row.price / row.length)):
            self._rates.setdefault(row.material, row.price / row.length)

    def of_length(self, material: Name, length: Fraction) -> Fraction | None:
        """Return None if no stock of the material has a price. Stock without a material serves them all."""
        rate = self._rates.get(material, self._rates.get(None))
        return None if rate is None else rate * length

    def of_bars(self, row: Purchase) -> Fraction | None:
        if not row.owned or row.has_price:
            return row.cost
        return self.of_length(row.material, row.length * row.quantity)


class Quote(NamedTuple):
    materials: list[Share]
    customers: list[Share]


def quote(instance: Instance, plan: Plan) -> Quote:
    """Share out each material's stock and cost among its customers, by the lengths of their pieces."""
    stock_steps, cents, rack_cents = _stock_and_cents(instance, plan)
    pieces, piece_steps = _pieces_and_steps(instance, plan)
    materials = []
    by_customer: dict[Name, list[Share]] = {piece.customer: [] for piece in instance.pieces}
    for material in cents:
        customer_stock = _apportioned(stock_steps[material], weights=piece_steps[material])
        customer_cents = _apportioned(cents[material], weights=piece_steps[material])
        customer_rack_cents = _apportioned(rack_cents[material], weights=piece_steps[material])
        shares = [
            Share(
                name=customer,
                pieces=pieces[material][customer],
                length=Fraction(steps, instance.grid),
                stock=Fraction(customer_stock[customer], instance.grid),
                cents=customer_cents[customer] + customer_rack_cents[customer],
                rack_cents=customer_rack_cents[customer],
            )
            for customer, steps in piece_steps[material].items()
        ]
        if shares:
            materials.append(_total(material, shares))
        for share in shares:
            by_customer[share.name].append(share)
    customers = [_total(customer, shares) for customer, shares in by_customer.items() if shares]
    return Quote(materials, customers)


def _stock_and_cents(
    instance: Instance, plan: Plan
) -> tuple[Counter[Name], dict[Name, int], dict[Name, int]]:
    """Return each material's stock in steps, the cost of its new stock and set-ups, and its rack's value."""
    valuation = _Valuation(instance)
    steps: Counter[Name] = Counter()
    costs = {pattern.material: Fraction(0) for pattern in plan.patterns}
    rack_values = dict(costs)
    for row in buying_list(instance, plan):
        steps[row.material] += instance.steps(row.length) * row.quantity
        if row.owned:
            rack_values[row.material] += valuation.of_bars(row) or 0
        else:
            costs[row.material] += row.cost
    if instance.setup_cost:
        material_of_setup = {pattern.setup: pattern.material for pattern in plan.patterns}
        for material in material_of_setup.values():
            costs[material] += instance.setup_cost
    return steps, _in_whole_cents(costs), _in_whole_cents(rack_values)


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
        rack_cents=sum(share.rack_cents for share in shares),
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


def quote_tables(instance: Instance, plan: Plan, in_full: bool = False) -> list[SheetTable]:
    """Without prices, the tables share out only the stock.

    Unless they are wanted `in_full`, those that would only repeat the plan's totals are left out.
    """
    if instance.columns or not plan.patterns:
        return []
    is_priced = has_prices(instance)
    has_several_customers = len({piece.customer for piece in instance.pieces}) > 1
    if not (in_full or is_priced or has_several_customers or len(instance.materials) > 1):
        return []
    materials, customers = quote(instance, plan)
    noun = "Cost" if is_priced else "Stock"
    tables = []
    if is_priced:
        if in_full or any(pattern.owned for pattern in plan.patterns):
            tables.append(_payment_table(instance, plan))
        tables.append(_price_table(instance, plan))
    if in_full or is_priced or len(materials) > 1:
        remark = "Each material's set-ups are in its cost." if instance.setup_cost else ""
        if in_full and not is_priced:
            remark = "Give the stock its prices to see costs."
        tables.append(_share_table(instance, f"{noun} by material", "Material", materials, remark))
    if has_several_customers or (is_priced and customers[0].name):
        remark = "Each material's waste, with any remnants kept, is shared out by length."
        tables.append(_share_table(instance, f"{noun} by customer", "Customer", customers, remark))
    return tables


def _payment_table(instance: Instance, plan: Plan) -> SheetTable:
    valuation = _Valuation(instance)
    purchases = buying_list(instance, plan)
    to_pay = sum((row.cost for row in purchases if not row.owned), Fraction(0))
    rows = [("To pay for new stock", _two_places(instance, to_pay))]
    if instance.setup_cost:
        rows.append(("Set-ups", _two_places(instance, instance.setup_cost * plan.setups)))
    values = [valuation.of_bars(row) for row in purchases if row.owned]
    known = [value for value in values if value is not None]
    if known:
        rows.append(("Value of the stock from the rack", _two_places(instance, sum(known, Fraction(0)))))
    has_total = len(rows) > 1
    if has_total:
        cents = sum(share.cents for share in quote(instance, plan).materials)
        rows.append(("Total", _two_places(instance, Fraction(cents, _CENTS))))

    remarks = []
    if len(known) < len(values):
        remarks.append("Stock from the rack whose material has no price is not counted.")
    kept = [
        valuation.of_length(row.material, row.length * row.quantity) for row in kept_remnants(instance, plan)
    ]
    if kept_value := sum(filter(None, kept), Fraction(0)):
        remarks.append(f"Remnants worth {_two_places(instance, kept_value)} go back on the rack.")
    columns: Columns = {"What": "text", "Amount": "figure"}
    return SheetTable.of("Summary", columns, rows, " ".join(remarks), total=has_total, plain=True)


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
    valuation = _Valuation(instance)
    rows = []
    remark = ""
    for row in buying_list(instance, plan):
        value = valuation.of_bars(row)
        if value is None:
            prices = ("", "", "no price")
        else:
            per_length = _per_length(instance, value, row.length * row.quantity)
            prices = (_two_places(instance, value / row.quantity), per_length, _two_places(instance, value))
            if row.owned and not row.has_price:
                remark = "The rack's stock is valued at its material's lowest price per length."
        bars = (str(row.quantity), instance.show_bar(row.length), printable(row.material or ""))
        rows.append((*bars, "the rack" if row.owned else "", show_weight(instance, [row]), *prices))
    return SheetTable.of("Prices", columns, rows, remark)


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
        f"Per {unit} cut": "figure",
        "To pay": "figure",
        "Rack": "figure",
        "Cost": "figure",
    }
    uses_rack = is_priced and any(share.rack_cents for share in shares)
    has_total = len(shares) > 1
    if has_total:
        shares = [*shares, _total("Total", shares)]
    rows = []
    for share in shares:
        cost = Fraction(share.cents, _CENTS)
        rack_value = Fraction(share.rack_cents, _CENTS)
        waste = 1 - share.length / share.stock
        cells = (
            printable(share.name or f"No {heading.lower()}"),
            str(share.pieces),
            _selling_length(instance, share.length),
            _selling_length(instance, share.stock),
            Amount(show_percent(instance, float(waste * 100)), waste, "0.0%"),
            _per_length(instance, cost, share.length) if is_priced and cost else "",
            _two_places(instance, cost - rack_value) if uses_rack else "",
            _two_places(instance, rack_value) if uses_rack else "",
            _cost_cell(instance, cost) if is_priced else "",
        )
        rows.append(cells)
    return SheetTable.of(title, columns, rows, remark, total=has_total)


def _cost_cell(instance: Instance, cost: Fraction) -> str:
    return _two_places(instance, cost) if cost else "no price"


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
