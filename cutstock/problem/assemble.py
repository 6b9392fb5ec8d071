"""Layouts -> a Plan in the user's lengths and labels, checked before anyone sees it."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from cutstock.model.errors import SolverError
from cutstock.model.garbage import uncollected
from cutstock.model.instance import Instance
from cutstock.model.plan import Certificate, Cut, Pattern, Plan, Uncut, identity
from cutstock.model.rows import Piece
from cutstock.model.verify import length_cut, plan_faults
from cutstock.problem.knives import few_knife_changes
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem


class Proof(NamedTuple):
    """Prices by size, worth price / scale in the problem's costs, and the value that they prove.

    `tree` is the certificate's, unless it was `too_large` to record.
    """

    prices: dict[int, int]
    scale: int
    bound: int
    tree: dict[str, Any] | None = None
    too_large: bool = False


class Outcome(NamedTuple):
    """One material's result. `bound` is None where no full layout exists."""

    problem: Problem
    layout: Layout
    bound: int | None
    proof: Proof | None = None


@uncollected()
def assemble(instance: Instance, outcomes: Sequence[Outcome]) -> Plan:
    """The plan, without the figures of its run. Raises SolverError if it is not true."""
    owed = np.array([piece.quantity for piece in instance.pieces])
    patterns: list[Pattern] = []
    objective = bound = Fraction(0)
    opened = 0
    for problem, layout, least, _ in outcomes:
        if fault := layout.fault(problem):
            raise SolverError(f"the plan is false: {fault}")
        value = problem.origin.objective(layout.rank(problem).value)
        objective += value
        bound += problem.origin.objective(least or 0)
        patterns += _patterns(problem, layout, value)
        cut = layout.cut(problem)
        owed[list(problem.origin.piece_rows)] -= cut
        opened -= 0 if instance.has_mitres else int(cut @ problem.lengths)
    if instance.columns:
        opened += instance.columns * instance.steps(objective)
    else:
        opened += sum(pattern.count * instance.steps(pattern.length) for pattern in patterns)
    uncut = tuple(
        Uncut(p.length, n, p.label, p.material, p.customer, angles=p.angles)
        for p, n in zip(instance.pieces, _pooled(instance, owed.tolist()), strict=True)
        if n > 0
    )
    waste = Fraction(opened, instance.grid) - (length_cut(instance, patterns) if instance.has_mitres else 0)
    plan = Plan(
        instance.kind, instance.unit, objective, None if uncut else bound, waste, tuple(patterns), uncut
    )
    if uncut:
        plan = _explain_short(instance, outcomes, plan)
    if parts := tuple(_certificate(o.problem, o.proof, o.bound or 0) for o in outcomes if o.proof):
        plan = replace(plan, certificate=parts)
    if any(outcome.proof and outcome.proof.too_large for outcome in outcomes):
        note = "The search's proof is too large to keep, so `cutstock check` can verify only a part of it."
        plan = replace(plan, notes=(*plan.notes, note))
    if faults := plan_faults(instance, plan):
        raise SolverError(f"the plan is false: {faults[0]}")
    return plan.with_order(instance)


def _pooled(instance: Instance, owed: list[int]) -> list[int]:
    """What each row is owed, where the extra pieces of one row make up for an equal row's."""
    if not (instance.has_ranges and max(owed) > 0):
        return owed
    keys, extra = [identity(piece, piece.material) for piece in instance.pieces], Counter[Hashable]()
    for key, count in zip(keys, owed, strict=True):
        extra[key] -= min(0, count)
    for row, key in enumerate(keys):
        extra[key] -= (paid := min(max(0, owed[row]), extra[key]))
        owed[row] -= paid
    return owed


def _patterns(problem: Problem, layout: Layout, height: Fraction) -> list[Pattern]:
    origin, instance = problem.origin, problem.origin.instance
    # Items are ranked largest first. Rows of the order that differ in nothing but their place count as one.
    order = (-problem.sizes).argsort(kind="stable")
    firsts: dict[Hashable, int] = {}
    pieces = [instance.pieces[origin.piece_rows[item]] for item in order.tolist()]
    ranks = np.empty_like(order)
    ranks[order] = [
        firsts.setdefault((length, piece.label, piece.customer, piece.angles), rank)
        for rank, (length, piece) in enumerate(zip(problem.lengths[order].tolist(), pieces, strict=True))
    ]
    ranked = layout.renamed(ranks).distinct()
    loads = ranked.row_sums(problem.sizes[order][ranked.items] * ranked.quantities).tolist()
    entries = list(zip(ranked.items.tolist(), ranked.quantities.tolist(), strict=True))
    starts = ranked.starts.tolist()
    rows = list(zip(ranked.bars.tolist(), loads, ranked.counts.tolist(), starts, starts[1:], strict=False))
    # Columns keep their place on the fabric. Bars go by stock, the fullest first.
    if not problem.columns and problem.goal != "together":
        rows.sort(key=lambda row: (row[0], -row[1], entries[row[3] : row[4]]))

    fabric_room = instance.steps(height) - sum(map(instance.steps, instance.trim)) if problem.columns else 0
    kinds = [(bar.room, origin.stock(k).length, origin.stock_rows[k]) for k, bar in enumerate(problem.bars)]
    remnants: dict[int, Fraction] = {}
    patterns = []
    for bar, load, count, start, end in rows:
        room, length, stock = kinds[bar] if kinds else (fabric_room, height, None)
        if (left := max(0, room - load * origin.size_step)) not in remnants:
            remnants[left] = Fraction(left, instance.grid)
        cuts = [_cut(pieces[rank], quantity) for rank, quantity in entries[start:end]]
        patterns.append(Pattern(count, length, stock, origin.material, remnants[left], tuple(cuts)))
    if problem.rules and (mitres := problem.rules.mitres):
        for number, (bar, *_) in enumerate(rows):
            pattern, face = patterns[number], problem.rules.faces[bar]
            laid = mitres.arrange(pattern.pieces, face)
            patterns[number] = replace(
                pattern, pieces=laid, remnant=mitres.saw.remnant(pattern.length, laid, face)
            )
    return few_knife_changes(patterns) if instance.setup_cost and problem.goal != "together" else patterns


def _cut(piece: Piece, quantity: int) -> Cut:
    return Cut(piece.length, quantity, piece.label, piece.customer, piece.angles)


def _certificate(problem: Problem, proof: Proof, claimed: int) -> Certificate:
    origin = problem.origin
    worth = Fraction(
        1 if problem.columns else origin.value_step, 1 if problem.columns else origin.denominator
    )
    factor = worth.numerator
    items = {item.size: index for index, item in enumerate(problem.items)}
    prices = tuple((origin.piece(items[size]).length, price * factor) for size, price in proof.prices.items())
    return Certificate(
        origin.material,
        proof.scale * worth.denominator,
        prices,
        origin.objective(min(proof.bound, claimed)),
        tree=proof.tree,
    )


def _explain_short(instance: Instance, outcomes: Sequence[Outcome], plan: Plan) -> Plan:
    fitting = sum(outcome.problem.piece_count for outcome in outcomes)
    notes = []
    if too_long := instance.piece_count - fitting:
        notes.append(f"No stock is long enough, or of the right material, for {too_long:,} of the pieces.")
    short = [outcome for outcome in outcomes if outcome.layout.rank(outcome.problem).uncut]
    for problem, _, bound, _ in short:
        of = f" of {problem.origin.material}" if problem.origin.material else ""
        notes.append(
            f"The stock{of} is too little for the order."
            if bound is None
            else f"No full plan{of} was found. Given time, `auto` finds one or proves there is none."
        )
    proved = bool(too_long) or any(outcome.bound is None for outcome in short)
    return replace(plan, short_proved=proved, notes=tuple(notes))
