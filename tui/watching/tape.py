"""A place in the past of a run."""

from cutstock.running.events import Frame
from cutstock.running.history import History, improves


class Tape:
    """The frames as they were when rewinding began. It starts at the last one."""

    def __init__(self, history: History) -> None:
        latest, self.frames = history.latest, history.frames[:]
        if latest and self.frames and latest.event.seconds > self.frames[-1].event.seconds:
            self.frames.append(latest)
        self.position = len(self.frames) - 1
        self.playing = False

    @property
    def frame(self) -> Frame:
        return self.frames[self.position]

    @property
    def at_end(self) -> bool:
        return self.position >= len(self.frames) - 1

    def move(self, frames: int) -> None:
        self.position = max(0, min(len(self.frames) - 1, self.position + frames))

    def jump(self, direction: int) -> None:
        """To the next improvement, or the one before, or else to that end."""
        self.move(direction)
        while self.position and not self.at_end and not improves(self.frames[self.position - 1], self.frame):
            self.move(direction)
