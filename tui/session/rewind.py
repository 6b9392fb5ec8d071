"""The past: a place in the frames of a run, and the runs that have left the screen."""

from bisect import bisect_right

from cutstock.running.events import Frame
from cutstock.running.history import MOST_BYTES, History, Recording, improves

MOST_RUNS = 12


class Tape:
    """A place in the frames of all the runs, ordered by seed and then by effort. It starts at the end.

    Position 0 has every run's first frame, and each later position one more frame of one run.
    """

    def __init__(self, recording: Recording) -> None:
        self._runs = [history.frames_so_far() for history in recording.histories]
        self._racer_count = len(recording.racers)
        later = sorted(
            (seed, recording.effort(frame), run)
            for runs in recording.racers
            for seed, run in enumerate(runs)
            for frame in self._runs[run][1:]
        )
        self._places = [[0] for _ in self._runs]  # the position of each frame of each run
        for position, (_, _, run) in enumerate(later, 1):
            self._places[run].append(position)
        self.position = self.end = len(later)
        self.playing = False

    def frame(self, run: int) -> Frame | None:
        """Return a run's frame, or None if the run hasn't begun."""
        return self._runs[run][self._index(run)] if self._runs[run] else None

    def play(self, steps: float) -> None:
        """Move on by this many frames for each racer."""
        self.position = min(self.end, self.position + max(1, round(steps * self._racer_count)))

    def move(self, run: int, direction: int, to_improvement: bool = False) -> None:
        """To a run's next frame or improvement, or the one before, or else to that end."""
        frames, index = self._runs[run], self._index(run) + direction
        while to_improvement and 0 < index < len(frames) and not improves(frames[index - 1], frames[index]):
            index += direction
        self.position = self._places[run][max(0, index)] if index < len(frames) else self.end

    def _index(self, run: int) -> int:
        return bisect_right(self._places[run], self.position) - 1


class EarlierRuns:
    """The newest first. The curves of those in `overlaid` are laid over the chart."""

    def __init__(self) -> None:
        self.recordings: list[Recording] = []
        self.overlaid: set[Recording] = set()

    def add(self, recording: Recording) -> None:
        if recording in self.recordings or all(len(h.frames) < 2 for h in recording.histories):
            return
        self.recordings = [recording, *self.recordings[: MOST_RUNS - 1]]
        self.overlaid &= set(self.recordings)
        # The newest may still be written to, for one more slice.
        for older in self.recordings[1:2]:
            for history in older.histories:
                history.shrink(MOST_BYTES // 4 // len(older.histories))

    def overlays(self, shown: Recording) -> list[History]:
        return [
            history
            for recording in self.recordings
            if recording in self.overlaid and recording is not shown and recording.instance == shown.instance
            for history in (recording.histories[runs[0]] for runs in recording.racers)
        ]
