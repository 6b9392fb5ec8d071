"""An ejection chain fits items into a given set of bins.

Items that have no place wait in a *pool*. Each *link* of the chain trades up to two of them for up to two
items of a bin, where they fit and the pool gets lighter. When no trade does, the items in the pool gain
weight, so the awkward ones find their place first. Two bins are held back, and the chain ends when the pool
fits those. The pool and its two bins are from Buljubašić and Vasquez (2016).
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.problem import Ints
from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.random import Rng, below, uniform
from cutstock.solvers.jit.records import Record

HELD_BACK = 2
NONE = -1

_SAMPLE = 9  # A link looks at so many items of the pool, and of a bin. More finds more trades, and is slower.
_MOST_OFFERS = _SAMPLE * (_SAMPLE + 1) // 2
_LOOK_AHEAD = 30  # A link makes the best trade among so many bins, or else the first one after those.
_FINISH_NODES = 1000  # The search for a way to lay the pool gives up after about so many.
_LEAST_GAIN = 1e-12


class ChainState(Record):
    """This holds the chain's settings, and how far it has come. A unit of work is one trade judged."""

    bins: int
    open_bins: int  # The first so many bins are traded with, and the others are held back.
    allowance: int  # the length that may be left uncut
    growth: float  # the share of its first weight that an item in the pool may gain at once
    links_left: int
    work_left: int
    pooled: int
    pool_is_tried: bool  # whether the pool, as it is, has failed to fit the bins held back
    last_bin: int


class Offer(Record):
    """The pool offers one or two of its items in a trade."""

    load: int
    weight: float
    first: int  # places in the pool
    second: int


class Chain(NamedTuple):
    """An item is the number of its type, and the types are in falling order of size."""

    state: ChainState
    rng: Rng
    sizes: Ints
    lengths: Ints
    first_weights: NDArray[np.float64]
    weights: NDArray[np.float64]
    rooms: Ints  # what each bin may still take
    counts: Ints  # how many items it holds
    starts: Ints  # Its items are in the slots from its start on, and may fill those up to the next start.
    slots: Ints
    pool: Ints
    pool_bins: Ints  # where the items of the pool are laid, while that is tried
    offers: Any


def new_chain(
    sizes: Ints, lengths: Ints, weights: NDArray[np.float64], rng: Rng, *, items: int, bins: int, slots: int
) -> Chain:
    """Return a chain that has space for so many items, bins and slots. The caller sets up the bins."""
    return Chain(
        state=ChainState.new(bins=bins, links_left=2**62),
        rng=rng,
        sizes=sizes,
        lengths=lengths,
        first_weights=weights,
        weights=weights.copy(),
        rooms=np.zeros(bins, np.int64),
        counts=np.zeros(bins, np.int64),
        starts=np.zeros(bins + 1, np.int64),
        slots=np.empty(slots, np.int64),
        pool=np.empty(items, np.int64),
        pool_bins=np.empty(items, np.int64),
        offers=Offer.array(_MOST_OFFERS),
    )


@kernel
def follow_chain(chain: Chain) -> bool:
    """Go on until the work or the links are spent. Return whether every item has its place."""
    state = chain.state
    while state.work_left > 0:
        if not state.pool_is_tried and _lay_pool_if_it_fits(chain):
            return True
        state.pool_is_tried = True
        if not state.links_left:
            break
        state.links_left -= 1
        if _trade(chain, _list_offers(chain)):
            state.pool_is_tried = False
        else:
            for item in chain.pool[: state.pooled]:
                chain.weights[item] += state.growth * chain.first_weights[item] * uniform(chain.rng)
            state.work_left -= state.pooled // 2
    return False


@inner
def vacancies(chain: Chain, number: int) -> int:
    """Return how many more items a bin may hold."""
    return int(chain.starts[number + 1] - chain.starts[number] - chain.counts[number])


@inner
def put(chain: Chain, number: int, item: int) -> None:
    chain.slots[chain.starts[number] + chain.counts[number]] = item
    chain.counts[number] += 1
    chain.rooms[number] -= chain.sizes[item]


@inner
def add_to_pool(chain: Chain, item: int) -> None:
    chain.pool[chain.state.pooled] = item
    chain.state.pooled += 1


@inner
def _take_from_bin(chain: Chain, number: int, place: int) -> int:
    items = chain.slots[chain.starts[number] :]
    item: int = items[place]
    chain.counts[number] -= 1
    chain.rooms[number] += chain.sizes[item]
    items[place] = items[chain.counts[number]]
    return item


@inner
def _take_from_pool(chain: Chain, place: int) -> int:
    item: int = chain.pool[place]
    chain.state.pooled -= 1
    chain.pool[place] = chain.pool[chain.state.pooled]
    return item


@inner
def _sample(rng: Rng, items: Ints, count: int) -> int:
    """Bring a random few of many items to the front, and return how many are there."""
    if count <= _SAMPLE:
        return count
    for place in range(_SAMPLE):
        drawn = place + below(rng, count - place)
        items[place], items[drawn] = items[drawn], items[place]
    return _SAMPLE


@inner
def _list_offers(chain: Chain) -> int:
    """List the items and the pairs of a sample of the pool, heaviest first. Return how many they are."""
    pool = chain.pool
    offers = chain.offers
    count = 0
    for first in range(_sample(chain.rng, pool, chain.state.pooled)):
        for second in range(NONE, first):
            size = chain.sizes[pool[first]]
            weight = chain.weights[pool[first]]
            if second != NONE:
                size += chain.sizes[pool[second]]
                weight += chain.weights[pool[second]]
            index = count
            while index and offers[index - 1].weight < weight:
                offers[index] = offers[index - 1]
                index -= 1
            offer = offers[index]
            offer.load = size
            offer.weight = weight
            offer.first = first
            offer.second = second
            count += 1
    chain.state.work_left -= 10 + 3 * count
    return count


@inner
def _trade(chain: Chain, offer_count: int) -> bool:
    """Give none, one or two items of a bin for the heaviest offer that then fits. Return whether any gained.

    Hard orders spend most of their time here, so the loops call nothing large.
    """
    state = chain.state
    sizes = chain.sizes
    weights = chain.weights
    best_gain = _LEAST_GAIN
    best_bin = best_first = best_second = best_offer = NONE
    for bins_seen in range(state.open_bins):
        if best_bin != NONE and bins_seen > _LOOK_AHEAD:
            break
        number = state.last_bin + 1 if state.last_bin + 1 < state.open_bins else 0
        state.last_bin = number
        items = chain.slots[chain.starts[number] :]
        sampled = _sample(chain.rng, items, chain.counts[number])
        state.work_left -= 1 + sampled * (sampled + 1) // 2
        for first in range(NONE, sampled):
            room_without_first = chain.rooms[number]
            places_without_first = vacancies(chain, number)
            first_weight = 0.0
            if first != NONE:
                room_without_first += sizes[items[first]]
                places_without_first += 1
                first_weight = weights[items[first]]
            for second in range(NONE, max(first, 0)):
                room = room_without_first
                places = places_without_first
                given_weight = first_weight
                if second != NONE:
                    room += sizes[items[second]]
                    places += 1
                    given_weight += weights[items[second]]
                for index in range(offer_count):
                    offer = chain.offers[index]
                    if offer.weight - given_weight <= best_gain:
                        break
                    if offer.load <= room and places >= (1 if offer.second == NONE else 2):
                        best_gain = offer.weight - given_weight
                        best_bin = number
                        best_first = first
                        best_second = second
                        best_offer = index
    if best_bin == NONE:
        return False
    _make_trade(chain, chain.offers[best_offer], best_bin, (best_first, best_second))
    return True


@inner
def _make_trade(chain: Chain, offer: Offer, number: int, given: tuple[int, int]) -> None:
    """The first of two places is always the later one, so taking its item leaves the second's in place."""
    first = _take_from_pool(chain, offer.first)
    second = NONE if offer.second == NONE else _take_from_pool(chain, offer.second)
    for place in given:
        if place != NONE:
            add_to_pool(chain, _take_from_bin(chain, number, place))
    put(chain, number, first)
    if second != NONE:
        put(chain, number, second)


@inner
def _lay_pool_if_it_fits(chain: Chain) -> bool:
    """Try to lay the pool on the bins held back, or among the uncut, by a short depth-first search."""
    state = chain.state
    if not _pool_may_fit(chain):
        return False
    _sort_pool(chain)
    uncut = state.bins  # This number, past the last bin, stands for leaving an item uncut.
    allowance = state.allowance
    nodes_left = _FINISH_NODES + 4 * state.pooled
    laid = 0
    number = state.open_bins
    while laid < state.pooled:
        nodes_left -= 1
        state.work_left -= 1
        item = chain.pool[laid]
        if number > uncut or nodes_left < 0:
            if not laid:
                return False
            laid -= 1
            number = chain.pool_bins[laid]
            if number == uncut:
                allowance += chain.lengths[chain.pool[laid]]
            else:
                _take_from_bin(chain, number, chain.counts[number] - 1)
            number += 1
            continue
        if number == uncut and chain.lengths[item] <= allowance:
            allowance -= chain.lengths[item]
        elif number < uncut and _is_worth_trying(chain, number, item):
            put(chain, number, item)
        else:
            number += 1
            continue
        chain.pool_bins[laid] = number
        laid += 1
        number = state.open_bins
    return True


@inner
def _pool_may_fit(chain: Chain) -> bool:
    state = chain.state
    room = size = length = 0
    for number in range(state.open_bins, state.bins):
        room += chain.rooms[number]
    for item in chain.pool[: state.pooled]:
        size += chain.sizes[item]
        length += chain.lengths[item]
    state.work_left -= 3 + state.pooled // 2
    if size <= room:
        return True
    # Lengths are only roughly in proportion to sizes, so this estimate of the uncut length has a margin.
    return bool(length * (1 - room / size) <= 1.1 * state.allowance)


@inner
def _sort_pool(chain: Chain) -> None:
    """Put the longest items first."""
    pool = chain.pool
    for place in range(1, chain.state.pooled):
        while place and pool[place - 1] > pool[place]:
            pool[place - 1], pool[place] = pool[place], pool[place - 1]
            place -= 1
            chain.state.work_left -= 1


@inner
def _is_worth_trying(chain: Chain, number: int, item: int) -> bool:
    """Say whether an item fits a bin that is held back, and that is not just like the one before it."""
    if chain.sizes[item] > chain.rooms[number] or not vacancies(chain, number):
        return False
    if number == chain.state.open_bins or chain.rooms[number] != chain.rooms[number - 1]:
        return True
    return vacancies(chain, number) != vacancies(chain, number - 1)
