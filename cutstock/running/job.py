"""One solver's work on one instance, from the first step to the checked plan, a slice at a time."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import compress
from operator import mul
from pathlib import Path
from time import perf_counter
from typing import Any

from cutstock.model.errors import SolverError
from cutstock.model.instance import Instance
from cutstock.model.kept import KeptPart
from cutstock.model.plan import Plan, Stop
from cutstock.problem.assemble import assemble, settled_cost
from cutstock.problem.given_start import with_start
from cutstock.problem.greedy import first_fit
from cutstock.problem.problem import Problem
from cutstock.running.events import Event, EventKind, Frame
from cutstock.running.options import Options
from cutstock.running.track import Track
from cutstock.running.turns import Quota, Turns
from cutstock.solvers.finishing.hints import missed_savings
from cutstock.solvers.finishing.passes import PASSES, Pass, Priority, search_share
from cutstock.solvers.jit import kernels
from cutstock.solvers.parameters import off_default
from cutstock.solvers.solver import Solver
from cutstock.solvers.steps import Progress

_GRACE = 0.15  # the seconds for which an important pass may run past the time limit
# Where the materials stop for different reasons, the plan gives the first of these.
_STOPS_BY_PRECEDENCE: tuple[Stop, ...] = (
    "failed",
    "stopped",
    "target",
    "time",
    "evaluations",
    "iterations",
    "local-optimum",
    "optimal",
)


class Job:
    """A job keeps the clock and the stop rules. The clock runs only while the solver or a pass works.

    Its `Run` decides when it may work, and steers it by the attributes that are marked as controls.
    """

    def __init__(
        self,
        instance: Instance,
        kept: KeptPart,
        problems: tuple[Problem, ...],
        solver: Solver,
        parameters: Any,
        options: Options,
    ) -> None:
        self.instance = instance
        self.kept = kept
        self.solver = solver
        self.options = options
        problems = with_start(instance, problems, options.start)
        self.tracks = [Track(problem, solver, parameters, options.seed) for problem in problems]
        self.iteration = 0
        self.seconds = 0.0
        self.stop: Stop | None = None
        self.plan: Plan | None = None

        # The controls.
        self.stopping = False
        self.one_iteration = False  # whether a slice ends after each iteration
        self.watched = False  # whether it ends after each move, kick, candidate or ant
        self.evaluations_allowed: int | None = None  # the count at which a slice ends
        self.compile_first = False
        self.while_compiling: Callable[[], None] = lambda: None

        self._active = 0  # the track that worked last
        self._evaluations = 0
        self._target = options.target_for(instance)
        self._all_pieces_fit = sum(problem.piece_count for problem in problems) == kept.owed_count
        self._settled_cost = settled_cost(instance, kept, problems)
        self._settled_steps = int(self._settled_cost * instance.cost_grid)
        self._value_steps = [problem.origin.value_step for problem in problems]
        self._value_offsets = [problem.origin.value_offset for problem in problems]
        self._parameters_at_start = off_default(parameters)
        self._notes = missed_savings(solver, problems)

    def slices(self) -> Iterator[list[Event]]:
        """Do the work, and yield the events of each slice. The last event is `done`."""
        for track in self.tracks:
            self._pull(track, Quota(iteration=0, evaluations=0))
        yield [self.event("start")]
        yield from self._search()
        reached_target = self._on_target()
        self._fill_gaps()
        for finishing_pass in PASSES:
            yield from self._finish(finishing_pass)

        stops = {track.stop for track in self.tracks}
        if reached_target:
            stops.add("target")
        self.stop = next((stop for stop in _STOPS_BY_PRECEDENCE if stop in stops), "optimal")
        self.plan = self.best_plan()
        yield [self.event("done")]

    def change(self, options: Options, parameters: Any) -> None:
        self.options = options
        for track in self.tracks:
            track.changed_parameters = parameters

    def event(self, kind: EventKind) -> Event:
        tracks = self.tracks
        active = tracks[self._active] if tracks else None
        return Event(
            event=kind,
            iteration=self.iteration,
            seconds=self.seconds,
            current=self._total([track.value for track in tracks]),
            best=self._total([track.rank.value if track.rank else None for track in tracks]),
            bound=self._total([track.bound for track in tracks]) if self._all_pieces_fit else None,
            score=active.score if active else None,
            material=active.problem.origin.material if active else None,
            plan=self.plan,
            evaluations=self.evaluations,
        )

    def frame(self, event: Event) -> Frame:
        return Frame(
            event=event,
            current=tuple(track.current() for track in self.tracks),
            best=tuple(track.best() for track in self.tracks),
            bounds=tuple(track.bound for track in self.tracks),
            active=self._active,
            inside=self.tracks[self._active].inside() if self.tracks else None,
        )

    def take_progress(self) -> Progress | None:
        progress = self.tracks[self._active].take_progress() if self.tracks else None
        if progress and progress.minimises != "overflow" and len(self.tracks) > 1:
            return None  # One material's cost doesn't compare with the best and the bound of all.
        return progress

    @property
    def evaluations(self) -> int:
        limit = self.options.evaluations
        if limit is not None and self.solver.is_built_in:
            # Our own searches judge moves in blocks, and use none that they judged past the limit.
            return min(self._evaluations, limit)
        return self._evaluations

    @property
    def searching(self) -> bool:
        """Return whether the solver has more to do. After that only the plan is left to finish."""
        return any(not track.stop for track in self.tracks) and not self._limit_reached()

    @property
    def failure_cause(self) -> str | None:
        return next((track.failure for track in self.tracks if track.failure), None)

    @property
    def failure(self) -> str | None:
        if cause := self.failure_cause:
            return f"The solver {Path(self.solver.name).name} failed: {cause}."
        return None

    def best_plan(self) -> Plan | None:
        """The best plan so far, or None while some material has none."""
        plan = self._assembled()
        if self.stop and self.failure:
            self.stop = "failed"
        if plan is None:
            return None
        notes = [*self._notes, *plan.notes]
        if self.failure:
            notes.insert(0, self.failure)
        return replace(
            plan,
            solver=self.solver.name,
            seed=self.options.seed,
            parameters=self._parameters_at_start,
            iterations=self.iteration,
            evaluations=self.evaluations,
            seconds=self.seconds,
            stop=self.stop or "stopped",
            notes=tuple(notes),
        )

    def _assembled(self) -> Plan | None:
        outcomes_so_far = [track.outcome() for track in self.tracks]
        outcomes = [outcome for outcome in outcomes_so_far if outcome]
        if len(outcomes) < len(self.tracks):
            return None
        try:
            return assemble(self.instance, outcomes, self.kept)
        except SolverError as error:
            self.tracks[0].fail(error)
            return None

    def _total(self, values: list[int | None]) -> float | None:
        """Add up one value for each material, in the user's unit. None if some material has no value."""
        if None in values:
            return None
        # This runs for each event, over thousands of materials at worst, so it loops in the built-ins.
        total: int = self._settled_steps + sum(map(mul, self._value_steps, values))
        total += sum(compress(self._value_offsets, values))  # An empty fabric has no trims.
        denominator = self.instance.cost_grid
        return total / denominator if total % denominator else total // denominator

    def _search(self) -> Iterator[list[Event]]:
        """Give the materials turns until each is done, or a limit is reached."""
        turns = Turns(self.tracks, self.options.iteration_limit, self.options.evaluations)
        deadline = self.options.seconds_limit * search_share(self.instance.goal)
        while (index := turns.next()) is not None:
            if self.stopping or self.seconds >= deadline or self._on_target():
                break
            yield self._search_slice(turns, index)
        stop = self._limit_reached() or self._cut_short()
        for track in self.tracks:
            track.stop = track.stop or stop

    def _search_slice(self, turns: Turns, index: int) -> list[Event]:
        self._active = index
        track = self.tracks[index]
        old_rank = track.rank
        old_bound = track.bound
        old_iteration = track.iteration
        quota = turns.quota(index)
        if self.one_iteration:
            quota = quota._replace(iteration=min(quota.iteration, track.iteration + 1))
        if self.evaluations_allowed is not None:
            allowed = track.evaluations + max(1, self.evaluations_allowed - self._evaluations)
            quota = quota._replace(evaluations=min(quota.evaluations, allowed))
        seconds = self._pull(track, quota)
        turns.charge(index, seconds)
        met_quota = track.iteration >= quota.iteration or track.evaluations >= quota.evaluations
        ended_early = self.watched or track.rank != old_rank or met_quota
        track.adapt_work(seconds, ended_early)

        kinds: list[EventKind] = []
        if track.rank != old_rank:
            kinds.append("improved")
        if track.bound != old_bound:
            kinds.append("bound")
        if track.iteration != old_iteration:
            kinds.append("iteration")
        if not kinds:
            return []
        first = self.event(kinds[0])
        return [first, *(replace(first, event=kind) for kind in kinds[1:])]

    def _pull(self, track: Track, quota: Quota) -> float:
        """Let a track work for one slice. Returns the real seconds that it took."""
        old_iteration, old_evaluations = track.iteration, track.evaluations
        started = perf_counter()
        with self._on_the_clock():
            track.pull(quota.iteration, quota.evaluations, self.watched)
        self.iteration += track.iteration - old_iteration
        self._evaluations += track.evaluations - old_evaluations
        return perf_counter() - started

    def _limit_reached(self) -> Stop | None:
        """The limit that ends the search, other than that of time."""
        iterations, evaluations = self.options.iteration_limit, self.options.evaluations
        if self._on_target():
            return "target"
        if evaluations is not None and self._evaluations >= evaluations:
            return "evaluations"
        if iterations is not None and self.iteration >= iterations:
            return "iterations"
        return None

    def _cut_short(self) -> Stop:
        return "stopped" if self.stopping else "time"

    def _on_target(self) -> bool:
        """Return whether the best plan cuts every piece, and is as good as the target."""
        if self._target is None or not self._all_pieces_fit:
            return False
        objectives = [self._settled_cost]
        for track in self.tracks:
            if track.rank is None or track.rank.uncut:
                return False
            objectives.append(track.problem.origin.objective(track.rank.value))
        return sum(objectives) <= self._target

    def _fill_gaps(self) -> None:
        """A run that ends before its solver has a plan still gives one, and says whose it is."""
        gaps = [track for track in self.tracks if track.best() is None and not track.failure]
        for track in gaps:
            track.settle(first_fit(track.problem))
        if gaps:
            self._notes.append(
                f"The run ended before {self.solver.name} had a plan, so this one is first-fit."
            )

    def _finish(self, finishing_pass: Pass) -> Iterator[list[Event]]:
        """Run a pass on each material that it applies to. They take turns, a slice at a time."""
        priority = finishing_pass.priority
        if self.stopping and priority is not Priority.ESSENTIAL:
            return
        tracks = [track for track in self.tracks if track.begin_pass(finishing_pass)]
        grace_end = max(self.options.seconds_limit, self.seconds) + _GRACE

        def may_go_on(is_first_slice: bool) -> bool:
            if priority is Priority.ESSENTIAL:
                return True
            if self.stopping:
                return False
            if priority is Priority.IMPORTANT:
                return self.seconds < grace_end
            return is_first_slice or self.seconds < self.options.seconds_limit

        queue = deque(tracks)
        slices = 0
        while queue and may_go_on(is_first_slice=slices < len(tracks)):
            track = queue.popleft()
            old_rank = track.rank
            with self._on_the_clock():
                track.pull_pass()
            slices += 1
            if track.in_pass:
                queue.append(track)
            yield [self.event("improved")] if track.rank != old_rank else []

        if priority is Priority.IMPORTANT:
            for track in queue:
                track.stop = self._cut_short()
        self._notes += [track.hint for track in tracks if track.hint]

    @contextmanager
    def _on_the_clock(self) -> Iterator[None]:
        """Time a slice, but not what it loses for want of compiled kernels. A stop ends a wait for them."""
        started = perf_counter()
        delay_before = kernels.delay()
        with suppress(kernels.Abandoned), kernels.calling(self.compile_first, self._gives_up_waiting):
            yield
        seconds = perf_counter() - started
        delay = kernels.delay() - delay_before
        # A slice that is mostly delay does so little that even its overhead would waste the limit.
        if delay < seconds / 2:
            self.seconds += seconds - delay

    def _gives_up_waiting(self) -> bool:
        self.while_compiling()
        return self.stopping
