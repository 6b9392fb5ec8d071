"""The pricing problem under mixed mitres or set-up costs: is any column worth more than it uses?

This is a labelling algorithm. Partial patterns grow by one shape at a time, and those that can't fit, can't
gain or are dominated are dropped.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutstock.audit.knapsack import beats_all_before
from cutstock.audit.offers import binary_split
from cutstock.audit.replay import TooLong
from cutstock.audit.saw_order import CaseColumn, SawOrder

_MOST_CELLS = 4_000_000  # in all the tables of upper bounds together
_CELLS_FOR_EACH_PAIR_OF_SHAPES = 20  # Few shapes make few patterns, so coarse tables are enough for them.
_MOST_FIGURES = 50_000_000  # in the array of partial patterns
_FEW_PATTERNS = 200  # Dominance is not worth testing among this many partial patterns.

# An array of partial patterns has a column for each pattern, and these rows. `_BARS` is the most bars that
# can be cut so. From `_WITHIN_BAN` on there is a row for each ban: 1 if the pattern is a part of that ban's.
_LOAD, _WORTH, _STATE, _PIECES, _BARS, _WITHIN_BAN = range(6)


class ColumnSearch:
    """This searches the columns of one stock length that cut no more of any shape than `most`.

    A column of n bars uses n times `bar_worth`, and one `setup_worth`. Where set-ups aren't counted,
    `setup_worth` is None, and a ban covers every part of its pattern too.
    """

    def __init__(
        self,
        order: SawOrder,
        stock: int,
        *,
        prices: Sequence[int],
        most: Sequence[int],
        bans: Sequence[CaseColumn],
        bar_worth: int,
        setup_worth: int | None,
    ) -> None:
        self._order = order
        self._room = order.stock_lengths[stock].room
        self._face = order.stock_lengths[stock].face
        self._cardinality = order.cardinality(stock)
        self._prices = prices
        self._most = most
        self._bans = [ban for ban in bans if ban.stock == stock]
        self._bar_worth = bar_worth
        self._counts_setups = setup_worth is not None
        self._setup_worth = setup_worth or 0

        # A shape without a positive price can only help a pattern to escape a ban.
        useful = [shape for shape, price in enumerate(prices) if most[shape] and (price > 0 or self._bans)]
        self._shapes = sorted(useful, key=lambda shape: (self._digit(shape), -order.shapes[shape].size))
        self._capacity = self._room - order.losses.least_loss(self._face)
        shape_count = max(1, len(useful))
        cells = min(_MOST_CELLS // shape_count, _CELLS_FOR_EACH_PAIR_OF_SHAPES * shape_count**2 + 1)
        self._cell_size = self._capacity // cells + 1

    def finds_gain(self, most_bars: int) -> bool:
        """Say whether a column of up to `most_bars` bars, which is not banned, is worth more than it uses."""
        patterns = np.zeros((_WITHIN_BAN + len(self._bans), 1), np.int64)
        patterns[_BARS] = most_bars
        patterns[_WITHIN_BAN:] = 1
        suffix_upper_bounds = self._suffix_upper_bounds()
        for decided, shape in enumerate(self._shapes, 1):
            patterns = self._extended(patterns, shape)
            patterns = self._promising(patterns, decided, suffix_upper_bounds[decided])
            if patterns.shape[1] > _FEW_PATTERNS:
                patterns = _undominated(patterns, self._pieces_are_limited())
        return any(map(self._gains, patterns.T.tolist()))

    def _digit(self, shape: int) -> int:
        return self._order.losses.digits[self._order.shapes[shape].angles]

    def _most_on_a_bar(self, shape: int) -> int:
        fitting = self._capacity // self._order.shapes[shape].size
        return min(self._most[shape], fitting, self._cardinality)

    def _pieces_are_limited(self) -> bool:
        smallest = min(shape.size for shape in self._order.shapes)
        return self._cardinality < min(sum(self._most), self._capacity // smallest)

    def _suffix_upper_bounds(self) -> list[NDArray[Any]]:
        """Table n bounds, at [c], what the shapes after the first n can add within c cells of room."""
        cells = self._capacity // self._cell_size + 1
        tables = [np.zeros(cells, np.int64)]
        for shape in reversed(self._shapes):
            table = tables[-1].copy()
            price = self._prices[shape]
            size = self._order.shapes[shape].size // self._cell_size
            if price > 0:
                for copies in binary_split(self._most_on_a_bar(shape)):
                    taken = size * copies
                    table[taken:] = np.maximum(table[taken:], table[: cells - taken] + price * copies)
            tables.append(table)
        return tables[::-1]

    def _extended(self, patterns: NDArray[Any], shape: int) -> NDArray[Any]:
        """Return each partial pattern with each quantity of the shape, from 0 up."""
        choices = self._most_on_a_bar(shape) + 1
        if patterns.size * choices > _MOST_FIGURES:
            raise TooLong
        quantities = np.tile(np.arange(choices), patterns.shape[1])
        patterns = patterns.repeat(choices, axis=1)
        added = self._order.shapes[shape]
        patterns[_LOAD] += added.size * quantities
        patterns[_WORTH] += self._prices[shape] * quantities
        patterns[_PIECES] += quantities
        patterns[_STATE] = self._order.losses.states_with(patterns[_STATE], added.angles, quantities)
        bars_allowed = self._most[shape] // quantities.clip(min=1)
        np.minimum(patterns[_BARS], bars_allowed, out=patterns[_BARS], where=quantities > 0)
        banned_quantities = np.array([ban.pattern[shape] for ban in self._bans], np.int64)
        patterns[_WITHIN_BAN:] &= quantities <= banned_quantities[:, None]
        return patterns

    def _promising(self, patterns: NDArray[Any], decided: int, upper_bounds: NDArray[Any]) -> NDArray[Any]:
        """Keep the partial patterns that may still fit and gain, now that `decided` shapes are settled."""
        losses = self._order.losses
        next_digit = self._digit(self._shapes[decided]) if decided < len(self._shapes) else len(losses.pairs)
        states, state_of_pattern = np.unique(patterns[_STATE], return_inverse=True)
        least_losses = [
            losses.least_reachable_loss(state, next_digit, self._face) for state in states.tolist()
        ]
        room_left = self._room - patterns[_LOAD] - np.array(least_losses, np.int64)[state_of_pattern]
        fits = (room_left >= 0) & (patterns[_PIECES] <= self._cardinality)

        most_worth = patterns[_WORTH] + upper_bounds[room_left.clip(min=0) // self._cell_size]
        may_gain = most_worth - self._bar_worth > self._setup_worth // patterns[_BARS]
        return patterns[:, fits & may_gain]

    def _gains(self, pattern: list[int]) -> bool:
        """Say whether a whole pattern gains, if it is cut as often as the bans allow."""
        bans = [ban for ban, is_within in zip(self._bans, pattern[_WITHIN_BAN:], strict=True) if is_within]
        if bans and not self._counts_setups:
            return False
        # A pattern that is within a ban's and has as many pieces is that very pattern.
        banned_bars = {ban.bars for ban in bans if sum(ban.pattern) == pattern[_PIECES]}
        bars = pattern[_BARS]
        while bars in banned_bars:
            bars -= 1
        return bars * (pattern[_WORTH] - self._bar_worth) > self._setup_worth


def _undominated(patterns: NDArray[Any], pieces_are_limited: bool) -> NDArray[Any]:
    """Drop a partial pattern if another of its group is no longer and is worth as much.

    A group's patterns can be completed in the same ways. A pattern that is within a ban is in no group.
    """
    is_within_a_ban = patterns[_WITHIN_BAN:].any(axis=0)
    grouped = patterns[:, ~is_within_a_ban]
    group_rows = [_STATE, _BARS, _PIECES] if pieces_are_limited else [_STATE, _BARS]
    # Sort by group, then the shortest first, and then the most valuable first.
    grouped = grouped[:, np.lexsort((-grouped[_WORTH], grouped[_LOAD], *grouped[group_rows]))]
    count = grouped.shape[1]
    keys = grouped[group_rows]
    starts_group = np.ones(count, dtype=bool)
    starts_group[1:] = (keys[:, 1:] != keys[:, :-1]).any(axis=0)
    # Each group's ranks lie above those of the group before it, so one pass serves all the groups.
    _, rank_by_worth = np.unique(grouped[_WORTH], return_inverse=True)
    ranks = rank_by_worth + starts_group.cumsum() * count
    return np.hstack((patterns[:, is_within_a_ban], grouped[:, beats_all_before(ranks)]))
