"""Planning a changed order around a plan that is being sawn.

The pieces that are still ordered stay where they are. What is left is an ordinary order: the other pieces,
from the stock that the kept bars leave, and from their remnants as free bars. Its bound, plus the cost of
the kept bars, bounds every plan that keeps them. That order can't see which set-ups the kept bars have, so
with a set-up cost it is solved without the cost for a true bound, with it for a better plan, and once more
after the kept patterns have been repeated as often as they can be. `kept_setups` then improves on those.
"""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from cutstock.audit.certificate import Audit, audit
from cutstock.formats.rack import stock_in
from cutstock.model.errors import InputError, SolverError
from cutstock.model.instance import Instance
from cutstock.model.lengths_grammar import DecimalMark
from cutstock.model.plan import Cut, Pattern, Plan, Uncut
from cutstock.model.rows import Piece, Stock
from cutstock.model.saw import SQUARE, Angle, unsigned
from cutstock.model.text import counted
from cutstock.model.verify import cost_of, length_cut, plan_faults
from cutstock.workshop.kept_bars import (
    KeptBars,
    extras_allowed,
    kept_bars,
    one_of,
    piece_of,
    refitted,
    room_for,
    still_owed,
)
from cutstock.workshop.kept_setups import sharing_setups

# Stock without a material serves them all, so the remnants of pieces without one need a name of their own.
_UNNAMED = "no material"


def replan(
    instance: Instance,
    kept: Plan,
    solve: Callable[[Instance], Plan],
    stock_files: Sequence[str | Path] = (),
    decimal: DecimalMark | None = None,
    finished: Collection[int] = (),
) -> Plan:
    """The plan for `instance` that keeps the bars of `kept`, with the other pieces placed by `solve`.

    `stock_files` are those that the instance's stock was just read from. If `kept` is booked on one, its
    bars are its own again, and its offcuts are its remnants. The scrap of `finished` bars is in the bin, and
    takes no piece. Raises InputError if the bars can't be kept.
    """
    instance, bars = kept_bars(instance, kept, stock_files, decimal, finished)
    count, last = sum(each.pattern.count for each in bars), max(_ends(kept), default=1)
    plan = _completed(_setups_free(instance), bars, last, solve)
    if instance.setup_cost:
        starts = [bars, *([bars + more] if (more := _repeats(instance, bars, last)) else [])]
        weighed = [_completed(instance, each, last, solve) for each in starts]
        plan = _with_setups(instance, bars, last, plan, weighed)
    plan = plan if plan.solver else replace(plan, solver=kept.solver, seed=kept.seed)
    notes = [
        f"{counted(count, 'bar')} kept as planned. The status and the bound speak of plans that keep them."
    ]
    if dropped := _piece_count(kept.patterns) - _piece_count([each.pattern for each in bars]):
        notes.append(f"Warning: {counted(dropped, 'piece')} of the kept plan left it, as no longer ordered.")
    plan = replace(plan, kept_from=(*kept.kept_from, kept.id), notes=(*notes, *plan.notes)).with_order(
        instance
    )
    if faults := plan_faults(instance, plan):
        raise SolverError(f"the plan is false: {faults[0]}")
    return plan


def recut(
    plan: Plan,
    bar: int,
    place: int,
    solve: Callable[[Instance], Plan],
    stock_files: Sequence[str | Path] = (),
    finished: Collection[int] = (),
) -> Plan:
    """The plan with one more of a spoiled piece: the one at `place` on `bar`, both counted from 1.

    The stock files that the plan names are read again where they can be found, here or as `stock_files`.
    """
    instance = plan.instance
    assert instance
    pattern = next((p for first, p in plan.numbered() if first <= bar < first + p.count), None)
    cuts = _first_pieces(pattern.pieces, place)[0] if pattern else ()
    if not pattern or not cuts or sum(cut.quantity for cut in cuts) < place:
        raise InputError(f"the plan has no piece {place} on bar {bar}", "Check the numbers on the sheet.")
    spoiled, pieces = piece_of(cuts[-1], pattern), list(instance.pieces)
    row = next(n for n, piece in enumerate(pieces) if one_of(piece) == spoiled)
    # Extras that were planned stay planned, and don't stand in for the spoiled piece.
    made = sum(p.count * c.quantity for p in plan.patterns for c in p.pieces if piece_of(c, p) == spoiled)
    more = 1 + max(0, made - sum(piece.quantity for piece in pieces if one_of(piece) == spoiled))
    quantity, most = pieces[row].quantity + more, pieces[row].max_quantity
    pieces[row] = replace(pieces[row], quantity=quantity, max_quantity=most and max(most + 1, quantity))
    given = {Path(file).name: file for file in stock_files}
    named = {row.rack: given.get(Path(row.rack).name, row.rack) for row in instance.stock if row.rack}
    files = {name: file for name, file in named.items() if os.path.isfile(file)}  # noqa: PTH113 (never raises)
    stock = [row for row in instance.stock if row.rack not in files]
    for name, file in files.items():
        stock += [replace(row, rack=name) for row in stock_in(file, instance.unit, instance.materials)]
    order = instance.replace(pieces=pieces, stock=stock)
    return replan(order, plan, solve, [*files.values(), *files], finished=finished)


def audit_kept(instance: Instance, plan: Plan) -> Audit:
    """How far a true plan's claims about the plans that keep its bars are verified.

    Its certificate is that of the smaller order, which is made again here.
    """
    bars = [
        KeptBars(first, replace(pattern, pieces=_first_pieces(pattern.pieces, pattern.kept)[0]))
        for first, pattern in plan.numbered()
        if pattern.kept
    ]
    bars = [each._replace(pattern=refitted(instance, each)) for each in bars]
    free, owed = _setups_free(instance), still_owed(instance, bars)
    fixed = cost_of(free, [each.pattern for each in bars]) + _least_setup_cost(instance, bars, plan.uncut)
    if not +owed:
        return Audit(fixed, [], [])
    order, _ = _smaller_order(free, bars, owed)
    uncut = tuple(replace(piece, material=piece.material or _unnamed(instance)) for piece in plan.uncut)
    bound = None if plan.bound is None else plan.bound - fixed
    found = audit(order, replace(plan, objective=plan.objective - fixed, bound=bound, uncut=uncut))
    return found._replace(verified=found.verified + fixed)


def _setups_free(instance: Instance) -> Instance:
    return instance.replace(setup_cost=0) if instance.setup_cost else instance


def _piece_count(patterns: Sequence[Pattern]) -> int:
    return sum(pattern.count * cut.quantity for pattern in patterns for cut in pattern.pieces)


def _ends(plan: Plan) -> Iterator[int]:
    return (first + pattern.count for first, pattern in plan.numbered())


def _first_pieces(cuts: Sequence[Cut], count: int) -> tuple[tuple[Cut, ...], bool]:
    """The first `count` pieces, and whether those are all."""
    first = []
    for cut in cuts:
        if count > 0:
            first.append(replace(cut, quantity=min(count, cut.quantity)))
        count -= cut.quantity
    return tuple(first), count >= 0


def _completed(
    instance: Instance,
    bars: list[KeptBars],
    next_bar: int,
    solve: Callable[[Instance], Plan],
) -> Plan:
    """The kept bars and the owed pieces as one plan. New bars are numbered from `next_bar`.

    The smaller order doesn't know how many pieces each remnant's bar holds already. Where it gives one too
    many for `max_pieces`, that bar keeps what it may and the rest is solved again, under the first bound.
    """
    rest = Plan("bars", instance.unit, Fraction(0), Fraction(0), Fraction(0), (), stop="optimal")
    kept_cost, runs, settled = cost_of(instance, [each.pattern for each in bars]), [], False
    owed = still_owed(instance, bars)
    while +owed and not settled:
        order, remnants = _smaller_order(instance, bars, owed)
        runs.append(rest := solve(order))
        bars, settled = _filled(instance, bars, remnants, rest, owed)
    relaxed = runs[0] if runs else rest
    new = [
        KeptBars(0, replace(p, material=_named(instance, p.material)))
        for p in rest.patterns
        if _is_new(instance, p)
    ]
    whole = _holding(instance, rest, bars + new, next_bar)
    uncut = tuple(replace(piece, material=_named(instance, piece.material)) for piece in rest.uncut)
    bound = None if uncut else kept_cost + (relaxed.bound or 0)
    is_best = bound == whole.objective or (bound is None and rest is relaxed)
    return replace(
        whole,
        bound=bound,
        uncut=uncut,
        short_proved=bool(uncut) and relaxed.short_proved,
        stop="local-optimum" if rest.stop == "optimal" and not is_best else rest.stop,
        certificate=relaxed.certificate if rest.uncut == relaxed.uncut else None,
    )


def _holding(instance: Instance, plan: Plan, bars: list[KeptBars], next_bar: int) -> Plan:
    """The plan with these bars for its own. Those without a number are numbered from `next_bar`."""
    patterns, following = [], 1
    for first, pattern in bars:
        first = first or max(next_bar, following)
        patterns.append(replace(pattern, first_bar=first if first != following else None))
        following = first + pattern.count
    opened = sum((pattern.count * pattern.length for pattern in patterns), Fraction(0))
    waste = opened - length_cut(instance, patterns)
    return replace(plan, objective=cost_of(instance, patterns), waste=waste, patterns=tuple(patterns))


def _with_setups(
    instance: Instance, bars: list[KeptBars], next_bar: int, free: Plan, weighed: list[Plan]
) -> Plan:
    """The best plan that these lead to, under the bound of the one made as if set-ups were `free`."""
    plans = sorted(
        (replace(each, objective=cost_of(instance, each.patterns)) for each in (*weighed, free)),
        key=lambda each: (sum(piece.length * piece.quantity for piece in each.uncut), each.objective),
    )
    plan = plans[0]
    bound = None if plan.uncut else (free.bound or 0) + _least_setup_cost(instance, bars)
    if bound != plan.objective and all(each.stop != "stopped" for each in plans):
        shared = _holding(instance, plan, sharing_setups(instance, bars, plans), next_bar)
        plan = shared if shared.objective < plan.objective else plan
    return replace(
        plan,
        bound=bound,
        stop="local-optimum" if plan.stop == "optimal" and bound != plan.objective else plan.stop,
        short_proved=bool(plan.uncut) and free.short_proved,
        certificate=free.certificate if plan.uncut == free.uncut else None,
    )


def _repeats(instance: Instance, bars: list[KeptBars], first: int) -> list[KeptBars]:
    """New bars that are cut as kept ones are, and so need no set-up. The fullest patterns come first."""
    owed, extras, repeats = still_owed(instance, bars), extras_allowed(instance), []
    used = Counter[int | None]()
    for _, pattern in bars:
        used[pattern.stock] += pattern.count
    for _, pattern in sorted(bars, key=lambda each: each.pattern.remnant / each.pattern.length):
        held = Counter[Piece]()
        for cut in pattern.pieces:
            held[piece_of(cut, pattern)] += cut.quantity
        supply = instance.stock[pattern.stock or 0].quantity
        count = min(
            max(-(-owed[piece] // quantity) for piece, quantity in held.items()),
            *((owed[piece] + extras[piece]) // quantity for piece, quantity in held.items()),
            *(() if supply is None else (supply - used[pattern.stock],)),
        )
        if count > 0:
            repeats.append(KeptBars(first, replace(pattern, count=count, kept=0, closed=False)))
            owed.subtract({piece: count * quantity for piece, quantity in held.items()})
            used[pattern.stock] += count
            first += count
    return repeats


def _least_setup_cost(instance: Instance, bars: list[KeptBars], uncut: Sequence[Uncut] = ()) -> Fraction:
    """Kept bars that can take no piece keep their set-ups. The others may all come to share those.

    A material without kept bars needs a set-up of its own, unless all of it is left `uncut`.
    """
    if not instance.setup_cost:
        return Fraction(0)
    owed = +still_owed(instance, bars)
    open_to = {*owed, *+extras_allowed(instance)}
    closed = {each.pattern.setup for each in bars if not _usable(instance, each, open_to)}
    lengths = Counter(setup[:2] for setup in closed) | Counter({each.pattern.setup[:2] for each in bars})
    to_cut = Counter[str | None]()
    for piece, quantity in owed.items():
        to_cut[piece.material] += quantity
    for left in uncut:
        to_cut[left.material] -= left.quantity
    materials = set(+to_cut) - {material for material, _ in lengths}
    return instance.setup_cost * (lengths.total() + len(materials))


def _usable(instance: Instance, bars: KeptBars, pieces: Collection[Piece]) -> bool:
    """Whether one of the pieces might go into these bars' remnant."""
    pattern, saw = bars.pattern, instance.saw(bars.pattern.material)
    reach = instance.steps(pattern.remnant) + saw.overlap_at(_face(pattern))
    fitting = (
        instance.steps(piece.length) <= reach for piece in pieces if piece.material == pattern.material
    )
    return not pattern.closed and pattern.remnant > 0 and room_for(instance, pattern) > 0 and any(fitting)


def _face(pattern: Pattern) -> Angle:
    return unsigned((pattern.pieces[-1].angles or SQUARE)[1])


def _is_new(instance: Instance, pattern: Pattern) -> bool:
    return (pattern.stock or 0) < len(instance.stock)


def _unnamed(instance: Instance) -> str | None:
    return _UNNAMED if len({piece.material for piece in instance.pieces}) > 1 else None


def _named(instance: Instance, material: str | None) -> str | None:
    """A material of the smaller order, by its name in the whole."""
    return None if material == _UNNAMED and _UNNAMED not in instance.materials else material


def _smaller_order(
    instance: Instance, bars: list[KeptBars], owed: Counter[Piece]
) -> tuple[Instance, list[list[int]]]:
    """The order of the owed pieces, and for each row that it adds to the stock, whose remnants those are."""
    unnamed = _unnamed(instance)
    most = +Counter({piece: owed[piece] + extra for piece, extra in extras_allowed(instance).items()}) | +owed
    by_length = sorted(most, key=lambda piece: piece.length)
    shortest, longest = (
        {piece.material: piece for piece in pieces} for pieces in (by_length[::-1], by_length)
    )
    used = Counter[int | None]()
    remnants: defaultdict[tuple[Fraction, str | None, int, Angle | None], list[int]] = defaultdict(list)
    for index, each in enumerate(bars):
        pattern, saw = each.pattern, instance.saw(each.pattern.material)
        used[pattern.stock] += pattern.count
        if pattern.material in shortest and _usable(instance, each, [shortest[pattern.material]]):
            usable, room = pattern.remnant, min(room_for(instance, pattern), most.total())
            if room < most.total() and not (instance.has_mitres or saw.clamp):
                usable = min(usable, room * (longest[pattern.material].length + saw.kerf) - saw.kerf)
            face = _face(pattern) if instance.has_mitres else None
            remnants[usable + sum(saw.trim), pattern.material or unnamed, room, face].append(index)
    stock = [
        replace(s, quantity=s.quantity - used[n]) if s.quantity else s for n, s in enumerate(instance.stock)
    ]
    stock += [
        Stock(
            length,
            sum(bars[index].pattern.count for index in indexes),
            material=material,
            offcut=True,
            owned=True,
            face=face,
        )
        for (length, material, _, face), indexes in remnants.items()
    ]
    pieces = [
        replace(
            piece,
            quantity=max(0, owed[piece]),
            max_quantity=n if n > owed[piece] else None,
            material=piece.material or unnamed,
        )
        for piece, n in most.items()
    ]
    return instance.replace(pieces=pieces, stock=stock, overrun=0), list(remnants.values())


def _filled(
    instance: Instance, bars: list[KeptBars], remnants: list[list[int]], rest: Plan, owed: Counter[Piece]
) -> tuple[list[KeptBars], bool]:
    """The bars with the pieces that `rest` cuts from their remnants, and whether they could take them all.

    If they couldn't, only the bars that were given too many change. The last bars are filled first, since
    they are the last to be sawn.
    """
    uses = [
        (p, remnants[(p.stock or 0) - len(instance.stock)]) for p in rest.patterns if not _is_new(instance, p)
    ]
    fitted = [(p, at, *_first_pieces(p.pieces, room_for(instance, bars[at[0]].pattern))) for p, at in uses]
    settled = all(whole for *_, whole in fitted)
    bars, filled = list(bars), []
    for use, indexes, cuts, whole in fitted:
        left = use.count if settled or not whole else 0
        while left:
            old = bars[indexes[-1]]
            staying = max(0, old.pattern.count - left)
            new = old.part(staying, count := old.pattern.count - staying)
            new = new._replace(pattern=replace(new.pattern, pieces=old.pattern.pieces + cuts))
            filled.append(new._replace(pattern=refitted(instance, new)))
            for cut in cuts:
                owed[piece_of(cut, old.pattern)] -= count * cut.quantity
            bars[indexes[-1] if staying else indexes.pop()] = old.part(0, staying)
            left -= count
    return sorted(
        (each for each in bars + filled if each.pattern.count), key=lambda each: each.first
    ), settled
