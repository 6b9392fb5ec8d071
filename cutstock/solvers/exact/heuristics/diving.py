"""Diving and rounding, from the LP's fractions to whole bins: fix what the LP is surest of."""

from collections.abc import Callable
from math import ceil, floor, inf
from random import Random

from cutstock.problem.layout import Row
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.colgen.generation import StopRule, relax
from cutstock.solvers.exact.colgen.master import RestrictedMaster
from cutstock.solvers.exact.heuristics.pool_search import LpHint, is_small, pool_search
from cutstock.solvers.exact.subproblem import Subproblem

Rounding = Callable[[RestrictedMaster], Task[list[Row] | None]]

_ROUNDING_BUDGET = 1500  # the pool search's work: many roundings against patience with each
_GAP_TOLERANCE = 0.05  # of a dive's LPs, in bins: a quick dive against a well-guided one
_WHOLE = 1e-6


def round_off(master: RestrictedMaster, sub: Subproblem, random: Random) -> Task[list[Row] | None]:
    """Cut the LP's whole bins but for a few, and let the pool search finish from the others."""
    support = [(amount, row) for amount, row in master.support() if sub.highs[row.bar]]
    in_play = random.choice((1, 1, 2, 4))
    rows = _while_wanted(sub, [row._replace(count=floor(n + _WHOLE) - in_play) for n, row in support])
    rest = sub.residual(rows)
    if not is_small(rest):
        return None
    shares = [(min(n, in_play + n % 1) - copy, row) for n, row in support for copy in range(in_play + 1)]
    shares.sort(key=lambda share: -share[0] * random.uniform(0.7, 1))
    least_share, paid = random.choice((0.1, 0.1, 0.5)), master.sub.cost(sub.highs)
    start = _while_wanted(rest, [row for share, row in shares if share > least_share])
    packed = yield from pool_search(
        rest, random, _ROUNDING_BUDGET, LpHint(start, master.duals, 1 - master.value / max(1, paid))
    )
    return None if packed is None else rows + packed


def dive(
    master: RestrictedMaster,
    random: Random,
    cutoff: float = inf,
    rounding: Rounding | None = None,
    gap_tolerance: float = _GAP_TOLERANCE,
) -> Task[list[Row] | None]:
    """Rows that may cost less than the cutoff, or None. Where the bins run out they leave items uncut."""
    sub, noise = master.sub, random.choice((0.0, 0.3, 0.6))
    rows: list[Row] = []
    while support := master.support():
        # Holding some whole bins back leaves the later LPs a choice.
        back = random.choice((0, 1, 2)) if noise else 0
        whole = [row._replace(count=floor(amount + _WHOLE) - back) for amount, row in support]
        if not (cut := _while_wanted(sub, whole)):
            cut = [max(support, key=lambda share: min(share[0], 1) * random.uniform(1 - noise, 1))[1]]
        rows += cut
        cutoff -= sum(sub.costs[row.bar] * row.count for row in cut)
        sub = sub.residual(cut)
        if sub.solved or not max(sub.highs):
            break
        yield WorkSlice(500, Did.DIVE, (int(sub.items.demands.sum()),))
        start = master.warm_start().adapted(sub)
        master, _, bound = yield from relax(sub, start, StopRule(0, cutoff, gap_tolerance))
        if cutoff < inf and (bound == inf or ceil(bound) >= cutoff):
            return None
        if rounding and (rest := (yield from rounding(master))) is not None:
            return rows + rest
    return rows


def _while_wanted(sub: Subproblem, rows: list[Row]) -> list[Row]:
    """Each row as often as its items are owed and its bins last, up to its count."""
    demands, bins, kept = sub.items.demands.tolist(), list(sub.highs), []
    for most, bin_type, entries in rows:
        count = most > 0 and min(most, bins[bin_type], *(demands[item] // n for item, n in entries))
        if count > 0:
            kept.append(Row(count, bin_type, entries))
            bins[bin_type] -= count
            for item, quantity in entries:
                demands[item] -= count * quantity
    return kept
