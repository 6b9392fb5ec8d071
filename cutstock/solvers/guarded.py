"""A plug-in's search, with each step checked before the rest of the program sees it."""

import math
import os
import sysconfig
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import FrameType
from typing import Any, SupportsFloat

from cutstock.model.errors import SolverError, describe_error
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.solvers.inside import Figure, Inside, Matrix, Move, Part, Ranking, Series
from cutstock.solvers.solver import Search
from cutstock.solvers.steps import LazyLayout, Step, Steps

_OUR_FOLDER = f"{Path(__file__).parents[1]}{os.sep}"
_LIBRARIES = tuple(sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib"))
_LARGEST_WEIGHT = 1e300  # in a Ranking, so that the weights can be added up


class _PresentStep(threading.local):
    complaint: str | None = None  # about a Subsearch that the plug-in has dropped unused in this step


_present_step = _PresentStep()


class _NeverRunError(SolverError):
    """It names its own line, which the plug-in has left by now."""


class Subsearch(Iterator[Step]):
    """Steps for a plug-in to `yield from`. If it drops them unused, its run fails with the line."""

    def __init__(self, steps: Iterator[Step], call: str, caller: FrameType) -> None:
        self._steps = steps
        self._complaint: str | None = None
        _check_none_dropped()
        place = f"{Path(caller.f_code.co_filename).name}, line {caller.f_lineno}"
        self._complaint = f"{call} does nothing by itself: write `yield from {call}` ({place})"

    def __next__(self) -> Step:
        self._complaint = None
        return next(self._steps)

    def __del__(self) -> None:
        if self._complaint:
            _present_step.complaint = self._complaint


def _check_none_dropped() -> None:
    if complaint := _present_step.complaint:
        _present_step.complaint = None
        raise _NeverRunError(complaint)


def _none_dropped(steps: Iterable[object]) -> Iterator[object]:
    _present_step.complaint = None
    for step in steps:
        _check_none_dropped()
        yield step
        _present_step.complaint = None  # Other runs have had the thread meanwhile.
    _check_none_dropped()


@dataclass(frozen=True)
class Guarded:
    """A search whose claims of a bound are dropped, and whose errors name their line."""

    search: Search
    line_count: int = 0  # of the solver's pseudocode

    def __call__(self, problem: Problem, parameters: Any, seed: int) -> Steps:
        steps = None
        try:
            steps = self.search(problem, parameters, seed)
            if not isinstance(steps, Iterable):
                raise SolverError("its search must `yield` its steps")
            yield from _checked(problem, self.line_count, _none_dropped(steps))
        except (Exception, SystemExit) as error:
            raise SolverError(located(error, getattr(steps, "gi_frame", None))) from error


def located(error: BaseException, paused: FrameType | None = None) -> str:
    """A plug-in's error, with the file and the line of its own code. CUTSTOCK_DEBUG prints the traceback."""
    if os.environ.get("CUTSTOCK_DEBUG"):
        traceback.print_exception(error)
    if isinstance(error, SyntaxError) and error.filename:
        return f"{type(error).__name__}: {error.msg} ({Path(error.filename).name}, line {error.lineno})"
    if isinstance(error, _NeverRunError):
        return describe_error(error)
    return describe_error(error) + line_of(error, paused)


def line_of(error: BaseException, paused: FrameType | None = None) -> str:
    """The plug-in's line, in brackets. `paused` is its generator's frame, at the step that was refused."""
    places = [(paused.f_code.co_filename, paused.f_lineno)] if paused else []
    places += [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    foreign = [(file, line) for file, line in places if not file.startswith((_OUR_FOLDER, "<frozen"))]
    own = [(file, line) for file, line in foreign if not file.startswith(_LIBRARIES)]
    if foreign and not own:
        # An installed plug-in lies among the libraries. Its file is the first that was entered.
        entered, _ = foreign[0]
        own = [(file, line) for file, line in foreign if file == entered and "importlib" not in file]
    if not own:
        return ""
    file, line = own[-1]
    return f" ({Path(file).name}, line {line})"


def _checked(problem: Problem, line_count: int, steps: Iterable[object]) -> Steps:
    """The steps, with only what a plug-in may give. A layout that is given again is not checked again."""
    shown: Layout | None = None
    offered: Layout | None = None
    best: LazyLayout | None = None
    for step in map(_as_step, steps):
        assert not isinstance(step.current, LazyLayout) and not isinstance(step.best, LazyLayout)
        if step.current is not None and step.current is not shown:
            _check_indices(problem, step.current)
        if step.best is not offered:
            offered = step.best
            best = None if offered is None else _true_plan(problem, offered)
        if step.current is not None:
            shown = step.current
        elif step.best is not None:
            shown = step.best
        has_score = step.score is not None and math.isfinite(step.score)
        yield Step(
            iteration=int(step.iteration),
            current=step.current,
            best=best,
            score=step.score if has_score else None,
            inside=None if step.inside is None else partial(_inside, step.inside, shown, line_count),
            evaluations=None if step.evaluations is None else int(step.evaluations),
        )


def _as_step(step: object) -> Step:
    if isinstance(step, Iterator):
        raise SolverError("it yielded many steps as one: write `yield from` there")
    if not isinstance(step, Step):
        raise SolverError(f"it yielded a {type(step).__name__}, not a Step")
    if not (isinstance(step.best, Layout | None) and isinstance(step.current, Layout | None)):
        raise SolverError("a step's `current` and `best` must each be a Layout, or None")
    return step


def _true_plan(problem: Problem, layout: Layout) -> LazyLayout:
    """Check a plan here, where its line is known. As a LazyLayout, it isn't checked again at every step."""
    if fault := layout.fault(problem):
        raise SolverError(f"its plan is false: {fault}")
    return LazyLayout(layout.rank(problem), lambda: layout)


def _check_indices(problem: Problem, layout: Layout) -> None:
    for indices, count in ((layout.items, len(problem.items)), (layout.bars, len(problem.bars) or 1)):
        if indices.min(initial=0) < 0 or indices.max(initial=0) >= count:
            raise SolverError("its current layout has an item or a bar that doesn't exist")


def _inside(given: Inside | Callable[[], Inside], layout: Layout | None, line_count: int) -> Inside:
    """A line that the pseudocode doesn't have is not lit, and a value that isn't finite is not charted."""
    inside = Inside(*(given() if callable(given) else given))
    parts = [_drawable(part, layout) for part in inside.parts]
    parts = [part for part in parts if not isinstance(part, Series) or abs(part.value) <= _LARGEST_WEIGHT]
    line = int(inside.line) if inside.line is not None and inside.line in range(line_count) else None
    return Inside(str(inside.sentence), tuple(parts), line=line)


def _drawable(part: Part, layout: Layout | None) -> Part:
    """The part with plain values in range. Raises SolverError where it makes no sense."""
    match part:
        case Figure(label, value):
            return Figure(str(label), str(value))
        case Series(label, number) if isinstance(number, SupportsFloat):
            return Series(str(label), float(number))
        case Ranking(title, rows, chosen) if _is_none_or_index(chosen, len(rows)):
            ranked = tuple(
                (str(label), _clipped(weight, _LARGEST_WEIGHT), str(text)) for label, weight, text in rows
            )
            return Ranking(str(title), ranked, None if chosen is None else int(chosen))
        case Matrix(title, down, across, values) if _is_rectangular(part):
            heat = tuple(tuple(_clipped(value, 1.0) for value in row) for row in values)
            captions = map(str, (part.row_title, part.column_title, part.low, part.high))
            return Matrix(str(title), tuple(map(str, down)), tuple(map(str, across)), heat, *captions)
        case Move(target, position, source) if layout is not None and _is_on(layout, part):
            return Move(int(target), int(position), None if source is None else int(source))
    raise SolverError(f"a {type(part).__name__} can't be drawn")


def _is_rectangular(matrix: Matrix) -> bool:
    """Return whether there is a value for each pair of labels."""
    has_every_row = len(matrix.values) == len(matrix.row_labels)
    return has_every_row and all(len(row) == len(matrix.column_labels) for row in matrix.values)


def _is_on(layout: Layout, move: Move) -> bool:
    if move.target not in range(len(layout)):
        return False
    return move.position in range(layout.widths[move.target]) and _is_none_or_index(move.source, len(layout))


def _is_none_or_index(index: int | None, length: int) -> bool:
    return index is None or index in range(length)


def _clipped(value: float, most: float) -> float:
    """The value, brought between 0 and `most`. NaN becomes 0."""
    return min(float(value), most) if value > 0 else 0.0
