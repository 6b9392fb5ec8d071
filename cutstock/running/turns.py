"""Whose turn it is among the materials, under one limit of iterations and one of evaluations."""

from typing import NamedTuple

from cutstock.running.track import Track

_NO_LIMIT = 2**62


class Quota(NamedTuple):
    """The iteration, and the count of evaluations, at which a track's share ends."""

    iteration: int
    evaluations: int


class Turns:
    """The limits are dealt out in equal shares, so what each material gets never depends on the clock."""

    def __init__(self, tracks: list[Track], iterations: int | None, evaluations: int | None) -> None:
        self._tracks = tracks
        self._iteration_limit = _NO_LIMIT if iterations is None else min(iterations, _NO_LIMIT)
        self._evaluation_limit = _NO_LIMIT if evaluations is None else min(evaluations, _NO_LIMIT)
        self._seconds = [0.0] * len(tracks)
        self._quotas = [Quota(iteration=0, evaluations=0)] * len(tracks)

    def next(self) -> int | None:
        """The track to work on: one without a plan, or else the one that has had the least time."""
        ready = self._ready()
        if not ready:
            self._deal()
            ready = self._ready()

        def has_plan_and_seconds(index: int) -> tuple[bool, float]:
            return self._tracks[index].rank is not None, self._seconds[index]

        return min(ready, key=has_plan_and_seconds, default=None)

    def quota(self, index: int) -> Quota:
        quota = self._quotas[index]
        if self._tracks[index].counts_evaluations:
            return quota
        # Each of its iterations is charged as one evaluation.
        return Quota(min(quota.iteration, quota.evaluations), quota.evaluations)

    def charge(self, index: int, seconds: float) -> None:
        self._seconds[index] += seconds

    def _ready(self) -> list[int]:
        """The unfinished tracks that have some of their share left."""
        return [
            index
            for index, (track, quota) in enumerate(zip(self._tracks, self._quotas, strict=True))
            if not track.stop and track.iteration < quota.iteration and track.evaluations < quota.evaluations
        ]

    def _deal(self) -> None:
        """Share what is left of the limits among the unfinished tracks."""
        unfinished = [index for index, track in enumerate(self._tracks) if not track.stop]
        iterations_left = self._iteration_limit - sum(track.iteration for track in self._tracks)
        evaluations_left = self._evaluation_limit - sum(track.evaluations for track in self._tracks)
        for place, index in enumerate(unfinished):
            track = self._tracks[index]
            self._quotas[index] = Quota(
                iteration=track.iteration + _share(iterations_left, place, len(unfinished)),
                evaluations=track.evaluations + _share(evaluations_left, place, len(unfinished)),
            )


def _share(total: int, place: int, sharers: int) -> int:
    """One of so many equal shares. The first places get one more each, where some are left over."""
    share, left_over = divmod(max(0, total), sharers)
    return share + 1 if place < left_over else share
