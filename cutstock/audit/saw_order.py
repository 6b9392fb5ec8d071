"""One material's order under mixed mitres or set-up costs, in integers. Lengths count in steps."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from cutstock.audit.mitre_losses import MitreLosses
from cutstock.audit.root import common_divisor, longest_fitting_piece, margin_alone
from cutstock.model.instance import Instance
from cutstock.model.rows import Stock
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
    """

    def __init__(self, instance: Instance, material: str | None, stock: list[Stock], nested: bool) -> None:
        saw = instance.saw(material)
        least, most = _demands(instance, material, stock)
        most_by_angles = Counter[Angles]()
        for (_, angles), quantity in most.items():
            most_by_angles[angles] += quantity
        self.losses = MitreLosses(saw, most_by_angles, nested)
        self.shapes = [
            CaseShape(length, angles, self.losses.size(length, angles), quantity, most[length, angles])
            for (length, angles), quantity in least.items()
        ]
        self.piece_count = least.total()
        self.cardinality = min(saw.max_pieces or most.total(), most.total())

        least_room = {
            face: min(shape.length + margin_alone(saw, face, shape.angles) for shape in self.shapes)
            for face in {bar.face for bar in stock}
        }
        usable: list[tuple[Stock, StockLength]] = []
        for bar in stock:
            room = instance.steps(bar.length - sum(saw.trim))
            if room >= least_room[bar.face]:
                usable.append((bar, StockLength(room, bar.face)))
        self.stock_lengths = list(dict.fromkeys(stock_length for _, stock_length in usable))

        self.cost_unit = common_divisor([instance.setup_cost, *(bar.price for bar, _ in usable)])
        self.setup_cost = int(instance.setup_cost / self.cost_unit)
        self.rows = [
            StockRow(
                stock=self.stock_lengths.index(stock_length),
                cost=int(bar.price / self.cost_unit),
                # No plan needs more bars than pieces.
                supply=min(bar.quantity or self.piece_count, self.piece_count),
            )
            for bar, stock_length in usable
        ]

    def fits(self, column: CaseColumn) -> bool:
        """Say whether the best order of the column's pieces fits its bar."""
        room, face = self.stock_lengths[column.stock]
        state = np.zeros(1, np.int64)
        load = 0
        for shape, quantity in zip(self.shapes, column.pattern, strict=True):
            state = self.losses.states_with(state, shape.angles, np.array([quantity]))
            load += shape.size * quantity
        loss = self.losses.loss(int(state[0]), face)
        return load + loss <= room and sum(column.pattern) <= self.cardinality


def _demands(
    instance: Instance, material: str | None, stock: list[Stock]
) -> tuple[Counter[tuple[int, Angles]], Counter[tuple[int, Angles]]]:
    """Count the least and the most that may be cut of each length with its angles."""
    longest_fitting = longest_fitting_piece(instance, instance.saw(material), stock)
    fitting = [
        piece
        for piece in instance.pieces
        if piece.material == material and instance.steps(piece.length) <= longest_fitting(slants(piece))
    ]
    least = Counter[tuple[int, Angles]]()
    for piece in fitting:
        if piece.quantity:
            least[instance.steps(piece.length), slants(piece)] += piece.quantity
    # A shape that is wholly optional is left out, because cutting it never saves a bar or a set-up.
    most = Counter(dict.fromkeys(least, 0))
    for piece in fitting:
        shape = instance.steps(piece.length), slants(piece)
        if shape in least:
            most[shape] += instance.most(piece)
    return least, most
