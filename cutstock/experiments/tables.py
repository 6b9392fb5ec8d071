"""A study's figures as text, CSV or JSON."""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby

from cutstock.experiments.design import DesignCell
from cutstock.experiments.study import Tally
from cutstock.experiments.summary import ENDS, Summary
from cutstock.experiments.text_plot import plot
from cutstock.model.text import counted, printable
from cutstock.render.text_table import aligned_lines
from cutstock.render.writers.csv import csv_line, text_cell


def json_lines(summary: Summary) -> Iterator[str]:
    yield "["
    yield ",\n".join(f"  {json.dumps(row)}" for row in summary.rows())
    yield "]"


def _csv_cell(value: float | str | None) -> str:
    return json.dumps(value) if isinstance(value, int | float) else text_cell(value)


def csv_lines(summary: Summary) -> Iterator[str]:
    for number, row in enumerate(summary.rows()):
        if number == 0:
            yield ",".join(row)
        row["parameters"] = " ".join(f"{name}={value}" for name, value in row["parameters"].items())
        yield csv_line(_csv_cell(value) for value in row.values())


def text_lines(summary: Summary) -> Iterator[str]:
    cases = [list(cells) for _, cells in groupby(summary.cells, lambda pair: pair[0].case.name)]
    for cells in cases:
        yield from _case_table(summary, cells)
        yield ""
    if len(cases) > 1:
        unproved = sum(not summary.references[cells[0][0].case.hash].proved for cells in cases)
        yield f"Over {len(cases):,} instances" + f", {unproved:,} without a proved reference" * bool(unproved)
        rows = [
            [s.label, *map(number, s[1:3]), percent(s.excess), *map(number, s[4:])]
            for s in summary.standings()
        ]
        yield from table([["solver", "runs", "hits", "mean excess", "wins", "ties", "losses"], *rows])
        yield ""
    if curves := summary.curves():
        yield from map(printable, plot(curves))


FORMATS = {"text": text_lines, "csv": csv_lines, "json": json_lines}


def _case_table(summary: Summary, cells: list[tuple[DesignCell, Tally]]) -> Iterator[str]:
    """The 2011 report's two tables, of waste and of time, side by side."""
    name, instance, instance_hash, _ = cells[0][0].case
    reference = summary.references[instance_hash]
    stock = counted(instance.columns, "column") if instance.columns else "bars"
    unit = f", waste in {instance.unit}" if instance.unit else ""
    yield f"{printable(name)}: {counted(instance.piece_count, 'piece')} on {stock}{unit}"
    if reference.value is not None:
        aim = f"a cost of {number(reference.value)}"
        if instance.columns:
            # A fabric's table gives only the waste.
            cut = sum(piece.length * piece.quantity for piece in instance.pieces)
            waste = instance.columns * reference.value - cut
            aim = f"a height of {number(reference.value)} (waste {number(round(waste, 6) + 0.0)})"
        yield f"Reference: {aim}, {reference.standing}"
    statuses = ["optimal", *(s for s in ("short", "failed") if any(tally.statuses[s] for _, tally in cells))]
    # On bars it is the cost that the solvers minimise, and the waste need not follow it.
    figures = {"waste": "waste"} | ({} if instance.columns else {"objective": "cost"})
    above = [word for title in (*figures.values(), "seconds") for word in (title, "", "")]
    rows = [
        [""] * (3 + len(statuses)) + above,
        ["solver", "runs", "hits", *statuses, *ENDS * (len(figures) + 1)],
    ]
    for cell, tally in cells:
        counts = [tally.runs, summary.hits(cell, tally), *(tally.statuses[status] for status in statuses)]
        values = [getattr(tally.spreads[figure], end) for figure in figures for end in ENDS]
        times = [getattr(tally.spreads["seconds"], end) for end in ENDS]
        rows.append([cell.label, *map(number, counts + values), *map(_seconds, times)])
    yield from table(rows)


def table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    rows = [[printable(text) for text in row] for row in rows]
    yield from aligned_lines(rows, to_the_right=range(1, len(rows[0])))


def percent(share: float | None) -> str:
    """Two decimals, or as many as show that it isn't zero."""
    if share is None:
        return "-"
    return f"{100 * share:.5f}".rstrip("0") + "%" if 5e-8 < abs(share) < 5e-5 else f"{share:.2%}"


def number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:.3g}" if 0 < value < 1 else f"{value:.2f}".rstrip("0").rstrip(".")


def _seconds(value: float | None) -> str:
    return "-" if value is None else f"{value:.4f}" if value < 1 else f"{value:.2f}"
