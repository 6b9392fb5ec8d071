"""The parts that a bound rests on, each against brute force."""

import random
from fractions import Fraction
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

from cutstock import Instance
from cutstock.audit.case import Case, CaseBin, CaseItem
from cutstock.audit.knapsack import Knapsack
from cutstock.problem.bounds import _ramps, _stairs, _thresholds
from cutstock.problem.reduce import reduce
from cutstock.solvers.branch_and_price.dual_bound import DualSolution
from cutstock.solvers.branch_and_price.proof import ProofLog, ProofNode
from cutstock.solvers.exact.branching.dominance import dominant_patterns
from cutstock.solvers.exact.branching.pairs import PairTree, _one_to_a_bin
from cutstock.solvers.exact.colgen.columns import Columns
from cutstock.solvers.exact.colgen.master import COLD
from cutstock.solvers.exact.colgen.pricing import Pricer
from cutstock.solvers.exact.colgen.short_patterns import ShortPatternPricer
from cutstock.solvers.exact.formulation import SizeFormulation
from cutstock.solvers.exact.heuristics.decimation import FullPatterns, decimate
from cutstock.solvers.exact.heuristics.leaf_removal import search_peelings
from cutstock.solvers.exact.subproblem import Items, Subproblem
from tests.solvers.oracle import optimum


def answer(task):
    try:
        while True:
            next(task)
    except StopIteration as end:
        return end.value


def knapsack(seed):
    draw = random.Random(seed)
    capacity = draw.choice([30, 1000, 10**9])
    sizes = [draw.randint(max(1, capacity // 12), capacity) // draw.choice([1, 2]) or 1 for _ in range(6)]
    counts = [draw.randint(1, 3) for _ in sizes]
    return draw, sizes, counts, capacity, draw.choice([2, 3, 99])


def dearest(sizes, counts, prices, capacity, most_pieces, apart=()):
    return max(
        sum(price * n for price, n in zip(prices, held, strict=True))
        for held in product(*(range(count + 1) for count in counts))
        if sum(held) <= most_pieces
        and sum(size * n for size, n in zip(sizes, held, strict=True)) <= capacity
        and not any(held[a] and held[b] > (a == b) for a, b in apart)
    )


def test_pricing_never_undervalues_a_bar_and_its_search_is_exact():
    for seed in range(150):
        draw, sizes, counts, capacity, most_pieces = knapsack(seed)
        pairs = [(draw.randrange(6), draw.randrange(6)) for _ in range(draw.choice([0, 4]))]
        apart = frozenset(pairs + [pair[::-1] for pair in pairs])
        pieces = Items(np.array(sizes), np.array(counts), np.array(sizes), np.ones(6, dtype=np.int64), apart)
        pricer = Pricer(Subproblem(pieces, (capacity,), (1,), (0,), (9,), most_pieces))
        prices, (promised,), _ = pricer.price(np.array([size * draw.uniform(0.9, 1) for size in sizes]))
        (_, (found,), _), _ = answer(pricer.search(np.zeros(1)))
        assert promised >= found == dearest(sizes, counts, prices.tolist(), capacity, most_pieces, apart), (
            seed
        )


@pytest.mark.parametrize("coin", [1, 10**30])
def test_the_checkers_knapsack_is_exact(coin):
    for seed in range(60):
        draw, sizes, counts, capacity, most_pieces = knapsack(seed)
        prices = [size * coin + draw.randint(0, 3) for size in sizes]
        pairs = [(draw.randrange(6), draw.randrange(6)) for _ in range(draw.choice([0, 4]))]
        apart = frozenset(pairs + [pair[::-1] for pair in pairs])
        best = dearest(sizes, counts, prices, capacity, most_pieces, apart)
        items, bins = (
            map(CaseItem, sizes, sizes, counts),
            [CaseBin(capacity * (1 + seed % 2), 1, 0, 1)],
        )
        checker = Knapsack(Case(tuple(items), bins, most_pieces, 0, 0, apart), prices)
        for floor in (0, best - 1, best + 1):
            assert checker.most(capacity, floor) == (max(best, floor), True), seed


def test_no_bar_holds_more_than_a_dual_feasible_function_says():
    for seed in range(40):
        _, sizes, counts, capacity, _ = knapsack(seed)
        held = np.array(list(product(*(range(count + 1) for count in counts))))
        patterns = held[held @ sizes <= capacity]
        sizes, counts = np.array(sizes), np.array(counts)
        families = _thresholds(sizes, capacity), _stairs(sizes, capacity), _ramps(sizes, counts, capacity)
        for prices, most in families:
            assert ((patterns @ prices.T).max(axis=0) <= most).all(), seed


def test_the_cover_is_the_cheapest_purchase_that_is_worth_the_order():
    for seed in range(300):
        draw = random.Random(seed)
        costs, worths = ([draw.randint(0, 20) for _ in range(3)] for _ in range(2))
        lows = [draw.randint(0, 1) for _ in range(3)]
        highs, needed = [low + draw.randint(0, 4) for low in lows], draw.randint(1, 90)
        pieces = Items(*[np.ones(1, dtype=np.int64)] * 4)
        sub = Subproblem(pieces, (1, 1, 1), tuple(costs), tuple(lows), tuple(highs), 9)
        purchases = product(*(range(low, high + 1) for low, high in zip(lows, highs, strict=True)))
        cheapest = min((sub.cost(p) for p in purchases if np.dot(p, worths) >= needed), default=None)
        assert sub.covering(DualSolution(np.array([needed]), worths)).integer_bound() == cheapest, seed


def tight_subproblems(count):
    """Each with whether its pieces fit: bars cut up at random, and then two pieces changed."""
    for seed in range(count):
        draw, lengths = random.Random(seed), []
        for _ in range(3):
            cuts = [0, *sorted(draw.sample(range(1, 60), draw.randint(1, 3))), 60]
            lengths += np.diff(cuts).tolist()
        lengths.sort()
        lengths[-1] -= (shift := draw.choice([0, 1, 2])) + draw.choice([0, 0, 1])
        lengths[draw.randrange(4)] += shift
        instance = Instance([{"length": n} for n in lengths], stock=[{"length": 60, "cost": 1}])
        sub = SizeFormulation(reduce(instance)[0]).root().feasibility([3])
        yield sub, COLD, optimum(instance)[1] <= Fraction(3)


def give_up(master):
    return None
    yield


def test_the_tree_decides_feasibility_with_and_without_dominance():
    verdicts, shortened = set(), 0
    for sub, start, fits in tight_subproblems(80):
        for dominance in (False, True):
            rows = answer(PairTree(ProofLog(), give_up, dominance).search(sub, start, ProofNode()))
            assert (rows is not None) == fits
            assert rows is None or sub.residual(rows).solved
        verdicts.add(fits)
        shortened += bool(answer(dominant_patterns(sub)))
    assert verdicts == {True, False} and shortened > 20


def test_the_matching_of_single_items_gives_a_packing_or_duals_that_refute_one():
    refuted = 0
    for seed in range(300):
        draw = random.Random(seed)
        sizes, lengths, demands = (
            np.array([draw.randint(1, most) for _ in range(4)]) for most in (20, 20, 3)
        )
        capacities, highs = (
            tuple(draw.randint(least, most) for _ in range(3)) for least, most in ((1, 20), (0, 3))
        )
        items = Items(sizes, demands, lengths, np.ones_like(sizes))
        sub = Subproblem(items, capacities, (0, 0, 0), (0, 0, 0), highs, 1, draw.randint(0, 40))
        if isinstance(outcome := _one_to_a_bin(sub), DualSolution):
            refuted += 1
            assert sub.covering(outcome).farley_bound() is None, seed
            assert all(
                outcome.duals[sizes <= room].max(initial=0) <= v
                for room, v in zip(sub.rooms, outcome.values, strict=True)
            )
        else:
            assert sub.residual(outcome).solved
    assert 50 < refuted < 250


def test_decimation_finds_most_of_a_planted_cover_by_pairs_and_triplets():
    draw, lengths = random.Random(0), []
    for parts in [2, 3, 3, 3] * 15:
        lengths += np.diff([0, *sorted(draw.sample(range(1, 5000), parts - 1)), 5000]).tolist()
    instance = Instance([{"length": n} for n in lengths], stock=[{"length": 5000}])
    sub = SizeFormulation(reduce(instance)[0]).root().feasibility([60])
    rows = answer(decimate(FullPatterns.of(sub), draw))
    assert len(rows) > 55 and sub.residual(rows).slack == 0
    assert all(sum(sub.items.sizes[item] * n for item, n in row.entries) == 5000 for row in rows)
    # What is left of an order has fewer pieces than there are lengths.
    rest = sub.residual(rows[:50])
    assert sub.residual(rows[:50] + answer(decimate(FullPatterns.of(rest), draw))).slack == 0


def test_leaf_removal_sets_aside_a_piece_that_blocks_every_leaf():
    # The piece of 1 fills the first bar with 2000 and 3109, the second with 4000 and 8209, and so on.
    capacity = 1_000_000
    pairs = [(2100, 3010), (5200, 7010), (21300, 30010), (52400, 70010)]
    rivals = [2000, 3109, 4000, 8209, 20000, 31309, 40000, 82409, 1]
    lengths = [length for pair in pairs for length in (*pair, capacity - sum(pair))]
    lengths += [*rivals, capacity - sum(rivals)]
    instance = Instance([{"length": n} for n in lengths], stock=[{"length": capacity}])
    sub = SizeFormulation(reduce(instance)[0]).root().feasibility([5])
    peelings = []

    def finish(rows):
        peelings.append({tuple(sub.items.sizes[item] for item, _ in row.entries[1:]) for row in rows})
        yield from ()

    answer(search_peelings(sub, finish))
    assert peelings[0] == {(longer, shorter) for shorter, longer in pairs}


def test_short_patterns_are_allowed_and_gain_and_hold_the_best_of_four_items():
    found_any = 0
    for seed in range(150):
        draw, sizes, counts, _, most_pieces = knapsack(seed)
        sizes = [draw.randint(8, 60) for _ in sizes]
        pairs = [(draw.randrange(6), draw.randrange(6)) for _ in range(draw.choice([0, 4]))]
        apart = frozenset(pairs + [pair[::-1] for pair in pairs])
        if is_unhindered := seed % 2 == 0:
            counts, most_pieces, apart = [4] * 6, 4, frozenset()
        pieces = Items(np.array(sizes), np.array(counts), np.array(sizes), np.ones(6, dtype=np.int64), apart)
        sub = Subproblem(pieces, (100,), (1,), (0,), (9,), most_pieces)
        duals = np.array([size * draw.uniform(0.8, 1) for size in sizes])
        rows = list(ShortPatternPricer(sub).columns(duals, duals, bin_dual=70.0).rows())
        worths = [sum(duals[item] * n for item, n in row.entries) for row in rows]
        assert list(Columns.of(rows).adapted(sub).rows()) == rows, seed
        assert all(sum(n for _, n in row.entries) <= most_pieces for row in rows), seed
        assert min(worths, default=99) > 70, seed
        if is_unhindered:
            fours = (four for k in range(5) for four in combinations_with_replacement(range(6), k))
            best = max(duals[list(four)].sum() for four in fours if sum(sizes[i] for i in four) <= 100)
            assert max(worths, default=70) == pytest.approx(max(best, 70)), seed
        found_any += bool(rows)
    assert found_any > 100
