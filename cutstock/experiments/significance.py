"""The rank tests that compare two solvers, after Demšar (2006), each with a sentence on what it shows.

Lower scores are better. The tests need no SciPy. Its exact distributions allow no ties, and runs tie all the
time, because many of them reach the optimum. On few runs, the normal approximation finds false differences.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Scores = NDArray[np.float64]
Integers = NDArray[np.int64]

ALPHA = 0.05
ENOUGH_BLOCKS = 6  # With fewer, not even a clean sweep is significant in a two-sided signed-rank test.
DIGITS = 12  # Scores that agree this far differ only by the order in which they were summed.
# A p-value is exact if it takes at most this many additions. That covers any 35 runs against 35, and far
# more where most of them tie. Past it, the normal approximation is close.
_MOST_ADDITIONS = 20_000_000
_ALWAYS_EXACT = 100  # The signed-rank test is exact for this many differences, whatever that costs.
_EFFECT_SIZES = {"large": 0.5, "medium": 0.3, "small": 0.1, "negligible": 0.0}


class PairTest(NamedTuple):
    """Wilcoxon's test of two solvers. `effect` is the rank-biserial correlation: 1 if `first` always wins.

    `least_p` is the smallest p that so many observations could have given.
    """

    first: str
    second: str
    statistic: float
    p: float
    least_p: float
    effect: float
    p_holm: float = 1.0
    conclusion: str = ""

    @property
    def winner(self) -> str | None:
        if self.p_holm >= ALPHA:
            return None
        return self.first if self.effect > 0 else self.second

    @property
    def loser(self) -> str | None:
        if self.winner is None:
            return None
        return self.second if self.winner == self.first else self.first


def doubled_ranks(scores: Scores) -> Integers:
    """Return twice each score's rank. Ties share their mean rank, so doubling makes every rank whole."""
    _, group_of, sizes = np.unique(scores.round(DIGITS), return_inverse=True, return_counts=True)
    last = sizes.cumsum()
    first = last - sizes + 1
    return np.asarray((first + last)[group_of], dtype=np.int64)


def signed_rank(first: str, second: str, differences: Scores) -> PairTest:
    """Test the paired differences second − first. Zeros are ranked too, as Pratt (1959) proposes."""
    differences = differences.round(DIGITS)
    ranks = doubled_ranks(np.abs(differences))
    won = int(ranks[differences > 0].sum())
    lost = int(ranks[differences < 0].sum())
    tied = int(ranks[differences == 0].sum())
    signed = ranks[differences != 0]
    return PairTest(
        first,
        second,
        statistic=(min(won, lost) + tied / 2) / 2,
        p=_signed_rank_p(signed, min(won, lost)),
        least_p=min(1.0, 2.0 ** (1 - len(signed))),
        effect=(won - lost) / (won + lost + tied),
    )


def _signed_rank_p(ranks: Integers, smaller_sum: int) -> float:
    """Return the chance of so uneven a split, if a coin gave each rank its sign."""
    if len(ranks) == 0:
        return 1.0
    step = int(np.gcd.reduce(ranks))
    ranks, smaller_sum = ranks // step, smaller_sum // step
    if len(ranks) > _ALWAYS_EXACT and len(ranks) * smaller_sum > _MOST_ADDITIONS:
        variance = float(np.square(ranks, dtype=float).sum()) / 4
        return _normal_p(int(ranks.sum()) / 2 - smaller_sum, variance)
    chance_of_sum = np.zeros(smaller_sum + 1)
    chance_of_sum[0] = 1
    for rank in ranks:
        chance_of_sum[rank:] += chance_of_sum[:-rank].copy()
        chance_of_sum /= 2
    return min(1.0, 2 * float(chance_of_sum.sum()))


def rank_sum(first: str, second: str, first_scores: Scores, second_scores: Scores) -> PairTest:
    """Test two independent samples. The statistic is Mann and Whitney's U: the pairs that `first` wins."""
    n, m = len(first_scores), len(second_scores)
    ranks = doubled_ranks(np.concatenate([first_scores, second_scores]))
    pairs_won = (int(ranks[n:].sum()) - m * (m + 1)) / 2
    smaller_sample = ranks[:n] if n <= m else ranks[n:]
    return PairTest(
        first,
        second,
        statistic=pairs_won,
        p=_without_noise(_rank_sum_p(ranks, smaller_sample)),
        least_p=min(1.0, _without_noise(2 * math.exp(-_log_choose(n + m, n)))),
        effect=2 * pairs_won / (n * m) - 1,
    )


def _rank_sum_p(ranks: Integers, sample: Integers) -> float:
    """Return the chance of so extreme a sum as the sample's, if it were drawn at random from the ranks."""
    # Measured from the commonest rank, the largest group of ties adds nothing to a sum, however large it is.
    values, counts = np.unique(ranks, return_counts=True)
    if len(values) == 1:
        return 1.0
    commonest = values[counts.argmax()]
    step = int(np.gcd.reduce(values - commonest))
    offsets = (ranks - commonest) // step
    observed = int((sample - commonest).sum()) // step
    others = offsets[offsets != 0]
    size, total = len(sample), len(ranks)

    most_drawn = min(size, len(others))
    if len(others) * most_drawn * int(np.abs(others).sum()) > _MOST_ADDITIONS:
        variance = size * (total - size) / (total - 1) * float(offsets.var())
        return _normal_p(observed - size * float(offsets.mean()), variance)

    ways, lowest_sum = _subset_sums(others, most_drawn)
    ties = total - len(others)
    chance_of_sum = np.zeros(ways.shape[1])
    for drawn in range(max(0, size - ties), most_drawn + 1):
        # The rest of the sample comes from the ties.
        chance_of_sum += ways[drawn] * math.exp(_log_choose(ties, size - drawn) - _log_choose(total, size))
    place = observed - lowest_sum
    tail = min(chance_of_sum[: place + 1].sum(), chance_of_sum[place:].sum())
    return min(1.0, 2 * float(tail))


def _subset_sums(values: Integers, largest: int) -> tuple[Scores, int]:
    """Count the subsets by size (rows) and by sum (columns). Also return the first column's sum."""
    lowest_sum = int(values[values < 0].sum())
    ways = np.zeros((largest + 1, int(np.abs(values).sum()) + 1))
    ways[0, -lowest_sum] = 1
    start, stop = -lowest_sum, -lowest_sum + 1  # Only these columns are filled so far.
    for value in sorted(values.tolist(), key=abs):
        ways[1:, start + value : stop + value] += ways[:-1, start:stop].copy()
        start, stop = min(start, start + value), max(stop, stop + value)
    return ways, lowest_sum


def _log_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


def _without_noise(p: float) -> float:
    """Round away the error of the logarithms, which could put a p of exactly ALPHA just below it."""
    return float(f"{p:.{DIGITS}g}")


def _normal_p(distance: float, variance: float) -> float:
    """Return the two-sided p of a whole number this far from its mean, with the continuity correction."""
    return math.erfc(max(0.0, abs(distance) - 0.5) / math.sqrt(2 * variance))


def paired_tests(scores: Scores, labels: Sequence[str], block: str) -> list[PairTest]:
    """Run the signed-rank test on each pair of columns. A row is a block, such as an instance."""
    if len(scores) == 0:
        return []
    tests = [
        signed_rank(labels[a], labels[b], scores[:, b] - scores[:, a])
        for a, b in combinations(range(len(labels)), 2)
    ]
    return concluded(tests, block)


def unpaired_tests(runs: Mapping[str, Scores]) -> list[PairTest]:
    """Run the rank-sum test on each pair of solvers, given the scores of their runs on one instance."""
    tests = [rank_sum(first, second, runs[first], runs[second]) for first, second in combinations(runs, 2)]
    return concluded(tests, "run")


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjust a family's p-values, so that the chance of any false claim in it is ALPHA at most."""
    adjusted = list(p_values)
    highest = 0.0
    smallest_first = sorted(range(len(p_values)), key=lambda place: p_values[place])
    for done, place in enumerate(smallest_first):
        highest = max(highest, (len(p_values) - done) * p_values[place])
        adjusted[place] = min(1.0, highest)
    return adjusted


def concluded(family: Sequence[PairTest], unit: str) -> list[PairTest]:
    """Give the tests Holm's correction and their sentences. `unit` is what was observed, such as a run."""
    adjusted = holm([test.p for test in family])
    corrected = [test._replace(p_holm=p) for test, p in zip(family, adjusted, strict=True)]
    undecided = sum(test.winner is None for test in corrected)
    return [test._replace(conclusion=_conclusion(test, undecided, unit)) for test in corrected]


def _conclusion(test: PairTest, undecided: int, unit: str) -> str:
    if test.winner:
        size = next(word for word, least in _EFFECT_SIZES.items() if abs(test.effect) >= least)
        return f"{test.winner} is better than {test.loser} ({p_text(test.p_holm)}), with a {size} effect."
    if test.least_p * undecided >= ALPHA:
        return f"{test.first} and {test.second} differ on too few {unit}s to conclude anything."
    return f"No difference between {test.first} and {test.second} is shown ({p_text(test.p_holm)})."


def p_text(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"
