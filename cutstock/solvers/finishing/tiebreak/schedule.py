"""The rounds of a tie-break: which objectives a goal has, and how much work each gets.

A unit of work is about one item type seen. More work gives better ties, but slows an easy order.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.solvers.finishing.tiebreak.neighbourhood import (
    OFFCUTS,
    OPENED,
    PATTERNS,
    REMNANT,
    WHOLE_PLAN,
    LnsRound,
)
from cutstock.solvers.finishing.tiebreak.table import MOST_PATTERNS

SLICE = 800_000  # the work of a few milliseconds
SMALL_ORDER = 40  # With so few pieces, a search of the whole plan usually ends in the best tie-break.
_FEW_BINS = 8  # So it does with so few bins.

# The basic work for an objective is the most that any of these three gives.
_LEAST_WORK = 60_000
_WORK_PER_PATTERN = 200
_WORK_PER_BIN_TYPE = 3_000
_MOST_BIN_TYPES = 500  # that earn work
_MOST_UNUSED_BIN_TYPES = 100  # that earn work, beyond one for each pattern

_SETUP_WORK_PER_PATTERN = 10_000


class AnnealingRound(NamedTuple):
    """An annealing for the fewest patterns, with this share of its full work."""

    share: float
    objective: int = PATTERNS


class ExactRound(NamedTuple):
    """The prover's turn."""

    objective: int


Round = LnsRound | AnnealingRound | ExactRound


def objectives_of(problem: Problem, bin_weights: Sequence[int]) -> list[int]:
    """The objectives that can tell two of this problem's plans apart, before the number of patterns."""
    objectives = []
    if problem.goal == "offcuts-first" and any(bar.offcut for bar in problem.bars):
        objectives.append(OFFCUTS)
    first_cost, first_weight = problem.bars[0].cost, bin_weights[0]
    cost_is_by_weight = all(
        bar.cost and bar.cost * first_weight == first_cost * weight
        for bar, weight in zip(problem.bars, bin_weights, strict=True)
    )
    if not cost_is_by_weight:
        objectives.append(OPENED)
    objectives.append(REMNANT)
    return objectives


def rounds(
    problem: Problem, patterns: Layout, objectives: list[int], has_repeats: bool, has_prover: bool
) -> Iterator[Round]:
    """The rounds for the problem's goal. `has_repeats` says whether some item type is ordered twice."""
    if problem.goal == "setups":
        if has_repeats or len(problem.bars) > 1:
            yield from _setup_rounds(len(patterns))
        return

    is_small = problem.piece_count <= SMALL_ORDER
    asks_prover = has_prover and OFFCUTS not in objectives  # The prover knows nothing of offcuts.
    bin_types = min(len(problem.bars), len(patterns) + _MOST_UNUSED_BIN_TYPES, _MOST_BIN_TYPES)
    basic_work = max(_LEAST_WORK, _WORK_PER_PATTERN * len(patterns), _WORK_PER_BIN_TYPE * bin_types)

    for effort in _efforts(objectives, is_small, asks_prover):
        work = effort * basic_work
        for objective in objectives:
            if is_small or patterns.counts.sum() <= _FEW_BINS:
                yield _whole_plan(objective, repair_work=min(work // 4, SLICE), patience=work, budget=work)
            yield LnsRound(
                objective=objective,
                fewest=2,
                most=5 if effort == 1 else 8,
                repair_work=min(work // 20, 50_000),
                patience=work // 2,
                budget=work,
            )
            if asks_prover:
                yield ExactRound(objective)

    if is_small and not asks_prover:
        for objective in objectives:
            yield _whole_plan(objective, repair_work=SLICE, patience=SLICE, budget=2 * SLICE)
    if is_small:
        yield _whole_plan(PATTERNS, repair_work=2_000, patience=2_000, budget=10_000)
    if has_repeats:
        yield LnsRound(
            objective=PATTERNS,
            fewest=2,
            most=4,
            repair_work=2_000,
            patience=basic_work // 6,
            budget=basic_work // 2,
        )


def _efforts(objectives: list[int], is_small: bool, asks_prover: bool) -> tuple[int, ...]:
    """The multiple of the basic work that each turn through the objectives gets.

    A second turn profits by the room that the first has gathered in the remnant.
    """
    if asks_prover:
        return (1,)
    if is_small:
        return (1, 15)
    if objectives == [REMNANT]:
        return (1,)
    return (10, 20)  # Stock is worth more work than a remnant.


def _setup_rounds(pattern_count: int) -> Iterator[Round]:
    """Repairs do best where many packings fit, and annealing where few do. Short turns come first."""
    yield LnsRound(
        objective=PATTERNS,
        fewest=2,
        most=4,
        repair_work=5_000,
        patience=SLICE,
        budget=4 * SLICE + _SETUP_WORK_PER_PATTERN * pattern_count,
    )
    yield from _setup_repairs(pattern_count, patience=6 * SLICE)
    yield AnnealingRound(share=0.1)
    yield from _setup_repairs(pattern_count, patience=20 * SLICE)
    yield AnnealingRound(share=1)
    yield from _setup_repairs(pattern_count, patience=40 * SLICE)
    if pattern_count > MOST_PATTERNS:
        # One annealing's result is partly luck, so a large plan gets a second.
        yield AnnealingRound(share=1)
        yield from _setup_repairs(pattern_count, patience=20 * SLICE)


def _setup_repairs(pattern_count: int, patience: int) -> Iterator[Round]:
    """Repair many patterns at once, then fewer, and then a few with much work for each repair."""
    if pattern_count <= MOST_PATTERNS:
        yield _whole_plan(PATTERNS, repair_work=SLICE, patience=SLICE, budget=4 * SLICE)
        patience = patience * pattern_count // MOST_PATTERNS
    budget = 3 * patience + _SETUP_WORK_PER_PATTERN * pattern_count
    yield LnsRound(PATTERNS, fewest=2, most=35, repair_work=100_000, patience=patience, budget=budget)
    yield LnsRound(PATTERNS, fewest=2, most=14, repair_work=20_000, patience=patience, budget=budget)
    yield LnsRound(PATTERNS, fewest=2, most=9, repair_work=300_000, patience=patience, budget=budget)


def _whole_plan(objective: int, repair_work: int, patience: int, budget: int) -> LnsRound:
    return LnsRound(objective, WHOLE_PLAN, WHOLE_PLAN, repair_work, patience, budget)
