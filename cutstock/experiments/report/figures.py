"""A report's figures. Each solver has one colour and one dash in all of them, so they survive grey print."""

import math
import warnings
from collections.abc import Callable, Iterator
from functools import cache, partial
from io import BytesIO
from string import ascii_uppercase
from textwrap import fill
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib import figure as canvas
from matplotlib.axes import Axes
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, MaxNLocator, PercentFormatter

from cutstock.experiments.report.friedman import Friedman
from cutstock.experiments.report.samples import Samples
from cutstock.experiments.samples import LEAST_EFFORT, Effort, Floats, Sample
from cutstock.experiments.significance import ALPHA

MOST_SOLVERS = 12  # lines that can still be told apart
# Okabe and Ito's colours, which the colour-blind can tell apart, without their pale yellow.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", (0, (1, 1)), (0, (5, 1, 1, 1, 1, 1)))
_SHORT, _LONGEST_LINE = 12, 60  # characters: a longer label is a letter in a small panel, or is wrapped
_CHARACTER_INCHES, _LINE_INCHES = 0.07, 0.2
_POINTS = 160  # along an axis of effort: more are smoother, and make larger files
_STYLE: Any = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e6e6e6",
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "svg.hashsalt": "cutstock",
}


class ReportFigure(NamedTuple):
    """A figure's name, its caption, and its files by their suffixes."""

    name: str
    caption: str
    files: dict[str, bytes]


class _Plotter:
    """Draws one kind of figure on given axes."""

    def __init__(self, samples: Samples, ranking: Friedman) -> None:
        self.samples, self.ranking = samples, ranking
        best = sorted(samples.solvers, key=lambda label: ranking.mean_ranks.get(label, 0))[:MOST_SOLVERS]
        self.styles: dict[str, dict[str, Any]] = {
            label: {"color": _COLOURS[n % len(_COLOURS)], "linestyle": _DASHES[n % len(_DASHES)]}
            for n, label in enumerate(label for label in samples.solvers if label in best)
        }
        self.longest = min(_LONGEST_LINE, max(map(len, self.styles)))
        self._letters = dict(zip(self.styles, ascii_uppercase, strict=False)) if self.longest > _SHORT else {}
        self._grid, self._descent = cache(self._effort_grid), cache(self._mean_and_band)

    def convergence(self, axes: Axes, effort: Effort) -> None:
        grid, starts, lowest, highest = self._grid(effort), [], [], [0.0]
        for label, style in self.styles.items():
            mean, low, high = 100 * self._descent(label, effort)
            axes.plot(grid, mean, marker="o", markersize=3, markevery=[-1], clip_on=False, **style)
            axes.fill_between(grid, low, high, color=style["color"], alpha=0.15, linewidth=0)
            starts += grid[~np.isnan(mean)][:1].tolist()
            lowest += mean[mean > 0].tolist()
            highest += np.fmax(mean, high)[~np.isnan(mean)].tolist()
        # Logarithmic, but linear in the last decade, so that the reference itself is on the axis.
        linear = 10.0 ** math.floor(math.log10(max(min(lowest, default=1), max(highest) / 1000, 1e-6)))
        axes.set_yscale("symlog", linthresh=linear, linscale=0.4)
        axes.set_ylim(-0.1 * linear, 1.3 * max(*highest, linear))
        if (top := axes.get_ylim()[1]) < 100 * linear:  # decades alone would leave the curves without a scale
            axes.set_yticks([0, *(n * linear for n in (1, 2, 5, 10, 20, 50) if n * linear <= top)])
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}%"))
        axes.set_ylabel("mean excess over the reference")
        self._effort_axis(axes, effort, min(starts, default=0))

    def time_to_target(self, axes: Axes, effort: Effort) -> None:
        grid, first_hit = self._grid(effort), math.inf
        for label, style in self.styles.items():
            shares = [
                np.sort(s.effort_to_hit(effort)).searchsorted(grid, "right") / len(s.runs)
                for s in self._of(label)
            ]
            axes.step(grid, np.mean(shares, axis=0), where="post", **style)
            first_hit = grid[np.any(shares, axis=0)].min(initial=first_hit)
        _share_axis(axes, "runs that met the reference")
        self._effort_axis(axes, effort, first_hit / 2)

    def performance_profile(self, axes: Axes) -> None:
        effort = self.samples.effort
        costs = {
            label: [s.expected_effort(effort) for s in self._of(label)] for label in self.samples.solvers
        }
        least = np.min(list(costs.values()), axis=0)
        ratios = {
            label: np.sort(np.divide(costs[label], np.where(least < math.inf, least, 1)))
            for label in self.styles
        }
        reached = {label: values[values < math.inf] for label, values in ratios.items()}
        end = 2 * max(values.max(initial=5) for values in reached.values())
        for label, values in reached.items():
            corners = np.concatenate([[1], values, [end]])
            axes.step(
                corners,
                values.searchsorted(corners, "right") / len(least),
                where="post",
                **self.styles[label],
            )
        _share_axis(axes, "instances")
        _log_axis(axes, 1, end, f"expected {effort} to the reference, over the best solver's")

    def critical_difference(self, axes: Axes, small: bool = False) -> None:
        ranks, difference = self.ranking.mean_ranks, self.ranking.critical_difference or 0
        order, last = sorted(self.styles, key=ranks.__getitem__), len(ranks)
        values = [ranks[label] for label in order]
        least_gap = difference if self.ranking.differ else math.inf
        ends = [max(j for j, other in enumerate(values) if other - rank < least_gap) for rank in values]
        groups = [(i, end) for i, end in enumerate(ends) if end > i and (i == 0 or end > ends[i - 1])]
        for row, (first, end) in enumerate(groups):
            span = values[first] - last / 100, values[end] + last / 100
            axes.plot(span, [-0.5 - 0.4 * row] * 2, color="black", linewidth=3, zorder=3, clip_on=False)
        half, top = (len(order) + 1) // 2, 1.0 + 0.4 * len(groups)
        for place, label in enumerate(order):
            left = place < half
            edge, depth = 1 if left else last, -top - (place if left else len(order) - 1 - place)
            line = [ranks[label], ranks[label], edge], [0, depth, depth]
            axes.plot(*line, color=self.styles[label]["color"], clip_on=False)
            side: dict[str, Any] = {"xytext": (-4 if left else 4, 0), "ha": "right" if left else "left"}
            text = f"{_plain(self._letters.get(label, label) if small else label)} ({ranks[label]:.2f})"
            axes.annotate(text, (edge, depth), textcoords="offset points", va="center", **side)
        axes.set_xlim(1, last)
        axes.set_ylim(-top - half + 0.5, 0)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.xaxis.set_ticks_position("top")
        axes.xaxis.set_label_position("top")
        axes.set_xlabel(f"mean rank (critical difference {difference:.2f})")
        axes.spines[["left", "bottom"]].set_visible(False)
        axes.spines["top"].set_visible(True)
        axes.set_yticks([])
        axes.grid(False)

    def legend(self, figure: canvas.Figure, lettered: bool) -> None:
        """Below the figure, which grows by its height."""
        lines = [Line2D([], [], **style) for style in self.styles.values()]
        labels = [
            _plain(f"{self._letters[n]}: {n}" if lettered and self._letters else n) for n in self.styles
        ]
        columns = max(1, int(figure.get_figwidth() / _CHARACTER_INCHES // (self.longest + 9)))
        rows = math.ceil(len(labels) / columns) * max(label.count("\n") + 1 for label in labels)
        figure.set_figheight(figure.get_figheight() + _LINE_INCHES * rows)
        figure.legend(lines, labels, loc="outside lower center", ncols=columns, frameon=False, handlelength=3)

    def _of(self, label: str) -> list[Sample]:
        return [instance.samples[label] for instance in self.samples.shared]

    def _effort_grid(self, effort: Effort) -> Floats:
        runs = [run for label in self.styles for sample in self._of(label) for run in sample.full]
        first = min((run.efforts(effort)[0] for run in runs), default=LEAST_EFFORT[effort])
        last = max((max(getattr(run, effort), run.efforts(effort)[-1]) for run in runs), default=0)
        return np.geomspace(first, max(last, 10 * first), _POINTS)

    def _mean_and_band(self, label: str, effort: Effort) -> Floats:
        """The mean over the instances, and its 10th and 90th percentile over the seeds. NaN before a plan."""
        grid, group = self._grid(effort), [sample for sample in self._of(label) if sample.full]
        if not group:
            return np.full((3, len(grid)), math.nan)
        total, by_seed = (
            np.zeros(len(grid)),
            np.zeros((min(len(s.full) for s in group), len(grid)), np.float32),
        )
        for sample in group:
            for seed, run in enumerate(sample.full):
                values = np.append(sample.excess_of(run.improvements[:, 2]), math.nan)
                excess = values[run.efforts(effort).searchsorted(grid, "right") - 1]
                total += excess / len(sample.full)
                by_seed[seed : seed + 1] += excess
        return np.array([total, *np.percentile(by_seed, (10, 90), axis=0)]) / len(group)

    def _effort_axis(self, axes: Axes, effort: Effort, start: float) -> None:
        """From `start`, where something first shows, but over a decade at least."""
        first, last = self._grid(effort)[[0, -1]]
        _log_axis(axes, max(first, min(start, last / 10)), last, effort)


def _log_axis(axes: Axes, low: float, high: float, label: str) -> None:
    axes.set_xscale("log")
    axes.set_xlim(low, high)
    plain = EngFormatter(sep="") if high >= 1e4 else FuncFormatter(lambda value, _: f"{value:g}")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,)))
    axes.xaxis.set_major_formatter(plain)
    axes.minorticks_off()
    axes.set_xlabel(label)


def _share_axis(axes: Axes, label: str) -> None:
    axes.set_ylim(-0.02, 1.02)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_ylabel(label)


def _plain(text: str) -> str:
    """Users' text, which matplotlib would read as mathematics between dollar signs."""
    return fill(text, _LONGEST_LINE, break_on_hyphens=False).replace("$", r"\$")


def report_figures(samples: Samples, ranking: Friedman) -> Iterator[ReportFigure]:
    """The overview of four panels first, and then each figure alone."""
    if not samples.shared:
        return
    plotter, main = _Plotter(samples, ranking), samples.effort
    panels: dict[str, tuple[Callable[[Axes], None], str]] = {}
    for effort in samples.efforts:
        panels[f"convergence-{effort}"] = (
            partial(plotter.convergence, effort=effort),
            f"Convergence, by {effort}. A line is the mean of all runs, from when every one has a "
            "plan. Its band holds the middle 80% of the seeds.",
        )
    for effort in samples.efforts:
        panels[f"time-to-target-{effort}"] = (
            partial(plotter.time_to_target, effort=effort),
            f"Time to target: the share of runs that met the reference within so many {effort}.",
        )
    panels["performance-profile"] = (
        plotter.performance_profile,
        "Performance profile: the share of instances on which a solver's expected effort to the reference "
        "is within this factor of the best solver's. Its right end is the share on which it ever met it.",
    )
    if ranking.mean_ranks:
        panels["critical-difference"] = (
            plotter.critical_difference,
            "Critical-difference diagram: mean ranks by the final plans, where 1 is best. A bar joins the "
            f"solvers that Nemenyi's test doesn't tell apart at {ALPHA:.0%}, and all of them unless "
            "the ranks as a whole show a difference. The tests of pairs see more.",
        )
    chosen = (f"convergence-{main}", f"time-to-target-{main}", "performance-profile")
    four = {name.removesuffix(f"-{main}"): panels[name][0] for name in chosen}
    if ranking.mean_ranks:
        four["critical-difference"] = partial(plotter.critical_difference, small=True)
    yield ReportFigure(
        "overview", "The main figures. Each follows alone, with its caption.", _files(plotter, four)
    )
    for name, (draw, caption) in panels.items():
        yield ReportFigure(name, caption, _files(plotter, {name: draw}))


def _files(plotter: _Plotter, panels: dict[str, Callable[[Axes], None]]) -> dict[str, bytes]:
    several, ranks = len(panels) > 1, list(panels) == ["critical-difference"]
    size = (9.5, 6.4) if several else (5.6, 3.5)
    if ranks:
        lines = len(plotter.styles) * max(_plain(label).count("\n") + 1 for label in plotter.styles)
        size = 4.6 + 2 * _CHARACTER_INCHES * plotter.longest, 1.2 + _LINE_INCHES * lines
    # The style starts from matplotlib's defaults, since a user's own, such as `text.usetex`, may break it.
    # The warnings are of glyphs that a font lacks.
    with matplotlib.rc_context(matplotlib.rcParamsDefault), warnings.catch_warnings(action="ignore"):
        matplotlib.rcParams.update(_STYLE)
        figure = canvas.Figure(size, layout="constrained")
        parts = figure.subfigures(2, 2, squeeze=False).flat if several else [figure]
        for letter, part, (name, draw) in zip("abcd", parts, panels.items(), strict=False):
            draw(part.add_subplot())
            if several:
                title = name.replace("-", " ").capitalize()
                part.suptitle(f"({letter}) {title}", x=0.02, ha="left", fontweight="bold", fontsize=10)
        if not ranks:
            plotter.legend(figure, lettered=several)
        # Laid out once: each save would do it again, and it takes longer than the drawing.
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine(None)
        files = {}
        for suffix, date in (("svg", "Date"), ("pdf", "CreationDate")):
            figure.savefig(content := BytesIO(), format=suffix, metadata={date: None})
            files[suffix] = content.getvalue()
    return files
