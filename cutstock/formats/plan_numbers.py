"""Finding the exact values that the floats in a plan's JSON stand for."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from cutstock.formats.plan_shape import PLAN, Number, StoredPiece, StoredPlan
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.lengths import plain_number
from cutstock.model.plan import Pattern, Plan
from cutstock.model.rows import ValueReader
from cutstock.model.saw import Angle, Angles
from cutstock.model.verify import cost_of, length_cut

# Up to this many steps, each whole number of steps has a float of its own.
_MOST_DISTINCT_STEPS = 2**50


class ExactNumbers:
    """Every length and cost of a true plan is a whole number of its instance's steps."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.cost_grid = instance.cost_grid
        self._lengths: dict[Number, Fraction] = {}

    def length(self, value: Number) -> Fraction:
        if value not in self._lengths:
            self._lengths[value] = _on_grid(value, self.instance.grid)
        return self._lengths[value]

    def cost(self, value: Number) -> Fraction:
        return _on_grid(value, self.cost_grid)

    def bound(self, value: Number) -> Fraction:
        """Return the least cost that the float stands for, so that rounding never raises a claim."""
        if isinstance(value, float) and Fraction(value) * self.cost_grid > _MOST_DISTINCT_STEPS:
            halfway_to_float_below = (Fraction(value) + Fraction(math.nextafter(value, 0))) / 2
            least_steps = math.ceil(halfway_to_float_below * self.cost_grid)
            # The first cost may itself round down to the float below.
            for steps in range(least_steps, least_steps + 3):
                cost = Fraction(steps, self.cost_grid)
                if plain_number(cost) == value:
                    return cost
        return self.cost(value)

    def angles(self, piece: StoredPiece) -> Angles | None:
        if piece.angles is None:
            return None
        try:
            as_written = ValueReader.angles(piece.angles, ())
        except InputError as error:
            raise PLAN.damaged(f"in a piece's angles, {error.cause}") from None
        if as_written is None:
            return None
        first, last = (self._ordered_angles.get(float(angle), angle) for angle in as_written)
        return first, last

    @cached_property
    def _ordered_angles(self) -> dict[float, Angle]:
        return {float(angle): angle for piece in self.instance.pieces for angle in piece.angles or ()}


def _on_grid(value: Number, grid: int) -> Fraction:
    """Return the whole number of steps that gives this float, or else the number as it is written."""
    written = Fraction(str(value))
    nearest = Fraction(round(written * grid), grid)
    return nearest if plain_number(nearest) == value else written


def with_exact_totals(plan: Plan, stored: StoredPlan, instance: Instance) -> Plan:
    """A huge float stands for several totals. Take the one that the patterns add up to, if there is one."""
    steps = max(plan.objective * instance.cost_grid, plan.waste * instance.grid)
    stock_rows = [None] if instance.columns else range(len(instance.stock))
    if steps <= _MOST_DISTINCT_STEPS or any(pattern.stock not in stock_rows for pattern in plan.patterns):
        return plan
    if instance.columns:
        objective, patterns = _exact_columns(plan, stored, instance)
        stock_used = objective * instance.columns
    else:
        objective, patterns = cost_of(instance, plan.patterns), plan.patterns
        stock_used = sum((pattern.length * pattern.count for pattern in patterns), Fraction(0))
    bound = plan.bound
    if bound is not None and stored.status != "feasible":
        bound = _if_stored(objective, stored.bound, otherwise=bound)
    waste = stock_used - length_cut(instance, patterns)
    return replace(
        plan,
        objective=_if_stored(objective, stored.objective, otherwise=plan.objective),
        bound=bound,
        waste=_if_stored(waste, stored.waste, otherwise=plan.waste),
        patterns=patterns,
    )


def _exact_columns(
    plan: Plan, stored: StoredPlan, instance: Instance
) -> tuple[Fraction, tuple[Pattern, ...]]:
    """Return a fabric's height, and its columns with the lengths and remnants that follow from that."""
    kerf = instance.kerf
    lengths_with_last_kerf = [
        sum(instance.trim) + sum((cut.length + kerf) * cut.quantity for cut in column.pieces)
        for column in plan.patterns
    ]
    height = Fraction(max(lengths_with_last_kerf, default=kerf) - kerf)
    columns = []
    for column, written, used in zip(plan.patterns, stored.patterns, lengths_with_last_kerf, strict=True):
        length = _if_stored(height, written.length, otherwise=column.length)
        remnant = _if_stored(max(Fraction(0), height - used), written.remnant, otherwise=column.remnant)
        columns.append(replace(column, length=length, remnant=remnant))
    return height, tuple(columns)


def _if_stored(exact: Fraction, stored: Number | None, otherwise: Fraction) -> Fraction:
    """Return `exact` if writing it would give the stored number."""
    return exact if plain_number(exact) == stored else otherwise
