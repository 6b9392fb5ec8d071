"""A study's figures as text, CSV or JSON."""

import json
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from cutstock.experiments.design import DesignCell
from cutstock.experiments.study import Spread
from cutstock.experiments.summary import Summary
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
    for place, row in enumerate(summary.rows()):
        if place == 0:
            yield ",".join(row)
        row["parameters"] = " ".join(f"{name}={value}" for name, value in row["parameters"].items())
        yield csv_line(_csv_cell(value) for value in row.values())


def text_lines(summary: Summary) -> Iterator[str]:
    by_case = [list(cells) for _, cells in groupby(summary.cells, lambda cell: cell.case.name)]
    for cells in by_case:
        yield from _case_heading(summary, cells[0])
        yield from _case_table(summary, cells)
        yield ""
    if len(by_case) > 1:
        heading = f"Over {len(by_case):,} instances"
        if unproved := sum(not summary.reference(cells[0]).proved for cells in by_case):
            heading += f", {unproved:,} without a proved reference"
        yield heading
        yield from _standings_table(summary)
        yield ""
    if curves := summary.curves():
        yield from map(printable, plot(curves))


FORMATS = {"text": text_lines, "csv": csv_lines, "json": json_lines}


def _case_heading(summary: Summary, cell: DesignCell) -> Iterator[str]:
    instance, reference = cell.case.instance, summary.reference(cell)
    stock = counted(instance.columns, "column") if instance.columns else "bars"
    unit = f", waste in {instance.unit}" if instance.unit else ""
    yield f"{printable(cell.case.name)}: {counted(instance.piece_count, 'piece')} on {stock}{unit}"
    if reference.value is None:
        return
    if instance.columns:
        # A fabric's table gives only the waste, so the reference is given as a waste too.
        ordered = sum(piece.length * piece.quantity for piece in instance.pieces)
        waste = round(instance.columns * reference.value - float(ordered), 6)
        aim = f"a height of {number(reference.value)} (waste {number(waste)})"
    else:
        aim = f"a cost of {number(reference.value)}"
    yield f"Reference: {aim}, {reference.standing}"


def _case_table(summary: Summary, cells: list[DesignCell]) -> Iterator[str]:
    """Yield the 2011 report's two tables, of waste and of time, side by side."""
    statuses = ["optimal"]
    for status in ("short", "failed"):
        if any(summary.tally(cell).statuses[status] for cell in cells):
            statuses.append(status)
    # On bars it is the cost that the solvers minimise, and the waste need not follow it.
    shows_cost = not cells[0].case.instance.columns
    header = ["solver", "runs", "hits", *statuses]
    titles = [""] * len(header)
    for title in ("waste", "cost", "seconds") if shows_cost else ("waste", "seconds"):
        titles += [title, "", ""]
        header += ["best", "worst", "mean"]

    rows = [titles, header]
    for cell in cells:
        tally = summary.tally(cell)
        row = [cell.label, str(tally.runs), str(summary.hits(cell))]
        row += [str(tally.statuses[status]) for status in statuses]
        row += _spread_cells(tally.waste, number)
        if shows_cost:
            row += _spread_cells(tally.objective, number)
        row += _spread_cells(tally.seconds, _seconds)
        rows.append(row)
    return table(rows)


def _spread_cells(spread: Spread, show: Callable[[float | None], str]) -> list[str]:
    return [show(spread.best), show(spread.worst), show(spread.mean)]


def _standings_table(summary: Summary) -> Iterator[str]:
    rows = [["solver", "runs", "hits", "mean excess", "wins", "ties", "losses"]]
    for standing in summary.standings():
        outcomes = [str(standing.wins), str(standing.ties), str(standing.losses)]
        rows.append(
            [standing.label, str(standing.runs), str(standing.hits), percent(standing.excess), *outcomes]
        )
    return table(rows)


def table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    rows = [[printable(text) for text in row] for row in rows]
    yield from aligned_lines(rows, to_the_right=range(1, len(rows[0])))


def percent(share: float | None) -> str:
    """Write a share with two decimals, or with up to five where two would show it as zero."""
    if share is None:
        return "-"
    if 5e-8 < abs(share) < 5e-5:
        return f"{100 * share:.5f}".rstrip("0") + "%"
    return f"{share:.2%}"


def number(value: float | None) -> str:
    """Write a number with up to two decimals, or with three digits if it is below 1."""
    if value is None:
        return "-"
    if 0 < value < 1:
        return f"{value:.3g}"
    return f"{value:z.2f}".rstrip("0").rstrip(".")


def _seconds(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:.4f}" if value < 1 else f"{value:.2f}"
