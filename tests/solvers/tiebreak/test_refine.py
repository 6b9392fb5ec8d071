import random
from collections import Counter

import pytest

from cutstock import Instance, solve
from cutstock.problem.greedy import first_fit
from cutstock.problem.item_types import ItemTypes
from cutstock.problem.layout import Layout, Row
from cutstock.problem.reduce import reduce
from cutstock.solvers.finishing.tiebreak.refine import refine
from tests.solvers.tiebreak.orders import exhaustive, planted, refined, standing, workshop

GOALS = ("cost", "offcuts-first", "setups")


def problem_of(pieces, stock, **rules):
    return reduce(Instance([{"length": n, "quantity": q} for n, q in pieces], stock=stock, **rules))[0]


@pytest.mark.parametrize("goal", GOALS)
def test_small_orders_reach_the_best_of_all_plans(goal):
    improved = 0
    for seed in range(90):
        problem = workshop(seed, 7 + seed % 3, goal)
        best, careless = exhaustive(problem)
        assert standing(problem, refined(problem, careless)) == best, seed
        improved += standing(problem, careless) != best
    assert improved > 15


@pytest.mark.parametrize("goal", GOALS[:2])
def test_larger_orders_stay_true_and_repeat_exactly(goal):
    for seed in range(12):
        problem = workshop(seed, 30 + 25 * seed, goal)
        assert refined(problem, first_fit(problem)) == refined(problem, first_fit(problem))


@pytest.mark.parametrize("seed", [1, 2])
def test_setups_finds_as_few_patterns_as_the_order_was_made_from(seed):
    problem, layout = planted(seed, 8)
    assert standing(problem, layout)[1] > 11
    assert standing(problem, refined(problem, layout))[1] <= 8


def test_the_spare_length_is_gathered_on_one_bar():
    plan = solve(Instance([{"length": n} for n in (52, 41, 37, 22)], stock=[{"length": 100}]))
    assert (plan.objective, max(pattern.remnant for pattern in plan.patterns)) == (200, 48)


def test_a_better_use_of_stock_is_repeated_for_ten_million_pieces():
    stock = [{"length": 10**9, "cost": 7}, {"length": 9 * 10**8, "cost": 7, "quantity": 3_000_000}]
    problem = problem_of([(449_999_999, 5_000_000), (440_000_000, 5_000_000)], stock, kerf=1)
    layout = refined(problem, Layout.from_rows([Row(5_000_000, 0, [(0, 1), (1, 1)])]))
    assert layout.counts[layout.bars == 1].sum() == 3_000_000
    assert len(layout) <= 4


def test_setups_merges_patterns_with_huge_counts():
    problem = problem_of([(30, 3_000_000), (20, 3_000_000)], [{"length": 100}], goal="setups")
    rows = [Row(600_000, 0, [(1, 5)]), Row(1_000_000, 0, [(0, 3)])]
    assert standing(problem, refined(problem, Layout.from_rows(rows)))[1] == 1


def test_a_rack_of_many_offcuts_is_used_up():
    stock = [{"length": 6000}, *({"length": 700 + n, "offcut": True} for n in range(60))]
    problem = problem_of([(5000, 60), (650, 60)], stock, goal="offcuts-first")
    layout = refined(problem, Layout.of([[0, 1]] * 60))
    assert layout.counts[layout.bars > 0].sum() == 60


def test_a_short_plan_keeps_its_pieces():
    problem = problem_of([(60, 1), (45, 1), (30, 1), (25, 1), (90, 2)], [{"length": 100, "quantity": 2}])
    layout = refined(problem, Layout.of([[0, 3], [], [1, 2]]))
    assert layout.cut(problem).tolist() == [1, 1, 1, 1, 0]
    assert sorted(layout.loads(problem) * problem.size_step) == [60, 100]
    assert list(refine(problem, Layout.of([]))) == []


def test_bars_of_more_sizes_than_a_group_holds_are_left_alone():
    problem = problem_of([(1000 + n, 1) for n in range(1500)], [{"length": 1_000_000}])
    layout = first_fit(problem)
    assert refined(problem, layout).rank(problem) == layout.rank(problem)


def test_equal_patterns_become_one_and_labels_are_dealt_in_order():
    draw = random.Random(0)
    for _ in range(50):
        pieces = [(draw.choice([3, 5, 7]), draw.randint(1, 9)) for _ in range(draw.randint(1, 12))]
        problem = problem_of(pieces, [{"length": 99}])
        loose = [item for item, (_, quantity) in enumerate(pieces) for _ in range(quantity)]
        draw.shuffle(loose)
        layout = Layout.of([loose[start : start + 3] for start in range(0, len(loose), 3)])
        types = ItemTypes(problem)
        patterns = types.patterns(layout)
        assert Counter(tuple(sorted(problem.sizes[bar])) for bar in bars_of(layout)) == {
            tuple(sorted(types.sizes[item] for item, n in entries for _ in range(n))): count
            for count, _, entries in patterns.rows()
        }
        # With too many bars of some patterns and too few of others.
        rows = [row._replace(count=max(1, row.count + draw.randint(-2, 3))) for row in patterns.rows()]
        queues = [[item for item in sorted(loose) if problem.sizes[item] == size] for size in types.sizes]
        one_by_one = (
            [queues[item].pop(0) for item in bar if queues[item]] for bar in bars_of(Layout.from_rows(rows))
        )
        assert bars_of(types.deal(Layout.from_rows(rows))) == list(filter(None, one_by_one))


def bars_of(layout):
    return [
        [i for i, n in entries for _ in range(n)] for count, _, entries in layout.rows() for _ in range(count)
    ]
