"""The cutting sheet, as data. The text, the page, the PDF and the workbook only lay it out.

It has two parts: what the saw needs, and the quote, which is the office's page of prices and bounds.
All of its text is printable.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.lengths import IMPERIAL
from cutstock.model.plan import Cut, Pattern, Plan, Uncut
from cutstock.model.saw import show_angles
from cutstock.model.text import counted, printable
from cutstock.render import figures, saw_tables
from cutstock.render.cuts import Batch, CutPositions, show_bar_numbers
from cutstock.render.marks import (
    field_headers,
    headers_to_show,
    name_of,
    remarks_of,
    show_material,
    with_remarks,
    without_money,
)
from cutstock.render.quote import quote_tables
from cutstock.render.sheet_table import Columns, SheetTable

PAPERS = ("a4", "letter")
_UNIT_NAMES = {"in": "inches", "ft": "feet"}
# A pattern's boxes should fit on a page. Past this many, a box stands for 10 bars or more.
_MOST_BOXES = 200
_MOST_SKIPPED = 200


class CardLine(NamedTuple):
    """Equal pieces on a pattern's card, and where each is cut. `ends` are those of the first of them."""

    quantity: int
    length: str
    finished: str
    ends: str
    name: str
    remarks: str
    positions: list[str]

    @property
    def words(self) -> str:
        return with_remarks(self.name, self.remarks)


class PatternCard(NamedTuple):
    """All that the sheet says of one pattern. `bars` names the bars by their numbers."""

    batch: Batch
    title: str
    bars: str
    lines: list[CardLine]
    remnant: str

    @property
    def boxes(self) -> range:
        """Return the first bar of each box to tick."""
        step = 1
        while len(self.batch.bars) > step * _MOST_BOXES:
            step *= 10
        return self.batch.bars[::step]


class CuttingSheet:
    """A plan as the workshop reads it. `show` names the fields to print beside each piece.

    An order in inches or feet is on Letter, unless `paper` says otherwise.
    """

    def __init__(
        self, instance: Instance, plan: Plan, paper: str | None = None, show: Sequence[str] = ()
    ) -> None:
        self.instance = instance
        self.plan = plan
        self.positions = CutPositions(instance)
        self.paper = paper or default_paper(instance)
        self.title = printable(instance.name).strip() or "Cutting plan"
        self.quote_title = f"Quote: {self.title}" if instance.name.strip() else "Quote"
        self.shown = headers_to_show(instance, show)
        self.date = date.today().isoformat()
        self.noun = "column" if instance.columns else "bar"

    @cached_property
    def longest(self) -> int:
        """The longest bar in steps, which sets the scale of every diagram."""
        return max((self.instance.steps(pattern.length) for pattern in self.plan.patterns), default=1)

    def opening(self) -> list[str]:
        """Return the lines under the title. A long list of uncut pieces must not hide the skipped rows."""
        lines = [f"{self.date}; {self.rules}", *self.own_rules()]
        if self.plan.uncut and self.instance.skipped:
            uncut = counted(sum(piece.quantity for piece in self.plan.uncut), "piece")
            skipped = counted(len(self.instance.skipped), "row")
            lines.append(f"Left out, and listed below: {uncut} not cut, and {skipped} skipped.")
        return lines

    @property
    def rules(self) -> str:
        """Say what the plan was made for, so that a wrong kerf is seen before the first cut."""
        instance = self.instance
        recuts = sum(piece.quantity for piece in self.plan.recuts)
        parts = [counted(instance.piece_count - recuts, "piece")]
        if recuts:
            parts.append(counted(recuts, "re-cut"))
        if instance.columns:
            height = instance.show(self.plan.objective, with_unit=True)
            parts.append(f"a fabric of {counted(instance.columns, 'column')}, cut to {height}")
        parts.extend(self._saw_rules(None))
        lengths_show_their_unit = instance.style.feet and instance.unit in IMPERIAL
        if instance.unit and not lengths_show_their_unit:
            parts.append(f"lengths in {_UNIT_NAMES.get(instance.unit, instance.unit)}")
        return "; ".join(parts)

    def own_rules(self) -> list[str]:
        """Give the saw's rules for each material whose rules are not the job's."""
        if not self.instance.saws:
            return []
        usual = self._saw_rules(None)
        lines = []
        for material in self.instance.materials:
            rules = self._saw_rules(material)
            if rules != usual:
                lines.append(printable(f"{material}: {'; '.join(rules)}"))
        return lines

    @property
    def legend(self) -> str:
        saws = self.positions.saws
        measured = f"Cuts are measured from the start of the {self.noun}"
        if any(saw.kerf for saw in saws):
            sentences = [f"{measured}, kerf included.", "Saw just past the line."]
        else:
            sentences = [f"{measured}."]
        start_trims = {saw.trim[0] for saw in saws}
        if len(start_trims) > 1:
            sentences.append("The first piece starts after the trim.")
        elif any(start_trims):
            start = self.instance.show(start_trims.pop(), with_unit=True)
            sentences.append(f"The first piece starts at {start}.")
        if self.instance.has_mitres:
            sentences.append("The signs / | \\ show a piece's ends from above, and 0° is square.")
            sentences.append("Mitres are measured to their tips.")
            sentences.append("Where a dash joins two positions, saw just short of the first.")
            if any(saw.mitre_width for saw in saws):
                sentences.append("Where the slant changes, turn the bar over or swing the saw.")
                sentences.append("Equal pieces may therefore lie either way up.")
        return " ".join(sentences)

    @cached_property
    def field_headers(self) -> list[str]:
        return field_headers(self.instance)

    def field_cells(self, cut: Cut) -> list[str]:
        """Return a piece's text under each of the `field_headers`."""
        texts = dict(cut.fields)
        return [texts.get(header, "") for header in self.field_headers]

    def uncut_lines(self) -> list[str]:
        return list(uncut_lines(self.instance, self.plan))

    def skipped(self) -> list[SheetTable]:
        """Return the table of the list's rows that were left out, if there are any."""
        skipped = self.instance.skipped
        if not skipped:
            return []
        names_files = len({row.file for row in skipped}) > 1
        rows = []
        for row in skipped[:_MOST_SKIPPED]:
            cells = (row.file if names_files else None, row.line, without_money(row.text), row.reason)
            rows.append([printable(str(cell or "")) for cell in cells])
        more = len(skipped) - len(rows)
        remark = f"The JSON plan lists {more:,} more." if more else ""
        columns: Columns = {"List": "text", "Line": "figure", "Row": "text", "Why": "text"}
        return [SheetTable.of("Skipped rows", columns, rows, remark)]

    def before_cutting(self) -> list[SheetTable]:
        return [
            *self.skipped(),
            *saw_tables.to_fetch(self.positions, self.plan),
            *saw_tables.setups(self.positions, self.plan),
        ]

    def after_cutting(self) -> list[SheetTable]:
        return [
            *saw_tables.to_keep(self.positions, self.plan),
            *saw_tables.produced(self.positions, self.plan),
        ]

    def cards(self) -> Iterator[PatternCard]:
        """Yield a card for each pattern, in the order of cutting."""
        # A long plan has many patterns with the same stock or remnant, so each text is written once.
        sources: dict[tuple[int, int, str | None], str] = {}
        remnants: dict[tuple[int, str | None], str] = {}
        for batch in self.positions.batches(self.plan, abridged=True):
            pattern = batch.pattern
            noun = self.noun if pattern.count == 1 else f"{self.noun}s"
            bars = f"{noun} {show_bar_numbers([batch.bars])}"
            if pattern.stock is None:
                title = bars.capitalize()
            else:
                source_key = pattern.count, pattern.stock, pattern.material
                if source_key not in sources:
                    sources[source_key] = source(self.instance, pattern)
                title = f"Pattern {batch.number}: {sources[source_key]}"
            remnant_key = self.instance.steps(pattern.remnant), pattern.material
            if remnant_key not in remnants:
                remnants[remnant_key] = remnant(self.instance, pattern)
            yield PatternCard(batch, title, bars, self._card_lines(batch), remnants[remnant_key])

    def _card_lines(self, batch: Batch) -> list[CardLine]:
        return [
            CardLine(
                quantity=row.cut.quantity,
                length=self.positions.show_piece(row.size),
                finished=self.positions.show_finished(row.cut),
                ends=row.show_ends(),
                name=name_of(row.cut),
                remarks=remarks_of(row.cut, self.shown),
                positions=cut_texts,
            )
            for row, cut_texts in zip(batch.rows, self.positions.cut_texts(batch), strict=True)
        ]

    def checklists(self) -> list[SheetTable]:
        return saw_tables.checklists(self.positions, self.plan)

    def office(self) -> list[SheetTable]:
        """Return the tables that close the text and the workbook: the costs, and all the plan's totals."""
        return [
            *quote_tables(self.instance, self.plan),
            _totals_table(figures.totals(self.instance, self.plan)),
        ]

    def quote(self) -> list[SheetTable]:
        """Return the quote's tables. The solver's cost counts the rack as free, so they leave it out."""
        totals = figures.totals(self.instance, self.plan, with_cost=False)
        return [*self.skipped(), *quote_tables(self.instance, self.plan, in_full=True), _totals_table(totals)]

    def closing(self) -> list[str]:
        """Return the verdict, and then the small print."""
        instance, plan = self.instance, self.plan
        lines = [figures.verdict(instance, plan)]
        lines.extend(printable(note) for note in plan.notes)
        has_remnants = not instance.columns and any(pattern.remnant for pattern in plan.patterns)
        if has_remnants and all(saw.min_offcut is None for saw in self.positions.saws):
            lines.append("No remnant is kept. To keep the long ones, give --min-offcut.")
        lines.append(figures.provenance(plan))
        return lines

    def _saw_rules(self, material: str | None) -> list[str]:
        saw = self.instance.saw(material)
        show = partial(self.instance.show, with_unit=True)
        rules = []
        if saw.kerf:
            rules.append(f"kerf {show(saw.kerf)}")
        elif not self.instance.columns:
            rules.append("no kerf")
        start, end = saw.trim
        if start != end:
            rules.append(f"trim {show(start)} at the start and {show(end)} at the end")
        elif start:
            rules.append(f"trim {show(start)} at each end")
        if saw.allowance:
            rules.append(f"allowance {show(saw.allowance)} included")
        if saw.clamp:
            rules.append(f"clamp {show(saw.clamp)}")
        if saw.mitre_width:
            rules.append(f"mitres shared over {show(saw.mitre_width)}")
        if saw.max_pieces:
            rules.append(f"at most {counted(saw.max_pieces, 'piece')} a bar")
        return rules


def _totals_table(totals: list[tuple[str, str]]) -> SheetTable:
    return SheetTable.of("Totals", {"Figure": "text", "Value": "text"}, totals, plain=True)


def default_paper(instance: Instance) -> str:
    return "letter" if instance.unit in IMPERIAL else "a4"


def source(instance: Instance, pattern: Pattern) -> str:
    """Name the bars that a pattern is cut from, as in `1 offcut of 2150 mm, oak, shelf A1`."""
    stock = instance.stock[pattern.stock or 0]
    bars = counted(pattern.count, "offcut" if stock.offcut else "bar")
    parts = [f"{bars} of {instance.show_bar(pattern.length)}"]
    if pattern.material:
        parts.append(show_material(pattern.material))
    if stock.shelf:
        parts.append(f"shelf {stock.shelf}")
    elif stock.owned and not stock.offcut:
        parts.append("from the rack")
    if stock.id:
        parts.append(stock.id)
    return printable(", ".join(parts))


def remnant(instance: Instance, pattern: Pattern) -> str:
    if not pattern.remnant:
        return "no remnant"
    text = f"remnant {instance.show(pattern.remnant, with_unit=True)}"
    if instance.saw(pattern.material).min_offcut is None:
        return text
    fate = "keep" if instance.keeps(pattern.remnant, pattern.material) else "scrap"
    return f"{text}: {fate}"


def uncut_lines(instance: Instance, plan: Plan) -> Iterator[str]:
    """Yield a line for each uncut piece, with the reason if it fits no bar at all."""
    longest: dict[str | None, Fraction] = defaultdict(Fraction)
    for stock in instance.stock:
        if stock.quantity != 0:
            longest[stock.material] = max(stock.length, longest[stock.material])
    for piece in plan.uncut:
        # Stock without a material serves every material.
        longest_bar = max(longest[piece.material], longest[None])
        parts = (
            f"{piece.quantity} x {instance.show(piece.length, with_unit=True)}",
            show_angles(piece),
            piece.material,
            name_of(piece),
            _why_it_fits_no_bar(instance, piece, longest_bar),
        )
        yield printable("  ".join(part for part in parts if part))


def _why_it_fits_no_bar(instance: Instance, piece: Uncut, longest_bar: Fraction) -> str:
    """Return the reason in brackets, or an empty text if the piece does fit."""
    if not longest_bar:
        return "(there is no stock of its material)"
    saw = instance.saw(piece.material)
    needed = saw.needs([replace(piece, quantity=1)])[0]
    if needed <= instance.steps(longest_bar):
        return ""
    reason = f"the longest bar is {instance.show(longest_bar, with_unit=True)}"
    losses = []
    if any(saw.trim):
        losses.append("trim")
    if saw.clamp:
        losses.append("clamp")
    if losses:
        reason += f", less {' and '.join(losses)}"
    return f"({reason})"
