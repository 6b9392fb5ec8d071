"""Runs whose histories are written while they go, and the case of one run that is watched by itself."""

from abc import ABC, abstractmethod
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
MOST_SEEDS = 100
SECONDS_BETWEEN_FRAMES = 0.1  # at full speed, unless the plan improves

_EVERY_ITERATION = 200
# A single run is charted move by move at a low speed, and at any speed for its first moves.
_BY_MOVE_SPEED = 20  # iterations a second
_FIRST_MOVES = 300
_MOST_MOVES = 1000  # in one iteration, as a step in Python costs far more than its move
_WATCHABLE = 100  # iterations a second, up to which every frame is kept
# At a higher speed, taking frames may cost this share of the time, and so many seconds in one burst.
_FRAME_SHARE = 0.01
_FRAME_BURST = 0.015
_SNAPSHOT_GROWTH = 1.05  # A frame without an improvement is kept each time that the run is this much older.


class Race(ABC):
    """Like a run, a race has no thread. Its controls only set flags, and its caller calls `advance`."""

    def __init__(self, instance: Instance, entrants: Sequence[Entrant]) -> None:
        problems = reduce(instance)
        self.runs = [Run(instance, options, problems=problems) for _, options in entrants]
        histories = tuple(History(name, options, MOST_BYTES // len(entrants)) for name, options in entrants)
        for run, history in zip(self.runs, histories, strict=True):
            history.parameters = dict(off_default(run.parameters))
            history.pseudocode = tuple(run.solver.pseudocode)
        self.recording = Recording(instance, problems, histories)
        self.speed = 0.0  # steps a second; 0 is unthrottled

    @property
    def finished(self) -> bool:
        return self.recording.final_state is not None

    @property
    @abstractmethod
    def is_running(self) -> bool:
        """Return whether it goes on by itself."""

    @property
    @abstractmethod
    def wait(self) -> float | None:
        """Seconds until `advance` has work to do, or None if it has none until a control is used."""

    @abstractmethod
    def begin(self) -> None:
        """Take the first frames."""

    @abstractmethod
    def advance(self) -> bool:
        """Do one slice of work, if any is due. Returns whether there is more to show."""

    @abstractmethod
    def settle(self) -> None:
        """Bring the histories up to date after a control was used."""

    @abstractmethod
    def start(self) -> None:
        """Start, or resume."""

    @abstractmethod
    def pause(self) -> None:
        """Do no more until another control is used."""

    @abstractmethod
    def step(self, fine: bool = False) -> None:
        """Pause, and ask for one step. A `fine` step is the smallest that there is."""

    @abstractmethod
    def stop(self) -> None:
        """End, and keep the best."""

    def set_pace(self, speed: float, fine: bool) -> None:
        """Take so many steps a second, which are the smallest ones if `fine`."""
        self.speed = speed


class SingleRun(Race):
    """One run, which is followed as closely as its speed allows. A step is an iteration."""

    def __init__(self, instance: Instance, entrant: Entrant) -> None:
        super().__init__(instance, [entrant])
        self._run = self.runs[0]
        self._run.every_iteration = _EVERY_ITERATION
        self._history = self.recording.histories[0]
        self._last_frame_time = 0.0
        self._moves = 0
        self._moves_in_iteration = 0
        self._frames_due = 0.0  # when the time that frames have cost is paid for

    @property
    def is_running(self) -> bool:
        return self._run.state is State.RUNNING

    @property
    def wait(self) -> float | None:
        # A run whose start is optimal would end by itself, but a READY one waits for its user.
        return None if self._run.state is State.READY else self._run.wait

    def start(self) -> None:
        self._run.start()

    def pause(self) -> None:
        self._run.pause()

    def step(self, fine: bool = False) -> None:
        self._run.step(fine)

    def stop(self) -> None:
        self._run.stop()

    def set_pace(self, speed: float, fine: bool) -> None:
        super().set_pace(speed, fine)
        self._run.speed = speed
        self._run.fine = fine

    def begin(self) -> None:
        record_start(self._run, self._history)

    def advance(self) -> bool:
        if self.wait != 0:
            return False
        run = self._run
        is_watchable = run.state is not State.RUNNING or 0 < run.speed <= _WATCHABLE
        events = self._advance_and_chart()
        if run.finished:
            record_end(run, self._history)
        elif is_watchable and (events or run.fine):
            self._history.keep(frame_of(run, self._history))
        else:
            return self._sample(events)
        return True

    def _advance_and_chart(self) -> list[Event]:
        run = self._run
        is_slow = run.state is not State.RUNNING or 0 < run.speed <= _BY_MOVE_SPEED
        run.by_move = self._moves_in_iteration < _MOST_MOVES if is_slow else self._moves < _FIRST_MOVES
        old_iteration = run.iteration
        events = run.advance()
        self._moves += 1
        self._moves_in_iteration = 0 if run.iteration > old_iteration else self._moves_in_iteration + 1

        progress = run.take_progress()
        has_value = progress and (progress.value is not None or progress.low is not None or progress.mark)
        if events or has_value:
            self._history.curve.add(events[-1] if events else run.event(), progress, run.took_one_move)
        return events

    def change(self, options: Options) -> None:
        """Let the run go on with the live parameters of other options, and note that in its history."""
        run = self._run
        before = asdict(run.parameters)
        after = asdict(run.parameters_for(options))
        changed = {name: value for name, value in after.items() if value != before[name]}
        if not run.finished:
            run.change(changed)
            self._history.changes += [
                ParameterChange(run.iteration, run.seconds, name, before[name], new)
                for name, new in changed.items()
            ]

    def settle(self) -> None:
        run, history = self._run, self._history
        if run.state is State.PAUSED and history.frames[-1].event.seconds != run.seconds:
            history.keep(frame_of(run, history))

    def _sample(self, events: list[Event]) -> bool:
        """At speed, keep the improvements and ever rarer snapshots. Returns whether a frame was taken."""
        run, history = self._run, self._history
        started = perf_counter()
        last_kept = history.frames[-1].event
        improved = bool(events) and events[-1].best != last_kept.best
        is_stale = started - self._last_frame_time > SECONDS_BETWEEN_FRAMES
        if started < self._frames_due or not (improved or is_stale):
            return False
        processor_time = thread_time()  # The wall's clock would count the screen's turns too.
        frame = frame_of(run, history)
        cost = thread_time() - processor_time
        if improved or run.seconds > last_kept.seconds * _SNAPSHOT_GROWTH:
            history.keep(frame)
        history.latest = frame
        self._last_frame_time = perf_counter()
        # Time without frames earns time for them, up to one burst.
        earned_since = max(self._frames_due, started - _FRAME_BURST / _FRAME_SHARE)
        self._frames_due = earned_since + cost / _FRAME_SHARE
        return True


def frame_of(run: Run, history: History) -> Frame:
    return run.frame()._replace(step=history.curve.steps)


def record_start(run: Run, history: History) -> None:
    for event in run.begin():
        history.curve.add(event, run.take_progress(), is_one_move=True)
    history.keep(frame_of(run, history))


def record_end(run: Run, history: History) -> None:
    frame = frame_of(run, history)
    history.keep(frame)
    history.failure = run.failure
    history.stop = frame.event.plan.stop if frame.event.plan else None
    history.final_state = run.state
