"""A plot of how each solver's excess falls with time, in characters that survive a pipe or a paste."""

import math
from collections.abc import Iterator
from string import ascii_letters
from typing import NamedTuple

from cutstock.experiments.measuring import TICKS_A_DECADE

_HEIGHT = 12
_WIDTH = 66
_MARGIN = 9
_OVERLAP = "*"


class _ExcessScale(NamedTuple):
    """Row 0 is the reference. The rows above it are logarithmic, from `low` up to `high`."""

    low: float
    high: float

    def row_of(self, excess: float) -> int:
        if excess == 0:
            return 0
        share = math.log(excess / self.low) / math.log(self.high / self.low)
        return 1 + round(share * (_HEIGHT - 2))

    def label_of(self, row: int) -> str:
        if row == 0:
            return "0"
        if row % 2 == 0:
            return ""
        excess = self.low * math.pow(self.high / self.low, (row - 1) / (_HEIGHT - 2))
        two_digits = float(f"{100 * excess:.2g}")
        return f"{two_digits:g}%"


def plot(curves: dict[str, dict[int, float]]) -> list[str]:
    """Draw each solver's curve, which gives its excess by tick, with a letter of its own."""
    labels = dict(zip(ascii_letters, curves, strict=False))
    shown = {letter: curves[label] for letter, label in labels.items()}
    excesses = [excess for curve in shown.values() for excess in curve.values() if excess]
    if not excesses:
        return ["Every first plan met the reference, so there is nothing to plot."]
    # Each axis spans a decade at least, and time starts at a power of ten.
    scale = _ExcessScale(low=min(*excesses, max(excesses) / 10), high=max(excesses))
    marks = [mark for curve in shown.values() for mark in curve]
    first = min(marks) - min(marks) % TICKS_A_DECADE
    ticks = range(first, max(*marks, first + TICKS_A_DECADE) + 1)

    grid = [[" "] * _WIDTH for _ in range(_HEIGHT)]
    for letter, curve in shown.items():
        for column in range(_WIDTH):
            mark = ticks[column * len(ticks) // _WIDTH]
            if mark in curve:
                cells = grid[scale.row_of(curve[mark])]
                cells[column] = letter if cells[column] == " " else _OVERLAP
    if any(_OVERLAP in cells for cells in grid):
        labels[_OVERLAP] = "several"

    lines = ["Mean excess over the reference, by solver time"]
    for row in reversed(range(_HEIGHT)):
        margin = f"{scale.label_of(row)} |".rjust(_MARGIN)
        lines.append((margin + "".join(grid[row])).rstrip())
    return [*lines, *_time_axis(ticks), *_legend(labels)]


def _time_axis(ticks: range) -> list[str]:
    rule, labels = ["-"] * _WIDTH, ""
    for mark in ticks[::TICKS_A_DECADE]:
        column = math.ceil(ticks.index(mark) * _WIDTH / len(ticks))
        rule[column] = "+"
        has_room = column == 0 or column > len(labels)
        if has_room:
            seconds = 10.0 ** (mark // TICKS_A_DECADE)
            label = f"{seconds:g} s" if seconds >= 1 else f"{1000 * seconds:g} ms"
            labels = labels.ljust(column) + label
    return ["+".rjust(_MARGIN) + "".join(rule), " " * _MARGIN + labels]


def _legend(labels: dict[str, str]) -> Iterator[str]:
    """Yield the key to the letters, with as many whole entries on a line as fit."""
    line = ""
    for letter, label in labels.items():
        entry = f"{letter}: {label}"
        longer = f"{line}   {entry}" if line else entry
        if line and len(longer) > _WIDTH:
            yield " " * _MARGIN + line
            line = entry
        else:
            line = longer
    yield " " * _MARGIN + line
