"""An item type is all the pieces of one size. The constructions draw types, and not single pieces."""

from typing import NamedTuple

import numpy as np

from cutstock.problem.problem import Ints
from cutstock.solvers.search.core.board import Floats
from cutstock.solvers.search.core.working import WorkingLayout

_MOST_GROUPS = 256  # More tells near sizes apart, and makes the pheromone's update slower.


class ItemTypes(NamedTuple):
    """The types come longest first. Type t has the pieces `working.longest_first[firsts[t] : ends[t]]`.

    A *group* is a row of the pheromone. It is one type or, where there are many, several of similar size.
    """

    lengths: Floats
    firsts: Ints
    ends: Ints
    groups: Ints  # of each type
    piece_groups: Ints
    group_lengths: Floats  # the longest in each group


def item_types(working: WorkingLayout) -> ItemTypes:
    pieces = working.longest_first
    negated, firsts, counts = np.unique(-working.board.sizes[pieces], return_index=True, return_counts=True)
    lengths = -negated
    group_count = min(len(lengths), _MOST_GROUPS)
    groups = np.arange(len(lengths)) * group_count // len(lengths)
    piece_groups = np.empty_like(pieces)
    piece_groups[pieces] = groups.repeat(counts)
    group_lengths = lengths[groups.searchsorted(np.arange(group_count))]
    return ItemTypes(lengths, firsts, firsts + counts, groups, piece_groups, group_lengths)
