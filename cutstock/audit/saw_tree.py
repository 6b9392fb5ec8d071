"""The rules of a proof under mixed mitres or set-up costs. docs/internals/proofs.md states each one."""

from fractions import Fraction
from typing import Any, NamedTuple

from cutstock.audit.offers import Offer, best_first, fractional_worth, most_worth_uncut
from cutstock.audit.replay import FalseProof, Step, are_whole_numbers, replay, require
from cutstock.audit.saw_order import CaseColumn, SawOrder
from cutstock.audit.saw_pricing import ColumnSearch
from cutstock.audit.shared_setups import setups_of_started_bars

# Within these limits, the sums of the pricing problem fit 64 bits.
_LARGEST_PRICE = 2**36
_LARGEST_WORTH = 2**62
_CHILDREN = {"prices": 0, "rest": 1, "total": 2, "buy": 2, "cut": 2}


class SawCase(NamedTuple):
    """A case holds the plans that have the columns cut so far, and that stay within these ranges.

    The *purchases* are the rows of the stock, and last the set-ups. The *resources* are the stock lengths,
    and last the set-ups. Of those, `used` has only the ones on new bars.
    """

    least: list[int]  # of each shape, still to be cut
    most: list[int]
    used: list[int]  # of each resource, by the columns cut so far
    lows: list[int]  # of each purchase
    highs: list[int]
    fewest_bars: int  # bought in all
    most_bars: int
    cut: list[CaseColumn]
    bans: list[CaseColumn]


def refute_saw(order: SawOrder, recorded_steps: Any, budget: int | None, allowance: int) -> None:
    """Return only if no plan costs at most `budget` and leaves at most the length `allowance` uncut."""
    rules = SawTreeRules(order, budget, allowance)
    replay(rules.root(), _read_steps(recorded_steps), root_step=0, apply=rules.apply_step)


def _read_steps(recorded_steps: Any) -> list[Step]:
    """Link each step to its children. It is recorded before them, and its first branch before its second."""
    steps: list[Step] = []
    root_slot: list[int | None] = [None]
    # A slot is a list of children, and the place in it that waits for the number of a step.
    slots = [(root_slot, 0)]
    for number, recorded in enumerate(recorded_steps if type(recorded_steps) is list else ()):
        if not slots or not _is_well_formed(recorded):
            raise FalseProof(f"step {number} doesn't fit this order")
        siblings, place = slots.pop()
        siblings[place] = number
        rule, *figures = recorded
        children: list[int | None] = [None] * _CHILDREN[rule]
        steps.append(Step(rule, figures, children))
        slots += [(children, place) for place in reversed(range(len(children)))]
    return steps


def _is_well_formed(step: Any) -> bool:
    if type(step) is not list or not step or str(step[0]) not in _CHILDREN:
        return False
    return are_whole_numbers(step[1:], signed=True)


class SawTreeRules:
    """These are the rules for one claim. Without a `budget` the claim is about length, and all is free.

    A rule raises ValueError for figures that are out of range.
    """

    def __init__(self, order: SawOrder, budget: int | None, allowance: int) -> None:
        self._order = order
        self._budget = budget or 0
        self._allowance = allowance
        self._costs = [*(row.cost for row in order.rows), order.setup_cost]
        if budget is None:
            self._costs = [0] * len(self._costs)
        self._counts_setups = self._costs[-1] > 0
        self._started = order.started if self._counts_setups else {}

    def root(self) -> SawCase:
        order = self._order
        least = [shape.least for shape in order.shapes]
        # An extra piece can save a set-up, but never a bar.
        most = [shape.most for shape in order.shapes] if self._counts_setups else least
        bars = [row.supply for row in order.rows]
        # A plan needs a set-up at most for each piece and each started bar.
        started_bars = sum(started.bars for started in order.started.values())
        highs = [*bars, order.piece_count + started_bars + len(order.finished)]
        # What costs nothing may as well all be taken.
        lows = [0 if cost else high for cost, high in zip(self._costs, highs, strict=True)]
        used = [0] * (len(order.stock_lengths) + 1)
        return SawCase(least, most, used, lows, highs, fewest_bars=0, most_bars=sum(bars), cut=[], bans=[])

    def apply_step(self, case: SawCase, step: Step) -> list[SawCase]:
        """Check one step, and return the cases that it leaves."""
        match step.rule:
            case "prices":
                self._close_by_prices(case, *step.figures)
                return []
            case "total":
                return self._branch_on_total(case, *step.figures)
            case "buy":
                return self._branch_on_purchase(case, *step.figures)
            case "cut":
                return self._branch_on_column(case, *step.figures)
            case "rest":
                return [self._with_rest_as_it_is(case, *step.figures)]
        raise ValueError(step.rule)

    def _branch_on_total(self, case: SawCase, most: int) -> list[SawCase]:
        """A plan buys at most `most` bars in all, or more."""
        return [case._replace(most_bars=most), case._replace(fewest_bars=most + 1)]

    def _branch_on_purchase(self, case: SawCase, purchase: int, most: int) -> list[SawCase]:
        """A plan pays for at most `most` of this purchase, or for more."""
        if not case.lows[purchase] <= most < case.highs[purchase]:
            raise ValueError
        highs = list(case.highs)
        highs[purchase] = most
        lows = list(case.lows)
        lows[purchase] = most + 1
        return [case._replace(highs=highs), case._replace(lows=lows)]

    def _branch_on_column(
        self, case: SawCase, stock: int, bars: int, shapes: list[int], quantities: list[int]
    ) -> list[SawCase]:
        """A plan cuts this column, or the column is banned."""
        order = self._order
        if stock not in range(len(order.stock_lengths)) or min(quantities) < 1 or bars < 1:
            raise ValueError
        if bars > 1 and not self._uses_setup(stock):
            raise ValueError
        by_shape = dict(zip(shapes, quantities, strict=True))
        pattern = tuple(by_shape.get(shape, 0) for shape in range(len(order.shapes)))
        column = CaseColumn(stock, bars, pattern)
        require(order.losses.exact and order.fits(column), "its pattern doesn't fit")

        def after_cutting(demands: list[int]) -> list[int]:
            return [max(0, demand - bars * cut) for demand, cut in zip(demands, pattern, strict=True)]

        used = list(case.used)
        used[stock] += bars
        if self._uses_setup(stock):
            used[-1] += 1
        with_column = case._replace(
            least=after_cutting(case.least), most=after_cutting(case.most), used=used, cut=[*case.cut, column]
        )
        return [with_column, case._replace(bans=[*case.bans, column])]

    def _uses_setup(self, stock: int) -> bool:
        """Say whether a column of this stock length is charged a set-up of its own."""
        return self._counts_setups and stock not in self._started

    def _with_rest_as_it_is(self, case: SawCase, stock: int) -> SawCase:
        """Every way to add a piece to these started bars is banned, so those that are left get none."""
        left = self._started[stock].bars - case.used[stock]
        if left <= 0:
            raise ValueError
        every_piece_pays = [1] * len(case.most)
        takes_a_piece = self._has_gaining_column(case, stock, every_piece_pays, worths=[0] * len(case.used))
        require(not takes_a_piece, "a started bar can still take a piece")
        used = list(case.used)
        used[stock] += left
        nothing = CaseColumn(stock, left, pattern=(0,) * len(case.most))
        return case._replace(used=used, cut=[*case.cut, nothing])

    def _resources_used(self, case: SawCase) -> list[int]:
        """Return `used`, with the set-ups that started bars are sure to add."""
        if not self._counts_setups or not (self._started or self._order.finished):
            return case.used
        undecided = [stock for stock, started in self._started.items() if case.used[stock] < started.bars]
        further = setups_of_started_bars(
            self._order, cut=case.cut, bans=set(case.bans), most=case.most, undecided=undecided
        )
        return [*case.used[:-1], case.used[-1] + further]

    def _close_by_prices(self, case: SawCase, prices: list[int], worths: list[int], bonus: int = 0) -> None:
        """Check that no purchase is worth as much as the order, and no column more than it uses.

        `prices` are by shape, and `worths` by resource. The `bonus` is the dual of the total of bars bought.
        """
        if len(prices) != len(case.least) or max(map(abs, prices)) > _LARGEST_PRICE:
            raise ValueError
        if len(worths) != len(case.used) or min(worths) < 0 or max(worths) > _LARGEST_WORTH:
            raise ValueError
        if min(prices) < 0 and not self._counts_setups:
            raise ValueError
        least_cost = sum(cost * low for cost, low in zip(self._costs, case.lows, strict=True))
        if least_cost > self._budget:
            return
        bought = self._most_worth_bought(case, worths, bonus, spare_budget=self._budget - least_cost)
        require(bought < self._least_worth_needed(case, prices, worths, bonus), "its prices prove too little")
        if not any(prices):
            return
        order = self._order
        best_rate = max(
            Fraction(price, shape.size) for price, shape in zip(prices, order.shapes, strict=True)
        )
        for stock, length in enumerate(order.stock_lengths):
            # No search is needed where even a bar full of the dearest shape doesn't gain.
            capacity = length.room - order.losses.least_loss(length.face)
            if best_rate * capacity <= worths[stock]:
                continue
            gains = self._has_gaining_column(case, stock, prices, worths)
            require(not gains, "a pattern is worth more than its bar")

    def _least_worth_needed(self, case: SawCase, prices: list[int], worths: list[int], bonus: int) -> int:
        """Return the least that any plan's purchase must be worth, if no column gains."""
        needed = sum(worth * used for worth, used in zip(worths, self._resources_used(case), strict=True))
        for price, least, most in zip(prices, case.least, case.most, strict=True):
            needed += price * (least if price > 0 else most)
        needed += bonus * (case.fewest_bars if bonus > 0 else case.most_bars)
        lengths = (shape.length for shape in self._order.shapes)
        return needed - most_worth_uncut(lengths, prices, case.least, self._allowance)

    def _most_worth_bought(self, case: SawCase, worths: list[int], bonus: int, spare_budget: int) -> int:
        """Bound what a purchase is worth. Every plan pays for the `lows`, and the rest is on offer."""
        bar_worths = [worths[row.stock] + bonus for row in self._order.rows]
        purchase_worths = [*bar_worths, worths[-1]]
        paid_for = 0
        offers = []
        for cost, worth, low, high in zip(self._costs, purchase_worths, case.lows, case.highs, strict=True):
            paid_for += worth * low
            offers.append(Offer(cost, worth, supply=high - low))
        return paid_for + fractional_worth(best_first(offers), spare_budget)

    def _has_gaining_column(self, case: SawCase, stock: int, prices: list[int], worths: list[int]) -> bool:
        rows = self._order.rows
        available = sum(case.highs[number] for number, row in enumerate(rows) if row.stock == stock)
        unused = available - case.used[stock]
        if unused <= 0:
            return False
        setup_worth = worths[-1] if self._uses_setup(stock) else 0
        search = ColumnSearch(
            self._order,
            stock,
            prices=prices,
            most=case.most,
            bans=case.bans,
            bar_worth=worths[stock],
            setup_worth=setup_worth if self._counts_setups else None,
        )
        return search.finds_gain(most_bars=unused if self._uses_setup(stock) else 1)
