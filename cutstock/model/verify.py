"""The check that a plan is true. It trusts nothing that a solver or a file says."""

from collections import Counter
from fractions import Fraction

from cutstock.model.instance import Instance
from cutstock.model.lengths import plain_number
from cutstock.model.plan import Pattern, Plan

PieceKey = tuple[tuple[int, int], str | None, str | None, str | None]


def plan_faults(instance: Instance, plan: Plan) -> list[str]:
    """Every way in which `plan` is not a true plan for `instance`."""
    if (plan.kind, plan.unit) != (instance.kind, instance.unit):
        return [
            f"the plan is for {plan.kind} in {plan.unit or 'plain numbers'}, "
            f"and the instance for {instance.kind} in {instance.unit or 'plain numbers'}"
        ]
    # The later checks rely on the earlier ones: known lengths, and stock that exists.
    return (
        _shape_faults(instance, plan)
        or _order_faults(instance, plan)
        or _fit_faults(instance, plan) + _supply_faults(instance, plan) + _total_faults(instance, plan)
    )


def status_faults(plan: Plan, status: str | None) -> list[str]:
    """Where the `status` that a file claims for a plan, or its `short_proved`, contradicts the plan."""
    found = []
    if status not in (None, plan.status):
        reason = {
            "short": "pieces are uncut",
            "optimal": "nothing is uncut and the bound equals the objective",
            "feasible": "nothing is uncut and the bound is below the objective",
        }[plan.status]
        found.append(f"the status is given as {status}, but is {plan.status}: {reason}")
    if plan.short_proved and not plan.uncut:
        found.append("short_proved says that no full plan exists, but this one is full")
    return found


def _shape_faults(instance: Instance, plan: Plan) -> list[str]:
    found = []
    rows = range(len(instance.stock)) if instance.stock else (None,)
    for number, pattern in enumerate(plan.patterns, 1):
        if pattern.count < 1 or min((cut.quantity for cut in pattern.pieces), default=0) < 1:
            found.append(f"pattern {number} is empty or has a count below one")
        if pattern.stock not in rows:
            found.append(f"pattern {number} is cut from stock {pattern.stock}, which the instance lacks")
    if any(piece.quantity < 1 for piece in plan.uncut):
        found.append("an uncut piece has a quantity below one")
    return found


def _order_faults(instance: Instance, plan: Plan) -> list[str]:
    owed: dict[PieceKey, int] = {}
    for sign, rows in ((1, instance.pieces), (-1, plan.uncut)):
        for length, quantity, label, material, customer in rows:
            key = length.as_integer_ratio(), label, material, customer
            owed[key] = owed.get(key, 0) + sign * quantity
    for pattern in plan.patterns:
        for length, quantity, label, customer in pattern.pieces:
            key = length.as_integer_ratio(), label, pattern.material, customer
            owed[key] = owed.get(key, 0) - pattern.count * quantity
    return [
        f"{abs(count)} of {instance.show(Fraction(*ratio))}"
        + "".join(f" {name!r}" for name in names if name)
        + (" ordered but missing from the plan" if count > 0 else " in the plan but not ordered")
        for (ratio, *names), count in owed.items()
        if count
    ]


def _needed(instance: Instance, pattern: Pattern, kerf: int, trims: int) -> int:
    return sum((instance.steps(cut.length) + kerf) * cut.quantity for cut in pattern.pieces) - kerf + trims


def _fit_faults(instance: Instance, plan: Plan) -> list[str]:
    found = []
    kerf, trims = instance.steps(instance.kerf), sum(map(instance.steps, instance.trim))
    needs = [_needed(instance, pattern, kerf, trims) for pattern in plan.patterns]
    height = Fraction(max(needs, default=0), instance.grid)
    if instance.columns and plan.objective != height:
        found.append(f"the height is given as {plain_number(plan.objective)}, but is {plain_number(height)}")
    for number, (pattern, needed) in enumerate(zip(plan.patterns, needs, strict=True), 1):
        length = height if pattern.stock is None else instance.stock[pattern.stock].length
        spare = instance.steps(length) - needed
        remnant, denominator = pattern.remnant.as_integer_ratio()
        if spare < 0:
            needed_text = instance.show(Fraction(needed, instance.grid))
            found.append(f"pattern {number} is overfull: it needs {needed_text} of {instance.show(length)}")
        elif pattern.length is not length and pattern.length != length:
            found.append(f"pattern {number} gives the wrong length for its bar")
        elif remnant * instance.grid != max(0, spare - kerf) * denominator:
            found.append(f"pattern {number} gives the wrong remnant")
        if instance.max_pieces and sum(cut.quantity for cut in pattern.pieces) > instance.max_pieces:
            found.append(f"pattern {number} holds more than {instance.max_pieces} pieces")
        if pattern.stock is not None and instance.stock[pattern.stock].material not in (
            None,
            pattern.material,
        ):
            found.append(f"pattern {number} is cut from another material")
    return found


def bars_drawn(plan: Plan) -> Counter[int]:
    """How many bars the plan takes from each row of the stock."""
    drawn: Counter[int] = Counter()
    for pattern in plan.patterns:
        if pattern.stock is not None:
            drawn[pattern.stock] += pattern.count
    return drawn


def _supply_faults(instance: Instance, plan: Plan) -> list[str]:
    if instance.columns:
        used = sum(pattern.count for pattern in plan.patterns)
        return [f"{used} columns are used of {instance.columns}"] if used > instance.columns else []
    return [
        f"the stock of {instance.show(stock.length)} is overdrawn: {used} used of {stock.quantity}"
        for row, used in bars_drawn(plan).items()
        if (stock := instance.stock[row]).quantity is not None and used > stock.quantity
    ]


def _total_faults(instance: Instance, plan: Plan) -> list[str]:
    found = []
    opened = plan.objective * (instance.columns or 0)
    if not instance.columns:
        drawn = [(instance.stock[row], used) for row, used in bars_drawn(plan).items()]
        opened += sum(stock.length * used for stock, used in drawn)
        if plan.objective != (cost := sum((stock.price * used for stock, used in drawn), Fraction(0))):
            found.append(f"the cost is given as {plain_number(plan.objective)}, but is {plain_number(cost)}")
    cut = sum(instance.steps(piece.length) * piece.quantity for piece in instance.pieces)
    cut -= sum(instance.steps(piece.length) * piece.quantity for piece in plan.uncut)
    if plan.waste != (waste := opened - Fraction(cut, instance.grid)):
        found.append(f"the waste is given as {plain_number(plan.waste)}, but is {plain_number(waste)}")
    if (plan.bound is None) != bool(plan.uncut):
        found.append("a full plan must have a bound, and a short plan none")
    elif plan.bound is not None and plan.bound > plan.objective:
        found.append(f"the bound {plain_number(plan.bound)} is above the plan's own objective")
    return found
