"""Fewer set-ups or fewer bars, by recombining a few runs at a time (after Foerster and Wäscher, 2000).

A move frees some runs, and draws the counts of the runs that are to replace them. With the counts fixed, each
shape has few ways to reach its range, and a depth-first search tries them.
"""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.scheduler import Did, WorkSlice
from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.random import Rng, below
from cutstock.solvers.jit.records import Record
from cutstock.solvers.saw.formulation import ShapeIncumbent
from cutstock.solvers.saw.pricing import with_pieces
from cutstock.solvers.saw.shapes import PatternRun

_MOST_FREED, _NODES = 5, 1_500  # runs and nodes of one move: its reach against the number of moves
_FIRST_SLICE, _SLICE = 10_000, 500_000  # nodes between two yields; the first may run uncompiled
_PATIENCE = 12  # slices without a better plan before the walk returns to the best
_BAR, _COUNT, _LOAD, _PIECES = range(4)  # of a run
_ROOM, _SHORTEST, _FACE, _COST, _SUPPLY = range(5)  # of a bar; the second is its room under the least loss
_SIZE, _LEAST, _MOST, _STRIDE, _BASE = range(5)  # of a shape; the ranges are what the runs leave


class RecombiningWalk(Record):
    runs: int
    excess: int  # the cost above the best plan's
    setup_cost: int
    cardinality: int
    work: int


class RecombiningArrays(NamedTuple):
    """The shapes go by falling size. A move's new runs are made in `drawn` and `tried`."""

    shapes: Ints
    bars: Ints
    losses: Ints
    runs: Ints
    patterns: Ints  # by run and shape
    drawn: Ints
    tried: Ints  # by owed shape and new run
    owed: Ints


def recombinations(incumbent: ShapeIncumbent, random: Random) -> Iterator[WorkSlice]:
    """For ever: a walk through plans that cost about as much as the best."""
    shapes = incumbent.formulation.shapes
    problem = incumbent.problem
    rng = Rng.new(state=random.getrandbits(63))
    order = np.argsort(-shapes.sizes, kind="stable")
    work = _FIRST_SLICE
    rooms, faces = shapes.rooms[shapes.stock_of], shapes.faces[shapes.stock_of]
    while True:
        layout, rank = incumbent.layout, incumbent.rank
        rows = shapes.runs(layout, by_bar=True)
        runs = np.zeros((len(rows) + 2 * _MOST_FREED, 2), np.int64)
        patterns = np.zeros((len(runs), shapes.count), np.int64)
        for number, (bar, pattern, count) in enumerate(rows):
            runs[number], patterns[number] = (bar, count), pattern[order]
        cut = (runs[:, _COUNT] @ patterns)[np.argsort(order)]
        least = np.minimum(shapes.demands, cut) - cut
        supplies = np.array(shapes.supplies) - layout.drawn(len(problem.bars))
        costs = [bar.cost for bar in problem.bars]
        arrays = RecombiningArrays(
            np.array((shapes.sizes, least, shapes.most - cut, shapes.strides, shapes.bases)).T[order].copy(),
            np.array((rooms, rooms - shapes.losses.min(axis=1)[faces], faces, costs, supplies)).T.copy(),
            shapes.losses,
            runs,
            patterns,
            np.zeros((_MOST_FREED + 1, 4), np.int64),
            np.zeros((shapes.count, _MOST_FREED + 1), np.int64),
            np.zeros(shapes.count, np.int64),
        )
        walk = RecombiningWalk.new(
            runs=len(rows), setup_cost=shapes.rules.setup_cost, cardinality=shapes.cardinality
        )
        for _ in range(_PATIENCE):
            walk.work = given = work
            work = min(_SLICE, 2 * work)
            recombine(arrays, walk, rng)
            if walk.excess < 0:
                found = zip(runs[: walk.runs].tolist(), patterns[:, np.argsort(order)], strict=False)
                incumbent.offer(
                    PatternRun(shapes.stock_of[bar], pattern, count) for (bar, count), pattern in found
                )
            yield WorkSlice(200 + int(given - walk.work) // 80, Did.FEWER_SETUPS)
            if walk.excess < 0 or incumbent.rank != rank:
                break


@kernel
def recombine(arrays: RecombiningArrays, walk: RecombiningWalk, rng: Rng) -> None:
    """Move until the plan is cheaper than the best, or the work is spent."""
    while walk.work > 0 and walk.excess >= 0:
        freed, saved = min(walk.runs, 1 + below(rng, _MOST_FREED)), 0
        for number in range(freed):
            last = walk.runs - 1 - number
            _swap(arrays, last, below(rng, last + 1))
            saved += _count(arrays, walk, last, -1)
        first = walk.runs - freed
        new = min(max(1, freed - 1 + below(rng, 5) // 2), len(arrays.runs) - first)
        # Mostly a cheaper plan is asked for, or else one as cheap, and now and then a dearer one.
        luck = below(rng, 40)
        budget = saved - 1 if luck > 10 else saved if luck > 0 else saved + walk.setup_cost - walk.excess
        walk.work -= 30 + freed * len(arrays.shapes) // 2
        if _draw(arrays, first, freed, new, budget - new * walk.setup_cost, rng) and _fill(
            arrays, walk, first, new
        ):
            for number in range(new):
                arrays.runs[first + number, _BAR] = arrays.drawn[number, _BAR]
                arrays.runs[first + number, _COUNT] = arrays.drawn[number, _COUNT]
            walk.runs = first + new
            for number in range(new - 1, -1, -1):
                if arrays.drawn[number, _PIECES] == 0:
                    walk.runs -= 1
                    _swap(arrays, first + number, walk.runs)
        for run in range(first, walk.runs):
            walk.excess += _count(arrays, walk, run, 1)
        walk.excess -= saved


@inner
def _swap(arrays: RecombiningArrays, one: int, other: int) -> None:
    for table in (arrays.runs, arrays.patterns):
        for at in range(table.shape[1]):
            table[one, at], table[other, at] = table[other, at], table[one, at]


@inner
def _count(arrays: RecombiningArrays, walk: RecombiningWalk, run: int, sign: int) -> int:
    """Take a run into the totals or out of them. Returns its cost."""
    bar, count = arrays.runs[run, _BAR], arrays.runs[run, _COUNT]
    arrays.bars[bar, _SUPPLY] -= sign * count
    for shape in range(len(arrays.shapes)):
        arrays.shapes[shape, _LEAST] -= sign * count * arrays.patterns[run, shape]
        arrays.shapes[shape, _MOST] -= sign * count * arrays.patterns[run, shape]
    return int(walk.setup_cost + count * arrays.bars[bar, _COST])


@inner
def _draw(arrays: RecombiningArrays, first: int, freed: int, new: int, budget: int, rng: Rng) -> bool:
    """The bars and the falling counts of the new runs, if they are in stock and within the budget."""
    drawn, bars = arrays.drawn, arrays.bars
    total, anew = 0, below(rng, 2)
    for run in range(first, first + freed):
        total += arrays.runs[run, _COUNT]
    for number in range(new):
        # A count is an old one, a sum or a difference of two, or a share of all that is left.
        old, other = first + number % freed, arrays.runs[first + below(rng, freed), _COUNT]
        count = arrays.runs[old, _COUNT] + other * (below(rng, 5) - 2) // 2 * below(rng, 2)
        bar = arrays.runs[old, _BAR] if below(rng, 4) else below(rng, len(bars))
        supply = bars[bar, _SUPPLY]
        for earlier in range(number):
            supply -= drawn[earlier, _COUNT] * (drawn[earlier, _BAR] == bar)
        most = min(budget // bars[bar, _COST] if bars[bar, _COST] else total, supply)
        if number == new - 1 and (anew or count > most or below(rng, 2)):
            count = min(most, total + 2 + total // 8)
        elif anew and most > 0:
            count = 1 + below(rng, 1 + min(most, total) * 2 // (new - number + 1))
        if not 0 < count <= most or budget < 0:
            return False
        budget -= count * bars[bar, _COST]
        at = number
        while at and drawn[at - 1, _COUNT] < count:
            drawn[at, _BAR], drawn[at, _COUNT] = drawn[at - 1, _BAR], drawn[at - 1, _COUNT]
            at -= 1
        drawn[at, _BAR], drawn[at, _COUNT] = bar, count
    return True


@inner
def _fill(arrays: RecombiningArrays, walk: RecombiningWalk, first: int, new: int) -> bool:
    """Find the new runs' patterns, and write them from `first` on. `slack` is what may yet be overrun."""
    shapes, drawn, tried, owed = arrays.shapes, arrays.drawn, arrays.tried, arrays.owed
    count = slack = 0
    for shape in range(len(shapes)):
        if shapes[shape, _LEAST] > 0:
            owed[count] = shape
            count, slack = count + 1, slack - shapes[shape, _LEAST] * shapes[shape, _SIZE]
    for run in range(new):
        drawn[run, _LOAD] = drawn[run, _PIECES] = 0
        slack += drawn[run, _COUNT] * arrays.bars[drawn[run, _BAR], _SHORTEST]
    at, run, cut, forward, nodes = 0, 0, 0, True, 0
    while at >= 0 and nodes < _NODES and slack >= 0:
        nodes += 1
        if at == count and _mitres_fit(arrays, count, new):
            for run in range(new):
                for shape in range(len(shapes)):
                    arrays.patterns[first + run, shape] = 0
                for number in range(count):
                    arrays.patterns[first + run, owed[number]] = tried[number, run]
            walk.work -= nodes
            return True
        if at == count or run < 0:
            # Back to the last run of the shape before.
            at, run, cut, forward = at - 1, new - 1, 0, False
            if at >= 0:
                for other in range(new):
                    cut += tried[at, other] * drawn[other, _COUNT]
                slack += (cut - shapes[owed[at], _LEAST]) * shapes[owed[at], _SIZE]
            continue
        size, least, most = shapes[owed[at], _SIZE], shapes[owed[at], _LEAST], shapes[owed[at], _MOST]
        copies, before = drawn[run, _COUNT], 0 if forward else tried[at, run]
        if forward:
            room = arrays.bars[drawn[run, _BAR], _SHORTEST] - drawn[run, _LOAD]
            enough = min(max(0, least - cut + copies - 1), most - cut) // copies
            quantity = min(enough, room // size, walk.cardinality - drawn[run, _PIECES])
        else:
            quantity = before - 1 if run < new - 1 else -1
        over = cut + (quantity - before) * copies - least
        if quantity > 0 and over * size > slack and run < new - 1:
            quantity, over = quantity - 1, over - copies
        forward = quantity >= 0 and (run < new - 1 or 0 <= over * size <= slack)
        tried[at, run] = quantity if forward else 0
        change = tried[at, run] - before
        drawn[run, _LOAD] += change * size
        drawn[run, _PIECES] += change
        cut, run = cut + change * copies, run + 1 if forward else run - 1
        if run == new:
            at, run, cut, slack = at + 1, 0, 0, slack - over * size
    walk.work -= nodes
    return False


@inner
def _mitres_fit(arrays: RecombiningArrays, count: int, new: int) -> bool:
    for run in range(new):
        state, bar = 0, arrays.drawn[run, _BAR]
        for number in range(count):
            shape = arrays.owed[number]
            quantity = arrays.tried[number, run]
            stride = arrays.shapes[shape, _STRIDE] if quantity else 0
            state = with_pieces(state, quantity, stride, arrays.shapes[shape, _BASE])
        if arrays.drawn[run, _LOAD] + arrays.losses[arrays.bars[bar, _FACE], state] > arrays.bars[bar, _ROOM]:
            return False
    return True
