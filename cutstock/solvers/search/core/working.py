"""The working layout is the one that a search changes in place. It translates between board and problem."""

import math

import numpy as np

from cutstock.problem.layout import Layout, Rank
from cutstock.problem.problem import Ints, Problem
from cutstock.solvers.inside import Move
from cutstock.solvers.jit.random import Rng
from cutstock.solvers.search.core import edits
from cutstock.solvers.search.core.board import (
    BALANCE,
    BLOCK,
    HEIGHT,
    HEIGHT_LINES,
    LINES,
    NO_LIMIT,
    NONE,
    OVERFLOW,
    BarKind,
    BinState,
    Board,
    BoardTotals,
    Constants,
    LastMove,
    Link,
    Meter,
    Scan,
    Snapshot,
)
from cutstock.solvers.search.core.objective import measure
from cutstock.solvers.search.core.tournament import tournament
from cutstock.solvers.search.parameters import OBJECTIVES, Neighbourhood

# All pieces together compare about so many kinds of bar. More finds cheaper bars, and is slower.
_KIND_COMPARISONS = 2_000_000
_FEWEST_KINDS_COMPARED = 16
_MOST_KINDS_COMPARED = 256
_MOST_MARKS = 64


class WorkingLayout:
    """The layout starts with no piece placed, and no bin open."""

    def __init__(self, problem: Problem, parameters: Neighbourhood, seed: int) -> None:
        self.problem = problem
        self.items = np.repeat(np.arange(len(problem.items)), problem.quantities)  # of each piece
        self.longest_first = np.argsort(-problem.sizes[self.items], kind="stable")
        capacities = np.array([bar.capacity for bar in problem.bars], np.int64)
        self.bars = np.argsort(capacities, kind="stable")  # the problem's number for each kind of bar
        self.board = _new_board(problem, parameters, seed, self.items, self.bars)
        self.has_pile = bool(self.board.fixed.has_pile)
        self.first_bar = int(self.board.fixed.first_bar)

        # These are views of the board's arrays, so they follow its changes.
        self.owners = self.board.owners[: len(self.items)]
        self._placed_at = self.board.links["placed_at"][: len(self.items)]
        self._kinds = self.board.bins["kind"]

    def rank(self) -> Rank:
        if self.problem.columns:
            return Rank(uncut=0, value=self.level())
        uncut = 0
        if self.has_pile:
            uncut_items = self.items[self.owners < self.first_bar]
            uncut = int(self.problem.lengths[uncut_items].sum())
        return Rank(uncut, int(self.board.totals.cost))

    def level(self) -> int:
        """Return the figure that must come down: the overflow of the bars, or the height of the fabric."""
        if self.problem.bars:
            return int(self.board.totals.overflow)
        return int(self.loads().max(initial=0))

    def is_full(self) -> bool:
        """Say whether every piece lies in a bin, if only in the pile."""
        return bool(self.board.totals.placed == len(self.items))

    def loads(self) -> Ints:
        loads: Ints = self.board.bins["load"][: self.board.totals.bins].astype(np.int64)
        return loads

    def bin_count(self) -> int:
        """Return how many bars or columns are open. The pile doesn't count."""
        return int(self.board.totals.bins) - self.first_bar

    def shown_score(self) -> float:
        """Return the objective as one figure in the user's unit. For `balance` it is a standard deviation."""
        totals, origin = self.board.totals, self.problem.origin
        if not totals.bins:
            return 0.0
        (figure, squares), *_ = measure(self.board, 0.0)
        if self.board.fixed.objective == BALANCE:
            # The squares are measured from the mean rounded down.
            rounding = totals.overflow % totals.bins / totals.bins
            variance = squares / totals.bins - rounding**2
            figure = math.sqrt(max(0.0, variance))
        return float(figure * origin.size_step / origin.instance.grid)

    def snapshot(self) -> Snapshot:
        open_kinds = self._kinds[: self.board.totals.bins]
        return Snapshot(self.owners.copy(), self._placed_at.copy(), open_kinds.copy())

    def restore(self, snapshot: Snapshot, is_local_optimum: bool = False) -> None:
        edits.restore(self.board, snapshot, is_local_optimum)

    def layout(self, snapshot: Snapshot | None = None) -> Layout:
        """Return this layout or a saved one, with a row for each bin but the pile, in stacking order."""
        owners, placed_at, kinds = snapshot or self.snapshot()
        kinds = kinds[self.first_bar :]
        pieces = np.flatnonzero(owners >= self.first_bar)
        rows = owners[pieces] - self.first_bar
        pieces = pieces[np.lexsort((placed_at[pieces], rows))]
        return Layout(
            counts=np.ones_like(kinds),
            bars=self.bars[kinds] if self.problem.bars else np.zeros_like(kinds),
            starts=np.append(0, np.bincount(rows, minlength=len(kinds)).cumsum()),
            items=self.items[pieces],
            quantities=np.ones_like(pieces),
        )

    def pieces_in(self, number: int) -> list[int]:
        """Return a bin's pieces in stacking order."""
        pieces = np.flatnonzero(self.owners == number)
        return list(pieces[self._placed_at[pieces].argsort()].tolist())

    def row(self, number: int) -> int | None:
        """Return a bin's row in the layout. The pile has none."""
        return int(number) - self.first_bar if number >= self.first_bar else None

    def last_moved(self) -> list[tuple[int, int]]:
        """Return the pieces of the local search's last move, each with the bin that it came from."""
        move = self.board.last_move
        slots = ((move.given, move.source), (move.second, move.source), (move.taken, move.target))
        return [(int(slot), int(source)) for slot, source in slots if 0 <= slot < len(self.items)]

    def marks(self, moved: list[tuple[int, int]]) -> tuple[Move, ...]:
        """Return marks for these pieces, each of which is given with the bin that it came from."""
        marks = []
        for piece, source in moved[:_MOST_MARKS]:
            row = self.row(self.owners[piece])
            if row is not None:
                position = self.pieces_in(self.owners[piece]).index(piece)
                marks.append(Move(row, position, self.row(source)))
        return tuple(marks)


def _new_board(problem: Problem, parameters: Neighbourhood, seed: int, items: Ints, bars: Ints) -> Board:
    pieces = len(items)
    most_bins = max(pieces, problem.columns or 0) + 2  # There may be a pile, and one bin stays closed.
    first_top = _whole_blocks(pieces)
    slots = first_top + _whole_blocks(most_bins)

    sizes = np.zeros(slots)
    sizes[:pieces] = problem.sizes[items]
    owners = np.full(slots, NONE, np.int64)
    owners[first_top:] = np.arange(slots - first_top)
    links = Link.array(slots)
    links["next"] = links["previous"] = np.arange(slots)
    bins = BinState.array(most_bins)
    bins["kind"] = NONE
    stock = [problem.bars[bar] for bar in bars.tolist()]
    kinds = BarKind.array(len(stock) + 1)
    kinds[:-1] = [(bar.cost, bar.quantity or NO_LIMIT, bar.capacity) for bar in stock]

    return Board(
        fixed=_constants(problem, parameters, first_top),
        totals=BoardTotals.new(first_stale=NONE),
        scan=Scan.new(bin=NONE),
        last_move=LastMove.new(),
        meter=Meter.new(evaluation_limit=NO_LIMIT),
        rng=Rng.new(state=seed),
        sizes=sizes,
        rests=np.full(slots, np.nan),
        owners=owners,
        links=links,
        bins=bins,
        kinds=kinds,
        highest=tournament(most_bins),
        roomiest=tournament(most_bins),
        unscanned=tournament(most_bins),
    )


def _constants(problem: Problem, parameters: Neighbourhood, first_top: int) -> Constants:
    pieces = problem.piece_count
    longest = problem.sizes.max()
    never_runs_out = any(not bar.quantity and bar.capacity >= longest for bar in problem.bars)
    has_pile = bool(problem.bars) and not never_runs_out
    kinds_compared = max(_FEWEST_KINDS_COMPARED, min(_MOST_KINDS_COMPARED, _KIND_COMPARISONS // pieces))
    objective = OBJECTIVES.index(parameters.objective) if problem.columns else OVERFLOW
    return Constants.new(
        pieces=pieces,
        first_top=first_top,
        total_size=problem.total_size,
        max_pieces=problem.max_pieces or pieces + 1,
        has_pile=has_pile,
        first_bar=1 if has_pile else 0,
        kinds_compared=min(kinds_compared, len(problem.bars)),
        objective=objective,
        moves=parameters.moves,
        rescan=objective in (HEIGHT, LINES, HEIGHT_LINES),
    )


def _whole_blocks(slots: int) -> int:
    return math.ceil(slots / BLOCK) * BLOCK
