"""Turning an Instance into one integer Problem for each material.

One kerf is added to every piece and to every usable length, so that "the last piece may end flush"
becomes a plain sum. Sizes and costs are then divided by their common divisors. `mitres` says what a mitred
piece's size is. Beside kept bars, the items are the pieces that are still owed, and the started bars are
further kinds of bar.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import pairwise
from math import ceil, gcd
from typing import NamedTuple

from cutstock.model.garbage import uncollected
from cutstock.model.instance import Instance
from cutstock.model.kept import KeptBars, KeptPart
from cutstock.model.rows import Piece
from cutstock.model.saw import SQUARE, Angle, Angles, Saw, slants
from cutstock.problem.mitres import Mitres
from cutstock.problem.origin import Origin
from cutstock.problem.problem import Bar, Item, Problem
from cutstock.problem.saw_rules import SawRules, Setup
from cutstock.problem.started import StartedKind, started_kinds

MOST_ORDERS = 20


class _Supply(NamedTuple):
    """These bars are on their way to being one kind: a row of the stock, or some started bars."""

    stock_row: int
    room: int
    quantity: int | None
    started: StartedKind | None = None
    kept_bars: tuple[KeptBars, ...] = ()

    @property
    def face(self) -> Angle | None:
        return self.started.face if self.started else None


@uncollected()
def reduce(instance: Instance, kept: KeptPart | None = None) -> tuple[Problem, ...]:
    """The problems to solve. Pieces that fit no bar are in none, so there may be no problem at all.

    Raises InputError if the order has nothing to cut from.
    """
    instance.check_has_stock()
    kept = kept or KeptPart.nothing(instance)
    stock_by_material: defaultdict[str | None, list[int]] = defaultdict(list)
    for row, stock in enumerate(instance.stock):
        stock_by_material[stock.material].append(row)
    kept_by_material: defaultdict[str | None, list[KeptBars]] = defaultdict(list)
    for bars in kept.bars:
        kept_by_material[bars.pattern.material].append(bars)

    problems = []
    for material, piece_rows in _piece_rows_by_material(instance, kept).items():
        # Stock without a material serves every material.
        stock_rows = sorted({*stock_by_material[material], *stock_by_material[None]})
        supplies = _supplies(instance, material, stock_rows, kept_by_material[material])
        reduction = _Reduction(instance, kept, material, piece_rows, supplies)
        if reduction.has_a_choice:
            problems.append(reduction.problem())
    return tuple(problems)


def _piece_rows_by_material(instance: Instance, kept: KeptPart) -> dict[str | None, list[int]]:
    """The rows of each material that are owed, and after them the rows that are wholly optional."""
    pieces = kept.owed
    in_order: Sequence[int] = range(len(pieces))
    if kept.kept_from:
        # A proof's numbers then don't depend on which of some equal rows a kept piece is counted for.
        def shape(row: int) -> tuple[int, Angles]:
            return instance.steps(pieces[row].length), slants(pieces[row])

        in_order = sorted(in_order, key=shape, reverse=True)

    rows: dict[str | None, list[int]] = {material: [] for material in instance.materials}
    for row in in_order:
        if pieces[row].quantity:
            rows[pieces[row].material].append(row)
    if instance.has_ranges:
        for row in in_order:
            piece = pieces[row]
            if piece.max_quantity and not piece.quantity:
                rows.setdefault(piece.material, []).append(row)
    return rows


def _supplies(
    instance: Instance, material: str | None, stock_rows: list[int], kept_bars: list[KeptBars]
) -> list[_Supply]:
    """These rows of the stock without the bars that are started, and then the kinds of started bars."""
    trims = sum(map(instance.steps, instance.saw(material).trim))
    taken = Counter[int | None]()
    for _, pattern in kept_bars:
        taken[pattern.stock] += pattern.count
    supplies = []
    for row in stock_rows:
        stock = instance.stock[row]
        left = None if stock.quantity is None else stock.quantity - taken[row]
        if left != 0:
            supplies.append(_Supply(row, instance.steps(stock.length) - trims, left))
    for kind, bars in started_kinds(instance, kept_bars).items():
        count = sum(pattern.count for _, pattern in bars)
        supplies.append(_Supply(bars[0].pattern.stock or 0, kind.room, count, kind, tuple(bars)))
    return supplies


class _Reduction:
    """One material's rows on their way to a Problem. Lengths are in the instance's steps."""

    def __init__(
        self,
        instance: Instance,
        kept: KeptPart,
        material: str | None,
        piece_rows: list[int],
        supplies: list[_Supply],
    ) -> None:
        self.instance = instance
        self.keeps_bars = bool(kept.kept_from)
        self.material = material
        self.saw = instance.saw(material)
        self.trims = sum(map(instance.steps, self.saw.trim))
        self.setup_cost = int(instance.setup_cost * instance.cost_grid)

        pieces = {row: kept.owed[row] for row in piece_rows}
        lengths = {row: instance.steps(piece.length) for row, piece in pieces.items()}
        self.supplies = supplies
        if instance.columns is None:
            # An optional piece is worth a bar's place only if it may make one started bar like another.
            optional_ones_count = self.setup_cost > 0 and any(supply.started for supply in supplies)
            pieces, self.supplies = _fitting(self.saw, pieces, lengths, supplies, optional_ones_count)
        self.piece_rows = tuple(pieces)
        self.pieces = list(pieces.values())
        self.lengths = [lengths[row] for row in pieces]
        self.quantities = [piece.quantity for piece in self.pieces]
        self.piece_count = sum(self.quantities)

        self.faces = tuple(supply.face for supply in self.supplies)
        self.costs = [self._cost(supply) for supply in self.supplies]
        usable = {supply.started for supply in self.supplies}
        self.finished = [each.started for each in supplies if each.started and each.started not in usable]

    @property
    def has_a_choice(self) -> bool:
        """Whether some bar holds a piece that is owed, or some started bar one that may save a set-up."""
        return self.piece_count > 0 or any(supply.started for supply in self.supplies)

    def _cost(self, supply: _Supply) -> int:
        if supply.started:
            return 0
        return int(self.instance.stock[supply.stock_row].price * self.instance.cost_grid)

    def problem(self) -> Problem:
        instance = self.instance
        sizes = self._sizes()
        size_step = gcd(*sizes)
        sizes = [size // size_step for size in sizes]
        cost_step = gcd(self.setup_cost, *self.costs) or 1
        orders, order_names = _orders(instance, self.piece_rows)
        customers = [piece.customer for piece in self.pieces]
        items = tuple(map(Item, sizes, self.quantities, orders, self.lengths, customers))
        bars = self._bars(size_step, cost_step)
        origin = Origin(
            instance=instance,
            material=self.material,
            piece_rows=self.piece_rows,
            stock_rows=tuple(supply.stock_row for supply in self.supplies),
            order_names=order_names,
            size_step=size_step,
            value_step=size_step if instance.columns else cost_step,
            value_offset=self.trims - self.saw.kerf_at(0) if instance.columns else 0,
            denominator=instance.cost_grid,
            mitred_sizes=tuple(sizes) if self._mitres else (),
            keeps_bars=self.keeps_bars,
            kept_bars=tuple(supply.kept_bars for supply in self.supplies),
        )
        return Problem(
            items=items,
            bars=bars,
            columns=instance.columns,
            max_pieces=self._max_pieces(bars, min(sizes)),
            goal=instance.goal,
            size_step=size_step,
            origin=origin,
            rules=self._rules(cost_step, self._places(bars, min(sizes))),
        )

    @cached_property
    def _most(self) -> tuple[int, ...]:
        """Return how many of each piece may be cut."""
        if self.instance.has_ranges:
            return tuple(map(self.instance.most, self.pieces))
        return tuple(self.quantities)

    @cached_property
    def _mitres(self) -> Mitres | None:
        """None where every piece is square, and every bar starts square."""
        if not (self.instance.has_mitres or any(self.faces)):
            return None
        counts = Counter[Angles]()
        for piece, most in zip(self.pieces, self._most, strict=True):
            counts[slants(piece)] += most
        mitres = Mitres(self.saw, counts)
        return mitres if any(mitres.angles) or any(self.faces) else None

    def _sizes(self) -> list[int]:
        if self._mitres:
            return list(map(self._mitres.size, self.lengths, map(slants, self.pieces)))
        kerf = self.saw.kerf_at(0)
        return [length + kerf for length in self.lengths]

    def _capacity(self, room: int, face: Angle | None) -> int:
        if self._mitres:
            return room - self._mitres.least_loss(face)
        return room + self.saw.kerf_at(0) - self.saw.held(0)

    def _bars(self, size_step: int, cost_step: int) -> tuple[Bar, ...]:
        bars = []
        for supply, cost in zip(self.supplies, self.costs, strict=True):
            stock = self.instance.stock[supply.stock_row]
            is_started = supply.started is not None
            bar = Bar(
                capacity=self._capacity(supply.room, supply.face) // size_step,
                cost=cost // cost_step,
                quantity=self._quantity(supply),
                offcut=stock.offcut or is_started,
                length=supply.room if is_started else supply.room + self.trims,
                room=supply.room,
                owned=stock.owned or is_started,
                started=is_started,
            )
            bars.append(bar)
        return tuple(bars)

    def _quantity(self, supply: _Supply) -> int | None:
        if supply.started and self.setup_cost:
            return supply.quantity  # Those that get no piece need a set-up too.
        # A bar for every piece is as good as no limit, and no limit is easier to solve.
        is_limited = supply.quantity is not None and supply.quantity < self.piece_count
        return supply.quantity if is_limited else None

    def _max_pieces(self, bars: tuple[Bar, ...], smallest_size: int) -> int | None:
        if not bars:
            return None
        return self._if_binding(self.saw.max_pieces, max(bar.capacity for bar in bars), smallest_size)

    def _places(self, bars: tuple[Bar, ...], smallest_size: int) -> tuple[int | None, ...]:
        return tuple(
            self._if_binding(supply.started.places, bar.capacity, smallest_size) if supply.started else None
            for supply, bar in zip(self.supplies, bars, strict=True)
        )

    def _if_binding(self, limit: int | None, capacity: int, smallest_size: int) -> int | None:
        """A limit on a bar's pieces, or None where it forbids no pattern that the capacity allows."""
        return limit if limit and limit < min(capacity // smallest_size, self._most_pieces) else None

    @cached_property
    def _most_pieces(self) -> int:
        return sum(self._most)

    def _rules(self, cost_step: int, places: tuple[int | None, ...]) -> SawRules | None:
        allows_extras = self._most_pieces > self.piece_count
        if not (self._mitres or self.setup_cost or allows_extras or any(places)):
            return None
        pairs = tuple(map(slants, self.pieces))
        shape_numbers: dict[Hashable, int] = {}

        def number_of(shape: Hashable) -> int:
            return shape_numbers.setdefault(shape, len(shape_numbers))

        def setup_of(kind: StartedKind) -> Setup:
            cuts = [(number_of(shape), quantity) for shape, quantity in sorted(kind.held)]
            return Setup(kind.whole_length, tuple(sorted(cuts)))

        shapes = tuple(map(number_of, zip(self.lengths, pairs, strict=True)))
        setups_so_far = tuple(
            setup_of(supply.started) if supply.started else Setup(supply.room + self.trims, ())
            for supply in self.supplies
        )
        min_offcut = self.saw.min_offcut
        return SawRules(
            most=self._most,
            shapes=shapes,
            pairs=pairs,
            faces=self.faces,
            places=places,
            setups_so_far=setups_so_far,
            finished_setups=frozenset(setup_of(kind) for kind in self.finished if kind.held),
            mitres=self._mitres,
            setup_cost=self.setup_cost // cost_step,
            min_offcut=None if min_offcut is None else ceil(min_offcut * self.instance.grid),
        )


def _fitting(
    saw: Saw,
    pieces: dict[int, Piece],
    lengths: dict[int, int],
    supplies: list[_Supply],
    optional_ones_count: bool,
) -> tuple[dict[int, Piece], list[_Supply]]:
    """Keep the pieces, which are by row, that some bar holds. Keep the bars that hold a piece that counts."""
    counting = [row for row, piece in pieces.items() if piece.quantity or optional_ones_count]
    if not counting:
        return {}, []
    longest_rooms: dict[Angle | None, int] = {}
    for supply in supplies:
        longest_rooms[supply.face] = max(supply.room, longest_rooms.get(supply.face, 0))
    mitred_rows: defaultdict[Angles, list[int]] = defaultdict(list)
    for row, piece in pieces.items():
        if piece.angles:
            mitred_rows[slants(piece)].append(row)
    held_rows: set[int] = set()
    least_needs = {}
    for face, longest_room in longest_rooms.items():
        square_margin = _margin(saw, SQUARE, face)
        needs = {row: length + square_margin for row, length in lengths.items()}
        for angles, rows in mitred_rows.items():
            margin = _margin(saw, angles, face)
            needs.update({row: lengths[row] + margin for row in rows})
        held_rows.update([row for row, need in needs.items() if need <= longest_room])
        least_needs[face] = min([needs[row] for row in counting])
    held_pieces = {row: piece for row, piece in pieces.items() if row in held_rows}
    return held_pieces, [supply for supply in supplies if supply.room >= least_needs[supply.face]]


def _margin(saw: Saw, angles: Angles, face: Angle | None) -> int:
    """What a piece that is alone on a bar needs beyond its length."""
    if face is None:
        return saw.held(angles[0])
    ways_round = angles, angles[::-1]
    return min(saw.gap(face, first) + saw.held(last) for first, last in ways_round) - saw.kerf_at(face)


def _orders(instance: Instance, rows: tuple[int, ...]) -> tuple[list[int], tuple[str, ...]]:
    """Each row's order number, and each order's name.

    A customer's rows make one order, and a row without a customer is an order of its own.
    Where that would make more than MOST_ORDERS, neighbouring orders are merged.
    """
    owners = [instance.pieces[row].customer or f"row {row + 1}" for row in rows]
    distinct = list(dict.fromkeys(owners))
    count = min(len(distinct), MOST_ORDERS)
    starts = [ceil(number * len(distinct) / count) for number in range(count)]
    numbers: dict[str, int] = {}
    names = []
    for number, (start, end) in enumerate(pairwise([*starts, len(distinct)])):
        group = distinct[start:end]
        numbers.update(dict.fromkeys(group, number))
        names.append(group[0] if len(group) == 1 else f"{group[0]} to {group[-1]}")
    return [numbers[owner] for owner in owners], tuple(names)
