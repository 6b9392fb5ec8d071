"""The pacing decides when a search yields, and what it then reports. It never changes a trajectory."""

from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

from cutstock.model.instance import Instance
from cutstock.problem.bounds import simple_bound
from cutstock.problem.reduce import reduce
from cutstock.solvers.inside import Inside, Move, Part
from cutstock.solvers.search import steps
from cutstock.solvers.search.core.best import BestPlan
from cutstock.solvers.search.core.board import NONE
from cutstock.solvers.search.core.edits import count_evaluations
from cutstock.solvers.search.core.progress import ProgressLog
from cutstock.solvers.search.core.working import WorkingLayout
from cutstock.solvers.search.narration.wording import BOUND_IS_MET, Wording
from cutstock.solvers.search.pseudocode import Pseudocode, line_of
from cutstock.solvers.solver import Search
from cutstock.solvers.steps import LazyLayout, Mark, Pace, Step, Steps

P = TypeVar("P")
T = TypeVar("T")

StepsReturning = Generator[Step, Pace, T]  # `result = yield from operator()` gives the T.

_FIRST_WORK = 20_000_000  # A search may do so much before it is told a pace.
_WATCHED_WORK = 20_000_000  # This is enough for one press of the key to see its step to the end.
_LOOP_WORK = 20_000  # A turn of a loop in Python takes about as long as judging so many moves.
_COMPILING_ITERATIONS = 3


class MarkedStep(NamedTuple):
    step: steps.SearchStep
    marks: tuple[Move, ...] = ()  # on the pieces that the step moved


class Panels(NamedTuple):
    """A method adds these to the description of a step."""

    descent_name: str = ""  # begins the sentence of a move, as "Polishing" does
    parts: Sequence[Part] = ()


class Pacing(Generic[P]):
    """The operators note each step here, and it is put into words only if someone looks."""

    def __init__(self, working: WorkingLayout, best: BestPlan, parameters: P) -> None:
        self._working = working
        self._best = best
        self._meter = working.board.meter
        self._latest: Callable[[], MarkedStep] = lambda: MarkedStep(steps.Emptied())
        self.parameters = parameters  # The live ones may change at any yield.
        self.iteration = 0
        self.stage = steps.Stage.START
        self.pseudocode: Pseudocode = ()
        self.progress = ProgressLog(working, best)
        self.panels: Callable[[steps.SearchStep, Wording], Panels] = lambda step, words: Panels()
        self.working_is_best = False  # If set, every report offers the working layout as the plan.
        self.follow(Pace(work=_FIRST_WORK, until=0, watched=False))

    def follow(self, pace: Pace) -> None:
        self._pace = pace
        self.parameters = pace.parameters or self.parameters
        self._meter.work_left = _WATCHED_WORK if pace.watched else pace.work
        self._meter.watched = pace.watched
        self._meter.evaluation_limit = pace.evaluations

    def count_iteration(self) -> None:
        self.iteration += 1
        self._meter.work_left -= _LOOP_WORK

    def count_evaluation(self) -> None:
        count_evaluations(self._meter, 1)

    def note(self, step: steps.SearchStep, placed: Sequence[int] = ()) -> None:
        """Make this the step that a watcher is told of, with marks on the pieces that it `placed`."""
        self.note_lazily(lambda: MarkedStep(step, self._working.marks([(piece, NONE) for piece in placed])))

    def note_lazily(self, describe: Callable[[], MarkedStep]) -> None:
        """Note a step that is worked out only if someone looks."""
        self._latest = describe
        self.progress.mark(None)
        self._working.board.last_move.is_latest_step = False

    def show(self, step: steps.SearchStep, mark: Mark | None = None) -> Steps:
        """Note a step with its mark for the chart, and yield it if someone watches or a report is due."""
        self.note(step)
        self.progress.mark(mark)
        return self.show_latest()

    def show_latest(self) -> Steps:
        if self._pace.watched or self._is_due():
            yield from self.report()

    def _is_due(self) -> bool:
        if self.iteration >= self._pace.until or self._best.unreported:
            return True
        return bool(self._meter.work_left <= 0)

    def report(self) -> Steps:
        """Yield the search's state to the caller, and take the next pace from it."""
        working = self._working
        current = LazyLayout(working.rank(), working.layout)
        best = current if self.working_is_best else self._best.unreported
        self._best.unreported = None
        pace = yield Step(
            iteration=self.iteration,
            current=current,
            best=best,
            score=working.shown_score(),
            inside=self._inside,
            evaluations=int(self._meter.evaluations),
            progress=self.progress.take(),
        )
        self.follow(pace)

    def _inside(self) -> Inside:
        board = self._working.board
        step, marks = self._last_move() if board.last_move.is_latest_step else self._latest()
        words = Wording(self._working.problem, int(board.fixed.objective))
        panels = self.panels(step, words)
        sentence = words.sentence(step, panels.descent_name)
        if self._meets_bound():
            sentence += f" {BOUND_IS_MET}"
        return Inside(sentence, (*marks, *panels.parts), step, line_of(self.stage, self.pseudocode))

    def _meets_bound(self) -> bool:
        """Say whether the working layout is a plan that ends the run."""
        working = self._working
        rank = working.rank()
        is_overfull = bool(working.problem.bars) and working.level() > 0
        if is_overfull or rank.uncut or not working.is_full():
            return False
        return rank <= self._best.rank and rank.value == self._bound

    @cached_property
    def _bound(self) -> int | None:
        return simple_bound(self._working.problem)

    def _last_move(self) -> MarkedStep:
        working, board = self._working, self._working.board
        move = board.last_move
        moved = working.last_moved()
        step = steps.Moved(
            given=tuple(int(board.sizes[piece]) for piece, source in moved if source == move.source),
            taken=tuple(int(board.sizes[piece]) for piece, source in moved if source == move.target),
            source=working.row(move.source),
            target=working.row(move.target),
            excesses=(int(board.bins[move.source].excess), int(board.bins[move.target].excess)),
            before=int(move.level_before),
            after=working.level(),
            shortest=int(working.loads().min()),
            judged=int(move.judged),
            improving=int(move.improving),
        )
        return MarkedStep(step, working.marks(moved))


def compile_by_running(search: Search, parameters: Any) -> None:
    """Compile a search, by running it for a moment on two orders that need all of its kernels."""
    pieces = [{"length": length, "quantity": 3} for length in (4, 5, 7)]
    fabric = Instance(pieces, columns=2)
    too_few_bars = Instance(pieces, stock=[{"length": 10, "quantity": 3}])
    pace = Pace(work=10**6, until=_COMPILING_ITERATIONS, watched=False)
    for order in (fabric, too_few_bars):
        (problem,) = reduce(order)
        running = search(problem, parameters, 0)
        with suppress(StopIteration):
            step = next(running)
            while step.iteration < _COMPILING_ITERATIONS:
                step = running.send(pace)
