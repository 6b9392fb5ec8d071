"""The incumbent, the lower bound, and the proofs of what they claim."""

from collections.abc import Callable
from fractions import Fraction
from math import inf
from typing import Any, Generic, NamedTuple, TypeVar

from cutstock.model.errors import SolverError
from cutstock.problem.assemble import Proof
from cutstock.problem.layout import Layout, Rank
from cutstock.solvers.branch_and_price.dual_bound import DualSolution
from cutstock.solvers.branch_and_price.formulation import Formulation
from cutstock.solvers.branch_and_price.proof import ProofLog, ProofNode

F = TypeVar("F", bound=Formulation)

NO_PRICES = Proof(prices={}, scale=1, bound=0)
_EMPTY_LAYOUT = Layout.of([])


class TreePlace(NamedTuple):
    """This tells a watcher where branch and bound stands.

    A tree must beat the incumbent's value, unless it seeks the least length uncut and has an `uncut_cutoff`.
    """

    root: ProofNode
    in_hand: ProofNode
    uncut_cutoff: float | None = None


class Incumbent(Generic[F]):
    """The best plan so far. `bound` holds for full plans, and is None once there is proved to be none."""

    def __init__(self, formulation: F) -> None:
        self.formulation = formulation
        self.problem = formulation.problem
        self.layout = _EMPTY_LAYOUT
        # Any layout ranks before this, even one that cuts nothing.
        self.rank = Rank(uncut=int(self.problem.weights @ self.problem.quantities) + 1, value=0)

        self.log = ProofLog()
        self.bound: int | None = 0
        self.reason: ProofNode | None = None  # It proves the bound.
        self.least_uncut = 0
        # It proves that no plan which leaves as little uncut as the best costs less.
        self.short_plan_reason: ProofNode | None = None
        self._uncut_reason = ProofNode()
        self._uncut_reason_bound: float = inf
        self._price_proof: Callable[[], Proof] = lambda: NO_PRICES
        self._price_proof_strength: Fraction | int = -1

        # These serve only a watcher.
        self.duals = formulation.size_duals()
        self.place: TreePlace | None = None

    @property
    def value(self) -> int:
        return self.rank.value

    @property
    def proved(self) -> bool:
        return not self.rank.uncut and self.value == self.bound

    def offer(self, patterns: Any) -> None:
        """Keep a plan of the formulation's patterns, if it is better. None stands for no plan."""
        if patterns is not None:
            self.consider(self.formulation.layout(patterns))

    def consider(self, layout: Layout | None) -> None:
        """Keep a layout, if it is better."""
        if layout is None:
            return
        rank = layout.rank(self.problem)
        if rank >= self.rank:
            return
        if fault := layout.fault(self.problem):
            raise SolverError(f"its plan is false: {fault}")
        self.layout = layout
        self.rank = rank
        self._check_claims()

    def raise_bound(self, bound: int, reason: ProofNode | None) -> None:
        if self.bound is not None and bound > self.bound:
            self.bound = bound
            self.reason = reason
            self._check_claims()

    def raise_least_uncut(self, length: int, reason: ProofNode, reason_bound: float = inf) -> None:
        """Claim that every plan leaves this length uncut, because the reason proves `reason_bound`."""
        if length > self.least_uncut:
            self.bound = None
            self.least_uncut = length
            self._uncut_reason = reason
            self._uncut_reason_bound = reason_bound
            self._check_claims()

    def certify(self, strength: Fraction | int, duals: DualSolution, proof: Callable[[], Proof]) -> None:
        """Keep the strongest of the proofs that need no branching."""
        if strength > self._price_proof_strength:
            self._price_proof_strength = strength
            self._price_proof = proof
            self.duals = duals

    def proof(self) -> Proof:
        """Return the prices, with a tree for whatever more is claimed."""
        origin = self.problem.origin
        steps_of = self.formulation.certificate_steps
        tree = self.formulation.certificate_keys()
        if self.least_uncut:
            tree["uncut"] = str(Fraction(self.least_uncut, origin.instance.grid))
            tree["uncut_steps"] = steps_of(self._uncut_reason, self._uncut_reason_bound)
        if self.rank.uncut:
            proof, bound, reason = NO_PRICES, self.value, self.short_plan_reason
        else:
            proof, bound, reason = self._price_proof(), self.bound or 0, self.reason
        if reason and bound > proof.bound:
            tree["bound"] = str(origin.objective(bound))
            tree["steps"] = steps_of(reason, bound)
        if None in tree.values():
            return proof._replace(too_large=True)
        return proof._replace(tree=tree or None)

    def _check_claims(self) -> None:
        cuts_too_much = self.rank.uncut < self.least_uncut
        costs_too_little = not self.rank.uncut and self.value < (self.bound or 0)
        if cuts_too_much or costs_too_little:
            self.bound = 0
            self.least_uncut = 0
            raise SolverError("its bound contradicts its own plan")
