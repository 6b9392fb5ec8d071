"""A plan's totals and its verdict, in words."""

import math
from decimal import Decimal
from fractions import Fraction

from cutstock.model.instance import Instance
from cutstock.model.lengths import plain_number
from cutstock.model.plan import Plan, show_parameters
from cutstock.model.repeats import tallied
from cutstock.model.text import counted, printable

BY_HAND = "by hand"  # the solver of a plan that the user laid out
_STOPS = {
    "optimal": "its search was complete",
    "local-optimum": "it found no better neighbour",
    "iterations": "it reached the limit of iterations",
    "evaluations": "it reached the limit of evaluations",
    "target": "it reached the target",
    "time": "it reached the time limit",
    "stopped": "it was stopped",
    "failed": "it failed",
}


def has_prices(instance: Instance) -> bool:
    """Without prices or a cost of set-ups, a cost is the length of new stock."""
    if instance.setup_cost:
        return True
    # What is on hand is free anyway, so its price of 0 says nothing. That of a bar to buy does.
    return any(row.cost or (row.cost == 0 and not row.offcut and not row.owned) for row in instance.stock)


def has_ranges(instance: Instance) -> bool:
    return bool(instance.overrun) or any(piece.max_quantity is not None for piece in instance.pieces)


def show_cost(instance: Instance, cost: Fraction) -> str:
    """Write a price, with two decimals where it has any. Only a price below 1 keeps more than two."""
    if cost > 1:
        cost = Fraction(math.floor(cost * 100 + Fraction(1, 2)), 100)
    without_exponent = format(Decimal(str(plain_number(cost))), "f")
    whole, _, decimals = without_exponent.partition(".")
    if not decimals:
        return whole
    return with_decimal_mark(instance, f"{whole}.{decimals.ljust(2, '0')}")


def show_objective(instance: Instance, value: Fraction) -> str:
    """Write a height, a cost, or a bound on one."""
    if has_prices(instance):
        return show_cost(instance, value)
    return instance.show(value, with_unit=True)


def totals(instance: Instance, plan: Plan, with_cost: bool = True) -> list[tuple[str, str]]:
    """Return the figures at the foot of a report, each after its name."""
    is_priced = has_prices(instance)
    rows = _piece_totals(instance, plan)
    if instance.columns:
        stock_used = plan.objective * instance.columns
        rows.extend(_fabric_totals(instance, plan))
    else:
        steps = sum(pattern.count * instance.steps(pattern.length) for pattern in plan.patterns)
        stock_used = Fraction(steps, instance.grid)
        rows.extend(_bar_totals(instance, plan, stock_used))
        if is_priced and with_cost:
            rows.append(("Cost", show_objective(instance, plan.objective)))
    if plan.bound is not None and (with_cost or not is_priced):
        rows.append(("Bound", show_objective(instance, plan.bound)))
    waste = instance.show(plan.waste, with_unit=True)
    if stock_used:
        waste += f" ({show_percent(instance, float(plan.waste / stock_used * 100))})"
    rows.append(("Waste", waste))
    return rows


def _piece_totals(instance: Instance, plan: Plan) -> list[tuple[str, str]]:
    delivered = instance.piece_count - sum(piece.quantity for piece in plan.uncut)
    rows = [("Pieces", f"{delivered:,} of {instance.piece_count:,}" if plan.uncut else f"{delivered:,}")]
    if has_ranges(instance):
        made = sum(
            pattern.count * cut.quantity for pattern in plan.patterns for cut in tallied(pattern.pieces)
        )
        rows.append(("Extra pieces", f"{made - delivered:,}"))
    return rows


def _fabric_totals(instance: Instance, plan: Plan) -> list[tuple[str, str]]:
    used = _bar_count(plan)
    columns = f"{used:,}" if used == instance.columns else f"{used:,} used of {instance.columns:,}"
    return [("Columns", columns), ("Height", instance.show(plan.objective, with_unit=True))]


def _bar_totals(instance: Instance, plan: Plan, stock_used: Fraction) -> list[tuple[str, str]]:
    rows = [
        ("Bars", f"{_bar_count(plan):,}, in {counted(len(plan.patterns), 'pattern')}"),
        ("Stock used", instance.show(stock_used, with_unit=True)),
    ]
    if instance.setup_cost:
        rows.append(("Set-ups", f"{plan.setups:,}, at {show_cost(instance, instance.setup_cost)} each"))
    if instance.goal == "together" and plan.most_open:
        rows.append(("Open at once", counted(plan.most_open, "customer")))
    if not has_prices(instance) and plan.objective != stock_used:
        rows.append(("New stock", show_objective(instance, plan.objective)))
    return rows


def _bar_count(plan: Plan) -> int:
    return sum(pattern.count for pattern in plan.patterns)


def verdict(instance: Instance, plan: Plan) -> str:
    """Say whether the plan is proved optimal, and if not, how far from optimal it may be."""
    if plan.bound is None:
        uncut = sum(piece.quantity for piece in plan.uncut)
        return f"Short: {counted(uncut, 'piece')} {'is' if uncut == 1 else 'are'} not cut."
    if plan.status != "optimal":
        # The gap is rounded up to a tenth of a percent, because the sentence says "up to".
        gap = math.ceil((plan.objective - plan.bound) / plan.objective * 1000) / 10
        return f"Not proved optimal: another plan may save up to {show_percent(instance, gap)}."
    rival = "plan that keeps the earlier bars" if plan.kept_from else "plan"
    if instance.columns:
        return f"Proved optimal: no {rival} is lower."
    if has_prices(instance):
        return f"Proved optimal: no {rival} costs less."
    return f"Proved optimal: no {rival} needs less new stock."


def summary(instance: Instance, plan: Plan) -> str:
    """Describe the plan in one line."""
    value = show_objective(instance, plan.objective)
    if instance.columns:
        return f"Height {value}. {verdict(instance, plan)}"
    objective = "cost" if has_prices(instance) else "new stock"
    return f"{counted(_bar_count(plan), 'bar')}, {objective} {value}. {verdict(instance, plan)}"


def provenance(plan: Plan) -> str:
    """Say which run gave the plan."""
    if plan.solver == BY_HAND:
        return "Laid out by hand."
    work = f"{counted(plan.iterations, 'iteration')} in {plan.seconds:.2f} s"
    ending = "" if plan.status == "optimal" else f"; {_STOPS[plan.stop]}"
    solver = f"{plan.solver} {show_parameters(plan.parameters)}".rstrip()
    return printable(f"Solver {solver}, seed {plan.seed}: {work}{ending}.")


def show_percent(instance: Instance, value: float) -> str:
    return with_decimal_mark(instance, f"{value:.1f}%")


def with_decimal_mark(instance: Instance, number: str) -> str:
    return number.replace(".", ",") if instance.style.comma else number
