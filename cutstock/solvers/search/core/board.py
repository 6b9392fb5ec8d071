"""The board is the working layout as kernels see it: pieces in bins, in arrays that they change in place.

A *bin* is a bar, or a fabric's column. Its *excess* is its load less its capacity. A column has no capacity,
so its excess is its load. Where the stock may run out, bin 0 is the *pile* of uncut pieces.

A *slot* is a piece, or the *top* of a bin, which counts as a piece of size 0. So moving a piece is swapping
it with a top, and one loop judges moves and swaps alike.

Lengths are floats, which hold every sum within the limits exactly, and which processors judge several at
a time.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.problem import Ints
from cutstock.solvers.jit.random import Rng
from cutstock.solvers.jit.records import Record

Floats = NDArray[np.float64]
Records = Any  # an array of one kind of Record

# So many slots are judged at once. More suits the processor, and fewer finds the first improvement sooner.
BLOCK = 64
NONE = -1
NO_LIMIT = 2**62
PILE = 0

# The objectives. The first four are those of a fabric, in the order of `parameters.OBJECTIVES`.
HEIGHT, LINES, HEIGHT_LINES, BALANCE, OVERFLOW = range(5)

# A kernel that may take long returns one of these.
PAUSED = 0  # Its work is spent. The next call goes on from here.
DONE = 1
STUCK = 2  # No neighbour is better.
RECORD = 3  # The layout is a new best plan.
FOUND = 4  # The scan holds an improving move.


class Constants(Record):
    """No kernel changes these."""

    pieces: int
    first_top: int  # the slot of bin 0's top
    total_size: float
    max_pieces: int
    has_pile: bool
    first_bar: int  # the number of the first bin that is not the pile
    kinds_compared: int  # the most kinds of bar that one choice looks at
    objective: int
    moves: int  # 1 allows single moves, 2 adds swaps, and 3 adds swaps of two pieces for one
    rescan: bool  # whether a move can open a gain between two bins that it didn't touch


class BoardTotals(Record):
    """These figures describe the layout as a whole, and what it aims at."""

    placed: int
    bins: int
    cost: int
    capacity: float
    overflow: float
    placements: int  # how often a piece has been put on a bin
    first_stale: int  # begins the list of the bins that have changed since `edits.refresh`
    record_level: float  # A full layout whose level is below this is a new best.
    budget: int  # the most that the bars may cost


class Scan(Record):
    """A scan of the neighbourhood keeps here how far it has got, and the best move that it has found."""

    best_improvement: bool  # whether it goes on past the first improving move
    bin: int
    source: int  # the slot whose moves are judged
    second: int  # a piece that goes with it, in a two-for-one
    moved: bool  # whether a move was made since every bin was last scanned
    judged: int
    improving: int
    gain: float
    tie_gain: float
    best_source: int
    best_second: int
    best_partner: int


class LastMove(Record):
    """The last move of the local search is kept for the narration."""

    number: int
    is_latest_step: bool  # whether nothing else has happened since
    given: int
    second: int
    taken: int
    source: int
    target: int
    judged: int
    improving: int
    level_before: float


class Meter(Record):
    """The meter counts what a search spends. A kernel returns once no work is left.

    A unit of work is about the time that judging one move takes. The numbers that kernels subtract are
    rough estimates of their own time. They decide when a search yields, and never what it does.
    """

    work_left: int
    watched: bool
    evaluations: int
    evaluation_limit: int
    # These span the levels of the full layouts since the last report.
    lowest_level: float
    highest_level: float


class Link(Record):
    """A bin's slots form a ring through its top."""

    next: int
    previous: int
    placed_at: int  # the count of placements when it was laid, which gives the stacking order


class BinState(Record):
    kind: int  # of bar, or NONE while the bin is closed
    count: int
    load: float
    capacity: float
    excess: float
    pattern: int  # a hash of its kind and its sizes
    stale: bool
    next_stale: int
    # The array of bins doubles as a hash table by pattern. An entry has the last two bins scanned in vain.
    twin: int
    other_twin: int


class BarKind(Record):
    cost: int
    left: int
    capacity: float


class Board(NamedTuple):
    """The slots are the pieces from 0, and the bins' tops from `fixed.first_top`."""

    fixed: Constants
    totals: BoardTotals
    scan: Scan
    last_move: LastMove
    meter: Meter
    rng: Rng
    sizes: Floats
    rests: Floats  # the excess of a slot's bin without it; NaN, which never improves, if it is in no bin
    owners: Ints  # a slot's bin
    links: Records
    bins: Records
    kinds: Records  # of bar, shortest first. The last is the kind of a fabric's columns, and of the pile.
    highest: Floats  # a tournament of the bins by excess
    roomiest: Floats  # a tournament by room, of the bins that may take another piece
    unscanned: Floats  # a tournament by excess, of the bins that have changed since they were scanned


class Snapshot(NamedTuple):
    """A snapshot holds enough to bring a layout back."""

    owners: Ints
    placed_at: Ints
    kinds: Ints  # of the open bins
