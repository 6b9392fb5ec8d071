"""Lining up columns of plain text, where a character may be two cells wide.

The libraries' tables don't serve, as a checklist or a rack may have 100,000 rows. Rich takes 170 times as
long for a row. tabulate takes 8 times as long, and its import would add 0.05 s to every small job.
"""

from collections.abc import Collection, Iterator, Sequence

from rich.cells import cell_len


def aligned_lines(rows: Sequence[Sequence[str]], to_the_right: Collection[int] = ()) -> Iterator[str]:
    """Yield a line for each row of printable cells. `to_the_right` has the indexes of columns of figures."""
    columns = [
        padded(cells, to_the_right=index in to_the_right)
        for index, cells in enumerate(zip(*rows, strict=True))
    ]
    for cells in zip(*columns, strict=True):
        yield "  ".join(cells).rstrip()


def padded(cells: Sequence[str], to_the_right: bool = False, widest: int | None = None) -> list[str]:
    """Pad the cells of one column to the same width. A cell that is wider than `widest` sticks out."""
    measure = len if "".join(cells).isascii() else cell_len
    sizes = [measure(cell) for cell in cells]
    width = max(sizes) if widest is None else min(max(sizes), widest)
    if to_the_right:
        return [" " * (width - size) + cell for cell, size in zip(cells, sizes, strict=True)]
    return [cell + " " * (width - size) for cell, size in zip(cells, sizes, strict=True)]
