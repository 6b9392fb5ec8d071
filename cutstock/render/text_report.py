"""The plan as plain text."""

from collections.abc import Iterable, Iterator, Sequence

from rich.cells import cell_len

from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.model.text import printable
from cutstock.render import figures, sheet
from cutstock.render.buying import buying_list, kept_remnants
from cutstock.render.drawing import plan_rows, plan_ruler

WIDTH = 79
_WIDEST_PADDED = 36  # one long label must not push the whole table aside


def chunks(instance: Instance, plan: Plan) -> Iterator[str]:
    return (line.rstrip() + "\n" for line in _lines(instance, plan))


def _lines(instance: Instance, plan: Plan) -> Iterator[str]:
    yield sheet.title(instance)
    yield sheet.rules(instance)
    if plan.uncut:
        yield from _section("NOT CUT", (f"  {line}" for line in sheet.uncut_lines(instance, plan)))
    yield from _fabric(instance, plan) if instance.columns else _bars(instance, plan)
    yield from _section("Totals", _table(figures.totals(instance, plan)))
    yield ""
    yield figures.verdict(instance, plan)
    yield from map(printable, plan.notes)
    yield figures.provenance(plan)


def _fabric(instance: Instance, plan: Plan) -> Iterator[str]:
    columns = list(sheet.numbered(instance, plan))
    margin = max((len(number) for number, _ in columns), default=1)
    width = WIDTH - margin - 3
    yield from _section("Layout", [" " * (margin + 3) + plan_ruler(instance, plan, width)])
    for (number, _), strip in zip(columns, plan_rows(instance, plan, width), strict=True):
        yield f"  {number:>{margin}} {strip}"
    yield from _section("Columns, each from its start", [])
    ruler = sheet.Ruler(instance)
    ends = instance.steps(instance.trim[1])
    for number, pattern in columns:
        spans = list(ruler.spans(pattern))
        pieces = [
            f"{cut.quantity} x {ruler.show(size)} {sheet.name_of(cut)}".rstrip() for cut, size, _ in spans
        ]
        head = f"  {number:>{margin}}  length {ruler.show(spans[-1][2][-1] + ends)}: "
        yield from _wrapped(head, pieces, _separator(instance))


def _bars(instance: Instance, plan: Plan) -> Iterator[str]:
    priced = figures.has_prices(instance)
    purchases = buying_list(instance, plan)
    for heading, offcut in (("Buy", False), ("Take from the rack", True)):
        rows = [
            (
                f"{row.quantity} x",
                instance.show_bar(row.length),
                printable(row.material or ""),
                f"cost {figures.show_cost(instance, row.cost)}" if priced and row.cost else "",
            )
            for row in purchases
            if row.offcut == offcut
        ]
        if rows or not offcut:
            yield from _section(heading, _table(rows or [("Nothing.",)], right=2))
    if plan.patterns:
        yield from _patterns(instance, plan)
    kept = [
        (f"{row.quantity} x", instance.show_bar(row.length), printable(row.material or ""))
        for row in kept_remnants(instance, plan)
    ]
    yield from _section("Remnants to keep", _table(kept or [(sheet.keeping_rule(instance),)], right=2))


def _patterns(instance: Instance, plan: Plan) -> Iterator[str]:
    yield ""
    yield from _wrapped("", sheet.legend(instance).split(), "")
    ruler, separator = sheet.Ruler(instance), _separator(instance)
    strips = plan_rows(instance, plan, WIDTH - 2)
    for (number, pattern), strip in zip(sheet.numbered(instance, plan), strips, strict=True):
        yield from _section(f"Pattern {number}: {sheet.source(instance, pattern)}", [f"  {strip}"])
        rows = ruler.rows(pattern)
        heads = _table([(f"{row.quantity} x", row.length, row.name) for row in rows], right=2)
        for head, row in zip(heads, rows, strict=True):
            yield from _wrapped(f"{head}  cut at ", row.marks, separator)
        yield f"  {sheet.remnant(instance, pattern)}"


def _section(heading: str, lines: Iterable[str]) -> Iterator[str]:
    yield ""
    yield heading
    yield from lines


def _separator(instance: Instance) -> str:
    return ";" if instance.style.comma else ","


def _table(rows: Sequence[Sequence[str]], right: int = 0) -> list[str]:
    """Indented lines of padded cells. The first `right` columns stand to the right, and empty ones go."""
    columns = []
    for index, cells in enumerate(zip(*rows, strict=True)):
        sizes = [cell_len(cell) for cell in cells]
        if width := min(max(sizes), _WIDEST_PADDED):
            gap = " " if index == 1 and right else "  "
            pads = (" " * (width - size) for size in sizes)
            columns.append(
                [
                    gap + (pad + cell if index < right else cell + pad)
                    for cell, pad in zip(cells, pads, strict=True)
                ]
            )
    return ["".join(cells) for cells in zip(*columns, strict=True)]


def _wrapped(head: str, items: Sequence[str], separator: str) -> Iterator[str]:
    """`head`, then the items, on as many lines as they need. No item is split."""
    used = cell_len(head)
    indent = " " * min(used, WIDTH // 2 + 10)
    line, gap = head, ""
    for number, item in enumerate(items, 1):
        text = item if number == len(items) else item + separator
        size = cell_len(text)
        if gap and used + 1 + size > WIDTH:
            yield line
            line, used, gap = indent, len(indent), ""
        line, used, gap = line + gap + text, used + len(gap) + size, " "
    yield line
