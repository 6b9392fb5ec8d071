"""What is left to decide at a node of the tree or of a dive, and the bound that duals prove for it.

The *purchases* are the kinds of bar, and last the set-ups. Each adds to one of the *resources*, which are the
stock lengths, and last the set-ups. Duals have a value for each resource, and no column's shapes are worth
more than the resources that it uses. Their one multiplier, of either sign, adds to each bar that is bought.
"""

from math import ceil, inf
from typing import NamedTuple

import numpy as np

from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.dual_bound import Covering, DualSolution, dot, dual_demand
from cutstock.solvers.saw.shapes import PatternRun, ShapeProblem
from cutstock.solvers.saw.started import StartedSetups


class ResourceCosts(NamedTuple):
    """This gives each purchase's cost and its resource. Unless set-ups cost something, none is used."""

    of_purchases: tuple[int, ...]
    resources: tuple[int, ...]
    started: StartedSetups | None = None  # where started bars have set-ups that cost something

    @classmethod
    def of(cls, shapes: ShapeProblem) -> "ResourceCosts":
        bar_costs = [bar.cost for bar in shapes.problem.bars]
        setups = len(shapes.rooms)
        started = StartedSetups(shapes) if shapes.rules.started_setups else None
        return cls((*bar_costs, shapes.rules.setup_cost), (*shapes.stock_of, setups), started)

    def waived(self) -> "ResourceCosts":
        """Make everything free, as it is while the length left uncut is made least."""
        return self._replace(of_purchases=(0,) * len(self.of_purchases), started=None)

    @property
    def all_free(self) -> bool:
        return not any(self.of_purchases)

    @property
    def weighs_setups(self) -> bool:
        return self.of_purchases[-1] > 0

    def uses_setup(self, stock: int) -> bool:
        """Say whether the LP charges a set-up to a column of this stock length. If not, it is of one bar."""
        return self.weighs_setups and not (self.started and stock in self.started.counts)

    @property
    def has_choice(self) -> bool:
        """Return whether more than one kind of bar costs something."""
        return len([cost for cost in self.of_purchases[:-1] if cost]) > 1


class NodeState(NamedTuple):
    """A state holds the plans that cut the `fixed` runs and none of the `bans`, within these ranges."""

    least: Ints  # of each shape, still to be cut
    most: Ints
    used: Ints  # of each resource, by the fixed runs
    lows: tuple[int, ...]  # of each purchase
    highs: tuple[int, ...]
    fewest_bars: int  # bought in all
    most_bars: int
    fixed: tuple[PatternRun, ...] = ()
    bans: tuple[PatternRun, ...] = ()

    @classmethod
    def root(cls, shapes: ShapeProblem, costs: ResourceCosts) -> "NodeState":
        most_setups = shapes.problem.piece_count
        if costs.started:
            most_setups += costs.started.most_needed
        highs = (*shapes.supplies, most_setups)
        # What costs nothing may as well all be taken.
        lows = tuple(0 if cost else high for cost, high in zip(costs.of_purchases, highs, strict=True))
        root = cls(
            least=shapes.demands,
            most=shapes.most if costs.weighs_setups else shapes.demands,
            used=np.zeros(len(shapes.rooms) + 1, np.int64),
            lows=lows,
            highs=highs,
            fewest_bars=0,
            most_bars=sum(shapes.supplies),
        )
        return root._with_started_setups(costs)

    def after(self, run: PatternRun, costs: ResourceCosts) -> "NodeState":
        """Return what is left once the run is cut."""
        cut = run.count * run.pattern
        used = self.used.copy()
        used[run.stock] += run.count
        if costs.weighs_setups:
            used[-1] += 1
        least = (self.least - cut).clip(0)
        most = (self.most - cut).clip(0)
        left = self._replace(least=least, most=most, used=used, fixed=(*self.fixed, run))
        return left._with_started_setups(costs)

    def without(self, run: PatternRun, costs: ResourceCosts) -> "NodeState":
        """Return the plans that don't cut the run."""
        return self._replace(bans=(*self.bans, run))._with_started_setups(costs)

    def _with_started_setups(self, costs: ResourceCosts) -> "NodeState":
        if not costs.started:
            return self
        used = self.used.copy()
        used[-1] = costs.started.sure_count(self.fixed, self.bans, self.most, self.used)
        return self._replace(used=used)

    def split_by_purchase(self, purchase: int, most: int) -> tuple["NodeState", "NodeState"]:
        """Return the plans that pay for up to `most` of this purchase, and those that pay for more."""
        highs = list(self.highs)
        highs[purchase] = most
        lows = list(self.lows)
        lows[purchase] = most + 1
        return self._replace(highs=tuple(highs)), self._replace(lows=tuple(lows))

    def split_by_total(self, most: int) -> tuple["NodeState", "NodeState"]:
        """Return the plans that buy up to `most` bars in all, and those that buy more."""
        return self._replace(most_bars=most), self._replace(fewest_bars=most + 1)

    def unused(self, costs: ResourceCosts) -> Ints:
        """Return how much of each resource can still be had."""
        unused: Ints = np.bincount(costs.resources, self.highs).astype(np.int64) - self.used
        return unused

    def most_copies(self, run: PatternRun, costs: ResourceCosts) -> int:
        """Return how often the run's pattern can still be cut."""
        held = run.pattern > 0
        by_pieces = int((self.most[held] // run.pattern[held]).min())
        return min(by_pieces, int(self.unused(costs)[run.stock]))

    def simple_refutation(self, costs: ResourceCosts) -> DualSolution | None:
        """Return duals that refute the state, if no purchase within its ranges covers what is used."""
        no_duals = np.zeros_like(self.least)
        is_overdrawn = self.unused(costs) < 0
        if is_overdrawn.any():
            return DualSolution(no_duals, np.where(is_overdrawn, 1, 0).tolist())
        if sum(self.highs[:-1]) < self.fewest_bars:
            return DualSolution(no_duals, [0] * len(self.used), multipliers=(1,))
        bars_paid_for = np.bincount(costs.resources, self.lows)[:-1]
        bars_used = self.used[:-1]
        if np.maximum(bars_paid_for, bars_used).sum() > self.most_bars:
            bar_values = np.where(bars_used > bars_paid_for, 1, 0).tolist()
            return DualSolution(no_duals, [*bar_values, 0], multipliers=(-1,))
        return None

    def bound(self, dual: DualSolution, costs: ResourceCosts, lengths: Ints, allowance: int) -> float:
        """Return the least cost of those plans that leave at most `allowance` uncut. It may be infinite."""
        bonus = sum(dual.multipliers)
        demands = np.where(dual.duals > 0, self.least, self.most)
        needed = dual_demand(dual.duals, demands, lengths, allowance)
        needed += dot(dual.values, self.used.tolist())
        needed += bonus * (self.fewest_bars if bonus > 0 else self.most_bars)
        bar_worths = [dual.values[stock] + bonus for stock in costs.resources[:-1]]
        worths = [*bar_worths, dual.values[-1]]
        cover = Covering(needed, worths, costs.of_purchases, self.lows, self.highs).farley_bound()
        return inf if cover is None else ceil(cover.cost)
