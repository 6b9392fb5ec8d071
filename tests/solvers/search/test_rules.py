"""The workshop's rules, in all five searches."""

import random
from functools import cache

import pytest

import cutstock
from cutstock import Instance, solve
from tests.solvers.search.watching import SEARCHES

each_search = pytest.mark.parametrize("name", SEARCHES)
ITERATIONS = {"ils": 1100, "grasp": 20, "aco": 12, "ls": 10**6, "ls-mm": 10**6}


def small_order(seed):
    """Half of them have only limited stock, which often runs out."""
    draw = random.Random(seed)
    stock = [
        {"length": draw.randint(30, 100), "cost": draw.randint(1, 9), "quantity": draw.randint(1, 2)}
        for _ in range(draw.randint(1, 3))
    ]
    stock += [{"length": draw.randint(60, 100), "cost": draw.randint(5, 9)}] * (seed % 2)
    stock += [{"length": draw.randint(20, 60), "offcut": True}] * (seed % 3 == 0)
    pieces = [{"length": draw.randint(8, 62)} for _ in range(draw.randint(1, 7))]
    rules = {"kerf": draw.randint(0, 2), "trim": draw.randint(0, 1), "max_pieces": draw.choice([None, 2, 3])}
    return Instance(pieces, stock=stock, **rules)


def room(instance, stock):
    """For pieces that each take one kerf."""
    return int(stock.length - sum(instance.trim) + instance.kerf)


@cache
def best_possible(seed):
    """The least (length uncut, cost), by trying every bar for every set of pieces."""
    instance = small_order(seed)
    lengths, kerf = [int(piece.length) for piece in instance.pieces], int(instance.kerf)
    sets = [[n for i, n in enumerate(lengths) if mask >> i & 1] for mask in range(1 << len(lengths))]
    costs = {0: 0}
    for stock in instance.stock:
        space, slots = room(instance, stock), instance.max_pieces or len(lengths)
        fitting = [
            m for m, held in enumerate(sets) if sum(held) + kerf * len(held) <= space and len(held) <= slots
        ]
        for _ in range(stock.quantity or len(lengths)):
            for cut, cost in list(costs.items()):
                for more in (more for more in fitting if not more & cut):
                    costs[cut | more] = min(costs.get(cut | more, 10**9), cost + int(stock.price))
    return min((sum(lengths) - sum(sets[cut]), cost) for cut, cost in costs.items())


def rank(plan):
    return sum(piece.length * piece.quantity for piece in plan.uncut), plan.objective


@each_search
def test_small_orders_against_every_possible_plan(name):
    reached = short = 0
    for seed in range(60):
        plan, best = solve(small_order(seed), name, iterations=ITERATIONS[name]), best_possible(seed)
        assert plan.stop != "failed"
        assert rank(plan) >= best
        assert plan.status != "optimal" or rank(plan) == best
        assert not plan.short_proved or best[0]
        reached, short = reached + (rank(plan) == best), short + bool(plan.uncut)
    assert short >= 10
    assert reached >= (50 if name.startswith("ls") else 60)


def best_fit_decreasing(instance, stock):
    rooms = []
    for piece in sorted(instance.pieces, key=lambda piece: -piece.length):
        size = int(piece.length + instance.kerf)
        for _ in range(piece.quantity):
            if not any(left >= size for left in rooms):
                rooms.append(room(instance, stock))
            rooms[rooms.index(min(left for left in rooms if left >= size))] -= size
    return len(rooms) * stock.price


@each_search
def test_even_the_first_plan_is_no_worse_than_best_fit_decreasing_on_any_one_length(name):
    for seed in range(8):
        draw = random.Random(seed)
        pieces = [{"length": draw.randint(300, 2900), "quantity": draw.randint(1, 9)} for _ in range(12)]
        stock = [{"length": n, "cost": n // 100 + draw.randint(0, 9)} for n in (3000, 4800, 6000)]
        instance = Instance(pieces, stock=stock, kerf=3, trim=10)
        cost = next(cutstock.run(instance, name)).best
        assert cost <= min(best_fit_decreasing(instance, stock) for stock in instance.stock)


def test_ils_improves_a_large_order_of_few_lengths_far_beyond_best_fit():
    # Best-fit pairs the long pieces, where the optimum gives each a bar with two short ones.
    pieces = [{"length": 2480, "quantity": 1000}, {"length": 1750, "quantity": 2000}]
    events = list(cutstock.run(Instance(pieces, stock=[{"length": 6000, "cost": 1}]), "ils", iterations=1))
    assert (events[0].best, events[-1].best) == (1167, 1000)


@each_search
def test_lengths_at_the_limit_stay_exact(name):
    lengths = [10**9 - 3, 10**9 - 4, 500_000_001, 499_999_999, 499_999_998, 500_000_002, 3, 4]
    pieces = [{"length": length, "quantity": 2} for length in lengths]
    assert solve(Instance(pieces, stock=[{"length": 10**9}]), name, iterations=200).waste == 0
    assert solve(Instance(pieces, columns=8), name, iterations=200).objective <= 10**9 + 4


@each_search
@pytest.mark.parametrize("columns", [1, 5, 100_000])
def test_a_fabric_of_one_column_or_more_columns_than_pieces(name, columns):
    plan = solve(Instance([{"length": 7}, {"length": 4, "quantity": 2}], columns=columns), name, iterations=9)
    assert (plan.status, plan.objective) == ("optimal", 15 if columns == 1 else 7)


@each_search
def test_too_many_pieces_and_an_objective_on_bars_are_refused(name):
    with pytest.raises(cutstock.InputError, match="auto"):
        solve(Instance([{"length": 1, "quantity": 200_001}], columns=2), name)
    with pytest.raises(cutstock.InputError, match="objective"):
        solve(small_order(1), name, parameters={"objective": "height"})
