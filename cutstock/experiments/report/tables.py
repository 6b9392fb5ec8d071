"""A report's tables as text, for both the page and LaTeX."""

from collections.abc import Sequence
from typing import NamedTuple

from cutstock.experiments.report.analysis import MEASURES, Analysis, Figures
from cutstock.experiments.report.samples import Samples
from cutstock.experiments.significance import PairTest
from cutstock.experiments.tables import number, percent

_HIT = "A hit is a run that met the reference."
_EFFECT = "The effect is the rank-biserial correlation, and is positive where the first is better."
_TEST_COLUMNS = ("p", "p (Holm)", "effect")


class ReportTable(NamedTuple):
    """The first `labels` columns are text, and the rest figures. `remarks` has a sentence for each row."""

    name: str
    caption: str
    labels: int
    header: list[str]
    rows: list[list[str]]
    remarks: Sequence[str] = ()


def report_tables(samples: Samples, analysis: Analysis) -> dict[str, ReportTable]:
    """Return the tables that have rows, by name."""
    tables = [
        _overall(analysis),
        _pairs_over_runs(analysis) if analysis.block == "seed" else _pairs_over_instances(analysis),
        _pairs_by_instance(analysis),
        _folders(analysis),
        _instances(analysis, samples.effort),
    ]
    return {table.name: table for table in tables if table.rows}


def _overall(analysis: Analysis) -> ReportTable:
    ranks = analysis.friedman.mean_ranks
    rows = []
    for row in sorted(analysis.overall, key=lambda row: ranks.get(row["solver"], 0)):
        rank = f"{ranks[row['solver']]:.2f}" if ranks else "-"
        rows.append([row["solver"], *_excess_cells(row), rank])
    return ReportTable(
        name="overall",
        caption=f"The excess over the reference, of all runs on all instances. {_HIT}",
        labels=1,
        header=["solver", "runs", "hits", *MEASURES, "seconds", "mean rank"],
        rows=rows,
    )


def _pairs_over_runs(analysis: Analysis) -> ReportTable:
    return ReportTable(
        name="pairs",
        caption=f"Wilcoxon's rank-sum test of the runs, with Holm's correction. {_EFFECT}",
        labels=2,
        header=["first", "second", "U", *_TEST_COLUMNS],
        rows=[_test_cells(test) for test in analysis.pairs],
        remarks=[test.conclusion for test in analysis.pairs],
    )


def _pairs_over_instances(analysis: Analysis) -> ReportTable:
    rows = []
    for test in analysis.pairs:
        won = analysis.records[test.first, test.second]
        lost = analysis.records[test.second, test.first]
        rows.append([*_test_cells(test), str(won), str(lost)])
    return ReportTable(
        name="pairs",
        caption=(
            f"Wilcoxon's signed-rank test of the instances' mean excesses, with Holm's correction. {_EFFECT} "
            "Won and lost count the instances on which a rank-sum test of the runs tells the two apart."
        ),
        labels=2,
        header=["first", "second", "T", *_TEST_COLUMNS, "won", "lost"],
        rows=rows,
        remarks=[test.conclusion for test in analysis.pairs],
    )


def _pairs_by_instance(analysis: Analysis) -> ReportTable:
    return ReportTable(
        name="runs",
        caption="Wilcoxon's rank-sum test of the runs on each instance, with Holm's correction within it.",
        labels=3,
        header=["instance", "first", "second", "U", *_TEST_COLUMNS],
        rows=[[name, *_test_cells(test)] for name, tests in analysis.by_runs.items() for test in tests],
        remarks=[test.conclusion for tests in analysis.by_runs.values() for test in tests],
    )


def _folders(analysis: Analysis) -> ReportTable:
    return ReportTable(
        name="folders",
        caption=f"The excess over the reference, by folder. {_HIT}",
        labels=2,
        header=["folder", "solver", "runs", "hits", *MEASURES, "seconds"],
        rows=[[row["folder"], row["solver"], *_excess_cells(row)] for row in analysis.by_folder],
    )


def _instances(analysis: Analysis, effort: str) -> ReportTable:
    rows = []
    for row in analysis.by_instance:
        reference = number(row["reference"])
        if not row["reference_proved"]:
            reference += "†"
        counts = [number(row["runs"]), number(row["hits"])]
        objectives = [number(row[f"objective_{measure}"]) for measure in MEASURES]
        expected_effort = _effort(row[f"ert_{effort}"])
        rows.append([row["instance"], row["solver"], reference, *counts, *objectives, expected_effort])
    return ReportTable(
        name="instances",
        caption=(
            f"The objective, by instance. ERT is the expected number of {effort} to meet the reference, "
            "with restarts. † marks a reference that is not proved."
        ),
        labels=2,
        header=["instance", "solver", "reference", "runs", "hits", *MEASURES, "ERT"],
        rows=rows,
    )


def _test_cells(test: PairTest) -> list[str]:
    p_values = ["<0.001" if p < 0.001 else f"{p:.3f}" for p in (test.p, test.p_holm)]
    return [test.first, test.second, number(test.statistic), *p_values, f"{test.effect:+.2f}"]


def _excess_cells(row: Figures) -> list[str]:
    shares = [percent(row[f"excess_{measure}"]) for measure in MEASURES]
    return [number(row["runs"]), number(row["hits"]), *shares, _effort(row["seconds_mean"])]


def _effort(value: float | None) -> str:
    """Write a large effort as a whole number, and a small one with three digits and no exponent."""
    if value is None:
        return "-"
    if value >= 100:
        return f"{value:,.0f}"
    three_digits = float(f"{value:.3g}")
    return f"{three_digits:f}".rstrip("0").rstrip(".")
