"""The patterns that are worth most at given duals, by depth-first search under a knapsack's bound.

The bound is a table of what the later shapes can add in the room that is left, with sizes rounded down to
cells. The room allows for the least loss that the mitres can still come to.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.records import Record
from cutstock.solvers.saw.shapes import PatternRun, ShapeProblem

PricedRuns = list[tuple[int, PatternRun]]  # Each run comes with the value of one bar of it.

# A table with more cells takes longer to fill, and shortens the search.
_QUICK_CELLS = 1_500  # across a bar
_QUICK_CELLS_PER_SHAPE = 50
_FULL_TABLE_CELLS = 3_000_000  # in all
# A quick search spends so many nodes on a query with a given first shape, and on one without.
_QUICK_NODES_WITH_LEAD = 1_200
_QUICK_NODES = 6_000
_MOST_QUERIES_WITH_LEAD = 3_000
_ANY_LEAD = -1
# The search yields after so many nodes. The first slice is short, because it may run uncompiled.
_FIRST_SLICE = 20_000
_SLICE = 1_000_000
# These are the fields of a level of the stack, and of a ban.
_SHAPE, _QUANTITY, _VALUE, _LOAD, _STATE, _PIECES = range(6)
_BAN_STOCK, _BAN_COUNT, _BAN_PIECES, _BAN_PATTERN = range(4)


class PricingQuery(Record):
    """A query seeks the best pattern above `value` that can be cut `count` times, and starts with `lead`."""

    stock: int
    count: int
    lead: int
    value: int
    found: bool


class PricingCursor(Record):
    """This holds how far the search has come, and its settings."""

    query: int
    depth: int  # It is -1 before a query is begun.
    nodes: int
    most_nodes: int
    work: int
    cut_short: bool
    cell: int
    exact_bans: bool


class PricingArrays(NamedTuple):
    """The shapes are in the order of the search."""

    sizes: Ints
    duals: Ints
    most: Ints
    strides: Ints
    bases: Ints
    levels: Ints  # the row of `losses` that allows for this shape's digit and the later ones
    dearest: Ints  # the highest dual from each shape on
    table: Ints
    rooms: Ints
    cardinalities: Ints
    faces: Ints
    losses: Ints  # by face, level and state; the last level is the state's own loss
    bans: Ints
    stack: Ints
    patterns: Ints  # by query


class ShapePricer:
    def __init__(self, shapes: ShapeProblem) -> None:
        self._shapes = shapes
        self._slice = _FIRST_SLICE
        pairs = list(shapes.mitres.tabled) if shapes.mitres else []

        def precedence(digit: int) -> tuple[bool, Any]:
            # Pieces with two different angles settle most of the loss, so they are decided first.
            flatter, steeper = pairs[digit]
            return flatter == steeper, -steeper

        digits = sorted(range(len(pairs)), key=precedence)
        self._levels = np.argsort([*digits, len(digits)])[shapes.digits]
        self._order = np.lexsort((-shapes.sizes, self._levels))
        self._losses = _least_losses(shapes, digits)

    def price(
        self, duals: Ints, most: Ints, queries: Ints, bans: Sequence[PatternRun], exact_bans: bool, full: bool
    ) -> Task[tuple[PricedRuns, bool]]:
        """Return the patterns that were found, and whether they are surely the best.

        A query is a stock length, a count, and the value to beat. A ban forbids the same pattern and count,
        or without `exact_bans` any part of the pattern.
        """
        is_useful = most > 0
        if not bans:
            is_useful &= duals > 0  # A shape without a dual can only help a pattern to escape a ban.
        order = self._order[is_useful[self._order]]
        if not len(order) or not len(queries):
            return [], True

        # One pattern for each first shape gives the LP many different ones at once.
        by_lead = not exact_bans and len(queries) * len(order) <= _MOST_QUERIES_WITH_LEAD
        leads = np.arange(len(order)) if by_lead else np.array([_ANY_LEAD])
        asked = PricingQuery.array(len(queries) * len(leads))
        asked["stock"], asked["count"], asked["value"] = queries.repeat(len(leads), axis=0).T
        asked["lead"] = np.tile(leads, len(queries))

        quick_nodes = _QUICK_NODES_WITH_LEAD if len(leads) > 1 else _QUICK_NODES
        cursor = PricingCursor.new(
            depth=-1,
            most_nodes=2**62 if full else quick_nodes,
            cell=self._cell_size(len(order), full),
            exact_bans=exact_bans,
        )
        arrays = self._arrays(order, duals[order], most[order], bans, int(cursor.cell), len(asked))
        setup_work = 500 + arrays.table.size // 300 + 10 * len(order)
        while True:
            cursor.work = self._slice
            search_patterns(arrays, asked, cursor)
            yield WorkSlice(setup_work + int(self._slice - cursor.work) // 100, Did.PRICING)
            # A full search has done enough once it has a pattern that took long to find.
            if cursor.query == len(asked) or (full and asked["found"].any()):
                break
            setup_work = 0
            self._slice = min(_SLICE, self._slice * 2)

        found = np.flatnonzero(asked["found"])
        patterns = np.zeros((len(found), self._shapes.count), np.int64)
        patterns[:, order] = arrays.patterns[found]
        answers = zip(asked[found].tolist(), patterns, strict=True)
        runs = [
            (value, PatternRun(stock, pattern, count)) for (stock, count, _, value, _), pattern in answers
        ]
        return runs, bool(cursor.query == len(asked) and not cursor.cut_short)

    @property
    def _longest_room(self) -> int:
        return int(self._shapes.rooms.max() - self._shapes.losses.min())

    def _cell_size(self, shape_count: int, full: bool) -> int:
        if full:
            cells = max(_QUICK_CELLS, _FULL_TABLE_CELLS // shape_count)
        else:
            cells = min(_QUICK_CELLS, _QUICK_CELLS_PER_SHAPE * shape_count)
        step = self._shapes.step
        return step * (self._longest_room // step // cells + 1)

    def _arrays(
        self, order: Ints, duals: Ints, most: Ints, bans: Sequence[PatternRun], cell: int, query_count: int
    ) -> PricingArrays:
        shapes = self._shapes
        sizes = shapes.sizes[order]
        longest = self._longest_room
        banned = np.zeros((len(bans), _BAN_PATTERN + len(order)), np.int64)
        for row, ban in zip(banned, bans, strict=True):
            row[:_BAN_PATTERN] = ban.stock, ban.count, ban.pattern.sum()
            row[_BAN_PATTERN:] = ban.pattern[order]
        dearest = np.maximum.accumulate(duals[::-1].clip(0))[::-1]
        return PricingArrays(
            sizes=sizes,
            duals=duals,
            most=most,
            strides=shapes.strides[order],
            bases=shapes.bases[order],
            levels=self._levels[order],
            dearest=np.append(dearest, 0),
            table=_suffix_upper_bounds(
                sizes // cell, duals, np.minimum(most, longest // sizes), longest // cell
            ),
            rooms=shapes.rooms,
            cardinalities=shapes.cardinalities,
            faces=shapes.faces,
            losses=self._losses,
            bans=banned,
            stack=np.zeros((len(order) + 1, _PIECES + 1), np.int64),
            patterns=np.zeros((query_count, len(order)), np.int64),
        )


def _least_losses(shapes: ShapeProblem, digits: list[int]) -> Ints:
    """[face, level, state] is the least loss that a state can come to, by the digits from that level on."""
    states = np.arange(shapes.losses.shape[1])
    by_level = [shapes.losses]
    for digit in reversed(digits):
        assert shapes.mitres
        stride = shapes.mitres.strides[digit]
        base = shapes.mitres.bases[digit]
        without_digit = states - states // stride % base * stride
        later = by_level[0]
        with_pieces = [later[:, without_digit + value * stride] for value in range(1, base)]
        by_level.insert(0, np.min([later, *with_pieces], axis=0))
    return np.stack(by_level, axis=1)


def _suffix_upper_bounds(sizes: Ints, duals: Ints, most: Ints, cells: int) -> Ints:
    """[shape, c] is the most that this shape and the later ones are worth in c cells."""
    table = np.zeros((len(sizes) + 1, cells + 1), np.int64)
    for shape in reversed(range(len(sizes))):
        table[shape] = table[shape + 1]
        row = table[shape]
        dual = int(duals[shape])
        left = int(most[shape]) if dual > 0 else 0
        copies = 1
        while left > 0:
            copies = min(copies, left)
            width = int(sizes[shape]) * copies
            np.maximum(row[width:], row[: cells + 1 - width] + dual * copies, out=row[width:])
            left -= copies
            copies *= 2
    return table


@kernel
def search_patterns(arrays: PricingArrays, queries: Any, cursor: PricingCursor) -> None:
    """Answer the queries in turn, until the cursor's work is spent."""
    while cursor.query < len(queries) and cursor.work > 0:
        query = queries[cursor.query]
        if cursor.depth < 0:
            cursor.depth = 0
            cursor.nodes = 0
            arrays.stack[0, _SHAPE] = max(0, query.lead)
            arrays.stack[0, _QUANTITY] = -1
        spent = _descend(arrays, query, cursor, min(cursor.work, cursor.most_nodes - cursor.nodes))
        cursor.work -= spent
        cursor.nodes += spent
        if cursor.depth >= 0 and cursor.nodes >= cursor.most_nodes:
            cursor.depth = -1
            cursor.cut_short = True
        if cursor.depth < 0:
            cursor.query += 1


@inner
def _descend(arrays: PricingArrays, query: PricingQuery, cursor: PricingCursor, allowed: int) -> int:
    """Search up to `allowed` nodes, and return how many it took.

    A level of the stack holds a shape, the quantity to try next, and the totals of the earlier levels.
    A quantity of -1 means that the shape has not been bounded yet.
    """
    stack = arrays.stack
    losses = arrays.losses[arrays.faces[query.stock]]
    room = arrays.rooms[query.stock]
    cardinality = arrays.cardinalities[query.stock]
    depth = cursor.depth
    spent = 0
    while depth >= 0 and spent < allowed:
        spent += 1
        shape = stack[depth, _SHAPE]
        is_past_lead = depth == 0 and 0 <= query.lead < shape
        if shape == len(arrays.sizes) or is_past_lead:
            depth -= 1
            continue
        quantity = stack[depth, _QUANTITY]
        value = stack[depth, _VALUE]
        load = stack[depth, _LOAD]
        state = stack[depth, _STATE]
        pieces = stack[depth, _PIECES]
        size = arrays.sizes[shape]
        if quantity < 0:
            left = room - losses[arrays.levels[shape], state] - load
            places = cardinality - pieces
            most_gain = min(arrays.table[shape, max(0, left) // cursor.cell], places * arrays.dearest[shape])
            if left < 0 or value + most_gain <= query.value:
                depth -= 1
                continue
            quantity = min(arrays.most[shape] // query.count, left // size, places) if left >= size else 0
        if quantity == 0:
            stack[depth, _SHAPE] = shape + 1
            stack[depth, _QUANTITY] = -1
            continue

        stack[depth, _QUANTITY] = quantity - 1
        value += quantity * arrays.duals[shape]
        load += quantity * size
        pieces += quantity
        state = with_pieces(state, quantity, arrays.strides[shape], arrays.bases[shape])
        is_better = value > query.value and load + losses[len(losses) - 1, state] <= room
        if is_better and not _is_banned(arrays, query, cursor, depth, pieces):
            query.value = value
            query.found = True
            _record_pattern(arrays, cursor.query, depth)
        depth += 1
        stack[depth, _SHAPE] = shape + 1
        stack[depth, _QUANTITY] = -1
        stack[depth, _VALUE] = value
        stack[depth, _LOAD] = load
        stack[depth, _STATE] = state
        stack[depth, _PIECES] = pieces
    cursor.depth = depth
    return spent


@inner
def with_pieces(state: int, quantity: int, stride: int, base: int) -> int:
    """Return the state of a bar's mitres after more pieces of the digit that has this stride and base."""
    if not stride:
        return state
    old_digit = state // stride % base
    new_digit = 1 + (old_digit + quantity + 1) % (base - 1)
    return state + stride * (new_digit - old_digit)


@inner
def _record_pattern(arrays: PricingArrays, query: int, depth: int) -> None:
    for shape in range(len(arrays.sizes)):
        arrays.patterns[query, shape] = 0
    for level in range(depth + 1):
        arrays.patterns[query, arrays.stack[level, _SHAPE]] = arrays.stack[level, _QUANTITY] + 1


@inner
def _is_banned(
    arrays: PricingArrays, query: PricingQuery, cursor: PricingCursor, depth: int, pieces: int
) -> bool:
    bans = arrays.bans
    for ban in range(len(bans)):
        if bans[ban, _BAN_STOCK] != query.stock:
            continue
        if cursor.exact_bans and (bans[ban, _BAN_COUNT] != query.count or bans[ban, _BAN_PIECES] != pieces):
            continue
        for level in range(depth + 1):
            quantity = arrays.stack[level, _QUANTITY] + 1
            if quantity > bans[ban, _BAN_PATTERN + arrays.stack[level, _SHAPE]]:
                break
        else:
            return True
    return False
