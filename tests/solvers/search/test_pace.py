"""How a search is paced or watched changes nothing in it."""

import random
from itertools import repeat

import pytest

from cutstock.problem.reduce import reduce
from cutstock.running.options import Options
from cutstock.running.run import Run
from cutstock.solvers import registry
from cutstock.solvers.search.narration.wording import Wording
from cutstock.solvers.steps import Pace
from tests.solvers.search.watching import SEARCHES, bars, fabric, taken, triples

ITERATIONS = {"ls": 8, "ls-mm": 8, "ils": 40, "grasp": 3, "aco": 2}
ORDERS = {
    "fabric": fabric(0, 40, 15),
    "many lengths": fabric(1, 150, 40),
    "bars": bars(0, 60),
    "priced": bars(1, 60, stock=[{"length": 100, "cost": 10}, {"length": 73, "cost": 7}], max_pieces=3),
    "short": bars(2, 40, stock=[{"length": 100, "quantity": 5}, {"length": 80, "quantity": 3}]),
}
each_search = pytest.mark.parametrize("name", SEARCHES)


def trajectory(name, problem, paces, seed=0):
    """Each improvement, and the layout at the end."""
    ranks = []
    for step in taken(name, problem, seed, paces, {}):
        if step.iteration < 3:
            step.inside()
        if step.best and step.best.rank not in ranks:
            ranks.append(step.best.rank)
        if step.iteration == ITERATIONS[name]:
            break
    return ranks, step.iteration, step.current.build()


@each_search
@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.usefixtures("short_turns")
def test_any_pace_gives_the_same_trajectory(name, order):
    (problem,), draw, until = reduce(ORDERS[order]), random.Random(0), ITERATIONS[name]
    fitful = iter(lambda: Pace(draw.choice([1, 3000, 300_000]), until, draw.random() < 0.2), None)
    steady = repeat(Pace(10**12, until, False))
    full_speed = trajectory(name, problem, steady)
    assert trajectory(name, problem, fitful) == full_speed != trajectory(name, problem, steady, seed=1)


@each_search
def test_a_run_ends_alike_stepped_throttled_and_at_full_speed(name):
    def ending(speed=0, fine=None):
        run = Run(ORDERS["fabric"], Options(name, 3, iterations=4))
        run.speed = speed
        run.start()
        while not run.finished:
            if fine is not None:
                run.step(fine)
            run.advance()
        return run.iteration, run.frame().current, run.plan().patterns

    assert ending() == ending(speed=2000) == ending(fine=False) == ending(fine=True)


@pytest.mark.parametrize(
    ("name", "changed"),
    [("ils", {"accept": "better"}), ("grasp", {"alpha": 1.0}), ("aco", {"evaporation": 1.0})],
)
def test_a_parameter_that_changes_during_a_run_takes_effect(name, changed):
    (problem,) = reduce(triples(0, 12, 1000))
    parameters = registry.find(name).parameters

    def layouts(later):
        paces = (
            Pace(10**12, until, False, parameters=later if until > 2 else None) for until in range(1, 60)
        )
        return [step.current.build() for step in taken(name, problem, 0, paces, {})]

    unchanged, other = layouts(parameters()), layouts(parameters(**changed))
    assert unchanged[:3] == other[:3]
    assert unchanged != other


@each_search
def test_nothing_is_described_unless_someone_looks(name, monkeypatch):
    described = []
    monkeypatch.setattr(Wording, "__init__", lambda *_: described.append(True))
    run = Run(ORDERS["fabric"], Options(name, iterations=4), every_iteration=4)
    assert list(run.events())[-1].plan
    assert not described
    run.frame()
    assert described


@pytest.mark.parametrize("name", SEARCHES[1:])
def test_a_search_returns_in_mid_iteration_once_its_work_is_spent(name):
    (problem,) = reduce(fabric(0, 3000, 700))
    made = taken(name, problem, 0, repeat(Pace(1000, 10**9, False), 50), {})
    assert [step.iteration for step in made] == [0] * 51


def test_one_watched_step_is_a_whole_move_however_little_work_is_asked():
    (problem,) = reduce(fabric(0, 1000, 100))
    made = taken("ls-mm", problem, 0, repeat(Pace(1000, 10**9, True), 3), {})
    assert [step.iteration for step in made] == [0, 1, 2, 3]
