"""Runs that take turns, with equal solver time, while their histories are written. One run is a race too."""

from collections.abc import Sequence
from dataclasses import asdict
from time import perf_counter, thread_time

from cutstock.model.instance import Instance
from cutstock.problem.reduce import reduce
from cutstock.running.events import Event, Frame
from cutstock.running.history import MOST_BYTES, History, ParameterChange, Recording
from cutstock.running.options import Options
from cutstock.running.run import Run, State
from cutstock.solvers.parameters import off_default

Entrant = tuple[str, Options]
MOST_RACERS = 8
MOST_SEEDS = 10

_EVERY_ITERATION = 200
# A single run is charted move by move at a low speed, and at any speed for its first moves.
_BY_MOVE_SPEED = 20  # iterations a second
_FIRST_MOVES = 400
_MOST_MOVES = 1000  # in one iteration, as a step in Python costs far more than its move
_WATCHABLE = 100  # iterations a second, up to which every frame is kept
# At a higher speed, taking frames may cost this share of the time, and so many seconds in one burst.
_FRAME_SHARE = 0.01
_FRAME_BURST = 0.03
_SECONDS_BETWEEN_FRAMES = 0.1  # unless the plan improves
_SNAPSHOT_GROWTH = 1.05  # A frame without an improvement is kept each time that the run is this much older.


class Race:
    """Like a run, a race has no thread, and its caller calls `advance`."""

    def __init__(self, instance: Instance, entrants: Sequence[Entrant]) -> None:
        problems = reduce(instance)
        self.runs = [Run(instance, options, _EVERY_ITERATION, problems=problems) for _, options in entrants]
        for run in self.runs:
            # Uncompiled work is off the clock, which would be unfair to the other runs.
            run.compile_first = len(entrants) > 1
        histories = tuple(History(name, options, MOST_BYTES // len(entrants)) for name, options in entrants)
        for run, history in zip(self.runs, histories, strict=True):
            history.parameters = dict(off_default(run.parameters))
            history.pseudocode = tuple(run.solver.pseudocode)
        self.recording = Recording(instance, problems, histories)
        self._last_frame_times = [0.0] * len(entrants)
        self._moves = 0
        self._moves_in_iteration = 0
        self._frames_due = 0.0  # when the time that frames have cost is paid for

    @property
    def wait(self) -> float | None:
        """Seconds until `advance` has work to do, or None if it has none until a control is used."""
        index = self._next()
        return None if index is None else self.runs[index].wait

    def begin(self) -> None:
        for run, history in zip(self.runs, self.recording.histories, strict=True):
            for event in run.begin():
                history.curve.add(event, run.take_progress(), is_one_move=True)
            history.keep(_frame(run, history))
        self.settle()

    def advance(self) -> bool:
        """Give a slice to the run that has had the least time. Returns whether there is a new frame."""
        index = self._next()
        if index is None or self.runs[index].wait != 0:
            return False
        run, history = self.runs[index], self.recording.histories[index]
        is_watchable = run.state is not State.RUNNING or 0 < run.speed <= _WATCHABLE
        events = self._advance_and_chart(run, history)
        if run.finished:
            history.keep(_frame(run, history))
            self.settle()
        elif is_watchable and (events or run.fine):
            history.keep(_frame(run, history))
        else:
            return self._sample(index, events)
        return True

    def _advance_and_chart(self, run: Run, history: History) -> list[Event]:
        is_slow = run.state is not State.RUNNING or 0 < run.speed <= _BY_MOVE_SPEED
        has_moves_left = self._moves_in_iteration < _MOST_MOVES if is_slow else self._moves < _FIRST_MOVES
        run.by_move = len(self.runs) == 1 and has_moves_left
        old_iteration = run.iteration
        events = run.advance()
        self._moves += 1
        self._moves_in_iteration = 0 if run.iteration > old_iteration else self._moves_in_iteration + 1

        progress = run.take_progress()
        has_value = progress and (progress.value is not None or progress.low is not None or progress.mark)
        if events or has_value:
            history.curve.add(events[-1] if events else run.event(), progress, run.took_one_move)
        return events

    def change(self, run: Run, options: Options) -> None:
        """Let a run go on with the live parameters of other options, and note that in its history."""
        before = asdict(run.parameters)
        after = asdict(run.parameters_for(options))
        changed = {name: value for name, value in after.items() if value != before[name]}
        if not run.finished:
            run.change(changed)
            self.recording.histories[self.runs.index(run)].changes += [
                ParameterChange(run.iteration, run.seconds, name, before[name], new)
                for name, new in changed.items()
            ]

    def settle(self) -> None:
        """Bring the histories up to date after a control was used."""
        for run, history in zip(self.runs, self.recording.histories, strict=True):
            kept = history.frames[-1].event
            if run.state is State.PAUSED and kept.seconds != run.seconds:
                history.keep(_frame(run, history))
            if run.finished:
                history.failure = run.failure
                history.stop = kept.plan.stop if kept.plan else None
                history.final_state = run.state

    def _next(self) -> int | None:
        # A run whose start is optimal would end by itself, but a READY one waits for its user.
        started = [(index, run) for index, run in enumerate(self.runs) if run.state is not State.READY]
        ready = [index for index, run in started if run.wait is not None]
        return min(ready, key=lambda index: self.runs[index].seconds, default=None)

    def _sample(self, index: int, events: list[Event]) -> bool:
        """At speed, keep the improvements and ever rarer snapshots. Returns whether a frame was taken."""
        run, history = self.runs[index], self.recording.histories[index]
        started = perf_counter()
        last_kept = history.frames[-1].event
        improved = bool(events) and events[-1].best != last_kept.best
        is_stale = started - self._last_frame_times[index] > _SECONDS_BETWEEN_FRAMES
        if started < self._frames_due or not (improved or is_stale):
            return False
        processor_time = thread_time()  # The wall's clock would count the screen's turns too.
        frame = _frame(run, history)
        cost = thread_time() - processor_time
        if improved or run.seconds > last_kept.seconds * _SNAPSHOT_GROWTH:
            history.keep(frame)
        history.latest = frame
        self._last_frame_times[index] = perf_counter()
        # Time without frames earns time for them, up to one burst.
        earned_since = max(self._frames_due, started - _FRAME_BURST / _FRAME_SHARE)
        self._frames_due = earned_since + cost / _FRAME_SHARE
        return True


def _frame(run: Run, history: History) -> Frame:
    return run.frame()._replace(step=history.curve.steps)
