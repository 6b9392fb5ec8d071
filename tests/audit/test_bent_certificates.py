"""However a certificate is bent, the checker confirms no bound that exhaustive search refutes.

A true proof is bent in two ways. Its figures are changed, and it is moved to an easier order, of which it
is usually almost true. `python -m tests.audit.test_bent_certificates FIRST LAST` runs more seeds.
"""

import sys
from collections import Counter
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

import cutstock
from cutstock import Instance
from cutstock.audit.certificate import audit
from cutstock.model.errors import InputError
from cutstock.model.verify import plan_faults
from tests.solvers import oracle
from tests.solvers.saw import saw_orders
from tests.workshop import kept_orders

# The audit verifies no more than the plan's own cost. A bent plan states this one, so that nothing is hidden.
HUGE = Fraction(10**15)
BENDS = 12  # of each certificate
A_LITTLE = Fraction(1, 1000)


def plain_order(draw):
    return oracle.small_order(draw.randrange(10**9), most_pieces=7)


def saw_order(draw):
    return saw_orders.small_order(draw, most_pieces=6)


def order_with_wide_mitres(draw):
    """Some pieces are shorter than the overlap of the others' mitres."""
    width = draw.choice([60, 120])
    pieces = [{"length": draw.randint(5, width), "quantity": draw.randint(1, 2)}]
    for _ in range(2):
        angles = draw.choice([[45, 45], [45, -45], [45, 0], [30, 45]])
        pieces.append({"length": draw.randint(300, 620), "quantity": draw.randint(1, 2), "angles": angles})
    stock = [{"length": 1000, "cost": 10}, {"length": draw.randint(400, 700), "cost": draw.randint(5, 9)}]
    return Instance(pieces, stock=stock, unit="mm", kerf=2, mitre_width=width, clamp=draw.choice([0, 20]))


def easier(order, draw):
    """The order with one of its pieces, or one of its rules, made a little easier."""
    pieces, stock = list(order.pieces), list(order.stock)
    row = draw.randrange(len(pieces))
    piece = pieces[row]
    changes = {}
    match draw.choice(["length", "angles", "most", "bar", "bar", "rule"]):
        case "angles" if order.has_mitres:
            pieces[row] = replace(piece, angles=draw.choice(order.pieces).angles)
        case "most" if order.setup_cost:
            pieces[row] = replace(piece, max_quantity=order.most(piece) + 1)
        case "bar" if stock:
            stock = [replace(bar, cost=bar.price) for bar in stock]
            bar = draw.choice(stock)
            longer = replace(bar, length=bar.length + 1 + bar.length // 25)
            more = replace(bar, quantity=bar.quantity and bar.quantity + 1)
            stock[stock.index(bar)] = draw.choice([longer, more, replace(bar, cost=bar.price // 2)])
        case "rule" if stock:
            changes = draw.choice([{"kerf": 0}, {"clamp": 0}, {"max_pieces": None}, {"trim": 0}])
        case _:
            pieces[row] = replace(piece, length=max(1, piece.length * draw.randint(80, 99) // 100))
    with suppress(InputError):
        return order.replace(pieces=pieces, stock=stock, **changes)
    return order


def bent_steps(steps, draw):
    """A copy of a proof with one figure changed, or with one step dropped or put in another's place."""
    steps = deepcopy(steps)
    step = draw.choice(steps)
    places = [(step, place) for place, figure in enumerate(step) if isinstance(figure, int)]
    places += [(part, place) for part in step if isinstance(part, list) for place in range(len(part))]
    if not places or draw.random() < 0.2:
        place = draw.randrange(len(steps))
        steps[place : place + 1] = draw.choice([[], [step]])
        return steps
    holder, place = draw.choice(places)
    old = holder[place] or 0
    holder[place] = draw.choice([0, old - 1, old + 1, old // 2, old * 9 // 10, old * 11 // 10, 2 * old, -old])
    return steps


def bent_tree(tree, draw):
    tree = dict(tree)
    for claim, steps in (("bound", "steps"), ("uncut", "uncut_steps")):
        if claim in tree and draw.random() < 0.6:
            tree[claim] = str(Fraction(tree[claim]) + A_LITTLE)
        if tree.get(steps) and draw.random() < 0.7:
            tree[steps] = bent_steps(tree[steps], draw)
    if "nested" in tree and draw.random() < 0.1:
        tree["nested"] = not tree["nested"]
    if tree.get("kind") == "saw" and tree.get("steps") and draw.random() < 0.3:
        # Small orders seldom branch on a column, so a made-up one is put before two copies of the proof.
        cut = ["cut", 0, 1, [0, 1], [draw.randint(1, 3), draw.randint(1, 2)]]
        tree["steps"] = [cut, *tree["steps"], *tree["steps"]]
    if tree.get("kind") == "saw" and tree.get("steps") and draw.random() < 0.1:
        tree["steps"] = [["rest", draw.randint(0, 3)], *tree["steps"]]
    return tree


def bent_part(part, order, optimum, draw):
    """The part with a bent tree, or with made-up or changed prices for a claim near the optimum."""
    if part.tree and draw.random() < 0.7:
        return replace(part, prices=(), bound=Fraction(), tree=bent_tree(part.tree, draw))
    lengths = {piece.length for piece in order.pieces if piece.material == part.material and piece.quantity}
    prices = dict(part.prices)
    for length in draw.sample(sorted(lengths), min(len(lengths), draw.randint(1, 2))):
        nearly = prices.get(length, 0) * draw.randint(80, 130) // 100
        prices[length] = draw.choice([nearly, draw.randint(0, 12) * part.scale])
    claim = draw.choice([part.bound, part.bound + A_LITTLE, optimum + A_LITTLE])
    return replace(part, prices=tuple(prices.items()), bound=claim, tree=None)


def certificates(certificate, order, optimum, draw):
    """Yield no certificate, the true one, its trees alone, and then bent ones."""
    yield None
    if not certificate:
        return
    yield certificate
    yield tuple(replace(part, prices=(), bound=Fraction()) for part in certificate)
    for _ in range(BENDS):
        parts = list(certificate)
        place = draw.randrange(len(parts))
        parts[place] = bent_part(parts[place], order, optimum, draw)
        yield tuple(parts)


def judge(check, plan, certificate, best, draw):
    """Hold every audit of the plan under bent certificates to the `best` length uncut and cost."""
    least_uncut, least_cost = best
    outcomes = Counter()
    for bent in certificates(certificate, plan.instance, least_cost, draw):
        found = check(plan.instance, replace(plan, objective=HUGE, certificate=bent))
        assert found.uncut <= least_uncut and found.verified <= least_cost, (plan.instance.to_dict(), bent)
        outcomes.update(fault.split(": ")[-1] for fault in found.faults)
        if bent and not found.faults and found.verified == least_cost:
            outcomes["confirmed"] += 1
    return outcomes


def solved(order, draw):
    return cutstock.solve(order, parameters={"shortcuts": draw.random() < 0.5})


def bend_new_plans(make_order, optimum_of, draw):
    order = make_order(draw)
    plan, best = solved(order, draw), optimum_of(order)
    found = audit(order, plan)
    assert (found.uncut, found.verified, found.faults) == (*best, []), order.to_dict()
    outcomes = judge(audit, plan, plan.certificate, best, draw)
    other = easier(order, draw)
    other_plan, other_best = solved(other, draw), optimum_of(other)
    assert oracle.standing(other_plan) == other_best, other.to_dict()
    return outcomes + judge(audit, other_plan, plan.certificate, other_best, draw)


def turned_over(plan):
    """The same plan with the signs of all its angles reversed, which is as true as it was."""
    patterns = []
    for pattern in plan.patterns:
        cuts = [
            replace(cut, angles=cut.angles and (-cut.angles[0], -cut.angles[1])) for cut in pattern.pieces
        ]
        patterns.append(replace(pattern, pieces=tuple(cuts)))
    return replace(plan, patterns=tuple(patterns))


def bend_kept_plans(draw):
    rules = {rule for rule in saw_orders.RULES if draw.random() < (0.7 if rule == "setups" else 0.3)}
    order, kept = kept_orders.changed_order(draw, has_spare_bar=draw.random() < 0.8, rules=rules)
    certificate = None
    outcomes = Counter()
    for changed in (order, easier(order, draw)):
        with suppress(InputError):  # The easier order may lack a kept bar.
            plan = turned_over(cutstock.solve(changed, keep=kept, parameters={"shortcuts": False}))
            assert plan_faults(plan.instance, plan) == []
            certificate = certificate or plan.certificate
            outcomes += judge(audit, plan, certificate, kept_orders.optimum(plan), draw)
    return outcomes


KINDS = {
    "plain": lambda draw: bend_new_plans(plain_order, oracle.optimum, draw),
    "saw": lambda draw: bend_new_plans(saw_order, saw_orders.optimum, draw),
    "wide mitres": lambda draw: bend_new_plans(order_with_wide_mitres, saw_orders.optimum, draw),
    "kept": bend_kept_plans,
}
BY_PLAIN_RULES = ["a bar holds more than its stated worth", "some purchase is worth the order"]
BY_SAW_RULES = ["a pattern is worth more than its bar", "its prices prove too little"]


@pytest.mark.parametrize(
    ("kind", "seeds", "refusals"),
    [
        ("plain", 50, ["its prices prove 0", *BY_PLAIN_RULES]),
        ("saw", 20, ["a case is left open", "its pattern doesn't fit", *BY_SAW_RULES]),
        ("wide mitres", 10, ["its prices prove 0", *BY_SAW_RULES]),
        ("kept", 20, ["a started bar can still take a piece", *BY_SAW_RULES]),
    ],
)
def test_no_bent_certificate_proves_more_than_exhaustive_search_finds(kind, seeds, refusals):
    outcomes = Counter()
    for seed in range(seeds):
        outcomes += KINDS[kind](Random(seed))
    assert outcomes["confirmed"] >= seeds
    for refusal in refusals:
        assert any(outcome.startswith(refusal) for outcome in outcomes), refusal


if __name__ == "__main__":
    for seed in range(*map(int, sys.argv[1:])):
        for kind, bend in KINDS.items():
            print(seed, kind, bend(Random(seed)).total(), flush=True)
