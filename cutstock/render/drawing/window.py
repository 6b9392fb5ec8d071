"""The part of a scene that fits a pane: its scale, its scrolling, and what lies at each cell."""

from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, log

from cutstock.model.instance import Instance
from cutstock.render.drawing.lane import Lane, cell, show
from cutstock.render.drawing.scene import Scene

Cursor = tuple[int, int]  # a lane, and a piece on it
LEFT = "left"  # heads the remnants
_HEADROOM, _RESCALE = 1.15, 1.25


@dataclass
class View:
    """The user's choices. `top` is the first slot that shows, and `offset` the first cell along it."""

    upright: bool = False
    zoom: int = 1
    top: int = 0
    offset: int = 0
    cursor: Cursor | None = None


def stands_upright(instance: Instance, width: int, height: int) -> bool:
    """Whether a fabric fits upright, with two rows for its shortest piece."""
    if not instance.columns or instance.columns * 5 > width - 6 or instance.piece_count > width * height:
        return False
    lengths = [(instance.steps(piece.length), piece.quantity) for piece in instance.pieces if piece.quantity]
    level = sum(length * quantity for length, quantity in lengths) / instance.columns
    return min(lengths)[0] * (height - 2) >= 2 * level


class Window:
    """A slot holds a lane or a material's heading. Making a window brings its view within the scene."""

    def __init__(self, scene: Scene, view: View, width: int, height: int, roomy: bool = False) -> None:
        self.scene, self.view, self.width, self.height = scene, view, width, height
        headed = not view.upright and any(group.material for group in scene.groups) and not scene.bound
        self.headings = [first + group for group, first in enumerate(scene.firsts[:-1])] if headed else []
        self.slots = len(scene) + len(self.headings)
        # A step less than a round length is the longest to write: 143 7/8 beside 144.
        digits = max(len(show(scene.instance, scene.extent - less)) for less in (0, 1))
        # The ruler gives up its row where that lets every lane show.
        self.ruler_rows = int(not view.upright and self.slots != height)
        if view.upright:
            self.margin = digits + 2
            self.pitch = max(digits + 1, 3, min(10, (width - self.margin) // max(1, self.slots)))
            self.thickness, self.cells = self.pitch - 1, max(1, height - 2)
            self.shown = max(1, (width - self.margin) // self.pitch)
        else:
            rows = height - self.ruler_rows
            spare = rows // max(1, self.slots)
            self.pitch = 4 if spare >= 4 and roomy else 2 if spare >= 2 else 1
            self.thickness, self.shown = max(1, self.pitch - 1), max(1, rows // self.pitch)
            lengths = () if scene.instance.columns else set(scene.lengths.tolist()[:500])
            self._length_width = max((len(self._bar(length)) for length in lengths), default=0)
            self.margin = self._name_width() + 1
            self.cells = max(1, width - self.margin - self._figure_width(digits) - 1)
        self.scale = self._fit() * view.zoom
        self._clamp()

    def name(self, lane: Lane) -> str:
        """A column's number, or a bar's or a pattern's with its count and length."""
        counted = f"{lane.count}x" if lane.count > 1 or self.scene.patterns else ""
        if self.view.upright:
            return counted or str(lane.number)
        length = self._bar(lane.length).rjust(self._length_width) * bool(self._length_width)
        words = (counted, length) if self.scene.patterns else (str(lane.number), length, counted)
        return " ".join(filter(None, words))

    def lane_in(self, slot: int) -> int | None:
        """The lane in a slot, or None for a heading."""
        above = bisect_right(self.headings, slot)
        return None if above and self.headings[above - 1] == slot else slot - above

    def reveal(self, index: int, piece: int | None = None) -> None:
        """Scroll as little as brings a lane, and perhaps a piece of it, into the window."""
        view, lane = self.view, self.scene.lane(index)
        slot = index + (self.scene.group_of(index) + 1 if self.headings else 0)
        view.top = max(slot - self.shown + 1, min(view.top, slot - (slot - 1 in self.headings)))
        if piece is not None and lane.blocks:
            start, block = lane.piece(min(piece, lane.pieces - 1))
            first, last = cell(start, self.scale), cell(start + block.pitch, self.scale)
            view.offset = min(first, max(view.offset, last - self.cells + 1))
        self._clamp()

    def hit(self, x: int, y: int) -> Cursor | None:
        """The piece nearest to a cell."""
        x, y = x - self.margin, y - self.ruler_rows
        across, along = (x, self.cells - 1 - y) if self.view.upright else (y, x)
        slot = self.view.top + across // self.pitch
        if across < 0 or slot >= self.slots or (index := self.lane_in(slot)) is None:
            return None
        return index, self.scene.lane(index).piece_at((along + self.view.offset + 0.5) / self.scale)

    def _clamp(self) -> None:
        self.view.top = max(0, min(self.view.top, self.slots - self.shown))
        self.view.offset = max(0, min(self.view.offset, cell(self.scene.extent, self.scale) - self.cells))

    def _bar(self, steps: int) -> str:
        instance = self.scene.instance
        length = Fraction(steps, instance.grid)
        return instance.show_bar(length) if instance.style.bars_in_feet else instance.show(length)

    def _figure_width(self, digits: int) -> int:
        """A figure that is cut would read as another, so those near the window are measured."""
        scene, top = self.scene, max(0, min(self.view.top, self.slots - self.shown))
        near = range(max(0, top - len(self.headings)), min(len(scene), top + self.shown))
        widest = max((len(scene.figure(index)[0]) for index in near), default=0)
        return max(widest, digits if scene.instance.columns else len(LEFT))

    def _name_width(self) -> int:
        scene = self.scene
        most = int(scene.counts.max(initial=1))
        number = 0 if scene.patterns else len(str(max((len(g.counts) for g in scene.groups), default=1))) + 1
        count = len(str(most)) + 2 if most > 1 or scene.patterns else 0
        return number + count + self._length_width - (not self._length_width)

    def _fit(self) -> float:
        """A fabric's scale changes in rare jumps, so that its columns are seen to fall."""
        scene, extent = self.scene, float(self.scene.extent)
        if scene.bound:
            least = scene.bound * _HEADROOM
            extent = least * _RESCALE ** max(0, ceil(log(extent / least, _RESCALE)))
        if scene.unit and self.cells * scene.unit >= scene.extent:
            # Whole cells for a unit make equal pieces look equal.
            return max(1, int(self.cells * scene.unit / extent)) / scene.unit
        return self.cells / extent
