"""The best plan and the bound so far, and the slices of work in which they change."""

from collections.abc import Callable, Generator, Iterable
from typing import Any, NamedTuple, TypeVar

from cutstock.model.errors import SolverError
from cutstock.problem.assemble import Proof
from cutstock.problem.greedy import first_fit
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Ints
from cutstock.problem.simplified import nested_restriction
from cutstock.solvers.saw.shapes import PatternRun, ShapeProblem

T = TypeVar("T")


class Stint(NamedTuple):
    """A few milliseconds of work, and what it did. A unit of `work` is about a microsecond."""

    work: int
    phase: str
    sentence: str


Work = Generator[Stint, None, T]


class SawIncumbent:
    """`bound` holds for full plans, and is None once there is proved to be none.

    `proofs` has a function for each claim, which gives its part of the certificate's tree.
    """

    def __init__(self, shapes: ShapeProblem) -> None:
        self.shapes, self.problem = shapes, shapes.problem
        self.layout = first_fit(self.problem)
        self.rank = self.layout.rank(self.problem)
        self.bound: int | None = 0
        self.duals: Ints = shapes.sizes
        self.proofs: dict[str, Callable[[], dict[str, Any]]] = {}
        self.keep(first_fit(nested_restriction(self.problem)))

    @property
    def proved(self) -> bool:
        return self.rank == (0, self.bound)

    def offer(self, runs: Iterable[PatternRun]) -> None:
        if (layout := self.shapes.layout(runs)) is not None:
            self.keep(layout)

    def keep(self, layout: Layout) -> None:
        if (rank := layout.rank(self.problem)) >= self.rank:
            return
        if not (fault := layout.fault(self.problem)):
            self.layout, self.rank = layout, rank
            self.raise_bound(self.bound)
        elif self.shapes.complete:
            raise SolverError(f"its plan is false: {fault}")

    def raise_bound(self, bound: int | None) -> None:
        self.bound = None if bound is None or self.bound is None else max(bound, self.bound)
        if not self.rank.uncut and (self.bound is None or self.bound > self.rank.value):
            # Remnants of one length may differ in their faces. The search then counts their set-ups apart.
            if set(self.shapes.rules.faces) == {None} or not self.shapes.rules.setup_cost:
                self.bound = 0
                raise SolverError("its bound contradicts its own plan")
            self.bound = self.rank.value

    def proof(self) -> Proof:
        tree = {key: value for part in self.proofs.values() for key, value in part().items()}
        proof = Proof({}, 1, 0)
        if None in tree.values():
            return proof._replace(too_large=True)
        return proof._replace(tree={"kind": "saw", "nested": not self.shapes.complete, **tree})
