"""Checking a plan: is it true to its order, and how much of what it claims does its certificate prove?"""

from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction

from cutstock.audit.certificate import Audit, audit
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.lengths import plain_number
from cutstock.model.plan import Plan
from cutstock.model.text import counted
from cutstock.model.verify import plan_faults, status_faults


@dataclass(frozen=True)
class CheckResult:
    """The result of a check. The certificate of a false plan is not replayed, so nothing is verified then.

    No plan costs less than `verified_bound`, unless it leaves more of some material uncut than this one.
    Every plan leaves at least the length `verified_uncut` uncut. Both hold only under the `conditions`.
    `notes` say why less is verified than is claimed.
    """

    plan_faults: tuple[str, ...] = ()
    certificate_faults: tuple[str, ...] = ()
    verified_bound: Fraction = Fraction(0)
    verified_uncut: Fraction = Fraction(0)
    conditions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def faults(self) -> tuple[str, ...]:
        """This is all that is false, in the plan or in its certificate."""
        return self.plan_faults + self.certificate_faults


def check_plan(plan: Plan, stated_status: str | None = None) -> CheckResult:
    """Check a plan against the order that it holds. `stated_status` is what the plan's file says of it."""
    instance = plan.instance
    if instance is None:
        raise InputError("the plan doesn't hold its order", "Open it together with its order.")
    faults = plan_faults(instance, plan) or status_faults(plan, stated_status)
    if faults:
        return CheckResult(plan_faults=tuple(faults))
    found = _audit_with_exact_bounds(instance, plan)
    return CheckResult(
        certificate_faults=tuple(found.faults),
        verified_bound=found.verified,
        verified_uncut=found.uncut,
        conditions=_conditions(plan),
        notes=tuple(found.notes),
    )


def _conditions(plan: Plan) -> tuple[str, ...]:
    """Only the plan's own word says which bars are kept, and a plan that is free of them may be better."""
    kept = [pattern for pattern in plan.patterns if pattern.kept]
    if not plan.kept_from or not kept:
        return ()
    kept_bars = counted(sum(pattern.count for pattern in kept), "bar")
    condition = f"The bound holds only for plans that keep the same {kept_bars} of an earlier plan"
    closed_count = sum(pattern.count for pattern in kept if pattern.closed)
    if closed_count:
        condition += f", and cut nothing more from {closed_count:,} of them"
    return (f"{condition}.",)


def _audit_with_exact_bounds(instance: Instance, plan: Plan) -> Audit:
    """Audit a plan whose bounds may have been rounded in its file.

    One float stands for several huge costs, and a bound is read as the least of them. If the material's whole
    cost is another of them, that was probably meant, so it is tried first.
    """
    costs = _costs_by_material(instance, plan)
    parts = []
    for part in plan.certificate or ():
        cost = costs[part.material]
        is_same_float = plain_number(cost) == plain_number(part.bound)
        parts.append(replace(part, bound=cost) if is_same_float else part)
    if plan.certificate and tuple(parts) != plan.certificate:
        found = audit(instance, replace(plan, certificate=tuple(parts)))
        if not found.faults:
            return found
    return audit(instance, plan)


def _costs_by_material(instance: Instance, plan: Plan) -> defaultdict[str | None, Fraction]:
    """Add up what each material's bars cost. A fabric has one material, and its cost is the height."""
    costs: defaultdict[str | None, Fraction] = defaultdict(Fraction)
    for pattern in plan.patterns:
        if pattern.stock is None:
            costs[pattern.material] = plan.objective
        else:
            costs[pattern.material] += instance.stock[pattern.stock].price * pattern.count
    return costs
