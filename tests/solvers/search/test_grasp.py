from collections import Counter
from itertools import chain, pairwise
from statistics import fmean

import pytest

from cutstock.solvers.inside import Ranking
from cutstock.solvers.search.steps import CandidateBuilt, CandidateDrawn, CompletionDrawn, Relinked
from tests.solvers.search.brute import measure, neighbours
from tests.solvers.search.watching import bars, fabric, triples, watch

REPORTS = {"construction": "customers", "alpha": 1, "elite": 0}


def draws(seen):
    """The candidates of each order, and the step that draws one of them."""
    candidates = []
    for step in seen:
        if type(step.step) is CandidateBuilt:
            candidates.append(step)
        elif type(step.step) is CandidateDrawn:
            yield candidates, step
            candidates = []


@pytest.mark.parametrize("shortlist", [1, 3, 5])
@pytest.mark.parametrize("make", [fabric, bars])
def test_it_draws_from_the_best_of_its_candidates(make, shortlist):
    ranks = set()
    for candidates, drawn in draws(
        watch("grasp", make(2, 30), 0, 12, **REPORTS, candidates=5, shortlist=shortlist)
    ):
        ranked = sorted(candidates, key=lambda step: measure(step.loads, step.capacities))
        assert len(ranked) == 5
        ranks.add([step.columns for step in ranked].index(drawn.columns))
    assert ranks == set(range(shortlist))


def test_the_layout_grows_customer_by_customer_and_is_searched_after_each():
    instance = fabric(3, 18)
    seen, ordered = watch("grasp", instance, 0, 1, **REPORTS, sideways=0), []
    for (_, drawn), customer in zip(draws(seen), ("C1", "C2", "C3"), strict=True):
        ordered += [piece.length for piece in instance.pieces if piece.customer == customer]
        assert sorted(chain(*drawn.columns)) == sorted(ordered)
    searched = [a for a, b in pairwise(seen) if type(b.step) is CandidateBuilt and b.step.number == 1]
    for step in [*searched[1:], seen[-1]]:
        assert all(measure(loads, []) >= measure(step.loads, []) for loads in neighbours(step.columns, 2))


def of_kind(kind, seen):
    return [each for each in seen if isinstance(each.step, kind)]


def completions(**settings):
    seen = watch("grasp", fabric(2, 30, 10), 0, 12, reactive=False, sideways=0, elite=0, **settings)
    return [each.step for each in of_kind(CompletionDrawn, seen)]


def test_alpha_sets_the_width_of_the_list_and_the_draw_is_from_it():
    greedy, middling, blind = (completions(alpha=alpha) for alpha in (0, 0.1, 1))
    assert all(step.rank <= step.among for step in greedy + middling + blind)
    assert all(step.among == step.candidates for step in blind)
    assert fmean(s.rank for s in greedy) < fmean(s.rank for s in middling) < fmean(s.rank for s in blind)
    assert fmean(s.slack for s in greedy) < fmean(s.slack for s in blind)


def test_candidates_and_shortlist_bound_the_list_of_completions():
    drawn = completions(alpha=1, candidates=6, shortlist=2)
    assert ({step.rank for step in drawn}, max(step.candidates for step in drawn)) == ({1, 2}, 6)


def test_reactive_alpha_comes_to_favour_the_widths_that_do_well():
    seen = watch("grasp", triples(0, 12, 1000), 0, 40, alpha=0.5, sideways=0, elite=0, moves=1)
    chances = [chance for _, chance, _ in seen[-1].parts(Ranking)[-1].rows]
    assert len({each.step.alpha for each in of_kind(CompletionDrawn, seen)}) == 5
    assert chances[0] > 0.2 > chances[-1]


@pytest.mark.parametrize(("alpha", "listed"), [(0, 0), (1, 0), (0.01, 5), (0.999, 5)])
def test_no_alpha_is_listed_twice(alpha, listed):
    rankings = watch("grasp", fabric(0), 0, 1, alpha=alpha)[-1].parts(Ranking)
    labels = [row[0] for ranking in rankings if "alpha" in ranking.title for row in ranking.rows]
    assert len(labels) == len(set(labels)) == listed


def test_relinking_brings_columns_of_an_earlier_local_optimum():
    seen = watch("grasp", triples(1, 12, 1000), 0, 10, alpha=0.5, sideways=0)
    walks = [n for n, each in enumerate(seen) if isinstance(each.step, Relinked)]
    for n in walks:
        shared = (
            sum(c in seen[n].contents for c in each.contents)
            for each in seen[: n - 1]
            if each.iteration < seen[n].iteration
        )
        assert max(shared) >= seen[n].step.bins > 0
    assert any(seen[n].contents != seen[n - 1].contents for n in walks)
    assert not of_kind(Relinked, watch("grasp", triples(1, 12, 1000), 0, 10, elite=0))


def test_restarts_differ_and_their_spread_is_shown():
    seen = watch("grasp", triples(4, 6, 80), 0, 30, moves=1, alpha=1, sideways=0, elite=0)
    heights = Counter(step.level for before, step in pairwise(seen) if step.iteration > before.iteration)
    spread = seen[-1].parts(Ranking)[0]
    assert len(heights) > 1
    assert [(int(label), count) for label, count, _ in spread.rows[:4]] == sorted(heights.items())[:4]
    assert sum(count for _, count, _ in spread.rows) == 30
    assert seen[-1].best.value == min(heights)
