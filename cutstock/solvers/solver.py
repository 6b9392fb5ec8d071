"""What the rest of the program knows about a solver."""

import sys
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from cutstock.model.errors import InputError
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.problem.simplified import restriction
from cutstock.solvers.jit import kernels
from cutstock.solvers.parameters import NoParameters
from cutstock.solvers.steps import Step, Steps

RULES = ("fabric", "bars", "several-stock", "limited-stock", "max-pieces")

Search = Callable[[Problem, Any, int], Steps]

_prepared: set[str] = set()


@dataclass(frozen=True)
class Compiled:
    """One of our own modules that run kernels. It is imported when it is first used.

    The module has `compile_kernels()`, which calls every kernel that it may need, and a solver's module
    has `search`. One that hands its work to other modules names them in `engines(problem)`.
    """

    module: str
    proves: bool = False
    knows_saw_rules: bool = False

    def __call__(self, problem: Problem, parameters: Any, seed: int) -> Steps:
        steps: Steps = import_module(self.module).search(problem, parameters, seed)
        return steps

    def engines(self, problem: Problem) -> list["Compiled"]:
        """The modules whose kernels this one runs on a problem."""
        engines = getattr(import_module(self.module), "engines", None)
        return engines(problem) if engines else [self]

    def prepare(self) -> None:
        """Load every kernel, and wait for those that have to be compiled."""
        if self.module not in _prepared:
            with kernels.calling(compile_first=True):
                import_module(self.module).compile_kernels()
            _prepared.add(self.module)

    @property
    def cached(self) -> bool:
        """Whether `prepare` will be quick."""
        import_module(self.module)
        return kernels.all_cached()


WALK = Compiled("cutstock.solvers.search.walk")


@dataclass(frozen=True)
class Solver:
    """`search(problem, parameters, seed)` is a generator of Steps. `supports` lists some of RULES.

    `pseudocode` is the method in a few short lines. The dashboard lights the one that `Inside.line` names.
    """

    name: str
    summary: str
    search: Search
    parameters: type[Any] = NoParameters
    supports: Collection[str] = ("fabric",)
    most_pieces: int | None = None
    pseudocode: Sequence[str] = ()

    @property
    def is_built_in(self) -> bool:
        return isinstance(self.search, Compiled)

    @property
    def proves(self) -> bool:
        """Whether its bounds are believed. Any other solver is held to those of `problem.bounds`."""
        return isinstance(self.search, Compiled) and self.search.proves

    @property
    def knows_saw_rules(self) -> bool:
        """Whether it nests mitres, cuts extra pieces and weighs the cost of set-ups."""
        return isinstance(self.search, Compiled) and self.search.knows_saw_rules

    def start(self, problem: Problem, parameters: Any, seed: int) -> Steps:
        """Begin a search. A solver that doesn't know the rules of the saw gets the problem's restriction."""
        if self.knows_saw_rules:
            return self.search(problem, parameters, seed)
        restricted = restriction(problem)
        return self.search(restricted, parameters, seed) if restricted.piece_count else _nothing_to_cut()

    def engines(self, problem: Problem) -> list[Compiled]:
        """The modules whose kernels it runs on this problem."""
        if isinstance(self.search, Compiled):
            return self.search.engines(problem)
        # A plug-in can use a Walk only if it has imported one.
        return [WALK] if WALK.module in sys.modules else []

    def check(self, problem: Problem) -> None:
        """Refuse a problem that this solver can't take."""
        is_needed = {
            "fabric": bool(problem.columns),
            "bars": bool(problem.bars),
            "several-stock": len(problem.bars) > 1,
            "limited-stock": any(bar.quantity for bar in problem.bars),
            "max-pieces": bool(problem.max_pieces),
        }
        for rule in RULES:
            if is_needed[rule] and rule not in self.supports:
                raise InputError(f"the solver {self.name} doesn't support {rule}", "Use the solver `auto`.")
        if self.most_pieces and problem.piece_count > self.most_pieces:
            cause = f"{problem.piece_count:,} pieces are past {self.name}'s limit of {self.most_pieces:,}"
            raise InputError(cause, "Use the solver `auto`, which takes larger orders.")


def _nothing_to_cut() -> Steps:
    """Beside started bars, a restriction may have no pieces."""
    yield Step(0, best=Layout.of([]))
