"""Fewer set-ups or fewer bars, by recombining a few runs at a time (after Foerster and Wäscher, 2000).

A move frees some runs, and draws the bars and the counts of the runs that are to replace them. With the
counts fixed, each shape has few ways to reach its range, and a depth-first search tries them.
"""

from collections.abc import Iterator
from random import Random
from typing import Any, NamedTuple

import numpy as np

from cutstock.problem.layout import Layout
from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.scheduler import Did, WorkSlice
from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.random import Rng, below
from cutstock.solvers.jit.records import Record
from cutstock.solvers.saw.formulation import ShapeIncumbent
from cutstock.solvers.saw.pricing import with_pieces
from cutstock.solvers.saw.shapes import PatternRun, ShapeProblem

# A move that frees more runs, or searches more nodes, reaches further but leaves time for fewer moves.
_MOST_FREED = 5
_MOST_NODES = 1_500
# Of every 40 moves, one accepts a dearer plan and ten accept one that is as cheap. The rest must save.
_MOVES = 40
_DEARER_MOVES = 1
_SIDEWAYS_MOVES = 10
_OTHER_BAR_ONE_IN = 4  # One new run in so many is on a random kind of bar.
_PATIENCE = 12  # After so many slices without a better plan, the walk returns to the best.
# The kernel returns after so many nodes. The first slice is short, because it may run uncompiled.
_FIRST_SLICE = 10_000
_SLICE = 500_000
_NODES_PER_MOVE = 30
_NODES_PER_UNIT_OF_WORK = 80


class WalkShape(Record):
    """From `least` to `most` of a shape are still to be cut, beside the runs that are in the plan."""

    size: int
    least: int
    most: int
    stride: int  # of its digit in the mitres' state
    base: int


class WalkBar(Record):
    room: int
    capacity: int  # the room less the least loss that any mitres have
    face: int
    cost: int
    supply: int  # beside the runs that are in the plan


class WalkRun(Record):
    """`load` and `pieces` are of one bar, and are kept up only while a new run is filled."""

    bar: int
    count: int
    load: int
    pieces: int


class WalkState(Record):
    runs: int  # in the plan
    excess: int  # its cost above the best plan's
    owed: int  # the number of shapes that the move must cut
    setup_cost: int
    cardinality: int
    work: int


class Walk(NamedTuple):
    """A walk holds a plan as runs. Its shapes go by falling size."""

    shapes: Any  # an array of WalkShape
    bars: Any  # an array of WalkBar
    losses: Ints  # by face and state
    runs: Any  # an array of WalkRun
    patterns: Ints  # by run and shape
    # A move builds its new runs here.
    new_runs: Any
    owed: Ints  # the shapes that they must cut
    tried: Ints  # the quantities, by owed shape and new run
    state: WalkState


def recombinations(incumbent: ShapeIncumbent, random: Random) -> Iterator[WorkSlice]:
    """Walk for ever through plans that cost about as much as the best. Started bars stay as they are."""
    shapes = incumbent.formulation.shapes
    rng = Rng.new(state=random.getrandbits(63))
    largest_first = np.argsort(-shapes.sizes, kind="stable")
    nodes = _FIRST_SLICE
    while True:
        rank = incumbent.rank
        walk, on_started_bars = _walk_from(shapes, incumbent.layout, largest_first)
        for _ in range(_PATIENCE):
            walk.state.work = nodes
            recombine(walk, rng)
            has_saved = walk.state.excess < 0
            if has_saved:
                incumbent.offer([*on_started_bars, *_runs_of(walk, shapes, largest_first)])
            yield WorkSlice(200 + int(nodes - walk.state.work) // _NODES_PER_UNIT_OF_WORK, Did.FEWER_SETUPS)
            nodes = min(_SLICE, 2 * nodes)
            if has_saved or incumbent.rank != rank:
                break


def _walk_from(shapes: ShapeProblem, layout: Layout, order: Ints) -> tuple[Walk, list[PatternRun]]:
    """Return a walk that holds the layout's runs on new bars, and the other runs."""
    problem = shapes.problem
    cut = np.zeros(shapes.count, np.int64)
    on_new_bars = []
    on_started_bars = []
    for run in shapes.runs(layout, by_bar=True):
        cut += run.count * run.pattern
        if problem.bars[run.stock].started:
            on_started_bars.append(run._replace(stock=shapes.stock_of[run.stock]))
        else:
            on_new_bars.append(run)

    runs = WalkRun.array(len(on_new_bars) + 2 * _MOST_FREED)
    patterns = np.zeros((len(runs), shapes.count), np.int64)
    for number, (bar, pattern, count) in enumerate(on_new_bars):
        runs["bar"][number] = bar
        runs["count"][number] = count
        patterns[number] = pattern[order]

    walk_shapes = WalkShape.array(shapes.count)
    walk_shapes["size"] = shapes.sizes
    walk_shapes["least"] = np.minimum(shapes.demands, cut) - cut
    walk_shapes["most"] = shapes.most - cut
    walk_shapes["stride"] = shapes.strides
    walk_shapes["base"] = shapes.bases

    bars = WalkBar.array(len(problem.bars))
    bars["room"] = shapes.rooms[shapes.stock_of]
    bars["face"] = shapes.faces[shapes.stock_of]
    bars["capacity"] = bars["room"] - shapes.losses.min(axis=1)[bars["face"]]
    bars["cost"] = [bar.cost for bar in problem.bars]
    bars["supply"] = np.array(shapes.supplies) - layout.drawn(len(bars))
    new_kinds = [kind for kind, bar in enumerate(problem.bars) if not bar.started]

    walk = Walk(
        shapes=walk_shapes[order],
        bars=bars[: len(new_kinds)],  # The started kinds come last.
        losses=shapes.losses,
        runs=runs,
        patterns=patterns,
        new_runs=WalkRun.array(_MOST_FREED + 1),
        owed=np.zeros(shapes.count, np.int64),
        tried=np.zeros((shapes.count, _MOST_FREED + 1), np.int64),
        state=WalkState.new(
            runs=len(on_new_bars), setup_cost=shapes.rules.setup_cost, cardinality=problem.rule.cardinality
        ),
    )
    return walk, on_started_bars


def _runs_of(walk: Walk, shapes: ShapeProblem, order: Ints) -> Iterator[PatternRun]:
    patterns = walk.patterns[:, np.argsort(order)]
    for number, run in enumerate(walk.runs[: walk.state.runs]):
        yield PatternRun(shapes.stock_of[run.bar], patterns[number], int(run.count))


@kernel
def recombine(walk: Walk, rng: Rng) -> None:
    """Move until the plan is cheaper than the best, or the work is spent."""
    state = walk.state
    while state.work > 0 and state.excess >= 0 and state.runs > 0:
        freed = min(state.runs, 1 + below(rng, _MOST_FREED))
        saved = _free_runs(walk, freed, rng)
        first = state.runs - freed
        # The new runs are one fewer, as many or, half as often, one more.
        new = min(max(1, freed - 1 + below(rng, 5) // 2), len(walk.runs) - first)
        budget_for_bars = _budget(state, saved, rng) - new * state.setup_cost
        state.work -= _NODES_PER_MOVE + freed * len(walk.shapes) // 2
        if _draw_runs(walk, first, new, budget_for_bars, rng) and _fill(walk, new):
            _replace_runs(walk, first, new)
        # If the move failed, this puts the freed runs back.
        for run in range(first, state.runs):
            state.excess += _add_to_plan(walk, run, 1)
        state.excess -= saved


@inner
def _free_runs(walk: Walk, freed: int, rng: Rng) -> int:
    """Move some random runs to the end, and take them out of the totals. Return their cost."""
    saved = 0
    for number in range(freed):
        last = walk.state.runs - 1 - number
        _swap(walk, last, below(rng, last + 1))
        saved += _add_to_plan(walk, last, -1)
    return saved


@inner
def _budget(state: WalkState, saved: int, rng: Rng) -> int:
    """Draw the most that a move's new runs may cost."""
    kind_of_move = below(rng, _MOVES)
    if kind_of_move < _DEARER_MOVES:
        return saved + state.setup_cost - state.excess
    if kind_of_move < _DEARER_MOVES + _SIDEWAYS_MOVES:
        return saved
    return saved - 1


@inner
def _swap(walk: Walk, one: int, other: int) -> None:
    first, second = walk.runs[one], walk.runs[other]
    first.bar, second.bar = second.bar, first.bar
    first.count, second.count = second.count, first.count
    patterns = walk.patterns
    for shape in range(len(walk.shapes)):
        patterns[one, shape], patterns[other, shape] = patterns[other, shape], patterns[one, shape]


@inner
def _add_to_plan(walk: Walk, number: int, sign: int) -> int:
    """Add a run to the totals, or with a sign of -1 take it out. Return its cost."""
    run = walk.runs[number]
    bar = walk.bars[run.bar]
    bar.supply -= sign * run.count
    for shape in range(len(walk.shapes)):
        cut = sign * run.count * walk.patterns[number, shape]
        walk.shapes[shape].least -= cut
        walk.shapes[shape].most -= cut
    return int(walk.state.setup_cost + run.count * bar.cost)


@inner
def _draw_runs(walk: Walk, first: int, new: int, budget: int, rng: Rng) -> bool:
    """Draw the new runs' bars and counts, longest run first. Say whether stock and budget allow them."""
    freed = walk.state.runs - first
    freed_bars = 0
    for run in walk.runs[first : first + freed]:
        freed_bars += run.count
    draws_afresh = below(rng, 2) == 1
    for number in range(new):
        # A count is an old one, or the sum or the difference of two.
        old = walk.runs[first + number % freed]
        other_count = walk.runs[first + below(rng, freed)].count
        halves_of_other = below(rng, 5) - 2
        count = old.count
        if below(rng, 2):
            count += other_count * halves_of_other // 2
        kind = old.bar if below(rng, _OTHER_BAR_ONE_IN) else below(rng, len(walk.bars))

        bar = walk.bars[kind]
        supply = bar.supply
        for earlier in walk.new_runs[:number]:
            if earlier.bar == kind:
                supply -= earlier.count
        most = min(budget // bar.cost if bar.cost else freed_bars, supply)
        # Or else it is nearly all that can be had, for the last run, or a random share of that.
        if number == new - 1 and (draws_afresh or count > most or below(rng, 2)):
            count = min(most, freed_bars + 2 + freed_bars // 8)
        elif draws_afresh and most > 0:
            count = 1 + below(rng, 1 + min(most, freed_bars) * 2 // (new - number + 1))
        if not 0 < count <= most or budget < 0:
            return False
        budget -= count * bar.cost
        _insert_run(walk.new_runs, number, kind, count)
    return True


@inner
def _insert_run(runs: Any, run_count: int, bar: int, count: int) -> None:
    place = run_count
    while place and runs[place - 1].count < count:
        runs[place].bar = runs[place - 1].bar
        runs[place].count = runs[place - 1].count
        place -= 1
    runs[place].bar = bar
    runs[place].count = count


@inner
def _begin_fill(walk: Walk, new: int) -> int:
    """List the shapes that are owed, and empty the new runs. Return their capacity beyond what is owed."""
    state = walk.state
    state.owed = 0
    slack = 0
    for number in range(len(walk.shapes)):
        shape = walk.shapes[number]
        if shape.least > 0:
            walk.owed[state.owed] = number
            state.owed += 1
            slack -= shape.least * shape.size
    for run in walk.new_runs[:new]:
        run.load = 0
        run.pieces = 0
        slack += run.count * walk.bars[run.bar].capacity
    return slack


@inner
def _fill(walk: Walk, new: int) -> bool:
    """Search for the new runs' patterns, and leave them in `tried`. Say whether there are any.

    A node chooses the quantity of one owed shape in one run, from the most down. The last run has no choice,
    since it must finish the shape. `slack` is the capacity that extra pieces may still take.
    """
    state, tried = walk.state, walk.tried
    slack = _begin_fill(walk, new)
    at = 0  # among the owed shapes
    number = 0  # of the run
    cut = 0  # of that shape, by the runs so far
    is_first_try = True
    found = False
    nodes = 0
    while at >= 0 and nodes < _MOST_NODES and slack >= 0:
        nodes += 1
        if at == state.owed and _mitres_fit(walk, new):
            found = True
            break
        if at == state.owed or number < 0:
            # Go back to the last run of the shape before.
            at -= 1
            number = new - 1
            is_first_try = False
            cut = 0
            if at >= 0:
                for other in range(new):
                    cut += tried[at, other] * walk.new_runs[other].count
                shape = walk.shapes[walk.owed[at]]
                slack += (cut - shape.least) * shape.size
            continue

        shape, run = walk.shapes[walk.owed[at]], walk.new_runs[number]
        is_last_run = number == new - 1
        if is_first_try:
            before = 0
            enough = min(max(0, shape.least - cut + run.count - 1), shape.most - cut) // run.count
            fitting = (walk.bars[run.bar].capacity - run.load) // shape.size
            quantity = min(enough, fitting, state.cardinality - run.pieces)
        else:
            before = tried[at, number]
            quantity = -1 if is_last_run else before - 1
        extra = cut + (quantity - before) * run.count - shape.least
        if quantity > 0 and extra * shape.size > slack and not is_last_run:
            quantity -= 1
            extra -= run.count
        goes_on = quantity >= 0 and (not is_last_run or 0 <= extra * shape.size <= slack)

        tried[at, number] = quantity if goes_on else 0
        change = tried[at, number] - before
        run.load += change * shape.size
        run.pieces += change
        cut += change * run.count
        number += 1 if goes_on else -1
        is_first_try = goes_on
        if number == new:
            slack -= extra * shape.size
            at += 1
            number = 0
            cut = 0
    state.work -= nodes
    return found


@inner
def _mitres_fit(walk: Walk, new: int) -> bool:
    for number in range(new):
        mitre_state = 0
        for at in range(walk.state.owed):
            shape = walk.shapes[walk.owed[at]]
            if walk.tried[at, number]:
                mitre_state = with_pieces(mitre_state, walk.tried[at, number], shape.stride, shape.base)
        run = walk.new_runs[number]
        bar = walk.bars[run.bar]
        if run.load + walk.losses[bar.face, mitre_state] > bar.room:
            return False
    return True


@inner
def _replace_runs(walk: Walk, first: int, new: int) -> None:
    """Put the new runs in the place of the freed ones, but for those that got no piece."""
    state = walk.state
    state.runs = first
    for number in range(new):
        run = walk.new_runs[number]
        if run.pieces:
            walk.runs[state.runs].bar = run.bar
            walk.runs[state.runs].count = run.count
            for shape in range(len(walk.shapes)):
                walk.patterns[state.runs, shape] = 0
            for at in range(state.owed):
                walk.patterns[state.runs, walk.owed[at]] = walk.tried[at, number]
            state.runs += 1
