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
    mark: str  # "+" where a piece has just come, "-" where one has just left

    @classmethod
    def of(
        cls,
        saw: Saw,
        number: int,
        count: int,
        length: int,
        cuts: Sequence[Cut],
        arrived: Iterable[int] = (),
        left: bool = False,
    ) -> "Lane":
        moved, first, blocks = set(arrived), 0, []
        for place, (cut, tips) in enumerate(zip(cuts, saw.tips(cuts), strict=True)):
            start = tips.start - cut.length.numerator * (saw.grid // cut.length.denominator)
            blocks.append(Block(start, tips.step, first, cut, place in moved))
            first += cut.quantity
        needed, taken = saw.needs(cuts) if cuts else (0, 0)
        if any(cut.angles for cut in cuts):
            blocks = _mitred(blocks, ends_of(saw, cuts), tips[-1])
        mark = ("*" if left else "+") if moved else "-" if left else ""
        return cls(number, count, length, needed, taken, tuple(blocks), mark)

    @property
    def pieces(self) -> int:
        return self.blocks[-1].first + self.blocks[-1].cut.quantity if self.blocks else 0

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

    def spans(self, scale: float, start: int, end: int) -> Iterator[CellSpan]:
        """The pieces that show between two cells. The work goes by cells, however many pieces there are."""
        at = max(start, cell(self.blocks[0].start, scale)) if self.blocks else end
        reach = max(self.length, self.needed)
        while at < end:
            number = self.piece_at((at + 0.5) / scale - 1e-6)
            position, block = self.piece(number)
            stop = cell(min(position + block.pitch, reach), scale)
            if stop <= at and number == self.pieces - 1:
                return
            stop = max(stop, at + 1)
            yield CellSpan(at, stop, number, block)
            at = stop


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
