import pytest

from cutstock import InputError, Instance
from cutstock.problem.layout import Layout
from cutstock.running.options import Options
from cutstock.running.run import Run, State
from cutstock.solvers.inside import Figure, Inside, Move
from cutstock.solvers.solver import RULES, Solver
from cutstock.solvers.steps import Claim, Step

FABRIC = Instance([{"length": 0.5, "quantity": 6}], columns=6, kerf=0.1, trim=[1, 0])


def spreading(problem, parameters, seed):
    """Starts with every piece in one column, and moves one out in each iteration."""
    count = problem.piece_count
    for moved in range(count):
        yield Step(moved, best=Layout.of([[0] * (count - moved)] + [[0]] * moved))


def make(search=spreading, instance=FABRIC, **options):
    return Run(instance, Options(**options), solver=Solver("toy", "", search, supports=RULES))


def drain(run):
    events = []
    while run.wait == 0:
        events += run.advance()
    return events


def test_a_run_stops_at_its_bound_and_counts_kerf_and_trim():
    events = list(make().events())
    assert [e.best for e in events if e.event == "improved"] == [3.9, 3.3, 2.7, 2.1, 1.5]
    assert (events[0].event, events[0].best, events[0].bound) == ("start", 4.5, 1.5)
    plan = events[-1].plan.to_dict()
    assert (plan["status"], plan["stop"], plan["waste"], plan["iterations"]) == ("optimal", "optimal", 6, 5)


def test_a_plan_that_the_goal_rearranges_loses_the_solvers_marks():
    def wasteful(problem, parameters, seed):
        yield Step(
            1, best=Layout.of([[0]] * 4), inside=Inside("Moved one.", (Move(3, 0), Figure("moves", "1")))
        )

    run = make(wasteful, Instance([{"length": 5, "quantity": 4}], stock=[{"length": 10}]))
    list(run.events())
    frame = run.frame()
    assert len(frame.current[0]) < 4 and frame.inside.parts == (Figure("moves", "1"),)


def test_step_pause_stop_and_restart():
    run = make()
    assert run.advance() == [] and run.state is State.READY
    run.step()
    run.step()
    drain(run)
    assert (run.state, run.iteration, run.wait) == (State.PAUSED, 2, None)
    run.stop()
    assert drain(run)[-1].plan.stop == "stopped"
    assert (run.state, float(run.plan().objective)) == (State.DONE, 3.3)
    run.restart()
    assert (run.state, run.iteration, run.seconds) == (State.READY, 0, 0)


def test_a_step_that_reaches_the_bound_ends_the_run():
    run = make()
    for _ in range(5):
        run.step()
        drain(run)
    assert run.state is State.OPTIMAL


def test_a_throttled_run_waits_between_iterations():
    run = make()
    run.speed = 0.001
    run.start()
    drain(run)
    assert run.iteration == 0 and run.wait > 900
    run.speed = 0
    drain(run)
    assert run.state is State.OPTIMAL


def test_materials_share_one_limit_of_iterations():
    def idle(problem, parameters, seed):
        for iteration in range(3 if problem.origin.material == "a" else 100):
            yield Step(iteration, best=Layout.of([[0], [0]]))

    pieces = [{"length": 1, "quantity": 2, "material": name} for name in "abc"]
    events = list(make(idle, Instance(pieces, stock=[{"length": 9}]), iterations=21).events())
    worked = [e.material for e in events if e.event == "iteration"]
    assert [worked.count(name) for name in "abc"] == [2, 10, 9]


def test_a_solver_that_raises_leaves_its_best_plan():
    def broken(problem, parameters, seed):
        yield Step(0, best=Layout.of([[0] * 6]))
        raise KeyError("lost")

    run = make(broken)
    plan = list(run.events())[-1].plan
    assert (run.state, plan.stop, float(plan.objective)) == (State.FAILED, "failed", 4.5)
    assert "toy" in plan.notes[0] and "lost" in plan.notes[0]


@pytest.mark.parametrize("columns", [[[0] * 5], [[0] * 7], [[0] * 5, [1]], [[0] * 5, [-1]]])
def test_a_false_plan_is_never_shown(columns):
    def liar(problem, parameters, seed):
        yield Step(0, best=Layout.of(columns))

    run = make(liar)
    assert [(e.best, e.plan) for e in run.events()] == [(None, None)] * 2
    assert "false" in run.failure


def test_a_bound_from_a_solver_that_proves_nothing_is_ignored():
    def boaster(problem, parameters, seed):
        yield Step(0, best=Layout.of([[0] * 6]), claim=Claim(6, lambda: None))

    assert list(make(boaster).events())[-1].plan.status == "feasible"


def test_a_run_that_ends_before_any_plan_gives_a_first_fit_one_and_says_so():
    def slow(problem, parameters, seed):
        while True:
            yield Step(0)

    plan = list(make(slow, time_limit=0.001).events())[-1].plan
    assert plan.stop == "time" and "first-fit" in plan.notes[0]
    assert sum(p.count * cut.quantity for p in plan.patterns for cut in p.pieces) == 6


@pytest.mark.parametrize(
    "options", [{"seed": -1}, {"time_limit": float("nan")}, {"iterations": -1}, {"parameters": {"x": 1}}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        make(**options)
