"""One solver's work on one instance, from the first step to the checked plan, a slice at a time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import compress
from operator import mul
from pathlib import Path
from time import perf_counter
from typing import Any

from cutstock.model.errors import SolverError
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan, Stop
from cutstock.problem.assemble import assemble
from cutstock.problem.greedy import first_fit
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.problem.simplified import restriction
from cutstock.running.events import Event, EventKind, Frame
from cutstock.running.options import Options
from cutstock.running.track import Track
from cutstock.running.turns import Turns
from cutstock.solvers.jit import kernels
from cutstock.solvers.parameters import off_default
from cutstock.solvers.solver import Compiled, Solver

TIE_BREAK = Compiled("cutstock.solvers.finishing.tiebreak.refine")
ANNEALING = Compiled("cutstock.solvers.finishing.tiebreak.annealing")
WALK = Compiled("cutstock.solvers.search.walk")
SAW_RULES = Compiled("cutstock.solvers.saw.search", proves=True)
_TIE_BREAK_GRACE = 0.15  # seconds past the limit
_SEARCH_SHARE_FOR_HARD_GOALS = 0.8
_STOPS_BY_WEIGHT: tuple[Stop, ...] = (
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
    """It owns the clock, which runs only inside the solver. `Run` decides when it may work."""

    def __init__(
        self,
        instance: Instance,
        problems: tuple[Problem, ...],
        solver: Solver,
        parameters: Any,
        options: Options,
    ) -> None:
        self.instance, self.solver, self.options = instance, solver, options
        self._is_auto = isinstance(solver.search, Compiled) and solver.search.proves
        searches = (
            (p, SAW_RULES, p) if self._is_auto and p.rules else (p, solver.search, restriction(p))
            for p in problems
        )
        self.tracks = [
            Track(p, partial(search, given, parameters, options.seed), self._is_auto)
            for p, search, given in searches
        ]
        self._value_steps = [problem.origin.value_step for problem in problems]
        self._value_offsets = [problem.origin.value_offset for problem in problems]
        self._set_at_start = off_default(parameters)
        self.iteration = 0
        self._evaluations = 0
        self._target = options.target_for(instance)
        self.seconds = 0.0
        self.stopping = False
        self.stride = 0  # return after at most this many iterations; 0 leaves it to the slice
        self.watched = False
        self.compile_first = False
        self.while_compiling: Callable[[], None] = lambda: None
        self.stop: Stop | None = None
        self.plan: Plan | None = None
        self.notes: list[str] = []
        self._active = 0
        self._all_fit = sum(problem.piece_count for problem in problems) == instance.piece_count

    def slices(self) -> Iterator[list[Event]]:
        """Do the work, and yield the events of each slice. The last event is `done`."""
        for track in self.tracks:
            self._pull(track, 0, 0)
        yield [self.event("start")]
        yield from self._search()
        on_target = self._on_target()
        self._fill_gaps()
        if not self.stopping:
            yield from self._break_ties()
        if self._is_auto and self.instance.has_mitres:
            yield from self._suggest_widths()
        if self._is_auto and self.instance.has_ranges:
            self._fill_scrap()
        stops = {track.stop for track in self.tracks} | {"target" if on_target else None}
        self.stop = next((stop for stop in _STOPS_BY_WEIGHT if stop in stops), "optimal")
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
            kind,
            self.iteration,
            self.seconds,
            self._total([track.value for track in tracks]),
            self._total([track.rank.value if track.rank else None for track in tracks]),
            self._total([track.bound for track in tracks]) if self._all_fit else None,
            active.score if active else None,
            active.problem.origin.material if active else None,
            self.plan,
            self.evaluations,
        )

    def frame(self, event: Event) -> Frame:
        return Frame(
            event,
            tuple(track.current() for track in self.tracks),
            tuple(track.best() for track in self.tracks),
            tuple(track.bound for track in self.tracks),
            self._active,
            self.tracks[self._active].inside() if self.tracks else None,
        )

    @property
    def evaluations(self) -> int:
        """Our own searches judge moves in blocks, and use none that they judged past the limit."""
        limit = self.options.evaluations if isinstance(self.solver.search, Compiled) else None
        return self._evaluations if limit is None else min(self._evaluations, limit)

    @property
    def searching(self) -> bool:
        """Whether the solver has more to do. After that only the plan is left to finish."""
        return any(not track.stop for track in self.tracks) and not self._limit_reached()

    def _limit_reached(self) -> Stop | None:
        iterations, evaluations = self.options.iteration_limit, self.options.evaluations
        if self._on_target():
            return "target"
        if evaluations is not None and self._evaluations >= evaluations:
            return "evaluations"
        return "iterations" if iterations is not None and self.iteration >= iterations else None

    def _on_target(self) -> bool:
        """Whether the best plan cuts every piece, and is as good as the target."""
        if self._target is None or not self._all_fit:
            return False
        values = [
            t.problem.origin.objective(t.rank.value) for t in self.tracks if t.rank and not t.rank.uncut
        ]
        return len(values) == len(self.tracks) and sum(values) <= self._target

    @property
    def failure(self) -> str | None:
        cause = next((track.failure for track in self.tracks if track.failure), None)
        return cause and f"The solver {Path(self.solver.name).name} failed: {cause}."

    def best_plan(self) -> Plan | None:
        """The best so far, or None while some material has no plan."""
        outcomes = [outcome for track in self.tracks if (outcome := track.outcome())]
        try:
            plan = assemble(self.instance, outcomes) if len(outcomes) == len(self.tracks) else None
        except SolverError as error:
            self.tracks[0].fail(error)
            plan = None
        if self.stop and self.failure:
            self.stop = "failed"
        return plan and replace(
            plan,
            solver=self.solver.name,
            seed=self.options.seed,
            parameters=self._set_at_start,
            iterations=self.iteration,
            evaluations=self.evaluations,
            seconds=self.seconds,
            stop=self.stop or "stopped",
            notes=(*filter(None, [self.failure]), *self._unweighed(), *self.notes, *plan.notes),
        )

    def _total(self, values: list[int | None]) -> float | None:
        """It runs for each event, over thousands of materials at worst, so its loops are the built-ins'."""
        if None in values:
            return None
        total: int = sum(map(mul, self._value_steps, values)) + sum(compress(self._value_offsets, values))
        denominator = self.instance.cost_grid
        return total / denominator if total % denominator else total // denominator

    def _pull(self, track: Track, until: int, evaluations: int) -> float:
        before, judged, started = track.iteration, track.evaluations, perf_counter()
        with self._on_the_clock():
            track.pull(until, self.watched, evaluations)
        self.iteration += track.iteration - before
        self._evaluations += track.evaluations - judged
        return perf_counter() - started

    @contextmanager
    def _on_the_clock(self) -> Iterator[None]:
        """Time a slice, but for what it loses for want of compiled kernels. A stop ends a wait for them."""
        started, delay = perf_counter(), kernels.delay()
        with suppress(kernels.Abandoned), kernels.calling(self.compile_first, self._gives_up):
            yield
        seconds, delay = perf_counter() - started, kernels.delay() - delay
        # A slice that is mostly delay does so little that even its overhead would waste the limit.
        self.seconds += seconds - delay if 2 * delay < seconds else 0.0

    def _gives_up(self) -> bool:
        self.while_compiling()
        return self.stopping

    def _search(self) -> Iterator[list[Event]]:
        turns = Turns(self.tracks, self.options.iteration_limit, self.options.evaluations)
        limit = self.options.seconds_limit * (
            _SEARCH_SHARE_FOR_HARD_GOALS if self.instance.goal in ("setups", "together") else 1
        )
        while (index := turns.next()) is not None:
            if self.stopping or self.seconds >= limit or self._on_target():
                break
            self._active, track = index, self.tracks[index]
            rank, bound, iteration = track.rank, track.bound, track.iteration
            until, evaluations = turns.quota(index)
            until = min(until, iteration + self.stride) if self.stride else until
            seconds = self._pull(track, until, evaluations)
            turns.charge(index, seconds)
            track.tune(seconds, not self.watched and track.rank == rank and track.iteration < until)
            changes: tuple[tuple[EventKind, bool], ...] = (
                ("improved", track.rank != rank),
                ("bound", track.bound != bound),
                ("iteration", track.iteration != iteration),
            )
            kinds = [kind for kind, changed in changes if changed]
            events = [self.event(kind) for kind in kinds[:1]]
            yield events + [replace(events[0], event=kind) for kind in kinds[1:]]
        stop = self._limit_reached() or ("stopped" if self.stopping else "time")
        for track in self.tracks:
            track.stop = track.stop or stop

    def _fill_gaps(self) -> None:
        """A run that ends before its solver has a plan still gives one, and says whose it is."""
        gaps = [track for track in self.tracks if track.best() is None and not track.failure]
        for track in gaps:
            track.settle(first_fit(track.problem))
        if gaps:
            self.notes.append(
                f"The run ended before {self.solver.name} had a plan, so this one is first-fit."
            )

    def _tie_breaks(self, track: Track, layout: Layout) -> Iterator[Layout | None]:
        problem, solver = track.problem, self.solver
        if problem.rules or problem.goal == "together":
            from cutstock.solvers.saw.finish import break_ties

            return break_ties(problem, layout, nests=self._is_auto)
        from cutstock.solvers.finishing.tiebreak.refine import refine

        if self._is_auto and track.stop == "optimal":
            return refine(problem, layout, lambda asked: solver.search(asked, solver.parameters(), 0))
        return refine(problem, layout)

    def _suggest_widths(self) -> Iterator[list[Event]]:
        """Each material gets a first plan for its hint, and a search only within the time limit."""
        from cutstock.running.mitre_hint import mitre_hint

        for track in self.tracks:
            if self.stopping or track.failure or (layout := track.best()) is None:
                continue
            hints, hint, ended = mitre_hint(track.problem, layout, SAW_RULES), None, False
            while not ended:
                ended = True
                with self._on_the_clock(), suppress(StopIteration, SolverError):
                    hint = next(hints)
                    ended = self.stopping or self.seconds >= self.options.seconds_limit
                yield []
            self.notes += [hint] if hint else []

    def _fill_scrap(self) -> None:
        from cutstock.solvers.saw.extras import with_extras

        for track in self.tracks:
            if track.problem.rules and not track.failure and (layout := track.best()) is not None:
                track.settle(with_extras(track.problem, layout))

    def _unweighed(self) -> list[str]:
        """What another solver's plan should say of the savings that only `auto` seeks."""
        rules = [track.problem.rules for track in self.tracks if track.problem.rules and not self._is_auto]
        missed = {
            "nest mitres": any(each.mitres and each.mitres.saw.mitre_width for each in rules),
            "cut extra pieces": bool(rules) and self.instance.has_ranges,
            "weigh the cost of set-ups": any(each.setup_cost for each in rules),
        }
        savings = " or ".join(saving for saving, applies in missed.items() if applies)
        return [f"The solver {self.solver.name} doesn't {savings}. `auto` does, and may save by it."] * bool(
            savings
        )

    def _break_ties(self) -> Iterator[list[Event]]:
        """Improve each plan by the goal. The work is counted, and the clock cuts it only at the limit."""
        deadline = max(self.options.seconds_limit, self.seconds) + _TIE_BREAK_GRACE
        pending = {
            track: self._tie_breaks(track, layout)
            for track in self.tracks
            if track.problem.bars and not track.failure and (layout := track.best()) is not None
        }
        while pending and not self.stopping and self.seconds < deadline:
            track = next(iter(pending))
            layouts, rank = pending.pop(track), track.rank
            pending[track] = layouts
            with self._on_the_clock():
                try:
                    if (layout := next(layouts)) is not None:
                        track.settle(layout)
                except StopIteration:
                    del pending[track]
                except Exception as error:
                    del pending[track]
                    track.fail(error)
            if track.rank == (0, track.bound) and track.rank != rank:
                track.stop = "optimal"
            yield [self.event("improved")] if track.rank != rank else []
        for track in pending:
            track.stop = "stopped" if self.stopping else "time"
