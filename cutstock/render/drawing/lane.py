"""One column or bar as it is drawn, and the cells that its pieces cover. Positions are in steps."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import floor
from typing import NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.plan import Cut
from cutstock.model.saw import Saw
from cutstock.render.slants import Ends, ends_index, ends_of


class Block(NamedTuple):
    """Equal pieces in a row. `pitch` is a piece and its kerf, and `first` counts the pieces before them.

    Mitred ones have `slants`, which they take in turn.
    """

    start: int
    pitch: int
    first: int
    cut: Cut
    moved: bool
    slants: tuple[Ends, ...] = ()


class CellSpan(NamedTuple):
    """The cells from `start` up to `end` show piece `number` of the lane."""

    start: int
    end: int
    number: int
    block: Block


class Lane(NamedTuple):
    """`count` equal columns or bars. `needed` is the least length that holds the pieces.

    The remnant is what is over `taken`.
    """

    number: int
    count: int  # type: ignore[assignment]
    length: int
    needed: int
    taken: int
    blocks: tuple[Block, ...]

    @classmethod
    def of(
        cls,
        saw: Saw,
        number: int,
        count: int,
        length: int,
        cuts: Sequence[Cut],
        arrived: Iterable[int] = (),
    ) -> "Lane":
        moved = set(arrived)
        first = 0
        blocks = []
        for place, (cut, tips) in enumerate(zip(cuts, saw.tips(cuts), strict=True)):
            start = tips.start - cut.length.numerator * (saw.grid // cut.length.denominator)
            blocks.append(Block(start, tips.step, first, cut, place in moved))
            first += cut.quantity
        needed, taken = saw.needs(cuts) if cuts else (0, 0)
        if any(cut.angles for cut in cuts):
            blocks = _mitred(blocks, ends_of(saw, cuts), tips[-1])
        return cls(number, count, length, needed, taken, tuple(blocks))

    @property
    def pieces(self) -> int:
        return self.blocks[-1].first + self.blocks[-1].cut.quantity if self.blocks else 0

    @property
    def end(self) -> int:
        """Where the cut after the last piece ends."""
        if not self.blocks:
            return 0
        return self.blocks[-1].start + self.blocks[-1].pitch * self.blocks[-1].cut.quantity

    def piece(self, number: int) -> tuple[int, Block]:
        """Where a piece starts, and its block."""
        block = self.blocks[bisect_right(self.blocks, number, key=lambda block: block.first) - 1]
        return block.start + (number - block.first) * block.pitch, block

    def piece_at(self, position: float) -> int:
        """The piece at a position, or the nearest one."""
        if not self.blocks:
            return 0
        block = self.blocks[max(0, bisect_right(self.blocks, position, key=lambda block: block.start) - 1)]
        return block.first + max(0, min(block.cut.quantity - 1, int((position - block.start) // block.pitch)))

    def visible(self, scale: float, start: int, end: int, chosen: int | None = None) -> list[CellSpan]:
        """Return the pieces that show between two cells, in the order of painting.

        Each piece gets a cell if there are enough. Otherwise the work goes by cells, however many pieces
        there are, and a piece that has moved or is `chosen` is painted over the others.
        """
        if not self.blocks:
            return []
        first = max(start, cell(self.blocks[0].start, scale))
        last_start, _ = self.piece(self.pieces - 1)
        is_all_in_sight = start == 0 and last_start * scale <= end + 1
        if is_all_in_sight and self.pieces <= end - first:
            return self._each_piece(scale, first, end)
        spans = list(self._each_cell(scale, first, end))
        wanted = [block.first for block in self.blocks if block.moved]
        if chosen is not None and chosen < self.pieces:
            wanted.append(chosen)
        painted = {span.number for span in spans}
        for number in wanted:
            position, block = self.piece(number)
            at = floor(position * scale)
            if (number not in painted or number == chosen) and start <= at <= end and start < end:
                own = (span for span in spans if span.number == number)
                at = min(at, end - 1)
                spans.append(next(own, CellSpan(at, at + 1, number, block)))
        return spans

    def _each_piece(self, scale: float, start: int, end: int) -> list[CellSpan]:
        spans = []
        for number in range(self.pieces):
            position, block = self.piece(number)
            still_to_come = self.pieces - 1 - number
            stop = max(start + 1, min(cell(position + block.pitch, scale), end - still_to_come))
            spans.append(CellSpan(start, stop, number, block))
            start = stop
        return spans

    def _each_cell(self, scale: float, start: int, end: int) -> Iterator[CellSpan]:
        while start < end:
            number = self.piece_at((start + 0.5) / scale - 1e-6)
            position, block = self.piece(number)
            stop = cell(position + block.pitch, scale)
            if stop <= start and number == self.pieces - 1:
                return
            stop = min(end, max(stop, start + 1))
            yield CellSpan(start, stop, number, block)
            start = stop


def _mitred(blocks: list[Block], ends: list[tuple[Ends, ...]], reach: int) -> list[Block]:
    """The first and the last piece of each block apart. The last reaches to the next, whatever their gap."""
    parts = []
    for block, slants, until in zip(
        blocks, ends, [*(block.start for block in blocks[1:]), reach], strict=True
    ):
        last = block.cut.quantity - 1
        for place, stop in pairwise(sorted({0, min(1, last), last, last + 1})):
            start, cut = block.start + place * block.pitch, replace(block.cut, quantity=stop - place)
            pitch = max(1, until - start) if place == last else block.pitch
            turns = tuple(slants[ends_index(n)] for n in range(place, min(stop, place + 2)))
            parts.append(Block(start, pitch, block.first + place, cut, block.moved, turns))
    return parts


def cell(position: float, scale: float) -> int:
    return floor(position * scale + 0.5)


def show(instance: Instance, steps: int) -> str:
    return instance.show(Fraction(steps, instance.grid))
