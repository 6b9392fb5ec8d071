"""The sheet and the quote as plain text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from rich.cells import cell_len

from cutstock.render.cuts import Batch, CutRow, show_bar_numbers
from cutstock.render.sheet import CardLine, CuttingSheet
from cutstock.render.sheet_table import SheetTable
from cutstock.render.slants import SLASHES
from cutstock.render.text_table import padded

WIDTH = 79
_WIDEST_COLUMN = 36  # One long label must not push the whole table aside.
_DEEPEST_INDENT = 49  # A wrapped line keeps room for its items.
_LINES_IN_CHUNK = 1000
_AFTER_LIST_ITEM = re.compile(r"(?<=[+,]) ")


def chunks(sheet: CuttingSheet) -> Iterator[str]:
    return _in_chunks(_lines(sheet))


def quote_chunks(sheet: CuttingSheet) -> Iterator[str]:
    return _in_chunks(quote_lines(sheet))


def _in_chunks(lines: Iterator[str]) -> Iterator[str]:
    while chunk := list(islice(lines, _LINES_IN_CHUNK)):
        yield "\n".join(map(str.rstrip, chunk)) + "\n"


def quote_lines(sheet: CuttingSheet) -> Iterator[str]:
    yield sheet.quote_title
    yield from _opening(sheet)
    yield from table_lines(sheet.quote())
    yield ""
    yield from sheet.closing()


def _opening(sheet: CuttingSheet) -> Iterator[str]:
    yield from sheet.opening()
    if sheet.plan.uncut:
        yield from ("", "NOT CUT")
        for line in sheet.uncut_lines():
            yield f"  {line}"


def _lines(sheet: CuttingSheet) -> Iterator[str]:
    yield sheet.title
    yield from _opening(sheet)
    if sheet.instance.columns:
        yield from table_lines(sheet.skipped())
        yield from _fabric(sheet)
    else:
        yield from table_lines(sheet.before_cutting())
        yield from _patterns(sheet)
        yield from table_lines(sheet.after_cutting())
        # On a screen, one customer's checklist would only repeat the order.
        if len({piece.customer for piece in sheet.instance.pieces}) > 1:
            yield from table_lines(sheet.checklists())
    yield from table_lines(sheet.office())
    yield ""
    yield from sheet.closing()


def table_lines(tables: Iterable[SheetTable]) -> Iterator[str]:
    """Yield each table under its title, after a blank line."""
    for table in tables:
        yield from ("", table.title)
        for *first_cells, last_cell in zip(*_padded_columns(table), strict=True):
            head = "  " + "".join(first_cells)
            # Only the last column can be long, where it lists cuts or bars.
            if table.kinds[-1] == "text" and len(head) + len(last_cell) > WIDTH:
                yield from _wrapped(head, _AFTER_LIST_ITEM.split(last_cell))
            else:
                yield head + last_cell
        if table.remark:
            yield f"  {table.remark}"


def _padded_columns(table: SheetTable) -> list[list[str]]:
    """Return each column's cells at one width. Those of all columns but the last end with a gap."""
    columns = []
    for index, kind in enumerate(table.kinds):
        cells = [row[index] for row in table.rows]
        if kind == "quantity":
            cells = [f"{cell} x" for cell in cells]
        if not table.plain:
            cells.insert(0, table.headings[index])
        cells = padded(cells, to_the_right=kind != "text", widest=_WIDEST_COLUMN)
        if index < len(table.kinds) - 1:
            gap = " " if table.plain and kind == "quantity" else "  "
            cells = [cell + gap for cell in cells]
        columns.append(cells)
    return columns


def _fabric(sheet: CuttingSheet) -> Iterator[str]:
    """Draw the columns, and then list their pieces."""
    from cutstock.render.drawing.plain_text import fabric_lines  # A plan of bars needn't wait for NumPy.

    instance = sheet.instance
    cards = list(sheet.cards())
    numbers = [show_bar_numbers([card.batch.bars]) for card in cards]
    number_width = max(map(len, numbers), default=1)
    if cards:
        yield ""
        yield from fabric_lines(instance, sheet.plan, WIDTH)
    yield from ("", "Columns, each from its start")
    _, end_trim = instance.trim
    for number, card in zip(numbers, cards, strict=True):
        pieces = [f"{line.quantity} x {_length(line)} {line.words}".rstrip() for line in card.lines]
        length = card.batch.rows[-1].tips[-1] + instance.steps(end_trim)
        head = f"  {number:>{number_width}}  length {sheet.positions.show(length)}: "
        yield from _wrapped(head, pieces, _separator(sheet))


def _patterns(sheet: CuttingSheet) -> Iterator[str]:
    if sheet.plan.patterns:
        yield ""
        yield from _wrapped("", sheet.legend.split())
    scale = _scale(sheet, WIDTH - 2)
    separator = _separator(sheet)
    for card in sheet.cards():
        yield ""
        yield f"{card.title} ({card.bars})"
        yield f"  {_strip(sheet, card.batch, scale)}"
        yield from _cut_lines(card.lines, separator)
        yield f"  {card.remnant}"


def _cut_lines(lines: Sequence[CardLine], separator: str) -> Iterator[str]:
    """Yield lines such as `2 x 450  rail  cut at 450, 903`, lined up."""
    quantity_width = len(str(max(line.quantity for line in lines)))
    columns = [
        padded([_length(line) for line in lines], to_the_right=True),
        padded([line.ends for line in lines]),
        padded([line.words for line in lines], widest=_WIDEST_COLUMN),
    ]
    for line, *cells in zip(lines, *columns, strict=True):
        piece = "  ".join(cell for cell in cells if cell)
        head = f"  {line.quantity:>{quantity_width}} x {piece}"
        if cell_len(f"{head}  cut at {line.positions[0]}") > WIDTH:
            yield head
            head = " " * (quantity_width + 5)
        head += "  cut at "
        if len(line.positions) == 1:
            yield head + line.positions[0]
        else:
            yield from _wrapped(head, line.positions, separator)


def _length(line: CardLine) -> str:
    return f"{line.length} {line.finished}".rstrip()


def _scale(sheet: CuttingSheet, width: int) -> float:
    """Return the cells for one step. Whole cells are used where they fit, so that equal pieces look equal."""
    if sheet.longest <= width:
        return width // sheet.longest
    return width / sheet.longest


def _nearest_cell(position: int, scale: float) -> int:
    return int(position * scale + 0.5)


def _strip(sheet: CuttingSheet, batch: Batch, scale: float) -> str:
    """Draw a bar to scale. Pieces are filled with # and = in turn, and the rest with dots."""
    kerf = sheet.instance.saw(batch.pattern.material).kerf_at(0)
    bar_cells = _nearest_cell(sheet.instance.steps(batch.pattern.length), scale)
    first_row = batch.rows[0]
    strip = "." * _nearest_cell(first_row.tips[0] - first_row.size, scale)
    fill = "#"
    for row in batch.rows:
        length = sheet.positions.show(row.size)
        for place in _places_to_draw(row.cut.quantity, bar_cells):
            end = min(bar_cells, _nearest_cell(row.tips[place] + kerf, scale))
            if end > len(strip):
                strip += _piece(row, place, length, fill, width=end - len(strip))
                fill = "=" if fill == "#" else "#"
    return strip.ljust(bar_cells, ".")


def _places_to_draw(quantity: int, cells: int) -> range:
    """Of very many equal pieces, one for each cell is enough to draw. The last is always among them."""
    if quantity <= cells:
        return range(quantity)
    step = quantity // (cells + 1) + 1
    return range((quantity - 1) % step, quantity, step)


def _piece(row: CutRow, place: int, length: str, fill: str, width: int) -> str:
    """Draw one piece, with its length and a slash for each mitre as far as they fit."""
    near = far = ""
    if row.slants and width > 2:
        ends = row.ends_at(place)
        near = "" if ends.made else SLASHES[ends.near.lean]
        far = SLASHES[ends.far.lean]
        width -= len(near) + len(far)
    # A length needs a fill after it, or two would read as one number.
    caption = length if len(length) < width else ""
    return near + caption.ljust(width, fill) + far


def _separator(sheet: CuttingSheet) -> str:
    return ";" if sheet.instance.style.comma else ","


def _wrapped(head: str, items: Sequence[str], separator: str = "") -> Iterator[str]:
    """Yield `head` and then the items, on as many lines as they need. No item is split."""
    texts = [item + separator for item in items[:-1]]
    texts.append(items[-1])
    indent = min(cell_len(head), _DEEPEST_INDENT)
    line = head + texts[0]
    line_width = cell_len(line)
    for text in texts[1:]:
        text_width = cell_len(text)
        if line_width + 1 + text_width > WIDTH:
            yield line
            line = " " * indent + text
            line_width = indent + text_width
        else:
            line += f" {text}"
            line_width += 1 + text_width
    yield line
