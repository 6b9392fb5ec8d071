"""The best order of mitred pieces on a bar, and the length that even that order loses.

A piece's *size* is its length with half of a shared cut at each end, so pieces whose facing angles are all
equal take the sum of their sizes. Anything more is *loss*: at the bar's two ends, and wherever unequal angles
meet. With angles as vertices and pieces as edges, those losses are a metric, and the best order is a rural
postman's path (Lewis and Holborn, 2017). It depends only on the *state*: for each pair of angles, whether the
bar holds none, an odd number or an even number of such pieces. So one table holds every answer.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, groupby, pairwise

import numpy as np

from cutstock.model.plan import Cut
from cutstock.model.saw import Angle, Angles, Saw, slants
from cutstock.problem.pattern import Ints

# Orders with more states have their rarest pairs placed by a rule of thumb: exactness against start-up time.
MOST_STATES = 40_000


class Mitres:
    """`counts` says how many pieces may be cut with each pair of angles, the smaller angle first.

    The pairs that the table covers are `tabled`. A state is a number with a digit for each of them, in the
    bases `bases`. A `face` is the angle of the cut that left a kept bar's remnant, and None on any other bar.
    """

    def __init__(self, saw: Saw, counts: Mapping[Angles, int]) -> None:
        self.saw, self.angles = saw, sorted({angle for pair in counts for angle in pair})
        self._shares = {a: (saw.kerf_at(a) - saw.overlap_at(a)) // 2 for a in self.angles}
        self.tabled: dict[Angles, int] = {}
        self.bases: list[int] = []
        self.strides = [1]
        for pair, count in Counter(counts).most_common():
            base = 3 if pair[0] != pair[1] and count > 1 else 2
            if self.strides[-1] * base <= MOST_STATES:
                self.tabled[pair] = len(self.bases)
                self.bases.append(base)
                self.strides.append(self.strides[-1] * base)
        self.exact = len(self.tabled) == len(counts)
        self._vertices = sorted({angle for pair in self.tabled for angle in pair})
        self._losses: dict[Angle | None, Ints] = {}

    @cached_property
    def uniform(self) -> bool:
        """Whether every order of the pieces loses the same, so that their sizes say it all."""
        return not any(self._meeting(self.angles[0], angle) for angle in self.angles)

    def size(self, length: int, pair: Angles) -> int:
        return length + self._shares[pair[0]] + self._shares[pair[1]]

    def least_loss(self, face: Angle | None) -> int:
        return min(self._start(face, a) for a in self.angles) + min(map(self._end, self.angles))

    def losses(self, face: Angle | None) -> Ints:
        """The loss of each state. The empty one has the most that an untabled piece can find there."""
        if face not in self._losses:
            starts = np.array([self._start(face, angle) for angle in self._vertices])
            self._losses[face] = losses = (starts + (self._table >> 1)).min(axis=1)
            losses[0] = max(self._start(face, angle) + self._end(angle) for angle in self.angles)
        return self._losses[face]

    def surcharge(self, pair: Angles) -> int:
        """The most that one more piece adds to the loss, if it is put last."""
        ways = [(first, self._end(last)) for first, last in (pair, pair[::-1])]
        return max(min(self._meeting(at, a) + end for a, end in ways) - self._end(at) for at in self.angles)

    def loss(self, counts: Mapping[Angles, int], face: Angle | None) -> int:
        """What these pieces lose as `arrange` lays them."""
        if counts.keys() <= self.tabled.keys():
            return int(self.losses(face)[self._state(counts)])
        return self._loss_of(self._path(counts, face), face)

    def loss_before_remnant(self, counts: Mapping[Angles, int], face: Angle | None) -> int:
        """As `loss`, but up to where the remnant begins: after the last cut, and before the clamp."""
        path = self._path(counts, face)
        _, last = path[-1]
        return self._loss_of(path, face) - self.saw.held(last) + self.saw.kerf_at(last)

    def arrange(self, cuts: Sequence[Cut], face: Angle | None) -> tuple[Cut, ...]:
        """The same pieces in the best order, each turned the best way round."""
        waiting: dict[Angles, list[Cut]] = {}
        for cut in cuts:
            waiting.setdefault(slants(cut), []).append(cut)
        counts = {pair: sum(cut.quantity for cut in alike) for pair, alike in waiting.items()}
        laid: list[Cut] = []
        for first, last in self._path(counts, face):
            alike = waiting.pop((min(first, last), max(first, last)))
            if first == last:
                laid += alike
                continue
            # All but the last of an even number go to and fro here. That one has a turn of its own.
            singles = [replace(cut, quantity=1) for cut in alike for _ in range(cut.quantity)]
            waiting[slants(alike[0])] = [singles.pop()] if len(singles) % 2 == 0 else []
            laid += (_turned(cut, (first, last)[number % 2]) for number, cut in enumerate(singles))
        runs = ((cut, sum(each.quantity for each in run)) for cut, run in groupby(laid))
        return tuple(replace(cut, quantity=quantity) for cut, quantity in runs)

    def _path(self, counts: Mapping[Angles, int], face: Angle | None) -> list[Angles]:
        """The order and the way round of one or two pieces of each pair, which stand for them all."""
        path = list(self._tabled_path(self._state(counts), face))
        if not (others := [pair for pair in counts if pair not in self.tabled]):
            return path
        for pair in chain.from_iterable([pair] * _digit(pair, counts[pair]) for pair in others):
            places = ((at, way) for at in range(len(path) + 1) for way in (pair, (pair[1], pair[0])))
            at, way = min(places, key=lambda place: self._detour(path, place[0], place[1], face))
            path.insert(at, way)
        # Steepest first is what `Problem.plain` counts on.
        falling = [p for p in sorted(counts, key=max, reverse=True) for _ in range(_digit(p, counts[p]))]
        return min(path, falling, key=lambda path: self._loss_of(path, face))

    def _detour(self, path: list[Angles], at: int, way: Angles, face: Angle | None) -> int:
        def between(before: Angle | None, after: Angle | None) -> int:
            if before is None:
                return 0 if after is None else self._start(face, after)
            return self._end(before) if after is None else self._meeting(before, after)

        before, after = path[at - 1][1] if at else None, path[at][0] if at < len(path) else None
        return between(before, way[0]) + between(way[1], after) - between(before, after)

    def _tabled_path(self, state: int, face: Angle | None) -> Iterator[Angles]:
        place, at = {angle: number for number, angle in enumerate(self._vertices)}, None
        while state:
            _, rest, first, at = min(
                (
                    2 * (self._start(face, first) if at is None else self._meeting(at, first))
                    + int(self._table[state - stride, place[last]]),
                    state - stride,
                    first,
                    last,
                )
                for pair, stride, base in zip(self.tabled, self.strides, self.bases, strict=False)
                if state // stride % base
                for first, last in (pair, pair[::-1])
            )
            state = rest
            yield first, at

    @cached_property
    def _table(self) -> Ints:
        """[state, vertex] is twice the least loss from a cut at that angle on, plus one for a slanted end."""
        vertices = self._vertices
        meetings = 2 * np.array([[self._meeting(a, b) for a in vertices] for b in vertices])
        digits = np.arange(self.strides[-1])[:, None] // self.strides[:-1] % self.bases
        pieces = digits.sum(axis=1)
        table = np.full((len(digits), len(vertices)), 2**62, dtype=np.int64)
        table[0] = [2 * self._end(angle) + bool(angle) for angle in vertices]
        for count in range(1, int(pieces[-1]) + 1):
            layer = np.flatnonzero(pieces == count)
            for pair, number in self.tabled.items():
                states = layer[digits[layer, number] > 0]
                a, b = map(vertices.index, pair)
                rests = table[states - self.strides[number]]
                best = np.minimum(meetings[a] + rests[:, [b]], meetings[b] + rests[:, [a]])
                table[states] = np.minimum(table[states], best)
        return table

    def _state(self, counts: Mapping[Angles, int]) -> int:
        tabled = ((pair, count) for pair, count in counts.items() if pair in self.tabled)
        return sum(self.strides[self.tabled[pair]] * _digit(pair, count) for pair, count in tabled)

    def _loss_of(self, path: list[Angles], face: Angle | None) -> int:
        inner = sum(self._meeting(left[1], right[0]) for left, right in pairwise(path))
        return self._start(face, path[0][0]) + inner + self._end(path[-1][1])

    def _meeting(self, left: Angle, right: Angle) -> int:
        return self.saw.gap(left, right) - self._shares[left] - self._shares[right]

    def _start(self, face: Angle | None, first: Angle) -> int:
        return (0 if face is None else self.saw.gap(face, first) - self.saw.kerf_at(face)) - self._shares[
            first
        ]

    def _end(self, last: Angle) -> int:
        return self.saw.held(last) - self._shares[last]


def _digit(pair: Angles, count: int) -> int:
    """Two more pieces can always go to and fro, and so can one whose angles are equal."""
    return 1 if pair[0] == pair[1] else 2 - count % 2


def _turned(cut: Cut, first: Angle) -> Cut:
    assert cut.angles
    return cut if abs(cut.angles[0]) == first else replace(cut, angles=cut.angles[::-1])
