"""The tree that proves a bound, lowest bound first. It branches on the number of bars, purchases, columns.

A column is cut, or banned. Without set-up costs a ban covers every part of the pattern too: if a plan had
such a bar, pieces could be moved onto it, and that plan would be in the other branch. `started` says which
columns come first where started bars have set-ups.
"""

from heapq import heappop, heappush
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from cutstock.solvers.branch_and_price.dual_bound import DualSolution
from cutstock.solvers.branch_and_price.proof import ProofLog, ProofNode
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.saw.node_state import NodeState
from cutstock.solvers.saw.relaxation import SawRelaxation
from cutstock.solvers.saw.shapes import PatternRun

_WHOLE = 1e-6  # An amount of the LP's is whole if it is this close to an integer.
_WHOLE_TOTAL = 1e-5
_NODES_TO_SETTLE_TOTAL = 3  # These are the root and its two branches on the number of bars.


class _OpenNode(NamedTuple):
    """Nodes sort by their bound, and then the newest first. `leaf` is the proof's record of `dual`."""

    bound: float
    serial: int
    case: ProofNode
    state: NodeState
    dual: DualSolution
    leaf: ProofNode


class _Split(NamedTuple):
    step: tuple[Any, ...]
    states: tuple[NodeState, ...]


class SawTree:
    def __init__(
        self, relaxation: SawRelaxation, state: NodeState, dual: DualSolution, log: ProofLog
    ) -> None:
        self._relaxation = relaxation
        self._log = log
        self._serials = count(0, -1)
        self._open: list[_OpenNode] = []
        self.nodes = 0  # that have been dealt with
        self.likely_total = 0  # Dives aim at this, the last whole number of bars that an LP found enough.
        self.root_dual = dual
        leaf = log.leaf(dual)
        self.root = ProofNode(0, leaf)
        self._add(self.root, state, dual, leaf)

    @property
    def bound(self) -> float:
        """No better plan costs less than this. It is the cutoff once the tree is closed."""
        cutoff = self._relaxation.cutoff
        return min(cutoff, self._open[0].bound) if self._open else cutoff

    @property
    def next_case(self) -> ProofNode:
        return self._open[0].case

    @property
    def next_dual(self) -> DualSolution:
        return self._open[0].dual

    @property
    def is_near_root(self) -> bool:
        """Return whether the tree has done no more than solve the root, and settle the number of bars."""
        return self.nodes <= (_NODES_TO_SETTLE_TOTAL if self._relaxation.costs.has_choice else 1)

    def grow(self) -> Task[None]:
        """Deal with the open node of the lowest bound."""
        relaxation = self._relaxation
        node = self._open[0]
        dual = node.dual
        split = None
        if self._may_improve(node.state, dual):
            dual = yield from relaxation.prove(node.state, dual)
        if self._may_improve(node.state, dual):
            self._offer_if_whole(node.state)
        if self._may_improve(node.state, dual):
            outcome = self._split_by_counts(node.state) or (yield from self._split_by_column(node.state))
            if isinstance(outcome, DualSolution):
                dual = outcome
            else:
                split = outcome

        heappop(self._open)
        self.nodes += 1
        if node.case is self.root:
            self.root_dual = dual
        leaf = node.leaf if dual is node.dual else self._log.leaf(dual)
        node.case.raise_bound(relaxation.bound(node.state, dual), leaf)
        if split is None:
            yield WorkSlice(500, Did.PRUNED, (self.nodes,))
            return
        cases = self._log.split(node.case, len(split.states), *split.step)
        # The first branch is added last, so that it is taken first among equal bounds.
        for case, state in reversed(list(zip(cases, split.states, strict=True))):
            self._add(case, state, dual, leaf)
        if split.step[0] in ("cut", "rest"):
            yield WorkSlice(500, Did.COLUMN_BRANCH, (self.nodes,))
        else:
            yield WorkSlice(500, Did.COUNT_BRANCH, (len(self._open),))

    def _may_improve(self, state: NodeState, dual: DualSolution) -> bool:
        return self._relaxation.bound(state, dual) < self._relaxation.cutoff

    def _add(self, case: ProofNode, state: NodeState, dual: DualSolution, leaf: ProofNode) -> None:
        relaxation = self._relaxation
        if refutation := state.simple_refutation(relaxation.costs):
            dual = refutation
            leaf = self._log.leaf(refutation)
        bound = relaxation.bound(state, dual)
        case.raise_bound(bound, leaf)
        if bound < relaxation.cutoff:
            heappush(self._open, _OpenNode(bound, next(self._serials), case, state, dual, leaf))

    def _offer_if_whole(self, state: NodeState) -> None:
        support = self._relaxation.master.support
        bars = [amount * run.count for amount, run in support]
        if all(abs(amount - round(amount)) < _WHOLE for amount in bars):
            runs = [run._replace(count=round(amount * run.count)) for amount, run in support]
            self._relaxation.incumbent.offer([*state.fixed, *runs])

    def _split_by_counts(self, state: NodeState) -> _Split | None:
        """Branch on the number of bars, or on a purchase. Return None if a column should come first."""
        master = self._relaxation.master
        costs = self._relaxation.costs
        bought = np.clip(master.bought, state.lows, state.highs)
        total = bought[:-1].sum()
        # Where bars cost nearly the same, one kind stands in for another, and only their total is decisive.
        if costs.has_choice and abs(total - round(total)) > _WHOLE_TOTAL:
            return _Split(("total", int(total)), state.split_by_total(int(total)))
        if not master.misses:
            self.likely_total = round(total)

        fractions = np.abs(bought - bought.round())
        undecided = np.flatnonzero(np.less(state.lows, state.highs)).tolist()
        if fractions.max() > _WHOLE:
            merits = np.where(fractions > _WHOLE, fractions + 0.5, 0) * costs.of_purchases
            purchase = int(merits.argmax())
            most = int(bought[purchase])
        elif undecided and not master.support and not self._has_started_bars_to_settle(state):
            purchase = undecided[0]
            most = min(round(bought[purchase]), state.highs[purchase] - 1)
        else:
            return None
        return _Split(("buy", purchase, most), state.split_by_purchase(purchase, most))

    def _split_by_column(self, state: NodeState) -> Task[_Split | DualSolution]:
        """Branch on the column that the LP cuts most, or return duals that show that none is left."""
        relaxation = self._relaxation
        if self._has_started_bars_to_settle(state):
            return (yield from self._split_by_started_bars(state))
        if relaxation.master.support:
            _, column = max(relaxation.master.support, key=lambda used: used[0])
        else:
            found = yield from relaxation.any_column(state)
            if isinstance(found, DualSolution):
                return found
            column = found
        if not relaxation.costs.weighs_setups:
            column = self._filled(column, state)
        return self._cut_or_ban(column, state)

    def _cut_or_ban(self, column: PatternRun, state: NodeState) -> _Split:
        costs = self._relaxation.costs
        shapes = np.flatnonzero(column.pattern)
        step = ("cut", column.stock, column.count, shapes.tolist(), column.pattern[shapes].tolist())
        return _Split(step, (state.after(column, costs), state.without(column, costs)))

    def _has_started_bars_to_settle(self, state: NodeState) -> bool:
        started = self._relaxation.costs.started
        if started is None:
            return False
        return bool(started.undecided(state.used) or started.repeats(state.fixed, state.bans, state.most))

    def _split_by_started_bars(self, state: NodeState) -> Task[_Split]:
        """Branch on what a started bar gets. When all are decided, branch on repeating their set-ups."""
        relaxation = self._relaxation
        started = relaxation.costs.started
        assert started
        undecided = started.undecided(state.used)
        if not undecided:
            return self._cut_or_ban(started.repeats(state.fixed, state.bans, state.most)[0], state)
        if in_lp := [
            (amount, run) for amount, run in relaxation.master.support if run.stock in started.counts
        ]:
            _, surest = max(in_lp, key=lambda used: used[0])
            return self._cut_or_ban(surest, state)
        stock = undecided[0]
        column = yield from relaxation.any_column_on(stock, state)
        if column is not None:
            return self._cut_or_ban(column, state)
        nothing = PatternRun(stock, np.zeros_like(state.most), started.counts[stock] - int(state.used[stock]))
        return _Split(("rest", stock), (state.after(nothing, relaxation.costs),))

    def _filled(self, run: PatternRun, state: NodeState) -> PatternRun:
        """Add pieces to a pattern until no other fits, so that its ban covers more."""
        shapes = self._relaxation.shapes
        pattern = run.pattern.copy()
        room = shapes.rooms[run.stock] - shapes.losses.min() - pattern @ shapes.sizes
        for shape in sorted(np.flatnonzero(shapes.sizes <= room), key=lambda shape: -shapes.sizes[shape]):
            while pattern[shape] <= state.most[shape] and shapes.fits(run.stock, pattern):
                pattern[shape] += 1
            pattern[shape] -= 1
        return run._replace(pattern=pattern)
