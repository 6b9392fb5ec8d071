"""A search tree as an outline. Where it is too tall, the rows nearest the chosen one stay."""

from rich.cells import cell_len

from cutstock.model.text import counted
from cutstock.render.drawing.canvas import PLAIN, Canvas, fit
from cutstock.render.drawing.look import Look
from cutstock.solvers.inside import Tree

Path = tuple[int, ...]  # the rows from the first one down to some row

_LEAST_LABEL = 20  # the columns that the branches leave for words


def draw_tree(canvas: Canvas, tree: Tree, look: Look) -> int:
    """Return the number of rows that it took."""
    paths = _paths(tree)
    faint = look.ink("faint")
    kept = _nearest(paths, tree.chosen, canvas.height)
    if tree.above or kept[0]:
        kept = _nearest(paths, tree.chosen, canvas.height - 1) or kept
    top_level = len(paths[kept[0]])
    levels_above = tree.above + top_level - 1
    first_y = 0
    if levels_above and len(kept) < canvas.height:
        canvas.put(0, 0, f"{look.pick('⋮', ':')} {counted(levels_above, 'level')} above", faint)
        first_y = 1

    last_children = {path[-2]: path[-1] for path in paths if len(path) > 1}
    depth = max(len(paths[index]) for index in kept) - top_level
    indent = 2 if 2 * (depth + _LEAST_LABEL) <= canvas.width else 1
    for y, index in enumerate(kept, first_y):
        path = paths[index]
        x = 0
        for level in range(top_level, len(path)):
            is_last = last_children[path[level - 1]] == path[level]
            if level + 1 < len(path):
                branch = "  " if is_last else "│ "
            else:
                branch = look.pick("└─", "`-") if is_last else look.pick("├─", "|-")
            x = canvas.put(x, y, branch[:indent], faint)
        _draw_node(canvas, x, y, tree, index, look)
    return first_y + len(kept)


def _draw_node(canvas: Canvas, x: int, y: int, tree: Tree, index: int, look: Look) -> None:
    row = tree.rows[index]
    if index == tree.chosen:
        mark, style = look.pick("▶", ">"), look.ink("warning")
    elif row.closed:
        mark, style = look.pick("✗", "x"), look.ink("faint")
    else:
        mark, style = look.pick("○", "o"), PLAIN
    words = f"{mark} {row.label}"
    canvas.put(x, y, fit(words, max(0, min(cell_len(words), canvas.width - x))), style)
    if x + cell_len(words) + cell_len(row.note) < canvas.width:
        canvas.put(canvas.width - cell_len(row.note), y, row.note, style)


def _paths(tree: Tree) -> list[Path]:
    paths: list[Path] = [(0,)]
    for index, row in enumerate(tree.rows[1:], start=1):
        ancestors = paths[-1][: max(1, row.depth)]
        paths.append((*ancestors, index))
    return paths


def _nearest(paths: list[Path], chosen: int | None, count: int) -> list[int]:
    """So many rows, which hang together. The way up counts for less than a way aside."""
    is_in_tree = chosen is not None and 0 <= chosen < len(paths)
    centre = set(paths[chosen if chosen and is_in_tree else 0])

    def distance(index: int) -> int:
        return len(centre.difference(paths[index])) + 2 * len(set(paths[index]) - centre)

    return sorted(sorted(range(len(paths)), key=distance)[:count])
