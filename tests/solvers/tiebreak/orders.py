"""Random workshop orders, and the goals worked out by exhaustive search."""

import random
from collections import Counter
from functools import cache
from itertools import product

from cutstock import Instance
from cutstock.problem.item_types import ItemTypes
from cutstock.problem.layout import Layout, Row
from cutstock.problem.reduce import reduce
from cutstock.solvers.finishing.tiebreak.refine import refine


def workshop(seed, pieces, goal):
    draw = random.Random(seed)
    lengths = [
        draw.randrange(250, 2900, draw.choice([1, 5, 50])) for _ in range(draw.randint(2, pieces // 2 + 1))
    ]
    chosen = [draw.choice(lengths) for _ in range(pieces)]
    stock = [
        {"length": length} for length in draw.sample([3000, 4200, 4800, 6000], draw.choice([1, 1, 2, 3]))
    ]
    if draw.random() < 0.4:
        stock = [bar | {"cost": bar["length"] // 1500 + 1} for bar in stock]
    if len(stock) > 1 and draw.random() < 0.3:
        stock[0]["quantity"] = draw.randint(1, 3)
    for _ in range(draw.choice([1, 2, 4] if goal == "offcuts-first" else [0, 0, 1, 3])):
        stock.append({"length": draw.randrange(600, 3500), "offcut": True})
    instance = Instance(
        [{"length": length, "quantity": chosen.count(length)} for length in sorted(set(chosen))],
        stock=stock,
        kerf=draw.choice([0, 3]),
        trim=draw.choice([0, 10]),
        max_pieces=draw.choice([None, None, None, 3, 4]),
        goal=goal,
    )
    return reduce(instance)[0]


def refined(problem, layout):
    """The last layout that `refine` yields. Each must be true, and better than the one before."""
    for better in refine(problem, layout):
        if better is not None:
            assert better.fault(problem) is None
            assert (better.cut(problem) @ problem.sizes) == (layout.cut(problem) @ problem.sizes)
            assert standing(problem, better) <= standing(problem, layout)
            layout = better
    return layout


def standing(problem, layout):
    types = ItemTypes(problem)
    return _standing(problem, types, list(types.patterns(layout).rows()))


def _standing(problem, types, rows):
    """(cost, then the aims of the goal). Less is better."""
    cost = from_offcuts = opened = remnant = 0
    for count, kind, entries in rows:
        bar = problem.bars[kind]
        cost += count * bar.cost
        opened += count * bar.length
        if bar.offcut and problem.goal == "offcuts-first":
            from_offcuts += count * sum(int(types.weights[size]) * n for size, n in entries)
        load = sum(int(types.sizes[size]) * n for size, n in entries)
        remnant = max(remnant, bar.room - load * problem.size_step)
    if problem.goal == "setups":
        return cost, len({(row.bar, tuple(row.entries)) for row in rows})
    return cost, -from_offcuts, opened, -remnant


def exhaustive(problem):
    """The best standing of a full plan, and a plan of the least cost that pays no heed to the goal."""
    types = ItemTypes(problem)
    sizes, bars = types.sizes.tolist(), problem.bars

    def search(key):
        @cache
        def best(left, supply):
            if not any(left):
                return ()
            first = next(size for size, n in enumerate(left) if n)
            plans = []
            for held in product(*(range(size == first, n + 1) for size, n in enumerate(left))):
                load = sum(size * n for size, n in zip(sizes, held, strict=True))
                entries = tuple((size, n) for size, n in enumerate(held) if n)
                most = min(left[size] // n for size, n in entries)
                for kind, bar in enumerate(bars):
                    if load > bar.capacity or sum(held) > (problem.max_pieces or 99):
                        continue
                    for count in range(1, min(most, 99 if supply[kind] is None else supply[kind]) + 1):
                        rest = best(
                            tuple(n - count * cut for n, cut in zip(left, held, strict=True)),
                            tuple(n - count if n and k == kind else n for k, n in enumerate(supply)),
                        )
                        if rest is not None:
                            plans.append((Row(count, kind, entries), *rest))
            return min(plans, key=key, default=None)

        return best(tuple(types.demands.tolist()), tuple(bar.quantity for bar in bars))

    best = search(lambda rows: _standing(problem, types, rows))
    if best is None:
        return None, None
    careless = search(lambda rows: (sum(row.count * bars[row.bar].cost for row in rows), -len(rows)))
    return _standing(problem, types, best), types.deal(Layout.from_rows(careless))


def planted(seed, patterns):
    """An order made from a few patterns of nearly full rolls, and a plan that hides them by random swaps."""
    draw = random.Random(seed)
    widths = draw.sample(range(28, 46), 12)
    full = [three for three in product(widths, repeat=3) if 109 <= sum(three) <= 110]
    rolls = [list(three) for three in draw.sample(full, patterns) for _ in range(draw.randint(4, 10))]
    for _ in range(20_000):
        (a, b), i, j = draw.sample(rolls, 2), draw.randrange(3), draw.randrange(3)
        if max(sum(a) - a[i] + b[j], sum(b) - b[j] + a[i]) <= 110:
            a[i], b[j] = b[j], a[i]
    counts = Counter(width for roll in rolls for width in roll)
    pieces = [{"length": width, "quantity": count} for width, count in counts.items()]
    (problem,) = reduce(Instance(pieces, stock=[{"length": 110}], goal="setups"))
    return problem, Layout.of([[list(counts).index(width) for width in roll] for roll in rolls])
