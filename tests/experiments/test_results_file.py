from contextlib import closing
from pathlib import Path

import pytest

from cutstock.experiments.report.samples import read_samples
from cutstock.experiments.results_file import ResultsFile
from cutstock.version import __version__
from tests.experiments import toys
from tests.experiments.conftest import forget_plugins
from tests.experiments.studies import compare, stored, timeless

RUNS = Path("runs.jsonl")

pytestmark = pytest.mark.usefixtures("ran")


def study(*arguments, solver="scatter"):
    return compare("--solvers", solver, "--seeds", 3, "--results", RUNS, *arguments)


def test_a_finished_study_is_read_back_whole(ran):
    first, again = study()[1], study("--set", "spread=3")[1]
    assert ran == [0, 1, 2]
    assert [again[0] | {"parameters": {}}] == first
    assert study("--seeds", 5, "--seed", 1)[1][0]["runs"] == 5
    assert ran[3:] == [3, 4, 5]


def test_a_kill_at_any_byte_loses_only_the_unfinished_run():
    study()
    whole, runs = RUNS.read_bytes(), timeless(stored())
    line = whole.index(b"\n")
    for size in (0, 1, 10, 60, line - 1, line, line + 1, line + 30, len(whole) - 2, len(whole) - 1):
        RUNS.write_bytes(whole[:size])
        assert study()[0] == 0
        assert timeless(stored()) == runs
        assert RUNS.read_bytes().startswith(whole[: whole.rfind(b"\n", 0, size) + 1])


@pytest.mark.parametrize(
    "change",
    [
        ("--iterations", 4),
        ("--time-limit", 500),
        ("--set", "spread=2"),
        ("--preset", "textbook"),
        ("--kerf", "0.1"),
        ("--trim", "1"),
        ("--columns", 4),
    ],
)
def test_a_changed_option_is_no_finished_run(ran, change):
    study()
    study(*change)
    assert ran == [0, 1, 2] * 2


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (f'"cutstock": "{__version__}"', '"cutstock": "1.0.0"'),
        ('"spread": 3', '"spread": 2'),
        ('"spread": 3', ""),
    ],
)
def test_runs_of_another_release_or_of_other_defaults_stay_but_never_count(ran, ours, theirs):
    study()
    old = RUNS.read_text().replace(ours, theirs)
    RUNS.write_text(old)
    _, (row,), err = study()
    assert (ran, row["runs"], "already has" in err) == ([0, 1, 2] * 2, 3, False)
    assert RUNS.read_text().startswith(old)
    (instance,) = read_samples(str(RUNS)).instances
    assert [len(sample.runs) for sample in instance.samples.values()] == [3, 3]


def test_the_order_counts_and_not_its_text(ran):
    study()
    Path("order.toml").write_text(f"# The same\n{toys.ORDER.replace('0.7', '0.70')}")
    Path("copy.toml").write_text(toys.ORDER)
    assert [row["runs"] for row in study("copy.toml")[1]] == [3, 3]
    assert len(ran) == 3
    Path("order.toml").write_text(toys.ORDER.replace("0.7", "0.8"))
    study()
    assert len(ran) == 6


def test_an_edited_plug_in_runs_again(ran, site):
    study()
    with (site / "toy_solvers.py").open("a") as source:
        source.write("EDITED = True\n")
    forget_plugins()
    study()
    assert len(ran) == 6


def test_only_failed_runs_are_tried_again(ran):
    study(solver="raises")
    code, (row,), _ = study(solver="raises")
    assert (code, ran, row["runs"], row["failed"]) == (1, [0, 1, 2, 1], 3, 1)


@pytest.mark.parametrize("damage", ['"waste": "x", "was": ', '"waste": NaN, "was": ', "\0\xff", '"was": '])
def test_a_damaged_line_is_run_again_and_a_doubled_one_counts_once(ran, damage):
    study()
    first, second, third = RUNS.read_text().splitlines(keepends=True)
    RUNS.write_text(first + second.replace('"waste": ', damage) + third + third)
    code, (row,), err = study()
    assert (code, row["runs"], ran[3:], "line 2" in err) == (0, 3, [1], True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (toys.ORDER, "not a results file"),
        ('{"version": 1}', "not a results file"),
        ('{"format": "cutstock-run", "version": 2}\n{"format"', "Upgrade"),
    ],
)
def test_a_foreign_or_newer_file_is_refused_and_left_alone(text, words):
    RUNS.write_text(text)
    code, _, err = study()
    assert (code, words in err, RUNS.read_text()) == (2, True, text)


def test_a_file_that_is_in_use_or_cannot_be_made_is_refused(ran):
    with closing(ResultsFile(str(RUNS))):
        assert "another" in study()[2]
    assert [study("--results", path)[0] for path in (".", "no/folder.jsonl")] == [2, 2]
    assert ran == []
