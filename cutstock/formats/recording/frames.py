"""Making a Frame from a line of a recording. What passes these checks can be drawn."""

from typing import Any

import numpy as np
from msgspec.structs import asdict
from numpy.typing import NDArray

from cutstock.formats.recording.lines import (
    PART_KINDS,
    RECORDING,
    FrameLine,
    LayoutArrays,
    StoredInside,
    StoredLayout,
)
from cutstock.model import limits
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.running.events import Event, Frame
from cutstock.solvers.inside import Inside, Part, Tree

Layouts = tuple[Layout | None, ...]

# A search's current layout need not be a true plan, so it may hold more pieces than an order can.
_MOST_PIECES_IN_LAYOUT = 10 * limits.PIECES


def read_frame(line: FrameLine, problems: tuple[Problem, ...], before: Frame | None) -> Frame:
    """`before` is the run's previous frame. Raises InputError."""
    if any(len(entries) != len(problems) for entries in (line.current, line.best, line.bounds)):
        raise RECORDING.damaged("a frame doesn't have one entry for each material")
    if line.active >= max(1, len(problems)):
        raise RECORDING.damaged("a frame is about a material that the order doesn't have")
    current = _layouts(line.current, problems, before.current if before else ())
    best = _layouts(line.best, problems, before.best if before else ())
    for place, problem in enumerate(problems):
        layout, bound = best[place], line.bounds[place]
        if layout is not None and line.best[place] != "same" and layout.fault(problem):
            raise RECORDING.damaged("a best layout is not a true plan")
        if problem.columns and bound is not None and bound > problem.total_size:
            raise RECORDING.damaged("a bound is out of range")
    inside = None if line.inside is None else _inside(line.inside)
    return Frame(Event(**asdict(line.event)), current, best, tuple(line.bounds), line.active, inside)


def _layouts(stored: list[StoredLayout], problems: tuple[Problem, ...], before: Layouts) -> Layouts:
    layouts: list[Layout | None] = []
    for place, entry in enumerate(stored):
        if entry is None:
            layouts.append(None)
        elif entry != "same":
            layouts.append(_layout(entry, problems[place]))
        elif before:
            layouts.append(before[place])
        else:
            raise RECORDING.damaged("a run's first frame refers to an earlier one")
    return tuple(layouts)


def _layout(arrays: LayoutArrays, problem: Problem) -> Layout:
    layout = Layout(*(np.array(array, np.int64) for array in arrays))
    counts, bars, starts, items, quantities = layout.arrays()
    arrays_match = (
        len(counts) == len(bars) == len(starts) - 1
        and starts[0] == 0
        and starts[-1] == len(items) == len(quantities)
    )
    if not arrays_match:
        raise RECORDING.damaged("a layout's arrays don't match")
    is_in_range = (
        _all_between(counts, 1, limits.PIECES)
        and _all_between(bars, 0, max(0, len(problem.bars) - 1))
        and _all_between(np.diff(starts), 0, len(items))
        and _all_between(items, 0, len(problem.items) - 1)
        and _all_between(quantities, 1, problem.piece_count)
        and quantities.sum() <= _MOST_PIECES_IN_LAYOUT
    )
    if not is_in_range:
        raise RECORDING.damaged("a layout is out of range")
    return layout


def _all_between(values: NDArray[np.int64], least: int, most: int) -> bool:
    return len(values) == 0 or bool(least <= values.min() and values.max() <= most)


def _inside(stored: StoredInside) -> Inside:
    return Inside(stored.sentence, tuple(_part(values) for values in stored.parts), line=stored.line)


def _part(values: dict[str, Any]) -> Part:
    name = RECORDING.convert(values.get("kind"), str)
    if name not in PART_KINDS:
        raise RECORDING.damaged(f"{name!r:.20} is not a kind of part")
    kind = PART_KINDS[name]
    # A part is a named tuple, which msgspec reads from a list of its fields.
    fields = [values.get(field, kind._field_defaults.get(field)) for field in kind._fields]
    part: Part = RECORDING.convert(fields, kind)
    if isinstance(part, Tree):
        _check_depths(part)
    return part


def _check_depths(tree: Tree) -> None:
    """A row comes after its ancestors, so its depth is at most its index."""
    rows_are_sound = all(0 <= row.depth <= index for index, row in enumerate(tree.rows))
    if not rows_are_sound or not 0 <= tree.above < 2**63:
        raise RECORDING.damaged("a tree's depth is out of range")
