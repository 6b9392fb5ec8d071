"""Among the cheapest plans, the one that opens the least length of free stock.

That is put as a question of cost. Every cost is scaled up, and a free bar is charged its length.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from math import gcd, inf
from operator import mul

import numpy as np

from cutstock.model import limits
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.solvers.steps import Steps, built

# Where no whole bar is at stake, the search would double a large order's time, for a little of its offcuts.
# So it then takes only a small order, and gives up after so many steps without a gain.
_MOST_SIZES = 20
_PATIENCE = 300
_MOST_STEPS = 30_000  # This ends it in a run that has no time limit.


def free_lengths(problem: Problem) -> list[int]:
    """Return what opening a bar of each kind takes from the free stock.

    A started bar is open already. Under the goal `offcuts-first`, offcuts are there to be used up.
    """
    spares_offcuts = problem.goal != "offcuts-first"
    lengths = []
    for bar in problem.bars:
        counts = not bar.cost and not bar.started and (spares_offcuts or not bar.offcut)
        lengths.append(bar.length if counts else 0)
    return lengths


def free_length_opened(problem: Problem, layout: Layout) -> int:
    total: int = sum(map(mul, free_lengths(problem), layout.drawn(len(problem.bars))))
    return total


def charging_free_stock(problem: Problem, layout: Layout) -> Problem:
    """Return the problem in which the layout's rivals rank by their cost, and then by their free stock."""
    lengths = free_lengths(problem)
    step = gcd(*lengths)
    if not step:
        return problem
    setup_cost = problem.rules.setup_cost if problem.rules else 0
    dearest = max(1, setup_cost, *(bar.cost for bar in problem.bars))
    scale = min(free_length_opened(problem, layout) // step + 1, max(1, limits.COST_STEPS // dearest))
    bars = tuple(
        bar._replace(cost=scale * bar.cost + length // step)
        for bar, length in zip(problem.bars, lengths, strict=True)
    )
    rules = problem.rules and replace(problem.rules, setup_cost=scale * setup_cost)
    return replace(problem, bars=bars, rules=rules)


def least_free_stock(
    problem: Problem, layout: Layout, solver: Callable[[Problem], Steps]
) -> Iterator[Layout | None]:
    """Improve a cheapest layout with an exact solver. Yield None for each step without a gain."""
    rank = layout.rank(problem)
    opened = free_length_opened(problem, layout)
    if rank.uncut or not opened:
        return
    charged = charging_free_stock(problem, layout)
    at_stake = [charged.bars[kind].cost for kind in _bars_at_stake(problem, layout)]
    is_free = rank.value == 0
    if not at_stake and not is_free and len(np.unique(problem.sizes)) > _MOST_SIZES:
        return
    best_charge = layout.rank(charged).value
    # A plan that costs nothing has no use for the other bars, and the solver is quicker without them.
    kinds = [kind for kind, bar in enumerate(problem.bars) if not (is_free and bar.cost)]
    question = _on_bars(charged, kinds)

    steps_without_gain = 0
    for step in islice(solver(question), _MOST_STEPS):
        steps_without_gain += 1
        better = None
        if step.best is not None:
            found = built(step.best)
            found = replace(found, bars=np.array(kinds)[found.bars])
            if found.rank(problem) <= rank and free_length_opened(problem, found) < opened:
                better = found
                opened = free_length_opened(problem, found)
                best_charge = found.rank(charged).value
                steps_without_gain = 0
        yield better
        assert step.claim
        gap = best_charge - (step.claim.bound or 0)
        may_save_a_bar = gap >= min(at_stake, default=inf)
        if gap <= 0 or (steps_without_gain > _PATIENCE and not may_save_a_bar):
            return


def _bars_at_stake(problem: Problem, layout: Layout) -> list[int]:
    """Return the kinds of free bar that the layout opens, and has the spare room to do without one of.

    Beside bars that are bought, an offcut doesn't count.
    """
    drawn = layout.drawn(len(problem.bars))
    spare = sum(map(mul, drawn, problem.rule.capacities)) - problem.total_size
    buys_bars = any(count and bar.cost for count, bar in zip(drawn, problem.bars, strict=True))
    kinds = []
    for kind, length in enumerate(free_lengths(problem)):
        bar = problem.bars[kind]
        if length and drawn[kind] and bar.capacity <= spare and not (buys_bars and bar.offcut):
            kinds.append(kind)
    return kinds


def _on_bars(problem: Problem, kinds: list[int]) -> Problem:
    """Return the problem with only these kinds of bar."""
    rules = problem.rules
    if rules:
        rules = replace(
            rules,
            faces=tuple(rules.faces[kind] for kind in kinds),
            places=tuple(rules.places[kind] for kind in kinds),
            setups_so_far=tuple(rules.setups_so_far[kind] for kind in kinds),
        )
    return replace(problem, bars=tuple(problem.bars[kind] for kind in kinds), rules=rules, start=None)
