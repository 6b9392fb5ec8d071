"""The plan as one self-contained page, made to be printed and taken to the saw."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from rich.cells import cell_len

from cutstock.model.instance import Instance
from cutstock.model.plan import Pattern, Plan
from cutstock.model.text import printable
from cutstock.render import buying, figures, sheet

_MOST_BOXES = 500  # for one pattern, which must fit a page; past this, a box stands for 10 bars or more
_THINNEST = 0.5  # percent of the page's width; thinner pieces are drawn as one block
_LETTER = 0.92  # percent of the page's width that a digit takes


class Block(NamedTuple):
    """A stretch of a diagram, in percent of the longest bar."""

    start: float
    width: float
    kind: str
    text: str


class Card(NamedTuple):
    """All that the page says about one pattern."""

    number: str
    pattern: Pattern
    width: float
    blocks: list[Block]
    rows: list[sheet.Row]
    boxes: int
    per_box: int


def chunks(instance: Instance, plan: Plan) -> Iterator[str]:
    environment = Environment(
        loader=PackageLoader("cutstock.render", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["printable"] = lambda text: printable(text or "")
    stream = environment.get_template("sheet.html.jinja").stream(
        instance=instance,
        plan=plan,
        sheet=sheet,
        figures=figures,
        buying=buying,
        materials=groupby(_cards(instance, plan), key=lambda card: card.pattern.material),
    )
    stream.enable_buffering(1000)
    return iter(stream)


def _cards(instance: Instance, plan: Plan) -> Iterator[Card]:
    ruler = sheet.Ruler(instance)
    scale = 100 / max((instance.steps(pattern.length) for pattern in plan.patterns), default=1)
    for number, pattern in sheet.numbered(instance, plan):
        per_box = 1
        while pattern.count > per_box * _MOST_BOXES:
            per_box *= 10
        width = instance.steps(pattern.length) * scale
        blocks = list(_blocks(ruler, pattern, scale))
        yield Card(number, pattern, width, blocks, ruler.rows(pattern), -(-pattern.count // per_box), per_box)


def _text_width(text: str) -> float:
    """Near enough to tell whether a text fits its piece."""
    narrow, wide = sum(map(text.count, " '\"/.,")), sum(map(str.isupper, text))
    return (cell_len(text) - narrow / 2 + wide / 3 + 0.5) * _LETTER


def _blocks(ruler: sheet.Ruler, pattern: Pattern, scale: float) -> Iterator[Block]:
    def block(start: int, size: int, kind: str, *texts: str) -> Block:
        fitting = (text for text in texts if _text_width(text) <= size * scale)
        return Block(start * scale, size * scale, kind, next(fitting, ""))

    instance = ruler.instance
    for thin, spans in groupby(ruler.spans(pattern), key=lambda span: span[1] * scale < _THINNEST):
        if thin:
            run = list(spans)
            start = run[0][2][0] - run[0][1]
            count = sum(cut.quantity for cut, _, _ in run)
            yield block(start, run[-1][2][-1] - start, "many", f"{count:,} short pieces")
            continue
        for cut, size, ends in spans:
            length = ruler.show(size)
            named = f"{length} {printable(cut.label or cut.customer or '')}".rstrip()
            yield from (block(end - size, size, "piece", named, length) for end in ends)
    if instance.keeps(pattern.remnant):
        size = instance.steps(pattern.remnant)
        start = instance.steps(pattern.length) - instance.steps(instance.trim[1]) - size
        yield block(start, size, "keep", f"keep {ruler.show(size)}", "keep")
