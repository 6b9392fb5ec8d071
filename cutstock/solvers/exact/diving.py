"""From the LP's fractions to whole bars: cut what the LP is surest of, and solve again for the rest."""

import os
from math import ceil, floor, inf
from random import Random

from cutstock.problem.layout import Row
from cutstock.solvers.exact.generation import relax
from cutstock.solvers.exact.master import Master, Start
from cutstock.solvers.exact.packing import is_small, pack
from cutstock.solvers.exact.question import Question
from cutstock.solvers.exact.tasks import Beat, Task
from cutstock.solvers.exact.valuation import plainly_impossible

_WHOLE = 1e-6
_KEPT_PER_ROW = 4


def round_off(master: Master, trial: Question, random: Random, budget: int) -> Task[list[Row] | None]:
    """Cut the LP's whole bars but for a few, and let the local search finish from the others."""
    support = [(amount, row) for amount, row in master.support() if trial.highs[row.bar]]
    in_play = random.choice((1, 1, 2, 4))
    rows = _while_wanted(trial, [row._replace(count=floor(n + _WHOLE) - in_play) for n, row in support])
    rest = trial.after(rows)
    if not is_small(rest):
        return None
    shares = [(min(n, in_play + n % 1) - copy, row) for n, row in support for copy in range(in_play + 1)]
    shares.sort(key=lambda share: -share[0] * random.uniform(0.7, 1))
    start = _while_wanted(rest, [row for share, row in shares if share > 0.1])
    finish = yield from pack(rest, random, budget, start)
    return None if finish is None else rows + finish


def dive(
    master: Master, random: Random, cutoff: float = inf, is_trial: bool = False
) -> Task[list[Row] | None]:
    """Rows that cost less than the cutoff, or None. Where the bars run out they leave pieces uncut."""
    question, rows, noise = master.question, [], random.choice((0.0, 0.3, 0.6))
    while support := master.support():
        whole = [row._replace(count=floor(amount + _WHOLE)) for amount, row in support]
        if not (cut := _while_wanted(question, whole)) or (noise and rows and random.random() < noise):
            cut = [max(support, key=lambda share: share[0] * random.uniform(1 - noise, 1))[1]]
        rows += cut
        cutoff -= sum(question.costs[row.bar] * row.count for row in cut)
        question = question.after(cut)
        if question.answered or not max(question.highs) or (is_trial and plainly_impossible(question)):
            break
        left = int(question.pieces.demands.sum())
        yield Beat(200, "diving", f"Cut the patterns that the LP is surest of, which leaves {left:,} pieces")
        start = master.start(_KEPT_PER_ROW)
        start = Start(start.columns.suited(question), *start[1:])
        enough = question.cost(question.highs) if is_trial and os.environ.get("EN") else 0
        relaxation = yield from relax(question, start, enough, cutoff)
        if cutoff < inf and (relaxation.bound == inf or ceil(relaxation.bound) >= cutoff):
            return None
        master = relaxation.master
    return rows if question.answered or not is_trial else None


def _while_wanted(question: Question, rows: list[Row]) -> list[Row]:
    """Each row as often as its pieces are owed and its bars last, up to its count."""
    owed, bars, kept = question.pieces.demands.tolist(), list(question.highs), []
    for most, bar, entries in rows:
        if most > 0 and (count := min(most, bars[bar], *(owed[piece] // n for piece, n in entries))) > 0:
            kept.append(Row(count, bar, entries))
            bars[bar] -= count
            for piece, quantity in entries:
                owed[piece] -= count * quantity
    return kept
