"""Patterns as the LP holds them, and how they are handed from one question to the next."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from cutstock.problem.layout import Layout, Row
from cutstock.problem.problem import Ints
from cutstock.solvers.exact.question import Question
from cutstock.solvers.kernels import inner, lean_kernel

NO_MERGE = (-1, -1, -1)


class Columns(NamedTuple):
    """Pattern c holds the entries from starts[c] up to starts[c + 1], each piece in one entry at most."""

    bars: Ints
    basic: Ints  # 1 where it was in the last basis
    starts: Ints
    pieces: Ints
    quantities: Ints

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Columns":
        flat = Layout.from_rows(rows)
        return cls(flat.bars, np.zeros_like(flat.bars), flat.starts, flat.items, flat.quantities)

    @classmethod
    def blank(cls, patterns: int, entries: int) -> "Columns":
        """Room for a kernel to write in."""
        sizes = (patterns, patterns, patterns + 1, entries, entries)
        return cls(*(np.zeros(size, dtype=np.int64) for size in sizes))

    def first(self, count: int) -> "Columns":
        end = self.starts[count]
        bars, basic, starts, pieces, quantities = self
        return Columns(bars[:count], basic[:count], starts[: count + 1], pieces[:end], quantities[:end])

    def joined(self, other: "Columns") -> "Columns":
        shifted = other._replace(starts=other.starts[1:] + self.starts[-1])
        return Columns(*map(np.concatenate, zip(self, shifted, strict=True)))

    def only(self, kept: np.ndarray) -> "Columns":
        widths = np.diff(self.starts)
        entries, starts = kept.repeat(widths), np.append(0, widths[kept].cumsum())
        return Columns(
            self.bars[kept], self.basic[kept], starts, self.pieces[entries], self.quantities[entries]
        )

    def rows(self) -> Iterator[Row]:
        return Layout(np.ones_like(self.bars), self.bars, self.starts, self.pieces, self.quantities).rows()

    def suited(self, question: Question, merge: tuple[int, int, int] = NO_MERGE) -> "Columns":
        """The patterns that the question allows. With `merge` (a, b, bundle), a and b become the bundle."""
        pieces, count = question.pieces, len(self.bars)
        out = Columns.blank(2 * count, 2 * len(self.pieces) + count)
        rooms = np.where(np.array(question.highs) > 0, question.capacities, 0)
        held = np.zeros_like(pieces.sizes)
        return out.first(_suit(self, out, pieces.sizes, pieces.demands, rooms, *pieces.foes(), held, *merge))


@lean_kernel
def _suit(
    old: Columns, out: Columns, sizes: Ints, demands: Ints, rooms: Ints,
    foe_starts: Ints, foes: Ints, held: Ints, a: int, b: int, bundle: int,
) -> int:  # fmt: skip
    written = 0
    for column in range(len(old.bars)):
        begin, end = old.starts[column], old.starts[column + 1]
        for entry in range(begin, end):
            held[old.pieces[entry]] = old.quantities[entry]
        pairs = 0 if bundle < 0 else min(demands[bundle], held[a] // 2 if a == b else min(held[a], held[b]))
        basic = old.basic[column]
        for version in range(2 if pairs else 1):
            bundled = 0 if version else pairs
            at, load, whole = out.starts[written], 0, True
            for entry in range(begin, end + (bundled > 0)):
                piece, quantity = bundle, bundled
                if entry < end:
                    piece = old.pieces[entry]
                    quantity = old.quantities[entry] - bundled * (int(piece == a) + int(piece == b))
                whole &= quantity <= demands[piece]
                held[piece] = min(quantity, demands[piece])
                if held[piece]:
                    out.pieces[at], out.quantities[at] = piece, held[piece]
                    load += held[piece] * sizes[piece]
                    at += 1
            # What is left of a pattern is seldom worth keeping, unless the basis stands on it.
            fits = (whole or basic) and 0 < load <= rooms[old.bars[column]]
            if fits and not _quarrels(out.pieces, out.starts[written], at, foe_starts, foes, held):
                out.bars[written], out.basic[written], out.starts[written + 1] = old.bars[column], basic, at
                written, basic = written + 1, 0
            if bundled:
                held[bundle] = 0
        for entry in range(begin, end):
            held[old.pieces[entry]] = 0
    return written


@inner
def _quarrels(pieces: Ints, begin: int, end: int, foe_starts: Ints, foes: Ints, held: Ints) -> bool:
    for entry in range(begin, end):
        piece = pieces[entry]
        for place in range(foe_starts[piece], foe_starts[piece + 1]):
            if held[foes[place]] > (foes[place] == piece):
                return True
    return False
