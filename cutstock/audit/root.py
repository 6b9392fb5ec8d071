"""The root case holds every plan of one material. Here the order's lengths become sizes and capacities.

Lengths count in the instance's steps. A *face* is the angle of the cut that a kept bar's remnant begins with.
Any other bar has the face None.
"""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from functools import cache
from math import ceil, gcd, lcm
from typing import NamedTuple

from cutstock.audit.case import Case, CaseBin, CaseItem
from cutstock.model.instance import Instance
from cutstock.model.rows import Piece, Stock
from cutstock.model.saw import Angle, Angles, Saw, slants


class Root(NamedTuple):
    """The root's `case` has all the full plans of one material. A piece that fits no bar is in no item."""

    case: Case
    lengths: tuple[Fraction, ...]  # of each item, the longest first
    size_unit: int  # the steps that the case counts as a size of 1
    cost_unit: Fraction  # the cost that the case counts as 1
    margin: int  # the steps by which a new bar's length exceeds its capacity


def root_of(instance: Instance, material: str | None, pieces: list[Piece], stock: list[Stock]) -> Root:
    """Build the root from the material's pieces and its rows of stock, which are in the instance's order.

    A piece's size is its length plus half of a shared cut at each end. Two neighbours never lie closer than
    those halves allow, so every true pattern fits the case. Where all angles are equal, no other does.
    """
    saw = instance.saw(material)
    if not instance.columns:
        longest_fitting = longest_fitting_piece(instance, saw, stock)
        pieces = [piece for piece in pieces if instance.steps(piece.length) <= longest_fitting(slants(piece))]
    if not pieces:
        return Root(Case((), (), cardinality=0, budget=0), (), size_unit=1, cost_unit=Fraction(1), margin=0)

    demands, sizes = _demands_and_sizes(instance, saw, pieces)
    lengths = tuple(sorted(demands, key=instance.steps, reverse=True))
    size_unit = gcd(*sizes.values())
    items = tuple(
        CaseItem(sizes[length] // size_unit, instance.steps(length), demands[length]) for length in lengths
    )
    smallest = min(item.size for item in items)
    piece_count = demands.total()

    angles = {angle for piece in pieces for angle in slants(piece)}
    faces = {None, *(bar.face for bar in stock)}
    margins = {face: _least_margin(instance, saw, angles, face) for face in faces}
    capacities = [(instance.steps(bar.length) - margins[bar.face]) // size_unit for bar in stock]
    usable = [
        (bar, capacity) for bar, capacity in zip(stock, capacities, strict=True) if capacity >= smallest
    ]
    cost_unit = common_divisor([bar.price for bar, _ in usable])
    bins = tuple(_bin(bar, capacity, cost_unit, piece_count) for bar, capacity in usable)

    # A limit on the pieces is left out if no bar has the room to pass it.
    cardinality = piece_count
    if saw.max_pieces and saw.max_pieces < max(capacities, default=0) // smallest:
        cardinality = saw.max_pieces
    budget = sum(bin_.cost * bin_.high for bin_ in bins)
    return Root(Case(items, bins, cardinality, budget), lengths, size_unit, cost_unit, margins[None])


def case_below(instance: Instance, root: Root, bound: Fraction) -> Case:
    """Return the case of the plans that are cheaper than `bound`, or on a fabric lower."""
    if not instance.columns:
        return root.case._replace(budget=ceil(bound / root.cost_unit) - 1)
    height = ceil(bound * instance.grid) - 1
    capacity = max(0, (height - root.margin) // root.size_unit)
    columns = CaseBin(capacity, cost=0, low=instance.columns, high=instance.columns)
    return root.case._replace(bins=(columns,))


def _demands_and_sizes(
    instance: Instance, saw: Saw, pieces: list[Piece]
) -> tuple[Counter[Fraction], dict[Fraction, int]]:
    """Pieces of one length are one item. Where their angles differ, it has the least of their sizes.

    Every size is above 0, since an instance refuses a piece that is too short for its own mitres.
    """
    demands = Counter[Fraction]()
    sizes: dict[Fraction, int] = {}
    for piece in pieces:
        first, last = slants(piece)
        size = instance.steps(piece.length) + (saw.gap(first, first) + saw.gap(last, last)) // 2
        demands[piece.length] += piece.quantity
        sizes[piece.length] = min(size, sizes.get(piece.length, size))
    return demands, sizes


def _least_margin(instance: Instance, saw: Saw, angles: Collection[Angle], face: Angle | None) -> int:
    """Return the least that a bar needs beyond its pieces' sizes, which count half a cut at both its ends."""
    twice_at_start = min(2 * lead_in(saw, face, angle) - saw.gap(angle, angle) for angle in angles)
    twice_at_end = min(2 * saw.held(angle) - saw.gap(angle, angle) for angle in angles)
    return sum(map(instance.steps, saw.trim)) + (twice_at_start + twice_at_end) // 2


def _bin(bar: Stock, capacity: int, cost_unit: Fraction, piece_count: int) -> CaseBin:
    # No plan needs more bars than pieces, and bars that cost nothing may as well all be taken.
    high = min(bar.quantity or piece_count, piece_count)
    low = 0 if bar.price else high
    return CaseBin(capacity, int(bar.price / cost_unit), low, high)


def common_divisor(costs: Sequence[Fraction]) -> Fraction:
    """Return the greatest amount of which every cost is a multiple, or 1 if all are 0."""
    numerator = gcd(*(cost.numerator for cost in costs)) or 1
    return Fraction(numerator, lcm(*(cost.denominator for cost in costs)))


def lead_in(saw: Saw, face: Angle | None, first: Angle) -> int:
    """Return where a bar's first tip lies. On a remnant it may share the last cut, and so lie before 0."""
    if face is None:
        return 0
    return saw.gap(face, first) - saw.kerf_at(face)


def margin_alone(saw: Saw, face: Angle | None, angles: Angles) -> int:
    """Return what a piece that is alone on a bar needs beyond its length, if it lies the better way round."""
    return min(lead_in(saw, face, first) + saw.held(last) for first, last in (angles, angles[::-1]))


def longest_fitting_piece(instance: Instance, saw: Saw, stock: list[Stock]) -> Callable[[Angles], int]:
    """Return a function that gives the longest piece with a pair of angles that some bar holds."""
    trims = sum(map(instance.steps, saw.trim))
    longest_rooms: dict[Angle | None, int] = {}
    for bar in stock:
        room = instance.steps(bar.length) - trims
        longest_rooms[bar.face] = max(room, longest_rooms.get(bar.face, room))

    @cache
    def longest(angles: Angles) -> int:
        lengths = (room - margin_alone(saw, face, angles) for face, room in longest_rooms.items())
        return max(lengths, default=0)

    return longest
