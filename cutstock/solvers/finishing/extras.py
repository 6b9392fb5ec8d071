"""Extra pieces, cut from what would be scrap. They open no bar, and add no set-up."""

from collections.abc import Hashable

from cutstock.problem.layout import Layout, Row
from cutstock.problem.problem import Problem
from cutstock.problem.saw_rules import Entries, SawRules
from cutstock.solvers.finishing.subset_sum import fullest

_MOST_OFFERS = 300_000  # items times rows. Past this only some items are offered, to keep a huge order quick.


def with_extras(problem: Problem, layout: Layout) -> Layout:
    """Fill the scrap of each bar with optional pieces. The rows keep their order."""
    rules = problem.rules
    assert rules
    rows = list(layout.rows())
    allowed = (rules.most - layout.cut(problem)).tolist()  # how many more of each item may be cut
    offered = _optional_items(problem, rules, len(rows))
    # Where set-ups count, all the bars of a set-up must get the same extras.
    by_setup = bool(rules.setup_cost) or problem.goal == "setups"

    # A row is split where only some of its bars get an extra. Its last part has none yet.
    parts = [[row] for row in rows]
    for group in _groups_to_fill(problem, rules, layout, by_setup):
        row = rows[group[0]]
        items = _without_new_customers(problem, offered, row) if problem.goal == "together" else offered
        bars_left = sum(rows[number].count for number in group)
        while bars_left:
            sharers = bars_left if by_setup else 1
            offer = [(item, allowed[item] // sharers) for item in items]
            extra = fullest(problem, row.bar, row.entries, offer)
            if not extra:
                break
            bars_filled = min(bars_left, *(allowed[item] // quantity for item, quantity in extra))
            for item, quantity in extra:
                allowed[item] -= bars_filled * quantity
            for number in group:
                parts[number][-1:] = _split(parts[number][-1], extra, bars_filled)
            bars_left -= bars_filled
    return Layout.from_rows(part for row_parts in parts for part in row_parts if part.count)


def _optional_items(problem: Problem, rules: SawRules, row_count: int) -> list[int]:
    """The items that allow extra pieces, largest first."""
    items = [number for number, item in enumerate(problem.items) if rules.most[number] > item.quantity]
    items.sort(key=lambda number: -problem.items[number].size)
    stride = len(items) * row_count // _MOST_OFFERS + 1
    return items[::stride]


def _groups_to_fill(problem: Problem, rules: SawRules, layout: Layout, by_setup: bool) -> list[list[int]]:
    """The numbers of the rows that leave scrap, in groups that are filled alike.

    The shortest remnants come first, since they have the fewest choices.
    """
    rows = list(layout.rows())
    loads = layout.loads(problem).tolist()
    spare = [problem.bars[row.bar].capacity - load for row, load in zip(rows, loads, strict=True)]
    groups: dict[Hashable, list[int]] = {}
    for number in sorted(range(len(rows)), key=spare.__getitem__):
        row = rows[number]
        if not row.entries or _leaves_offcut(problem, rules, row, loads[number]):
            continue
        groups.setdefault(rules.setup(row.bar, row.entries) if by_setup else number, []).append(number)
    if not by_setup:
        return list(groups.values())

    # A set-up must stay as it is if bars that can't all take the same extras share it.
    def start_of(number: int) -> Hashable:
        bar = rows[number].bar
        return bar if problem.bars[bar].started else None

    started = rules.started_setups
    return [
        group for key, group in groups.items() if key not in started and len(set(map(start_of, group))) == 1
    ]


def _leaves_offcut(problem: Problem, rules: SawRules, row: Row, load: int) -> bool:
    """Return whether the row's remnant is long enough to go back on the rack."""
    if rules.min_offcut is None:
        return False
    remnant = problem.bars[row.bar].room - load * problem.size_step
    if rules.mitres:
        remnant -= rules.mitres.loss_before_remnant(rules.pair_counts(row.entries), rules.faces[row.bar])
    return remnant > 0 and remnant >= rules.min_offcut


def _without_new_customers(problem: Problem, items: list[int], row: Row) -> list[int]:
    """Under the goal `together`, an extra piece may not open a customer's order again."""
    present = {None, *(problem.items[item].customer for item, _ in row.entries)}
    return [item for item in items if problem.items[item].customer in present]


def _split(row: Row, extra: Entries, most_bars: int) -> tuple[Row, Row]:
    """Split a row into the bars that get the extra pieces, and those that don't."""
    filled = min(most_bars, row.count)
    return Row(filled, row.bar, [*row.entries, *extra]), Row(row.count - filled, row.bar, row.entries)
