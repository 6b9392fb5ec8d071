"""The fullest way to add some pieces to one bar, by subset sum on the bits of an integer."""

from collections import Counter
from typing import NamedTuple

from cutstock.problem.problem import Problem
from cutstock.problem.saw_rules import Entries

_MOST_CELLS = 1 << 17  # Past so many bits, sizes are rounded up to coarser cells, to save time.
_MOST_TRIES = 4  # at ever lower loads, where the mitres of the fullest choice lose too much


def fullest(problem: Problem, bar: int, held: Entries, offered: Entries) -> list[tuple[int, int]]:
    """The offered pieces that best fill a bar which holds some already. Ties go to the earlier ones."""
    room = problem.bars[bar].capacity - _load(problem, held)
    places = None
    if problem.max_pieces or (problem.rules and problem.rules.places[bar]):
        places = problem.places(bar) - sum(quantity for _, quantity in held)
    if room <= 0 or places == 0:
        return []

    cell = room * (places or 1) // _MOST_CELLS + 1
    most_cells = room // cell
    sums = _SubsetSums(most_cells, places)
    for item, quantity in offered:
        sums.add(item, -(-problem.items[item].size // cell), quantity)

    rules = problem.rules
    for _ in range(_MOST_TRIES):
        cells, chosen = sums.largest(most_cells)
        if not (chosen and rules and rules.order_matters):
            return chosen
        entries = [*held, *chosen]
        needed = _load(problem, entries) * problem.size_step + rules.loss(bar, entries)
        excess = needed - problem.bars[bar].room
        if excess <= 0:
            return chosen
        excess_cells = -(-excess // (problem.size_step * cell))
        most_cells = max(0, cells - excess_cells)
    return []


def _load(problem: Problem, entries: Entries) -> int:
    return sum(problem.items[item].size * quantity for item, quantity in entries)


class _Bundle(NamedTuple):
    """Some copies of an item, which are taken together. Taking them moves a sum by `shift` bits."""

    item: int
    copies: int
    shift: int


class _SubsetSums:
    """The sums that some of the items can make. Bit s of an integer says whether the sum s is reached.

    Where only so many `places` may be filled, each number of pieces has its own layer of bits.
    """

    def __init__(self, capacity: int, places: int | None) -> None:
        self._capacity = capacity
        self._places = places
        self._layers = range(places + 1 if places else 1)
        # A layer is twice as wide as its sums, so that no shift spills into the next.
        self._layer_width = 2 * capacity + 2 if places else 0
        self._valid = sum(_bits_up_to(capacity) << layer * self._layer_width for layer in self._layers)
        self._bundles: list[_Bundle] = []
        self._reached = [1]  # before any bundle, and after each

    def add(self, item: int, size: int, quantity: int) -> None:
        """Offer an item in bundles of 1, 2, 4, ... copies, which can make up any number of copies."""
        left = min(quantity, self._capacity // size, self._places or quantity)
        copies = 1
        while left:
            copies = min(copies, left)
            shift = copies * (size + self._layer_width)
            before = self._reached[-1]
            self._bundles.append(_Bundle(item, copies, shift))
            self._reached.append((before | before << shift) & self._valid)
            left -= copies
            copies *= 2

    def largest(self, most: int) -> tuple[int, list[tuple[int, int]]]:
        """The largest sum up to `most`, and the entries that make it."""
        reached = self._reached[-1]
        wanted = _bits_up_to(most)
        total, layer = max(
            ((reached >> layer * self._layer_width & wanted).bit_length() - 1, layer)
            for layer in self._layers
        )
        # Going back, a bundle is taken only if the sum can't be reached without it.
        bit = total + layer * self._layer_width
        chosen = Counter[int]()
        for bundle, before in zip(reversed(self._bundles), reversed(self._reached[:-1]), strict=True):
            if not before >> bit & 1:
                chosen[bundle.item] += bundle.copies
                bit -= bundle.shift
        return total, list(chosen.items())


def _bits_up_to(last: int) -> int:
    return (2 << last) - 1
