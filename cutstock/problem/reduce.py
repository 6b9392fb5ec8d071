"""Turning an Instance into one integer Problem for each material.

One kerf is added to every piece and to every usable length, so that "the last piece may end flush"
becomes a plain sum. Sizes and costs are then divided by their common divisors. `mitres` says what a mitred
piece's size is.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable
from functools import cached_property
from math import ceil, gcd

from cutstock.model.instance import Instance
from cutstock.model.rows import Piece
from cutstock.model.saw import Angle, Angles, Saw, slants
from cutstock.problem.mitres import Mitres
from cutstock.problem.origin import Origin
from cutstock.problem.problem import Bar, Item, Problem
from cutstock.problem.saw_rules import SawRules

MOST_ORDERS = 20


def reduce(instance: Instance) -> tuple[Problem, ...]:
    """The problems to solve. Pieces that fit no bar are in none, so there may be no problem at all.

    Raises InputError if the order has nothing to cut from.
    """
    instance.check_has_stock()
    stock_by_material: defaultdict[str | None, list[int]] = defaultdict(list)
    for row, stock in enumerate(instance.stock):
        if stock.quantity != 0:
            stock_by_material[stock.material].append(row)

    problems = []
    for material, piece_rows in _piece_rows_by_material(instance).items():
        # Stock without a material serves every material.
        stock_rows = sorted({*stock_by_material[material], *stock_by_material[None]})
        reduction = _Reduction(instance, material, piece_rows, stock_rows)
        if instance.columns or reduction.stock_rows:
            problems.append(reduction.problem())
    return tuple(problems)


def _piece_rows_by_material(instance: Instance) -> dict[str | None, list[int]]:
    """The ordered rows of each material, and after them the rows that are wholly optional."""
    rows: defaultdict[str | None, list[int]] = defaultdict(list)
    for row, piece in enumerate(instance.pieces):
        if piece.quantity:
            rows[piece.material].append(row)
    if instance.has_ranges:
        for row, piece in enumerate(instance.pieces):
            is_optional = piece.max_quantity and not piece.quantity
            if is_optional and piece.material in rows:
                rows[piece.material].append(row)
    return rows


class _Reduction:
    """One material's rows on their way to a Problem. Lengths are in the instance's steps."""

    def __init__(
        self, instance: Instance, material: str | None, piece_rows: list[int], stock_rows: list[int]
    ) -> None:
        self.instance = instance
        self.material = material
        self.saw = instance.saw(material)
        self.trims = sum(map(instance.steps, self.saw.trim))
        lengths = {row: instance.steps(instance.pieces[row].length) for row in piece_rows}
        rooms = {row: instance.steps(instance.stock[row].length) - self.trims for row in stock_rows}
        if instance.columns is None:
            lengths, rooms = _fitting(instance, self.saw, lengths, rooms)

        self.piece_rows = tuple(lengths)
        self.pieces = [instance.pieces[row] for row in lengths]
        self.lengths = list(lengths.values())
        self.piece_count = sum(piece.quantity for piece in self.pieces)

        self.stock_rows = tuple(rooms)
        self.stock = [instance.stock[row] for row in rooms]
        self.rooms = list(rooms.values())
        self.faces = tuple(stock.face for stock in self.stock)
        self.costs = [int(stock.price * instance.cost_grid) for stock in self.stock]
        self.setup_cost = int(instance.setup_cost * instance.cost_grid)

    def problem(self) -> Problem:
        instance = self.instance
        sizes = self._sizes()
        size_step = gcd(*sizes)
        sizes = [size // size_step for size in sizes]
        cost_step = gcd(self.setup_cost, *self.costs) or 1
        orders, order_names = _orders(instance, self.piece_rows)
        items = tuple(
            Item(size, piece.quantity, order, length, piece.customer)
            for size, piece, order, length in zip(sizes, self.pieces, orders, self.lengths, strict=True)
        )
        bars = self._bars(size_step, cost_step)
        origin = Origin(
            instance=instance,
            material=self.material,
            piece_rows=self.piece_rows,
            stock_rows=self.stock_rows,
            order_names=order_names,
            size_step=size_step,
            value_step=size_step if instance.columns else cost_step,
            value_offset=self.trims - self.saw.kerf_at(0) if instance.columns else 0,
            denominator=instance.cost_grid,
            mitred_sizes=tuple(sizes) if self._mitres else (),
        )
        return Problem(
            items=items,
            bars=bars,
            columns=instance.columns,
            max_pieces=self._max_pieces(bars, min(sizes)),
            goal=instance.goal,
            size_step=size_step,
            origin=origin,
            rules=self._rules(cost_step),
        )

    @cached_property
    def _most(self) -> tuple[int, ...]:
        """How many of each piece may be cut."""
        if self.instance.has_ranges:
            return tuple(map(self.instance.most, self.pieces))
        return tuple(piece.quantity for piece in self.pieces)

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
        for stock, room, cost in zip(self.stock, self.rooms, self.costs, strict=True):
            # A bar for every piece is as good as no limit, and no limit is easier to solve.
            is_limited = stock.quantity is not None and stock.quantity < self.piece_count
            bar = Bar(
                capacity=self._capacity(room, stock.face) // size_step,
                cost=cost // cost_step,
                quantity=stock.quantity if is_limited else None,
                offcut=stock.offcut,
                length=room + self.trims,
                room=room,
                owned=stock.owned,
            )
            bars.append(bar)
        return tuple(bars)

    def _max_pieces(self, bars: tuple[Bar, ...], smallest_size: int) -> int | None:
        """The saw's limit, or None where it forbids no pattern that the capacities allow."""
        limit = self.saw.max_pieces
        if not limit or not bars:
            return None
        most_that_fit = max(bar.capacity for bar in bars) // smallest_size
        return limit if limit < min(most_that_fit, sum(self._most)) else None

    def _rules(self, cost_step: int) -> SawRules | None:
        allows_extras = self.instance.has_ranges and sum(self._most) > self.piece_count
        if not (self._mitres or self.setup_cost or allows_extras):
            return None
        pairs = tuple(map(slants, self.pieces))
        shape_numbers: dict[Hashable, int] = {}
        shapes = tuple(
            shape_numbers.setdefault(shape, len(shape_numbers))
            for shape in zip(self.lengths, pairs, strict=True)
        )
        min_offcut = self.saw.min_offcut
        return SawRules(
            most=self._most,
            shapes=shapes,
            pairs=pairs,
            faces=self.faces,
            mitres=self._mitres,
            setup_cost=self.setup_cost // cost_step,
            min_offcut=None if min_offcut is None else ceil(min_offcut * self.instance.grid),
        )


def _fitting(
    instance: Instance, saw: Saw, lengths: dict[int, int], rooms: dict[int, int]
) -> tuple[dict[int, int], dict[int, int]]:
    """Keep the pieces that some bar holds, and the bars that hold some ordered piece. Both are by row."""
    held_pieces: set[int] = set()
    usable_bars: set[int] = set()
    for face in {instance.stock[row].face for row in rooms}:
        needs = {row: length + _margin(saw, instance.pieces[row], face) for row, length in lengths.items()}
        bars = {row: room for row, room in rooms.items() if instance.stock[row].face == face}
        longest_bar = max(bars.values())
        least_need = min(need for row, need in needs.items() if instance.pieces[row].quantity)
        held_pieces.update(row for row, need in needs.items() if need <= longest_bar)
        usable_bars.update(row for row, room in bars.items() if room >= least_need)
    kept_lengths = {row: length for row, length in lengths.items() if row in held_pieces}
    kept_rooms = {row: room for row, room in rooms.items() if row in usable_bars}
    return kept_lengths, kept_rooms


def _margin(saw: Saw, piece: Piece, face: Angle | None) -> int:
    """What a piece that is alone on a bar needs beyond its length."""
    if face is None:
        return saw.held(slants(piece)[0]) if saw.clamp else 0
    ways_round = slants(piece), slants(piece)[::-1]
    return min(saw.gap(face, first) + saw.held(last) for first, last in ways_round) - saw.kerf_at(face)


def _orders(instance: Instance, rows: tuple[int, ...]) -> tuple[list[int], tuple[str, ...]]:
    """Each row's order number, and each order's name.

    A customer's rows make one order, and a row without a customer is an order of its own.
    Where that would make more than MOST_ORDERS, neighbouring orders are merged.
    """
    owners = [instance.pieces[row].customer or f"row {row + 1}" for row in rows]
    distinct = list(dict.fromkeys(owners))
    count = min(len(distinct), MOST_ORDERS)
    numbers = {owner: index * count // len(distinct) for index, owner in enumerate(distinct)}
    groups: list[list[str]] = [[] for _ in range(count)]
    for owner, number in numbers.items():
        groups[number].append(owner)
    names = tuple(group[0] if len(group) == 1 else f"{group[0]} to {group[-1]}" for group in groups)
    return [numbers[owner] for owner in owners], names
