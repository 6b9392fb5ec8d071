import json
from pathlib import Path

import pytest

import cutstock
from cutstock.experiments.measuring import measure, measure_in_thread
from cutstock.plugin import Solver
from cutstock.running import watchdog
from cutstock.running.options import Options
from tests.cli.harness import command
from tests.experiments import toys
from tests.experiments.studies import KNOWN, compare, stored

FIRST = "    draw = random.Random(seed)\n"
LINE = toys.FILE[: toys.FILE.index(FIRST)].count("\n") + 1
SOLVE = ("solve", "order.toml", "--solver", "mine.py", "--iterations", 3, "--format", "json")


def write(line="pass", name="mine.py"):
    Path(name).write_text(toys.FILE.replace(FIRST, f"    {line}\n{FIRST}"))


def test_a_file_is_a_solver_and_is_read_again_when_it_changes():
    write()
    plan = json.loads(command(*SOLVE).out)
    assert (plan["solver"], plan["iterations"], plan["evaluations"]) == ("mine.py", 3, 3)
    write("parameters = Parameters(1)")
    assert json.loads(command(*SOLVE).out)["objective"] == 10.1


def test_a_plug_in_may_count_its_own_evaluations():
    Path("mine.py").write_text(
        toys.FILE.replace("Step(iteration,", "Step(iteration, evaluations=7 * iteration,")
    )
    plan = cutstock.solve(cutstock.load("order.toml"), "mine.py", evaluations=20, parameters={"spread": 1})
    assert (plan.iterations, plan.evaluations, plan.stop) == (3, 21, "evaluations")


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("1 / 0", 1, "ZeroDivisionError"),
        ("random.choice([])", 1, "IndexError"),
        ("yield Step(0, best=Layout.of([[0]]))", 1, "plan is false"),
        ("yield 5", 1, "not a Step"),
        ("if", 2, "SyntaxError"),
    ],
)
def test_an_error_names_the_file_and_the_line(line, code, words):
    write(line)
    found, _, err = command(*SOLVE)
    assert (found, words in err, f"(mine.py, line {LINE})" in err, "Traceback" in err) == (
        code,
        True,
        True,
        False,
    )


def test_debugging_shows_the_traceback(monkeypatch, capsys):
    monkeypatch.setenv("CUTSTOCK_DEBUG", "1")
    write("1 / 0")
    measure(cutstock.load("order.toml"), Options("mine.py"), 0)
    assert f'File "mine.py", line {LINE}, in scatter\n    1 / 0' in capsys.readouterr().err


@pytest.mark.parametrize(("text", "words"), [(None, "can't be read"), ("", "solver = "), ("\nx", "line 2")])
def test_a_file_that_does_not_load_stops_a_study_before_it_begins(text, words):
    if text is not None:
        Path("mine.py").write_text(text)
    code, _, err = compare("--solvers", "scatter,mine.py")
    assert (code, words in err) == (2, True)


@pytest.mark.parametrize(
    ("line", "words"), [("while True: pass", "only define `solver`"), ("input()", "EOFError")]
)
def test_a_file_that_hangs_as_it_loads_is_refused_at_its_line(monkeypatch, line, words):
    monkeypatch.setattr("cutstock.solvers.loading.LIMIT", 0.1)
    Path("mine.py").write_text(f"\n{line}\n{toys.FILE}")
    for code, _, err in (compare("--solvers", "scatter,mine.py"), command(*SOLVE)):
        assert (code, words in err, "(mine.py, line 2)" in err) == (2, True, True)


def test_a_file_named_without_its_extension_is_suggested():
    write()
    assert "Did you mean 'mine.py'?" in compare("--solvers", "mine")[2]


def test_what_a_search_prints_stays_out_of_the_plan():
    write("print('so far so good')")
    _, out, err = command(*SOLVE)
    assert (json.loads(out)["iterations"], err.strip()) == (3, "so far so good")


@pytest.mark.parametrize("limit", [{"time_limit": 0.01}, {"iterations": 5}])
def test_a_search_that_never_yields_is_ended_at_its_line(monkeypatch, limit):
    monkeypatch.setattr(watchdog, "GRACE", 0.1)
    monkeypatch.setattr(watchdog, "SILENCE", 0.1)
    write("while True: time.sleep(0.01)")
    result = measure(cutstock.load("order.toml"), Options("mine.py", **limit), 0)
    assert (result.status, f"was ended (mine.py, line {LINE})" in result.failure) == ("failed", True)


def test_a_search_that_cannot_be_interrupted_loses_its_process_and_the_rest_go_on():
    write("time.sleep(10**6 * (seed == 0))")
    code, (row,), err = compare(
        "--solvers", "mine.py", "--time-limit", 0.1, "--seeds", 2, "--results", "r", *KNOWN
    )
    assert (code, row["runs"], "yielded no step" in err) == (1, 2, True)
    assert [run["status"] == "failed" for run in stored("r")] == [True, False]


def test_where_no_process_can_be_killed_such_a_search_is_left_behind(monkeypatch):
    monkeypatch.setattr(watchdog, "GRACE", 0.05)
    monkeypatch.setattr(watchdog, "_LAST_CHANCE", 0.2)
    write("time.sleep(3)")
    result = measure_in_thread(cutstock.load("order.toml"), Options("mine.py", time_limit=0.01), 0, None)
    assert "was ended. Yield" in result.failure


def test_a_program_may_pass_its_solver_which_is_checked_like_any_other():
    exec(toys.FILE, names := {"__name__": "builtins"})
    order = cutstock.load("order.toml")
    assert cutstock.solve(order, names["boasts_solver"]).status == "feasible"
    assert list(cutstock.run(order, names["solver"], iterations=2))[-1].plan.iterations == 2
    with pytest.raises(cutstock.InputError, match="supports"):
        cutstock.solve(order, Solver("bad", "", names["scatter"], supports="bars"))
