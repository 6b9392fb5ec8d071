"""Kept bars as kinds of bar, and the way back from the pieces that a layout puts on them.

A *started* bar holds kept pieces. It is paid for, and offers its remnant to the pieces that are still owed.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.kept import KeptBars, KeptPart
from cutstock.model.plan import Cut, Pattern
from cutstock.model.saw import SQUARE, Angle, Angles, slants, unsigned

Shape = tuple[int, Angles]  # a length in the instance's steps, and its angles without their signs


class StartedKind(NamedTuple):
    """Started bars of one kind can take the same pieces, at the same cost. Lengths count in steps."""

    room: int  # the remnant, or 0 if no more may be cut from the bar
    face: Angle  # the angle of the last cut
    places: int | None  # how many more pieces `max_pieces` allows
    # Where set-ups have a cost, these say which set-up the bar has so far. Elsewhere they are 0 and empty.
    whole_length: int
    held: frozenset[tuple[Shape, int]]


def started_kinds(instance: Instance, bars: Iterable[KeptBars]) -> dict[StartedKind, list[KeptBars]]:
    """Group one material's kept bars by their kind, in the order of each kind's first bar."""
    kinds: dict[StartedKind, list[KeptBars]] = {}
    for each in bars:
        kinds.setdefault(_kind_of(instance, each.pattern), []).append(each)
    return kinds


def _kind_of(instance: Instance, pattern: Pattern) -> StartedKind:
    max_pieces = instance.saw(pattern.material).max_pieces
    places = max_pieces - pattern.kept if max_pieces else None
    room = 0 if pattern.closed or places == 0 else instance.steps(pattern.remnant)
    _, last_angle = pattern.pieces[-1].angles or SQUARE
    whole_length = 0
    held = Counter[Shape]()
    if instance.setup_cost:
        whole_length = instance.steps(pattern.length)
        for cut in pattern.pieces:
            held[instance.steps(cut.length), slants(cut)] += cut.quantity
    return StartedKind(room, unsigned(last_angle), places, whole_length, frozenset(held.items()))


class Addition(NamedTuple):
    """A layout adds these cuts to `bar_count` of the started bars of one kind, which are `among` these."""

    among: tuple[KeptBars, ...]
    bar_count: int
    cuts: tuple[Cut, ...]


def whole_patterns(
    instance: Instance, kept: KeptPart, additions: Iterable[Addition], new_patterns: Sequence[Pattern]
) -> list[Pattern]:
    """List the kept bars with their additions, under their old numbers, and after them the new bars."""
    numbered = sorted(_with_additions(instance, kept.bars, additions), key=lambda each: each.first)
    number = kept.next_bar
    for pattern in new_patterns:
        numbered.append(KeptBars(number, pattern))
        number += pattern.count

    patterns = []
    following = 1
    for first, pattern in numbered:
        patterns.append(pattern if first == following else replace(pattern, first_bar=first))
        following = first + pattern.count
    return patterns


def _with_additions(
    instance: Instance, bars: Sequence[KeptBars], additions: Iterable[Addition]
) -> Iterator[KeptBars]:
    """The last bars of a kind are filled first, since they are the last to be sawn."""
    unchanged = {each.first: each.pattern.count for each in bars}
    waiting: dict[int, list[KeptBars]] = {}  # for each kind, by the number of its first bar
    for among, count, cuts in additions:
        unfilled = waiting.setdefault(among[0].first, list(among))
        while count:
            last = unfilled[-1]
            filled = min(count, unchanged[last.first])
            count -= filled
            unchanged[last.first] -= filled
            if not unchanged[last.first]:
                unfilled.pop()
            pieces = last.pattern.pieces + cuts
            remnant = instance.saw(last.pattern.material).remnant(last.pattern.length, pieces)
            yield last.part(unchanged[last.first], filled, pieces=pieces, remnant=remnant)
    for each in bars:
        if unchanged[each.first]:
            yield each.part(0, unchanged[each.first])
