"""The check that a plan is true. It trusts nothing that a solver or a file says."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction

from cutstock.model.instance import Instance
from cutstock.model.lengths import plain_number
from cutstock.model.plan import Cut, Pattern, Plan, Uncut, identity
from cutstock.model.repeats import tallied
from cutstock.model.rows import Piece
from cutstock.model.saw import show_angles

_STATUS_REASONS = {
    "short": "pieces are uncut",
    "optimal": "nothing is uncut and the bound equals the objective",
    "feasible": "nothing is uncut and the bound is below the objective",
}


def plan_faults(instance: Instance, plan: Plan) -> list[str]:
    """List every way in which `plan` is not a true plan for `instance`."""
    if (plan.kind, plan.unit) != (instance.kind, instance.unit):
        return [
            f"the plan is for {plan.kind} in {plan.unit or 'plain numbers'}, "
            f"and the instance for {instance.kind} in {instance.unit or 'plain numbers'}"
        ]
    # The later checks rely on these two: the stock must exist, and the lengths must be the order's.
    faults = list(_form_faults(instance, plan)) or list(_order_faults(instance, plan))
    if faults:
        return faults
    return [*_fit_faults(instance, plan), *_supply_faults(instance, plan), *_total_faults(instance, plan)]


def status_faults(plan: Plan, status: str | None) -> list[str]:
    """List where the `status` that a file claims for a plan, or its `short_proved`, contradicts the plan."""
    faults = []
    if status not in (None, plan.status):
        faults.append(
            f"the status is given as {status}, but is {plan.status}: {_STATUS_REASONS[plan.status]}"
        )
    if plan.short_proved and not plan.uncut:
        faults.append("short_proved says that no full plan exists, but this one is full")
    return faults


def cost_of(instance: Instance, patterns: Sequence[Pattern]) -> Fraction:
    """Add up what the bars and the set-ups cost."""
    cost = Fraction()
    for row, bars in _bars_by_row(patterns).items():
        cost += instance.stock[row].price * bars
    if instance.setup_cost:
        cost += instance.setup_cost * len({pattern.setup for pattern in patterns})
    return cost


def length_cut(instance: Instance, patterns: Iterable[Pattern]) -> Fraction:
    """Add up the length of all the pieces. A mitred piece counts its mean length."""
    steps = 0
    for pattern in patterns:
        mean_length = instance.saw(pattern.material).mean_length
        steps += pattern.count * sum([mean_length(cut) * cut.quantity for cut in tallied(pattern.pieces)])
    return Fraction(steps, instance.grid)


def bars_drawn(plan: Plan) -> Counter[int]:
    """Count the bars that the plan takes from each row of the stock."""
    return _bars_by_row(plan.patterns)


def _bars_by_row(patterns: Iterable[Pattern]) -> Counter[int]:
    bars = Counter[int]()
    for pattern in patterns:
        if pattern.stock is not None:
            bars[pattern.stock] += pattern.count
    return bars


def _piece_count(pattern: Pattern) -> int:
    return sum(cut.quantity for cut in tallied(pattern.pieces))


def _form_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    """Every count must be above 0, and every pattern must name a row of the stock, or none on a fabric."""
    stock_rows = (None,) if instance.columns else range(len(instance.stock))
    for number, pattern in enumerate(plan.patterns, 1):
        least_quantity = min((cut.quantity for cut in tallied(pattern.pieces)), default=0)
        if pattern.count < 1 or least_quantity < 1:
            yield f"pattern {number} is empty or has a count below one"
        elif pattern.kept and not 0 < pattern.kept <= _piece_count(pattern):
            yield f"pattern {number} keeps pieces that it doesn't hold"
        if pattern.stock not in stock_rows:
            yield f"pattern {number} is cut from stock {pattern.stock}, which the instance lacks"
    if any(piece.quantity < 1 for piece in plan.uncut):
        yield "an uncut piece has a quantity below one"
    if instance.columns and plan.kept_from:
        yield "it says that it keeps bars, but a fabric has none"


def _order_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    """Every ordered piece must be cut or listed as uncut, and no more may be cut than the order allows."""
    owed: dict[Hashable, int] = {}
    for piece, material, quantity in _ledger(instance, plan):
        key = identity(piece, material)
        owed[key] = owed.get(key, 0) + quantity
    if not any(owed.values()):
        return

    extras_allowed = Counter[Hashable]()
    for ordered in instance.pieces:
        extras_allowed[identity(ordered, ordered.material)] += instance.most(ordered) - ordered.quantity
    # A piece can't be both short and in surplus.
    for uncut in plan.uncut:
        extras_allowed[identity(uncut, uncut.material)] = 0
    wrong = {key: count for key, count in owed.items() if count > 0 or -count > extras_allowed[key]}
    if not wrong:
        return

    examples = {
        identity(piece, material): (piece, material) for piece, material, _ in _ledger(instance, plan)
    }
    for key, count in wrong.items():
        name = _name(instance, *examples[key])
        if count > 0:
            yield f"{count} of {name} ordered but missing from the plan"
        else:
            yield f"{-count - extras_allowed[key]} of {name} in the plan but not ordered"


def _ledger(instance: Instance, plan: Plan) -> Iterator[tuple[Piece | Cut | Uncut, str | None, int]]:
    """Yield each row with its material and its quantity, which is negative for the rows of the plan."""
    for piece in instance.pieces:
        yield piece, piece.material, piece.quantity
    for uncut in plan.uncut:
        yield uncut, uncut.material, -uncut.quantity
    for pattern in plan.patterns:
        for cut in tallied(pattern.pieces):
            yield cut, pattern.material, -pattern.count * cut.quantity


def _name(instance: Instance, piece: Piece | Cut | Uncut, material: str | None) -> str:
    names = [repr(name) for name in (piece.label, material, piece.customer) if name]
    words = [instance.show(piece.length), show_angles(piece), *names]
    return " ".join(word for word in words if word)


def _fit_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    """Every pattern must fit its bar, obey the saw, and state its length and its remnant rightly."""
    needs = [instance.saw(pattern.material).needs(pattern.pieces) for pattern in plan.patterns]
    height = Fraction(max((needed for needed, _ in needs), default=0), instance.grid)
    if instance.columns and plan.objective != height:
        yield f"the height is given as {plain_number(plan.objective)}, but is {plain_number(height)}"

    for number, (pattern, (needed, used)) in enumerate(zip(plan.patterns, needs, strict=True), 1):
        bar = None if pattern.stock is None else instance.stock[pattern.stock]
        length = height if bar is None else bar.length
        available = instance.steps(length)
        # Long plans are checked often, so these tests avoid the slow arithmetic of fractions.
        remnant, denominator = pattern.remnant.as_integer_ratio()
        if needed > available:
            needed_text = instance.show(Fraction(needed, instance.grid))
            yield f"pattern {number} is overfull: it needs {needed_text} of {instance.show(length)}"
        elif pattern.length is not length and pattern.length != length:
            yield f"pattern {number} gives the wrong length for its bar"
        elif remnant * instance.grid != max(0, available - used) * denominator:
            yield f"pattern {number} gives the wrong remnant"
        max_pieces = instance.saw(pattern.material).max_pieces
        if max_pieces and _piece_count(pattern) > max_pieces:
            yield f"pattern {number} holds more than {max_pieces} pieces"
        if bar is not None and bar.material not in (None, pattern.material):
            yield f"pattern {number} is cut from another material"


def _supply_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    """The plan must use no more columns or bars than there are."""
    if instance.columns:
        columns = sum(pattern.count for pattern in plan.patterns)
        if columns > instance.columns:
            yield f"{columns} columns are used of {instance.columns}"
    for row, bars in bars_drawn(plan).items():
        stock = instance.stock[row]
        if stock.quantity is not None and bars > stock.quantity:
            yield f"the stock of {instance.show(stock.length)} is overdrawn: {bars} used of {stock.quantity}"


def _total_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    """The cost and the waste must be those of the patterns, and the bound must not contradict them."""
    if instance.columns:
        opened = plan.objective * instance.columns
    else:
        opened = sum(
            (instance.stock[row].length * bars for row, bars in bars_drawn(plan).items()), Fraction()
        )
        cost = cost_of(instance, plan.patterns)
        if plan.objective != cost:
            yield f"the cost is given as {plain_number(plan.objective)}, but is {plain_number(cost)}"
    waste = opened - length_cut(instance, plan.patterns)
    if plan.waste != waste:
        yield f"the waste is given as {plain_number(plan.waste)}, but is {plain_number(waste)}"
    is_full = not plan.uncut
    has_bound = plan.bound is not None
    if is_full != has_bound:
        yield "a full plan must have a bound, and a short plan none"
    elif plan.bound is not None and plan.bound > plan.objective:
        yield f"the bound {plain_number(plan.bound)} is above the plan's own objective"
