"""The run or the comparison on screen, and the controls that work on it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.running.comparison import Comparison
from cutstock.running.events import Frame, has_ended
from cutstock.running.history import History, Recording
from cutstock.running.options import Options
from cutstock.running.plans import best_run, plan_of
from cutstock.running.race import Entrant, Race, SingleRun
from cutstock.running.run import State
from cutstock.solvers import registry
from cutstock.solvers.solver import Solver
from tui.session.rewind import EarlierRuns, Tape
from tui.session.worker import Control, KeyPriority, Worker

SPEEDS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
WATCHABLE_SPEED = 5.0  # moves a second
COMPARING_SPEED = 10  # steps a second, at which the first seed of a comparison takes about 7 s
FINISHED = (State.OPTIMAL, State.DONE, State.FAILED)
_UNTHROTTLED_PLAYBACK_SECONDS = 5


class Session:
    """`order` and `entrants` are what the next run takes. `recording` is what the screen shows.

    The state is one machine. The controls move it at once between READY, RUNNING and PAUSED, and the
    worker's runs follow. Only the runs' end moves it to OPTIMAL, DONE or FAILED, and only a new run back.
    Use it from the screen's thread alone.
    """

    def __init__(self, speed: float, notify: Callable[[bool], None]) -> None:
        self.order: Instance | None = None
        self.order_lacks: str | None = None
        self.entrants: Sequence[Entrant] = []
        self.recording: Recording | None = None
        self.earlier = EarlierRuns()
        self.refusal: str | None = None  # why the order can't be run
        self.run_speed = speed
        self.race_speed = speed
        self.fine = False
        self.viewed = 0  # the run on screen, or in a comparison one of those on screen
        self._is_picked = False  # whether the user has picked that run's racer
        self.tape: Tape | None = None
        self.held: Frame | None = None  # shown in place of the latest frame, while the tour hides that
        self.worker: Worker | None = None
        self.key_priority = KeyPriority()
        self._held_frame: Frame | None = None
        self._chosen_best: bool | None = None
        self._asked = State.READY
        self._notify = notify

    # What is on screen

    @property
    def history(self) -> History | None:
        return self.recording.histories[self.viewed] if self.recording else None

    @property
    def solver(self) -> Solver | None:
        """The solver of the run on screen. A recording's is looked for by its name, but no file is run."""
        if self.worker:
            return self.worker.race.runs[self.viewed].solver
        return registry.solvers().get(self.history.options.solver) if self.history else None

    @property
    def frame(self) -> Frame | None:
        if self.tape:
            return self.tape.frame(self.viewed)
        if self._held_frame:
            return self._held_frame
        return self.held or (self.history.latest if self.history else None)

    @contextmanager
    def one_moment(self) -> Iterator[None]:
        """Keep `frame` as it is while the solver goes on, so that all the panes show the same step."""
        self._held_frame = self.frame
        try:
            yield
        finally:
            self._held_frame = None

    @property
    def frames(self) -> list[Frame | None]:
        """Each run's frame at the moment on screen."""
        runs = self.recording.histories if self.recording else ()
        return [self.tape.frame(n) if self.tape else run.latest for n, run in enumerate(runs)]

    @property
    def runs_of_viewed_seed(self) -> list[int]:
        """Each racer's run with the seed on screen."""
        runs_by_seed = self.recording.runs_by_seed if self.recording else []
        return next((runs_of_seed for runs_of_seed in runs_by_seed if self.viewed in runs_of_seed), [])

    @property
    def picked_racer(self) -> int | None:
        return self.runs_of_viewed_seed.index(self.viewed) if self._is_picked else None

    @property
    def seeds(self) -> int:
        return len(self.recording.runs_by_seed) if self.recording else 0

    @property
    def racing(self) -> bool:
        return self.recording is not None and len(self.recording.histories) > 1

    @property
    def speed(self) -> float:
        """A comparison has its own, since at a speed for watching one run it might take hours."""
        return self.race_speed if self.racing else self.run_speed

    @property
    def stale(self) -> bool:
        """Return whether the order was changed after the run on screen began."""
        return self.recording is not None and self.recording.instance is not self.order

    @property
    def state(self) -> State:
        return (self.recording and self.recording.final_state) or self._asked

    @property
    def finished(self) -> bool:
        """Return whether the run has ended, and its end is what the screen shows."""
        return self.state in FINISHED and not self.tape

    @property
    def moving(self) -> bool:
        """Return whether frames follow one another, live or played back."""
        return self.tape.playing if self.tape else self.state is State.RUNNING

    @property
    def shows_best(self) -> bool:
        return self.shows_best_in(self.frame)

    def shows_best_in(self, frame: Frame | None) -> bool:
        """The current layout shows while a solver works and the best once it ends, unless one is chosen."""
        return has_ended(frame) if self._chosen_best is None else self._chosen_best

    def plan(self, best: bool = True) -> Plan | None:
        """The best plan of the run on screen, or the current layout on screen if that is a plan.

        A comparison's best plan is the best of all its runs, unless a racer is picked.
        """
        recording, history = self.recording, self.history
        if recording is None or history is None:
            return None
        if best and not self._is_picked:
            history = recording.histories[best_run(recording)]
        frame = history.latest if best else self.frame
        return plan_of(recording, history, frame, best) if frame else None

    # Setting up

    def prepare(self, order: Instance | None, entrants: Sequence[Entrant]) -> None:
        """Make a new run READY. If it is refused, `refusal` says why, and a run that has begun stays."""
        self.order = order
        self.entrants = entrants
        self.refusal = None
        try:
            race = _race(order, entrants) if order else None
        except InputError as error:
            race, self.refusal = None, str(error)
        if race:
            self._show(race.recording)
            self.worker = Worker(race, self._notify, self.key_priority)
            self._send_pace()
            self.worker.thread.start()
        elif self.state is State.READY:
            self._show(None)

    def needs_restart(self, options: Options) -> bool:
        """Return whether taking up these options would end a run that is under way."""
        if self.state not in (State.RUNNING, State.PAUSED) or not self.worker:
            return False
        return self.racing or self.stale or not self.worker.race.runs[0].can_change(options)

    def configure(self, entrants: Sequence[Entrant]) -> None:
        """Take up other options: within the run where its method allows, and else in a new one."""
        options, worker = entrants[0][1], self.worker
        race = worker and worker.race
        is_under_way = self.state in (State.RUNNING, State.PAUSED)
        if worker and isinstance(race, SingleRun) and is_under_way and not self.needs_restart(options):
            self.entrants, self.tape = entrants, None
            worker.send(lambda _: race.change(options))
        else:
            self.prepare(self.order, entrants)
        self._notify(True)

    def open(self, order: Instance | None, entrants: Sequence[Entrant]) -> None:
        """Take up another order, for which the run on screen means nothing."""
        self._show(None)
        self.prepare(order, entrants)

    def edit(self, order: Instance | None, entrants: Sequence[Entrant], renew: bool = True) -> None:
        """Take up a changed order. A run stays on screen, out of date, if it has begun or not `renew`."""
        if self.recording and order == self.recording.instance:
            self.order, self.refusal = self.recording.instance, None
        elif renew and self.state is State.READY:
            self.prepare(order, entrants)
        else:
            self.order = order
            self.entrants = entrants
            self.refusal = None

    def replay(self, recording: Recording, from_start: bool = False) -> None:
        self._show(recording)
        self._asked = State.DONE  # a run that has left the screen never goes on
        if recording.instance == self.order:
            self.order = recording.instance
        if from_start:
            self._wind(lambda tape: setattr(tape, "position", 0))

    def close(self) -> None:
        if self.worker:
            self.worker.close()

    # Controls

    def toggle(self) -> None:
        if self.tape and self.state in FINISHED:
            self.tape.playing = not self.tape.playing
        elif self.state is State.RUNNING:
            self.pause()
        elif self._can_go_on():
            self._ask(State.RUNNING, lambda race: race.start())

    def run_until(self, reached: Callable[[Frame], bool]) -> None:
        """Go on, and pause at the first frame that passes a test. That frame becomes `worker.paused_at`."""
        if self.worker:
            self.worker.paused_at, self.worker.pause_at = None, reached
            self._send_pace()
            self._ask(State.RUNNING, lambda race: race.start())

    def pause(self) -> None:
        if self.state is State.RUNNING:
            self._ask(State.PAUSED, lambda race: race.pause())

    def step(self, fine: bool) -> None:
        if self.tape:
            self.rewind(1)
        elif (self.stale or self.state not in FINISHED) and self._can_go_on():
            if not self.racing:
                self.fine = fine
            self._send_pace()
            self._ask(State.PAUSED, lambda race: race.step(fine))

    def stop(self) -> None:
        self.tape = None
        if self.state in (State.RUNNING, State.PAUSED) and self.worker:
            self.worker.stop()

    def restart(self) -> None:
        self.prepare(self.order, self.entrants)

    def change_speed(self, faster: bool) -> None:
        if faster:
            speed: float = next((s for s in SPEEDS if s > self.speed > 0), 0)
        else:
            speed = next((s for s in SPEEDS[::-1] if not 0 < self.speed <= s), self.speed)
        if self.racing:
            self.race_speed = speed
        else:
            self.run_speed = speed
        self._send_pace()

    def switch_layout(self) -> None:
        self._chosen_best = not self.shows_best

    def pick(self, racer: int | None) -> None:
        """Pick a racer of the seed on screen, or none."""
        self._is_picked = racer is not None
        if racer is not None:
            self.viewed = self.runs_of_viewed_seed[racer]
        self._notify(True)

    def pick_next(self, direction: int = 1) -> None:
        picked = self.picked_racer
        if picked is None:
            picked = -1 if direction > 0 else 0
        self.pick((picked + direction) % len(self.runs_of_viewed_seed))

    def view_next_seed(self) -> None:
        """Go round the seeds that have begun."""
        if self.recording:
            runs_of_seed = self.runs_of_viewed_seed
            histories = self.recording.histories
            begun = [
                other
                for other in self.recording.runs_by_seed
                if other == runs_of_seed or histories[other[0]].frames
            ]
            runs_of_next_seed = begun[(begun.index(runs_of_seed) + 1) % len(begun)]
            racer = runs_of_seed.index(self.viewed)
            self.viewed = runs_of_next_seed[racer]

    def rewind(self, direction: int, to_improvement: bool = False) -> None:
        """Pause, and move through the past. Reaching its end comes back to the present.

        A comparison goes by the frames of the picked racer, or else of the one that lasted longest.
        """
        if not self.recording:
            return
        histories = self.recording.histories
        if self._is_picked:
            run = self.viewed
        else:
            run = max(self.runs_of_viewed_seed, key=lambda run: len(histories[run].frames))
        self._wind(lambda tape: tape.move(run, direction, to_improvement))

    def play(self, seconds: float) -> None:
        """Play the past on. Unthrottled, the whole of it takes a few seconds."""
        if (tape := self.tape) and tape.playing:
            speed = self.speed or tape.end / len(self.runs_of_viewed_seed) / _UNTHROTTLED_PLAYBACK_SECONDS
            tape.play(speed * seconds)
            self.tape = None if tape.position == tape.end else tape

    def _wind(self, move: Callable[[Tape], None]) -> None:
        if self.recording and all(self.recording.histories[run].frames for run in self.runs_of_viewed_seed):
            self.pause()
            tape = self.tape or Tape(self.recording)
            move(tape)
            tape.playing = False
            self.tape = None if tape.position == tape.end else tape

    def _can_go_on(self) -> bool:
        """Make sure of a run that is up to date and not finished."""
        if self.stale or self.state in FINISHED or not self.worker:
            self.restart()
            return self.order is not None and self.refusal is None
        return True

    def _ask(self, state: State, control: Control) -> None:
        self._asked, self.tape = state, None
        if self.worker:
            self.worker.send(control)

    def _send_pace(self) -> None:
        speed, fine = self.speed, self.fine
        if self.worker:
            self.worker.send(lambda race: race.set_pace(speed, fine))

    def _show(self, recording: Recording | None) -> None:
        if self.worker:
            self.worker.close()
        if self.recording and self.recording is not recording:
            self.earlier.add(self.recording)
        self.recording = recording
        self.worker = None
        self.tape = None
        self.held = None
        self.viewed = 0
        self._is_picked = False
        self._chosen_best = None
        self._asked = State.READY


def _race(order: Instance, entrants: Sequence[Entrant]) -> Race:
    return SingleRun(order, entrants[0]) if len(entrants) == 1 else Comparison(order, entrants)
