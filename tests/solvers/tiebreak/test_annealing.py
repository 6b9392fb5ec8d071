from cutstock.problem.greedy import first_fit
from cutstock.problem.item_types import ItemTypes
from cutstock.solvers.finishing.tiebreak.annealing import annealed
from cutstock.solvers.jit.random import Rng
from tests.solvers.test_uncompiled import uncompiled_for
from tests.solvers.tiebreak.orders import planted, workshop


def cooled(problem, layout, budget):
    """The patterns at the start and at each gain, and the state in which the random numbers end."""
    types, rng = ItemTypes(problem), Rng.new()
    start = types.patterns(layout)
    gains = [fewer for fewer in annealed(problem, types, start, budget, rng) if fewer is not None]
    return [start, *gains], int(rng.state)


def test_each_gain_is_a_true_plan_of_the_same_bars_and_pieces():
    gains = 0
    for seed in range(30):
        problem = workshop(seed, 60, "setups")
        layout, kinds = first_fit(problem), len(problem.bars)
        (before, *later), _ = cooled(problem, layout, 500_000)
        for patterns in later:
            dealt = ItemTypes(problem).deal(patterns)
            assert len(patterns) < len(before) and dealt.fault(problem) is None
            assert dealt.rank(problem) == layout.rank(problem) and dealt.drawn(kinds) == layout.drawn(kinds)
            before, gains = patterns, gains + 1
    assert gains > 30


def test_annealing_alone_finds_as_few_patterns_as_the_order_was_made_from():
    (start, *_, last), _ = cooled(*planted(1, 10), 30_000_000)
    assert len(start) > 13 and len(last) <= 10


def test_the_trajectory_is_the_same_uncompiled(monkeypatch):
    compiled = cooled(*planted(1, 10), 100_000)
    calls = uncompiled_for(monkeypatch, float("inf"))
    assert cooled(*planted(1, 10), 100_000) == compiled
    assert len(compiled[0]) > 2 and len(calls) > 5
