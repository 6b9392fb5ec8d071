"""Where a problem's integers came from: the way back to the user's rows, units and words."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from cutstock.model.instance import Instance
from cutstock.model.kept import KeptBars
from cutstock.model.lengths import plain_number
from cutstock.model.rows import Piece, Stock


@dataclass(frozen=True)
class Origin:
    """Solvers decide nothing by an origin. They use it to describe a step or a proof in the user's terms."""

    instance: Instance
    material: str | None
    piece_rows: tuple[int, ...]  # for each item, its row in instance.pieces
    stock_rows: tuple[int, ...]  # for each bar, its row in instance.stock
    order_names: tuple[str, ...]
    size_step: int  # the instance's steps in one unit of size
    # A value is (value * value_step + value_offset) / denominator. All materials share the denominator.
    value_step: int
    value_offset: int
    denominator: int
    mitred_sizes: tuple[int, ...] = ()  # for each item, where its size is not just a length and a kerf
    keeps_bars: bool = False  # whether the items are what is left of the order, beside some kept bars
    kept_bars: tuple[tuple[KeptBars, ...], ...] = ()  # for each bar, the started ones that it stands for

    def piece(self, item: int) -> Piece:
        return self.instance.pieces[self.piece_rows[item]]

    def stock(self, bar: int) -> Stock:
        return self.instance.stock[self.stock_rows[bar]]

    def numerator(self, value: int) -> int:
        return value * self.value_step + self.value_offset

    def objective(self, value: int) -> Fraction:
        """A layout's value as a height or a cost."""
        return Fraction(self.numerator(value), self.denominator)

    def span(self, size: int) -> Fraction:
        """A difference of loads, such as an overflow, as a length."""
        return Fraction(size * self.size_step, self.instance.grid)

    def show_piece(self, item: int) -> str:
        return self.instance.show(self.piece(item).length)

    def show_size(self, size: int) -> str:
        """The length of a piece of this size."""
        length = self._mitred_lengths.get(size)
        if length is None:
            length = self.span(size) - self.instance.saw(self.material).kerf
        return self.instance.show(length)

    @cached_property
    def _mitred_lengths(self) -> dict[int, Fraction]:
        return {size: self.piece(item).length for item, size in enumerate(self.mitred_sizes)}

    def show_bar(self, bar: int) -> str:
        return self.instance.show(self.stock(bar).length)

    def show_span(self, size: int) -> str:
        return self.instance.show(self.span(size))

    def show_value(self, value: int) -> str:
        """A column's load as its length, or a cost."""
        return show_objective(self.instance, self.objective(value))


def show_objective(instance: Instance, objective: Fraction) -> str:
    """A height or a cost. Where no bar has a price, the cost is a length and is written as one."""
    if any(stock.cost is not None for stock in instance.stock):
        return str(plain_number(objective))
    return instance.show(objective)
