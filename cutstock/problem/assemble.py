"""Turning layouts into a Plan in the user's lengths and labels, which is checked before anyone sees it."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from cutstock.model.errors import SolverError
from cutstock.model.garbage import uncollected
from cutstock.model.instance import Instance
from cutstock.model.kept import KeptPart
from cutstock.model.plan import Certificate, Cut, Pattern, Plan, Uncut, identity
from cutstock.model.rows import Piece
from cutstock.model.verify import cost_of, length_cut, plan_faults
from cutstock.problem.knives import few_knife_changes
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Ints, Problem
from cutstock.problem.started import Addition, whole_patterns


class Proof(NamedTuple):
    """A price for each size, and the `bound` that they prove. A price is worth price / scale in costs.

    `tree` is the search's proof for the certificate, unless it was `too_large` to record.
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


class _RankedRow(NamedTuple):
    """A row whose entries are (rank, quantity), where the largest piece has the first rank."""

    bar: int
    load: int
    bar_count: int
    entries: Sequence[tuple[int, int]]


@uncollected()
def assemble(instance: Instance, outcomes: Sequence[Outcome], kept: KeptPart | None = None) -> Plan:
    """The plan, without the figures of its run. Raises SolverError if it is not true."""
    kept = kept or KeptPart.nothing(instance)
    patterns: list[Pattern] = []
    additions: list[Addition] = []
    objective = bound = settled_cost(instance, kept, [outcome.problem for outcome in outcomes])
    for problem, layout, proved_value, _ in outcomes:
        if fault := layout.fault(problem):
            raise SolverError(f"the plan is false: {fault}")
        value = problem.origin.objective(layout.rank(problem).value)
        objective += value
        bound += problem.origin.objective(proved_value or 0)
        on_new_bars, on_started_bars = _patterns(problem, layout, value)
        patterns += on_new_bars
        additions += on_started_bars
    if kept.kept_from:
        patterns = whole_patterns(instance, kept, additions, patterns)

    uncut = _uncut(instance, kept, outcomes)
    waste = _length_opened(instance, patterns, objective) - _length_cut(instance, kept, patterns, outcomes)
    plan = Plan(
        instance.kind, instance.unit, objective, None if uncut else bound, waste, tuple(patterns), uncut
    )
    if uncut:
        plan = _explain_short(kept, outcomes, plan)
    plan = replace(plan, kept_from=kept.kept_from, notes=(*kept.notes, *plan.notes))
    plan = _with_proofs(plan, outcomes)
    if faults := plan_faults(instance, plan):
        raise SolverError(f"the plan is false: {faults[0]}")
    return plan.with_order(instance)


def settled_cost(instance: Instance, kept: KeptPart, problems: Sequence[Problem]) -> Fraction:
    """The cost that is in no problem's value: the kept bars, and the set-ups of materials with no problem."""
    open_materials = {problem.origin.material for problem in problems}
    patterns = [pattern for _, pattern in kept.bars]
    settled = [pattern for pattern in patterns if pattern.material not in open_materials]
    in_problems = (pattern for pattern in patterns if pattern.material in open_materials)
    prices = (instance.stock[pattern.stock or 0].price * pattern.count for pattern in in_problems)
    return sum(prices, cost_of(instance, settled))


def _length_opened(instance: Instance, patterns: list[Pattern], height: Fraction) -> Fraction:
    if instance.columns:
        return instance.columns * height
    steps = sum(pattern.count * instance.steps(pattern.length) for pattern in patterns)
    return Fraction(steps, instance.grid)


def _length_cut(
    instance: Instance, kept: KeptPart, patterns: list[Pattern], outcomes: Sequence[Outcome]
) -> Fraction:
    if instance.has_mitres or kept.bars:
        return length_cut(instance, patterns)
    # The layouts give the same sum, and for a long list much sooner.
    steps = sum(int(outcome.layout.cut(outcome.problem) @ outcome.problem.lengths) for outcome in outcomes)
    return Fraction(steps, instance.grid)


def _uncut(instance: Instance, kept: KeptPart, outcomes: Sequence[Outcome]) -> tuple[Uncut, ...]:
    shortfalls = np.array([piece.quantity for piece in kept.owed])
    for outcome in outcomes:
        shortfalls[list(outcome.problem.origin.piece_rows)] -= outcome.layout.cut(outcome.problem)
    owed = shortfalls.tolist()
    if instance.has_ranges and max(owed) > 0:
        owed = _pooled(instance, owed)
    return tuple(
        Uncut.of(piece, quantity)
        for piece, quantity in zip(instance.pieces, owed, strict=True)
        if quantity > 0
    )


def _pooled(instance: Instance, owed: list[int]) -> list[int]:
    """What each row is owed, once the extra pieces of equal rows have made up for it."""
    keys = [identity(piece, piece.material) for piece in instance.pieces]
    extra = Counter[Hashable]()
    for key, quantity in zip(keys, owed, strict=True):
        if quantity < 0:
            extra[key] -= quantity
    pooled = []
    for key, quantity in zip(keys, owed, strict=True):
        made_up = min(max(0, quantity), extra[key])
        extra[key] -= made_up
        pooled.append(quantity - made_up)
    return pooled


def _patterns(problem: Problem, layout: Layout, height: Fraction) -> tuple[list[Pattern], list[Addition]]:
    """One material's patterns on new bars, and its additions to started ones. `height` is a fabric's."""
    origin = problem.origin
    instance = origin.instance
    largest_first = (-problem.sizes).argsort(kind="stable")
    pieces = [origin.piece(item) for item in largest_first.tolist()]
    rows = _ranked_rows(problem, layout, largest_first, pieces)
    keeps_order = bool(problem.columns) or problem.goal == "together"
    if not keeps_order:
        rows.sort(key=lambda row: (row.bar, -row.load, row.entries))

    # For each kind of bar: its room, its length, and its row of the stock.
    kinds: list[tuple[int, Fraction, int | None]]
    if problem.columns:
        trims = sum(map(instance.steps, instance.trim))
        kinds = [(instance.steps(height) - trims, height, None)]
    else:
        kinds = [
            (bar.room, origin.stock(k).length, origin.stock_rows[k]) for k, bar in enumerate(problem.bars)
        ]

    rules = problem.rules
    as_length = cache(lambda steps: Fraction(steps, instance.grid))  # Making a Fraction is slow.
    cut_of = cache(lambda rank, quantity: Cut.of(pieces[rank], quantity))
    patterns = []
    additions = []
    for bar, load, count, entries in rows:
        room, length, stock_row = kinds[bar]
        cuts = tuple([cut_of(rank, quantity) for rank, quantity in entries])
        if rules and rules.mitres:
            cuts = rules.mitres.arrange(cuts, rules.faces[bar])
        if problem.bars and problem.bars[bar].started:
            additions.append(Addition(origin.kept_bars[bar], count, cuts))
            continue
        if rules and rules.mitres:
            remnant = rules.mitres.saw.remnant(length, cuts)
        else:
            remnant = as_length(max(0, room - load * problem.size_step))
        patterns.append(Pattern(count, length, stock_row, origin.material, remnant, cuts))
    if instance.setup_cost and problem.goal != "together":
        patterns = few_knife_changes(instance, patterns)
    return patterns, additions


def _ranked_rows(
    problem: Problem, layout: Layout, largest_first: Ints, pieces: list[Piece]
) -> list[_RankedRow]:
    """The layout's distinct rows. Pieces that differ in nothing but their row of the order share a rank."""
    first_ranks: dict[Hashable, int] = {}
    lengths = problem.lengths[largest_first].tolist()
    ranks = np.empty_like(largest_first)
    ranks[largest_first] = [
        first_ranks.setdefault(
            (length, piece.label, piece.customer, piece.angles, piece.added, piece.fields), rank
        )
        for rank, (length, piece) in enumerate(zip(lengths, pieces, strict=True))
    ]
    ranked = layout.renamed(ranks).distinct()
    loads = ranked.row_sums(problem.sizes[largest_first][ranked.items] * ranked.quantities).tolist()
    return list(map(_RankedRow, ranked.bars.tolist(), loads, ranked.counts.tolist(), ranked.entries_by_row()))


def _with_proofs(plan: Plan, outcomes: Sequence[Outcome]) -> Plan:
    certificates = tuple(
        _certificate(problem, proof, bound or 0) for problem, _, bound, proof in outcomes if proof
    )
    if certificates:
        plan = replace(plan, certificate=certificates)
    if any(outcome.proof and outcome.proof.too_large for outcome in outcomes):
        note = "The search's proof is too large to keep, so `cutstock check` can verify only a part of it."
        plan = replace(plan, notes=(*plan.notes, note))
    return plan


def _certificate(problem: Problem, proof: Proof, claimed: int) -> Certificate:
    """Restate a proof with the user's lengths and costs."""
    origin = problem.origin
    cost_unit = Fraction(1) if problem.columns else Fraction(origin.value_step, origin.denominator)
    item_of_size = {item.size: index for index, item in enumerate(problem.items)}
    factor = cost_unit.numerator
    prices = tuple(
        (origin.piece(item_of_size[size]).length, price * factor) for size, price in proof.prices.items()
    )
    bound = origin.objective(min(proof.bound, claimed))
    scale = proof.scale * cost_unit.denominator
    return Certificate(origin.material, scale, prices, bound, proof.tree, started=origin.keeps_bars)


def _explain_short(kept: KeptPart, outcomes: Sequence[Outcome], plan: Plan) -> Plan:
    """Add the notes that say why pieces are left uncut, and whether it is proved that some must be."""
    notes = []
    too_long = kept.owed_count - sum(outcome.problem.piece_count for outcome in outcomes)
    if too_long:
        notes.append(f"No stock is long enough, or of the right material, for {too_long:,} of the pieces.")
    is_proved = too_long > 0
    for problem, layout, bound, _ in outcomes:
        if not layout.rank(problem).uncut:
            continue
        of_material = f" of {problem.origin.material}" if problem.origin.material else ""
        if bound is None:
            is_proved = True
            notes.append(f"There is not enough stock{of_material} for the order.")
        else:
            notes.append(
                f"No full plan{of_material} was found. Given time, `auto` finds one or proves there is none."
            )
    return replace(plan, short_proved=is_proved, notes=tuple(notes))
