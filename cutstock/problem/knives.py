"""The order of set-ups, and of the cuts within each, in which few knives move.

A knife stays where it is while every cut before it stays the same. So the cut that most set-ups share goes
first on all of them, those set-ups run one after another, and the rest of each is ordered in the same way.
"""

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from cutstock.model.plan import Cut, Pattern


class _Setup(NamedTuple):
    patterns: list[Pattern]
    unplaced: Counter[Fraction]  # the lengths that have no place in the order yet


class _Group(NamedTuple):
    """Set-ups that begin with the same cuts."""

    first_cuts: list[Fraction]
    setups: list[_Setup]


def few_knife_changes(patterns: list[Pattern]) -> list[Pattern]:
    """Reorder one material's patterns. Mitred ones keep the order of their cuts, on which their fit rests."""
    by_setup: dict[Hashable, list[Pattern]] = {}
    for pattern in patterns:
        by_setup.setdefault(pattern.setup, []).append(pattern)
    ordered: list[Pattern] = []
    stack = [_Group([], [_Setup(alike, _lengths(alike[0])) for alike in by_setup.values()])]
    while stack:
        group = stack.pop()
        length = _most_shared(group.setups)
        if length is None:
            for setup in group.setups:
                lengths = group.first_cuts + sorted(setup.unplaced.elements(), reverse=True)
                ordered += (_in_order(pattern, lengths) for pattern in setup.patterns)
        else:
            sharing, others = _split(group, length)
            stack += [others, sharing]
    return ordered


def _most_shared(setups: list[_Setup]) -> Fraction | None:
    """The unplaced length that most set-ups have, or None if no two share one."""
    holders = Counter(length for setup in setups for length in setup.unplaced)
    shared = (length for length, count in holders.items() if count > 1)
    return max(shared, key=lambda length: (holders[length], length), default=None)


def _split(group: _Group, length: Fraction) -> tuple[_Group, _Group]:
    """Split a group into the set-ups that go on with this length, and the others."""
    sharing = [setup for setup in group.setups if length in setup.unplaced]
    others = [setup for setup in group.setups if length not in setup.unplaced]
    common = Counter({length: min(setup.unplaced[length] for setup in sharing)})
    rests = [_Setup(setup.patterns, setup.unplaced - common) for setup in sharing]
    return _Group([*group.first_cuts, *common.elements()], rests), _Group(group.first_cuts, others)


def _lengths(pattern: Pattern) -> Counter[Fraction]:
    lengths = Counter[Fraction]()
    for cut in pattern.pieces:
        lengths[cut.length] += cut.quantity
    return lengths


def _in_order(pattern: Pattern, lengths: list[Fraction]) -> Pattern:
    """The pattern with its pieces cut in the order of these lengths."""
    if any(cut.angles for cut in pattern.pieces):
        return pattern
    waiting: dict[Fraction, list[Cut]] = {}
    for cut in reversed(pattern.pieces):
        waiting.setdefault(cut.length, []).extend([cut] * cut.quantity)
    one_by_one = [waiting[length].pop() for length in lengths]
    pieces = tuple(replace(cut, quantity=len(list(run))) for cut, run in groupby(one_by_one))
    return replace(pattern, pieces=pieces)
