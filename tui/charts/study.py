"""A study's table of racers by seeds, and its plot of their mean best over time."""

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np
from rich.cells import cell_len

from cutstock.experiments.measuring import RunResult
from cutstock.experiments.references import NO_REFERENCE
from cutstock.experiments.tables import percent
from cutstock.model.text import printable
from cutstock.render.drawing.canvas import PLAIN, Canvas
from cutstock.render.drawing.look import Look
from cutstock.running.curve import Floats
from tui.charts.plot import Axis, Plot, staircase
from tui.charts.racers import bound_pen, letter, racer_pen
from tui.session.figures import show_count, show_seconds, show_value
from tui.session.study import LiveStudy
from tui.widgets.cell_grid import fit

_POINTS = 120  # of a mean curve: about one for each dot across a terminal of 80 cells
_HEADROOM = 10  # the plot shows this many times the worst final excess, as the starts would dwarf the ends


def study_table(study: LiveStudy, width: int, look: Look) -> Canvas:
    """A star marks a hit. Where the seeds don't all fit, those around the cursor show."""
    reference, faint = study.reference or NO_REFERENCE, look.ink("faint")
    results, table = [list(runs) for runs in study.results], Canvas(width, len(study.racers) + 1)
    names = min(width // 4, max(cell_len(name) for name, _ in study.racers))
    left = table.put(0, 0, f"{'':{names + 2}} {'hits':>7} {'excess':>7}", faint)
    values = {run.objective for runs in results for run in runs} | {reference.value}
    texts = {value: show_value(study.instance, value) for value in values}
    first_seed = study.racers[0][1].seed
    cell = 2 + max(4, len(str(first_seed + study.seeds)), *map(len, texts.values()))
    shown = max(1, (width - left) // cell)
    first = study.cursor[1] // shown * shown
    for place in range(first, min(study.seeds, first + shown)):
        table.put(left + (place - first) * cell, 0, f"#{first_seed + place} ".rjust(cell), faint)
    for racer, runs in enumerate(results):
        y, full = racer + 1, [run.objective or 0 for run in runs if run.bound is not None]
        hits = f"{sum(map(reference.is_met_by, full))}/{len(runs)}"
        excess = percent(fmean(map(reference.excess, full)) if full else None)
        table.put(0, y, letter(racer), look.line(racer) + look.ink("cursor"))
        table.put(2, y, f"{fit(printable(study.racers[racer][0]), names)} {hits:>7} {excess:>7}")
        for place in range(first, min(study.seeds, first + shown)):
            text, style = ". ", faint
            if place < len(runs) and runs[place].bound is None:
                text, style = "fail " if runs[place].failure else "short ", look.ink("bad")
            elif place < len(runs):
                is_hit = reference.is_met_by(runs[place].objective)
                text, style = (
                    texts[runs[place].objective] + " *"[is_hit],
                    look.ink("good") if is_hit else PLAIN,
                )
            if (racer, place) == study.cursor:
                text, style = f">{text}", style + look.ink("cursor")
            table.put(left + (place - first + 1) * cell - len(text), y, text, style)
    return table


def study_plot(study: LiveStudy, width: int, height: int, look: Look) -> Canvas:
    """By evaluations where those are the budget, and else by seconds. Both axes are logarithmic."""
    by_time = study.racers[0][1].evaluations is None
    groups = [[run for run in runs if run.bound is not None and run.improvements] for runs in study.results]
    reference, canvas = study.reference, Canvas(width, height)
    if not (any(groups) and reference and reference.value is not None):
        return canvas
    grain, low = 1e-4 if by_time else 1.0, reference.value
    end = max(
        10 * grain, *(run.seconds if by_time else run.evaluations or 0 for runs in groups for run in runs)
    )
    grid = np.geomspace(grain, end, _POINTS)
    means = {racer: _mean_best(runs, grid, by_time) for racer, runs in enumerate(groups) if runs}
    known = np.concatenate([mean[mean > low] for mean in means.values()])
    worst = max(mean[-1] for mean in means.values()) - low
    high = min(known.max(initial=low + 1), low + _HEADROOM * worst if worst > 0 else math.inf)
    start = min(min(grid[mean <= high].min(initial=end) for mean in means.values()), end / 10)
    x = Axis(start, end, show_seconds if by_time else show_count, start)
    y = Axis(low, high, lambda value: percent(reference.excess(value)), (high - low) / 100)
    canvas.put(
        0, 0, f"Mean excess over the reference, by {'time' if by_time else 'evaluations'}", look.ink("faint")
    )
    plot = Plot(Canvas(width, height - 1), x, y, look, right_margin=1)
    plot.label_x_axis()
    plot.line(np.array([start, end]), np.array([low, low]), bound_pen(look))
    for racer, mean in means.items():
        visible = np.where(mean > high, np.nan, mean)
        if last := plot.line(*staircase(grid, visible), racer_pen(racer, look)):
            plot.tag(last, letter(racer), look.line(racer) + look.ink("cursor"))
    canvas.paste(0, 1, plot.canvas)
    return canvas


def _mean_best(runs: Sequence[RunResult], grid: Floats, by_time: bool) -> Floats:
    """NaN until every run has a plan."""
    total = np.zeros(len(grid))
    for points in (np.array(run.improvements, dtype=float) for run in runs):
        total += np.append(points[:, 2], np.nan)[points[:, int(by_time)].searchsorted(grid, "right") - 1]
    return total / len(runs)
