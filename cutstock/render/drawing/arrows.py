"""Arrows over standing columns, from where each piece was to where it went."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from cutstock.render.drawing.canvas import Canvas
from cutstock.render.drawing.lane import show
from cutstock.render.drawing.look import Look
from cutstock.render.drawing.scene import Arrow, Scene

_MOST_ARCHES = 4  # more would be a tangle, and the pieces are marked anyway


class Landing(NamedTuple):
    """The top of a column on the canvas."""

    x: int
    width: int
    y: int


def draw_arrows(
    canvas: Canvas, scene: Scene, look: Look, landings: Mapping[int, Landing], highest: int
) -> None:
    """Join each pair of columns that exchanged pieces by an arch, in the rows from `highest` down."""
    style, head = look.ink("moved"), look.pick("▼", "v")
    pairs: dict[tuple[int, int], list[Arrow]] = {}
    for arrow in scene.arrows:
        if arrow.target not in landings:
            continue
        if arrow.source is not None and arrow.source in landings:
            left, right = sorted((arrow.source, arrow.target))
            pairs.setdefault((left, right), []).append(arrow)
        elif (landing := landings[arrow.target]).y > highest:
            canvas.put(landing.x + landing.width // 2, landing.y - 1, head, style)
    if len(pairs) > _MOST_ARCHES:
        return
    taken: set[tuple[int, int]] = set()
    heads = []
    for left, right in sorted(pairs, key=lambda pair: pair[1] - pair[0]):
        feet = {index: _foot(landings[index], index, (left, right), pairs) for index in (left, right)}
        across = range(feet[left], feet[right] + 1)
        roof = min(landing.y for index, landing in landings.items() if left <= index <= right)
        # An arch looks best with a row to spare for its arrowhead.
        rows = [*range(roof - 2, highest - 1, -1), roof - 1]
        y = next((y for y in rows if y >= highest and taken.isdisjoint((x, y) for x in across)), None)
        if y is None:
            continue
        taken.update((x, y) for x in across)
        canvas.put(across[0], y, _arch(scene, look, pairs[left, right], len(across)), style)
        for index, x in feet.items():
            canvas.fill(x, y + 1, 1, landings[index].y - y - 1, look.pick("│", "|"), style)
        heads += [(feet[arrow.target], landings[arrow.target].y - 1) for arrow in pairs[left, right]]
    for x, y in heads:
        canvas.put(x, y, head, style)


def _foot(landing: Landing, index: int, pair: tuple[int, int], pairs: Iterable[tuple[int, int]]) -> int:
    """Return where an arch meets a column. Several share its width, and keep from crossing."""
    leftwards = sorted((other for other in pairs if other[1] == index), reverse=True)
    rightwards = sorted((other for other in pairs if other[0] == index), reverse=True)
    arches = [*leftwards, *rightwards]
    return landing.x + landing.width * (2 * arches.index(pair) + 1) // (2 * len(arches))


def _arch(scene: Scene, look: Look, arrows: list[Arrow], width: int) -> str:
    if len({arrow.target for arrow in arrows}) > 1:
        label = "swap"
    else:
        label = "+".join(show(scene.instance, arrow.length) for arrow in arrows)
    inside = max(0, width - 2)
    label = next((text for text in (f" {label} ", label) if len(text) + 2 <= inside), "")
    return look.pick("╭", ".") + label.center(inside, look.pick("─", "-")) + look.pick("╮", ".")
