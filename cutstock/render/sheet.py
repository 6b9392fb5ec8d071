"""The cutting sheet, as data. The text, the page, the PDF and the workbook only lay it out.

It has two parts: what the saw needs, and then the office's page, with prices, bounds and hints.
All of its text is printable.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.lengths import IMPERIAL
from cutstock.model.plan import Pattern, Plan
from cutstock.model.saw import show_angles
from cutstock.model.text import counted, printable
from cutstock.render import figures, saw_tables
from cutstock.render.cuts import Batch, Gauge, name_of
from cutstock.render.quote import quote_tables
from cutstock.render.sheet_table import ColumnKind, SheetTable

PAPERS = ("a4", "letter")
OFFICE = "Figures for the office"
_UNIT_NAMES = {"in": "inches", "ft": "feet"}
_MOST_BOXES = 200  # for one pattern, which should fit a page; past this, a box stands for 10 bars or more


class CardLine(NamedTuple):
    """Equal pieces on a pattern's card, and the text of the cut after each."""

    quantity: int
    length: str
    name: str
    positions: list[str]


class PatternCard(NamedTuple):
    """All that the sheet says of one pattern. `bars` names the bars by their numbers."""

    batch: Batch
    title: str
    bars: str
    lines: list[CardLine]
    remnant: str

    @property
    def boxes(self) -> range:
        """The first bar of each box to tick."""
        step = 1
        while len(self.batch.bars) > step * _MOST_BOXES:
            step *= 10
        return self.batch.bars[::step]


class CuttingSheet:
    """A plan as the workshop reads it. An order in inches or feet is on Letter, unless `paper` says."""

    def __init__(self, instance: Instance, plan: Plan, paper: str | None = None) -> None:
        self.instance, self.plan, self.gauge = instance, plan, Gauge(instance)
        self.paper = paper or default_paper(instance)
        self.title = printable(instance.name).strip() or "Cutting plan"
        self.date = date.today().isoformat()
        self.noun = "column" if instance.columns else "bar"

    @cached_property
    def longest(self) -> int:
        """The longest bar in steps, which sets the scale of every diagram."""
        return max((self.instance.steps(pattern.length) for pattern in self.plan.patterns), default=1)

    @property
    def rules(self) -> str:
        """What the plan was made for, so that a wrong kerf is seen before the first cut."""
        instance = self.instance
        parts = (
            counted(instance.piece_count, "piece"),
            instance.columns and f"a fabric of {counted(instance.columns, 'column')}",
            *self._saw_rules(None),
            instance.unit
            and not (instance.style.feet and instance.unit in IMPERIAL)
            and f"lengths in {_UNIT_NAMES.get(instance.unit, instance.unit)}",
        )
        return "; ".join(part for part in parts if part)

    def own_rules(self) -> list[str]:
        """The same for each material that has a saw of its own."""
        usual = self._saw_rules(None)
        own = {name: self._saw_rules(name) for name in self.instance.materials if name and self.instance.saws}
        return [printable(f"{name}: {'; '.join(rules)}") for name, rules in own.items() if rules != usual]

    @property
    def legend(self) -> str:
        instance, saws = self.instance, self.gauge.saws
        kerf = ", kerf included. Saw just past the line" if any(saw.kerf for saw in saws) else ""
        text = f"Cuts are measured from the start of the {self.noun}{kerf}."
        if any(starts := {saw.trim[0] for saw in saws}):
            start = f"at {instance.show(max(starts), True)}" if len(starts) == 1 else "after the trim"
            text += f" The first piece starts {start}."
        if instance.has_mitres:
            text += " A mitre is measured to its piece's tip. For a near end, saw just short of the line."
            if any(saw.mitre_width for saw in saws):
                text += " In place of turning a bar over, you may swing the saw to its other side."
        return text

    def before_cutting(self) -> list[SheetTable]:
        return [*saw_tables.to_fetch(self.gauge, self.plan), *saw_tables.setups(self.gauge, self.plan)]

    def after_cutting(self) -> list[SheetTable]:
        return [*saw_tables.to_keep(self.gauge, self.plan), *saw_tables.produced(self.gauge, self.plan)]

    def cards(self) -> Iterator[PatternCard]:
        """The patterns, in the order of cutting."""
        gauge = self.gauge
        sources: dict[tuple[int, int | None, str | None], str] = {}
        remnants: dict[tuple[int, str | None], str] = {}
        for batch in gauge.batches(self.plan):
            pattern = batch.pattern
            bars = f"{self.noun} {batch.bars[0]}"
            if pattern.count > 1:
                bars = f"{self.noun}s {batch.bars[0]}-{batch.bars[-1]}"
            if pattern.stock is None:
                title = bars.capitalize()
            else:
                if (key := (pattern.count, pattern.stock, pattern.material)) not in sources:
                    sources[key] = source(self.instance, pattern)
                title = f"Pattern {batch.number}: {sources[key]}"
            lines = [
                CardLine(row.cut.quantity, gauge.show_cut(row), name_of(row.cut), positions)
                for row, positions in zip(batch.rows, gauge.positions(batch), strict=True)
            ]
            if (left := (self.instance.steps(pattern.remnant), pattern.material)) not in remnants:
                remnants[left] = remnant(self.instance, pattern)
            yield PatternCard(batch, title, bars, lines, remnants[left])

    def checklists(self) -> list[SheetTable]:
        return saw_tables.checklists(self.gauge, self.plan)

    def office(self) -> list[SheetTable]:
        """The quote, and the plan's totals."""
        columns: dict[str, ColumnKind] = {"Figure": "text", "Value": "text"}
        totals = SheetTable.of("Totals", columns, figures.totals(self.instance, self.plan), plain=True)
        return [*quote_tables(self.instance, self.plan), totals]

    def closing(self) -> list[str]:
        """The verdict, and then the small print."""
        instance, plan = self.instance, self.plan
        hint = instance.stock and any(p.remnant for p in plan.patterns)
        hint = hint and all(saw.min_offcut is None for saw in self.gauge.saws)
        return [
            figures.verdict(instance, plan),
            *map(printable, plan.notes),
            *(["No remnant is kept. To keep the long ones, give --min-offcut."] if hint else []),
            figures.provenance(plan),
        ]

    def _saw_rules(self, material: str | None) -> list[str]:
        instance, saw = self.instance, self.instance.saw(material)
        start, end = (instance.show(trim, True) for trim in saw.trim)
        trim = f"{start} at each end" if start == end else f"{start} at the start and {end} at the end"
        parts = (
            f"kerf {instance.show(saw.kerf, True)}" if saw.kerf else instance.stock and "no kerf",
            any(saw.trim) and f"trim {trim}",
            saw.clamp and f"clamp {instance.show(saw.clamp, True)}",
            saw.mitre_width and f"mitres shared over {instance.show(saw.mitre_width, True)}",
            saw.max_pieces and f"at most {counted(saw.max_pieces, 'piece')} a bar",
        )
        return [part for part in parts if isinstance(part, str)]


def default_paper(instance: Instance) -> str:
    return "letter" if instance.unit in IMPERIAL else "a4"


def source(instance: Instance, pattern: Pattern) -> str:
    """The bars that a pattern is cut from: `1 offcut of 2150 mm, oak, shelf A1`."""
    stock = instance.stock[pattern.stock or 0]
    bars = counted(pattern.count, "offcut" if stock.offcut else "bar")
    parts = (
        f"{bars} of {instance.show_bar(pattern.length)}",
        pattern.material,
        saw_tables.named("shelf", stock.shelf) or (stock.owned and not stock.offcut and "from the rack"),
        stock.id,
    )
    return printable(", ".join(part for part in parts if part))


def remnant(instance: Instance, pattern: Pattern) -> str:
    if not pattern.remnant:
        return "no remnant"
    fate = ": keep" if instance.keeps(pattern.remnant, pattern.material) else ": scrap"
    fate *= instance.saw(pattern.material).min_offcut is not None
    return f"remnant {instance.show(pattern.remnant, True)}{fate}"


def uncut_lines(instance: Instance, plan: Plan) -> Iterator[str]:
    """Each uncut piece, with the reason where it fits no bar at all."""
    longest: dict[str | None, Fraction | int] = {}
    for stock in instance.stock:
        if stock.quantity != 0:
            longest[stock.material] = max(stock.length, longest.get(stock.material, 0))
    for piece in plan.uncut:
        reason, saw = "", instance.saw(piece.material)
        if not (bar := Fraction(max(longest.get(piece.material, 0), longest.get(None, 0)))):
            reason = "(there is no stock of its material)"
        elif saw.needs([replace(piece, quantity=1)])[0] > instance.steps(bar):
            lost = " and ".join(["trim"] * any(saw.trim) + ["clamp"] * bool(saw.clamp))
            trimmed = f", less {lost}" if lost else ""
            reason = f"(the longest bar is {instance.show(bar, True)}{trimmed})"
        parts = (
            f"{piece.quantity} x {instance.show(piece.length, True)}",
            show_angles(piece),
            piece.material,
            name_of(piece),
            reason,
        )
        yield printable("  ".join(filter(None, parts)))
