"""Drawing a report's four kinds of plot. A solver keeps one colour and one dash, which shows in grey too."""

import math
from collections.abc import Mapping
from functools import cache
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, MaxNLocator, PercentFormatter

from cutstock.experiments.report.friedman import Friedman
from cutstock.experiments.report.samples import Samples
from cutstock.experiments.samples import LEAST_EFFORT, Effort, Floats, Sample

MOST_SOLVERS = 12  # More lines than this can't be told apart.
LONGEST_LINE = 60  # A label with more characters is wrapped.
# These are Okabe and Ito's colours, which the colour-blind can tell apart, without their pale yellow.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", (0, (1, 1)), (0, (5, 1, 1, 1, 1, 1)))
_GRID_POINTS = 160  # More points along an axis of effort give smoother lines, and larger files.
_BAND_PERCENTILES = (10, 90)
_BAR_SPACING = 0.4  # In the critical-difference diagram, two names are 1 apart.


class Plotter:
    """A plotter draws one study's plots on given axes. `styles` has the solvers that are shown."""

    def __init__(self, samples: Samples, ranking: Friedman) -> None:
        self.samples = samples
        self.ranking = ranking
        best = sorted(samples.solvers, key=lambda label: ranking.mean_ranks.get(label, 0))[:MOST_SOLVERS]
        shown = [label for label in samples.solvers if label in best]
        self.styles: dict[str, dict[str, Any]] = {
            label: {"color": _COLOURS[place % len(_COLOURS)], "linestyle": _DASHES[place % len(_DASHES)]}
            for place, label in enumerate(shown)
        }
        # Each plot is drawn twice, alone and in the overview.
        self._grid = cache(self._make_grid)
        self._mean_and_band = cache(self._make_mean_and_band)

    def convergence(self, axes: Axes, effort: Effort) -> None:
        grid = self._grid(effort)
        starts = []
        positive_means = []
        highest = 0.0
        for label, style in self.styles.items():
            mean, low, high = 100 * self._mean_and_band(label, effort)
            axes.plot(grid, mean, marker="o", markersize=3, markevery=[-1], clip_on=False, **style)
            axes.fill_between(grid, low, high, color=style["color"], alpha=0.15, linewidth=0)
            is_drawn = ~np.isnan(mean)
            if is_drawn.any():
                starts.append(grid[is_drawn][0])
                positive_means += mean[mean > 0].tolist()
                highest = max(highest, np.fmax(mean, high)[is_drawn].max())
        _excess_axis(axes, lowest=min(positive_means, default=1), highest=highest)
        self._effort_axis(axes, effort, start=min(starts, default=0))

    def time_to_target(self, axes: Axes, effort: Effort) -> None:
        grid = self._grid(effort)
        first_hit = math.inf
        for label, style in self.styles.items():
            by_instance = [
                _share_within(sample.effort_to_hit(effort), grid) for sample in self._samples(label)
            ]
            shares = np.mean(by_instance, axis=0)
            axes.step(grid, shares, where="post", **style)
            first_hit = grid[shares > 0].min(initial=first_hit)
        _share_axis(axes, "runs that met the reference")
        self._effort_axis(axes, effort, start=first_hit / 2)

    def performance_profile(self, axes: Axes) -> None:
        effort = self.samples.effort
        expected = {
            label: np.array([sample.expected_effort(effort) for sample in self._samples(label)])
            for label in self.samples.solvers
        }
        least = np.min(list(expected.values()), axis=0)
        least[np.isinf(least)] = 1  # Where no solver ever hits, every ratio is infinite.
        ratios = {label: expected[label] / least for label in self.styles}
        finite = {label: np.sort(own[np.isfinite(own)]) for label, own in ratios.items()}
        right_end = max(10, *(2 * own.max(initial=0) for own in finite.values()))
        for label, style in self.styles.items():
            corners = np.concatenate([[1], finite[label], [right_end]])
            axes.step(corners, _share_within(ratios[label], corners), where="post", **style)
        _share_axis(axes, "instances")
        _log_axis(axes, 1, right_end, f"expected {effort} to the reference, over the best solver's")

    def critical_difference(self, axes: Axes, short_names: Mapping[str, str] | None = None) -> None:
        """Draw Demšar's diagram: an axis of ranks, bars below it, and a line from each rank to its name."""
        ranks = self.ranking.mean_ranks
        difference = self.ranking.critical_difference or 0
        worst_rank = len(ranks)
        order = sorted(self.styles, key=lambda label: ranks[label])

        least_gap = difference if self.ranking.differ else math.inf
        groups = _groups_alike([ranks[label] for label in order], least_gap)
        overhang = worst_rank / 100
        for row, (low, high) in enumerate(groups):
            y = -0.5 - _BAR_SPACING * row
            axes.plot([low - overhang, high + overhang], [y, y], "k", linewidth=3, zorder=3, clip_on=False)

        # The better half is named on the left, and the rest on the right.
        on_left = math.ceil(len(order) / 2)
        top = -1.0 - _BAR_SPACING * len(groups)
        for place, label in enumerate(order):
            if place < on_left:
                edge = 1
                y = top - place
                alignment = "right"
                gap = -4
            else:
                edge = worst_rank
                y = top - (len(order) - 1 - place)
                alignment = "left"
                gap = 4
            rank = ranks[label]
            axes.plot([rank, rank, edge], [0, y, y], color=self.styles[label]["color"], clip_on=False)
            name = short_names[label] if short_names else label
            text = f"{plain_label(name)} ({rank:.2f})"
            axes.annotate(text, (edge, y), (gap, 0), textcoords="offset points", ha=alignment, va="center")
        axes.set_ylim(top - on_left + 0.5, 0)
        _rank_axis(axes, worst_rank, f"mean rank (critical difference {difference:.2f})")

    def _samples(self, label: str) -> list[Sample]:
        return [instance.samples[label] for instance in self.samples.shared]

    def _make_grid(self, effort: Effort) -> Floats:
        """Return the efforts at which the lines are drawn. They span a decade at least."""
        runs = [run for label in self.styles for sample in self._samples(label) for run in sample.full]
        first = min((run.efforts(effort)[0] for run in runs), default=LEAST_EFFORT[effort])
        last = max((max(run.total(effort), run.efforts(effort)[-1]) for run in runs), default=0)
        return np.geomspace(first, max(last, 10 * first), _GRID_POINTS)

    def _make_mean_and_band(self, label: str, effort: Effort) -> Floats:
        """Return three rows over the grid: the mean excess, and the low and high edge of the seeds' band."""
        grid = self._grid(effort)
        samples = [sample for sample in self._samples(label) if sample.full]
        if not samples:
            return np.full((3, len(grid)), math.nan)
        shared_seeds = min(len(sample.full) for sample in samples)
        total = np.zeros(len(grid))
        total_by_seed = np.zeros((shared_seeds, len(grid)), np.float32)
        for sample in samples:
            for seed, run in enumerate(sample.full):
                # Before its first plan, a run's excess is NaN, and so is any sum that holds it.
                excesses = np.concatenate([[math.nan], sample.excess_of(run.bests)])
                excess = excesses[run.efforts(effort).searchsorted(grid, "right")]
                total += excess / len(sample.full)
                if seed < shared_seeds:
                    total_by_seed[seed] += excess
        low, high = np.percentile(total_by_seed, _BAND_PERCENTILES, axis=0)
        return np.array([total, low, high]) / len(samples)

    def _effort_axis(self, axes: Axes, effort: Effort, start: float) -> None:
        """Begin the axis at `start`, where something first shows, but span a decade at least."""
        grid = self._grid(effort)
        start = min(start, grid[-1] / 10)
        _log_axis(axes, max(start, grid[0]), grid[-1], effort)


def _share_within(values: Floats, limits: Floats) -> Floats:
    """Return, for each limit, the share of the values that don't exceed it."""
    return np.sort(values).searchsorted(limits, "right") / len(values)


def _groups_alike(ranks: list[float], least_gap: float) -> list[tuple[float, float]]:
    """Return the ends of each longest stretch of two or more sorted ranks that spans less than the gap."""
    groups = []
    covered = -1  # The groups so far reach up to this place.
    for first, rank in enumerate(ranks):
        last = max(place for place, other in enumerate(ranks) if other - rank < least_gap)
        if last > first and last > covered:
            groups.append((rank, ranks[last]))
            covered = last
    return groups


def _excess_axis(axes: Axes, lowest: float, highest: float) -> None:
    """Make the axis logarithmic, but linear in its lowest decade, so that the reference is on it too."""
    smallest_shown = max(lowest, highest / 1000, 1e-6)
    linear_end = 10.0 ** math.floor(math.log10(smallest_shown))
    top = 1.3 * max(highest, linear_end)
    axes.set_yscale("symlog", linthresh=linear_end, linscale=0.4)
    axes.set_ylim(-0.1 * linear_end, top)
    if top < 100 * linear_end:  # Decades alone would leave the curves without a scale.
        ticks = [factor * linear_end for factor in (0, 1, 2, 5, 10, 20, 50)]
        axes.set_yticks([tick for tick in ticks if tick <= top])
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}%"))
    axes.set_ylabel("mean excess over the reference")


def _log_axis(axes: Axes, low: float, high: float, label: str) -> None:
    axes.set_xscale("log")
    axes.set_xlim(low, high)
    is_narrow = high < 200 * low
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if is_narrow else (1,)))
    if high >= 10_000:
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    else:
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.minorticks_off()
    axes.set_xlabel(label)


def _share_axis(axes: Axes, label: str) -> None:
    axes.set_ylim(-0.02, 1.02)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_ylabel(label)


def _rank_axis(axes: Axes, worst_rank: int, label: str) -> None:
    """Show only an axis of ranks, along the top."""
    axes.set_xlim(1, worst_rank)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.set_ticks_position("top")
    axes.xaxis.set_label_position("top")
    axes.set_xlabel(label)
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.set_yticks([])
    axes.grid(False)


def plain_label(text: str) -> str:
    """Wrap users' text, and keep matplotlib from reading it as mathematics between dollar signs."""
    return fill(text, LONGEST_LINE, break_on_hyphens=False).replace("$", r"\$")
