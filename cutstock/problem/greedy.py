"""First-fit decreasing on item types: a true plan at once, with nothing to compile."""

from bisect import bisect_left, insort
from collections.abc import Iterator

from cutstock.problem.item_types import ItemTypes
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.problem.simplified import restriction

# More trials give a better first plan, but delay it.
_BIN_TYPES_TRIED = 12  # for each pattern
_HEIGHTS_TRIED = 4  # for a fabric
_HEIGHTS_TRIED_LATER = 12
_MANY_TYPES = 10_000  # From here on, the first plan takes a single trial.


def first_fit(problem: Problem) -> Layout:
    """A plan that is short only where the bars run out."""
    restricted = restriction(problem)
    if not restricted.piece_count:
        return Layout.of([])
    types = ItemTypes(restricted)
    return types.deal(first_fit_patterns(restricted, types))


def first_fit_patterns(problem: Problem, types: ItemTypes) -> Layout:
    """As `first_fit`, in patterns of item types, for a problem without the rules of the saw."""
    if not problem.columns:
        return _on_bars(problem, types)
    if len(types.sizes) < _MANY_TYPES:
        fitting = [patterns for patterns in _multifit(problem, types, _HEIGHTS_TRIED) if patterns is not None]
        if fitting:
            return fitting[-1]
    _, safe_height = _height_range(problem, types)
    return _at_height(problem, types, safe_height)


def deferred_tries(problem: Problem, types: ItemTypes) -> Iterator[Layout | None]:
    """Make the trials that were too slow for the first plan. Each gives a better plan, or None."""
    if problem.columns and len(types.sizes) >= _MANY_TYPES:
        yield from _multifit(problem, types, _HEIGHTS_TRIED_LATER)


class _Packing:
    """The patterns so far, and the item types still to pack. Flat lists spare the garbage collector."""

    def __init__(self, types: ItemTypes) -> None:
        self.type_count = len(types.sizes)
        self.sizes: list[int] = types.sizes.tolist()
        self._negated_sizes: list[int] = (-types.sizes).tolist()  # They rise, as `bisect` needs.
        self._demands: list[int] = types.demands.tolist()
        # A type that is done links to a later one, as in a union-find. Any other links to itself.
        self._links = list(range(self.type_count + 1))
        self._counts: list[int] = []
        self._bars: list[int] = []
        self._starts = [0]
        self._items: list[int] = []
        self._quantities: list[int] = []

    def patterns(self) -> Layout:
        return Layout.from_lists(self._counts, self._bars, self._starts, self._items, self._quantities)

    def next_from(self, item: int) -> int:
        """The first type from this one on that is still to pack, or `type_count` if there is none."""
        links = self._links
        while links[item] != item:
            links[item] = links[links[item]]
            item = links[item]
        return item

    def drop(self, item: int) -> None:
        """Pack no more of this type."""
        self._links[item] = item + 1

    def fill(self, item: int, capacity: int, cardinality: int) -> tuple[int, list[tuple[int, int]]]:
        """The load and the entries of one bin, filled largest first from an item that fits."""
        sizes = self.sizes
        room = capacity
        places = cardinality
        entries = []
        while item < self.type_count and places:
            quantity = room // sizes[item]
            if quantity > 1:
                quantity = min(self._demands[item], quantity, places)
            entries.append((item, quantity))
            room -= quantity * sizes[item]
            places -= quantity
            if room < sizes[-1]:
                break
            item = self.next_from(bisect_left(self._negated_sizes, -room, item + 1))
        return capacity - room, entries

    def take(self, entries: list[tuple[int, int]], bar: int, most: int) -> int:
        """Cut the pattern as often as the demands allow, up to `most` times, and return how often."""
        demands = self._demands
        count = most
        for item, quantity in entries:
            if demands[item] < count * quantity:
                count = demands[item] // quantity
        for item, quantity in entries:
            self._items.append(item)
            self._quantities.append(quantity)
            demands[item] -= count * quantity
            if not demands[item]:
                self.drop(item)
        self._counts.append(count)
        self._bars.append(bar)
        self._starts.append(len(self._items))
        return count


def _on_bars(problem: Problem, types: ItemTypes) -> Layout:
    """The largest item left has the fewest bins to choose from, so it begins the next pattern."""
    bars = problem.bars
    capacities, cardinality = problem.rule
    cheapest_first = sorted(range(len(bars)), key=lambda b: (bars[b].cost / capacities[b], -capacities[b]))
    place_by_price = {bar: place for place, bar in enumerate(cheapest_first)}
    supply = {bar: problem.supply(bar) for bar in cheapest_first}
    too_short = sorted(cheapest_first, key=capacities.__getitem__)  # the longest is last
    long_enough: list[int] = []  # the cheapest is first
    tried = _BIN_TYPES_TRIED if len(types.sizes) < _MANY_TYPES else 1

    def cost_and_waste(bar: int, load: int) -> tuple[float, int]:
        return bars[bar].cost / load, capacities[bar] - load

    packing = _Packing(types)
    largest = 0
    while supply and largest < packing.type_count:
        while too_short and capacities[too_short[-1]] >= packing.sizes[largest]:
            insort(long_enough, too_short.pop(), key=place_by_price.__getitem__)
        if long_enough:
            bar = long_enough[0]
            load, entries = packing.fill(largest, capacities[bar], cardinality)
            for rival in long_enough[1:tried]:
                rival_load, rival_entries = packing.fill(largest, capacities[rival], cardinality)
                if cost_and_waste(rival, rival_load) < cost_and_waste(bar, load):
                    bar = rival
                    load = rival_load
                    entries = rival_entries
            supply[bar] -= packing.take(entries, bar, most=supply[bar])
            if not supply[bar]:
                del supply[bar]
                long_enough.remove(bar)
        else:
            packing.drop(largest)
        largest = packing.next_from(largest)
    return packing.patterns()


def _height_range(problem: Problem, types: ItemTypes) -> tuple[int, int]:
    """A height that no fabric is below, and one at which first fit surely has enough columns.

    At the second height, every column that has no room for the next piece is above the mean.
    """
    assert problem.columns
    longest = int(types.sizes[0])
    mean = -(-problem.total_size // problem.columns)
    return max(longest, mean), mean + longest


def _at_height(problem: Problem, types: ItemTypes, height: int) -> Layout:
    """Fill columns up to a height, however many that takes."""
    packing = _Packing(types)
    no_limit = problem.piece_count
    largest = 0
    while largest < packing.type_count:
        _, entries = packing.fill(largest, height, cardinality=no_limit)
        packing.take(entries, bar=0, most=no_limit)
        largest = packing.next_from(largest)
    return packing.patterns()


def _multifit(problem: Problem, types: ItemTypes, tries: int) -> Iterator[Layout | None]:
    """MULTIFIT (Coffman, Garey and Johnson, 1978): search for the least height at which first fit succeeds.

    It yields the patterns of each trial that fits the columns, and None for each that doesn't.
    """
    low, high = _height_range(problem, types)
    for _ in range(tries):
        height = low + (high - low) // 4  # The answer is usually near the lower end.
        patterns = _at_height(problem, types, height)
        if patterns.counts.sum() <= problem.columns:
            yield patterns
            high = height
        else:
            yield None
            low = height + 1
        if low >= high:
            return
