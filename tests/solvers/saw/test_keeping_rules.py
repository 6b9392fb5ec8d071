"""`--keep` under the rules of the saw, against every way to add the new pieces."""

from dataclasses import replace
from itertools import pairwise, permutations, product
from random import Random

import cutstock
from cutstock.model.verify import plan_faults
from cutstock.workshop.keeping import audit_kept, replan
from tests.solvers.saw.saw_orders import RULES, Geometry, small_order


def lying(plan):
    """Each bar's material, stock row, and pieces as they lie."""
    return [
        (
            p.material,
            p.stock,
            [(c.length, *map(abs, c.angles or (0, 0))) for c in p.pieces for _ in range(c.quantity)],
        )
        for p in plan.patterns
        for _ in range(p.count)
    ]


def fits(order, material, row, pieces):
    saw = Geometry(order, material)
    gaps = sum(saw.gap(left[2], right[1]) for left, right in pairwise(pieces))
    held = saw.cut(pieces[-1][2]) + saw.clamp if saw.clamp else 0
    needed = sum(length for length, *_ in pieces) + gaps + held + sum(saw.trim)
    return needed <= order.stock[row].length and len(pieces) <= (saw.max_pieces or 99)


def costs(order, kept, added):
    """Of each plan that puts the added pieces after the kept ones, or on new bars, with no extra piece."""
    rows = range(len(order.stock))
    fresh = [(material, row, []) for material in {p.material for p in added} for row in rows for _ in added]
    for pieces, turns in product(permutations(added), product((1, -1), repeat=len(added))):
        for places in product(range(len(kept) + len(fresh)), repeat=len(added)):
            bars = [*kept, *fresh]
            for piece, turn, place in zip(pieces, turns, places, strict=True):
                material, row, held = bars[place]
                held = [*held, (piece.length, *map(abs, (piece.angles or (0, 0))[::turn]))]
                if material != piece.material or not fits(order, material, row, held):
                    break
                bars[place] = material, row, held
            else:
                used = [row for _, row, held in bars if held]
                setups = {
                    (material, order.stock[row].length, *sorted((n, *sorted(ends)) for n, *ends in held))
                    for material, row, held in bars
                    if held
                }
                if all(used.count(row) <= (order.stock[row].quantity or 99) for row in rows):
                    yield sum(order.stock[row].price for row in used) + order.setup_cost * len(setups)


def assert_kept_truly(random):
    """Returns whether there was a full plan to compare with."""
    order = small_order(random, [rule for rule in RULES if random.random() < 0.5], most_pieces=6)
    kept = cutstock.solve(order)
    added = [
        replace(piece, length=piece.length - random.randint(0, 30), quantity=1, max_quantity=1, label="late")
        for piece in random.choices(order.pieces, k=2)
    ]
    changed = order.replace(pieces=[*order.pieces, *added])
    plan = replan(changed, kept, cutstock.solve)
    assert plan_faults(changed, plan) == [] and all(fits(changed, *bar) for bar in lying(plan))
    assert all(new[2][: len(old[2])] == old[2] for old, new in zip(lying(kept), lying(plan), strict=False))
    found = audit_kept(plan.instance, plan)
    assert not found.faults and plan.bound in (None, found.verified)
    if kept.uncut or (least := min(costs(changed, lying(kept), added), default=None)) is None:
        return False
    assert plan.bound <= least
    assert plan.bound == plan.objective == least or order.setup_cost or order.max_pieces
    return True


def test_more_of_an_order_is_cut_on_the_set_ups_that_it_has():
    def order(*quantities):
        pieces = [{"length": n, "quantity": q} for n, q in zip((60, 40, 25), quantities, strict=True)]
        return cutstock.Instance(pieces, stock=[{"length": 100, "cost": 10}], setup_cost=50)

    kept = cutstock.solve(order(2, 2, 4))
    plan = replan(order(3, 3, 8), kept, cutstock.solve)
    assert (kept.setups, plan.setups, plan.objective, plan.status) == (2, 2, 150, "optimal")
    plan = replan(order(6, 6, 5), kept, cutstock.solve)
    assert (plan.setups, plan.objective) == (3, 230)


def test_the_proof_counts_the_slanted_end_of_a_kept_bar():
    def order(*quantities):
        pieces = [
            {"length": 2010, "quantity": q, "angles": a}
            for q, a in zip(quantities, ([45, 45], [45, 0]), strict=False)
        ]
        return cutstock.Instance(pieces, stock=[{"length": 6000, "cost": 1}], kerf=2, mitre_width=50)

    kept = cutstock.solve(order(2))
    for quantities, bars in (((6,), 2), ((7,), 3), ((4, 2), 2), ((2, 5), 3)):
        plan = replan(order(*quantities), kept, cutstock.solve)
        assert audit_kept(plan.instance, plan)[:2] == (bars, []) and plan.objective == bars


def test_kept_pieces_stay_as_they_lie_and_the_bound_is_true():
    assert sum(assert_kept_truly(Random(seed)) for seed in range(25)) > 10
