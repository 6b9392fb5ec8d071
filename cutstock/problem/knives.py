"""The order of set-ups, and of the cuts within each, in which few knives move.

A knife stays where it is while every cut before it stays the same. So the cut that most set-ups share goes
first on all of them, those set-ups run one after another, and the rest of each is ordered in the same way.
"""

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from fractions import Fraction

from cutstock.model.plan import Cut, Pattern


def few_knife_changes(patterns: list[Pattern]) -> list[Pattern]:
    """One material's patterns. Mitred ones keep the order of their cuts, on which their fit depends."""
    setups: dict[Hashable, list[Pattern]] = {}
    for pattern in patterns:
        setups.setdefault(pattern.setup, []).append(pattern)
    ordered: list[Pattern] = []
    stack: list[tuple[list[Fraction], list[tuple[Counter[Fraction], list[Pattern]]]]]
    stack = [([], [(_lengths(alike[0]), alike) for alike in setups.values()])]
    while stack:
        shared, rests = stack.pop()
        holders = Counter(length for rest, _ in rests for length in rest)
        length = max(holders, key=lambda length: (holders[length], length), default=Fraction(0))
        if holders[length] < 2:
            for rest, alike in rests:
                ordered += (
                    _laid(pattern, shared + sorted(rest.elements(), reverse=True)) for pattern in alike
                )
            continue
        common = Counter({length: min(rest[length] for rest, _ in rests if length in rest)})
        stack.append((shared, [(rest, alike) for rest, alike in rests if length not in rest]))
        stack.append(
            ([*shared, *common.elements()], [(r - common, alike) for r, alike in rests if length in r])
        )
    return ordered


def _lengths(pattern: Pattern) -> Counter[Fraction]:
    lengths = Counter[Fraction]()
    for cut in pattern.pieces:
        lengths[cut.length] += cut.quantity
    return lengths


def _laid(pattern: Pattern, lengths: list[Fraction]) -> Pattern:
    if any(cut.angles for cut in pattern.pieces):
        return pattern
    waiting: dict[Fraction, list[Cut]] = {}
    for cut in reversed(pattern.pieces):
        waiting.setdefault(cut.length, []).extend([cut] * cut.quantity)
    cuts: list[tuple[Cut, int]] = []
    for length in lengths:
        cut = waiting[length].pop()
        cuts.append((cut, cuts.pop()[1] + 1 if cuts and cuts[-1][0] is cut else 1))
    return replace(pattern, pieces=tuple(replace(cut, quantity=quantity) for cut, quantity in cuts))
