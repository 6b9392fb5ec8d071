import io
import json
import os
from itertools import count
from pathlib import Path

import pytest

from cutstock.solvers import registry
from cutstock.solvers.steps import Step
from tests.cli.harness import TRAP, command, first_fit, with_solver

ORDER = """
unit = "mm"
stock = [{ length = 1000 }]
pieces = [{ length = 600, quantity = 3, label = "post" }]
"""
RACK = "length,quantity\n700,1\n300,2\n"
KEEP = ("--stock", "1000", "--stock-file", "rack.csv", "--min-offcut", "250", "--leftover", "rack.csv")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("order.toml").write_text(ORDER)
    Path("rack.csv").write_text(RACK)


@pytest.fixture
def solve(monkeypatch):
    def solve(*arguments, search=first_fit, file="order.toml"):
        with monkeypatch.context() as patch:
            patch.setattr(registry, "BUILT_IN", with_solver(search))
            return command("solve", file, "--solver", "test", *arguments)

    return solve


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def never(problem, parameters, seed):
    pytest.fail("the solver was started")


def breaks_at_once(problem, parameters, seed):
    raise ZeroDivisionError("no luck")
    yield


def breaks_later(problem, parameters, seed):
    yield from first_fit(problem, parameters, seed)
    raise ZeroDivisionError("no luck")


def endless(problem, parameters, seed):
    yield from first_fit(problem, parameters, seed)
    for iteration in count(2):
        yield Step(iteration)


def test_the_sample_is_solved_with_the_defaults():
    code, out, _ = command("solve", "seven-customers", "--format", "json")
    plan = json.loads(out)
    assert (code, plan["solver"], plan["status"], plan["waste"]) == (0, registry.DEFAULT, "optimal", 5)


def test_the_run_options_reach_the_solver():
    def plan(*options):
        return json.loads(
            command("solve", "seven-customers", "--solver", "ls", "--format", "json", *options).out
        )

    limited = plan("--seed", "7", "--iterations", "2", "--time-limit", "0")
    assert (limited["seed"], limited["iterations"], limited["stop"]) == (7, 2, "iterations")
    assert plan("--preset", "textbook")["patterns"] != plan()["patterns"]
    assert (
        plan("--iterations", "0", "--set", "start=random")["patterns"]
        != plan("--iterations", "0")["patterns"]
    )


def test_the_instance_options_override_the_file(solve):
    plan = json.loads(solve("--stock", "2m::7", "--kerf", "101", "--unit", "mm", "--format", "json").out)
    assert (plan["objective"], {pattern["length"] for pattern in plan["patterns"]}) == (14, {2000})


def test_only_the_result_goes_to_standard_output(solve, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"Qty,Length\n2,300\n")))
    code, out, err = solve("--stock", "1000", "--kerf", 0, "--format", "JSON", file="-")
    assert (code, json.loads(out)["objective"]) == (0, 1000)
    assert "Length" in err
    assert "\r" not in err


@pytest.mark.parametrize(
    ("options", "start"),
    [
        (["-o", "plan é.JSON"], "{"),
        (["-o", "plan.csv"], "bar,"),
        (["-o", "plan.html"], "<!DOCTYPE"),
        (["-o", "plan"], "order\n"),
        (["-o", "plan.html", "--format", "csv"], "bar,"),
    ],
)
def test_the_format_follows_the_extension(solve, options, start):
    code, out, err = solve(*options)
    assert (code, out) == (0, "")
    assert f"Wrote {options[1]}. 3 bars" in err
    assert Path(options[1]).read_text().startswith(start)


@pytest.mark.parametrize(
    ("options", "says"),
    [
        (["--format", "jsn"], "Did you mean 'json'"),
        (["--solver", "isl"], "isl"),
        (["--set", "moves"], "NAME=VALUE"),
        (["--set", "moves=2"], "no such parameter"),
        (["--time-limit", "nan"], "nan"),
        (["--seed", "x"], "--seed"),
        (["--kerf", "thin"], "--kerf"),
        (["-o", "plan.png"], ".pdf"),
        (["-o", "plan.ods"], ".xlsx"),
        (["--paper", "a5"], "a4"),
        (["--labels", "labels.csv"], "Name a .pdf file"),
        (["--quote", "quote.xlsx"], ".pdf or .html or .txt"),
        (["--quote", "quote.json"], "Write .pdf, .html or .txt"),
        (["-o", "plan.pdf", "--quote", "plan.pdf"], "would overwrite the plan"),
        (["--show", "Heat"], "no piece has a field 'Heat'"),
        (["--label-sheet", "5160"], "Add --labels"),
        (["-o", "plan.pdf", "--labels", "plan.pdf"], "would overwrite the plan"),
        (["-o", "missing/plan.txt"], "missing/plan.txt"),
        (["-o", "."], "folder"),
        (["-o", "new/"], "folder"),
        (["-o", ""], "-o"),
        (["--events", "order.toml/events"], "order.toml/events"),
        (["--events", "./order.toml"], "would overwrite the order"),
        (["-o", "plan", "--events", "plan"], "would overwrite the plan"),
        (["-o", "rack.csv", "--stock-file", "rack.csv"], "would overwrite the --stock-file"),
        (["-o", "rack.csv.bak", *KEEP], "would overwrite the old rack"),
        (["--leftover", "left.csv"], "--min-offcut"),
        (["--min-offcut", "1", "--leftover", "missing/left.csv"], "missing/left.csv"),
        (["--min-offcut", "1", "--leftover", "order.toml"], "would overwrite the order"),
    ],
)
def test_a_bad_option_is_refused_before_solving(solve, options, says):
    before = files()
    code, out, err = solve(*options, search=never)
    assert (code, out, files()) == (2, "", before)
    assert says in err


def test_the_order_is_not_overwritten_under_another_name(solve):
    os.link("order.toml", "hard.txt")
    Path("soft.txt").symlink_to("order.toml")
    assert [solve("-o", name).code for name in ("hard.txt", "soft.txt")] == [2, 2]


def test_a_short_plan_is_written_and_names_what_is_uncut(solve):
    code, out, err = solve("--stock", "1000:2", "--format", "json")
    assert (code, json.loads(out)["status"]) == (3, "short")
    assert "not enough stock" in err
    assert "Not cut: 1 x 600 mm  post" in err


def test_a_failed_solver_gives_its_best_plan_or_exit_1(solve):
    code, out, err = solve(search=breaks_at_once)
    assert (code, out) == (1, "")
    assert "The solver test failed: ZeroDivisionError: no luck." in err

    Path("hard.txt").write_text(TRAP)
    code, out, err = solve("--stock", "10", "--format", "json", search=breaks_later, file="hard.txt")
    assert (code, json.loads(out)["stop"]) == (0, "failed")
    assert "no luck" in err


def test_a_fault_of_our_own_is_a_sentence(solve, monkeypatch):
    monkeypatch.setattr("cutstock.render.reports.chunks", lambda *_: [][0])
    code, _, err = solve()
    assert (code, "IndexError" in err, "Traceback" in err) == (1, True, False)


def test_each_of_the_first_iterations_has_an_event(solve):
    Path("hard.txt").write_text(TRAP)
    solve("--stock", "10", "--iterations", "10050", "--events", "log", search=endless, file="hard.txt")
    events = [json.loads(line) for line in Path("log").read_text().splitlines()]
    assert (events[0]["event"], events[0]["version"], events[-1]["event"]) == ("start", 1, "done")
    assert {event["iteration"] for event in events} >= set(range(1, 10_001))


def test_the_rack_goes_from_one_job_to_the_next(solve):
    assert solve(*KEEP).code == 0
    assert Path("rack.csv.bak").read_text() == RACK
    Path("next.txt").write_text("2 x 400 mm\n3 x 300 mm\n")
    plan = json.loads(solve("--stock-file", "rack.csv", "--kerf", 0, "--format", "json", file="next.txt").out)
    used = sorted(pattern["length"] for pattern in plan["patterns"] for _ in range(pattern["count"]))
    assert (used, plan["uncut"][0]["quantity"]) == ([300, 300, 400, 400], 1)


def test_a_rack_without_an_offcut_column_is_said_to_be_new_stock(solve):
    assert "count as new stock" in solve("--stock-file", "rack.csv").err
    Path("rack.csv").write_text("length,quantity,offcut\n700,3,yes\n")
    assert "count as new stock" not in solve("--stock-file", "rack.csv").err


def test_a_failed_or_short_job_leaves_the_rack_as_it_was(solve):
    before = files()
    assert solve(*KEEP, search=breaks_at_once).code == 1
    assert solve(*KEEP[2:]).code == 3
    assert files() == before


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("flag", ["-o", "--events"])
def test_a_full_disk_loses_neither_the_plan_nor_the_rack(solve, flag):
    before = files()
    code, out, err = solve(flag, "/dev/full", *KEEP)
    assert (code, files()) == (2, before)
    assert "/dev/full" in err
    assert "no space left" in err
    assert "Pattern 1" in out
