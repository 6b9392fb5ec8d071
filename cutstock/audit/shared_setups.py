"""How many set-ups a case is sure to pay for, where started bars may come to share them with other bars.

The prices of a step charge one set-up to each column on new bars, and none to a column on a started bar.
So the count here has only the set-ups that no column on new bars, cut from now on, can be.
"""

from collections.abc import Collection, Sequence

from cutstock.audit.order import CaseSetup
from cutstock.audit.saw_order import CaseColumn, SawOrder


def setups_of_started_bars(
    order: SawOrder,
    *,
    cut: Sequence[CaseColumn],
    bans: Collection[CaseColumn],
    most: Sequence[int],
    undecided: Collection[int],
) -> int:
    """Count the set-ups that started bars need beyond those of new bars.

    `most` says how many of each shape may still be cut. `undecided` are the stock lengths with started bars
    that are in no column of `cut`.
    """
    on_new_bars = {order.setup_of(column) for column in cut if column.stock not in order.started}
    on_started_bars = {order.setup_of(column) for column in cut if column.stock in order.started}
    settled = (on_started_bars | order.finished) - on_new_bars
    unrepeatable = [setup for setup in settled if not _may_be_repeated(order, setup, bans, most)]

    # Two bars can come to share a set-up only if they agree in the shapes of which no more may be cut.
    def fixed_part(setup: CaseSetup) -> CaseSetup:
        cuts = ((shape, quantity) for shape, quantity in setup.cuts if not order.most_of(shape, most))
        return CaseSetup(setup.length, frozenset(cuts))

    groups = {fixed_part(order.started[stock].setup) for stock in undecided}
    groups -= set(map(fixed_part, settled | on_new_bars))
    groups -= {CaseSetup(length, frozenset()) for length in order.new_stock}
    return len(unrepeatable) + len(groups)


def _may_be_repeated(
    order: SawOrder, setup: CaseSetup, bans: Collection[CaseColumn], most: Sequence[int]
) -> bool:
    """Say whether some column of this set-up on new bars is within `most`, and is not banned."""
    most_bars = min(order.most_of(shape, most) // quantity for shape, quantity in setup.cuts)
    if not most_bars or setup.length not in order.new_stock:
        return False
    quantities = dict(setup.cuts)
    pattern = tuple(quantities.get((shape.length, shape.angles), 0) for shape in order.shapes)
    columns = (CaseColumn(order.new_stock[setup.length], bars, pattern) for bars in range(1, most_bars + 1))
    return any(column not in bans for column in columns)
