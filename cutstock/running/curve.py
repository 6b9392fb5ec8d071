"""A run's figures over time, in bounded memory."""

import math

import numpy as np
from numpy.typing import NDArray

from cutstock.running.events import Event

Floats = NDArray[np.float64]

COLUMNS = ("iteration", "seconds", "current", "best", "bound", "score")
ITERATION, SECONDS, CURRENT, BEST, BOUND, SCORE = range(len(COLUMNS))
_FIRST_ROWS = 4096
_MOST_ROWS = 131_072
_BUCKETS = 256  # along the iterations, in each of which thinning keeps a peak and a dip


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
        records = np.nan_to_num(points[:, [BEST, BOUND]], nan=-1)
        keep = np.concatenate([[True], (records[1:] != records[:-1]).any(axis=1)])
        # A chart's axis may be linear or logarithmic.
        keep[_extremes(points[:, ITERATION], points[:, CURRENT])] = True
        keep[_extremes(np.log1p(points[:, ITERATION]), points[:, CURRENT])] = True
        if keep.sum() > _MOST_ROWS // 2:
            keep[np.flatnonzero(keep)[1::2]] = False
        keep[-1] = True
        kept = points[keep]
        rows = np.empty((max(_FIRST_ROWS, 2 * len(kept)), len(COLUMNS)))
        rows[: len(kept)] = kept
        self._rows = rows
        self.points = rows[: len(kept)]


def _extremes(axis: Floats, values: Floats) -> NDArray[np.intp]:
    """The indexes of the lowest and the highest value in each bucket of the axis."""
    buckets = (axis * (_BUCKETS / max(1, axis.max()))).astype(np.int64)
    by_bucket_and_value = np.lexsort((values, buckets))
    last_in_bucket = np.flatnonzero(np.diff(buckets[by_bucket_and_value]))
    first_in_bucket = last_in_bucket + 1
    return by_bucket_and_value[[0, -1, *last_in_bucket, *first_in_bucket]]
