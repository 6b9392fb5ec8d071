"""The solvers, by name."""

from typing import TYPE_CHECKING

from cutstock.model import limits
from cutstock.model.errors import InputError, suggest
from cutstock.solvers.branch_and_price.pseudocode import PSEUDOCODE
from cutstock.solvers.exact.parameters import Auto
from cutstock.solvers.search import parameters as search
from cutstock.solvers.search import pseudocode
from cutstock.solvers.solver import RULES, Compiled, Solver

if TYPE_CHECKING:
    from cutstock.solvers.plugins import Plugin

DEFAULT = "auto"


def _search(name: str, summary: str, parameters: type, code: pseudocode.Pseudocode) -> Solver:
    module = name.replace("-", "_")
    compiled = Compiled(f"cutstock.solvers.search.{module}")
    lines = tuple(text for text, _ in code)
    return Solver(name, summary, compiled, parameters, RULES, limits.SEARCH_PIECES, lines)


BUILT_IN: tuple[Solver, ...] = (
    _search("ls", "Local search: take the first move that improves", search.LocalSearch, pseudocode.LS),
    _search(
        "ls-mm",
        "Best improvement: local search that judges every move, and takes the best",
        search.LocalSearch,
        pseudocode.LS_MM,
    ),
    _search(
        "ils", "Iterated local search: kick, descend, accept or reject", search.IteratedSearch, pseudocode.ILS
    ),
    _search(
        "grasp",
        "GRASP: build by draws from the best candidates, improve, and restart",
        search.Grasp,
        pseudocode.GRASP,
    ),
    _search("aco", "Ant colony: draw columns by pheromone and waste", search.AntColony, pseudocode.ACO),
    Solver(
        "auto",
        "Exact: a plan at once, then column generation and branching until it is proved best",
        Compiled("cutstock.solvers.auto", proves=True, knows_saw_rules=True),
        Auto,
        RULES,
        pseudocode=PSEUDOCODE,
    ),
)


def solvers() -> dict[str, Solver]:
    """Every solver that loads, in the order of the dashboard's keys."""
    return _built_in() | {found.solver.name: found.solver for found in _plugins() if found.solver}


def failures() -> list[str]:
    """A sentence for each plug-in that doesn't load."""
    return [str(found.failure) for found in _plugins() if found.failure]


def is_file(name: str) -> bool:
    return str(name).lower().endswith(".py")


def plugin(name: str) -> "Plugin | None":
    """The plug-in of this name or in this file, whether it loads or not. A built-in's name costs no scan."""
    if is_file(name):
        from cutstock.solvers import plugins

        return plugins.from_file(name)
    return None if name in _built_in() else next(iter(_plugins(name)), None)


def find(name: str) -> Solver:
    if name in _built_in():
        return _built_in()[name]
    found = plugin(name)
    if found and found.solver:
        return found.solver
    if found and found.failure:
        raise found.failure.at()
    raise InputError(f"there is no solver {name!r}", suggest(name, solvers()), field=("solver",))


def _built_in() -> dict[str, Solver]:
    return {solver.name: solver for solver in BUILT_IN}


def _plugins(name: str | None = None) -> "list[Plugin]":
    from cutstock.solvers import plugins

    return [plugins.load(entry, _built_in()) for entry in plugins.declared() if name in (None, entry.name)]
