"""From the LP's fractions to whole bars: cut what the LP is surest of, and solve again for the rest."""

from collections.abc import Callable
from math import ceil, floor, inf
from random import Random

from cutstock.model.text import counted
from cutstock.problem.layout import Row
from cutstock.solvers.exact.generation import Goal, relax
from cutstock.solvers.exact.master import Master
from cutstock.solvers.exact.packing import Hint, is_small, pack
from cutstock.solvers.exact.question import Question
from cutstock.solvers.exact.tasks import Beat, Task

Finish = Callable[[Master], Task[list[Row] | None]]

_ROUNDING_BUDGET = 1500
_HASTE = 0.05
_WHOLE = 1e-6


def round_off(master: Master, trial: Question, random: Random) -> Task[list[Row] | None]:
    """Cut the LP's whole bars but for a few, and let the local search finish from the others."""
    support = [(amount, row) for amount, row in master.support() if trial.highs[row.bar]]
    in_play = random.choice((1, 1, 2, 4))
    rows = _while_wanted(trial, [row._replace(count=floor(n + _WHOLE) - in_play) for n, row in support])
    rest = trial.after(rows)
    if not is_small(rest):
        return None
    shares = [(min(n, in_play + n % 1) - copy, row) for n, row in support for copy in range(in_play + 1)]
    shares.sort(key=lambda share: -share[0] * random.uniform(0.7, 1))
    doubt, paid = random.choice((0.1, 0.1, 0.5)), master.question.cost(trial.highs)
    start = _while_wanted(rest, [row for share, row in shares if share > doubt])
    finish = yield from pack(
        rest, random, _ROUNDING_BUDGET, Hint(start, master.duals, 1 - master.value / max(1, paid))
    )
    return None if finish is None else rows + finish


def dive(
    master: Master, random: Random, cutoff: float = inf, finish: Finish | None = None
) -> Task[list[Row] | None]:
    """Rows that may cost less than the cutoff, or None. Where the bars run out they leave pieces uncut."""
    question, noise = master.question, random.choice((0.0, 0.3, 0.6))
    rows: list[Row] = []
    while support := master.support():
        # Holding some whole bars back leaves the later LPs a choice.
        back = random.choice((0, 1, 2)) if noise else 0
        whole = [row._replace(count=floor(amount + _WHOLE) - back) for amount, row in support]
        if not (cut := _while_wanted(question, whole)):
            cut = [max(support, key=lambda share: min(share[0], 1) * random.uniform(1 - noise, 1))[1]]
        rows += cut
        cutoff -= sum(question.costs[row.bar] * row.count for row in cut)
        question = question.after(cut)
        if question.answered or not max(question.highs):
            break
        left = int(question.pieces.demands.sum())
        yield Beat(
            500, "diving", f"Cut the patterns that the LP is surest of, which leaves {counted(left, 'piece')}"
        )
        relaxation = yield from relax(question, master.start().suited(question), Goal(0, cutoff, _HASTE))
        if cutoff < inf and (relaxation.bound == inf or ceil(relaxation.bound) >= cutoff):
            return None
        master = relaxation.master
        if finish and (rest := (yield from finish(master))) is not None:
            return rows + rest
    return rows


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
