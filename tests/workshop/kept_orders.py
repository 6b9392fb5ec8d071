"""Small changed orders around a kept plan, and their optima by an exhaustive search that shares no code."""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import product

import cutstock
from tests.solvers.saw.saw_orders import RULES, Geometry, small_order


def changed_order(random, has_spare_bar, rules=None, most_pieces=7):
    """Return an order with late pieces, and the plan of the order before. Some of its bars may be closed."""
    if rules is None:
        rules = {rule for rule in RULES if random.random() < 0.4}
    if not has_spare_bar:
        rules = {*rules, "limited"}
    old = small_order(random, rules, most_pieces)
    kept = cutstock.solve(old, random.choice(("auto", "ls")), iterations=200)
    closed = [replace(pattern, closed=random.random() < 0.1) for pattern in kept.patterns]
    kept = replace(kept, patterns=tuple(closed))

    pieces = list(old.pieces)
    for piece in random.choices(old.pieces, k=random.randint(0, 3)):
        length = piece.length
        if random.random() < 0.6:
            # A late piece is short, or it nearly fills a remnant, where the mitres decide whether it fits.
            remnant = random.choice(kept.patterns).remnant if kept.patterns else 0
            length = max(130, random.choice((length - 120, int(remnant) + random.randint(-10, 25))))
        late = replace(piece, length=length, quantity=random.randint(1, 2), max_quantity=None)
        pieces.insert(random.randint(0, len(pieces)), replace(late, label=random.choice((None, "late"))))
    if random.random() < 0.2:
        row = random.randrange(len(pieces))
        pieces[row] = replace(pieces[row], quantity=1, max_quantity=random.choice((None, 3)))

    stock = old.stock
    if not has_spare_bar:
        drawn = Counter(pattern.stock for pattern in kept.patterns for _ in range(pattern.count))
        stock = [replace(row, quantity=drawn[number]) for number, row in enumerate(stock)]
    return old.replace(pieces=pieces, stock=stock), kept


def shape_of(piece):
    return piece.length, tuple(sorted(map(abs, piece.angles or (0, 0))))


def identity_of(piece):
    first, last = piece.angles or (0, 0)
    return shape_of(piece), first * last < 0, piece.label, piece.customer


def one_by_one(pattern):
    return [replace(cut, quantity=1) for cut in pattern.pieces for _ in range(cut.quantity)]


def optimum(plan):
    """The least length uncut, and the least cost at that, of the plans that keep what this one keeps."""
    materials = {piece.material for piece in plan.instance.pieces}
    results = [_optimum_of(plan.instance, plan, material) for material in materials]
    return tuple(map(sum, zip(*results, strict=True)))


def _optimum_of(order, plan, material):
    """Try every set of the other pieces on each kept bar, and then on new bars."""
    saw = Geometry(order, material)
    least, most = Counter(), Counter()
    for piece in order.pieces:
        if piece.material == material:
            least[identity_of(piece)] += piece.quantity
            most[identity_of(piece)] += order.most(piece)
    started = []
    supplies = [99 if row.quantity is None else row.quantity for row in order.stock]
    for pattern in plan.patterns:
        if pattern.material != material or not pattern.kept:
            continue
        held = one_by_one(pattern)[: pattern.kept]
        used, last = 0, None
        for cut in held:
            first, far = map(abs, cut.angles or (0, 0))
            used += cut.length + (0 if last is None else saw.gap(last, first))
            last = far
            least[identity_of(cut)] -= pattern.count
            most[identity_of(cut)] -= pattern.count
        started += [(pattern.stock, used, last, Counter(map(shape_of, held)), pattern.closed)] * pattern.count
        supplies[pattern.stock] -= pattern.count
    least, most = (Counter(identity[0] for identity in counts.elements()) for counts in (least, most))
    shapes = list(most)
    needed = saw.shortest_bar(shapes)

    @cache
    def best(bar, left, supplies, setups):
        is_new = bar == len(started)
        results = []
        if is_new:
            uncut = sum(s[0] * max(0, least[s] - most[s] + n) for s, n in zip(shapes, left, strict=True))
            results.append((uncut, order.setup_cost * len(setups)))
            if not uncut:
                return results[0]
            starts = [(row, 0, None, Counter(), False) for row, supply in enumerate(supplies) if supply]
        else:
            starts = [started[bar]]
        for row, used, last, held, closed in starts:
            stock = order.stock[row]
            for counts in product(*(range(1 if closed else n + 1) for n in left)):
                cuts = held + Counter(dict(zip(shapes, counts, strict=True)))
                if 0 < cuts.total() <= (saw.max_pieces or 99) and used + needed(counts, last) <= stock.length:
                    uncut, cost = best(
                        bar if is_new else bar + 1,
                        tuple(map(int.__sub__, left, counts)),
                        tuple(n - 1 if is_new and at == row else n for at, n in enumerate(supplies)),
                        setups | {(stock.length, frozenset(cuts.items()))},
                    )
                    results.append((uncut, cost + stock.price))
        return min(results)

    return best(0, tuple(most.values()), tuple(supplies), frozenset())
