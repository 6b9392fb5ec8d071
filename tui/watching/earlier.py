"""The runs that have left the screen."""

from cutstock.running.history import MOST_BYTES, History, Recording

MOST_RUNS = 12


class Earlier:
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
            for history in recording.histories
        ]
