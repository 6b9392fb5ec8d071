"""The diagram of a bar on the HTML and PDF sheets. Positions are in steps from the start of the bar."""

from typing import Literal, NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.plan import Pattern
from cutstock.model.saw import Saw
from cutstock.render.cuts import Batch, CutPositions, CutRow
from cutstock.render.marks import mark_of, name_of
from cutstock.render.slants import Slant

# So that it can be seen, a mitre of 45° is drawn at least as long as this many of the thinnest pieces.
_MITRE_IN_THINNEST_PIECES = 4


class DiagramPart(NamedTuple):
    """A piece, a block of `many` thin pieces, or the remnant to `keep`. The first caption that fits is shown.

    A mitred piece has `corners`: the positions of its top left, top right, bottom right and bottom left.
    """

    start: int
    size: int
    kind: Literal["piece", "many", "keep"]
    captions: tuple[str, ...]
    corners: tuple[float, ...] = ()

    @property
    def outline(self) -> tuple[float, ...]:
        end = self.start + self.size
        return self.corners or (self.start, end, end, self.start)

    @property
    def room(self) -> float:
        """The length that the part fills from top to bottom. A longer caption would lie on the hatching."""
        top_left, top_right, bottom_right, bottom_left = self.outline
        return min(top_right, bottom_right) - max(top_left, bottom_left)

    @property
    def middle(self) -> float:
        """The middle of its `room`."""
        top_left, _, _, bottom_left = self.outline
        return max(top_left, bottom_left) + self.room / 2


def bar_diagram(positions: CutPositions, batch: Batch, thinnest: float) -> list[DiagramPart]:
    """Lay out a bar. Neighbouring pieces that are shorter than `thinnest` steps are drawn as one block."""
    instance, pattern = positions.instance, batch.pattern
    saw = instance.saw(pattern.material)
    shortest_piece = min(row.size for row in batch.rows)
    least_run = min(_MITRE_IN_THINNEST_PIECES * thinnest, shortest_piece / 3)
    parts: list[DiagramPart] = []
    pieces_in_block = 0
    for row, next_row in zip(batch.rows, [*batch.rows[1:], None], strict=True):
        if row.size < thinnest:
            start = parts.pop().start if pieces_in_block else row.tips[0] - row.size
            pieces_in_block += row.cut.quantity
            caption = f"{pieces_in_block:,} short pieces"
            parts.append(DiagramPart(start, row.tips[-1] - start, "many", (caption,)))
            continue
        pieces_in_block = 0
        captions = _captions(positions, row)
        for place, tip in enumerate(row.tips):
            corners = _corners(saw, row, place, next_row, least_run) if row.cut.angles else ()
            parts.append(DiagramPart(tip - row.size, row.size, "piece", captions, corners))
    if instance.keeps(pattern.remnant, pattern.material):
        parts.append(_kept_remnant(instance, pattern))
    return parts


def _captions(positions: CutPositions, row: CutRow) -> tuple[str, ...]:
    length = positions.show_piece(row.size)
    name = mark_of(row.cut) or name_of(row.cut)
    return (f"{length} · {name}", length) if name else (length,)


def _kept_remnant(instance: Instance, pattern: Pattern) -> DiagramPart:
    _, end_trim = instance.saw(pattern.material).trim
    start = instance.steps(pattern.length - end_trim - pattern.remnant)
    captions = (f"keep {instance.show(pattern.remnant)}", "keep")
    return DiagramPart(start, instance.steps(pattern.remnant), "keep", captions)


def _corners(
    saw: Saw, row: CutRow, place: int, next_row: CutRow | None, least_run: float
) -> tuple[float, ...]:
    """Return the corners of the mitred piece at this place in its row."""
    if place + 1 < row.cut.quantity:
        shares_far_cut = row.ends_at(place + 1).made
    else:
        shares_far_cut = next_row is not None and next_row.ends_at(0).made
    ends, tip = row.ends_at(place), row.tips[place]
    near_depth, near_shift = _edge(saw, ends.near, ends.made, least_run)
    far_depth, far_shift = _edge(saw, ends.far, shares_far_cut, least_run)
    near = tip - row.size + near_depth
    far = tip - far_depth
    return near + near_shift, far + far_shift, far - far_shift, near - near_shift


def _edge(saw: Saw, slant: Slant, is_shared: bool, least_run: float) -> tuple[float, float]:
    """Return how far a cut's middle lies inside its piece's tip, and how far its top lies right of that.

    A cut's run is the length of bar that it crosses. A cut that is drawn with more than its true run grows
    into its piece, or into both pieces if they share it.
    """
    true_run = saw.overlap_at(slant.angle)
    drawn_run = max(true_run, least_run * min(1, float(slant.angle) / 45))
    depth = true_run / 2 if is_shared else drawn_run / 2
    return depth, slant.lean * drawn_run / 2
