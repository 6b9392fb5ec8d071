"""What the ants share: the pieces as distinct sizes, the feasible columns, and the pheromone."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.problem import Ints
from cutstock.solvers.search.board import Board, Floats, Record, Records, fields, record
from cutstock.solvers.search.tournament import tournament

MOST_PATTERNS, _MOST_LISTED_SIZES = 6000, 48
_MOST_GROUPS = 256
SIZES_SEEN = 128  # an ant draws among the longest that fit
LEAST_PHEROMONE = 0.02  # so that nothing is ever ruled out

# `wanted` is the fabric's number of columns, and 0 on bars. `length` is the longest column allowed.
_ANT = fields("greed wanted filling columns surplus", "length capacity room waste")
_SIZE = fields("first end next group", "size appeal")


class Colony(NamedTuple):
    ant: Record
    sizes: Records  # longest first; each one's pieces are pieces[first:end], and those from `next` are uncut
    pieces: Ints
    groups: Ints  # of each piece: its size's number, or where sizes are many, that of several neighbours
    owed: Floats  # a tournament of the sizes that are left, by their negation
    pairs: Floats  # the pheromone between two groups that share a column
    affinity: Floats  # of each group, to the column being filled
    thrift: Floats  # how much an ant likes each kind of bar
    weights: Floats  # room for a draw


class Patterns(NamedTuple):
    """Every feasible column, as a count of each size. There are none where they'd be too many."""

    counts: NDArray[np.int16]
    loads: Floats
    pheromone: Floats
    weights: Floats  # room for a draw


def new_colony(board: Board, longest_first: Ints, greed: int) -> Colony:
    negated, firsts, counts = np.unique(-board.sizes[longest_first], return_index=True, return_counts=True)
    count, group_count = len(firsts), min(len(firsts), _MOST_GROUPS)
    sizes, ant = np.zeros(count, _SIZE), record(_ANT)
    sizes["first"], sizes["end"], sizes["group"] = (
        firsts,
        firsts + counts,
        np.arange(count) * group_count // count,
    )
    sizes["size"], sizes["appeal"], ant.greed = -negated, (-negated) ** greed, greed
    groups = np.empty_like(longest_first)
    groups[longest_first] = sizes["group"].repeat(counts)
    rates = board.kinds["cost"][:-1] / board.kinds["capacity"][:-1]
    rates += rates.max(initial=0) / 100 or 1  # a free offcut is welcome, but not the only choice
    thrift = (rates.min(initial=np.inf) / rates) ** (3 * greed)
    pairs = np.ones((group_count, group_count))
    return Colony(
        ant,
        sizes,
        longest_first,
        groups,
        tournament(count),
        pairs,
        np.zeros(group_count),
        thrift,
        np.zeros(SIZES_SEEN + board.at.window),
    )


def list_patterns(colony: Colony, length: float, max_pieces: int) -> Patterns:
    """Every column of at most this length that the order could supply."""
    sizes = colony.sizes
    counts, loads = np.zeros((1, len(sizes)), np.int16), np.zeros(1)
    for index, size in enumerate(sizes[: _MOST_LISTED_SIZES + 1]):
        most = np.minimum((length - loads) // size["size"], max_pieces - counts.sum(axis=1))
        choices = np.minimum(most, size["end"] - size["first"]).astype(np.int64) + 1
        if len(sizes) > _MOST_LISTED_SIZES or choices.sum() > MOST_PATTERNS:
            counts, loads = counts[:1], loads[:1]
            break
        added = np.arange(choices.sum()) - (choices.cumsum() - choices).repeat(choices)
        counts, loads = counts.repeat(choices, axis=0), loads.repeat(choices) + added * size["size"]
        counts[:, index] = added
    # The first is the empty column.
    return Patterns(counts[1:].copy(), loads[1:], np.ones(len(loads) - 1), np.zeros(len(loads) - 1))


def evaporate(pheromone: Floats, deposits: Floats, share: float) -> None:
    """Lose a share of the pheromone, and gain as much again where the deposits are greatest."""
    pheromone *= 1 - share
    pheromone += deposits * (share / (deposits.max() or 1))
    np.maximum(pheromone, LEAST_PHEROMONE, out=pheromone)
