"""Where the cuts fall on each bar of a plan. Positions are whole steps from the start of the bar."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.lengths import METRIC, Measure, Style, format_length, plain_number
from cutstock.model.plan import Cut, Pattern, Plan
from cutstock.model.repeats import repeats_in, tallied
from cutstock.model.saw import SQUARE, Saw, show_angle, show_angles
from cutstock.render.slants import DISTINCT_ENDS, Ends, Slant, ends_index, ends_of

# On a bar with more pieces than this, a long row of equal pieces gives its first cut, its step and its last.
_MOST_POSITIONS = 200
_LONG_ROW = 5
_CACHED_TEXTS = 1 << 16


class CutRow(NamedTuple):
    """Equal pieces, side by side on one bar: the size of one, and where the far tip of each lies.

    On a bar with mitres, `slants` say how their ends lean. In an abridged batch, the pieces of a row that
    `takes_turns` are not side by side: each is followed by one of the next row's.
    """

    cut: Cut
    size: int
    tips: range
    slants: tuple[Ends, ...] = ()
    takes_turns: bool = False

    def ends_at(self, place: int) -> Ends:
        """Return the ends of the piece at this place in a row that has `slants`."""
        return self.slants[ends_index(place)]

    def show_ends(self, place: int = 0) -> str:
        """Write the angles of the piece at this place as symbols. A bar without mitres needs none."""
        return str(self.ends_at(place)) if self.slants else ""


class Batch(NamedTuple):
    """A pattern in its place in the plan: its number, the numbers of its bars, and its cuts."""

    number: int
    bars: range
    pattern: Pattern
    rows: list[CutRow]

    @property
    def pieces_per_bar(self) -> int:
        return sum(cut.quantity for cut in tallied(self.pattern.pieces))


class MitreCells(NamedTuple):
    """What a table says of one piece's ends. `near_cut` is empty where that end needs no cut of its own.

    The first two angles have the signs that the order gave them. The last two have those of the cuts, as
    the piece lies on the bar.
    """

    first_angle: float
    last_angle: float
    near_cut: str
    far_cut: str
    near_cut_angle: float
    far_cut_angle: float


class CutPositions:
    """Works out where the cuts of one order fall, and writes lengths in the style of the order's author."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        materials = instance.materials if instance.saws else [None]
        self.saws = [instance.saw(material) for material in materials]
        # A long plan shows the same few lengths very often, and formatting one is slow.
        self.show = lru_cache(_CACHED_TEXTS)(self._show)
        self.show_piece = lru_cache(_CACHED_TEXTS)(self._show_piece)

    def batches(self, plan: Plan, abridged: bool = False) -> Iterator[Batch]:
        """Yield each pattern in its place. If `abridged`, a long repeat of two pieces is only two rows."""
        for number, (first_bar, pattern) in enumerate(plan.numbered(), start=1):
            is_abridged = abridged and repeats_in(pattern.pieces)
            rows = self._abridged_rows(pattern) if is_abridged else self.rows(pattern)
            yield Batch(number, range(first_bar, first_bar + pattern.count), pattern, rows)

    def _abridged_rows(self, pattern: Pattern) -> list[CutRow]:
        """Lay out a shorter bar whose ends lean alike, and stretch its repeats to their true length."""

        def times_laid(times: int) -> int:
            return min(times, DISTINCT_ENDS + (times - DISTINCT_ENDS) % 2)

        saw = self.instance.saw(pattern.material)
        repeats = repeats_in(pattern.pieces)
        shorter_bar = [cut for cuts, times in repeats for cut in list(cuts) * times_laid(times)]
        laid = iter(self.rows(replace(pattern, pieces=tuple(shorter_bar))))
        rows = []
        shift = 0
        for cuts, times in repeats:
            own = [next(laid) for _ in range(len(cuts) * times_laid(times))]
            period = saw.period(cuts)
            for place, row in enumerate(own[: len(cuts)]):
                tips = range(row.tips.start + shift, row.tips.stop + shift, row.tips.step)
                if times == 1:
                    rows.append(row._replace(tips=tips))
                    continue
                tips = range(tips.start, tips.start + times * period, period)
                slants = tuple(each.slants[0] for each in own[place :: len(cuts)][:DISTINCT_ENDS])
                takes_turns = place + 1 < len(cuts)
                rows.append(CutRow(replace(row.cut, quantity=times), row.size, tips, slants, takes_turns))
            shift += (times - times_laid(times)) * period
        return rows

    def rows(self, pattern: Pattern) -> list[CutRow]:
        saw = self.instance.saw(pattern.material)
        cuts = pattern.pieces
        sizes = [self.instance.steps(cut.length) for cut in cuts]
        if self.instance.has_mitres and any(cut.angles for cut in cuts):
            return list(map(CutRow, cuts, sizes, saw.tips(cuts), ends_of(saw, cuts)))
        return list(map(CutRow, cuts, sizes, saw.tips(cuts)))

    def cut_texts(self, batch: Batch) -> list[list[str]]:
        """Return where each piece is cut, in a list for each row."""
        is_crowded = batch.pieces_per_bar > _MOST_POSITIONS
        texts = []
        for row in batch.rows:
            if is_crowded and row.cut.quantity >= _LONG_ROW:
                texts.append(self._abridged_cuts(row))
            else:
                texts.append([self._cuts_of_piece(row, place) for place in range(len(row.tips))])
        if texts and self.ends_flush(batch):
            texts[-1][-1] += " (end)"
        return texts

    def ends_flush(self, batch: Batch) -> bool:
        """Tell whether the bar's own end is that of its last piece, which then needs no cut."""
        row = batch.rows[-1]
        _, last_angle = row.cut.angles or SQUARE
        return last_angle == 0 and row.tips[-1] == self.instance.steps(batch.pattern.length)

    def show_cut(self, row: CutRow, with_unit: bool = False) -> str:
        """Write a piece's length, with its angles if it has any."""
        length = self.show_piece(row.size, with_unit)
        return f"{length} {show_angles(row.cut)}" if row.cut.angles else length

    def show_finished(self, cut: Cut) -> str:
        """Write the finished length, to stand beside the length to cut. Without an allowance it is empty."""
        if not cut.allowance:
            return ""
        return f"(finished {self.show_piece(self.instance.steps(cut.finished_length))})"

    def mitre_cells(self, batch: Batch, row: CutRow, place: int) -> MitreCells:
        first, last = (plain_number(Fraction(angle)) for angle in row.cut.angles or SQUARE)
        if not row.slants:
            return MitreCells(first, last, near_cut="", far_cut="square", near_cut_angle=0, far_cut_angle=0)
        saw = self.instance.saw(batch.pattern.material)
        ends = row.ends_at(place)
        near_cut = "" if ends.made else instruction(saw, ends.near)
        near_angle, far_angle = (plain_number(Fraction(end.signed_angle)) for end in (ends.near, ends.far))
        return MitreCells(first, last, near_cut, instruction(saw, ends.far), near_angle, far_angle)

    def _abridged_cuts(self, row: CutRow) -> list[str]:
        written_out = DISTINCT_ENDS if row.slants else 1
        texts = [self._cuts_of_piece(row, place) for place in range(written_out)]
        texts += [f"then every {self.show(row.tips.step)}", f"to {self.show(row.tips[-1])}"]
        if row.takes_turns:
            texts.append("in turn with the next line")
        return texts

    def _cuts_of_piece(self, row: CutRow, place: int) -> str:
        """Write where the far tip lies, and before it the near tip if that end needs a cut of its own."""
        tip = row.tips[place]
        if row.slants and not row.ends_at(place).made:
            return f"{self.show(tip - row.size)}–{self.show(tip)}"
        return self.show(tip)

    def _show(self, steps: int) -> str:
        return self.instance.show(Fraction(steps, self.instance.grid))

    def _show_piece(self, steps: int, with_unit: bool = False) -> str:
        """A piece that was written in inches keeps its inch sign. A metric order shows both lengths."""
        instance = self.instance
        length = Fraction(steps, instance.grid)
        has_inch_sign = instance.unit == "in" and instance.style.fractions
        text = instance.show(length, with_unit or has_inch_sign)
        if instance.style.in_inches and instance.unit in METRIC:
            inches = Measure(length, instance.unit).to("in")
            if inches in instance.style.lengths_in_inches:
                return f"{text} ({format_length(inches, 'in', Style(fractions=True), with_unit=True)})"
        return text


def instruction(saw: Saw, slant: Slant) -> str:
    """Say how to make one cut on a bar with mitres, as in `45°, turn over first`."""
    words = [show_angle(slant.angle) if slant.angle else "square"]
    if slant.turns:
        words.append("turn over first" if saw.mitre_width else "leaning the other way")
    return ", ".join(words)


def show_bar_numbers(runs: list[range]) -> str:
    """Write runs of bar numbers, and join those that touch, as in `1-4, 7`."""
    joined: list[range] = []
    for run in runs:
        if joined and joined[-1].start <= run.start <= joined[-1].stop:
            joined[-1] = range(joined[-1].start, run.stop)
        else:
            joined.append(run)
    return ", ".join([str(run.start) if len(run) == 1 else f"{run.start}-{run[-1]}" for run in joined])
