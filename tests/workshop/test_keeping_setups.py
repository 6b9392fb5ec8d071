"""`--keep` with a set-up cost, against exhaustive search under every mix of the saw's rules."""

import math
import random
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import product

import pytest

import cutstock
from cutstock.model.plan import identity
from cutstock.workshop.keeping import audit_kept, replan
from tests.solvers.saw.saw_orders import RULES, Geometry, small_order
from tests.workshop.shop import bars


def shape_of(piece):
    return piece.length, tuple(sorted(map(abs, piece.angles or (0, 0))))


def least_cost(order, kept, material):
    """By trying every set of the other pieces on each kept bar, and then on new bars."""
    saw, least, most = Geometry(order, material), Counter(), Counter()
    for piece in (piece for piece in order.pieces if piece.material == material):
        least[identity(piece, material)] += piece.quantity
        most[identity(piece, material)] += order.most(piece)
    shape = {identity(piece, piece.material): shape_of(piece) for piece in order.pieces}
    shapes, held = list({shape[piece] for piece in most}), []
    needed, supplies = saw.shortest_bar(shapes), [row.quantity or 99 for row in order.stock]
    for pattern in (p for p in kept.patterns if p.material == material for _ in range(p.count)):
        used, last, own = 0, None, Counter()
        for cut in (each for each in pattern.pieces for _ in range(each.quantity)):
            first, far = map(abs, cut.angles or (0, 0))
            used, last = used + cut.length + (0 if last is None else saw.gap(last, first)), far
            own[shape_of(cut)] += 1
            least[identity(cut, material)] -= 1
            most[identity(cut, material)] -= 1
        held.append((pattern.stock, used, last, own))
        supplies[pattern.stock] -= 1
    least, most = (Counter(shape[piece] for piece in each.elements()) for each in (least, most))

    @cache
    def cheapest(bar, left, supplies, setups):
        is_new = bar == len(held)
        if is_new and all(most[s] - n >= least[s] for s, n in zip(shapes, left, strict=True)):
            return order.setup_cost * len(setups)
        best, rows = math.inf, [(row, 0, None, Counter()) for row, n in enumerate(supplies) if n]
        for (row, used, last, own), counts in product(
            rows if is_new else [held[bar]], product(*(range(n + 1) for n in left))
        ):
            cuts, stock = own + Counter(dict(zip(shapes, counts, strict=True))), order.stock[row]
            if 0 < cuts.total() <= (saw.max_pieces or 99) and used + needed(counts, last) <= stock.length:
                rest = cheapest(
                    bar + (not is_new),
                    tuple(map(int.__sub__, left, counts)),
                    tuple(n - (is_new and at == row) for at, n in enumerate(supplies)),
                    setups | {(stock.length, frozenset(cuts.items()))},
                )
                best = min(best, stock.price + rest)
        return best

    return cheapest(0, tuple(most[shape] for shape in shapes), tuple(supplies), frozenset())


def assert_least(seed):
    rng = random.Random(seed)
    old = small_order(rng, {"setups", *(rule for rule in RULES if rng.random() < 0.3)}, most_pieces=6)
    more = [rng.choice(old.pieces) for _ in range(rng.randint(1, 3))]
    more = [replace(p, quantity=rng.randint(1, 2), max_quantity=None, label=rng.choice("ab")) for p in more]
    more[0] = replace(more[0], length=more[0].length - rng.choice((0, 0, 120)))
    kept, new = cutstock.solve(old), old.replace(pieces=[*old.pieces, *more])
    plan, least = replan(new, kept, cutstock.solve), sum(least_cost(new, kept, m) for m in new.materials)
    now = bars(plan.to_dict())
    assert all(now[bar][: len(cuts)] == cuts for bar, cuts in bars(kept.to_dict()).items())
    assert not audit_kept(plan.instance, plan).faults
    if least < math.inf:
        assert not plan.short_proved and (plan.bound or 0) <= least
        assert (plan.objective, plan.uncut) == (least, ())
    else:
        assert plan.uncut


@pytest.mark.parametrize("seed", [11, 14, 18, 29, 35, 39, 95, 99, 104, 150])
def test_the_plan_is_the_cheapest_that_keeps_the_bars_and_its_bound_is_true(seed):
    assert_least(seed)
