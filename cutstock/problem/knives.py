"""The order of set-ups, and of the cuts within each, in which few knives move.

A knife stays where it is while every cut before it stays the same. So the cut that most set-ups share goes
first on all of them, those set-ups run one after another, and the rest of each is ordered in the same way.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.plan import Cut, Pattern
from cutstock.model.repeats import tallied

_Cuts = list[tuple[int, int]]  # as (length in steps, quantity), in the order of cutting


class _Setup(NamedTuple):
    patterns: list[Pattern]
    unplaced: Counter[int]  # the lengths that have no place in the order yet


class _Group(NamedTuple):
    """Set-ups that begin with the same cuts."""

    first_cuts: _Cuts
    setups: list[_Setup]


def few_knife_changes(instance: Instance, patterns: list[Pattern]) -> list[Pattern]:
    """Reorder one material's patterns. Mitred ones keep the order of their cuts, on which their fit rests."""
    by_setup: dict[Hashable, list[Pattern]] = {}
    for pattern in patterns:
        by_setup.setdefault(pattern.setup, []).append(pattern)
    ordered: list[Pattern] = []
    stack = [_Group([], [_Setup(alike, _lengths(instance, alike[0])) for alike in by_setup.values()])]
    while stack:
        group = stack.pop()
        if len(group.setups) == 1:
            (setup,) = group.setups
            cuts = group.first_cuts + sorted(setup.unplaced.items(), reverse=True)
            ordered += (_in_order(instance, pattern, cuts) for pattern in setup.patterns)
        else:
            stack += reversed(list(_split(group)))
    return ordered


def _split(group: _Group) -> Iterator[_Group]:
    """Split off the set-ups that go on with the most shared length, again and again. The rest stand alone."""
    holders: defaultdict[int, dict[int, _Setup]] = defaultdict(dict)  # by length, and then by place
    for place, setup in enumerate(group.setups):
        for length in setup.unplaced:
            holders[length][place] = setup
    others = dict(enumerate(group.setups))
    # The heap's first entry is the most shared length, and of those the longest. Its count may be outdated.
    heap = [(-len(setups), -length) for length, setups in holders.items()]
    heapify(heap)
    while heap:
        negated_count, negated_length = heappop(heap)
        length = -negated_length
        sharing = dict(holders[length])
        if len(sharing) < 2:
            continue
        if len(sharing) < -negated_count:
            heappush(heap, (-len(sharing), negated_length))
            continue
        for place, setup in sharing.items():
            del others[place]
            for its_length in setup.unplaced:
                del holders[its_length][place]
        quantity = min(setup.unplaced[length] for setup in sharing.values())
        common = Counter({length: quantity})
        rests = [_Setup(setup.patterns, setup.unplaced - common) for setup in sharing.values()]
        yield _Group([*group.first_cuts, (length, quantity)], rests)
    for setup in others.values():
        yield _Group(group.first_cuts, [setup])


def _lengths(instance: Instance, pattern: Pattern) -> Counter[int]:
    lengths = Counter[int]()
    for cut in tallied(pattern.pieces):
        lengths[instance.steps(cut.length)] += cut.quantity
    return lengths


def _in_order(instance: Instance, pattern: Pattern, cuts: _Cuts) -> Pattern:
    """The pattern with its pieces cut in this order."""
    if any(cut.angles for cut in pattern.pieces):
        return pattern
    waiting: defaultdict[int, list[Cut]] = defaultdict(list)
    for cut in reversed(pattern.pieces):
        waiting[instance.steps(cut.length)].append(cut)
    pieces: list[Cut] = []
    for length, quantity in _joined(cuts):
        while quantity:
            cut = waiting[length].pop()
            if cut.quantity > quantity:
                waiting[length].append(replace(cut, quantity=cut.quantity - quantity))
                cut = replace(cut, quantity=quantity)
            pieces.append(cut)
            quantity -= cut.quantity
    return replace(pattern, pieces=tuple(pieces))


def _joined(cuts: _Cuts) -> _Cuts:
    """The same cuts, with neighbours of one length as one entry."""
    joined: _Cuts = []
    for length, quantity in cuts:
        if joined and joined[-1][0] == length:
            quantity += joined.pop()[1]
        joined.append((length, quantity))
    return joined
