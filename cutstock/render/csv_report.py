"""The plan as CSV: one row for each piece on each bar."""

from collections.abc import Iterator
from itertools import islice

from cutstock.model.instance import Instance
from cutstock.model.plan import Pattern, Plan
from cutstock.model.text import printable
from cutstock.render.sheet import Ruler

_HEADER = "pattern,material,stock_length,piece,length,unit,label,customer,cut_at\n"
_BATCH = 20_000


def chunks(instance: Instance, plan: Plan) -> Iterator[str]:
    yield f"{'column' if instance.columns else 'bar'},{_HEADER}"
    ruler = Ruler(instance)
    first = 1
    for number, pattern in enumerate(plan.patterns, 1):
        # Equal bars differ only in their number, so the rest of their rows is made once.
        few = sum(cut.quantity for cut in pattern.pieces) <= _BATCH
        ready = list(_batches(ruler, number, pattern)) if few else None
        for bar in map(str, range(first, first + pattern.count)):
            for rows in ready or _batches(ruler, number, pattern):
                yield bar + bar.join(rows)
        first += pattern.count


def _batches(ruler: Ruler, number: int, pattern: Pattern) -> Iterator[list[str]]:
    rows = _rows(ruler, number, pattern)
    while batch := list(islice(rows, _BATCH)):
        yield batch


def _rows(ruler: Ruler, number: int, pattern: Pattern) -> Iterator[str]:
    """One bar's rows, without the bar's number."""
    instance = ruler.instance
    bar = f",{number},{text_cell(pattern.material)},{_quoted(ruler.show(instance.steps(pattern.length)))}"
    done = 0
    for cut, size, ends in ruler.spans(pattern):
        names = f"{text_cell(cut.label)},{text_cell(cut.customer)}"
        piece = f"{_quoted(ruler.show(size))},{instance.unit or ''},{names}"
        for place, end in enumerate(ends, done + 1):
            yield f"{bar},{place},{piece},{_quoted(ruler.show(end))}\n"
        done += cut.quantity


def text_cell(text: str | None) -> str:
    """Users' text, behind an apostrophe where a spreadsheet would take it for a formula."""
    text = printable(text or "")
    return _quoted(f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text)


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if '"' in cell or "," in cell or ";" in cell else cell
