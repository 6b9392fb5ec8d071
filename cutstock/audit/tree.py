"""The rules of a proof for an order without mixed mitres or set-up costs.

docs/internals/proofs.md states each one.

A rule takes a case and a step's figures. It returns the cases that remain to be proved empty.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import gcd
from typing import Any

from cutstock.audit.case import Case, CaseBin, CaseItem, CaseTotal
from cutstock.audit.knapsack import Knapsack
from cutstock.audit.offers import Offer, best_first, binary_split, can_buy, most_worth_uncut
from cutstock.audit.replay import FalseProof, Step, TooLong, are_whole_numbers, replay, require

_RULES = ("prices", "count", "total", "leave", "pair", "fix")
_LARGEST_SUBSET_SUM = 1 << 20


def refute(root: Case, recorded_steps: Any) -> None:
    """Return only if the steps prove that the case holds no plan. The last step is the root's."""
    steps = _read_steps(recorded_steps)
    replay(root, steps, len(steps) - 1, apply_step, needs_no_step=_allows_no_purchase)


def _read_steps(recorded_steps: Any) -> list[Step]:
    if type(recorded_steps) is not list or not all(map(_is_well_formed, recorded_steps)):
        raise FalseProof("its steps are not lists of whole numbers")
    steps = [Step(rule, figures, children) for rule, *figures, children in recorded_steps]
    for number, step in enumerate(steps):
        if any(child is not None and child >= number for child in step.children):
            raise FalseProof(f"step {number} fails: it rests on a later step")
    return steps


def _is_well_formed(step: Any) -> bool:
    if type(step) is not list or len(step) < 2:
        return False
    rule, *figures, children = step
    if rule not in _RULES or type(children) is not list:
        return False
    child_numbers = [child for child in children if child is not None]
    return are_whole_numbers([*figures, child_numbers], signed=False)


def _allows_no_purchase(case: Case) -> bool:
    if any(bin_.low > bin_.high for bin_ in case.bins):
        return True
    return sum(bin_.low * bin_.cost for bin_ in case.bins) > case.budget


def apply_step(case: Case, step: Step) -> list[Case]:
    """Check one step, and return the cases that it leaves."""
    match step.rule:
        case "prices":
            _close_by_prices(case, *step.figures)
            return []
        case "count":
            return _branch_on_count(case, *step.figures)
        case "total":
            return _branch_on_total(case, *step.figures)
        case "pair":
            return _branch_on_pair(case, len(step.children), *step.figures)
        case "leave":
            return [_with_bins_for_uncut_pieces(case, *step.figures)]
        case "fix":
            return [_with_dominant_bars_removed(case, *step.figures)]
    raise ValueError(step.rule)


def _close_by_prices(
    case: Case, prices: list[int], worths: list[int], multipliers: Sequence[int] = ()
) -> None:
    """Check that no bar holds more than its worth, and that no purchase is worth as much as the order."""
    demands = [item.demand for item in case.items]
    needed = sum(price * demand for price, demand in zip(prices, demands, strict=True))
    needed -= most_worth_uncut((item.length for item in case.items), prices, demands, case.allowance)
    _require_bars_within_worths(case, prices, worths)

    # Every plan of the case obeys each total, so any multiple of one may be added to both sides.
    worths = list(worths)
    for total, multiplier in zip(case.totals, multipliers, strict=False):
        needed += multiplier * total.least
        for row in total.rows:
            worths[row] += multiplier * total.sign

    # Every plan pays for the `low` bars. The others are on offer.
    budget = case.budget
    offers = []
    for bin_, worth in zip(case.bins, worths, strict=True):
        needed -= bin_.low * worth
        budget -= bin_.low * bin_.cost
        offers.append(Offer(bin_.cost, worth, supply=bin_.high - bin_.low))
    require(not can_buy(best_first(offers), needed, budget), "some purchase is worth the order")


def _require_bars_within_worths(case: Case, prices: list[int], worths: list[int]) -> None:
    knapsack = Knapsack(case, prices)
    for bin_, worth in zip(case.bins, worths, strict=True):
        if not bin_.high:
            continue
        held, is_exact = knapsack.most(bin_.capacity, at_least=worth)
        if not is_exact:
            raise TooLong
        require(held <= worth, "a bar holds more than its stated worth")


def _branch_on_count(case: Case, row: int, most: int) -> list[Case]:
    """A plan pays for at most `most` bars of the row, or for more."""
    bin_ = case.bins[row]
    fewer = bin_._replace(high=min(bin_.high, most))
    more = bin_._replace(low=max(bin_.low, most + 1))
    before, after = case.bins[:row], case.bins[row + 1 :]
    return [case._replace(bins=(*before, changed, *after)) for changed in (fewer, more)]


def _branch_on_total(case: Case, rows: list[int], most: int) -> list[Case]:
    """A plan pays for at most `most` bars of these rows together, or for more."""
    fewer = CaseTotal(tuple(rows), sign=-1, least=-most)
    more = CaseTotal(tuple(rows), sign=1, least=most + 1)
    return [case._replace(totals=(*case.totals, total)) for total in (fewer, more)]


def _branch_on_pair(case: Case, branches: int, a: int, b: int) -> list[Case]:
    """Items a and b share a bar n times or more, or exactly n - 1 times, and so on down to never.

    This is Ryan–Foster branching for items that have demands. Each time, the two become one merged item.
    """
    require(branches > 1, "a branch is missing")
    first, second = case.items[a], case.items[b]
    merged_number = len(case.items)
    # The merged item conflicts with all that its parts do, and so with itself if it does with a part.
    opponents = {other for item, other in case.conflicts if item in (a, b)}
    if a in opponents or b in opponents:
        opponents.add(merged_number)

    cases = []
    most_shared = branches - 1
    for shared in range(most_shared, -1, -1):
        items = case.items
        conflicts = set()
        if shared < most_shared:
            conflicts.add((a, b))
        if shared > 0:
            merged = CaseItem(
                size=first.size + second.size,
                length=first.length + second.length,
                demand=shared,
                pieces=first.pieces + second.pieces,
            )
            items = (*_without(items, (a, b), shared), merged)
            conflicts.update((merged_number, opponent) for opponent in opponents)
        mirrored = {(right, left) for left, right in conflicts}
        cases.append(case._replace(items=items, conflicts=case.conflicts | conflicts | mirrored))
    return cases


def _with_bins_for_uncut_pieces(case: Case) -> Case:
    """Leaving a piece uncut is like buying it a bar of its own size, whose cost is the piece's length."""
    cost_unit = gcd(*(item.length for item in case.items))
    free_bins = [CaseBin(bin_.capacity, cost=0, low=bin_.high, high=bin_.high) for bin_ in case.bins]
    own_bins = [CaseBin(item.size, item.length // cost_unit, low=0, high=item.demand) for item in case.items]
    return Case(case.items, (*free_bins, *own_bins), case.cardinality, budget=case.allowance // cost_unit)


def _with_dominant_bars_removed(case: Case, count: int, number: int, *companions: int) -> Case:
    """Take out `count` bars that hold the item `number` and its companions.

    This is Martello and Toth's dominance: whatever else shares the item's bar can change places with the
    companions.
    """
    (bin_,) = case.bins
    piece_count = sum(item.pieces * item.demand for item in case.items)
    has_limits = piece_count > case.cardinality or case.allowance or case.totals
    require(not has_limits, "dominance needs a case without these limits")

    room = bin_.capacity - case.items[number].size
    filled = sum(case.items[companion].size for companion in companions)
    if len(companions) == 2:
        require(filled == room, "they don't fit")
        # Two that fill the room dominate every set that has one of them. Any other set is a rival.
        rivals = _sizes_within(case, room, beside=number, excluded=companions)
        smallest_rival = 1
    else:
        require(filled <= room and len(companions) < 2, "they don't fit")
        # One companion dominates every set that is no larger.
        rivals = _sizes_within(case, room, beside=number)
        smallest_rival = filled + 1
    # No bar can leave more room empty than all the bars together have to spare.
    slack = bin_.capacity * bin_.high - sum(item.size * item.demand for item in case.items)
    smallest_rival = max(smallest_rival, room - slack)
    require(not _has_subset_sum(rivals, smallest_rival, room), "the bar can be filled in another way")

    other_bars = bin_._replace(low=max(0, bin_.low - count), high=bin_.high - count)
    other_items = _without(case.items, (number, *companions), count)
    return case._replace(items=other_items, bins=(other_bars,), budget=case.budget - count * bin_.cost)


def _sizes_within(case: Case, room: int, beside: int, excluded: Sequence[int] = ()) -> Counter[int]:
    """Count the sizes that fit the room, once one of the item `beside` is taken."""
    sizes = Counter[int]()
    for number, item in enumerate(case.items):
        if item.size <= room and number not in excluded:
            sizes[item.size] += item.demand - 1 if number == beside else item.demand
    return +sizes


def _has_subset_sum(sizes: Counter[int], least: int, most: int) -> bool:
    """Say whether some of the sizes add up to between `least` and `most`. No size is above `most`."""
    if least > most:
        return False
    two_smallest = [size for size in sorted(sizes)[:2] for _ in range(min(2, sizes[size]))][:2]
    if len(two_smallest) < 2 or sum(two_smallest) > most:
        return max(sizes, default=0) >= least
    if most > _LARGEST_SUBSET_SUM:
        raise TooLong
    # Bit n of `sums` is set if some of the sizes so far add up to n.
    sums = 1
    up_to_most = (1 << (most + 1)) - 1
    for size, count in sorted(sizes.items()):
        for copies in binary_split(min(count, most // size)):
            added = copies * size
            sums |= (sums & (up_to_most >> added)) << added
    return sums >> least != 0


def _without(items: tuple[CaseItem, ...], taken: Iterable[int], count: int) -> tuple[CaseItem, ...]:
    """Take `count` from the demand of each item that is listed."""
    left = list(items)
    for number in taken:
        item = left[number]
        require(item.demand >= count, "it takes more pieces than there are")
        left[number] = item._replace(demand=item.demand - count)
    return tuple(left)
