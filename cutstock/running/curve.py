"""A run's figures over time, in bounded memory."""

import math
from collections.abc import Sequence
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from cutstock.running.events import Event
from cutstock.solvers.steps import Mark, Progress

Floats = NDArray[np.float64]

# A point begins with the figures of an event.
EVENT_COLUMNS = ("iteration", "seconds", "current", "best", "bound", "score")
ITERATION, SECONDS, CURRENT, BEST, BOUND, SCORE = range(len(EVENT_COLUMNS))
EVALUATIONS = 6
STEP = 7  # the point's number, from 1, which thinning doesn't change
VALUE = 8  # of what the search minimises
LOW = 9  # These two are the range of the value since the point before, where it is known.
HIGH = 10
IS_OVERFLOW = 11  # 1 if the value is an overflow, and 0 if it is a height or a cost
MARK = 12  # an index of MARKS
IS_MOVE = 13  # 1 if the point is a single move, and 0 if it is a slice of many
_COLUMN_COUNT = 14

MARKS: tuple[Mark, ...] = get_args(Mark)

_FIRST_ROWS = 4096
_MOST_ROWS = 131_072
_BUCKETS = 512  # along the iterations, in each of which thinning keeps a peak and a dip
_LATEST_ROWS = 512  # These are never thinned, as the chart may show them one by one.


class Curve:
    """One thread adds, and any may read `points`. A figure that doesn't exist yet is NaN.

    Thinning keeps each change of the best and of the bound, and the peaks and dips of the value.
    Only past 65,000 improvements are neighbouring ones merged.
    """

    def __init__(self) -> None:
        self._rows: Floats = np.empty((_FIRST_ROWS, _COLUMN_COUNT))
        self.points: Floats = self._rows[:0]
        self.steps = 0  # the number of the latest point

    def up_to(self, step: int) -> Floats:
        points = self.points
        return points[: points[:, STEP].searchsorted(step, "right")]

    def add(self, event: Event, progress: Progress | None, is_one_move: bool) -> None:
        """A solver that tells no `progress` is taken to minimise the objective of its current layout."""
        progress = progress or Progress("cost", event.current)
        point = [getattr(event, name) for name in EVENT_COLUMNS]
        point += [event.evaluations, self.steps + 1, progress.value]
        point += [None, None] if is_one_move else [progress.low, progress.high]
        point.append(progress.minimises == "overflow")
        point.append(MARKS.index(progress.mark) if progress.mark in MARKS else None)
        point.append(is_one_move)
        self.add_point(point)

    def add_point(self, point: Sequence[float | None]) -> None:
        if len(self.points) == len(self._rows):
            self._thin()
        self._rows[len(self.points)] = [math.nan if figure is None else figure for figure in point]
        self.points = self._rows[: len(self.points) + 1]
        self.steps = int(self.points[-1, STEP])

    def _thin(self) -> None:
        points = self.points
        records = np.nan_to_num(points[:, [BEST, BOUND]], nan=-1)
        keep = np.concatenate([[True], (records[1:] != records[:-1]).any(axis=1)])
        buckets = (points[:, ITERATION] * (_BUCKETS / max(1, points[-1, ITERATION]))).astype(np.int64)
        keep[_least_of_each(buckets, np.fmin(points[:, VALUE], points[:, LOW]))] = True
        keep[_least_of_each(buckets, -np.fmax(points[:, VALUE], points[:, HIGH]))] = True
        if keep.sum() > _MOST_ROWS // 2:
            keep[np.flatnonzero(keep)[1::2]] = False
        keep[-_LATEST_ROWS:] = True
        kept = points[keep]
        rows = np.empty((max(_FIRST_ROWS, 2 * len(kept)), _COLUMN_COUNT))
        rows[: len(kept)] = kept
        self._rows = rows
        self.points = rows[: len(kept)]


def _least_of_each(buckets: NDArray[np.int64], values: Floats) -> NDArray[np.intp]:
    """The index of the least value in each bucket."""
    by_bucket_and_value = np.lexsort((values, buckets))
    _, firsts = np.unique(buckets[by_bucket_and_value], return_index=True)
    return by_bucket_and_value[firsts]
