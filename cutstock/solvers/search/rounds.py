"""What iterated local search remembers from round to round."""

from typing import NamedTuple

import numpy as np

from cutstock.problem.problem import Ints, Problem
from cutstock.solvers.search.board import Record, Records, Snapshot, fields, record
from cutstock.solvers.search.parameters import ACCEPTS, IteratedSearch
from cutstock.solvers.search.setup import new_snapshot

BETTER, EQUAL, BY_OVERFLOW = range(len(ACCEPTS))
RECENT = 5

# `unrivalled`: there is no kept layout to compare the end of this descent with.
_STATE = fields(
    "kick accept iteration until descending kicked remixed recutting loose unrivalled accepted moves_before",
    "main tie before",
)
_ROUND = fields("accepted unrivalled recutting", "main tie kept_main kept_tie aim")


class Rounds(NamedTuple):
    state: Record
    kept: Snapshot  # the last accepted layout
    loose: Ints  # begins with the `state.loose` pieces that were last recut
    recent: Records  # round r is at r % RECENT


def new_rounds(problem: Problem, parameters: IteratedSearch) -> Rounds:
    state = record(_STATE)
    state.kick, state.accept = parameters.kick, ACCEPTS.index(parameters.accept)
    state.descending = state.unrivalled = True
    return Rounds(
        state, new_snapshot(problem), np.zeros(problem.piece_count, np.int64), np.zeros(RECENT, _ROUND)
    )
