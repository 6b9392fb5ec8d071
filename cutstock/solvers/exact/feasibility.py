"""The feasibility solver: do the items fit these very bins? Every plan and proof comes down to that."""

from math import inf
from random import Random
from typing import NamedTuple

import numpy as np

from cutstock.problem.layout import Row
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

# The heuristics' work for each unit of the tree's, and the roundings to each dive: an early packing against
# an early proof that there is none.
_HEURISTIC_SHARE, _ROUNDINGS = 0.15, 8
_MOST_TYPES_TO_FILL = 500  # past this, a subset sum for each bin costs more than the LP


class Verdict(NamedTuple):
    """A packing, or else the proof that there is none."""

    rows: list[Row] | None
    proof: ProofNode


class FeasibilitySolver:
    def __init__(self, random: Random, shortcuts: bool, log: ProofLog) -> None:
        self.random, self.shortcuts, self.log = random, shortcuts, log
        self._lps = 0
        self.tried: list[Row] = []  # well-filled bins from searches that failed: a head start for an LP

    def aside(self) -> "FeasibilitySolver":
        """A solver for a heuristic's own subproblems, whose proofs nobody needs."""
        return FeasibilitySolver(self.random, self.shortcuts, ProofLog())

    def decide(self, sub: Subproblem, start: WarmStart, under: ProofNode | None = None) -> Task[Verdict]:
        """Given time, it always answers. A watcher sees its tree `under` a node."""
        fixed = (yield from dominant_patterns(sub)) if self.shortcuts else []
        proof = ProofNode()
        if under:
            under.attempt = proof
        return (yield from self._decide_residual(sub.residual(fixed), fixed, start, proof))

    def decide_if_easy(self, sub: Subproblem, budget: int) -> Task[Verdict | None]:
        """A verdict where dominance leaves little to decide."""
        rest = sub.residual(fixed := (yield from dominant_patterns(sub)))
        if 2 * np.count_nonzero(rest.items.demands) > len(sub.items.sizes):
            return None
        return (yield from until(self._decide_residual(rest, fixed, COLD, ProofNode()), budget=budget))

    def pack_heuristically(self, sub: Subproblem, budget: int) -> Task[list[Row] | None]:
        """A packing that needs no LP, if one turns up."""
        if not self.shortcuts:
            return None
        tried = self.tried if len(self.tried) < 2 * len(sub.items.sizes) else None
        rows = (yield from pool_search(sub, self.random, budget, tried=tried)) if is_small(sub) else None
        if rows is None and has_long_patterns(sub) and len(sub.items.sizes) < _MOST_TYPES_TO_FILL:
            return (yield from fill_in_turn(sub, self.random))
        return rows

    def _decide_residual(
        self, sub: Subproblem, fixed: list[Row], start: WarmStart, proof: ProofNode
    ) -> Task[Verdict]:
        case, rows = record_fixed(self.log, proof, fixed), list[Row]() if sub.solved else None
        if rows is None and (dual := sub.simple_refutation()):
            self.log.close(case, dual)
        elif rows is None and (rows := (yield from self.pack_heuristically(sub, 300))) is None:
            master, dual, bound = yield from relax_feasibility(sub, start.adapted(sub))
            if bound == inf:
                self.log.close(case, dual)
            else:
                self._lps, diving = 0, self._keep_diving(sub, master)
                tree = PairTree(self.log, self._round_sometimes, self.shortcuts).search(
                    sub, master.warm_start(), case
                )
                rows = yield from interleave(tree, diving, _HEURISTIC_SHARE, lead=100 * len(sub.items.sizes))
        return Verdict(None if rows is None else fixed + rows, proof)

    def _round_sometimes(self, master: RestrictedMaster) -> Task[list[Row] | None]:
        """Round some of the LPs off: the longer that has failed, the fewer."""
        self._lps += 1
        if not self.shortcuts or self.random.random() * (2 + self._lps / 20) > 1:
            return None
        return (yield from round_off(master, master.sub, self.random))

    def _keep_diving(self, sub: Subproblem, master: RestrictedMaster) -> Task[list[Row]]:
        """Look for a packing beside the tree, which may be lost in a branch that has none."""
        while True:
            for _ in range(_ROUNDINGS if self.shortcuts else 0):
                if (rows := (yield from round_off(master, sub, self.random))) is not None:
                    return rows
            rows = yield from dive(master, self.random, sub.cost(sub.highs) + 1, self._round_sometimes)
            if rows is not None and sub.residual(rows).solved:
                return rows
            yield WorkSlice(500, Did.DIVE_FAILED)
