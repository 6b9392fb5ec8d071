"""The incumbent, the lower bound, and the proofs of what they claim."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple

import numpy as np

from cutstock.model.errors import SolverError
from cutstock.problem.assemble import Proof
from cutstock.problem.item_types import ItemTypes
from cutstock.problem.layout import Layout, Rank, Row
from cutstock.problem.problem import Ints, Problem
from cutstock.solvers.exact.branching.proof import ProofLog, ProofNode, steps_of
from cutstock.solvers.exact.colgen.columns import Columns
from cutstock.solvers.exact.colgen.dual_bound import DualSolution
from cutstock.solvers.exact.colgen.master import WarmStart
from cutstock.solvers.exact.subproblem import Items, Subproblem, Total
from cutstock.solvers.steps import Claim, LazyLayout

_NO_PATTERNS = Layout.of([])


class TreePlace(NamedTuple):
    """Where branch and bound stands: whose plan it must beat, and the node in hand's lows and totals."""

    searcher: "Incumbent"
    root: ProofNode
    counts: tuple[int, ...] = ()
    totals: tuple[Total, ...] = ()


class Incumbent:
    """The best plan so far. `bound` holds for full plans, and is None once there is proved to be none."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.types = problem, (types := ItemTypes(problem))
        self.items = Items(types.sizes, types.demands, types.weights, np.ones_like(types.sizes))
        self.rank = Rank(int(types.weights @ types.demands) + 1, 0)
        self.patterns = _NO_PATTERNS
        self.best: LazyLayout | None = None
        self.bound: int | None = 0
        self.duals = DualSolution(types.sizes, [1])
        self.log = ProofLog()
        self.place: TreePlace | None = None
        self.reason: ProofNode | None = None  # for the bound
        self.least_uncut, self._uncut_reason = 0, (ProofNode(), inf)
        self.cheapest_short: ProofNode | None = None  # why no plan that leaves as little uncut costs less
        self._prices: Callable[[], Proof] = lambda: Proof({}, 1, 0)
        self._certified: Fraction | int = -1

    @property
    def value(self) -> int:
        return self.rank.value

    @property
    def rows(self) -> list[Row]:
        return list(self.patterns.rows())

    @property
    def proved(self) -> bool:
        return self.rank == (0, self.bound)

    @property
    def claim(self) -> Claim:
        return Claim(self.bound, self._proof)

    def root(self, height: int = 0) -> Subproblem:
        """The whole order: on all the stock, or on a fabric's columns at this height."""
        problem, (capacities, cardinality) = self.problem, self.problem.rule
        if problem.columns:
            return Subproblem(self.items, (height,), (height,), (0,), (problem.columns,), cardinality)
        costs = tuple(bar.cost for bar in problem.bars)
        highs = tuple(bar.quantity or problem.piece_count for bar in problem.bars)
        # Bins that cost nothing may as well all be taken.
        lows = tuple(0 if cost else high for cost, high in zip(costs, highs, strict=True))
        return Subproblem(self.items, capacities, costs, lows, highs, cardinality)

    def warm_start(self, more: Iterable[Row] = ()) -> WarmStart:
        return WarmStart(Columns.of_layout(self.patterns).joined(Columns.of(more)))

    def offer(self, rows: list[Row] | None) -> None:
        self.consider(None if rows is None else Layout.from_rows(rows))

    def consider(self, patterns: Layout | None) -> None:
        """Keep a plan if it is better. Its patterns may hold more than the demand."""
        if patterns is None:
            return
        layout = (types := self.types).deal(patterns)
        if fault := layout.fault(self.problem):
            raise SolverError(f"its plan is false: {fault}")
        if (rank := layout.rank(self.problem)) < self.rank:
            if (patterns.totals(len(types.sizes)) > types.demands).any():
                layout = types.deal(patterns := types.patterns(layout))
            self.rank, self.patterns, self.best = rank, patterns, LazyLayout(rank, lambda: layout)
            self._check()

    def raise_bound(self, bound: int, reason: ProofNode | None) -> None:
        if self.bound is not None and bound > self.bound:
            self.bound, self.reason = bound, reason
            self._check()

    def rule_out(self, allowance: int, reason: ProofNode, bound: float = inf) -> None:
        """Every plan leaves more than this length uncut, since the reason proves this bound."""
        if allowance >= self.least_uncut:
            self.bound, self.least_uncut, self._uncut_reason = None, allowance + 1, (reason, bound)
            self._check()

    def certify(self, strength: Fraction | int, duals: DualSolution, proof: Callable[[], Proof]) -> None:
        """Keep the strongest of the proofs that need no branching."""
        if strength > self._certified:
            self._certified, self.duals, self._prices = strength, duals, proof

    def by_size(self, duals: Ints, factor: int = 1) -> dict[int, int]:
        return dict(zip(self.items.sizes.tolist(), (dual * factor for dual in duals.tolist()), strict=True))

    def _check(self) -> None:
        if self.rank.uncut < self.least_uncut or (not self.rank.uncut and (self.bound or 0) > self.value):
            self.bound, self.least_uncut = 0, 0
            raise SolverError("its bound contradicts its own plan")

    def _proof(self) -> Proof:
        """The prices, and the tree for whatever more is claimed."""
        origin, tree = self.problem.origin, dict[str, Any]()
        proof = Proof({}, 1, 0) if self.rank.uncut else self._prices()
        if self.least_uncut:
            tree["uncut"] = str(Fraction(self.least_uncut, origin.instance.grid))
            tree["uncut_steps"] = steps_of(*self._uncut_reason)
        bound, reason = (
            (self.value, self.cheapest_short) if self.rank.uncut else (self.bound or 0, self.reason)
        )
        if reason and bound > proof.bound:
            tree |= {"bound": str(origin.objective(bound)), "steps": steps_of(reason, bound)}
        return proof._replace(too_large=True) if None in tree.values() else proof._replace(tree=tree or None)
