"""What one material's proof is about: the pieces that are still to be cut, and the bars that can take them.

Lengths count in the instance's steps. After `--keep`, the kept pieces are no longer to be cut, and a bar that
holds some is a *started* bar. It costs nothing more. Its *face* is the angle of its last cut.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.plan import Cut, Pattern, Plan, identity
from cutstock.model.rows import Piece
from cutstock.model.saw import SQUARE, Angle, Angles, Saw, slants, unsigned

Shape = tuple[int, Angles]  # a length, and its angles without their signs


class CasePiece(NamedTuple):
    """A plan cuts from `quantity` to `most` of these pieces."""

    length: Fraction
    angles: Angles | None
    quantity: int
    most: int


class CaseSetup(NamedTuple):
    """A set-up is the whole length of a bar, with the quantity of each shape on it."""

    length: int
    cuts: frozenset[tuple[Shape, int]]


class CaseBar(NamedTuple):
    """This is a row of the stock, or some started bars that are alike. `quantity` is None if unlimited."""

    room: int  # the length between the trims, or a started bar's remnant
    quantity: int | None
    price: Fraction
    face: Angle | None = None
    places: int | None = None  # how many more pieces a started bar may hold, under `max_pieces`
    setup: CaseSetup | None = None  # of a started bar as it is, where set-ups have a cost


class MaterialOrder(NamedTuple):
    """`paid` is the price of the started bars. The `finished` set-ups are of those that can take no piece."""

    material: str | None
    pieces: list[CasePiece]
    bars: list[CaseBar]
    setup_cost: Fraction
    paid: Fraction = Fraction()
    finished: frozenset[CaseSetup] = frozenset()

    @property
    def started_setups(self) -> set[CaseSetup]:
        """The set-ups of all the started bars, as they are. It is empty unless set-ups have a cost."""
        return {*self.finished, *(bar.setup for bar in self.bars if bar.setup)}


def material_orders(instance: Instance, plan: Plan) -> Iterator[MaterialOrder]:
    """Yield the order of each material, given the pieces that the plan says it keeps."""
    pieces: defaultdict[str | None, list[Piece]] = defaultdict(list)
    for piece in instance.pieces:
        pieces[piece.material].append(piece)
    stock_rows: defaultdict[str | None, set[int]] = defaultdict(set)
    for row, bar in enumerate(instance.stock):
        stock_rows[bar.material].add(row)
    started: defaultdict[str | None, list[Pattern]] = defaultdict(list)
    for pattern in plan.patterns:
        if pattern.kept and plan.kept_from:
            started[pattern.material].append(pattern)

    for material in dict.fromkeys([*instance.materials, *started]):
        # Stock without a material serves every material.
        rows = sorted(stock_rows[material] | stock_rows[None])
        new_bars = list(_new_bars(instance, material, rows, started[material]))
        if plan.kept_from:
            owed = _owed_pieces(instance, pieces[material], started[material])
        else:
            owed = [CasePiece(p.length, p.angles, p.quantity, instance.most(p)) for p in pieces[material]]
        order = MaterialOrder(material, owed, new_bars, instance.setup_cost)
        yield _with_started_bars(instance, order, started[material])


def _new_bars(
    instance: Instance, material: str | None, rows: list[int], started: list[Pattern]
) -> Iterator[CaseBar]:
    """Yield these rows of the stock, without the bars that are started."""
    trims = sum(map(instance.steps, instance.saw(material).trim))
    taken = Counter[int | None]()
    for pattern in started:
        taken[pattern.stock] += pattern.count
    for row in rows:
        stock = instance.stock[row]
        left = None if stock.quantity is None else stock.quantity - taken[row]
        if left != 0:
            yield CaseBar(instance.steps(stock.length) - trims, left, stock.price)


def _owed_pieces(instance: Instance, pieces: list[Piece], started: list[Pattern]) -> list[CasePiece]:
    """Take the kept pieces off the order. Rows that ask for the same piece become one."""
    owed = Counter[Hashable]()
    extras = Counter[Hashable]()
    examples: dict[Hashable, Piece] = {}
    for piece in pieces:
        key = _as_written(piece)
        examples.setdefault(key, piece)
        owed[key] += piece.quantity
        extras[key] += instance.most(piece) - piece.quantity

    # A kept piece counts for the rows that it is written like, and else for any that it can stand for.
    surplus = Counter[Hashable]()
    for pattern in started:
        for cut, quantity in _kept_cuts(pattern):
            key = _as_written(cut)
            counted = min(owed[key], pattern.count * quantity)
            owed[key] -= counted
            surplus[identity(cut, None)] += pattern.count * quantity - counted
    for allowed in (owed, extras):
        for key, piece in examples.items():
            alike = identity(piece, None)
            counted = min(allowed[key], surplus[alike])
            allowed[key] -= counted
            surplus[alike] -= counted
    return [
        CasePiece(piece.length, piece.angles, owed[key], owed[key] + extras[key])
        for key, piece in examples.items()
        if owed[key] + extras[key]
    ]


def _as_written(piece: Piece | Cut) -> Hashable:
    """This key tells apart the signs of the angles too, but not which end comes first."""
    angles = piece.angles and min(piece.angles, piece.angles[::-1])
    return piece.length.as_integer_ratio(), piece.label, piece.customer, angles


def _kept_cuts(pattern: Pattern) -> Iterator[tuple[Cut, int]]:
    """Yield the pattern's first cuts, each with how many of its pieces are kept."""
    left = pattern.kept
    for cut in pattern.pieces:
        if left > 0:
            yield cut, min(left, cut.quantity)
        left -= cut.quantity


def _with_started_bars(instance: Instance, order: MaterialOrder, started: list[Pattern]) -> MaterialOrder:
    """Add a row for each kind of started bar that can take a piece, in the order of their first bars."""
    if not started:
        return order
    least_room = least_room_for(instance, instance.saw(order.material), order.pieces)
    counts = Counter[CaseBar]()
    finished = set()
    paid = Fraction()
    for pattern in started:
        assert pattern.stock is not None
        paid += instance.stock[pattern.stock].price * pattern.count
        bar = _started_bar(instance, pattern)
        is_open = not pattern.closed and bar.places != 0
        if is_open and order.pieces and bar.room >= least_room(bar.face):
            counts[bar] += pattern.count
        elif bar.setup:
            finished.add(bar.setup)
    bars = [*order.bars, *(bar._replace(quantity=count) for bar, count in counts.items())]
    return order._replace(bars=bars, paid=paid, finished=frozenset(finished))


def _started_bar(instance: Instance, pattern: Pattern) -> CaseBar:
    """Return one of the pattern's bars, as it was with its kept pieces alone."""
    saw = instance.saw(pattern.material)
    held = [CasePiece(cut.length, cut.angles, quantity, quantity) for cut, quantity in _kept_cuts(pattern)]
    _, used = saw.needs(held)
    _, last_angle = held[-1].angles or SQUARE
    shapes = Counter[Shape]()
    for piece in held:
        shapes[instance.steps(piece.length), slants(piece)] += piece.quantity
    length = instance.steps(pattern.length)
    return CaseBar(
        room=length - used,
        quantity=1,
        price=Fraction(),
        face=unsigned(last_angle),
        places=saw.max_pieces - pattern.kept if saw.max_pieces else None,
        setup=CaseSetup(length, frozenset(shapes.items())) if instance.setup_cost else None,
    )


def longest_first(order: MaterialOrder) -> MaterialOrder:
    """Sort the pieces as a certificate with started bars numbers them, which is whatever their rows."""
    pieces = sorted(order.pieces, key=lambda piece: (piece.length, slants(piece)), reverse=True)
    return order._replace(pieces=pieces)


def as_remnants(instance: Instance, order: MaterialOrder, pieces_in_all: int) -> MaterialOrder:
    """Relax the order to the one that kept plans were certified for before release 2.0.

    In that order, set-ups are free and a started bar is only its remnant. The remnant is shortened to what
    the pieces that the bar may still take could fill. `pieces_in_all` is the most pieces that may still be
    cut, of all the materials together.
    """
    saw = instance.saw(order.material)
    kerf = saw.kerf_at(0)
    longest = max((instance.steps(piece.length) for piece in order.pieces), default=0)
    counts = Counter[CaseBar]()
    for bar in order.bars:
        if bar.face is not None:
            places = min(bar.places or pieces_in_all, pieces_in_all)
            room = bar.room
            if places < pieces_in_all and not (instance.has_mitres or saw.clamp):
                room = min(room, places * (longest + kerf) - kerf)
            counts[CaseBar(room, 1, bar.price, bar.face, places)] += bar.quantity or 0
    new_bars = [bar for bar in order.bars if bar.face is None]
    remnants = [bar._replace(quantity=count, places=None) for bar, count in counts.items()]
    return order._replace(bars=new_bars + remnants, setup_cost=Fraction(), finished=frozenset())


def lead_in(saw: Saw, face: Angle | None, first: Angle) -> int:
    """Return where a bar's first tip lies. On a remnant it may share the last cut, and so lie before 0."""
    if face is None:
        return 0
    return saw.gap(face, first) - saw.kerf_at(face)


def margin_alone(saw: Saw, face: Angle | None, angles: Angles) -> int:
    """Return what a piece that is alone on a bar needs beyond its length, if it lies the better way round."""
    return min(lead_in(saw, face, first) + saw.held(last) for first, last in (angles, angles[::-1]))


def least_room_for(
    instance: Instance, saw: Saw, pieces: Iterable[CasePiece]
) -> Callable[[Angle | None], int]:
    """Return a function that gives the least room in which a bar with some face holds one of the pieces."""
    shortest: dict[Angles, int] = {}
    for piece in pieces:
        length, angles = instance.steps(piece.length), slants(piece)
        shortest[angles] = min(length, shortest.get(angles, length))

    @cache
    def least_room(face: Angle | None) -> int:
        return min(length + margin_alone(saw, face, angles) for angles, length in shortest.items())

    return least_room


def fitting_pieces(instance: Instance, order: MaterialOrder) -> Sequence[CasePiece]:
    """Return the pieces that some bar holds. On a fabric those are all."""
    if instance.columns:
        return order.pieces
    saw = instance.saw(order.material)
    longest_rooms: dict[Angle | None, int] = {}
    for bar in order.bars:
        longest_rooms[bar.face] = max(bar.room, longest_rooms.get(bar.face, bar.room))

    @cache
    def longest(angles: Angles) -> int:
        lengths = (room - margin_alone(saw, face, angles) for face, room in longest_rooms.items())
        return max(lengths, default=0)

    return [piece for piece in order.pieces if instance.steps(piece.length) <= longest(slants(piece))]
