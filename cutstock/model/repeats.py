"""A very long bar may hold a million mitred pieces that lie to and fro, each in a row of its own.

Its rows then say how they repeat, so that adding them up takes no longer than for a few.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

AnyCut = TypeVar("AnyCut")


class Repeat(NamedTuple):
    """These cuts follow each other so many times."""

    cuts: Sequence[Any]
    times: int


class RepeatingCuts(tuple[Any, ...]):
    """This is the tuple of all a pattern's cuts, and is the same as any other but for its `repeats`."""

    repeats: Sequence[Repeat] = ()

    @classmethod
    def of(cls, repeats: Iterable[Repeat]) -> "RepeatingCuts":
        repeats = tuple(repeats)
        every_cut: list[Any] = []
        for cuts, times in repeats:
            every_cut += tuple(cuts) * times
        whole = cls(every_cut)
        whole.repeats = repeats
        return whole


def repeats_in(cuts: Sequence[Any]) -> Sequence[Repeat]:
    """Return how the cuts repeat. That is nothing for an ordinary tuple."""
    return cuts.repeats if isinstance(cuts, RepeatingCuts) else ()


def tallied(cuts: Sequence[AnyCut]) -> Sequence[AnyCut]:
    """Return the same pieces for adding up, with each cut that repeats as one row."""
    if repeats := repeats_in(cuts):
        return [replace(cut, quantity=cut.quantity * times) for part, times in repeats for cut in part]
    return cuts
