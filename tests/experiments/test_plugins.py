import builtins
import json
import re
import shlex
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import cutstock
from cutstock.plugin import Figure, Inside, Layout, Matrix, Move, Ranking, Series, Solver, Step
from cutstock.running.options import Options
from cutstock.running.run import Run
from cutstock.solvers import plugins, registry
from cutstock.solvers.guarded import Guarded
from cutstock.solvers.plugins import from_object
from tests.cli.harness import ROOT, command
from tests.experiments import toys


@pytest.mark.usefixtures("ran")
def test_the_example_of_the_manual_installs_and_runs(site):
    page = (ROOT / "docs" / "experiments.md").read_text(encoding="utf-8")
    Path("anneal").mkdir()
    for name, body in re.findall(r"file=(\S+)\n(.*?)```", page, re.S):
        Path(name).write_text(body)
    offline = ("--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--no-compile")
    pip = (sys.executable, "-m", "pip", "--disable-pip-version-check", "install", "-q", "--target", site)
    subprocess.run([*pip, *offline, "./anneal"], check=True)

    assert "cooling=0.95" in command("solvers").out
    solve, compare = (shlex.split(line)[1:] for line in re.findall(r"^cutstock .*anneal .*", page, re.M))
    plan = json.loads(command(*solve, "--format", "json").out)
    assert (plan["solver"], plan["status"], plan["waste"]) == ("anneal", "optimal", 5)
    rows = json.loads(command(*compare, "--seeds", 2, "--format", "json").out)
    assert [(row["solver"], row["runs"], row["failed"]) for row in rows[1:]] == [("anneal", 2, 0)] * 2


def test_those_that_fail_to_load_are_named_and_the_others_listed():
    code, out, err = command("solvers")
    assert (code, "scatter: A toy" in out, "missing" in out) == (0, True, False)
    assert re.findall(r"^plug-in (\w+)", err, re.M) == ["bare", "ls", "missing"]
    code, _, err = command("solve", "order.toml", "--solver", "missing")
    assert (code, "plug-in missing" in err, "toy-solvers" in err) == (2, True, True)


def test_a_built_in_solver_is_never_shadowed_and_costs_no_scan():
    assert registry.find("ls") in registry.BUILT_IN
    assert plugins.declared.cache_info().misses == 0
    assert registry.solvers()["ls"] in registry.BUILT_IN


@pytest.mark.parametrize(
    ("ending", "words"),
    [
        ("raise SystemExit(0)", "SystemExit"),
        ("scatter_solver = Solver('', '', scatter, dict)", "dataclass"),
        ("scatter_solver = Solver('', '', scatter, supports='bars')", "supports"),
        ("@dataclass\nclass P:\n  n: int\nscatter_solver = Solver('', '', scatter, P)", "needs a default"),
    ],
)
def test_a_malformed_solver_is_refused_when_it_loads(site, ending, words):
    with (site / "toy_solvers.py").open("a") as source:
        source.write(ending)
    with pytest.raises(cutstock.InputError, match=words):
        registry.find("scatter")


@pytest.fixture
def gate(monkeypatch):
    """A plug-in that waits for it sleeps outside Python code, until the test is over."""
    event, threads = threading.Event(), set(threading.enumerate())
    monkeypatch.setattr(builtins, "gate", event, raising=False)
    yield
    event.set()
    for thread in set(threading.enumerate()) - threads:
        thread.join(5)


@pytest.mark.parametrize("hang", ["while True: pass", "gate.wait()"])
def test_one_that_hangs_as_it_loads_is_ended_and_named(site, gate, monkeypatch, hang):
    monkeypatch.setattr("cutstock.solvers.loading.LIMIT", 0.3)
    for file in (site / "toy_solvers.py", Path("mine.py")):
        file.write_text(f"\n{hang}\n")
    code, out, err = command("solvers")
    assert (code, "ils: " in out) == (0, True)
    assert re.search(r"plug-in scatter.*only define", err)
    assert re.search(r"only define.*toy_solvers.py, line 2", err)
    assert "(mine.py, line 2)" in command("solve", "order.toml", "--solver", "mine.py").err


def test_a_claimed_bound_is_not_believed():
    plan = cutstock.solve(cutstock.load("order.toml"), "boasts")
    assert (plan.status, plan.stop, plan.bound < plan.objective) == ("feasible", "local-optimum", True)


@pytest.mark.parametrize("name", ["raises", "lies"])
def test_solve_names_a_solver_that_fails(name):
    code, _, err = command("solve", "order.toml", "--solver", name, "--seed", 1)
    assert (code, f"The solver {name} failed" in err) == (1, True)


def watched(step):
    solver = Solver("toy", "", Guarded(lambda *_: [step]))
    run = Run(cutstock.load("order.toml"), Options(), solver=solver)
    run.begin()
    return run


@pytest.mark.parametrize("current", [Layout.of([[-1]]), Layout.of([[2]]), Layout.of([[0]], [1]), [[0]]])
def test_a_layout_that_cannot_be_drawn_fails_the_run(current):
    assert "toy failed" in watched(Step(0, current)).failure


def test_insides_are_made_safe_to_draw():
    def seen(*parts):
        return watched(Step(0, Layout.of([[0, 1], []]), inside=Inside("Look", parts))).frame().inside

    assert seen(Figure("heat", 3), Move(0, 1, 1), Matrix("m", [1], [1, 2], [[7, float("nan")]])).parts == (
        Figure("heat", "3"),
        Move(0, 1, 1),
        Matrix("m", ("1",), ("1", "2"), ((1, 0),)),
    )
    for part in (Move(1, 0), Move(5, 0), Matrix("m", ["a"], ["b"], []), Ranking("r", [], 0), "text"):
        assert "failed to describe" in seen(part).sentence


@pytest.mark.parametrize(("line", "lit"), [(1, 1), (2, None), (-1, None), ("one", None)])
def test_a_series_and_the_lit_line_are_made_safe_to_draw(line, lit):
    parts = (Series(7, 3), Series("cold", float("nan")), Series("hot", float("inf")))
    step = Step(0, Layout.of([[0, 1], []]), inside=Inside("Look", parts, line=line))
    solver = from_object(Solver("toy", "", lambda *_: [step], pseudocode="repeat\n\tcool\x1b\n"))
    run = Run(cutstock.load("order.toml"), Options(), solver=solver)
    run.begin()
    assert solver.pseudocode == ("repeat", "  cool")
    assert run.frame().inside == Inside("Look", (Series("7", 3.0),), line=lit)


def test_pseudocode_must_be_text():
    with pytest.raises(cutstock.InputError, match="list of lines of text"):
        from_object(Solver("toy", "", lambda *_: [], pseudocode=[1]))


def test_the_toys_are_all_found():
    assert set(registry.solvers()) - {solver.name for solver in registry.BUILT_IN} == set(toys.WORKING)
