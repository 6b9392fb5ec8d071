"""Small random orders under every rule, and their optimum by exhaustive search in the user's own lengths."""

import random
from fractions import Fraction
from functools import cache
from itertools import product

from cutstock import Instance


def small_order(seed, most_pieces=9):
    draw = random.Random(seed)
    # Awkward lengths are between a fifth and a half of a bar. The largest scale comes close to the limit.
    scale = draw.choice([20, 20, 60, 300, 100_000, 400_000_000])
    pieces, low = [], draw.choice([1, scale // 5, scale // 4])
    while sum(piece["quantity"] for piece in pieces) < draw.randint(3, most_pieces):
        length = draw.randint(low, draw.choice([scale // 2, scale // 2, scale]))
        pieces.append({"length": length, "quantity": draw.choice([1, 1, 2, 3])})
    rules = {"kerf": draw.choice([0, 0, 1, scale // 15]), "trim": draw.choice([0, 0, [1, 0], scale // 20])}
    if draw.random() < 0.25:
        return Instance(pieces, columns=draw.randint(1, 4), **rules)
    stock, priced = [], draw.random() < 0.6
    for _ in range(draw.choice([1, 1, 2, 3, 4])):
        bar = {"length": draw.randint(scale * 3 // 5, scale * 3 // 2)}
        if priced:
            bar["cost"] = (
                draw.choice([0, 1, 7, 10, 2.5, 13, 10**9]) if draw.random() < 0.3 else draw.randint(5, 15)
            )
        if draw.random() < 0.45:
            bar |= {"quantity": draw.randint(1, 3), "offcut": draw.random() < 0.3}
        stock.append(bar)
    return Instance(pieces, stock=stock, max_pieces=draw.choice([None, None, None, 1, 2, 3]), **rules)


def standing(plan):
    return sum(piece.length * piece.quantity for piece in plan.uncut), plan.objective


def optimum(instance):
    """The least (length uncut, cost or height) of an order of one material."""
    lengths = [instance.steps(piece.length) for piece in instance.pieces]
    kerf, trims = instance.steps(instance.kerf), instance.steps(sum(instance.trim))
    rooms = [instance.steps(bar.length) for bar in instance.stock]

    def bars_with_the_first_piece(owed):
        first = next(row for row, count in enumerate(owed) if count)
        for held in product(*(range(row == first, count + 1) for row, count in enumerate(owed))):
            if sum(held) <= (instance.max_pieces or sum(held)):
                needed = sum((length + kerf) * n for length, n in zip(lengths, held, strict=True))
                yield needed - kerf + trims, tuple(count - n for count, n in zip(owed, held, strict=True))

    @cache
    def lowest(owed, columns):
        if not any(owed) or not columns:
            return float("inf") if any(owed) else 0
        return min(max(needed, lowest(rest, columns - 1)) for needed, rest in bars_with_the_first_piece(owed))

    @cache
    def cheapest(owed, supply):
        if not any(owed):
            return 0, 0
        first = next(row for row, count in enumerate(owed) if count)
        uncut, cost = cheapest(tuple(count - (row == first) for row, count in enumerate(owed)), supply)
        best = uncut + lengths[first], cost
        for needed, rest in bars_with_the_first_piece(owed):
            for kind, bar in enumerate(instance.stock):
                if needed <= rooms[kind] and supply[kind] != 0:
                    left = tuple(n - (k == kind) if n else n for k, n in enumerate(supply))
                    uncut, cost = cheapest(rest, left)
                    best = min(best, (uncut, cost + bar.price))
        return best

    owed = tuple(piece.quantity for piece in instance.pieces)
    if instance.columns:
        return 0, Fraction(lowest(owed, instance.columns), instance.grid)
    uncut, cost = cheapest(owed, tuple(bar.quantity for bar in instance.stock))
    return Fraction(uncut, instance.grid), cost
