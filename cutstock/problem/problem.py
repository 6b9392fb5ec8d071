"""One material's job in integers, with kerf and trims already settled."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cutstock.problem.origin import Origin
from cutstock.problem.pattern import Ints, PatternRule
from cutstock.problem.saw_rules import SawRules

if TYPE_CHECKING:
    from cutstock.problem.layout import Layout

__all__ = ["Bar", "Ints", "Item", "Problem"]


class Item(NamedTuple):
    """An item is `quantity` equal pieces. Pieces fit a bar if their sizes add up to its capacity or less."""

    size: int
    quantity: int
    order: int  # the group that it arrives in, by customer or by row, from 0 to at most 19
    length: int  # in the instance's steps
    customer: str | None = None


class Bar(NamedTuple):
    """A kind of bar. `quantity` is None where it is unlimited.

    A `started` bar holds kept pieces. It costs nothing more, and its length is that of its remnant.
    """

    capacity: int
    cost: int
    quantity: int | None
    offcut: bool
    length: int  # in the instance's steps
    room: int  # the length less the trims
    owned: bool = False  # whether it is on hand, and so needn't be bought
    started: bool = False


@dataclass(frozen=True)
class Problem:
    """On a fabric, minimise the largest load of `columns` columns. On bars, minimise the cost.

    That figure is a layout's *value*. Items are in order of arrival. Each fits some bar, and each bar
    holds some item. Where the bars run out, a layout leaves pieces out and ranks first by their weight.

    A problem holds all that solvers decide by. They read `origin` only to report in the user's terms.

    With `rules`, the sizes assume that every mitre is shared, the value includes the set-ups, and the last
    items may be optional, with a quantity of 0. Beside started bars, all of them may be. `simplified` gives
    problems that have no such rules.
    """

    items: tuple[Item, ...]
    bars: tuple[Bar, ...]
    columns: int | None
    max_pieces: int | None
    goal: str
    size_step: int  # the instance's steps in one unit of size: a remnant is room - load * size_step
    origin: Origin = field(compare=False, repr=False)
    rules: SawRules | None = field(default=None, compare=False, repr=False)
    weighs_by_size: bool = False  # see `weights`
    # This is the layout to begin from, if the user gave one. On bars it may be overfull.
    start: "Layout | None" = field(default=None, compare=False, repr=False)

    @cached_property
    def rule(self) -> PatternRule:
        all_pieces = sum(self.rules.most) if self.rules else self.piece_count
        return PatternRule(tuple(bar.capacity for bar in self.bars), self.max_pieces or all_pieces)

    @cached_property
    def sizes(self) -> Ints:
        return np.array([item.size for item in self.items], dtype=np.int64)

    @cached_property
    def quantities(self) -> Ints:
        return np.array([item.quantity for item in self.items], dtype=np.int64)

    @cached_property
    def lengths(self) -> Ints:
        return np.array([item.length for item in self.items], dtype=np.int64)

    @property
    def weights(self) -> Ints:
        """What a piece of each item counts for when it is left uncut, or is cut from an offcut."""
        return self.sizes if self.weighs_by_size else self.lengths

    @cached_property
    def piece_count(self) -> int:
        return int(self.quantities.sum())

    @cached_property
    def total_size(self) -> int:
        return int(self.sizes @ self.quantities)

    @property
    def allows_extras(self) -> bool:
        """Return whether more pieces may be cut than were ordered."""
        return self.rules is not None and sum(self.rules.most) > self.piece_count

    @property
    def has_started_bars(self) -> bool:
        return bool(self.bars) and self.bars[-1].started  # They come after the others.

    def places(self, bar: int) -> int:
        """The most pieces that a bar of this kind may be given."""
        own = self.rules.places[bar] if self.rules else None
        return own or self.rule.cardinality

    def supply(self, bar: int) -> int:
        """How many bars of this kind there are. For an unlimited kind, it is one bar for each piece."""
        return self.bars[bar].quantity or self.piece_count
