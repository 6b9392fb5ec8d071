"""Diving and rounding, from the LP's fractions to whole bins: fix what the LP is surest of."""

from collections.abc import Callable
from math import ceil, floor, inf
from random import Random

from cutstock.problem.layout import Row
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.colgen.generation import StopRule, relax
from cutstock.solvers.exact.colgen.master import RestrictedMaster, Support
from cutstock.solvers.exact.heuristics.pool_search import LpHint, is_small, pool_search
from cutstock.solvers.exact.subproblem import Subproblem

Rounding = Callable[[RestrictedMaster], Task[list[Row] | None]]

_ROUNDING_BUDGET = 1500
_GAP_TOLERANCE = 0.05  # A dive's LPs may stop so many bins above their bound.
_WHOLE = 1e-6
# Each rounding or dive draws one of each of these, so that no two are alike.
_BINS_IN_PLAY = (1, 1, 2, 4)  # of each pattern, for the pool search to change
_LEAST_SHARES = (0.1, 0.1, 0.5)  # of a bin that the pool search starts from
_NOISES = (0.0, 0.3, 0.6)  # A dive shrinks the LP's amounts at random by up to this share.
_BINS_HELD_BACK = (0, 1, 2)  # of each pattern, to leave a dive's later LPs a choice
_ROUNDING_NOISE = 0.3


def round_off(master: RestrictedMaster, sub: Subproblem, random: Random) -> Task[list[Row] | None]:
    """Cut the LP's whole bins but for a few, and let the pool search finish from the others."""
    support = [(amount, row) for amount, row in master.support() if sub.highs[row.bar]]
    in_play = random.choice(_BINS_IN_PLAY)
    rows = _while_wanted(sub, _whole_bins(support, held_back=in_play))
    rest = sub.residual(rows)
    if not is_small(rest):
        return None

    # List the bins that are left one by one, each with the share of it that the LP cuts.
    least_share = random.choice(_LEAST_SHARES)
    shares = []
    for amount, row in support:
        share = min(amount, in_play + amount % 1)
        while share > least_share:
            shares.append((share * random.uniform(1 - _ROUNDING_NOISE, 1), row))
            share -= 1
    shares.sort(key=lambda bin_share: -bin_share[0])
    start = _while_wanted(rest, [row for _, row in shares])
    spare = 1 - master.value / max(1, master.sub.cost(sub.highs))
    packed = yield from pool_search(rest, random, _ROUNDING_BUDGET, LpHint(start, master.duals, spare))
    return None if packed is None else rows + packed


def dive(
    master: RestrictedMaster,
    random: Random,
    cutoff: float = inf,
    rounding: Rounding | None = None,
    gap_tolerance: float = _GAP_TOLERANCE,
) -> Task[list[Row] | None]:
    """Return rows that may cost less than the cutoff, or None. Where the bins run out, items stay uncut."""
    sub = master.sub
    noise = random.choice(_NOISES)
    rows: list[Row] = []
    while support := master.support():
        held_back = random.choice(_BINS_HELD_BACK) if noise else 0
        cut = _while_wanted(sub, _whole_bins(support, held_back))
        if not cut:
            _, surest = max(support, key=lambda used: min(used[0], 1) * random.uniform(1 - noise, 1))
            cut = [surest]
        rows += cut
        cutoff -= sum(sub.costs[row.bar] * row.count for row in cut)
        sub = sub.residual(cut)
        if sub.solved or not max(sub.highs):
            break
        yield WorkSlice(500, Did.DIVE, (int(sub.items.demands.sum()),))

        stop = StopRule(cutoff=cutoff, gap_tolerance=gap_tolerance)
        master, _, bound = yield from relax(sub, master.warm_start().adapted(sub), stop)
        if cutoff < inf and (bound == inf or ceil(bound) >= cutoff):
            return None
        rest = (yield from rounding(master)) if rounding else None
        if rest is not None:
            return rows + rest
    return rows


def _whole_bins(support: Support, held_back: int) -> list[Row]:
    rows = []
    for amount, row in support:
        count = floor(amount + _WHOLE) - held_back
        if count > 0:
            rows.append(Row(count, row.bar, row.entries))
    return rows


def _while_wanted(sub: Subproblem, rows: list[Row]) -> list[Row]:
    """Keep each row as often as its items are owed and its bins last, up to its count."""
    demands = sub.items.demands.tolist()
    bins_left = list(sub.highs)
    kept = []
    for most, bin_type, entries in rows:
        count = min(most, bins_left[bin_type], *[demands[item] // quantity for item, quantity in entries])
        if count > 0:
            kept.append(Row(count, bin_type, entries))
            bins_left[bin_type] -= count
            for item, quantity in entries:
                demands[item] -= count * quantity
    return kept
