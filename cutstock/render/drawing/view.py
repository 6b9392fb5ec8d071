"""The user's choices about a drawing, and the lanes that they put in detail."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

from rich.style import Style

from cutstock.model.plan import Cut
from cutstock.render.drawing.lane import Lane, cell
from cutstock.render.drawing.look import Look
from cutstock.render.drawing.scene import Scene

Cursor = tuple[int, int]  # a lane, and a piece on it


@dataclass
class View:
    """`first` is the lane from which the detail starts, and `offset` the first cell that shows along it."""

    turned: bool = False  # whether a fabric lies on its side
    by_customer: bool = False
    is_small: bool = False  # whether it is one of several, so that its columns may be one cell thin
    zoom: int = 1
    first: int = 0
    offset: int = 0
    cursor: Cursor | None = None
    follows: bool = True  # whether the detail takes in the lanes where the action is

    def style(self, scene: Scene, look: Look, cut: Cut) -> Style:
        if self.by_customer:
            return look.customer(scene.customers.get(cut.customer, 0))
        return look.shade(scene.shade(cut))

    def choose_lanes(self, scene: Scene, room: int, headed: bool = False) -> list[int]:
        """Return the lanes to show in so many places, and bring `first` within the scene.

        Those of the cursor and the last move come first, and then the furthest over their limit. The rest
        of the room goes to the lanes from `first` on. If `headed`, each material's heading takes a place.
        """
        self.first = max(0, min(self.first, len(scene) - 1))
        action: list[int] = []
        if self.cursor:
            lane = self.cursor[0]
            action = _fitting(scene, [lane, *scene.moved_lanes[:2]], room, headed)
            # Scroll as little as keeps the lanes from `first` to the cursor together.
            behind = _fitting(scene, chain(action, range(lane, -1, -1)), room, headed)[len(action) :]
            self.first = max(min(behind, default=0), min(self.first, lane))
        elif self.follows:
            worst = scene.too_high[: max(1, room // 2)]
            action = _fitting(scene, chain(scene.moved_lanes, worst), room - room // 4, headed)
        onwards, backwards = range(self.first, len(scene)), range(self.first - 1, -1, -1)
        lanes = _fitting(scene, chain(action, onwards, backwards), room, headed)
        self.first = min(self.first, min(set(lanes) - set(action), default=self.first))
        return sorted(lanes)

    def reveal(self, lane: Lane, piece: int, scale: float, cells: int) -> None:
        """Scroll along a lane as little as brings one of its pieces into so many cells."""
        if lane.blocks:
            start, block = lane.piece(piece)
            first, last = cell(start, scale), cell(start + block.pitch, scale)
            self.offset = min(first, max(self.offset, last - cells + 1))


def _fitting(scene: Scene, lanes: Iterable[int], room: int, headed: bool) -> list[int]:
    """Take lanes in turn, each once, until the room is used. The first is always taken."""
    taken: dict[int, None] = {}
    headings: set[int] = set()
    for lane in lanes:
        if lane in taken:
            continue
        if headed:
            headings.add(scene.group_of(lane))
        if taken and len(taken) + len(headings) >= room:
            break
        taken[lane] = None
    return list(taken)
