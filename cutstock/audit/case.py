"""A case is a set of plans, described in integers, that a proof shows to be empty."""

from typing import NamedTuple


class CaseItem(NamedTuple):
    """An item stands for `demand` equal pieces, or for as many equal groups of pieces that share a bar."""

    size: int  # what one takes of a bin's capacity
    length: int  # what one counts for if it is left uncut
    demand: int
    pieces: int = 1  # how many pieces are in one


class CaseBin(NamedTuple):
    """A bin type is a row of the stock. A plan pays for between `low` and `high` of its bars."""

    capacity: int
    cost: int
    low: int
    high: int


class CaseTotal(NamedTuple):
    """A total limits the bars of several rows together: `sign` times their number is at least `least`."""

    rows: tuple[int, ...]
    sign: int
    least: int


class Case(NamedTuple):
    """A case holds the plans that cost at most `budget`, and leave at most the length `allowance` uncut.

    No bar holds more than `cardinality` pieces. `conflicts` are the pairs of items that are already proved to
    share a bar in none of these plans. Each pair is listed both ways round.
    """

    items: tuple[CaseItem, ...]
    bins: tuple[CaseBin, ...]
    cardinality: int
    budget: int
    allowance: int = 0
    conflicts: frozenset[tuple[int, int]] = frozenset()
    totals: tuple[CaseTotal, ...] = ()
