"""Friedman's test of whether several solvers differ at all, and Nemenyi's critical difference.

Lower scores are better. A block is what all solvers share: an instance, or on one instance a seed.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from cutstock.experiments.significance import ALPHA, ENOUGH_BLOCKS, Scores, doubled_ranks, p_text
from cutstock.model.text import counted

# On few blocks, the χ² approximation finds false differences. So a table of up to this many ranks is
# shuffled instead. With 100 batches of 1,000 shuffles, a p near 0.05 has a standard error of 0.0007.
_MOST_SHUFFLED_RANKS = 600
_BATCHES, _SHUFFLES_A_BATCH = 100, 1000


class Friedman(NamedTuple):
    """The solvers' mean ranks and their test. `differ` says whether it shows that they are not all equal."""

    blocks: int
    mean_ranks: dict[str, float]
    statistic: float | None
    p: float | None
    critical_difference: float | None
    conclusion: str
    differ: bool = False


def friedman(scores: Scores, labels: Sequence[str], block: str) -> Friedman:
    """Test `scores`, which has a row for each block and a column for each solver."""
    blocks, solvers = scores.shape
    if blocks == 0 or solvers < 2:
        one_block = f"an {block}" if block[0] in "aeiou" else f"a {block}"
        return Friedman(blocks, {}, None, None, None, f"Ranks need two solvers that share {one_block}.")
    ranks = np.array([doubled_ranks(row) for row in scores]) / 2
    mean_ranks = dict(zip(labels, ranks.mean(axis=0).tolist(), strict=True))
    difference = _critical_difference(blocks, solvers)
    untied = ranks[np.ptp(ranks, axis=1) > 0]
    if len(untied) == 0:
        sentence = (
            f"The solvers tie on every {block}. A smaller budget or harder instances may tell them apart."
        )
        return Friedman(blocks, mean_ranks, None, None, difference, sentence)

    statistic, p = _statistic_and_p(untied)
    differ = len(untied) >= ENOUGH_BLOCKS and p < ALPHA
    if solvers == 2:
        sentence = "Friedman's test needs three solvers. For two, see Wilcoxon's test."
        return Friedman(blocks, mean_ranks, None, None, difference, sentence, differ)
    if len(untied) < ENOUGH_BLOCKS:
        sentence = (
            f"There are too few {block}s to conclude anything: the solvers differ on {len(untied)}, "
            f"and the test needs {ENOUGH_BLOCKS}."
        )
    elif differ:
        best_rank = min(mean_ranks.values())
        best = " and ".join(label for label in labels if mean_ranks[label] == best_rank)
        sentence = (
            f"The solvers are not all equally good ({p_text(p)}, over {counted(blocks, block)}). "
            f"The best mean rank goes to {best}; the tests of pairs say whom that beats."
        )
    else:
        sentence = (
            f"These {counted(blocks, block)} show no difference between the solvers ({p_text(p)}). "
            "That doesn't show that they are equal."
        )
    return Friedman(blocks, mean_ranks, statistic, p, difference, sentence, differ)


def _critical_difference(blocks: int, solvers: int) -> float:
    quantile = float(stats.studentized_range.ppf(1 - ALPHA, solvers, math.inf)) / math.sqrt(2)
    return quantile * math.sqrt(solvers * (solvers + 1) / (6 * blocks))


def _statistic_and_p(ranks: Scores) -> tuple[float, float]:
    """Return Friedman's χ², in the form that allows for ties, and its p-value."""
    solvers = ranks.shape[1]
    centred = ranks - (solvers + 1) / 2
    spread = float(np.square(centred.sum(axis=0)).sum())
    statistic = (solvers - 1) * spread / float(np.square(centred).sum())
    if ranks.size > _MOST_SHUFFLED_RANKS:
        return statistic, float(stats.chi2.sf(statistic, solvers - 1))

    random = np.random.default_rng(0)  # The seed is fixed, so that the same runs give the same report.
    copies = np.tile(centred, (_SHUFFLES_A_BATCH, 1, 1))
    as_extreme = 0
    for _ in range(_BATCHES):
        rank_sums = random.permuted(copies, axis=2).sum(axis=1)
        as_extreme += int(np.count_nonzero(np.square(rank_sums).sum(axis=1) >= spread))
    # The observed table counts as one more shuffle, so p is never 0.
    return statistic, (as_extreme + 1) / (_BATCHES * _SHUFFLES_A_BATCH + 1)
