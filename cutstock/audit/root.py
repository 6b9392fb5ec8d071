"""The root case holds every plan of one material. Here the order's lengths become sizes and capacities.

Lengths count in the instance's steps.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from fractions import Fraction
from math import ceil, gcd, lcm
from typing import NamedTuple

from cutstock.audit.case import Case, CaseBin, CaseItem
from cutstock.audit.order import CaseBar, CasePiece, MaterialOrder, fitting_pieces, lead_in
from cutstock.model.instance import Instance
from cutstock.model.saw import Angle, Saw, slants


class Root(NamedTuple):
    """The root's `case` has all the full plans of one material. A piece that fits no bar is in no item."""

    case: Case
    lengths: tuple[Fraction, ...]  # of each item, the longest first
    size_unit: int  # the steps that the case counts as a size of 1
    cost_unit: Fraction  # the cost that the case counts as 1
    margin: int  # the steps by which a new bar's length exceeds its capacity


def root_of(instance: Instance, order: MaterialOrder) -> Root:
    """Build the root from the pieces that must be cut. It knows no set-ups, and no started bar's places.

    A piece's size is its length plus half of a shared cut at each end. Two neighbours never lie closer than
    those halves allow, so every true pattern fits the case. Where all angles are equal, no other does.
    """
    saw = instance.saw(order.material)
    pieces = [piece for piece in fitting_pieces(instance, order) if piece.quantity]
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
    faces = {None, *(bar.face for bar in order.bars)}
    margins = {face: _least_margin(saw, angles, face) for face in faces}
    capacities = [(bar.room - margins[bar.face]) // size_unit for bar in order.bars]
    usable = [
        (bar, capacity) for bar, capacity in zip(order.bars, capacities, strict=True) if capacity >= smallest
    ]
    cost_unit = common_divisor([bar.price for bar, _ in usable])
    bins = tuple(_bin(bar, capacity, cost_unit, piece_count) for bar, capacity in usable)

    # A limit on the pieces is left out if no bar has the room to pass it.
    cardinality = piece_count
    if saw.max_pieces and saw.max_pieces < max(capacities, default=0) // smallest:
        cardinality = saw.max_pieces
    budget = sum(bin_.cost * bin_.high for bin_ in bins)
    margin = sum(map(instance.steps, saw.trim)) + margins[None]
    return Root(Case(items, bins, cardinality, budget), lengths, size_unit, cost_unit, margin)


def case_below(instance: Instance, root: Root, bound: Fraction) -> Case:
    """Return the case of the plans that are cheaper than `bound`, or on a fabric lower."""
    if not instance.columns:
        return root.case._replace(budget=ceil(bound / root.cost_unit) - 1)
    height = ceil(bound * instance.grid) - 1
    capacity = max(0, (height - root.margin) // root.size_unit)
    columns = CaseBin(capacity, cost=0, low=instance.columns, high=instance.columns)
    return root.case._replace(bins=(columns,))


def _demands_and_sizes(
    instance: Instance, saw: Saw, pieces: list[CasePiece]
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


def _least_margin(saw: Saw, angles: Collection[Angle], face: Angle | None) -> int:
    """Return the least that a bar needs beyond its pieces' sizes, which count half a cut at both its ends."""
    twice_at_start = min(2 * lead_in(saw, face, angle) - saw.gap(angle, angle) for angle in angles)
    twice_at_end = min(2 * saw.held(angle) - saw.gap(angle, angle) for angle in angles)
    return (twice_at_start + twice_at_end) // 2


def _bin(bar: CaseBar, capacity: int, cost_unit: Fraction, piece_count: int) -> CaseBin:
    # No plan needs more bars than pieces, and bars that cost nothing may as well all be taken.
    high = min(bar.quantity or piece_count, piece_count)
    low = 0 if bar.price else high
    return CaseBin(capacity, int(bar.price / cost_unit), low, high)


def common_divisor(costs: Sequence[Fraction]) -> Fraction:
    """Return the greatest amount of which every cost is a multiple, or 1 if all are 0."""
    numerator = gcd(*(cost.numerator for cost in costs)) or 1
    return Fraction(numerator, lcm(*(cost.denominator for cost in costs)))
