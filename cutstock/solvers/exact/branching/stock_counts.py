"""Branch and bound on the stock counts, best bound first, down to one *purchase*: a feasibility problem."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import count
from math import ceil, inf

import numpy as np

from cutstock.problem.assemble import Proof
from cutstock.problem.bounds import best_dual_feasible, next_cost
from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.dual_bound import DualSolution
from cutstock.solvers.branch_and_price.incumbent import NO_PRICES, TreePlace
from cutstock.solvers.branch_and_price.proof import ProofNode
from cutstock.solvers.branch_and_price.scheduler import (
    Did,
    Task,
    WorkAccount,
    WorkSlice,
    furthest_behind,
    until,
)
from cutstock.solvers.exact.branching.count_nodes import CountNode, Counts, NodeQueue, with_count
from cutstock.solvers.exact.colgen.generation import StopRule, relax
from cutstock.solvers.exact.colgen.master import RestrictedMaster
from cutstock.solvers.exact.colgen.pricing import Floats
from cutstock.solvers.exact.feasibility import FeasibilitySolver
from cutstock.solvers.exact.formulation import SizeIncumbent
from cutstock.solvers.exact.heuristics.diving import dive, round_off
from cutstock.solvers.exact.heuristics.subset_sum import has_long_patterns
from cutstock.solvers.exact.subproblem import Subproblem

_GAP_TOLERANCE = 0.003  # A node's LP may stop so many bins above its bound.
# The first dives stop their LPs early, to have a good plan soon. All later ones use the last tolerance.
_DIVE_TOLERANCES = (3.0, 1.0, 1 / 3, 1 / 9, 1 / 27)
_DIVING_SHARE = 0.12  # of the tree's work
_HEURISTIC_BUDGET = 1500  # A purchase gets this much work before it waits for the feasibility solver.
_FEW_BIN_TYPES = 8  # With more that cost something, the search branches on totals.
_MOST_TOTALS = 100  # Each total is a row of a node's LP.
_MOST_STARTS = 1000  # Only so many open nodes keep columns of their own, to save memory.
_WHOLE = 1e-6


def bound_simply(incumbent: SizeIncumbent, shortcuts: bool) -> Task[None]:
    for dual in _simple_duals(incumbent.formulation.root(), shortcuts):
        _certify(incumbent, dual, by_whole_bins=True)
        if incumbent.proved:
            return
        if incumbent.formulation.has_many_types:
            yield WorkSlice(10_000, Did.SIMPLE_BOUND)


def _simple_duals(sub: Subproblem, shortcuts: bool) -> Iterator[DualSolution]:
    """Yield duals that need no LP: the sizes, the best dual feasible function, and the cardinalities."""
    yield sub.size_duals()
    if not shortcuts:
        return
    duals, bin_value = best_dual_feasible(sub.items.sizes, sub.items.demands, max(sub.capacities))
    yield DualSolution(duals, [bin_value] * len(sub.capacities))
    if sub.limits_cardinality:
        yield DualSolution(sub.items.cardinalities, [sub.cardinality] * len(sub.capacities))


def _certify(incumbent: SizeIncumbent, dual: DualSolution, by_whole_bins: bool = False) -> None:
    """Take the bound that duals prove for the whole order."""
    root = incumbent.formulation.root()
    covering = root.covering(dual)
    cover = covering.farley_bound()
    if cover is None:
        incumbent.raise_least_uncut(1, incumbent.log.leaf(dual))
        return

    def proof() -> Proof:
        if cover.marginal is None:
            return NO_PRICES
        rate = Fraction(dual.values[cover.marginal], root.costs[cover.marginal])
        prices = incumbent.formulation.prices_by_size(dual.duals, rate.denominator)
        return Proof(prices, rate.numerator, next_cost(incumbent.problem, ceil(cover.cost)))

    incumbent.certify(cover.cost, dual, proof)
    bound = ceil(cover.cost)
    if by_whole_bins and len(root.costs) > 1:
        bound = max(covering.integer_bound() or 0, next_cost(incumbent.problem, bound))
    if incumbent.bound is not None and bound > incumbent.bound:
        incumbent.raise_bound(bound, incumbent.log.leaf(dual))


def minimise(incumbent: SizeIncumbent, solver: FeasibilitySolver, by_totals: bool = False) -> Task[None]:
    """Find the cheapest plan that leaves no more uncut than the incumbent does.

    It branches `by_totals` where bin types easily stand in for each other, as they do if there are many.
    """
    priced_bars = [bar for bar in incumbent.problem.bars if bar.cost]
    most_totals = _MOST_TOTALS if by_totals or len(priced_bars) > _FEW_BIN_TYPES else 0
    return _CountSearch(incumbent, solver, most_totals).run()


class _CountSearch:
    def __init__(self, incumbent: SizeIncumbent, solver: FeasibilitySolver, most_totals: int) -> None:
        self._incumbent = incumbent
        self._solver = solver
        self._most_totals = most_totals
        self._root = incumbent.formulation.root()._replace(allowance=incumbent.rank.uncut)
        self._nodes = NodeQueue()
        self._purchases = NodeQueue()
        self._newest_master: RestrictedMaster | None = None

    def run(self) -> Task[None]:
        """Branching and deciding purchases take turns, since either may be what holds up the other."""
        incumbent = self._incumbent
        root = self._root
        tree = ProofNode() if root.allowance else ProofNode(incumbent.bound or 0, incumbent.reason)
        start = incumbent.formulation.warm_start(incumbent.layout, self._solver.tried)
        self._keep(CountNode(tree, root.lows, root.highs, start))

        branching = self._branch_on_nodes()
        deciding = self._decide_purchases()
        diving = self._keep_diving()
        branch_work = WorkAccount()
        decision_work = WorkAccount()
        tree_work = WorkAccount()  # This counts both of those.
        dive_work = WorkAccount(_DIVING_SHARE)
        while True:
            if not root.allowance:
                bound = min(incumbent.value, self._nodes.bound, self._purchases.bound)
                incumbent.raise_bound(int(bound), tree)
            has_nodes = self._nodes.bound < incumbent.value
            has_purchases = self._purchases.bound < incumbent.value
            if not (has_nodes or has_purchases):
                incumbent.short_plan_reason = tree
                return

            may_dive = self._newest_master is not None and len(root.lows) > 1
            if may_dive and furthest_behind(tree_work, dive_work) is dive_work:
                done = next(diving)
                dive_work.charge(done)
                yield done
                continue

            if has_nodes and has_purchases and not self._purchases.is_full:
                account = furthest_behind(branch_work, decision_work)
            else:
                account = decision_work if has_purchases else branch_work
            task, queue = (branching, self._nodes) if account is branch_work else (deciding, self._purchases)
            done = next(task)
            tree_work.charge(done)
            account.charge(done)
            if not (has_nodes and has_purchases):
                # A task that had nothing to do has no turns to catch up on.
                branch_work.spent = decision_work.spent = 0
            incumbent.place = TreePlace(tree, queue.last_taken or tree)
            yield done

    def _keep(self, node: CountNode) -> None:
        if self._is_open(node):
            self._nodes.put(node)

    def _is_open(self, node: CountNode) -> bool:
        case = node.case
        case.raise_bound(self._root.cost(node.lows), None)
        if case.bound > self._root.cost(node.highs):
            case.bound = inf
        return case.bound < self._incumbent.value

    def _branch_on_nodes(self) -> Task[None]:
        for number in count():
            node = self._nodes.take()
            if node.lows == node.highs:
                yield from self._try_purchase(node, master=None)
            elif node.case.bound < self._incumbent.value:
                master = yield from self._bound_by_lp(node, is_root=number == 0)
                if node.case.bound < self._incumbent.value:
                    yield from self._branch(node, master)
                    self._newest_master = master
            self._nodes.bound_in_hand = inf
            yield WorkSlice(500, Did.COUNT_BRANCH, (len(self._nodes),))

    def _keep_diving(self) -> Task[None]:
        """Dive from the newest LP. The tree needs no incumbent, but a run that is cut short does."""
        incumbent = self._incumbent
        for number in count():
            assert self._newest_master
            tolerance = _DIVE_TOLERANCES[min(number, len(_DIVE_TOLERANCES) - 1)]
            rows = yield from dive(
                self._newest_master, self._solver.random, cutoff=incumbent.value, gap_tolerance=tolerance
            )
            incumbent.offer(rows or None)
            yield WorkSlice(500, Did.ROUNDED)

    def _bound_by_lp(self, node: CountNode, is_root: bool) -> Task[RestrictedMaster]:
        incumbent = self._incumbent
        sub = self._root._replace(lows=node.lows, highs=node.highs, totals=node.totals)
        # The root's duals become the certificate. With several bin types, branching goes on from any LP.
        certify = partial(_certify, incumbent) if is_root and not sub.allowance else None
        stop = StopRule(
            target=0 if is_root else int(node.case.bound),
            cutoff=incumbent.value,
            gap_tolerance=_GAP_TOLERANCE if len(sub.lows) > 1 else 0.0,
        )
        master, dual, _ = yield from relax(sub, node.start.adapted(sub), stop, certify)
        if certify:
            certify(dual, by_whole_bins=True)
        bound = sub.covering(dual).integer_bound()
        if bound is None:
            incumbent.log.close(node.case, dual)
        elif bound > node.case.bound:
            node.case.raise_bound(bound, incumbent.log.leaf(dual))
        node.case.raise_bound(incumbent.bound or 0, incumbent.reason)
        return master

    def _branch(self, node: CountNode, master: RestrictedMaster) -> Task[None]:
        """Branch on a fractional count, or else take the LP's purchase out of the node."""
        log = self._incumbent.log
        self._nodes.bound_in_hand = node.case.bound
        if len(self._nodes) + len(self._purchases) < _MOST_STARTS:
            node = node._replace(start=master.warm_start())
        counts = np.clip(master.bin_counts, node.lows, node.highs)
        undecided = np.flatnonzero(np.less(node.lows, node.highs))
        if len(undecided) == 1:
            purchase = self._purchase_at_bound(node, int(undecided[0]))
        elif bin_types := self._fractional_types(node, counts, undecided):
            for child in node.split_by_total(bin_types, int(counts[bin_types].sum()), log):
                self._keep(child)
            return
        else:
            purchase = tuple(counts.round().astype(np.int64).tolist())
        *others, chosen = node.split_around(purchase, log)
        for other in others:
            self._keep(other)
        if self._is_open(chosen):
            yield from self._try_purchase(chosen, master)

    def _purchase_at_bound(self, node: CountNode, bin_type: int) -> Counts:
        """Where only one count is undecided, return the least purchase that costs the node's bound."""
        shortfall = int(node.case.bound) - self._root.cost(node.lows)
        more = -(-shortfall // self._root.costs[bin_type])
        return with_count(node.lows, bin_type, min(node.highs[bin_type], node.lows[bin_type] + more))

    def _fractional_types(self, node: CountNode, counts: Floats, undecided: Ints) -> list[int]:
        """Return the types to branch on: one, or all from some capacity up. It is none if all are whole.

        A limit on one type may only move the fraction to a similar one. A total is weighed by how much less
        the next shorter type costs.
        """
        by_total = len(node.totals) < self._most_totals
        capacities = np.array(self._root.capacities)[undecided]
        types = undecided[np.argsort(-capacities, kind="stable")]
        amounts = counts[types]
        weights = np.array(self._root.costs, dtype=float)[types]
        if by_total:
            amounts = amounts.cumsum()
            weights = np.abs(np.diff(weights, append=0)) + 0.5
        fractions = np.abs(amounts - amounts.round())
        if fractions.max() <= _WHOLE:
            return []
        merits = np.where(fractions > _WHOLE, fractions + 0.5, 0) * weights
        last = int(merits.argmax())
        first = 0 if by_total else last
        return list(types[first : last + 1].tolist())

    def _try_purchase(self, purchase: CountNode, master: RestrictedMaster | None) -> Task[None]:
        """Give the heuristics a moment with one purchase, and queue it for a verdict if they fail."""
        if purchase.case.bound >= self._incumbent.value:
            return
        sub = self._root.feasibility(purchase.lows)
        if master and self._solver.shortcuts and not has_long_patterns(sub):
            rows = yield from round_off(master, sub, self._solver.random)
        else:
            rows = yield from self._solver.pack_heuristically(sub, _HEURISTIC_BUDGET)
        if rows is None:
            self._purchases.put(purchase)
        else:
            self._incumbent.offer(rows)

    def _decide_purchases(self) -> Task[None]:
        incumbent = self._incumbent
        purchases = self._purchases
        while True:
            purchase = purchases.take()
            sub = self._root.feasibility(purchase.lows)
            deciding = self._solver.decide(sub, purchase.start, under=purchase.case)
            verdict = yield from until(deciding, lambda: incumbent.value <= purchases.bound_in_hand)
            if verdict and verdict.rows is None:
                purchase.case.raise_bound(inf, verdict.proof)
            elif verdict:
                incumbent.offer(verdict.rows)
            purchases.bound_in_hand = inf
            yield WorkSlice(100, Did.PURCHASE)
