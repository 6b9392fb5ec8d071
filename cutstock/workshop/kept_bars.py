"""What stays of a plan when its order changes: which pieces, on which bars, from which stock."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

from cutstock.formats.rack import respelling
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.kept import KeptBars, PieceKey
from cutstock.model.lengths import Measure
from cutstock.model.lengths_grammar import DecimalMark
from cutstock.model.messages import Option
from cutstock.model.plan import Cut, Pattern, Plan
from cutstock.model.rows import Piece, Stock
from cutstock.workshop.kept_stock import kept_stock

_KEEP = Option("--keep")

_LooseKey = tuple[tuple[int, int], str | None, str | None]


def kept_bars(
    instance: Instance,
    kept: Plan,
    stock_files: Sequence[str | Path],
    decimal: DecimalMark | None,
    finished: Collection[int],
) -> tuple[Instance, list[KeptBars]]:
    """Return the order with the kept bars among its stock, and those bars. Raises InputError."""
    if instance.columns or kept.kind != "bars":
        raise InputError("a fabric has no bars to keep", "Solve it without a plan to keep.", _KEEP)
    if (instance.unit is None) != (kept.unit is None):
        old, new = (unit or "plain numbers" for unit in (kept.unit, instance.unit))
        cause = f"that plan is in {old}, and this order in {new}"
        raise InputError(cause, "Give the unit that it was made with.", _KEEP)
    stock, closed, unread = kept_stock(instance, kept, stock_files, decimal, finished)
    bars = list(_on_stock(list(_still_ordered(instance, kept)), kept, instance, stock, unread))
    if tuple(stock) != instance.stock:
        instance = instance.replace(stock=stock)
    return instance, [_refitted(instance, part) for each in bars for part in _closed_apart(each, closed)]


def _still_ordered(instance: Instance, kept: Plan) -> Iterator[KeptBars]:
    """Yield the kept plan's bars with the pieces that may still be cut. The earlier bars get those first."""
    order = _OrderedPieces(instance, kept)
    scale = Measure(Fraction(1), kept.unit).to(instance.unit)
    spell = respelling(instance.materials)
    for first, old in kept.numbered():
        material = spell(old.material)
        old_cuts = (
            old.pieces if scale == 1 else [replace(cut, length=cut.length * scale) for cut in old.pieces]
        )
        done = 0
        while done < old.count:
            cuts, count = order.take(old_cuts, material, most_bars=old.count - done)
            if not cuts:
                break
            held = sum(cut.quantity for cut in cuts)
            pattern = replace(
                old, count=count, length=old.length * scale, material=material, pieces=cuts, kept=held
            )
            yield KeptBars(first + done, pattern)
            done += count


class _OrderedPieces:
    """This counts how many of each piece of the order may still be kept, with its extras."""

    def __init__(self, instance: Instance, kept: Plan) -> None:
        self._left = Counter[PieceKey]()
        self._pieces: dict[PieceKey, Piece] = {}
        self._alike: defaultdict[_LooseKey, list[PieceKey]] = defaultdict(list)
        for piece in instance.pieces:
            key = PieceKey.of(piece, piece.material)
            self._left[key] += instance.most(piece)
            if key not in self._pieces:
                self._pieces[key] = piece
                self._alike[_loose(key)].append(key)
        self._plan_has_angles = any(cut.angles for pattern in kept.patterns for cut in pattern.pieces)

    def take(self, cuts: Sequence[Cut], material: str | None, most_bars: int) -> tuple[tuple[Cut, ...], int]:
        """Return those of one bar's pieces that are still ordered, and on how many bars they all are."""
        held = Counter[PieceKey]()
        staying = []
        for cut in cuts:
            unmatched = cut.quantity
            for key in self._matches(PieceKey.of(cut, material)):
                quantity = min(unmatched, self._left[key] - held[key])
                if quantity:
                    piece = self._pieces[key]
                    ordered = Cut.of(piece, quantity)
                    staying.append(replace(ordered, angles=cut.angles) if cut.angles else ordered)
                    held[key] += quantity
                    unmatched -= quantity
                if not unmatched:
                    break
        count = min([most_bars, *(self._left[key] // quantity for key, quantity in held.items())])
        for key, quantity in held.items():
            self._left[key] -= count * quantity
        return tuple(staying), count

    def _matches(self, kept: PieceKey) -> Iterator[PieceKey]:
        """Yield the ordered pieces that a kept one can be, the best match first."""
        is_still_ordered = kept in self._pieces
        if is_still_ordered:
            yield kept
        for key in self._alike[_loose(kept)]:
            customers_agree = key.customer == kept.customer
            angles_agree = key.angles == kept.angles
            if not is_still_ordered:
                # A list's pieces take its name as their customer once another joins it, and lose it again.
                customers_agree = customers_agree or None in (key.customer, kept.customer)
                # A plan that was made without angles takes them from the order.
                angles_agree = angles_agree or not self._plan_has_angles
            if customers_agree and angles_agree and key != kept:
                yield key


def _loose(key: PieceKey) -> _LooseKey:
    return key.length, key.label, key.material


def _on_stock(
    bars: list[KeptBars], kept: Plan, instance: Instance, stock: list[Stock], unread: set[str]
) -> Iterator[KeptBars]:
    """Yield the bars, each on the row of `stock` that is most like its old one.

    A bar from a stock file that this job doesn't read brings its row with it, which is added to `stock`.
    """
    rows_by_length: defaultdict[Fraction, list[int]] = defaultdict(list)
    for number, row in enumerate(stock):
        rows_by_length[row.length].append(number)
    used = Counter[int]()
    for each in bars:
        pattern = each.pattern
        old = kept.instance.stock[pattern.stock or 0] if kept.instance else None
        if old and old.owned and old.file in unread:
            stock.append(
                replace(old, length=pattern.length, quantity=pattern.count, material=pattern.material)
            )
            yield each.part(0, pattern.count, stock=len(stock) - 1)
            continue
        done = 0
        for number in _likeliest_first(stock, rows_by_length[pattern.length], pattern, old):
            count = pattern.count - done
            if (supply := stock[number].quantity) is not None:
                count = min(count, supply - used[number])
            if count:
                yield each.part(done, count, stock=number)
                used[number] += count
                done += count
        if done < pattern.count:
            raise _not_in_stock(instance, each.first + done, pattern, old)


def _likeliest_first(stock: list[Stock], rows: list[int], pattern: Pattern, old: Stock | None) -> list[int]:
    """Return those of the rows that a pattern's bars may be from. `old` is the row that they were from."""
    serving = [number for number in rows if stock[number].material in (None, pattern.material)]
    if old is None:
        return sorted(serving, key=lambda number: number != pattern.stock)

    def differences(number: int) -> tuple[bool, ...]:
        row = stock[number]
        return row.owned != old.owned, row.shelf != old.shelf, row.price != old.price, number != pattern.stock

    same_bars = [
        number for number in serving if (stock[number].id, stock[number].offcut) == (old.id, old.offcut)
    ]
    return sorted(same_bars, key=differences)


def _not_in_stock(instance: Instance, bar: int, pattern: Pattern, old: Stock | None) -> InputError:
    words = [instance.show_bar(pattern.length)]
    if pattern.material:
        words.append(pattern.material)
    if old and old.id:
        words.append(f"({old.id})")
    cause = f"bar {bar} is a {' '.join(words)}, and this job's stock lacks it"
    return InputError(cause, "Give the stock that the plan was made from, or plan anew.", _KEEP)


def _closed_apart(bars: KeptBars, closed_bars: set[int]) -> Iterator[KeptBars]:
    """Split the bars so that each closed one is on its own."""
    count = bars.pattern.count
    closed = {
        number - bars.first for number in closed_bars.intersection(range(bars.first, bars.first + count))
    }
    edges = sorted({0, count, *closed, *(place + 1 for place in closed)})
    for start, end in pairwise(edges):
        yield bars.part(start, end - start, closed=start in closed)


def _refitted(instance: Instance, bars: KeptBars) -> KeptBars:
    """Return the bars with their remnant under the job's settings, which they must obey."""
    pattern = bars.pattern
    saw = instance.saw(pattern.material)
    needed, _ = saw.needs(pattern.pieces)
    has_too_many = saw.max_pieces is not None and pattern.kept > saw.max_pieces
    if needed > instance.steps(pattern.length) or has_too_many:
        cause = (
            f"the pieces of bar {bars.first} no longer fit it, with this job's kerf, trim and other settings"
        )
        raise InputError(cause, "Give the settings that the plan was made with, or plan anew.", _KEEP)
    return bars.part(0, pattern.count, remnant=saw.remnant(pattern.length, pattern.pieces), first_bar=None)
