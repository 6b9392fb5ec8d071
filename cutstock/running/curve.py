"""A run's figures over time, in bounded memory."""

import math

import numpy as np
from numpy.typing import NDArray

from cutstock.running.events import Event

Floats = NDArray[np.float64]

COLUMNS = ("iteration", "seconds", "current", "best", "bound", "score")
ITERATION, SECONDS, CURRENT, BEST, BOUND, SCORE = range(len(COLUMNS))
_FIRST_ROWS, _MOST_ROWS, _BUCKETS = 4096, 131_072, 256


class Curve:
    """One thread adds, and any may read `points`. A figure that doesn't exist yet is NaN.

    Thinning keeps each change of the best and of the bound, and the peaks and dips of the current figure.
    Only past 65,000 improvements are neighbouring ones merged.
    """

    def __init__(self) -> None:
        self._rows: Floats = np.empty((_FIRST_ROWS, len(COLUMNS)))
        self.points: Floats = self._rows[:0]

    def add(self, event: Event) -> None:
        figures = (getattr(event, name) for name in COLUMNS)
        self.add_point([math.nan if figure is None else figure for figure in figures])

    def add_point(self, point: list[float]) -> None:
        if len(self.points) == len(self._rows):
            self._thin()
        self._rows[len(self.points)] = point
        self.points = self._rows[: len(self.points) + 1]

    def _thin(self) -> None:
        points = self.points
        figures = np.nan_to_num(points[:, [BEST, BOUND]], nan=-1)
        keep = np.concatenate([[True], (figures[1:] != figures[:-1]).any(axis=1)])
        for axis in (points[:, ITERATION], np.log1p(points[:, ITERATION])):
            buckets = (axis * (_BUCKETS / max(1, axis.max()))).astype(np.int64)
            order = np.lexsort((points[:, CURRENT], buckets))
            edges = np.flatnonzero(np.diff(buckets[order]))
            keep[order[[0, -1, *edges, *(edges + 1)]]] = True
        if keep.sum() > _MOST_ROWS // 2:
            keep[np.flatnonzero(keep)[1::2]] = False
        keep[-1] = True
        kept = points[keep]
        rows = np.empty((max(_FIRST_ROWS, 2 * len(kept)), len(COLUMNS)))
        rows[: len(kept)] = kept
        self._rows, self.points = rows, rows[: len(kept)]
