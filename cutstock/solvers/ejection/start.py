"""A start for an ejection chain: fill the open bins one by one, and put what is left in the pool."""

from cutstock.problem.problem import Ints
from cutstock.solvers.ejection.chain import Chain, add_to_pool, put, vacancies
from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.records import Record


class Filling(Record):
    filled: int  # bins
    steps_left: int
    tolerated_waste: int  # A bin that one more item fills as nearly as this needs no better pair.
    to_share: int  # the items that the bins are yet to share evenly, or 0
    crowded_first: bool  # whether the bins that get one item more than the others are filled first


@kernel
def fill_bins(chain: Chain, filling: Filling, demands: Ints) -> bool:
    """Place items of these demands until the steps are spent. Return whether the chain may begin."""
    while filling.filled < chain.state.open_bins:
        if filling.steps_left <= 0:
            return False
        _fill(chain, filling, demands, filling.filled)
        filling.filled += 1
    for item in range(len(demands)):
        for _ in range(demands[item]):
            add_to_pool(chain, item)
    return True


@inner
def _fill(chain: Chain, filling: Filling, demands: Ints, number: int) -> None:
    """Take the longest item that fits, and then each time the longer of the pair that fills the bin best.

    Where the items are to be shared evenly, room is kept for the bin's share.
    """
    sizes = chain.sizes
    share, odd_items = divmod(filling.to_share, chain.state.bins - number)
    if odd_items and filling.crowded_first:
        share += 1
    while _size_of_smallest(sizes, filling, demands, share) > chain.rooms[number]:
        share -= 1

    longest = 0
    while vacancies(chain, number):
        still_to_come = share - chain.counts[number] - 1
        kept = _size_of_smallest(sizes, filling, demands, still_to_come) if still_to_come > 1 else 0
        room = chain.rooms[number] - kept
        while longest < len(sizes) and (sizes[longest] > room or not demands[longest]):
            longest += 1
            filling.steps_left -= 1
        if longest == len(sizes):
            return
        chosen = longest
        if chain.counts[number] and not kept and room - sizes[longest] > filling.tolerated_waste:
            chosen = _longer_of_best_pair(sizes, filling, demands, longest, room)
        demands[chosen] -= 1
        if filling.to_share:
            filling.to_share -= 1
        put(chain, number, chosen)


@inner
def _longer_of_best_pair(sizes: Ints, filling: Filling, demands: Ints, longest: int, room: int) -> int:
    """Return the longest item that fits, unless some pair fills the room better."""
    chosen = longest
    best_load = sizes[longest]
    longer = longest
    shorter = len(sizes) - 1
    while longer <= shorter and best_load < room:
        filling.steps_left -= 1
        load = sizes[longer] + sizes[shorter]
        if not demands[shorter]:
            shorter -= 1
        elif demands[longer] < (2 if longer == shorter else 1) or load > room:
            longer += 1
        else:
            if load > best_load:
                chosen = longer
                best_load = load
            shorter -= 1
    return chosen


@inner
def _size_of_smallest(sizes: Ints, filling: Filling, demands: Ints, count: int) -> int:
    """Return the total size of so many of the smallest items that have no place."""
    total = 0
    item = len(sizes)
    while count > 0 and item:
        item -= 1
        filling.steps_left -= 1
        total += min(count, demands[item]) * sizes[item]
        count -= demands[item]
    return total
