"""For bars that hold very many pieces: give each its share of every size, and top it up by subset sum."""

from collections import Counter
from random import Random

import numpy as np

from cutstock.problem.layout import Row
from cutstock.solvers.exact.pricing import Pricer
from cutstock.solvers.exact.question import Question
from cutstock.solvers.exact.tasks import Beat, Task
from cutstock.solvers.exact.valuation import plainly_impossible

_LONG_PATTERN = 20  # pieces
_CELLS = 1 << 17


def has_long_patterns(trial: Question) -> bool:
    return int(trial.pieces.demands.sum()) > _LONG_PATTERN * sum(trial.highs)


def fill_in_turn(trial: Question, random: Random) -> Task[list[Row] | None]:
    """A way to fit the pieces, or None."""
    rows: list[Row] = []
    loose = random.choice((1, 2, 2, 3))  # of each size, so many are left to the subset sum
    while not trial.answered:
        if plainly_impossible(trial) or not max(trial.highs):
            return None
        pieces = trial.pieces
        capacity, bar = min((c, bar) for bar, c in enumerate(trial.capacities) if trial.highs[bar])
        share = capacity / max(capacity, trial.slack + pieces.total_size)
        held = (
            pieces.demands if share == 1 else np.maximum(0, (pieces.demands * share).astype(np.int64) - loose)
        )
        room, knives = capacity - int(held @ pieces.sizes), trial.max_pieces - int(held @ pieces.knives)
        if room < 0 or knives < 0:
            return None
        entries = Counter(dict(enumerate(held.tolist())))
        pricer = Pricer(
            Question(pieces._replace(demands=pieces.demands - held), (room,), (1,), (0,), (1,), knives),
            _CELLS,
        )
        pricer.value(pieces.sizes)
        if found := pricer.patterns(pieces.sizes.astype(float), np.zeros(1)):
            fullest = max(found.rows(), key=lambda row: sum(pieces.sizes[p] * n for p, n in row.entries))
            entries.update(dict(fullest.entries))
        if not (entries := +entries):
            return None
        # Cutting it as often as possible would use some size up, and leave the last bars no choice.
        count = max(1, min(trial.highs[bar], *(int(pieces.demands[p]) // n for p, n in entries.items())) // 2)
        rows.append(Row(count, bar, list(entries.items())))
        trial = trial.after(rows[-1:])
        yield Beat(pricer.work + 300, "filling", "Filled a {bar} as nearly full as its pieces can add up to")
    return rows
