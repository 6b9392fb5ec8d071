"""The feasibility solver: do the items fit these very bins? Every plan and proof comes down to that."""

from math import inf
from random import Random
from typing import NamedTuple

import numpy as np

from cutstock.problem.layout import Layout, Row
from cutstock.solvers.branch_and_price.proof import ProofLog, ProofNode
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice, interleave, until
from cutstock.solvers.exact.branching.dominance import dominant_patterns, record_fixed
from cutstock.solvers.exact.branching.pairs import PairTree
from cutstock.solvers.exact.colgen.generation import relax_feasibility
from cutstock.solvers.exact.colgen.master import COLD, RestrictedMaster, WarmStart
from cutstock.solvers.exact.heuristics.diving import dive, round_off
from cutstock.solvers.exact.heuristics.pool_search import is_small, pool_search
from cutstock.solvers.exact.heuristics.subset_sum import fill_in_turn, has_long_patterns
from cutstock.solvers.exact.subproblem import Subproblem

# More work for the heuristics finds a packing sooner, and delays a proof that there is none.
_BUDGET_BEFORE_LP = 300
_DIVING_SHARE = 0.15  # of the tree's work
_DIVING_LEAD_PER_TYPE = 100
_ROUNDINGS_PER_DIVE = 8
# At first one LP in two is rounded off. That grows rarer by one for so many LPs.
_LPS_PER_RARITY = 20
_MOST_TYPES_TO_FILL = 500  # With more, a subset sum for each bin costs more than the LP.


class Verdict(NamedTuple):
    """A verdict is a packing, or else the proof that there is none."""

    rows: list[Row] | None
    proof: ProofNode


class FeasibilitySolver:
    def __init__(self, random: Random, shortcuts: bool, log: ProofLog) -> None:
        self.random = random
        self.shortcuts = shortcuts
        self.log = log
        # These well-filled bins from failed searches give an LP a head start.
        self.tried: list[Layout] = []
        self._lps = 0

    def aside(self) -> "FeasibilitySolver":
        """Return a solver for a heuristic's own subproblems, whose proofs nobody needs."""
        return FeasibilitySolver(self.random, self.shortcuts, ProofLog())

    def decide(self, sub: Subproblem, start: WarmStart, under: ProofNode | None = None) -> Task[Verdict]:
        """Given time, this always answers. A watcher sees its tree `under` a node."""
        fixed = (yield from dominant_patterns(sub)) if self.shortcuts else []
        proof = ProofNode()
        if under:
            under.attempt = proof
        return (yield from self._decide_rest(sub.residual(fixed), fixed, start, proof))

    def decide_if_easy(self, sub: Subproblem, budget: int) -> Task[Verdict | None]:
        """Give a verdict if dominance leaves no more than half of the item types."""
        fixed = yield from dominant_patterns(sub)
        rest = sub.residual(fixed)
        if 2 * np.count_nonzero(rest.items.demands) > len(sub.items.sizes):
            return None
        return (yield from until(self._decide_rest(rest, fixed, COLD, ProofNode()), budget=budget))

    def pack_heuristically(self, sub: Subproblem, budget: int) -> Task[list[Row] | None]:
        """Return a packing that needs no LP, if one turns up."""
        if not self.shortcuts:
            return None
        type_count = len(sub.items.sizes)
        rows = None
        if is_small(sub):
            wants_more_bins = sum(map(len, self.tried)) < 2 * type_count
            rows = yield from pool_search(
                sub, self.random, budget, tried=self.tried if wants_more_bins else None
            )
        if rows is None and has_long_patterns(sub) and type_count < _MOST_TYPES_TO_FILL:
            rows = yield from fill_in_turn(sub, self.random)
        return rows

    def _decide_rest(
        self, rest: Subproblem, fixed: list[Row], start: WarmStart, proof: ProofNode
    ) -> Task[Verdict]:
        rows = yield from self._pack_or_refute(rest, start, record_fixed(self.log, proof, fixed))
        return Verdict(None if rows is None else fixed + rows, proof)

    def _pack_or_refute(self, sub: Subproblem, start: WarmStart, case: ProofNode) -> Task[list[Row] | None]:
        """Return a packing, or None once `case` holds the proof that there is none."""
        if sub.solved:
            return []
        if refutation := sub.simple_refutation():
            self.log.close(case, refutation)
            return None
        rows = yield from self.pack_heuristically(sub, _BUDGET_BEFORE_LP)
        if rows is not None:
            return rows
        master, dual, bound = yield from relax_feasibility(sub, start.adapted(sub))
        if bound == inf:
            self.log.close(case, dual)
            return None
        self._lps = 0
        tree = PairTree(self.log, self._round_sometimes, dominance=self.shortcuts)
        branching = tree.search(sub, master.warm_start(), case)
        lead = _DIVING_LEAD_PER_TYPE * len(sub.items.sizes)
        return (yield from interleave(branching, self._keep_diving(sub, master), _DIVING_SHARE, lead))

    def _round_sometimes(self, master: RestrictedMaster) -> Task[list[Row] | None]:
        """Round some of the LPs off: the longer that has failed, the fewer."""
        self._lps += 1
        rarity = 2 + self._lps / _LPS_PER_RARITY
        if self.shortcuts and self.random.random() * rarity <= 1:
            return (yield from round_off(master, master.sub, self.random))
        return None

    def _keep_diving(self, sub: Subproblem, master: RestrictedMaster) -> Task[list[Row]]:
        """Look for a packing beside the tree, which may be lost in a branch that has none."""
        roundings = _ROUNDINGS_PER_DIVE if self.shortcuts else 0
        while True:
            for _ in range(roundings):
                rows = yield from round_off(master, sub, self.random)
                if rows is not None:
                    return rows
            rows = yield from dive(master, self.random, sub.cost(sub.highs) + 1, self._round_sometimes)
            if rows is not None and sub.residual(rows).solved:
                return rows
            yield WorkSlice(500, Did.DIVE_FAILED)
