"""A case: a set of plans, in integers, that a proof shows to be empty."""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from math import gcd, lcm
from typing import NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.rows import Piece, Stock
from cutstock.model.saw import Angle, Angles, Saw, slants


class CaseItem(NamedTuple):
    """Equal pieces, or equal groups of pieces that share a bar."""

    size: int
    length: int
    demand: int
    places: int = 1  # how many pieces one is


class CaseBin(NamedTuple):
    """A row of the stock, of which from `low` to `high` bars are paid for."""

    capacity: int
    cost: int
    low: int
    high: int


class CaseTotal(NamedTuple):
    """`sign` times the number of bars paid for of these rows together is `least` or more."""

    rows: tuple[int, ...]
    sign: int
    least: int


class Case(NamedTuple):
    """The plans that cost the `budget` at most, and leave the length `allowance` uncut at most.

    No bar holds more than `cardinality` pieces. `conflicts` are pairs of items that are already proved to
    share a bar in none of these plans.
    """

    items: tuple[CaseItem, ...]
    bins: tuple[CaseBin, ...]
    cardinality: int
    budget: int
    allowance: int = 0
    conflicts: frozenset[tuple[int, int]] = frozenset()
    totals: tuple[CaseTotal, ...] = ()


class Root(NamedTuple):
    """All the full plans of one material. Its pieces that fit no bar are in no item."""

    case: Case
    numbers: dict[Fraction, int]  # each length's item; they are numbered from the longest
    step: int  # the instance's steps in one unit of size
    coin: Fraction  # the cost that the case counts as 1
    margin: int  # the steps by which a bar's length exceeds its capacity

    def capacity(self, steps: int) -> int:
        return (steps - self.margin) // self.step


def lead(saw: Saw, face: Angle | None, first: Angle) -> int:
    """Where a bar's first tip lies. On a kept bar's remnant, it follows a cut at the angle `face`."""
    return 0 if face is None else saw.gap(face, first) - saw.kerf_at(face)


def alone(saw: Saw, face: Angle | None, pair: Angles) -> int:
    """What a piece that is alone on a bar needs beyond its length."""
    return min(lead(saw, face, first) + saw.held(last) for first, last in (pair, pair[::-1]))


def longest_pieces(instance: Instance, saw: Saw, stock: list[Stock]) -> Callable[[Angles], int]:
    """For a pair of angles, the longest such piece that some bar holds."""
    shortest_first = sorted(stock, key=lambda bar: bar.length)
    rooms = {bar.face: instance.steps(bar.length - sum(saw.trim)) for bar in shortest_first}
    return cache(lambda pair: max((room - alone(saw, face, pair) for face, room in rooms.items()), default=0))


def root_of(instance: Instance, material: str | None, pieces: list[Piece], stock: list[Stock]) -> Root:
    """The one place where lengths become sizes. `stock` has the material's rows, in the instance's order.

    Mitred pieces get the least gap of any of their angles, which is exact where those are all alike.
    """
    saw, order, angles = instance.saw(material), Counter[Fraction](), set[Angle]()
    trims = sum(map(instance.steps, saw.trim))
    longest_piece = longest_pieces(instance, saw, stock)
    for piece in pieces:
        if instance.columns or instance.steps(piece.length) <= longest_piece(slants(piece)):
            order[piece.length] += piece.quantity
            angles.update(slants(piece))
    kerf, cardinality = min((saw.gap(angle, angle) for angle in angles), default=0), saw.max_pieces
    margin = trims + saw.held(min(angles, default=0)) - kerf
    sizes = {length: instance.steps(length) + kerf for length in order}
    leads = {face: min((lead(saw, face, a) for a in angles), default=0) for face in {b.face for b in stock}}
    rooms = [instance.steps(bar.length) - margin - leads[bar.face] for bar in stock]

    longest = max(rooms, default=0)
    lengths = sorted(order, key=sizes.__getitem__)
    step, count = gcd(*map(sizes.get, lengths)) or 1, sum(order[n] for n in lengths)  # type: ignore[arg-type]
    items = tuple(CaseItem(sizes[n] // step, instance.steps(n), order[n]) for n in lengths[::-1])
    usable = [
        (bar, room) for bar, room in zip(stock, rooms, strict=True) if items and room >= sizes[lengths[0]]
    ]
    prices = [bar.price for bar, _ in usable]
    coin = Fraction(gcd(*(p.numerator for p in prices)) or 1, lcm(*(p.denominator for p in prices)))
    bins = []
    for (bar, room), price in zip(usable, prices, strict=True):
        # No plan has more bars than pieces, and bars that cost nothing may as well all be taken.
        high = min(bar.quantity or count, count)
        bins.append(CaseBin(room // step, int(price / coin), 0 if price else high, high))
    # Leave out a limit that no bar has room to reach.
    if not cardinality or not items or cardinality >= longest // sizes[lengths[0]]:
        cardinality = count
    case = Case(items, tuple(bins), cardinality, sum(b.cost * b.high for b in bins))
    return Root(case, {n: number for number, n in enumerate(lengths[::-1])}, step, coin, margin)
