import pytest

from cutstock import Instance, solve
from cutstock.problem.item_types import ItemTypes
from cutstock.solvers.exact.auto import search
from cutstock.solvers.exact.parameters import Auto
from cutstock.solvers.finishing.tiebreak.exactly import ExactTieBreak
from tests.solvers.tiebreak.oracle import best, few_lengths, planned
from tests.solvers.tiebreak.orders import exhaustive, standing, workshop


# Repairs alone miss all but the last, where a stale keeper once let the fewest patterns cost the remnant.
@pytest.mark.parametrize(("seed", "most"), [(29, 12), (6, 60), (8, 60), (20, 60), (157, 12)])
def test_the_remnant_is_as_long_as_an_integer_program_finds(seed, most):
    order = few_lengths(seed, most)
    assert planned(order) == best(order)


def test_the_prover_alone_reaches_the_best_of_all_plans_with_offcuts_trims_and_knives():
    improved = 0
    for seed in range(50):
        problem = workshop(seed, 7, "cost")
        (wanted, layout), types = exhaustive(problem), ItemTypes(problem)
        improved += standing(problem, layout) != wanted
        lengths = [bar.length for bar in problem.bars]
        exact = ExactTieBreak(
            problem, types, types.patterns(layout), lengths, lambda asked: search(asked, Auto(), 0)
        )
        for found in filter(None, [*exact.least_opened(), *exact.longest_remnant()]):
            before, layout = layout, types.deal(found)
            assert layout.fault(problem) is None and not layout.rank(problem).uncut
            assert standing(problem, layout) < standing(problem, before)
        assert standing(problem, layout) == wanted, seed
    assert improved > 10


@pytest.mark.parametrize(
    ("solver", "iterations", "asks"), [("auto", None, True), ("auto", 1, False), ("ls", 1, False)]
)
def test_only_a_proved_plan_is_handed_to_the_prover(solver, iterations, asks, monkeypatch):
    calls, order = [], few_lengths(6, 60)
    monkeypatch.setattr(ExactTieBreak, "longest_remnant", lambda _: calls.append(1) or iter(()))
    solve(Instance(order["pieces"], stock=order["stock"], kerf=order["kerf"]), solver, iterations=iterations)
    assert bool(calls) == asks
