import json
from pathlib import Path

import pytest

from cutstock.experiments.measuring import RunResult
from cutstock.experiments.optima import Optima
from cutstock.experiments.references import Reference, found
from cutstock.model.errors import InputError
from tests.cli.harness import command
from tests.experiments.studies import compare, stored

pytestmark = pytest.mark.usefixtures("ran")

# The pieces add up to 32, so the simple bound is 16, but the best is 17.
WEAK_BOUND = "version = 1\ncolumns = 2\npieces = [{length=3}, {length=4, quantity=2}, {length=7, quantity=3}]"
KEPT = Path("runs.references.json")


def study(*arguments):
    return compare("--solvers", "scatter", "--set", "spread=2", "--results", "runs.jsonl", *arguments)


@pytest.fixture(autouse=True)
def weak_bound(site):
    Path("order.toml").write_text(WEAK_BOUND)


def test_hits_go_by_the_optimum_and_the_gap_still_by_the_bound():
    _, (row,), _ = study()
    objectives = [run["objective"] for run in stored()]
    assert (row["reference"], row["reference_proved"], row["bound"]) == (17, True, 16)
    assert 0 < row["hits"] == objectives.count(17) < 10
    assert row["excess_mean"] == pytest.approx((row["objective_mean"] - 17) / 17)
    assert row["gap_mean"] == pytest.approx((row["objective_mean"] - 16) / 16)


def test_a_fabrics_reference_is_also_given_as_the_waste_that_its_table_shows():
    out = command("compare", "order.toml", "--solvers", "scatter", "--iterations", 1).out
    assert "Reference: a height of 17 (waste 2), proved optimal" in out


def test_a_reference_is_found_once_and_an_unproved_one_again_only_with_more_time():
    study()
    data = json.loads(KEPT.read_text())
    (entry,) = data["references"].values()
    entry |= {"value": 17, "proved": False, "seconds": 10}
    KEPT.write_text(json.dumps(data))
    assert study()[1][0]["reference_proved"] is False
    assert study("--reference-time", 20)[1][0]["reference_proved"] is True


@pytest.mark.parametrize(("optimum", "proved"), [(17, True), (18, False), (15, False)])
def test_a_stated_optimum_is_used_and_doubted_where_the_runs_refute_it(optimum, proved):
    Path("optima.csv").write_text(f"suite,file,optimum\nx,elsewhere/order.toml,{optimum}\n")
    _, (row,), err = study("--optima", "optima.csv")
    assert (row["reference"], row["reference_proved"], "Warning" in err) == (optimum, proved, not proved)
    assert row["hits"] == sum(run["objective"] <= optimum for run in stored())


def test_a_stated_optimum_is_held_against_a_kept_proof_and_never_replaces_it():
    study()
    proof = KEPT.read_text()
    Path("optima.csv").write_text("file,optimum\norder.toml,16\n")
    _, (row,), err = study("--optima", "optima.csv")
    assert (row["reference"], row["reference_proved"], "Warning" in err) == (16, False, True)
    assert KEPT.read_text() == proof


def test_a_wrong_optimum_is_forgotten_with_its_row():
    Path("optima.csv").write_text("file,optimum\norder.toml,16\n")
    assert study("--optima", "optima.csv")[1][0]["reference"] == 16
    assert study()[1][0]["reference"] == 17


def test_an_unproved_reference_gives_way_to_a_better_run():
    assert Reference(20, False, "auto").after(18, 16)[:3] == (18, False, "runs")
    assert Reference(20, False, "auto").after(16, 16)[:2] == (16, True)
    unproved = RunResult(0, "feasible", 50, 0, 48)
    assert [found(unproved, known, 1)[:2] for known in (51, 49, 48, 47)] == [
        (50, False),
        (49, False),
        (48, True),
        (50, False),
    ]


def test_runs_stop_at_the_reference_and_keep_every_improvement():
    study("--iterations", 500, "--stop-at-reference")
    for run in stored():
        counts, _, bests = zip(*run["improvements"], strict=True)
        assert (run["stop"], run["objective"], bests[-1], counts[-1]) == (
            "target",
            17,
            17,
            run["evaluations"],
        )
        assert list(bests) == sorted(set(bests), reverse=True)
        assert run["evaluations"] == run["iterations"]
    assert max(len(run["improvements"]) for run in stored()) > 1


def test_a_budget_of_evaluations_is_met_exactly_and_is_part_of_the_run(ran):
    for budget in (50, 50, 51):
        compare(
            "--solvers", "ils", "--iterations", 10**6, "--evaluations", budget, "--seeds", 1, "--results", "r"
        )
    assert [(run["evaluations"], run["stop"]) for run in stored("r")] == [
        (50, "evaluations"),
        (51, "evaluations"),
    ]


@pytest.mark.parametrize(
    "text", ["{", '{"version": 2}', '{"version": 1, "references": {"a": {"value": "x"}}}']
)
def test_a_damaged_or_newer_file_of_references_is_named_and_left_alone(text):
    KEPT.write_text(text)
    code, _, err = study()
    assert (code, KEPT.name in err, KEPT.read_text()) == (2, True, text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_optima_are_read_as_a_spreadsheet_saves_them(encoding):
    rows = "sep=;\r\n Optimum ;File\r\n10,5;a\\one.txt\r\n7;b/one.txt\r\n"
    rows += ";two.txt\r\n\r\n3;u120_00\r\n4;rugged.toml\r\n"
    Path("optima.csv").write_bytes(rows.encode(encoding))
    optima = Optima("optima.csv")
    names = ("x/a/one.txt", "b/one.txt", "two.txt", "binpack1.txt#u120_00", "rugged")
    assert [optima.of(name) for name in names] == [10.5, 7, None, 3, 4]
    with pytest.raises(InputError, match="several optima"):
        optima.of("one.txt")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,best\na,1", "line 1"),
        ("file,optimum\na,1\nb,many", "line 3"),
        ("file,optimum\na,1,035", "line 2"),
    ],
)
def test_bad_optima_are_refused_by_line(text, words):
    Path("optima.csv").write_text(text)
    code, _, err = study("--optima", "optima.csv")
    assert (code, words in err) == (2, True)
