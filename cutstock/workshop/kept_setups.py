"""Placing the other pieces so that kept bars and new ones share set-ups.

A solver sees a remnant as a bar of its own, and knows none of the kept bars' set-ups. This integer program
sees whole bars. It chooses among every way to fill them where those are few, and else among the ways of the
plans at hand. HiGHS works in floats, so what it finds is a plan to be checked, and never a bound.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from itertools import chain, groupby, islice
from typing import Any, NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.plan import Cut, Pattern, Plan
from cutstock.model.rows import Piece
from cutstock.model.saw import SQUARE, Angles, Shaped, slants, unsigned
from cutstock.workshop.kept_bars import (
    KeptBars,
    extras_allowed,
    one_of,
    refitted,
    room_for,
    still_owed,
)

# Each is a better plan against a second or two that can't be interrupted.
_MOST_WAYS, _MOST_TRIALS, _MOST_NODES = 400, 20_000, 200
_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_max_nodes": _MOST_NODES}

_Shape = tuple[Fraction, Angles]


class _Way(NamedTuple):
    """What one bar is given. `start` is a kept bar, or a new one without pieces."""

    start: Pattern
    added: tuple[Cut, ...]

    @property
    def pattern(self) -> Pattern:
        return replace(self.start, pieces=self.start.pieces + self.added)


def sharing_setups(instance: Instance, bars: list[KeptBars], plans: Sequence[Plan]) -> list[KeptBars]:
    """The bars of a plan that cuts what the first of `plans` does. New ones come last, with the number 0."""
    balance = still_owed(instance, bars)
    owed, extras = +balance, extras_allowed(instance) - (-balance)
    for left in plans[0].uncut:
        piece = Piece(left.length, 1, left.label, left.material, left.customer, angles=left.angles)
        owed[one_of(piece)] -= left.quantity
        del extras[one_of(piece)]
    placed: list[KeptBars] = []
    for material in instance.materials:
        own = [each for each in bars if each.pattern.material == material]
        least, spare = (
            Counter({p: n for p, n in c.items() if p.material == material}) for c in (owed, extras)
        )
        known = [pattern for plan in plans for pattern in plan.patterns if pattern.material == material]
        ways = _ways(instance, material, own, _by_shape(least + spare), known)
        counts = _cheapest(instance, own, ways, _by_shape(least), _by_shape(least + spare))
        if counts is None:
            first = [KeptBars(n if p.kept else 0, p) for n, p in plans[0].numbered()]
            placed += [each for each in first if each.pattern.material == material]
        else:
            placed += _dealt(instance, own, zip(ways, counts, strict=True), least, spare)
    return sorted(placed, key=lambda each: (not each.first, each.first))


def _shape(piece: Shaped) -> _Shape:
    return piece.length, slants(piece)


def _by_shape(pieces: Counter[Piece]) -> Counter[_Shape]:
    shapes = Counter[_Shape]()
    for piece, count in pieces.items():
        shapes[_shape(piece)] += count
    return shapes


def _shapes_in(cuts: Iterable[Cut]) -> Counter[_Shape]:
    shapes = Counter[_Shape]()
    for cut in cuts:
        shapes[_shape(cut)] += cut.quantity
    return shapes


def _start(pattern: Pattern) -> Pattern:
    """One such bar, with its kept pieces alone. Bars that are equal so can take the same pieces."""
    kept = tuple(islice(_one_by_one(pattern.pieces), pattern.kept))
    bare = Pattern(
        1, pattern.length, pattern.stock if not kept else None, pattern.material, Fraction(0), kept
    )
    return replace(bare, closed=pattern.closed)


def _one_by_one(cuts: Iterable[Cut]) -> Iterator[Cut]:
    """Without what makes no difference to the saw."""
    for cut in cuts:
        first, last = map(unsigned, cut.angles or SQUARE)
        angles = (first, last) if first or last else None
        yield from [Cut(cut.length, 1, None, None, angles=angles)] * cut.quantity


def _ways(
    instance: Instance,
    material: str | None,
    bars: list[KeptBars],
    most: Counter[_Shape],
    known: list[Pattern],
) -> list[_Way]:
    """The known ways, each also on a new bar, and all the others if they are few."""
    new = [
        Pattern(1, row.length, number, material, Fraction(0), ())
        for number, row in enumerate(instance.stock)
        if row.material in (None, material) and row.quantity != 0
    ]
    kept = list(dict.fromkeys(_start(each.pattern) for each in bars))
    ways = [_Way(start, ()) for start in kept]
    for pattern in (*known, *(each.pattern for each in bars)):
        cuts = tuple(_one_by_one(pattern.pieces))
        ways += [_Way(_start(pattern), cuts[pattern.kept :])]
        ways += [_Way(start, cuts) for start in new if start.length == pattern.length]
    tried = chain.from_iterable(_fillings(instance, start, most) for start in kept + new if not start.closed)
    trials = list(islice(tried, _MOST_TRIALS))
    others = _distinct(way for way in trials if way)
    is_whole = len(trials) < _MOST_TRIALS and len(others) <= _MOST_WAYS
    return [way for way in _distinct(ways + others * is_whole) if _shapes_in(way.added) <= most]


def _distinct(ways: Iterable[_Way]) -> list[_Way]:
    return list({(way.start, way.pattern.setup): way for way in ways}.values())


def _fillings(instance: Instance, start: Pattern, most: Counter[_Shape]) -> Iterator[_Way | None]:
    """Every set of pieces that the bar can take, in an order that fits, and None for each failed trial."""
    saw, length = instance.saw(start.material), instance.steps(start.length)
    cuts = [
        Cut(size, 1, None, None, angles=angles if any(angles) else None)
        for size, ends in most
        for angles in dict.fromkeys((ends, ends[::-1]))
    ]
    ways = [_Way(start, ())]
    while ways and room_for(instance, ways[0].pattern) > 0:
        # Of the orders of one set that end in one angle, only the shortest is worth going on from.
        shortest: dict[Hashable, tuple[int, _Way]] = {}
        for old in ways:
            held = _shapes_in(old.added)
            for cut in (cut for cut in cuts if held[_shape(cut)] < most[_shape(cut)]):
                pattern = (way := _Way(start, (*old.added, cut))).pattern
                needed, key = saw.needs(pattern.pieces)[0], (pattern.setup, (cut.angles or SQUARE)[1])
                if is_better := needed < shortest.get(key, (length + 1,))[0]:
                    shortest[key] = needed, way
                yield way if is_better else None
        ways = [way for _, way in shortest.values()]


def _cheapest(
    instance: Instance, bars: list[KeptBars], ways: list[_Way], least: Counter[_Shape], most: Counter[_Shape]
) -> list[int] | None:
    """How many bars are cut in each way, if HiGHS finds that."""
    if not most or len(ways) > 2 * _MOST_WAYS:
        return None
    highs: Any = import_module("highspy").Highs()
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    there, drawn = Counter[Pattern](), Counter[int | None]()
    for _, pattern in bars:
        there[_start(pattern)] += pattern.count
        drawn[pattern.stock] += pattern.count
    # Ties go to owned bars and to fewer extras. All of that together is worth less than any saving.
    tie, counts = 1 / (4 * most.total()), []
    setups = {way.pattern.setup: None for way in ways}
    used = {setup: highs.addBinary(obj=float(instance.setup_cost * instance.cost_grid)) for setup in setups}
    on: defaultdict[Pattern, list[Any]] = defaultdict(list)
    cut: defaultdict[_Shape, list[Any]] = defaultdict(list)
    for way in ways:
        shapes, row = _shapes_in(way.added), instance.stock[way.start.stock or 0]
        price = 0 if way.start.pieces else float(row.price * instance.cost_grid) + tie * (not row.owned)
        limit = min([most[shape] // n for shape, n in shapes.items()], default=there[way.start])
        counts.append(count := highs.addIntegral(ub=limit, obj=price + tie * shapes.total()))
        highs.addConstr(count <= limit * used[way.pattern.setup])
        on[way.start].append(count)
        for shape, n in shapes.items():
            cut[shape].append(n * count)
    for start, own in on.items():
        if start.pieces:
            highs.addConstr(highs.qsum(own) == there[start])
        elif (supply := instance.stock[start.stock or 0].quantity) is not None:
            highs.addConstr(highs.qsum(own) <= supply - drawn[start.stock])
    for shape, terms in cut.items():
        highs.addConstr(least[shape] <= highs.qsum(terms) <= most[shape])
    highs.run()
    return [round(value) for value in highs.vals(counts)] if highs.getSolution().value_valid else None


def _dealt(
    instance: Instance,
    bars: list[KeptBars],
    chosen: Iterable[tuple[_Way, int]],
    owed: Counter[Piece],
    extras: Counter[Piece],
) -> Iterator[KeptBars]:
    """The bars with the order's own pieces. The last kept bars take the most, being the last to be sawn."""
    piles: defaultdict[_Shape, list[Piece]] = defaultdict(list)
    for piece in reversed([*owed.elements(), *extras.elements()]):
        piles[_shape(piece)].append(piece)
    given: defaultdict[Pattern, list[tuple[Cut, ...]]] = defaultdict(list)
    for way, count in sorted(chosen, key=lambda each: -len(each[0].added)):
        given[way.start] += [way.added] * count

    def named(cut: Cut) -> Cut:
        piece = piles[_shape(cut)].pop()
        angles, first = piece.angles, (cut.angles or SQUARE)[0]
        angles = angles and (angles if unsigned(angles[0]) == first else angles[::-1])
        return Cut(piece.length, 1, piece.label, piece.customer, angles=angles)

    new = [KeptBars(0, replace(start, count=len(all_))) for start, all_ in given.items() if not start.pieces]
    for each in bars + new:
        pattern, done, left = each.pattern, 0, given[_start(each.pattern)]
        for added, run in groupby([tuple(map(named, left.pop())) for _ in range(pattern.count)]):
            cuts = tuple(replace(cut, quantity=len(list(equal))) for cut, equal in groupby(added))
            part = each.part(done * bool(each.first), len(list(run)), pieces=pattern.pieces + cuts)
            yield part._replace(pattern=refitted(instance, part))
            done += part.pattern.count
