"""Column generation, and the whole duals that make its bound safe.

Pricing looks only for patterns that exceed their bar's dual by a *margin*. That ends the generation sooner,
and weakens the bound by no more than rounding it up to a whole cost would hide.
"""

from math import ceil, inf

import numpy as np

from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.dual_bound import DualSolution
from cutstock.solvers.branch_and_price.scheduler import Task
from cutstock.solvers.saw.formulation import ShapeIncumbent
from cutstock.solvers.saw.master import SawMaster
from cutstock.solvers.saw.node_state import NodeState, ResourceCosts
from cutstock.solvers.saw.pricing import PricedRuns, ShapePricer
from cutstock.solvers.saw.shapes import PatternRun, ShapeProblem

_LARGEST_DUAL = 2**34  # Ten million pieces of this dual still fit 64 bits.
_ROUNDING_ROOM = 64  # This is added to each resource's whole dual, so that the LP's own columns don't gain.
_TOLERANCE = 1e-6
# A margin may use up these shares of what rounding the bound would hide.
_QUICK_SEARCH_SHARE = 0.15
_FULL_SEARCH_SHARE = 0.9
# While full searches keep finding a little, the least margin grows from the first to the most.
_FIRST_MARGIN = 3e-6
_MOST_MARGIN = 0.002
_MARGIN_GROWTH = 3
_MOST_COLUMNS = 150  # in one round


class SawRelaxation:
    """This is the LP of any node. Where the `costs` are all waived, it makes the length left uncut least."""

    def __init__(self, shapes: ShapeProblem, costs: ResourceCosts, incumbent: ShapeIncumbent) -> None:
        self.shapes = shapes
        self.costs = costs
        self.incumbent = incumbent
        self.root = NodeState.root(shapes, costs)
        self.minimises_uncut = costs.all_free and incumbent.rank.uncut > 0
        self.master = SawMaster(shapes, costs)
        self.master.add(run for run in shapes.runs(incumbent.layout) if shapes.fits(run.stock, run.pattern))
        self._pricer = ShapePricer(shapes)

    @property
    def allowance(self) -> int:
        """The length that a better plan may leave uncut."""
        uncut = self.incumbent.rank.uncut
        return max(0, uncut - 1) if self.minimises_uncut else uncut

    @property
    def cutoff(self) -> float:
        """The cost that a better plan stays below."""
        return inf if self.minimises_uncut else self.incumbent.value

    def bound(self, state: NodeState, dual: DualSolution) -> float:
        return state.bound(dual, self.costs, self.shapes.lengths, self.allowance)

    def prove(self, state: NodeState, best_dual: DualSolution) -> Task[DualSolution]:
        """Return the strongest duals. Short of the cutoff, the master is left at the node's optimum."""
        master = self.master
        best_bound = self.bound(state, best_dual)
        least_margin = _FIRST_MARGIN
        master.focus(state, self.allowance)
        while True:
            yield from master.solve()
            if best_bound >= master.value - _TOLERANCE and not (master.misses or self.minimises_uncut):
                return best_dual
            runs, dual = yield from self._price(state, self._margin(state, _QUICK_SEARCH_SHARE), full=False)
            added = master.add(runs)
            if not added and not dual:
                margin = self._margin(state, _FULL_SEARCH_SHARE)
                may_close_node = master.misses or master.value > self.cutoff - 1
                if not may_close_node:
                    margin = max(margin, least_margin)
                runs, dual = yield from self._price(state, margin, full=True)
                added = master.add(runs)
                least_margin = min(_MOST_MARGIN, _MARGIN_GROWTH * least_margin)
            if dual and (bound := self.bound(state, dual)) >= best_bound:
                best_bound = bound
                best_dual = dual
            if best_bound >= self.cutoff or not (added or master.raise_penalty()):
                return best_dual

    def estimate(self, state: NodeState, rounds: int) -> Task[None]:
        """Leave the master near the node's optimum, without a proof."""
        self.master.focus(state, self.allowance)
        yield from self.master.solve()
        for _ in range(rounds):
            runs, _ = yield from self._price(state, self._margin(state, _QUICK_SEARCH_SHARE), full=False)
            if not self.master.add(runs):
                break
            yield from self.master.solve()

    def any_column(self, state: NodeState) -> Task[PatternRun | DualSolution]:
        """Return a column that holds a piece still owed, or else duals that show that there is none."""
        dual = DualSolution(np.where(state.least > 0, self.shapes.lengths, 0), [0] * len(state.used))
        found, _ = yield from self._search(state, dual, full=True)
        if not found:
            return dual
        _, run = found[0]
        return run

    def any_column_on(self, stock: int, state: NodeState) -> Task[PatternRun | None]:
        """Return a column of one bar of this stock length that is not banned, if there is one."""
        query = np.array([[stock, 1, 0]])
        found, _ = yield from self._pricer.price(
            self.shapes.lengths, state.most, query, state.bans, exact_bans=True, full=True
        )
        return found[0][1] if found else None

    def _margin(self, state: NodeState, share: float) -> float:
        """Return the margin that uses up this share of what the bound has to spare."""
        master = self.master
        if self.minimises_uncut or (master.misses and master.value < self.cutoff):
            return 0.0
        wanted_bound = min(ceil(master.value - _TOLERANCE), self.cutoff)
        spare = master.value - wanted_bound + 1
        worth_of_order = master.unit * float(np.abs(master.duals[: self.shapes.count]) @ state.least)
        return float(min(_MOST_MARGIN, share * spare / max(1, worth_of_order)))

    def _price(
        self, state: NodeState, margin: float, full: bool
    ) -> Task[tuple[list[PatternRun], DualSolution | None]]:
        """Return columns that would improve the LP, and safe duals if the search was not cut short."""
        dual = self._whole_duals(margin)
        self.incumbent.duals = dual
        found, is_complete = yield from self._search(state, dual, full)

        def gain(priced: tuple[int, PatternRun]) -> int:
            value, run = priced
            return run.count * (value - dual.values[run.stock])

        found.sort(key=gain, reverse=True)
        # Raise the resources' values until no column that was found gains any more.
        values = list(dual.values)
        for value, run in found:
            if self.costs.uses_setup(run.stock):
                values[-1] = max(values[-1], gain((value, run)))
            else:
                values[run.stock] = max(values[run.stock], value)
        runs = [run for _, run in found[:_MOST_COLUMNS]]
        return runs, dual._replace(values=values) if is_complete else None

    def _whole_duals(self, margin: float) -> DualSolution:
        count = self.shapes.count
        scaled = self.master.duals * (_LARGEST_DUAL / max(1e-9, np.abs(self.master.duals).max()))
        of_shapes = np.floor(scaled[:count]).astype(np.int64)
        values = [int(max(0, dual) * (1 + margin)) + _ROUNDING_ROOM for dual in scaled[count:-1]]
        if not self.costs.weighs_setups:
            of_shapes = of_shapes.clip(0)
            values[-1] = 0
        return DualSolution(of_shapes, values, multipliers=(int(scaled[-1]),))

    def _search(self, state: NodeState, dual: DualSolution, full: bool) -> Task[tuple[PricedRuns, bool]]:
        """Ask the pricer for the best pattern of each stock length and each count that is worth trying."""
        weighs_setups = self.costs.weighs_setups
        unused_bars = state.unused(self.costs)[:-1]
        all_counts = self._counts(state) if weighs_setups else np.ones(1, np.int64)
        queries = [np.zeros((0, 3), np.int64)]
        for stock in np.flatnonzero(unused_bars > 0).tolist():
            if not self.costs.uses_setup(stock):
                queries.append(np.array([[stock, 1, dual.values[stock]]]))
                continue
            counts = np.minimum(all_counts, unused_bars[stock])
            # A pattern that is banned at one count may still be cut once fewer.
            below_bans = [ban.count - 1 for ban in state.bans if 1 < ban.count <= counts.max(initial=0)]
            counts = np.union1d(counts, np.array(below_bans, np.int64))
            values_to_beat = dual.values[stock] + dual.values[-1] // counts
            queries.append(np.column_stack((np.full(len(counts), stock), counts, values_to_beat)))
        return self._pricer.price(dual.duals, state.most, np.vstack(queries), state.bans, weighs_setups, full)

    def _counts(self, state: NodeState) -> Ints:
        """A pattern that pays is best cut as often as it can be, so only these counts need be tried."""
        shapes = self.shapes
        per_bar = np.minimum(state.most, (shapes.rooms.max() - shapes.losses.min()) // shapes.sizes)
        quantities = np.arange(1, min(per_bar.max(), shapes.cardinalities.max()) + 1)
        counts: Ints = np.unique((state.most[:, None] // quantities)[quantities <= per_bar[:, None]])
        return counts
