"""The worked examples are those of Demšar, "Statistical Comparisons of Classifiers over Multiple Data Sets",
JMLR 7 (2006): the AUC of four variants of C4.5 on 14 data sets, in his Table 6."""

import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from cutstock.experiments.report.friedman import friedman
from cutstock.experiments.significance import holm, paired_tests, rank_sum, signed_rank, unpaired_tests

NAMES = ["C4.5", "+m", "+cf", "+m+cf"]
AUC = np.array(
    [
        [763, 599, 954, 628, 882, 936, 661, 583, 775, 1000, 940, 619, 972, 957],
        [768, 591, 971, 661, 888, 931, 668, 583, 838, 1000, 962, 666, 981, 978],
        # The paper prints 975 twice for the 13th data set, and ranks this one ahead.
        [771, 590, 968, 654, 886, 916, 609, 563, 866, 1000, 965, 614, 975.4, 946],
        [798, 569, 967, 657, 898, 931, 685, 625, 875, 1000, 962, 669, 975, 970],
    ]
).T
LOSS = -AUC / 1000


def test_the_published_ranks_statistic_and_critical_difference():
    test = friedman(LOSS, NAMES, "instance")
    assert list(test.mean_ranks.values()) == pytest.approx([3.143, 2.000, 2.893, 1.964], abs=5e-4)
    assert test.critical_difference == pytest.approx(1.25, abs=5e-3)
    # The paper doesn't correct for its ties, which are three pairs and one of all four.
    assert test.statistic * (1 - (3 * 6 + 60) / (14 * 60)) == pytest.approx(9.28, abs=5e-3)
    assert "not all equally good" in test.conclusion


def test_the_published_signed_ranks():
    test = paired_tests(LOSS[:, :2], NAMES[:2], "instance")[0]
    assert (test.statistic, test.winner) == (12, "+m")
    assert test.effect == pytest.approx((12 - 93) / 105)


def test_holm_rejects_what_the_paper_does():
    chances = 2 * stats.norm.sf([2.416, 0.512, 2.342])
    assert holm(chances) == pytest.approx([3 * chances[0], chances[1], 3 * chances[0]])
    assert [p < 0.05 for p in holm(chances)] == [True, False, True]


@pytest.mark.parametrize("differences", [[1, 2, -3, 4, 5, 6, 7], [0, 0, 1, 1, -1, 2, 2, 3, 5], [0, 0, 2, -2]])
def test_the_exact_p_is_that_of_trying_every_sign(differences):
    expected = stats.wilcoxon(differences, zero_method="pratt", method=stats.PermutationMethod()).pvalue
    assert signed_rank("a", "b", np.array(differences, dtype=float)).p == pytest.approx(expected)


def test_many_ties_make_no_claim_from_few_differences():
    scores = np.zeros((50, 3))
    scores[:4] = [0, 1, 2]
    assert "too few" in friedman(scores, "abc", "instance").conclusion
    assert all("too few" in test.conclusion for test in paired_tests(scores, "abc", "instance"))
    assert "tie on every" in friedman(scores[4:], "abc", "instance").conclusion


def misses(count, runs):
    return np.array([1.0] * count + [0.0] * (runs - count))


@pytest.mark.parametrize(("runs", "missed"), [(3, 3), (10, 4), (100, 5), (10_000, 5)])
def test_hits_against_hits_is_fishers_exact_test(runs, missed):
    (test,) = unpaired_tests({"a": misses(0, runs), "b": misses(missed, runs)})
    assert test.p == pytest.approx(stats.fisher_exact([[runs, 0], [runs - missed, missed]]).pvalue)
    assert test.winner is None


def test_the_rank_sum_p_is_that_of_trying_every_split():
    random = np.random.default_rng(1)
    for _ in range(150):
        n, m = random.integers(1, 7, size=2)
        scores = random.integers(0, random.integers(1, 9), size=n + m).astype(float)
        ranks = stats.rankdata(scores)
        sums = np.array([sum(split) for split in combinations(ranks, n)])
        tail = min(np.mean(sums <= ranks[:n].sum()), np.mean(sums >= ranks[:n].sum()))
        assert rank_sum("a", "b", scores[:n], scores[n:]).p == pytest.approx(min(1, 2 * tail))


def test_large_samples_agree_with_the_normal_approximation():
    first, second = np.random.default_rng(2).integers(0, 40, size=(2, 600)) + np.array([[0.0], [1.0]])
    expected = stats.mannwhitneyu(second, first)
    test = rank_sum("a", "b", first, second)
    assert (test.statistic, test.p) == pytest.approx((expected.statistic, expected.pvalue), rel=1e-3)
    expected = stats.wilcoxon(second - first, zero_method="pratt")
    assert signed_rank("a", "b", second - first).p == pytest.approx(expected.pvalue, rel=1e-3)


def test_friedman_finds_no_difference_where_only_its_approximation_would():
    # One of three solvers is last on five of six instances. By chance, that happens 39 times in 729.
    scores = np.array([[1.0, 0, 0]] * 5 + [[0, 1.0, 0]])
    assert stats.friedmanchisquare(*scores.T).pvalue < 0.05
    test = friedman(scores, "abc", "instance")
    assert (test.p, test.differ) == (pytest.approx(39 / 729, abs=0.003), False)


VERDICT = """
import sys
sys.modules.update(scipy=None, matplotlib=None)
from cutstock.experiments.measuring import RunResult
from cutstock.experiments.references import Reference
from cutstock.experiments.samples import Observation, StudiedInstance

def run(best):
    return Observation.of(RunResult(0, "feasible", best, 0, 5, evaluations=90, improvements=[(30, 1, best)]))

runs = {"good": [run(7)] * 5, "poor": [run(8)] * 5}
instance = StudiedInstance.of("order", runs, Reference(7, True, "auto"))
good = instance.samples["good"]
print(instance.pair_tests()[0].winner, good.hits, good.expected_effort("evaluations"))
"""


def test_the_verdict_needs_no_file_and_no_scipy():
    result = subprocess.run([sys.executable, "-c", VERDICT], capture_output=True, text=True)
    assert result.stdout.split() == ["good", "5", "30.0"], result.stderr


def test_runs_on_one_instance_are_unpaired():
    low, high = np.arange(10.0), np.arange(10.0) + 7
    (clear,) = unpaired_tests({"a": low, "b": high})
    (few,) = unpaired_tests({"a": low[:3], "b": high[:3]})
    (tied,) = unpaired_tests({"a": 0 * low, "b": 0 * low})
    assert (clear.winner, clear.effect) == ("a", pytest.approx(0.91))
    assert (few.winner, "too few" in few.conclusion, tied.p) == (None, True, 1)
