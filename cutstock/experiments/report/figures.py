"""A report's figures: the plots with their legends and captions, as SVG and PDF files."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from io import BytesIO
from string import ascii_uppercase
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D

from cutstock.experiments.report.friedman import Friedman
from cutstock.experiments.report.plots import LONGEST_LINE, Plotter, plain_label
from cutstock.experiments.report.samples import Samples
from cutstock.experiments.significance import ALPHA

# Sizes are in inches.
_OVERVIEW_SIZE = (9.5, 6.4)
_PLOT_SIZE = (5.6, 3.5)
_DIAGRAM_WIDTH, _DIAGRAM_HEIGHT = 4.6, 1.2  # The room for the solvers' names is added to these.
_CHARACTER_WIDTH = 0.07
_LINE_HEIGHT = 0.2
_LEGEND_KEY_CHARACTERS = 9  # A legend's sample line and its gaps are as wide as this many characters.
_LONGEST_IN_OVERVIEW = 12  # If a label is longer, the overview's diagram calls the solvers by letters.
_STYLE: Any = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e6e6e6",
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
    "svg.hashsalt": "cutstock",  # With a fixed salt, the IDs in an SVG file are the same every time.
}

_OVERVIEW = "The main figures. Each follows alone, with its caption."
_CONVERGENCE = (
    "Convergence, by {effort}. A line is the mean of all runs, from when every one has a plan. "
    "Its band holds the middle 80% of the seeds."
)
_TIME_TO_TARGET = "Time to target: the share of runs that met the reference within so many {effort}."
_PERFORMANCE_PROFILE = (
    "Performance profile: the share of instances on which a solver's expected effort to the reference "
    "is within this factor of the best solver's. Its right end is the share on which it ever met it."
)
_CRITICAL_DIFFERENCE = (
    "Critical-difference diagram: mean ranks by the final plans, where 1 is best. A bar joins the solvers "
    f"that Nemenyi's test doesn't tell apart at {ALPHA:.0%}. It joins them all unless the ranks as a whole "
    "show a difference. The tests of pairs can detect smaller differences."
)

Draw = Callable[[Axes], None]


class ReportFigure(NamedTuple):
    """A figure's name, its caption, and its files by their suffixes."""

    name: str
    caption: str
    files: dict[str, bytes]


def report_figures(samples: Samples, ranking: Friedman) -> list[ReportFigure]:
    """Return the overview of four plots first, and then each plot alone."""
    if not samples.shared:  # No instance was run by every solver.
        return []
    # The warnings are of glyphs that a font lacks.
    with matplotlib.rc_context(), warnings.catch_warnings(action="ignore"):
        # A user's own settings, such as `text.usetex`, may break the figures.
        matplotlib.rcParams.update(matplotlib.rcParamsDefault)
        matplotlib.rcParams.update(_STYLE)
        return [
            ReportFigure(name, caption, _files(figure))
            for name, caption, figure in _figures(Plotter(samples, ranking))
        ]


def _figures(plotter: Plotter) -> Iterator[tuple[str, str, Figure]]:
    yield "overview", _OVERVIEW, _overview(plotter)
    for effort in plotter.samples.efforts:
        figure = _alone(plotter, partial(plotter.convergence, effort=effort))
        yield f"convergence-{effort}", _CONVERGENCE.format(effort=effort), figure
    for effort in plotter.samples.efforts:
        figure = _alone(plotter, partial(plotter.time_to_target, effort=effort))
        yield f"time-to-target-{effort}", _TIME_TO_TARGET.format(effort=effort), figure
    yield "performance-profile", _PERFORMANCE_PROFILE, _alone(plotter, plotter.performance_profile)
    if plotter.ranking.mean_ranks:
        yield "critical-difference", _CRITICAL_DIFFERENCE, _diagram(plotter)


def _overview(plotter: Plotter) -> Figure:
    labels = list(plotter.styles)
    letters = {}
    if _longest_line(plotter) > _LONGEST_IN_OVERVIEW:
        letters = dict(zip(labels, ascii_uppercase, strict=False))
        labels = [f"{letter}: {label}" for label, letter in letters.items()]
    effort = plotter.samples.effort
    panels: dict[str, Draw] = {
        "(a) Convergence": partial(plotter.convergence, effort=effort),
        "(b) Time to target": partial(plotter.time_to_target, effort=effort),
        "(c) Performance profile": plotter.performance_profile,
    }
    if plotter.ranking.mean_ranks:
        panels["(d) Critical difference"] = partial(plotter.critical_difference, short_names=letters)

    figure = Figure(_OVERVIEW_SIZE, layout="constrained")
    quarters = figure.subfigures(nrows=2, ncols=2, squeeze=False).flat
    for quarter, (title, draw) in zip(quarters, panels.items(), strict=False):
        draw(quarter.add_subplot())
        quarter.suptitle(title, x=0.02, ha="left", fontweight="bold", fontsize=10)
    _add_legend(figure, plotter, labels)
    return figure


def _alone(plotter: Plotter, draw: Draw) -> Figure:
    figure = Figure(_PLOT_SIZE, layout="constrained")
    draw(figure.add_subplot())
    _add_legend(figure, plotter, list(plotter.styles))
    return figure


def _diagram(plotter: Plotter) -> Figure:
    """The critical-difference diagram has no legend, and grows with the names on both its sides."""
    labels = list(plotter.styles)
    width = _DIAGRAM_WIDTH + 2 * _CHARACTER_WIDTH * _longest_line(plotter)
    height = _DIAGRAM_HEIGHT + _LINE_HEIGHT * (len(labels) * _most_lines(labels))
    figure = Figure((width, height), layout="constrained")
    plotter.critical_difference(figure.add_subplot())
    return figure


def _add_legend(figure: Figure, plotter: Plotter, labels: Sequence[str]) -> None:
    """Put the legend below the plots, and make the figure taller by its height."""
    column_width = _CHARACTER_WIDTH * (_longest_line(plotter) + _LEGEND_KEY_CHARACTERS)
    columns = max(1, int(figure.get_figwidth() / column_width))
    lines = math.ceil(len(labels) / columns) * _most_lines(labels)
    figure.set_figheight(figure.get_figheight() + _LINE_HEIGHT * lines)
    keys = [Line2D([], [], **style) for style in plotter.styles.values()]
    texts = [plain_label(label) for label in labels]
    figure.legend(keys, texts, loc="outside lower center", ncols=columns, frameon=False, handlelength=3)


def _longest_line(plotter: Plotter) -> int:
    """Count the characters in the longest line of any solver's label, once long labels are wrapped."""
    return min(LONGEST_LINE, max(len(label) for label in plotter.styles))


def _most_lines(labels: Sequence[str]) -> int:
    return max(plain_label(label).count("\n") + 1 for label in labels)


def _files(figure: Figure) -> dict[str, bytes]:
    # The figure is laid out once. Each save would do it again, and it takes longer than the drawing.
    ConstrainedLayoutEngine().execute(figure)
    figure.set_layout_engine(None)
    # Without a date, the same runs give the same bytes.
    svg, pdf = BytesIO(), BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None})
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return {"svg": svg.getvalue(), "pdf": pdf.getvalue()}
