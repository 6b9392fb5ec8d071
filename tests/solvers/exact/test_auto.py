import random
from collections import Counter
from itertools import islice, pairwise
from unittest.mock import Mock

import highspy
import pytest

import cutstock
from cutstock import Instance
from cutstock.audit.certificate import audit
from cutstock.problem import greedy
from cutstock.running.options import Options
from cutstock.running.run import Run
from cutstock.solvers.branch_and_price.pseudocode import PSEUDOCODE
from cutstock.solvers.exact.auto import compile_kernels
from cutstock.solvers.exact.branching import count_nodes, stock_counts
from cutstock.solvers.inside import Figure, Ranking
from cutstock.solvers.jit.kernels import KERNELS
from tests.solvers.oracle import optimum, small_order, standing

NO_SHORTCUTS = {"shortcuts": False}
# The LP fits these on three bars, and no plan does (Kartak, Ripatti, Scheithauer and Kurz, 2015).
GAP_PIECES = {4: 1, 6: 2, 9: 1, 16: 1, 29: 1, 32: 1, 37: 1, 40: 1, 62: 1}
GAP_BAR, GAP_COLUMNS = 81, 3


def order(counts, **rules):
    return Instance([{"length": length, "quantity": n} for length, n in counts.items()], **rules)


LONG_PIECES_SHORT = order(
    {4456: 19, 4455: 14, 4354: 14, 4322: 14, 4228: 16, 3972: 6, 3889: 1}
    | {3510: 5, 3353: 11, 3096: 7, 2091: 7, 1814: 4, 1369: 3, 1165: 15},
    stock=[{"length": n, "quantity": count} for n, count in ((6161, 17), (6390, 13), (4974, 24))],
    kerf=3,
)


def random_order(seed, lengths, most, **rules):
    draw = random.Random(seed)
    return order({n: draw.randint(1, most) for n in draw.sample(range(400, 3500), lengths)}, **rules)


def solve_and_audit(instance, **options):
    """The plan, which is verified in full, and what its prices prove without a tree."""
    plan = cutstock.solve(instance, "auto", time_limit=0, **options)
    assert (plan.status, *audit(instance, plan)[:3]) == ("optimal", plan.objective, [], [])
    return plan, sum(part.bound for part in plan.certificate)


@pytest.mark.parametrize("shortcuts", [True, False])
def test_branching_proves_an_optimum_above_the_rounded_lp_bound(shortcuts):
    instance = order(GAP_PIECES, stock=[{"length": GAP_BAR, "cost": 1}])
    plan, verified = solve_and_audit(instance, parameters={"shortcuts": shortcuts})
    assert plan.objective == optimum(instance)[1] == verified + 1


def test_branching_proves_a_height_above_the_lp_bound():
    instance = order(GAP_PIECES, columns=GAP_COLUMNS)
    plan, verified = solve_and_audit(instance, parameters=NO_SHORTCUTS)
    assert plan.objective == optimum(instance)[1] > verified == GAP_BAR


def test_ten_million_pieces_near_the_length_limit():
    # Three of the longer fit a bar, and the shorter fit only four to a bar or beside two longer.
    counts = {333_333_331: 6_000_000, 249_999_997: 4_000_000}
    plan, verified = solve_and_audit(order(counts, stock=[{"length": 10**9, "cost": 10**11}]))
    assert plan.objective == verified == 3_000_000 * 10**11 > 2**58


def test_a_cost_past_64_bits():
    stock = [{"length": 10**9, "cost": 10**11}, {"length": 6 * 10**8, "cost": 10**11 - 1, "quantity": 5}]
    plan, verified = solve_and_audit(order({500_000_001: 9_999_999, 7: 1}, stock=stock))
    assert plan.objective == verified == 9_999_999 * 10**11 - 5


def test_a_fabric_whose_loads_square_past_64_bits():
    plan, verified = solve_and_audit(order({10**9: 5_000_001, 10**9 - 1: 4_999_999}, columns=2))
    assert plan.objective == verified == 5_000_000 * 10**9 - 2_499_999


def test_long_bars_with_many_lengths_get_a_certificate():
    draw = random.Random(1)
    counts = {draw.randint(200_000, 990_000): draw.randint(1, 20) for _ in range(60)}
    plan, verified = solve_and_audit(order(counts, stock=[{"length": 1_500_000}]))
    assert verified == plan.objective > sum(length * n for length, n in counts.items()) + 1_500_000


def test_a_short_order_is_settled_where_one_step_is_below_the_lps_tolerance():
    draw = random.Random(2)
    counts = {draw.randint(10**8, 5 * 10**8): draw.randint(2, 3) for _ in range(6)}
    instance = order(counts, stock=[{"length": 758_803_965, "quantity": 1}], kerf=9_000_000)
    plan = cutstock.solve(instance, "auto", iterations=300)
    assert (plan.stop, standing(plan)) == ("optimal", optimum(instance))


def test_a_fabric_of_many_lengths_gets_a_plan_first_and_then_lower_ones(monkeypatch):
    instance = random_order(0, 300, 1, columns=100)
    at_once = cutstock.solve(instance, iterations=0).objective
    monkeypatch.setattr(greedy, "_MANY_TYPES", 300)
    heights = [event.best for event in cutstock.run(instance, iterations=12)]
    assert heights[0] > 1.1 * at_once and heights[-1] <= at_once


@pytest.mark.parametrize(("shortest", "longest", "pieces"), [(114, 168, 200), (150, 200, 120)])
def test_the_local_search_alone_packs_lengths_that_are_too_alike_to_trade_two_for_one(
    shortest, longest, pieces
):
    for seed in range(12):
        draw = random.Random(seed)
        counts = Counter(draw.randint(shortest, longest) for _ in range(pieces))
        assert cutstock.solve(order(counts, stock=[{"length": 1000}]), iterations=2).status == "optimal", seed


def test_each_material_has_its_part_of_the_certificate():
    pieces = [
        {"length": 6, "quantity": 3, "material": "oak"},
        {"length": 4, "quantity": 5, "material": "ash"},
    ]
    plan, verified = solve_and_audit(Instance(pieces, stock=[{"length": 10, "cost": 2.5}]))
    assert [(part.material, part.bound) for part in plan.certificate] == [("oak", 7.5), ("ash", 7.5)]
    assert verified == 15


def test_a_full_queue_of_purchases_loses_none(monkeypatch):
    monkeypatch.setattr(count_nodes, "_MOST_SORTED", 1)
    orders = (instance for instance in map(small_order, range(5000, 6000)) if len(instance.stock) > 2)
    for instance in islice(orders, 60):
        plan = cutstock.solve(instance, "auto", time_limit=0, parameters=NO_SHORTCUTS)
        assert standing(plan) == optimum(instance)


def test_totals_settle_at_once_which_of_many_similar_lengths_stay_uncut():
    plan = cutstock.solve(LONG_PIECES_SHORT, iterations=100)
    assert (plan.stop, standing(plan)[0]) == ("optimal", 197_732)
    assert audit(LONG_PIECES_SHORT, plan) == (plan.objective, [], [], 197_732)


def test_a_pair_of_small_weight_that_stays_fractional_is_branched_on_at_last():
    counts = {950: 19, 2396: 8, 3046: 4, 816: 5, 2114: 3, 3277: 14, 2851: 8, 2130: 18, 4070: 17}
    instance = order(counts, stock=[{"length": 5725, "quantity": 32}], kerf=3)
    plan = cutstock.solve(instance, iterations=2000)
    assert (plan.stop, audit(instance, plan)) == ("optimal", (plan.objective, [], [], standing(plan)[0]))


def test_branching_on_totals_and_on_single_counts_prove_the_same(monkeypatch):
    stock = [{"length": n, "cost": cost} for n, cost in ((6000, 31.07), (4200, 21.99), (5000, 26.13))]
    monkeypatch.setattr(stock_counts, "_FEW_BIN_TYPES", 0)
    for seed in range(8):
        instance, optima = random_order(seed, 6, 9, stock=stock), set()
        for most in (0, 1, 100):
            monkeypatch.setattr(stock_counts, "_MOST_TOTALS", most)
            optima.add(solve_and_audit(instance)[0].objective)
        assert len(optima) == 1, seed


def test_when_highs_fails_the_best_plan_and_bound_remain(monkeypatch):
    instance = random_order(0, 20, 500, stock=[{"length": 6000}])
    best = cutstock.solve(instance, "auto", time_limit=0)
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kSolveError)
    plan = cutstock.solve(instance, "auto", time_limit=0)
    assert (plan.stop, plan.status) == ("failed", "feasible")
    assert plan.bound <= best.objective <= plan.objective
    assert "HiGHS could not solve an LP" in plan.notes[0]
    assert audit(instance, plan)[:2] == (plan.bound, [])


def test_a_seed_gives_the_same_run_stepped_and_watched():
    instance = random_order(3, 15, 30, stock=[{"length": 6000, "cost": 31}, {"length": 4200, "cost": 23}])
    options = Options("auto", seed=4, time_limit=0)
    free, stepped = Run(instance, options), Run(instance, options)
    expected = [(event.iteration, event.best, event.bound) for event in free.events()]
    seen = []
    while not stepped.finished:
        stepped.step(fine=True)
        seen += [(event.iteration, event.best, event.bound) for event in stepped.advance()]
        stepped.frame()
    assert seen == expected and len(seen) > 10
    assert stepped.plan().patterns == free.plan().patterns


def test_the_inside_view_tells_what_the_figures_do():
    instance = random_order(0, 12, 500, stock=[{"length": 6000, "cost": 1}])
    run, frames = Run(instance, Options("auto", time_limit=0, parameters=NO_SHORTCUTS)), []
    run.begin()
    frames.append(run.frame())
    while not run.finished:
        run.step()
        run.advance()
        if (frame := run.frame()).event.iteration > frames[-1].event.iteration:
            frames.append(frame)
    phases, added = set(), 0
    for before, frame in pairwise(frames):
        event, sentence, parts = frame.event, frame.inside.sentence, frame.inside.parts
        figures = {part.label: part.value for part in parts if isinstance(part, Figure)}
        (prices,) = (part for part in parts if isinstance(part, Ranking))
        assert "added" not in figures or "add patterns" in PSEUDOCODE[frame.inside.line]
        assert (f"bound rises to {event.bound}" in sentence) == (event.bound > before.event.bound)
        assert (f"falls from {before.event.best} to {event.best}" in sentence) == (
            event.best < before.event.best
        )
        assert ("optimal" in sentence) == (event.best == event.bound)
        assert {label for label, _, _ in prices.rows} == {str(piece.length) for piece in instance.pieces}
        phases.add(figures["phase"])
        added += "added" in figures
    assert {"column generation", "proved"} <= phases and added


def test_preparing_calls_every_kernel_so_that_none_is_compiled_on_the_clock(monkeypatch):
    compile_kernels()
    packages = ("cutstock.solvers.exact", "cutstock.solvers.ejection")
    spies = {}
    for name, kernel in KERNELS.items():
        if name.startswith(packages):
            spies[name] = Mock(wraps=kernel.compiled or kernel.call_early)
            monkeypatch.setattr(kernel, "compiled", spies[name])
    compile_kernels()
    assert spies and [name for name, spy in spies.items() if not spy.called] == []
