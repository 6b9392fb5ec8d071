"""`cutstock check`."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from typing import Annotated

import typer

from cutstock.audit.certificate import Audit, audit
from cutstock.cli import exits
from cutstock.cli.console import emit, say
from cutstock.cli.interrupts import exit_on_interrupt
from cutstock.cli.options import File, InstanceFlags, grouped
from cutstock.cli.show import older_order
from cutstock.formats.loading import read_source
from cutstock.formats.plan_json import order_in, read_json, read_plan, stated_plan
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.lengths import plain_number
from cutstock.model.plan import Plan
from cutstock.model.verify import plan_faults, status_faults
from cutstock.workshop.keeping import audit_kept

_MOST_FAULTS = 20

PlanFile = Annotated[
    str | None,
    typer.Argument(
        metavar="PLAN.json", help="A plan. Given alone, it is checked against the order that it holds."
    ),
]


@grouped
def check(file: File, instance_flags: InstanceFlags, plan_file: PlanFile = None) -> None:
    """Check a plan against its order, and replay the proof of what it claims."""
    with exit_on_interrupt():
        if plan_file is None:
            older_order(None, instance_flags)
            if (order := order_in(data := read_json(file))) is None:
                raise InputError("the plan doesn't hold its order", "Name the order's file before it.", file)
            plan, status = stated_plan(data, order)
        else:
            plan, status = read_plan(
                plan_file, order := read_source(file, instance_flags.overrides()).instance
            )
        instance = plan.instance or order
        if faults := plan_faults(instance, plan) or status_faults(plan, status):
            say(*(f"The plan is false: {fault}." for fault in faults[:_MOST_FAULTS]))
            say("If it was solved with options such as --stock or --kerf, give the same ones here.")
            raise typer.Exit(exits.FAILED)
        found = audit_kept(instance, plan) if plan.kept_from else _audit(instance, plan)
    lines = ["The plan is true."]
    if plan.bound is not None:
        lines.append(_verified("bound", found.verified, plan.bound))
    else:
        count = sum(piece.quantity for piece in plan.uncut)
        lines = [f"The plan is true, and leaves {count:,} of the pieces uncut."]
        if plan.short_proved:
            lines.append(
                f"That no full plan exists is {'verified' if found.uncut else 'claimed, not verified'}."
            )
        if plan.stop == "optimal":
            uncut = sum((piece.length * piece.quantity for piece in plan.uncut), Fraction())
            lines += [
                _verified("length uncut", found.uncut, uncut),
                _verified("cost", found.verified, plan.objective),
            ]
    emit(f"{line}\n" for line in lines)
    say(*found.notes, *(f"The certificate is false: {fault}." for fault in found.faults[:_MOST_FAULTS]))
    raise typer.Exit(exits.FAILED if found.faults else 0)


def _verified(name: str, verified: Fraction, claimed: Fraction) -> str:
    return f"{name} verified to {plain_number(verified)}, claimed {plain_number(claimed)}"


def _audit(instance: Instance, plan: Plan) -> Audit:
    """A huge bound is read as the least that its float stands for, but may mean the material's whole cost."""
    costs: defaultdict[str | None, Fraction] = defaultdict(Fraction)
    for pattern in plan.patterns:
        if pattern.stock is None:
            costs[pattern.material] = plan.objective
        else:
            costs[pattern.material] += instance.stock[pattern.stock].price * pattern.count
    parts = tuple(
        replace(part, bound=cost)
        if plain_number(cost := costs[part.material]) == plain_number(part.bound)
        else part
        for part in plan.certificate or ()
    )
    if parts and parts != plan.certificate:
        raised = audit(instance, replace(plan, certificate=parts))
        if not raised.faults:
            return raised
    return audit(instance, plan)
