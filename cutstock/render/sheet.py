"""The wording of a cutting sheet, shared by the text and the HTML report. All of its text is printable."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.plan import Cut, Pattern, Plan, Uncut
from cutstock.model.text import counted, printable

_UNIT_NAMES = {"in": "inches", "ft": "feet"}
_MOST_MARKS = 200  # on one bar; past this, a row of equal pieces gives its first marks, its step and its last


class Row(NamedTuple):
    """Equal pieces, side by side on one bar, and the running position of the cut after each."""

    quantity: int
    length: str
    name: str
    marks: list[str]


class Ruler:
    """Positions along a bar, in whole steps from its start, and their text in the user's style."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.kerf = instance.steps(instance.kerf)
        self.start = instance.steps(instance.trim[0])
        self.show = lru_cache(maxsize=1 << 16)(self._show)

    def spans(self, pattern: Pattern) -> Iterator[tuple[Cut, int, range]]:
        """Each row of equal pieces, with the size of one and the place where each ends."""
        position = self.start
        for cut in pattern.pieces:
            size = self.instance.steps(cut.length)
            after = position + cut.quantity * (size + self.kerf)
            yield cut, size, range(position + size, after + size, size + self.kerf)
            position = after

    def rows(self, pattern: Pattern) -> list[Row]:
        crowded = sum(cut.quantity for cut in pattern.pieces) > _MOST_MARKS
        rows = []
        for cut, size, ends in self.spans(pattern):
            if crowded and cut.quantity > 4:
                marks = [
                    self.show(ends[0]),
                    f"then every {self.show(ends.step)}",
                    f"to {self.show(ends[-1])}",
                ]
            else:
                marks = [self.show(end) for end in ends]
            if ends[-1] == self.instance.steps(pattern.length):
                marks[-1] += " (end)"
            rows.append(Row(cut.quantity, self.show(size), name_of(cut), marks))
        return rows

    def _show(self, steps: int) -> str:
        return self.instance.show(Fraction(steps, self.instance.grid))


def name_of(piece: Cut | Uncut) -> str:
    """Its label and its customer."""
    if piece.label and piece.customer:
        return printable(f"{piece.label} ({piece.customer})")
    return printable(piece.label or piece.customer or "")


def title(instance: Instance) -> str:
    return printable(instance.name).strip() or "Cutting plan"


def rules(instance: Instance) -> str:
    """What the plan was made for, so that a wrong kerf is seen before the first cut."""
    start, end = (instance.show(trim, True) for trim in instance.trim)
    trim = f"trim {start} at each end" if start == end else f"trim {start} at the start and {end} at the end"
    parts = (
        counted(instance.piece_count, "piece"),
        instance.columns and f"a fabric of {counted(instance.columns, 'column')}",
        f"kerf {instance.show(instance.kerf, True)}" if instance.kerf else instance.stock and "no kerf",
        any(instance.trim) and trim,
        instance.max_pieces and f"at most {counted(instance.max_pieces, 'piece')} a bar",
        instance.unit
        and not instance.style.feet
        and f"lengths in {_UNIT_NAMES.get(instance.unit, instance.unit)}",
    )
    return "; ".join(part for part in parts if part)


def legend(instance: Instance) -> str:
    noun = "column" if instance.columns else "bar"
    first = f" The first piece starts at {instance.show(instance.trim[0], True)}." if instance.trim[0] else ""
    if not instance.kerf:
        return f"Cuts are measured from the start of the {noun}.{first}"
    return f"Cuts are measured from the start of the {noun}, kerf included. Saw just past the mark.{first}"


def numbered(instance: Instance, plan: Plan) -> Iterator[tuple[str, Pattern]]:
    """Each pattern with its number. On a fabric, that is the numbers of its columns."""
    column = 1
    for number, pattern in enumerate(plan.patterns, 1):
        if instance.columns:
            yield str(column) if pattern.count == 1 else f"{column}-{column + pattern.count - 1}", pattern
            column += pattern.count
        else:
            yield str(number), pattern


def source(instance: Instance, pattern: Pattern) -> str:
    """The bars that a pattern is cut from: `2 bars of 6000 mm, oak`."""
    noun = "offcut" if pattern.stock is not None and instance.stock[pattern.stock].offcut else "bar"
    material = f", {printable(pattern.material)}" if pattern.material else ""
    return f"{counted(pattern.count, noun)} of {instance.show_bar(pattern.length)}{material}"


def remnant(instance: Instance, pattern: Pattern) -> str:
    if not pattern.remnant:
        return "no remnant"
    fate = "" if instance.min_offcut is None else ": keep" if instance.keeps(pattern.remnant) else ": scrap"
    return f"remnant {instance.show(pattern.remnant, True)}{fate}"


def keeping_rule(instance: Instance) -> str:
    """Why no remnant is kept."""
    if instance.min_offcut is None:
        return "None. To keep the long ones, give --min-offcut."
    return f"None is {instance.show(instance.min_offcut, True)} or longer."


def uncut_lines(instance: Instance, plan: Plan) -> Iterator[str]:
    """Each uncut piece, with the reason where it fits no bar at all."""
    longest: dict[str | None, Fraction | int] = {}
    for stock in instance.stock:
        if stock.quantity != 0:
            longest[stock.material] = max(stock.length, longest.get(stock.material, 0))
    for piece in plan.uncut:
        reason = ""
        if not (bar := Fraction(max(longest.get(piece.material, 0), longest.get(None, 0)))):
            reason = "(there is no stock of its material)"
        elif piece.length > bar - sum(instance.trim):
            trimmed = ", less trim" if any(instance.trim) else ""
            reason = f"(the longest bar is {instance.show(bar, True)}{trimmed})"
        parts = (
            f"{piece.quantity} x {instance.show(piece.length, True)}",
            piece.material,
            name_of(piece),
            reason,
        )
        yield printable("  ".join(filter(None, parts)))
