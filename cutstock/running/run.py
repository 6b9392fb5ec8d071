"""Start, pause, step, speed, stop and restart: the same for every solver and every caller."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from enum import StrEnum
from time import monotonic, sleep
from typing import Any

from cutstock.model.errors import InputError, SolverError
from cutstock.model.instance import Instance
from cutstock.model.kept import KeptPart
from cutstock.model.plan import Plan
from cutstock.problem.problem import Problem
from cutstock.problem.reduce import reduce
from cutstock.running.events import Event, EventKind, Frame
from cutstock.running.job import Job
from cutstock.running.options import Options
from cutstock.running.watchdog import find_solver
from cutstock.solvers import parameters
from cutstock.solvers.finishing import passes
from cutstock.solvers.solver import Compiled, Solver
from cutstock.solvers.steps import Progress

EVERY_ITERATION = 10_000
_LONGEST_SLEEP = 0.05  # seconds, so that a stop is soon noticed
_LONGEST_LATENESS = 0.1  # seconds behind the schedule that a throttled run makes up for


class State(StrEnum):
    READY = "READY"
    RUNNING = "RUNNING"
    PAUSED = "PAUSED"
    OPTIMAL = "OPTIMAL"
    DONE = "DONE"
    FAILED = "FAILED"


class Run:
    """A run has no thread. Its controls only set flags, and the caller calls `advance` to get work done.

    Use it from one thread at a time; `stop` alone is safe from another, or from a signal handler.
    Each of the first `every_iteration` iterations gets an event, and later ones one for each slice.
    With a `kept` part, the run places the pieces that it still owes, and its figures are the whole plan's.
    """

    def __init__(
        self,
        instance: Instance,
        options: Options,
        every_iteration: int = 0,
        solver: Solver | None = None,
        problems: tuple[Problem, ...] | None = None,
        kept: KeptPart | None = None,
    ) -> None:
        instance.check_solvable()
        if kept is not None and options.start is not None:
            cause = "a run can't both keep one plan's bars and start from another plan"
            raise InputError(cause, "Leave out one of the two plans.", field=("start",))
        self.instance = instance
        self.options = options
        self.solver = solver or find_solver(options.solver)
        self.parameters = self.parameters_for(options)
        self.kept = kept or KeptPart.nothing(instance)
        # A race's runs share their problems.
        self.problems = reduce(instance, self.kept) if problems is None else problems
        for problem in self.problems:
            self.solver.check(problem)
        self.every_iteration = every_iteration
        self.speed = 0.0  # iterations a second; 0 is unthrottled
        self.fine = False  # whether `speed` counts moves, kicks, candidates and ants instead
        self.by_move = False  # whether a slice ends after each of those, however the speed is counted
        self.evaluations_allowed: int | None = None  # the count at which a slice ends
        self.compile_first = False  # whether to wait for the compiler, so that all the work is timed
        self.while_compiling: Callable[[], None] = lambda: None  # called often, inside a slice that waits
        self._subscribers: list[Callable[[Event], None]] = []
        self.restart()

    def subscribe(self, subscriber: Callable[[Event], None]) -> None:
        self._subscribers.append(subscriber)

    def restart(self) -> None:
        """Go back to READY. The same seed gives the same trajectory again."""
        self._job = Job(self.instance, self.kept, self.problems, self.solver, self.parameters, self.options)
        self._job.while_compiling = lambda: self.while_compiling()
        self._slices = self._job.slices()
        self.state = State.READY
        self._begun = False
        # What the user has asked for with `step`, and has yet to get.
        self._owed_iterations = 0
        self._owed_fine_steps = 0
        self._due = 0.0  # when a throttled run may next work

    def start(self) -> None:
        """Start, or resume."""
        if not self.finished:
            self.state = State.RUNNING
            self._due = 0.0

    def pause(self) -> None:
        if self.state is State.RUNNING:
            self.state = State.PAUSED

    def step(self, fine: bool = False) -> None:
        """Pause, and ask for one iteration, or if `fine` for one move, kick, candidate or ant."""
        if self.finished:
            return
        self.state = State.PAUSED
        if fine:
            self._owed_fine_steps += 1
        else:
            self._owed_iterations += 1

    def change(self, settings: Mapping[str, object]) -> None:
        """Go on with other values of live parameters. Those that are not named stay as they are.

        Raises InputError, and changes nothing, where a value is bad or needs a restart.
        """
        options = replace(self.options, parameters={**self.options.parameters, **settings})
        changed = self.parameters_for(options)
        if name := self._fixed_parameter_changed_in(changed):
            raise InputError("it can't change during a run", "Restart.", field=("parameter", name))
        self.options = options
        self.parameters = changed
        self._job.change(options, changed)

    def can_change(self, options: Options) -> bool:
        """Return whether these options differ from the run's in live parameters alone."""
        if replace(options, parameters={}) != replace(self.options, parameters={}):
            return False
        return self._fixed_parameter_changed_in(self.parameters_for(options)) is None

    def parameters_for(self, options: Options) -> Any:
        """The solver's parameters under these options. Raises InputError where one is bad."""
        on_bars = self.instance.kind == "bars"
        return parameters.build(self.solver.parameters, options.parameters, options.preset, on_bars)

    def _fixed_parameter_changed_in(self, changed: Any) -> str | None:
        """The name of a parameter that is not live, and has another value there."""
        for parameter in parameters.describe(self.solver.parameters):
            name = parameter.name
            if not parameter.live and getattr(changed, name) != getattr(self.parameters, name):
                return name
        return None

    def stop(self) -> None:
        """End at the next `advance`, and keep the best."""
        self._job.stopping = True

    @property
    def finished(self) -> bool:
        return self.state in (State.OPTIMAL, State.DONE, State.FAILED)

    @property
    def searching(self) -> bool:
        """False once only the plan is left to finish, which for a long list takes seconds."""
        return not self._job.stopping and self._job.searching

    @property
    def iteration(self) -> int:
        return self._job.iteration

    @property
    def evaluations(self) -> int:
        return self._job.evaluations

    @property
    def seconds(self) -> float:
        return self._job.seconds

    @property
    def failure(self) -> str | None:
        """A sentence that names the solver and what went wrong."""
        return self._job.failure

    @property
    def failure_cause(self) -> str | None:
        """What went wrong, without the solver's name."""
        return self._job.failure_cause

    @property
    def wait(self) -> float | None:
        """Seconds until `advance` has work to do, or None if it has none until a control is used."""
        if self.finished:
            return None
        is_ending = self._job.stopping or (self._begun and not self._job.searching)
        if is_ending or self._owed_iterations or self._owed_fine_steps:
            return 0.0
        if self.state is not State.RUNNING:
            return None
        if not self.speed:
            return 0.0
        # The speed may have risen since the due time was set.
        return max(0.0, min(self._due - monotonic(), 1 / self.speed))

    @property
    def must_compile(self) -> bool:
        """Return whether `prepare` will be slow, as it is the first time after an install."""
        return not all(engine.cached for engine in self._engines())

    def prepare(self) -> None:
        """Load or compile every kernel now. Without this, a run starts at once and compiles what it needs."""
        for engine in self._engines():
            engine.prepare()

    def _engines(self) -> list[Compiled]:
        engines = []
        for problem in self.problems:
            engines += self.solver.engines(problem)
            engines += passes.engines(self.solver, problem)
        return list(dict.fromkeys(engines))

    def begin(self) -> list[Event]:
        """Get the starting layout and the `start` event, in any state."""
        if self._begun:
            return []
        self._begun = True
        return self._next_slice()

    def advance(self) -> list[Event]:
        """Do one slice of work, of about 10 ms at most, if any is due. Returns its events."""
        if self.wait != 0:
            return []
        if not self._begun:
            self._pace()
            return self.begin()
        job = self._job
        is_throttled = self.state is State.RUNNING and self.speed > 0
        is_paused = self.state is State.PAUSED
        counts_moves = self._owed_fine_steps > 0 or (is_throttled and self.fine)
        job.watched = counts_moves or self.by_move
        job.one_iteration = is_throttled or is_paused or job.iteration < self.every_iteration
        job.evaluations_allowed = self.evaluations_allowed
        job.compile_first = self.compile_first
        old_iteration = job.iteration
        events = self._next_slice()
        iterated = job.iteration > old_iteration
        if self._owed_fine_steps:
            self._owed_fine_steps -= 1
        elif self._owed_iterations and iterated:
            self._owed_iterations -= 1
        if iterated or counts_moves:
            self._pace()
        return events

    def events(self) -> Iterator[Event]:
        """Start, and run to the end."""
        self.start()
        while (wait := self.wait) is not None:
            if wait:
                sleep(min(wait, _LONGEST_SLEEP))
            yield from self.advance()

    @property
    def took_one_move(self) -> bool:
        """Return whether the last slice was a single move, kick, candidate or ant."""
        return self._job.watched

    def take_progress(self) -> Progress | None:
        """What the search minimises, after the last slice."""
        return self._job.take_progress()

    def frame(self) -> Frame:
        """The layouts and the solver's insides, as they are now."""
        return self._job.frame(self.event())

    def event(self) -> Event:
        """The figures as they are now."""
        kind: EventKind
        if self.finished:
            kind = "done"
        elif self.iteration:
            kind = "iteration"
        else:
            kind = "start"
        return self._job.event(kind)

    def solve(self) -> Plan:
        """Run to the end, and return the plan. Raises SolverError if the solver fails before it has one."""
        deque(self.events(), maxlen=0)
        if self._job.plan is None:
            raise SolverError(self.failure)
        return self._job.plan

    def plan(self) -> Plan | None:
        """The final plan, or the best so far. None while there is none."""
        return self._job.plan if self.finished else self._job.best_plan()

    def _pace(self) -> None:
        """Set the time at which the next iteration is due."""
        if not self.speed:
            return
        now = monotonic()
        # Keeping to the schedule makes up for a late wake-up, but not for a pause.
        is_on_schedule = 0 <= now - self._due < _LONGEST_LATENESS
        if not is_on_schedule:
            self._due = now
        self._due += 1 / self.speed

    def _next_slice(self) -> list[Event]:
        events = next(self._slices)
        if self._job.stop == "failed":
            self.state = State.FAILED
        elif self._job.stop:
            plan = self._job.plan
            self.state = State.OPTIMAL if plan and plan.status == "optimal" else State.DONE
        for event in events:
            for subscriber in self._subscribers:
                subscriber(event)
        return events
