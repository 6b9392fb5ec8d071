"""The kinds in which a solver describes its insides, drawn. Nothing here knows any solver."""

import math
from collections.abc import Sequence
from textwrap import wrap

from rich.cells import cell_len

from cutstock.model.text import printable
from cutstock.render.drawing.canvas import PLAIN, Canvas, fit
from cutstock.render.drawing.look import Look
from cutstock.solvers.inside import Figure, Matrix, Part, Ranking, Tree
from tui.charts import heat_map
from tui.charts.tree import draw_tree

Block = Ranking | Matrix | Tree

_LEAST_BAR = 3  # cells
_LEAST_WRAP_WIDTH = 8


def draw_parts(canvas: Canvas, top: int, parts: Sequence[Part], look: Look) -> list[Block]:
    """Draw the parts in their order, as far as they fit. Returns the blocks that were left out."""
    y = top
    left_out = []
    is_first_block = True
    for part in parts:
        if isinstance(part, Figure):
            _draw_figure(canvas, y, part, look)
            y += 1
        elif isinstance(part, Block) and _length(part):
            rows = _draw_block(canvas, y, part, look, is_first_block)
            is_first_block = False
            if rows:
                y += rows + 1
            else:
                left_out.append(part)
    return left_out


def _length(block: Block) -> int:
    return len(block.values if isinstance(block, Matrix) else block.rows)


def _draw_figure(canvas: Canvas, y: int, figure: Figure, look: Look) -> None:
    label, value = map(str, figure)
    value_width = min(cell_len(value), max(canvas.width // 2, canvas.width - cell_len(label) - 1))
    canvas.put(0, y, fit(label, canvas.width - value_width - 1), look.ink("faint"))
    canvas.put(canvas.width - value_width, y, fit(value, value_width), look.ink("strong"))


def _draw_block(canvas: Canvas, top: int, block: Block, look: Look, is_first: bool) -> int:
    """Return the rows that it took. The first block is squeezed where a later one would be left out."""
    # A title says what the rows mean, so it gets a second line and is not cut.
    width = max(_LEAST_WRAP_WIDTH, canvas.width)
    title = wrap(printable(block.title), width, max_lines=2, placeholder="~")
    room = canvas.height - top - len(title)
    least = 1 if is_first else _rows_to_be_readable(block, look)
    if room < least:
        return 0
    for y, line in enumerate(title, top):
        canvas.put(0, y, line, look.ink("accent"))
    body = Canvas(canvas.width, room)
    match block:
        case Ranking():
            rows = _draw_ranking(body, block, look)
        case Matrix():
            rows = heat_map.draw_heat_map(body, block, look)
        case Tree():
            rows = draw_tree(body, block, look)
    canvas.paste(0, top + len(title), body)
    return len(title) + rows


def _rows_to_be_readable(block: Block, look: Look) -> int:
    if isinstance(block, Matrix):
        return heat_map.rows_needed(block, look)
    return min(len(block.rows), 3)


def _draw_ranking(canvas: Canvas, ranking: Ranking, look: Look) -> int:
    """The chosen row is always among those shown. Returns their number."""
    shown = list(range(min(len(ranking.rows), canvas.height)))
    if ranking.chosen is not None and shown[-1] < ranking.chosen < len(ranking.rows):
        shown[-1] = ranking.chosen
    labels = [str(ranking.rows[index][0]) for index in shown]
    weights = [_weight(ranking.rows[index][1]) for index in shown]
    texts = [str(ranking.rows[index][2]) for index in shown]

    # The words come first, and the bars take what is left.
    label_width = max(map(cell_len, labels))
    text_width = min(max(map(cell_len, texts)), max(canvas.width // 2, canvas.width - label_width - 2))
    label_width = min(label_width, canvas.width - text_width - 2)
    longest_bar = canvas.width - label_width - text_width - 3
    heaviest = max(weights) or 1
    for y, index in enumerate(shown):
        is_chosen = index == ranking.chosen
        style = look.ink("warning") if is_chosen else PLAIN
        canvas.put(0, y, "▸" if is_chosen else " ", style)
        canvas.put(1, y, fit(labels[y], label_width), style)
        if longest_bar >= _LEAST_BAR:
            bar = look.pick("■", "#") * math.ceil(weights[y] / heaviest * longest_bar)
            canvas.put(label_width + 2, y, bar, style if is_chosen else look.line(0))
        text = fit(texts[y], text_width, right=True)
        canvas.put(canvas.width - text_width, y, text, style if is_chosen else look.ink("faint"))
    return len(shown)


def _weight(value: float) -> float:
    return max(0.0, float(value)) if math.isfinite(value) else 0.0
