"""Among the cheapest plans, `auto` opens the least length of free stock."""

from random import Random

import pytest

from cutstock import Instance, solve
from tests.solvers.saw import saw_orders


def free_length(plan):
    stock = plan.instance.stock
    return sum(p.count * p.length for p in plan.patterns if not stock[p.stock].price and not p.kept)


def triplets(bars):
    """Pieces that fill so many bars of 1000 exactly, three to a bar."""
    random = Random(1)
    lengths = []
    for _ in range(bars):
        first = random.randint(380, 490)
        second = random.randint(251, (1000 - first) // 2)
        lengths += [first, second, 1000 - first - second]
    return [{"length": length} for length in lengths]


@pytest.mark.parametrize("goal", ["cost", "offcuts-first", "setups"])
def test_a_job_that_is_cut_from_the_rack_wastes_no_bar(goal):
    stock = [{"length": 1000, "quantity": 40, "owned": True}, {"length": 1000, "cost": 9}]
    plan = solve(Instance(triplets(10 if goal == "setups" else 20), stock=stock, goal=goal), time_limit=0)
    assert (plan.objective, plan.waste, plan.status) == (0, 0, "optimal")


def test_no_bar_of_the_rack_is_wasted_beside_one_that_must_be_bought():
    stock = [{"length": 1000, "quantity": 40, "owned": True}, {"length": 1500, "cost": 9}]
    plan = solve(Instance([*triplets(12), {"length": 1500}], stock=stock), time_limit=0)
    assert (plan.objective, plan.waste) == (9, 0)


def test_the_free_stock_is_as_little_as_exhaustive_search_finds_under_any_rules():
    for seed in range(25):
        random = Random(seed)
        order = saw_orders.small_order(random, [r for r in saw_orders.RULES if random.random() < 0.3])
        free = [{"length": random.randint(300, 1100), "quantity": random.randint(1, 2)} for _ in range(3)]
        free = [row | {"material": "alu" if order.saws else None} for row in free]
        plan = solve(order.replace(stock=[*order.stock, *(row | {"cost": 0} for row in free)]))
        # Here a free bar costs a millionth of its length, which decides only between equal costs.
        charged = [
            {"length": row.length, "quantity": row.quantity, "cost": row.price or row.length / 10**6}
            for row in plan.instance.stock
        ]
        if len(order.materials) == 1 and not plan.uncut:
            _, least = saw_orders.optimum(order.replace(stock=charged))
            assert plan.objective + free_length(plan) / 10**6 == least, seed


def test_a_late_piece_goes_on_a_started_bar_before_a_free_offcut_is_opened():
    old = Instance([{"length": 3000}], stock=[{"length": 6000, "cost": 30}])
    order = old.replace(
        pieces=[*old.pieces, {"length": 900}], stock=[*old.stock, {"length": 950, "offcut": True}]
    )
    assert len(solve(order, keep=solve(old)).patterns) == 1
