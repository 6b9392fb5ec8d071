"""A run that begins from a given plan or layout."""

import json
from collections import Counter
from pathlib import Path

import pytest

from cutstock import InputError, Instance, load, solve
from cutstock.formats.recording import parse_recording, recording_bytes
from cutstock.plugin import Layout, Solver, Walk
from cutstock.running.options import Options
from cutstock.running.race import SingleRun
from cutstock.running.run import Run
from tests.cli.harness import command
from tests.solvers.search.watching import SEARCHES, bars, fabric

STOCK = [{"length": 100, "cost": 10}, {"length": 73, "cost": 8, "quantity": 3}]
MITRED = [{"length": 40, "quantity": 5, "angles": [45, 45]}, {"length": 27, "quantity": 3, "max_quantity": 6}]
TWO_MATERIALS = [{"length": n, "quantity": 3, "material": m} for m in "ab" for n in (21, 34, 47)]
ORDERS = {
    "fabric": fabric(0),
    "equal rows": Instance([{"length": n, "quantity": 2} for n in (7, 5, 7, 9, 4)], columns=3),
    "bars": bars(0),
    "several lengths": bars(1, stock=STOCK),
    "short": bars(0, stock=[{"length": 100, "quantity": 5}]),
    "mitres and extras": Instance(MITRED, stock=[{"length": 100}], mitre_width=8, kerf=1),
    "two materials": Instance(TWO_MATERIALS, stock=[{"length": 100}]),
}


def walking(problem, _, seed):
    walk = Walk(problem, seed)
    yield walk.step(0)
    yield from walk.descend()
    yield walk.step(1)


WALKER = Solver("walker", "", walking, supports=("fabric", "bars"))


def first_frame(instance, solver, start):
    run = Run(instance, Options(solver, start=start))
    run.begin()
    return run.frame()


def contents(plan):
    return Counter({(p.stock, p.pieces): p.count for p in plan.patterns})


@pytest.mark.parametrize("solver", ["ls", "ls-mm", "ils"])
@pytest.mark.parametrize("order", ["fabric", "equal rows", "bars", "short", "two materials"])
def test_a_search_of_one_layout_begins_from_the_plan(solver, order):
    instance = ORDERS[order]
    start = solve(instance, "ls", seed=3, iterations=0)
    frame = first_frame(instance, solver, start)
    assert frame.event.current == frame.event.best == start.objective
    assert "given" in frame.inside.sentence
    if instance.columns:
        assert contents(solve(instance, solver, iterations=0, start=start)) == contents(start)


def test_a_plug_ins_walk_begins_from_the_plan():
    instance = load("five-ways")
    start = solve(instance, "ls-mm", seed=1)
    assert contents(solve(instance, WALKER, iterations=0, start=start)) == contents(start)
    assert solve(instance, WALKER).objective > start.objective


@pytest.mark.parametrize("solver", [*SEARCHES, "auto"])
@pytest.mark.parametrize("order", ORDERS)
def test_no_solver_ends_worse_than_its_start(solver, order):
    instance = ORDERS[order]
    start = solve(instance, "auto", iterations=200)
    for iterations in (0, 3):
        plan = solve(instance, solver, iterations=iterations, start=start)
        uncut, uncut_before = (sum(u.length * u.quantity for u in each.uncut) for each in (plan, start))
        assert plan.stop != "failed" and (uncut, plan.objective) <= (uncut_before, start.objective)


@pytest.mark.parametrize("solver", ["ils", "grasp", "aco", "auto"])
def test_a_local_optimum_is_beaten(solver):
    instance = load("twelve")
    stuck = solve(instance, "ls")
    assert (stuck.objective, solve(instance, solver, start=stuck).status) == (13, "optimal")


def test_a_layout_keeps_its_rows_and_its_stacking_order():
    layout = Layout.of([[3, 0, 7], [], [11, 1, 2, 9], [4, 10, 8, 6, 5]])
    assert first_frame(load("twelve"), "ls", (layout,)).current == (layout,)


@pytest.mark.parametrize("solver", ["ls", "ls-mm", "ils", "grasp", "auto"])
def test_an_overfull_bar_is_mended_or_passed_over(solver):
    instance = Instance([{"length": n} for n in (44, 41, 33, 32, 26, 24)], stock=[{"length": 100}])
    overfull = Layout.of([[0, 1, 5], [2, 3, 4]])
    if solver in ("ls", "ls-mm", "ils"):
        assert first_frame(instance, solver, (overfull,)).current == (overfull,)
    plan = list(Run(instance, Options(solver, start=(overfull,))).events())[-1].plan
    assert (plan.objective, plan.status) == (200, "optimal")


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        (solve(fabric(1), "ls", iterations=0), "ordered but missing"),
        (solve(bars(0), "ls", iterations=0), "the plan is for bars"),
        ((Layout.of([[0]]),), "leaves pieces out"),
        ((Layout.of([[99]]),), "item that doesn't exist"),
        ((Layout.of([[n] for n in range(14)]),), "too many columns"),
        ((), "other materials"),
        ("plan.json", "can't be a str"),
    ],
)
def test_a_start_that_is_not_of_the_order_is_refused(start, cause):
    with pytest.raises(InputError, match=cause):
        solve(fabric(0), "ls", start=start)


def test_a_run_from_a_start_is_recorded():
    instance = load("twelve")
    race = SingleRun(instance, ("ils", Options("ils", start=solve(instance, "ls"))))
    race.begin()
    race.runs[0].start()
    while not race.runs[0].finished:
        race.advance()
    (history,) = parse_recording(recording_bytes(race.recording))[0].histories
    assert (history.options, history.frames[0].event.current) == (Options("ils"), 13)


def test_the_command_starts_from_a_saved_plan_and_guards_its_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command("solve", "five-ways", "--solver", "ls-mm", "--seed", 1, "-o", "plan.json")
    saved = json.loads(Path("plan.json").read_text())
    code, out, _ = command("solve", "five-ways", "--solver", "ls", "--start", "plan.json", "--format", "json")
    assert (code, json.loads(out)["patterns"]) == (0, saved["patterns"])

    for order, options, cause in [
        ("twelve", (), "doesn't suit this order"),
        ("five-ways", ("--events", "plan.json"), "the plan to start from"),
    ]:
        code, _, err = command("solve", order, "--start", "plan.json", *options)
        assert (code, cause in err) == (2, True)
    assert json.loads(Path("plan.json").read_text()) == saved


def test_a_run_that_keeps_a_plan_takes_no_start():
    plan = solve(bars(0))
    with pytest.raises(InputError, match="can't both keep"):
        solve(bars(0), keep=plan, start=plan)
