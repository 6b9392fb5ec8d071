"""`cutstock check`."""

from fractions import Fraction
from typing import Annotated

import typer

from cutstock.cli import exits
from cutstock.cli.console import emit, say
from cutstock.cli.interrupts import exit_on_interrupt
from cutstock.cli.options import File, InstanceFlags, grouped
from cutstock.cli.show import refuse_instance_flags
from cutstock.formats.files import place_of
from cutstock.formats.loading import Needs, read_source
from cutstock.formats.plan_json import kerf_in, order_in, read_json, stated_plan
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.lengths import plain_number
from cutstock.model.plan import Plan
from cutstock.workshop.checking import CheckResult, check_plan
from cutstock.workshop.saved import lacks_angles

_MOST_FAULTS = 20

PlanFile = Annotated[
    str | None,
    typer.Argument(metavar="[PLAN.json]", help="The saved plan, if FILE is its order."),
]


@grouped
def check(file: File, instance_flags: InstanceFlags, plan_file: PlanFile = None) -> None:
    """Check a saved plan, and the proof that it is optimal.

    A plan alone is checked against the order that it holds. To check it against
    a list, give the options that the list was solved with.

    Examples:
      cutstock check plan.json
      cutstock check list.csv plan.json --stock 2400mm --kerf 3mm
    """
    with exit_on_interrupt():
        if plan_file is None:
            refuse_instance_flags(instance_flags)
            data = read_json(file)
            order = order_in(data)
            if order is None:
                raise InputError("the plan doesn't hold its order", "Name the order's file before it.", file)
        else:
            data = read_json(plan_file)
            order = read_source(file, instance_flags.overrides(), Needs(kerf_if_none=kerf_in(data))).instance
        try:
            plan, status = stated_plan(data, order)
        except InputError as error:
            raise error.within(place_of(plan_file or file)) from None
        result = check_plan(plan, status)

    if result.plan_faults:
        say(*(f"The plan is false: {fault}." for fault in result.plan_faults[:_MOST_FAULTS]))
        say(_advice(order, plan))
        raise typer.Exit(exits.FAILED)
    lines = [*_claims(plan, result), *result.conditions]
    # A plan in version 1 of the format keeps the prices that its owned bars had.
    if plan.instance and (plan.instance.charges_owned or plan.instance.stock != order.stock):
        lines.append("This is an old plan, in which an owned bar without a price was not free.")
    emit(f"{line}\n" for line in lines)
    say(*result.notes)
    say(*(f"The certificate is false: {fault}." for fault in result.certificate_faults[:_MOST_FAULTS]))
    raise typer.Exit(exits.FAILED if result.faults else 0)


def _advice(order: Instance, plan: Plan) -> str:
    if lacks_angles(plan, order):
        return (
            "The order has angles, and the plan has none. To check it as if every cut were square, "
            "add --column ignore=HEADER for each column of angles."
        )
    return "If it was solved with options such as --stock or --kerf, give the same ones here."


def _claims(plan: Plan, result: CheckResult) -> list[str]:
    """Say of each claim of a true plan how far it is verified."""
    if plan.bound is not None:  # Only a plan that cuts every piece has a bound.
        return ["The plan is true.", _verified("bound", result.verified_bound, plan.bound)]
    uncut_count = sum(piece.quantity for piece in plan.uncut)
    lines = [f"The plan is true, and leaves {uncut_count:,} of the pieces uncut."]
    if plan.short_proved:  # The plan claims that the stock can't hold every piece.
        verdict = "verified" if result.verified_uncut else "claimed, not verified"
        lines.append(f"That no full plan exists is {verdict}.")
    if plan.stop == "optimal":
        uncut_length = sum((piece.length * piece.quantity for piece in plan.uncut), Fraction())
        lines.append(_verified("length uncut", result.verified_uncut, uncut_length))
        lines.append(_verified("cost", result.verified_bound, plan.objective))
    return lines


def _verified(name: str, verified: Fraction, claimed: Fraction) -> str:
    return f"{name} verified to {plain_number(verified)}, claimed {plain_number(claimed)}"
