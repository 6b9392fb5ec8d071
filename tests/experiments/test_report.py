import json
import re
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest
from matplotlib.figure import Figure

from cutstock.experiments.optima import Optima
from cutstock.experiments.report.analysis import analyse
from cutstock.experiments.report.ioh import ioh_files
from cutstock.experiments.report.latex import latex_lines
from cutstock.experiments.report.plots import Plotter
from cutstock.experiments.report.samples import read_samples
from cutstock.experiments.report.tables import ReportTable
from tests.cli.harness import ROOT, command
from tests.experiments.studies import run_line

HOSTILE = "a/<b>$x_1$ & 100%.txt"
USERS_STYLE = {"text.usetex": True, "axes.facecolor": "#123456", "font.size": 40}


def write(lines):
    Path("runs.jsonl").write_text("".join(lines))


def three_solvers():
    """On eight instances, `good` always meets the bound, `fair` with even seeds, and `poor` never."""
    ends = {"good": (100,) * 4, "fair": (100, 101, 100, 103), "poor": (110, 104, 105, 109)}
    return [
        run_line(f"b/{n}.txt" if n else HOSTILE, solver, seed, [(0, 150), (10 * (seed + 1), end)])
        for n in range(8)
        for solver, values in ends.items()
        for seed, end in enumerate(values)
    ]


def test_the_report_has_every_part_and_true_figures():
    write(three_solvers())
    Path("out").mkdir()
    Path("out/mine.svg").touch()
    with matplotlib.rc_context(USERS_STYLE):
        code, out, _ = command("report", "runs.jsonl", "-o", "out")
    assert "#123456" not in Path("out/overview.svg").read_text("utf-8")
    assert (code, "96 runs of 3 solvers on 8 instances" in out) == (0, True)
    data, page = (
        json.loads(Path("out/statistics.json").read_text()),
        Path("out/index.html").read_text("utf-8"),
    )
    row = data["by_instance"][1]
    assert [row[f"objective_{name}"] for name in ("best", "worst", "mean", "median")] == [
        100,
        103,
        101,
        100.5,
    ]
    assert row["objective_deviation"] == pytest.approx(statistics.stdev([100, 101, 100, 103]))
    assert (row["hits"], row["ert_evaluations"]) == (2, (10 + 1000 + 30 + 1000) / 2)
    assert [(row["folder"], row["hits"]) for row in data["by_folder"][::3]] == [("a", 4), ("b", 28)]
    assert data["friedman"]["mean_ranks"] == {"good": 1, "fair": 2, "poor": 3}
    assert [pair["p_holm"] for pair in data["wilcoxon"]["pairs"]] == [3 * 2 / 2**8] * 3
    assert "good is better than fair" in page
    assert len(data["figures"]) == 14
    assert all(name in page and Path("out", name).stat().st_size > 5000 for name in data["figures"])
    assert "<b>" not in page
    assert r"a/\textless{}b\textgreater{}\$x\_1\$ \& 100\%.txt" in Path("out/tables.tex").read_text("utf-8")

    # A later report leaves none of this one's files behind, and all of the user's.
    write([run_line("c.txt", "good", 0, [])])
    assert command("report", "runs.jsonl", "-o", "out")[0] == 0
    assert sorted(path.name for path in Path("out").rglob("*.*")) == [
        "index.html",
        "mine.svg",
        "statistics.json",
        "tables.tex",
    ]


def test_the_export_starts_each_run_at_evaluation_one_and_ends_at_its_budget():
    write([run_line("c.txt", "s", seed, [(0, 150), (1, 140), (7, 120)][seed:]) for seed in (0, 2)])
    (path, table), (_, index) = ioh_files(read_samples("runs.jsonl"))
    head = ["evaluations raw_y"]
    assert table.splitlines() == [
        *head,
        "1 140.0",
        "7 120.0",
        "1000 120.0",
        *head,
        "1 120.0",
        "7 120.0",
        "1000 120.0",
    ]
    (scenario,) = json.loads(index)["scenarios"]
    assert path.endswith(scenario["path"])
    assert scenario["runs"][0] == {"instance": 1, "evals": 1000, "best": {"evals": 7, "y": 120, "x": []}}


def test_a_failed_run_ranks_last_and_gives_way_to_its_second_try():
    lines = [run_line("c", "sure", seed, [(1, 120)]) for seed in (0, 1)]
    lines += [
        run_line("c", "risky", 0, []),
        run_line("c", "risky", 1, []),
        run_line("c", "risky", 1, [(1, 100)]),
    ]
    write([*lines, *(line.replace('"c"', '"d"') for line in lines)])
    analysis = analyse(read_samples("runs.jsonl"))
    assert [(row["runs"], row["failed"]) for row in analysis.overall] == [(4, 0), (4, 2)]
    assert analysis.friedman.mean_ranks == {"sure": 1, "risky": 2}


@pytest.mark.parametrize(
    ("old", "new", "words", "labels"),
    [
        (
            '"evaluations": 1000}',
            '"evaluations": 50}',
            "mixes budgets",
            ["s evaluations=1000", "s evaluations=50"],
        ),
        ('"code": null', '"code": "ab"', "versions of a plug-in", ["s", "s code=ab"]),
        (
            '"cutstock": "1',
            '"cutstock": "9',
            "mixes runs of cutstock",
            ["s cutstock=1.0.0", "s cutstock=9.0.0"],
        ),
        ('"hash": "c"', '"hash": "d"', "different orders named c", ["s"]),
        ('"objective": 120', '"objective": "x"', "damaged line, from line 2", ["s"]),
        ("[1, ", "[", "damaged line, from line 2", ["s"]),
        ("}\n", "", "damaged line, from line 2", ["s"]),
    ],
)
def test_a_mixed_or_damaged_file_is_said_to_be(old, new, words, labels):
    write([run_line("c", "s", 0, [(1, 120)]), run_line("c", "s", 1, [(1, 120)]).replace(old, new)])
    before, samples = Path("runs.jsonl").read_bytes(), read_samples("runs.jsonl")
    assert (words in " ".join(samples.warnings), list(samples.solvers)) == (True, labels)
    assert Path("runs.jsonl").read_bytes() == before


def test_results_of_release_one_are_measured_in_seconds_against_their_best_run():
    samples = read_samples(str(ROOT / "tests/promises/v1/results.jsonl"))
    assert (samples.efforts, samples.instances[0].reference[:2]) == (("seconds",), (10.5, False))


@pytest.mark.parametrize(
    ("results", "folder", "words"),
    [
        ("gone.jsonl", "out", "gone.jsonl"),
        ("order.toml", "out", "not a results file"),
        ("index.html", "out", "no runs"),
        ("runs.jsonl", ".", "left alone"),
        ("runs.jsonl", "order.toml", "is a file"),
    ],
)
def test_what_cannot_be_reported_is_refused(results, folder, words):
    write(three_solvers())
    Path("index.html").touch()
    code, _, err = command("report", results, "-o", folder)
    assert (code, words in err, Path("out").exists()) == (2, True, False)


@pytest.mark.parametrize(
    ("arguments", "library"), [(("report", "r"), "matplotlib"), (("tune", "r"), "optuna")]
)
def test_the_extra_is_asked_for(monkeypatch, arguments, library):
    monkeypatch.setitem(sys.modules, library, None)
    code, _, err = command(*arguments)
    assert (code, 'pip install ".[study]"' in err) == (2, True)


def test_a_solver_that_counts_no_evaluations_is_named_beside_those_that_do():
    lines = [run_line("a.txt", solver, 0, [(10, 101)]) for solver in ("counts", "coarse")]
    write([lines[0], lines[1].replace('"iterations": 0', '"iterations": 1000')])
    assert "For coarse, a whole iteration counts" in " ".join(read_samples("runs.jsonl").warnings)
    write(lines)
    assert "whole iteration" not in " ".join(read_samples("runs.jsonl").warnings)


@pytest.mark.parametrize(("instances", "bars"), [(5, 1), (6, 0)])
def test_the_diagram_parts_two_solvers_only_where_chance_is_ruled_out(instances, bars):
    # Nemenyi's difference alone would part them from four wins on, which chance gives one time in eight.
    ends = {"good": 100, "poor": 101}
    write([run_line(f"{n}", solver, 0, [(1, end)]) for n in range(instances) for solver, end in ends.items()])
    samples, axes = read_samples("runs.jsonl"), Figure().subplots()
    Plotter(samples, analyse(samples).friedman).critical_difference(axes)
    assert sum(line.get_linewidth() == 3 for line in axes.lines) == bars


def test_a_narrow_range_of_excess_has_ticks_around_its_curve():
    write([run_line("a.txt", "only", seed, [(1, 106), (10, 103 + 3 * seed)]) for seed in (0, 1)])
    Path("optima.csv").write_text("file,optimum\na.txt,100")
    samples, axes = read_samples("runs.jsonl", Optima("optima.csv")), Figure().subplots()
    Plotter(samples, analyse(samples).friedman).convergence(axes, "evaluations")
    assert list(axes.get_yticks()) == [0, 1, 2, 5]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_long_names_stay_within_the_page():
    names = ["aco construction=columns evaporation=0.25", "homework/week_7/annealing.py", "WM" * 30]
    header = ["instance", "first", "second", "U", "p", "p (Holm)", "effect"]
    rows = [["folder/" * 20, a, b, "1,234.5", "<0.001", "<0.001", "+1.00"] for a in names for b in names]
    tables = [ReportTable(f"t{n}", "Tests.", 3, header, rows[:n]) for n in (1, 9)]
    assert not re.search(rb"Overfull|too large", compiled(tables))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_any_name_compiles():
    latin = "".join(chr(code) for code in range(32, 0x250) if chr(code).isprintable())
    names = [latin[start : start + 40] for start in range(0, len(latin), 40)]
    names += ["木材 Ωμέγα брус 🪚", "e\u0301\u0301", "[1]", "*", "]", "⌀20 □20", "x" * 4000]
    rows = [[name, name, "1"] for name in names]
    log = compiled([ReportTable("overall", "Tests.", 2, ["instance", "solver", "runs"], rows)], names[-7])
    assert b"Missing character" not in log


def compiled(tables, conclusion=""):
    """LaTeX's log for an article of these tables. The basic LaTeX lacks booktabs."""
    start = (
        r"\documentclass{article}\usepackage{longtable}\IfFileExists{booktabs.sty}{\usepackage{booktabs}}{}"
    )
    lines = [start, r"\begin{document}", *latex_lines(tables, conclusion), r"\end{document}"]
    Path("paper.tex").write_text("\n".join(lines), "ascii")
    subprocess.run(["pdflatex", "-draftmode", "-halt-on-error", "paper"], capture_output=True, check=True)
    return Path("paper.log").read_bytes()
