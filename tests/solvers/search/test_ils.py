from itertools import pairwise
from math import ceil

import pytest

from cutstock import Instance, solve
from cutstock.solvers.search.steps import Kicked, RoundJudged
from tests.solvers.search.brute import measure, neighbours
from tests.solvers.search.watching import bars, fabric, overflow, watch


def verdicts(seen):
    """For each round: the layout kept before it, where its descent ended, and the step that judges it."""
    kept = None
    for ended, step in pairwise(seen):
        if step.iteration > ended.iteration:
            yield kept, ended, step
        if isinstance(step.step, RoundJudged):
            kept = step


def above_the_aim(step, best):
    """A fabric aims just below its best height, but never below the mean of its columns."""
    mean = ceil(sum(step.loads) / len(step.loads))
    return overflow(step.loads, step.capacities or [max(best.value - 1, mean)] * len(step.loads))


@pytest.mark.parametrize("accept", ["better", "equal", "overflow"])
@pytest.mark.parametrize("make", [fabric, bars])
def test_a_round_is_accepted_or_rejected_by_the_rule(accept, make):
    fates = set()
    for seed in range(3):
        for kept, ended, step in verdicts(watch("ils", make(seed), seed, 20, accept=accept)):
            if step.best < kept.best:
                due = True  # a record sets a new aim, from which overflow is measured afresh
            elif accept == "overflow":
                due = above_the_aim(ended, step.best) <= above_the_aim(kept, step.best)
            else:
                new, old = (measure(each.loads, each.capacities) for each in (ended, kept))
                due = new < old or (new == old and accept == "equal")
            assert step.step.accepted == due
            assert step.columns == (ended if due else kept).columns
            fates.add(due)
    assert fates == {True, False}


@pytest.mark.parametrize("make", [fabric, bars])
def test_each_round_ends_in_a_local_optimum(make):
    for _, ended, _ in verdicts(watch("ils", make(1), 0, 25)):
        here = measure(ended.loads, ended.capacities)
        assert all(measure(loads, ended.capacities) >= here for loads in neighbours(ended.columns, 2))


@pytest.mark.parametrize("kick", [1, 4])
def test_a_kick_makes_up_to_so_many_moves(kick):
    seen = watch("ils", fabric(0, 40, 8), 0, 60, kick=kick, moves=1)
    sizes = [each.step.pieces for each in seen if isinstance(each.step, Kicked)]
    assert (len(sizes), max(sizes)) == (60, kick)


def test_recutting_escapes_a_near_miss():
    # A long and a middle piece overflow the long bar by 1, which looks like the best place to be.
    pieces = [{"length": n, "quantity": q} for n, q in ((351, 36), (250, 20), (171, 45), (305, 5))]
    instance = Instance(pieces, stock=[{"length": n} for n in (600, 240, 420)])
    plan = solve(instance, "ils", iterations=5000)
    assert plan.objective <= 1.005 * solve(instance, "auto").objective
