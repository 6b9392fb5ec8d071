from itertools import count

import pytest

import cutstock
from cutstock.running import job
from cutstock.solvers import registry
from cutstock.solvers.solver import Solver
from cutstock.solvers.steps import Step
from tests.tui.races import control, race_of, step_to_the_end


def test_racers_get_equal_time_and_not_equal_turns(monkeypatch):
    clock = [0]

    def costing(seconds):
        def search(problem, parameters, seed):
            for iteration in count():
                clock[0] += seconds
                yield Step(iteration)

        return Solver(f"takes-{seconds}", "", search)

    monkeypatch.setattr(job, "perf_counter", lambda: clock[0])
    monkeypatch.setattr(registry, "BUILT_IN", (costing(1), costing(10)))
    race = race_of("takes-1", "takes-10", time_limit=0)
    quick, slow = race.runs
    race.start()
    while quick.seconds < 500:
        race.advance()
        assert abs(quick.seconds - slow.seconds) <= 10
    assert quick.iteration > 9 * slow.iteration > 0


def test_nothing_happens_until_it_is_started_and_each_step_gives_every_racer_the_same():
    race = race_of("ls-mm", "ils", "grasp", "aco", instance=cutstock.load("five-ways"), evaluations=3000)
    assert race.wait is None and not race.advance()
    spent = [0]
    while not race.finished:
        control(race, "step")
        counts = [history.latest.event.evaluations for history in race.recording.histories]
        assert max(counts) - min(counts) <= 400  # Moves are judged in blocks.
        spent.append(min(counts))
    assert spent == sorted(spent) and spent[-1] == 3000 and len(set(spent)) > 20


def test_seeds_are_run_one_after_another_and_a_stop_leaves_out_the_rest():
    race = race_of("level", "endless", seeds=3, evaluations=50)
    first, second, third = (
        [race.recording.histories[run] for run in runs] for runs in race.recording.runs_by_seed
    )
    while not second[0].frames:
        control(race, "step")
    assert [history.stop for history in first] == ["local-optimum", "evaluations"]
    control(race, "stop")
    assert race.finished and second[1].stop == "stopped" and not any(history.frames for history in third)


def test_each_racer_ends_in_its_own_way():
    race = race_of("raises", "level", "endless", iterations=50)
    control(race, "start")
    histories = race.recording.histories
    assert [history.stop for history in histories] == ["failed", "local-optimum", "iterations"]
    assert [bool(history.failure) for history in histories] == [True, False, False]
    assert [history.frames[-1].event.event for history in histories] == ["done"] * 3


@pytest.mark.parametrize("solver", [solver.name for solver in registry.BUILT_IN])
def test_watching_changes_no_trajectory(solver):
    instance = cutstock.load("rugged")
    alone = cutstock.solve(instance, solver=solver, seed=3, iterations=4)
    racing = race_of(solver, "level", instance=instance, seed=3, iterations=4)
    control(racing, "start")
    stepped = step_to_the_end(race_of(solver, instance=instance, seed=3, iterations=4), fine=True)
    for recording in (racing.recording, stepped):
        plan = recording.histories[0].latest.event.plan
        assert (plan.patterns, plan.iterations) == (alone.patterns, alone.iterations)


def test_a_plan_names_the_parameters_that_a_setting_or_a_preset_changed():
    def named(**options):
        return dict(cutstock.solve(cutstock.load("rugged"), solver="ls", iterations=1, **options).parameters)

    assert named() == named(parameters={"start": "arrival"}) == {}
    assert named(parameters={"start": "random"}) == {"start": "random"}
    assert named(preset="textbook") == {"objective": "height", "moves": 1}
