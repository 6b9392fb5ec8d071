"""One material's order under mixed mitres or set-up costs, in integers. Lengths count in steps."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cutstock.audit.mitre_losses import MitreLosses
from cutstock.audit.order import (
    CaseBar,
    CasePiece,
    CaseSetup,
    MaterialOrder,
    Shape,
    fitting_pieces,
    least_room_for,
)
from cutstock.audit.root import common_divisor
from cutstock.model.instance import Instance
from cutstock.model.saw import Angle, Angles, slants


class CaseShape(NamedTuple):
    """A shape is the pieces of one length and pair of angles. A plan cuts from `least` to `most` of them."""

    length: int
    angles: Angles
    size: int  # the length, plus half of a shared cut at each end
    least: int
    most: int


class StockLength(NamedTuple):
    """Rows of the stock that hold the same patterns are one stock length, whatever they cost."""

    room: int  # the length between the trims
    face: Angle | None
    places: int | None  # as a CaseBar's
    setup: CaseSetup | None


class StartedBars(NamedTuple):
    """So many started bars have this set-up, before any piece is added."""

    setup: CaseSetup
    bars: int


class StockRow(NamedTuple):
    """A plan may buy up to `supply` bars of a row. `stock` is the number of its stock length."""

    stock: int
    cost: int
    supply: int


class CaseColumn(NamedTuple):
    """A column is a pattern that is cut from `bars` bars of one stock length."""

    stock: int
    bars: int
    pattern: tuple[int, ...]  # the quantity of each shape


class SawOrder:
    """Shapes and stock lengths are numbered as they first appear. A piece that fits no bar has no shape.

    With `nested`, every mitre counts as shared. That is a relaxation, since it only lets more fit.

    Where set-ups have a cost, `started` has the started bars by their stock length, and `new_stock` has the
    other stock lengths by their whole length.
    """

    def __init__(self, instance: Instance, order: MaterialOrder, nested: bool) -> None:
        saw = instance.saw(order.material)
        pieces = _useful_pieces(instance, order)
        least, most = _demands(instance, pieces)
        most_by_angles = Counter[Angles]()
        for (_, angles), quantity in most.items():
            most_by_angles[angles] += quantity
        self.losses = MitreLosses(saw, most_by_angles, nested)
        self.shapes = [
            CaseShape(length, angles, self.losses.size(length, angles), quantity, most[length, angles])
            for (length, angles), quantity in least.items()
        ]
        self._shape_numbers = {shape: number for number, shape in enumerate(least)}
        self.piece_count = least.total()
        self._most_pieces = min(saw.max_pieces or most.total(), most.total())

        least_room = least_room_for(instance, saw, pieces)
        usable = [bar for bar in order.bars if pieces and bar.room >= least_room(bar.face)]
        numbers: dict[StockLength, int] = {}
        self.cost_unit = common_divisor([order.setup_cost, *(bar.price for bar in usable)])
        self.setup_cost = int(order.setup_cost / self.cost_unit)
        self.rows = []
        self.started: dict[int, StartedBars] = {}
        self.new_stock: dict[int, int] = {}
        self.finished = order.finished
        self._trims = sum(map(instance.steps, saw.trim))
        for bar in usable:
            stock = numbers.setdefault(StockLength(bar.room, bar.face, bar.places, bar.setup), len(numbers))
            self.rows.append(StockRow(stock, int(bar.price / self.cost_unit), self._supply(bar)))
            if bar.setup:
                self.started[stock] = StartedBars(bar.setup, self._supply(bar))
            elif bar.face is None:
                self.new_stock[bar.room + self._trims] = stock
        self.stock_lengths = list(numbers)

    def _supply(self, bar: CaseBar) -> int:
        """No plan needs more bars than pieces. But each started bar may need a set-up, and so counts."""
        if bar.quantity is None:
            return self.piece_count
        return bar.quantity if bar.setup else min(bar.quantity, self.piece_count)

    def cardinality(self, stock: int) -> int:
        """Return the most pieces that one bar of a stock length may be given."""
        return min(self.stock_lengths[stock].places or self._most_pieces, self._most_pieces)

    def most_of(self, shape: Shape, most: Sequence[int]) -> int:
        """Look up a shape in a list of quantities. One that only kept pieces have is in no such list."""
        return most[self._shape_numbers[shape]] if shape in self._shape_numbers else 0

    def setup_of(self, column: CaseColumn) -> CaseSetup:
        """Return the set-up of the column's bars, with the pieces that they hold already."""
        stock = self.stock_lengths[column.stock]
        before = stock.setup or CaseSetup(stock.room + self._trims, frozenset())
        cuts = Counter(dict(before.cuts))
        cuts += Counter(dict(zip(self._shape_numbers, column.pattern, strict=True)))
        return CaseSetup(before.length, frozenset(cuts.items()))

    def fits(self, column: CaseColumn) -> bool:
        """Say whether the best order of the column's pieces fits its bar."""
        stock = self.stock_lengths[column.stock]
        state = np.zeros(1, np.int64)
        load = 0
        for shape, quantity in zip(self.shapes, column.pattern, strict=True):
            state = self.losses.states_with(state, shape.angles, np.array([quantity]))
            load += shape.size * quantity
        loss = self.losses.loss(int(state[0]), stock.face)
        return load + loss <= stock.room and sum(column.pattern) <= self.cardinality(column.stock)


def _useful_pieces(instance: Instance, order: MaterialOrder) -> list[CasePiece]:
    """Return the pieces that fit some bar, the optional ones last.

    A shape that is wholly optional never saves a bar. It is left out, unless it may save a set-up by making
    one started bar like another.
    """
    fitting = fitting_pieces(instance, order)
    ordered = [piece for piece in fitting if piece.quantity]
    optional = [piece for piece in fitting if piece.most and not piece.quantity]
    if not order.started_setups:
        shapes = {(piece.length, slants(piece)) for piece in ordered}
        optional = [piece for piece in optional if (piece.length, slants(piece)) in shapes]
    return ordered + optional


def _demands(instance: Instance, pieces: list[CasePiece]) -> tuple[Counter[Shape], Counter[Shape]]:
    """Count the least and the most that may be cut of each length with its angles."""
    least = Counter[Shape]()
    most = Counter[Shape]()
    for piece in pieces:
        shape = instance.steps(piece.length), slants(piece)
        least[shape] += piece.quantity
        most[shape] += piece.most
    return least, most
