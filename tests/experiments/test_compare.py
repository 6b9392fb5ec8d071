import csv
import os
import signal
from pathlib import Path
from statistics import fmean

import psutil
import pytest

import cutstock
from tests.cli.harness import command, finish, spawn
from tests.experiments import toys
from tests.experiments.studies import KNOWN, STUDY, compare, stored, timeless, until


@pytest.mark.usefixtures("ran")
def test_the_table_holds_what_solve_gives_for_each_seed():
    code, rows, _ = compare("--solvers", "scatter", "--vary", "spread=2,3", "--seed", 4, "--seeds", 12)
    assert (code, [row["parameters"] for row in rows]) == (0, [{"spread": 2}, {"spread": 3}])
    for row in rows:
        options = {"iterations": 3, "parameters": row["parameters"]}
        plans = [cutstock.solve(cutstock.load("order.toml"), "scatter", s, **options) for s in range(4, 16)]
        assert (row["runs"], row["optimal"]) == (12, sum(plan.status == "optimal" for plan in plans))
        for figure in ("waste", "objective"):
            values = [float(getattr(plan, figure)) for plan in plans]
            found = [row[f"{figure}_{end}"] for end in ("best", "worst", "mean")]
            assert found == pytest.approx([min(values), max(values), fmean(values)])
            assert min(values) < max(values)


def test_several_processes_give_the_same_runs_as_one():
    tables = [compare("--solvers", "scatter,ls", "--jobs", jobs, "--results", jobs)[1] for jobs in (1, 2)]
    assert timeless(tables[0]) == timeless(tables[1])
    assert timeless(stored("1")) == timeless(stored("2"))
    assert len(stored("1")) == 20


@pytest.mark.usefixtures("ran")
def test_a_folder_gets_a_summary_and_a_plot():
    Path("orders/deep").mkdir(parents=True)
    Path("orders/README.md").write_text("No instance")
    Path("orders/one.txt").write_text("{1/9}")
    Path("orders/deep/many.txt").write_text("{9/5, 4/3}")
    study = ("orders", "--columns", 3, "--solvers", "scatter", "--vary", "spread=1,3", "--iterations", 60)
    code, out, _ = command("compare", *study, "--seeds", 2)
    lines = [line.split() for line in out[out.index("Over 2 instances") :].splitlines()]
    assert code == 0
    assert lines[2] == ["scatter", "spread=1", "4", "2", "92.50%", "0", "1", "1"]
    assert lines[3][-3:] == ["1", "1", "0"]
    assert "a: scatter spread=1   b: scatter spread=3" in out
    assert out.isascii()


@pytest.mark.usefixtures("ran")
def test_a_file_name_is_no_formula_in_csv():
    Path("=a,b.toml").write_text(toys.ORDER)
    out = command("compare", "=a,b.toml", "--solver", "scatter", "--iterations", 1, "--format", "csv").out
    (row,) = csv.DictReader(out.splitlines())
    assert (row["instance"], row["runs"]) == ("'=a,b.toml", "10")


def test_every_fault_is_reported_before_the_first_run():
    Path("bad.toml").write_text("columns = 3\npieces = [{length = -1}]")
    Path("empty").mkdir()
    wrong = ("--solvers", "scatter,scater", "--set", "sprad=1", "--vary", "spread=1,9")
    code, rows, err = compare("bad.toml", "gone.toml", "empty", *wrong, "--results", "runs.jsonl")
    assert (code, rows, Path("runs.jsonl").exists()) == (2, None, False)
    assert [w for w in ("bad.toml", "gone.toml", "empty:", "'scater'", "sprad", "'9'") if w not in err] == []


@pytest.mark.parametrize(
    "arguments",
    [
        ("--seeds", 0),
        ("--jobs", 0),
        ("--format", "html"),
        ("--vary", "spread"),
        ("--vary", "spread=1,2", "--set", "spread=1"),
        ("--solvers", "scatter,"),
    ],
)
def test_a_bad_option_is_named(arguments):
    code, _, err = compare(*arguments)
    assert code == 2
    assert arguments[0] in err


def test_a_solver_that_cannot_take_a_file_is_refused():
    code, _, err = compare("--solvers", "scatter", "--stock", 5)
    assert (code, "scatter doesn't support bars" in err) == (2, True)


def test_failed_runs_are_shown_and_stop_nothing_else(capfd):
    code, rows, err = compare(
        "--solvers", "raises,dies,lies,missing,scatter", "--seeds", 4, "--results", "r", *KNOWN
    )
    assert code == 1
    assert [(row["runs"], row["failed"]) for row in rows] == [(4, 2), (4, 1), (4, 4), (4, 4), (4, 0)]
    for words in ("raises failed on", "odd seed", "exit code 9", "plan is false", "no_such_module"):
        assert words in err
    assert "The solver" not in err  # Each sentence names its solver once.
    assert sum(run["status"] == "failed" for run in stored("r")) == 11
    assert "noise" not in capfd.readouterr().out


@pytest.mark.usefixtures("ran")
def test_short_plans_are_counted_apart():
    code, (row,), err = compare("--solvers", "ls", "--stock", "3:1", "--seeds", 2)
    assert (code, row["short"], row["objective_mean"], "uncut" in err) == (3, 2, None, True)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_an_ended_study_leaves_no_process_and_goes_on_where_it_was(site, ending):
    (gate := Path(os.environ["GATE"])).touch()
    study = ("--solvers", "gate", "--results", "runs.jsonl", *KNOWN)
    process = spawn(*STUDY, *study, env=toys.environment(site), start_new_session=True)
    try:
        worker = psutil.Process(int(until(gate.read_text)))
        until(lambda: Path("runs.jsonl").read_text().count("\n") == 5)
        # A terminal sends Ctrl+C to the whole group.
        (os.killpg if ending == signal.SIGINT else os.kill)(process.pid, ending)
        code, out, err = finish(process)
    finally:
        process.kill()
    until(lambda: _is_gone(worker))
    if ending == signal.SIGINT:
        assert (code, '"runs": 5' in out, "5 of 10" in err, "Traceback" in err) == (130, True, True, False)
    gate.unlink()
    assert compare(*study)[0] == 0
    assert [run["seed"] for run in stored()] == list(range(10))


def _is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
