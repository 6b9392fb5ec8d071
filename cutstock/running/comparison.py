"""Several racers that step together on equal budgets, one seed after another."""

import math
from collections.abc import Sequence
from time import monotonic

from cutstock.model.instance import Instance
from cutstock.running.race import SECONDS_BETWEEN_FRAMES, Entrant, Race, frame_of, record_end, record_start
from cutstock.running.run import State

# Racers differ a thousandfold in what they need, so each step multiplies what they may have spent.
_GROWTH = 1.15
_FINE_GROWTH = 1.02
_GROWTH_ON_LATER_SEEDS = 3.0  # These keep few frames, and so take little time and memory.
_LEAST_STEP = {"evaluations": 10, "seconds": 0.0001}


class Comparison(Race):
    """A step raises the allowance, in evaluations or in seconds, and lets every racer catch up with it.

    The speed holds for the first seed, which is there to be watched. The others are run at full speed.
    """

    def __init__(self, instance: Instance, entrants: Sequence[Entrant]) -> None:
        super().__init__(instance, entrants)
        for run in self.runs:
            run.compile_first = True  # Uncompiled work is off the clock, which would be unfair to the others.
            run.start()
        self._measure = self.recording.measure
        self._seed_index = 0  # of the seed that is being run
        self._allowance = 0.0
        self._is_running = False
        self._is_stopping = False
        self._is_fine = False
        self._is_in_step = False
        self._owed_steps = 0  # that the user has asked for, and has yet to get
        self._next_step_due = 0.0
        self._next_frames_due = 0.0

    @property
    def is_running(self) -> bool:
        return self._is_running and not self.finished

    @property
    def wait(self) -> float | None:
        if self.finished:
            return None
        if self._is_stopping or self._owed_steps:
            return 0.0
        if not self._is_running:
            return None
        if self._is_in_step or self._seed_index or not self.speed:
            return 0.0
        # The speed may have risen since the due time was set.
        return max(0.0, min(self._next_step_due - monotonic(), 1 / self.speed))

    def start(self) -> None:
        self._is_running = True
        self._is_fine = False

    def pause(self) -> None:
        self._is_running = False

    def step(self, fine: bool = False) -> None:
        self._is_running = False
        self._is_fine = fine
        self._owed_steps += 1

    def stop(self) -> None:
        """End the runs of this seed, and leave the later seeds out."""
        self._is_stopping = True
        for index in self._unfinished():
            self.runs[index].stop()
        for runs_of_seed in self.recording.runs_by_seed[self._seed_index + 1 :]:
            for index in runs_of_seed:
                self.recording.histories[index].stop = "stopped"
                self.recording.histories[index].final_state = State.DONE

    def begin(self) -> None:
        for index in self.recording.runs_by_seed[0]:
            record_start(self.runs[index], self.recording.histories[index])

    def settle(self) -> None:
        if not self._is_running:
            self._keep_frames()

    def advance(self) -> bool:
        if self.wait != 0:
            return False
        for index in self._unfinished():
            if not self.recording.histories[index].frames:
                record_start(self.runs[index], self.recording.histories[index])
                return False
        if not self._is_in_step:
            self._begin_step()
        self._give_slice(min(self._behind(), key=self._spent))
        if not self._behind():
            self._end_step()
            return True
        return self._show_long_step()

    def _unfinished(self) -> list[int]:
        runs_of_seed = self.recording.runs_by_seed[self._seed_index]
        return [index for index in runs_of_seed if not self.runs[index].finished]

    def _spent(self, index: int) -> float:
        run = self.runs[index]
        return run.evaluations if self._measure == "evaluations" else run.seconds

    def _behind(self) -> list[int]:
        """The runs that have some of the allowance left, or only their plan to finish."""
        return [
            index
            for index in self._unfinished()
            if self._spent(index) < self._allowance or not self.runs[index].searching
        ]

    def _begin_step(self) -> None:
        growth = _FINE_GROWTH if self._is_fine else _GROWTH
        if self._seed_index:
            growth = _GROWTH_ON_LATER_SEEDS
        least_spent = min(map(self._spent, self._unfinished()))
        self._allowance = max(least_spent * growth, least_spent + _LEAST_STEP[self._measure])
        self._is_in_step = True
        self._next_frames_due = monotonic() + SECONDS_BETWEEN_FRAMES
        if self.speed:
            self._next_step_due = monotonic() + 1 / self.speed

    def _give_slice(self, index: int) -> None:
        run, history = self.runs[index], self.recording.histories[index]
        if self._measure == "evaluations":
            run.evaluations_allowed = math.ceil(self._allowance)
        events = run.advance()
        if events or self._spent(index) >= self._allowance:
            history.curve.add(events[-1] if events else run.event(), run.take_progress(), is_one_move=False)
        if run.finished:
            record_end(run, history)

    def _end_step(self) -> None:
        self._is_in_step = False
        self._owed_steps = max(0, self._owed_steps - 1)
        self._keep_frames()
        if not self._unfinished() and not self.finished:
            self._seed_index += 1
            self._owed_steps = 0

    def _keep_frames(self) -> None:
        for index in self._unfinished():
            run, history = self.runs[index], self.recording.histories[index]
            if history.frames and self.recording.effort(history.frames[-1]) != self._spent(index):
                history.keep(frame_of(run, history))

    def _show_long_step(self) -> bool:
        """The last steps of a large budget take seconds, so frames are shown on the way, but not kept."""
        if monotonic() < self._next_frames_due:
            return False
        for index in self._unfinished():
            history = self.recording.histories[index]
            history.latest = frame_of(self.runs[index], history)
        self._next_frames_due = monotonic() + SECONDS_BETWEEN_FRAMES
        return True
