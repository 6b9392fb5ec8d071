"""The state that all five searches work on: pieces in columns, in arrays that kernels can change.

A bar is a column with a capacity. A fabric's columns have none, so their excess is their load. Lengths are
floats, which hold every sum within the limits exactly, and which processors judge several at a time.

A *slot* is a piece, or the *top* of a column, which counts as a piece of size 0. So moving a piece is
swapping it with a top, and one loop judges moves and swaps alike.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.problem import Ints

Floats = NDArray[np.float64]
Record = Any  # one element of a structured array; kernels read and write its fields in place
Records = Any

BLOCK = 64  # slots judged at once
NONE = -1
HEIGHT, LINES, HEIGHT_LINES, BALANCE, OVERFLOW = range(5)
# What a kernel did last, which is also why it returned.
(
    PAUSED,
    PACKED,
    STARTED,
    MOVED,
    STUCK,
    STROLLED,
    RECORD,
    AIMED,
    KICKED,
    ACCEPTED,
    REJECTED,
    RETURNED,
    BUILT,
    DRAWN,
    DONE,
) = range(15)


def fields(whole: str = "", real: str = "", bits: str = "") -> np.dtype[Any]:
    groups = ((whole, np.int64), (real, np.float64), (bits, np.uint64))
    return np.dtype((np.record, [(name, kind) for names, kind in groups for name in names.split()]))


def record(kind: np.dtype[Any]) -> Record:
    return np.zeros(1, kind)[0]


# A column's slots form a ring through its top. `landed` counts up, and so gives the stacking order.
LINK = fields("next previous landed")
# A column's `pattern` is a hash of its kind and its sizes.
COLUMN = fields("kind count pattern stale next_stale", "load capacity excess")
KIND = fields("cost left", "capacity")
AT = fields(
    whole=(
        "pieces tops objective moves take_best recheck max_pieces window pool "  # fixed for a run
        "placed columns cost budget clock stale "  # the layout
        "column giver second changed judged improving found found_too partner "  # the scan
        "patience sideways strolling "  # how long the scan goes on
        "given given_too taken source target move_judged move_improving moves_made "  # the move
        "work until watched last all_judged"
    ),
    real="overflow capacity total record gain tie_gain move_gain before",
    bits="random",
)


class Board(NamedTuple):
    """Slots are the pieces from 0, and the columns' tops from `at.tops`.

    Where the stock may run out, column 0 is the *pool* of uncut pieces, and `at.pool` is 1.
    """

    at: Record
    sizes: Floats
    rests: Floats  # a slot's column's excess without it; NaN, which never improves, if it's in no column
    owners: Ints  # a slot's column
    links: Records
    columns: Records
    kinds: Records  # of bar, shortest first, and then the pool's
    highest: Floats  # tournaments of the columns: by excess,
    roomiest: Floats  # by room for another piece,
    pending: Floats  # and by excess among those that have changed since they were scanned
    twins: Ints  # scanned columns, two of each pattern


class Snapshot(NamedTuple):
    """Enough to bring a layout back. `kinds` has an entry for every possible column."""

    owners: Ints
    landed: Ints
    kinds: Ints
