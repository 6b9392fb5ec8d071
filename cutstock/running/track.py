"""One material's part of a job: its solver's generator, and the best that it has given so far."""

from collections.abc import Callable
from typing import Any

from cutstock.model.errors import SolverError, describe_error
from cutstock.model.plan import Stop
from cutstock.problem.assemble import Outcome, Proof
from cutstock.problem.bounds import simple_bound
from cutstock.problem.layout import Layout, Rank
from cutstock.problem.problem import Problem
from cutstock.solvers.finishing.passes import Pass, Result, Updates
from cutstock.solvers.inside import Inside, Move
from cutstock.solvers.solver import Solver
from cutstock.solvers.steps import LazyLayout, Pace, Progress, Step, Steps, built

# The work of a slice is adapted so that it takes about 10 ms. It starts small, in case it runs uncompiled.
_FIRST_WORK = 5_000
_LEAST_WORK = 1_000
_MOST_WORK = 20_000_000
_LONG_SLICE = 0.015  # seconds
_SHORT_SLICE = 0.006
_VERY_SHORT_SLICE = 0.002


class Track:
    """It pulls the steps of the solver, and then those of each finishing pass.

    Whatever one of them raises ends this track, and nothing else.
    """

    def __init__(self, problem: Problem, solver: Solver, parameters: Any, seed: int) -> None:
        self.problem = problem
        self.iteration = 0
        self.evaluations = 0
        self.counts_evaluations = False  # If the solver counts none, it is charged one for each iteration.
        self.changed_parameters: object = None
        self.score: float | None = None
        self.value: int | None = None  # of the current layout
        self.rank: Rank | None = None  # of the best
        self.bound = 0 if solver.proves else simple_bound(problem)
        self.stop: Stop | None = None
        self.failure: str | None = None
        self.hint: str | None = None  # from the latest pass
        self._solver = solver
        self._parameters = parameters
        self._seed = seed
        self._work = _FIRST_WORK
        self._steps: Steps | None = None
        self._updates: Updates | None = None
        self._current: Layout | LazyLayout | None = None
        self._best: Layout | LazyLayout | None = None
        self._inside: Inside | Callable[[], Inside] | None = None
        self._progress: Progress | None = None
        self._proof: Callable[[], Proof | None] = lambda: None
        if problem.start is not None and not problem.start.fault(problem):
            self.settle(problem.start)  # Whatever the solver makes of it, no worse plan is kept.

    def pull(self, until: int, evaluations: int, watched: bool) -> None:
        """Let the solver work up to its next step. `Pace` says what the arguments mean."""
        try:
            if self._steps is None:
                self._steps = self._solver.start(self.problem, self._parameters, self._seed)
                self._take(next(self._steps))
            else:
                pace = Pace(self._work, until, watched, evaluations, self.changed_parameters)
                self._take(self._steps.send(pace))
        except StopIteration:
            if self.rank is None:
                self.fail(SolverError("it ended without a plan"))
            else:
                self.stop = "optimal" if self._solver.proves else "local-optimum"
        except (Exception, SystemExit) as error:
            self.fail(error)

    def adapt_work(self, seconds: float, ended_early: bool) -> None:
        """Adapt the work of a slice to the time of the last. One that `ended_early` had work left over."""
        if seconds > _LONG_SLICE:
            self._work = max(_LEAST_WORK, self._work // 2)
        elif seconds < _SHORT_SLICE and not ended_early:
            growth = 2 if seconds < _VERY_SHORT_SLICE else 1.5
            self._work = min(_MOST_WORK, int(self._work * growth))

    def begin_pass(self, finishing_pass: Pass) -> bool:
        """Hand the best layout to a pass, if the pass applies. Returns whether it does."""
        self.hint = self._updates = None
        if self.failure or not finishing_pass.applies(self._solver, self.problem):
            return False
        if (layout := self.best()) is not None:
            result = Result(self._solver, self.problem, layout, is_proved=self.stop == "optimal")
            self._updates = finishing_pass.start(result)
        return self.in_pass

    @property
    def in_pass(self) -> bool:
        """Return whether the latest pass has work left."""
        return self._updates is not None

    def pull_pass(self) -> None:
        """Let the pass work for one slice."""
        assert self._updates
        old_rank = self.rank
        try:
            update = next(self._updates)
            if isinstance(update, Layout):
                self.settle(update)
            elif update is not None:
                self.hint = update
        except StopIteration:
            self._updates = None
        except Exception as error:
            self._updates = None
            self.fail(error)
        if self.rank != old_rank and self._meets_bound:
            self.stop = "optimal"

    def fail(self, error: BaseException) -> None:
        self.stop = "failed"
        self.failure = describe_error(error)

    def settle(self, layout: Layout) -> None:
        """Make a layout from outside the solver both the best and the current one, unless it is worse."""
        self._offer(layout)
        if self._best is not layout:
            return
        assert self.rank
        self._current = layout
        self.value = self.rank.value
        # A search's marks were on the layout that this one replaces. An exact solver makes no marks.
        if not self._solver.proves and (inside := self.inside()):
            unmarked = tuple(part for part in inside.parts if not isinstance(part, Move))
            self._inside = inside._replace(parts=unmarked)

    def current(self) -> Layout | None:
        if isinstance(self._current, LazyLayout):
            self._current = self._current.build()
        return self._current

    def best(self) -> Layout | None:
        if isinstance(self._best, LazyLayout):
            layout = self._best.build()
            if fault := layout.fault(self.problem):
                self._best = self.rank = None
                self.fail(SolverError(f"its plan is false: {fault}"))
            else:
                self._best = layout
        return self._best

    def inside(self) -> Inside | None:
        if callable(self._inside):
            try:
                self._inside = self._inside()
            except Exception as error:
                # Watching must not change how a run ends.
                self._inside = Inside(f"The solver failed to describe this step: {error!r}")
        return self._inside if isinstance(self._inside, Inside) else None

    def take_progress(self) -> Progress | None:
        """The progress of the latest step. It is given once, and has no value from then to the next step."""
        progress = self._progress
        if progress:
            self._progress = Progress(progress.minimises, None)
        return progress

    def outcome(self) -> Outcome | None:
        best = self.best()
        return None if best is None else Outcome(self.problem, best, self.bound, self._proof())

    @property
    def _meets_bound(self) -> bool:
        return self.rank is not None and not self.rank.uncut and self.rank.value == self.bound

    def _take(self, step: Step) -> None:
        if not isinstance(step, Step):
            raise SolverError(f"it yielded a {type(step).__name__}, not a Step")
        self._count(step)
        self.score = None if step.score is None else float(step.score)
        self._inside = step.inside
        self._progress = step.progress
        if step.best is not None and step.best is not self._best:
            self._offer(step.best)
        current = step.best if step.current is None else step.current
        if current is not None and current is not self._current:
            self.value = self._rank_of(current).value
            self._current = current
        if step.claim and self._solver.proves:
            self.bound = step.claim.bound
            self._proof = step.claim.proof
            if step.claim.gives_up:
                self.stop = "local-optimum"
        if self._meets_bound:
            self.stop = "optimal"

    def _count(self, step: Step) -> None:
        """Take a step's counts, which may never fall."""
        self.iteration = max(self.iteration, int(step.iteration))
        if step.evaluations is not None:
            self.counts_evaluations = True
            self.evaluations = max(self.evaluations, int(step.evaluations))
        elif not self.counts_evaluations:
            self.evaluations = self.iteration

    def _offer(self, layout: Layout | LazyLayout) -> None:
        """Keep a layout that is no worse than the best. A lazy one is checked when it is built."""
        if isinstance(layout, Layout) and (fault := layout.fault(self.problem)):
            raise SolverError(f"its plan is false: {fault}")
        rank = self._rank_of(layout)
        if self.rank is None or rank <= self.rank:
            self._best = layout
            self.rank = rank

    def _rank_of(self, layout: Layout | LazyLayout) -> Rank:
        rules = self.problem.rules
        # A restriction has no set-ups, and beside started bars it may lack some pieces.
        restriction_ranks_alike = rules is None or not (rules.setup_cost or self.problem.has_started_bars)
        if isinstance(layout, LazyLayout) and (self._solver.knows_saw_rules or restriction_ranks_alike):
            return layout.rank
        return built(layout).rank(self.problem)
