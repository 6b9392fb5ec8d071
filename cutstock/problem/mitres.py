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
from itertools import groupby, pairwise

import numpy as np

from cutstock.model.plan import Cut
from cutstock.model.repeats import Repeat, RepeatingCuts
from cutstock.model.saw import Angle, Angles, Saw, slants
from cutstock.problem.pattern import Ints

# The table has so many states at most, to keep it quick to build. Rarer pairs are placed by a rule of thumb.
MOST_STATES = 40_000
_UNREACHED = 2**62
_LONG_REPEAT = 100  # Pieces that lie to and fro more often than this are not listed one by one.


class Mitres:
    """`counts` says how many pieces may be cut with each pair of angles, the smaller angle first.

    The pairs that the table covers are `tabled`. A state is a number with a digit for each of them, in the
    bases `bases`. A *path* lists the pieces' angles as they lie on the bar. A `face` is the angle of the cut
    that left a kept bar's remnant, and None on any other bar.
    """

    def __init__(self, saw: Saw, counts: Mapping[Angles, int]) -> None:
        self.saw = saw
        self.angles = sorted({angle for pair in counts for angle in pair})
        self._half_cuts = {angle: (saw.kerf_at(angle) - saw.overlap_at(angle)) // 2 for angle in self.angles}
        self.tabled: dict[Angles, int] = {}  # the place of each pair's digit
        self.bases: list[int] = []
        self.strides = [1]  # what each digit is worth, and then the number of states
        for pair, count in Counter(counts).most_common():
            parity_matters = pair[0] != pair[1] and count > 1
            base = 3 if parity_matters else 2
            if self.strides[-1] * base <= MOST_STATES:
                self.tabled[pair] = len(self.bases)
                self.bases.append(base)
                self.strides.append(self.strides[-1] * base)
        self.exact = len(self.tabled) == len(counts)
        self._vertices = sorted({angle for pair in self.tabled for angle in pair})
        self._losses: dict[Angle | None, Ints] = {}

    @cached_property
    def uniform(self) -> bool:
        """Return whether every order of the pieces loses the same, so that their sizes say it all."""
        return not any(self._loss_between(self.angles[0], angle) for angle in self.angles)

    def size(self, length: int, pair: Angles) -> int:
        return length + self._half_cuts[pair[0]] + self._half_cuts[pair[1]]

    def least_loss(self, face: Angle | None) -> int:
        """What even the best pattern loses, at the two ends of a bar."""
        at_start = min(self._loss_at_start(face, angle) for angle in self.angles)
        at_end = min(self._loss_at_end(angle) for angle in self.angles)
        return at_start + at_end

    def losses(self, face: Angle | None) -> Ints:
        """The loss of each state. The empty state has the most that an untabled piece can find there."""
        if face not in self._losses:
            at_start = np.array([self._loss_at_start(face, angle) for angle in self._vertices])
            losses = (at_start + self._table // 2).min(axis=1)
            losses[0] = max(self._loss_at_start(face, a) + self._loss_at_end(a) for a in self.angles)
            self._losses[face] = losses
        return self._losses[face]

    def surcharge(self, pair: Angles) -> int:
        """The most that one more piece adds to the loss, if it is put last and turned the better way."""

        def added_after(angle: Angle) -> int:
            ways = (self._loss_between(angle, first) + self._loss_at_end(last) for first, last in _ways(pair))
            return min(ways) - self._loss_at_end(angle)

        return max(map(added_after, self.angles))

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
        laid: list[Repeat] = []
        for first, last in self._path(counts, face):
            pair = (min(first, last), max(first, last))
            alike = waiting.pop(pair)
            if first == last:
                laid.append(Repeat(alike, 1))
                continue
            # An odd number of pieces go to and fro here. Of an even number, one lies elsewhere in the path.
            if sum(cut.quantity for cut in alike) % 2 == 0:
                waiting[pair] = [replace(alike[-1], quantity=1)]
                alike[-1] = replace(alike[-1], quantity=alike[-1].quantity - 1)
            laid += _to_and_fro(alike, first, last)
        return _listed(laid)

    def _path(self, counts: Mapping[Angles, int], face: Angle | None) -> list[Angles]:
        """The order and the way round of one or two pieces of each pair, which stand for them all."""
        path = list(self._tabled_path(self._state(counts), face))
        untabled = [pair for pair in counts if pair not in self.tabled]
        if not untabled:
            return path
        for pair in _representatives(untabled, counts):
            insertions = ((place, way) for place in range(len(path) + 1) for way in _ways(pair))
            place, way = min(insertions, key=lambda insertion: self._detour(path, face, *insertion))
            path.insert(place, way)
        # The problem's `restriction` counts on a path that is no worse than this one.
        steepest_first = _representatives(sorted(counts, key=max, reverse=True), counts)
        return min(path, steepest_first, key=lambda path: self._loss_of(path, face))

    def _detour(self, path: list[Angles], face: Angle | None, place: int, way: Angles) -> int:
        """What inserting a piece at this place adds to the path's loss."""

        def between(before: Angle | None, after: Angle | None) -> int:
            if before is None:
                return 0 if after is None else self._loss_at_start(face, after)
            return self._loss_at_end(before) if after is None else self._loss_between(before, after)

        before = path[place - 1][1] if place else None
        after = path[place][0] if place < len(path) else None
        return between(before, way[0]) + between(way[1], after) - between(before, after)

    def _tabled_path(self, state: int, face: Angle | None) -> Iterator[Angles]:
        """Read the best path from the table, by always taking the piece that leaves the least loss."""
        vertex_of = {angle: vertex for vertex, angle in enumerate(self._vertices)}
        previous: Angle | None = None
        while state:
            choices = []
            for pair, digit in self.tabled.items():
                if state // self.strides[digit] % self.bases[digit] == 0:
                    continue
                rest = state - self.strides[digit]
                for first, last in _ways(pair):
                    if previous is None:
                        loss = self._loss_at_start(face, first)
                    else:
                        loss = self._loss_between(previous, first)
                    score = 2 * loss + int(self._table[rest, vertex_of[last]])
                    choices.append((score, rest, first, last))
            _, state, first, previous = min(choices)
            yield first, previous

    @cached_property
    def _table(self) -> Ints:
        """The best score of each [state, vertex], for those pieces after a cut at that vertex's angle.

        A score is twice the loss, plus one if the last cut is slanted. So a square end breaks ties.
        """
        vertices = self._vertices
        meetings = 2 * np.array([[self._loss_between(a, b) for a in vertices] for b in vertices])
        digits = np.arange(self.strides[-1])[:, None] // self.strides[:-1] % self.bases
        piece_counts = digits.sum(axis=1)
        table = np.full((len(digits), len(vertices)), _UNREACHED, dtype=np.int64)
        table[0] = [2 * self._loss_at_end(angle) + (1 if angle else 0) for angle in vertices]
        # A state's score follows from those of the states that have one piece fewer.
        for piece_count in range(1, int(piece_counts[-1]) + 1):
            layer = np.flatnonzero(piece_counts == piece_count)
            for pair, digit in self.tabled.items():
                states = layer[digits[layer, digit] > 0]
                a, b = map(vertices.index, pair)
                rests = table[states - self.strides[digit]]
                better_way = np.minimum(meetings[a] + rests[:, [b]], meetings[b] + rests[:, [a]])
                table[states] = np.minimum(table[states], better_way)
        return table

    def _state(self, counts: Mapping[Angles, int]) -> int:
        return sum(
            self.strides[self.tabled[pair]] * _digit(pair, count)
            for pair, count in counts.items()
            if pair in self.tabled
        )

    def _loss_of(self, path: list[Angles], face: Angle | None) -> int:
        inner = sum(self._loss_between(left[1], right[0]) for left, right in pairwise(path))
        return self._loss_at_start(face, path[0][0]) + inner + self._loss_at_end(path[-1][1])

    def _loss_between(self, left: Angle, right: Angle) -> int:
        return self.saw.gap(left, right) - self._half_cuts[left] - self._half_cuts[right]

    def _loss_at_start(self, face: Angle | None, first: Angle) -> int:
        gap = 0 if face is None else self.saw.gap(face, first) - self.saw.kerf_at(face)
        return gap - self._half_cuts[first]

    def _loss_at_end(self, last: Angle) -> int:
        return self.saw.held(last) - self._half_cuts[last]


def _ways(pair: Angles) -> tuple[Angles, Angles]:
    """The two ways round in which a piece can lie."""
    return pair, (pair[1], pair[0])


def _digit(pair: Angles, count: int) -> int:
    """How many pieces stand for so many of a pair in a path: one for an odd number, and two for an even one.

    Two more pieces can always go to and fro without loss, and so can one whose angles are equal.
    """
    return 1 if pair[0] == pair[1] or count % 2 else 2


def _representatives(pairs: list[Angles], counts: Mapping[Angles, int]) -> list[Angles]:
    return [pair for pair in pairs for _ in range(_digit(pair, counts[pair]))]


def _to_and_fro(cuts: list[Cut], first: Angle, last: Angle) -> Iterator[Repeat]:
    """Lay the pieces so that each begins with the angle that the one before ends with."""
    for cut in cuts:
        single = replace(cut, quantity=1)
        there, back = _turned(single, first), _turned(single, last)
        yield Repeat((there, back), cut.quantity // 2)
        if cut.quantity % 2:
            yield Repeat((there,), 1)
            first, last = last, first


def _listed(laid: list[Repeat]) -> tuple[Cut, ...]:
    """Write out the short repeats, with equal neighbours as one row."""
    repeats: list[Repeat] = []
    for is_long, group in groupby(laid, key=lambda repeat: repeat.times > _LONG_REPEAT):
        if is_long:
            repeats += group
            continue
        cuts = (cut for part, times in group for cut in list(part) * times)
        rows = [replace(cut, quantity=sum(each.quantity for each in run)) for cut, run in groupby(cuts)]
        if rows:
            repeats.append(Repeat(rows, 1))
    if len(repeats) == 1 and repeats[0].times == 1:
        return tuple(repeats[0].cuts)
    return RepeatingCuts.of(repeats)


def _turned(cut: Cut, first: Angle) -> Cut:
    """The cut, turned so that it begins with this angle."""
    assert cut.angles
    return cut if abs(cut.angles[0]) == first else replace(cut, angles=cut.angles[::-1])
