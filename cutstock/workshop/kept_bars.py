"""What stays of a plan when its order changes: which pieces, on which bars, from which stock."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from cutstock.formats.rack import respelling
from cutstock.model import limits
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.lengths import Measure
from cutstock.model.lengths_grammar import DecimalMark
from cutstock.model.messages import Option
from cutstock.model.plan import Cut, Pattern, Plan, identity
from cutstock.model.rows import Piece, Stock
from cutstock.workshop.kept_stock import kept_stock

_KEEP = Option("--keep")


class KeptBars(NamedTuple):
    """Equal bars with consecutive numbers."""

    first: int
    pattern: Pattern

    def part(self, start: int, count: int, **changes: Any) -> "KeptBars":
        return KeptBars(self.first + start, replace(self.pattern, count=count, **changes))


def kept_bars(
    instance: Instance,
    kept: Plan,
    stock_files: Sequence[str | Path],
    decimal: DecimalMark | None,
    finished: Collection[int],
) -> tuple[Instance, list[KeptBars]]:
    """The order with the kept bars among its stock, and those bars."""
    if instance.columns or kept.kind != "bars":
        raise InputError("a fabric has no bars to keep", "Leave it out.", _KEEP)
    if (instance.unit is None) != (kept.unit is None):
        old, new = (unit or "plain numbers" for unit in (kept.unit, instance.unit))
        cause = f"that plan is in {old}, and this order in {new}"
        raise InputError(cause, "Give the unit that it was made with.", _KEEP)
    stock, closed, unread = kept_stock(instance, kept, stock_files, decimal, finished)
    bars = list(_on_stock(list(_still_ordered(instance, kept)), kept, instance, stock, unread))
    instance = instance.replace(stock=stock)
    bars = [part for each in bars for part in _closed_apart(each, closed)]
    return instance, [each._replace(pattern=refitted(instance, each)) for each in bars]


def still_owed(instance: Instance, bars: Sequence[KeptBars]) -> Counter[Piece]:
    """The pieces that are on none of the bars. One of which they hold extras is owed less than none."""
    owed = Counter[Piece]()
    for piece in instance.pieces:
        owed[one_of(piece)] += piece.quantity
    for _, pattern in bars:
        for cut in pattern.pieces:
            owed[piece_of(cut, pattern)] -= pattern.count * cut.quantity
    if instance.has_mitres:
        _settle_turned_over(owed)
    return owed


def _settle_turned_over(owed: Counter[Piece]) -> None:
    """Let a surplus piece stand for an owed one that is the same when it is turned over."""
    surpluses: defaultdict[Hashable, list[Piece]] = defaultdict(list)
    for piece in -owed:
        surpluses[identity(piece, piece.material)].append(piece)
    for piece in +owed:
        for surplus in surpluses[identity(piece, piece.material)]:
            settled = min(owed[piece], -owed[surplus])
            owed[piece] -= settled
            owed[surplus] += settled


def piece_of(cut: Cut, pattern: Pattern) -> Piece:
    return one_of(Piece(cut.length, 1, cut.label, pattern.material, cut.customer, angles=cut.angles))


def one_of(piece: Piece) -> Piece:
    """The same whichever way round it lies, and whatever its row's quantities."""
    angles = piece.angles and min(piece.angles, piece.angles[::-1])
    # The length has its allowance already.
    return Piece(piece.length, 1, piece.label, piece.material, piece.customer, angles, allowance=Fraction(0))


def extras_allowed(instance: Instance) -> Counter[Piece]:
    extras = Counter[Piece]()
    for piece in instance.pieces if instance.has_ranges else ():
        extras[one_of(piece)] += instance.most(piece) - piece.quantity
    return extras


def _still_ordered(instance: Instance, kept: Plan) -> Iterator[KeptBars]:
    """The kept plan's bars with the pieces that may still be cut. The earlier bars come first."""
    owed = still_owed(instance, ())
    owed.update(extras_allowed(instance))
    scale = Measure(Fraction(1), kept.unit).to(instance.unit)
    spell = respelling(instance.materials)
    # A list's pieces take its name as their customer once another list joins it, and lose it again.
    alike: defaultdict[Piece, list[Piece]] = defaultdict(list)
    for piece in owed:
        alike[replace(piece, customer=None, angles=None)].append(piece)
    # A plan that was made without angles takes them from the order.
    has_angles = any(cut.angles for pattern in kept.patterns for cut in pattern.pieces)

    def owed_as(piece: Piece) -> list[Piece]:
        if piece in owed:
            return [piece]
        return [
            other
            for other in alike[replace(piece, customer=None, angles=None)]
            if other.customer in (None, piece.customer or other.customer)
            and (other.angles == piece.angles or not has_angles)
        ]

    for first, old in kept.numbered():
        old = replace(old, length=old.length * scale, material=spell(old.material))
        done = 0
        while done < old.count:
            held, cuts = Counter[Piece](), []
            for cut in old.pieces:
                left = cut.quantity
                for piece in owed_as(piece_of(replace(cut, length=cut.length * scale), old)):
                    if (quantity := min(left, owed[piece] - held[piece])) > 0:
                        angles = cut.angles or piece.angles
                        cuts.append(Cut(piece.length, quantity, piece.label, piece.customer, angles=angles))
                        held[piece] += quantity
                        left -= quantity
            if not cuts:
                break
            count = min(old.count - done, *(owed[piece] // quantity for piece, quantity in held.items()))
            owed.subtract({piece: count * quantity for piece, quantity in held.items()})
            yield KeptBars(first + done, replace(old, count=count, pieces=tuple(cuts), kept=held.total()))
            done += count


def _on_stock(
    bars: list[KeptBars],
    kept: Plan,
    instance: Instance,
    stock: list[Stock],
    unread: set[str],
) -> Iterator[KeptBars]:
    """The bars, each on the row of `stock` that is most like its old one.

    A bar from a stock file that this job doesn't read brings its row with it.
    """
    rows: defaultdict[Fraction, list[int]] = defaultdict(list)
    for number, row in enumerate(stock):
        rows[row.length].append(number)
    used = Counter[int]()
    for each in bars:
        pattern, done = each.pattern, 0
        old = kept.instance.stock[pattern.stock or 0] if kept.instance else None
        if old and old.rack and old.owned and Path(old.rack).name in unread:
            stock.append(
                replace(old, length=pattern.length, quantity=pattern.count, material=pattern.material)
            )
            yield each._replace(pattern=replace(pattern, stock=len(stock) - 1))
            continue
        fitting = [
            (_unlikeness(stock[n], old), n != pattern.stock, n)
            for n in rows[pattern.length]
            if stock[n].material in (None, pattern.material)
            and (not old or (stock[n].id, stock[n].offcut) == (old.id, old.offcut))
        ]
        for *_, number in sorted(fitting):
            there = stock[number].quantity
            if count := min(pattern.count - done, pattern.count if there is None else there - used[number]):
                yield KeptBars(each.first + done, replace(pattern, count=count, stock=number))
                used[number] += count
                done += count
        if done < pattern.count:
            words = (
                instance.show_bar(pattern.length),
                pattern.material,
                f"({old.id})" if old and old.id else None,
            )
            cause = (
                f"bar {each.first + done} is a {' '.join(filter(None, words))}, and this job's stock lacks it"
            )
            raise InputError(cause, "Give the stock that the plan was made from, or plan anew.", _KEEP)


def _unlikeness(new: Stock, old: Stock | None) -> tuple[bool, ...]:
    return (new.owned != old.owned, new.shelf != old.shelf, new.price != old.price) if old else ()


def _closed_apart(bars: KeptBars, gone: set[int]) -> Iterator[KeptBars]:
    count = bars.pattern.count
    closed = {number - bars.first for number in gone if 0 <= number - bars.first < count}
    for start, end in pairwise(sorted({0, count, *closed, *(at + 1 for at in closed)})):
        yield bars.part(start, end - start, closed=start in closed)


def refitted(instance: Instance, bars: KeptBars) -> Pattern:
    """The pattern with its remnant under the job's settings, which it must obey."""
    pattern, saw = bars.pattern, instance.saw(bars.pattern.material)
    if saw.needs(pattern.pieces)[0] > instance.steps(pattern.length) or room_for(instance, pattern) < 0:
        cause = (
            f"the pieces of bar {bars.first} no longer fit it, with this job's kerf, trim and other settings"
        )
        raise InputError(cause, "Give the settings that the plan was made with, or plan anew.", _KEEP)
    return replace(pattern, remnant=saw.remnant(pattern.length, pattern.pieces), first_bar=None)


def room_for(instance: Instance, pattern: Pattern) -> int:
    """How many more pieces a bar may hold."""
    return (instance.saw(pattern.material).max_pieces or limits.PIECES) - sum(
        cut.quantity for cut in pattern.pieces
    )
