"""Solvers that other packages declare under the entry point `cutstock.solvers`."""

import hashlib
import re
import sys
from collections.abc import Collection
from contextlib import redirect_stdout, suppress
from dataclasses import is_dataclass, replace
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import NamedTuple

from cutstock.model.errors import InputError, describe_error
from cutstock.solvers.guarded import Guarded
from cutstock.solvers.parameters import Value, describe
from cutstock.solvers.solver import RULES, Solver

GROUP = "cutstock.solvers"

_NAME = re.compile(r"\w[\w.-]*")


class Plugin(NamedTuple):
    """A solver, or else the reason that there is none. `code` changes whenever its source does."""

    solver: Solver | None
    failure: InputError | None = None
    code: str = ""


@cache
def declared() -> tuple[EntryPoint, ...]:
    """The entry points, none of them imported yet."""
    try:
        return tuple(sorted(entry_points(group=GROUP), key=lambda entry: (entry.name, entry.value)))
    except Exception:
        # One package's damaged metadata hides all of them. The built-in solvers must still work.
        return ()


def load(entry: EntryPoint, built_in: Collection[str]) -> Plugin:
    if entry.name in built_in:
        return _failed(entry, "it has the name of a built-in solver")
    if sum(other.name == entry.name for other in declared()) > 1:
        return _failed(entry, "another package has a solver of that name")
    return _imported(entry)


@cache
def _imported(entry: EntryPoint) -> Plugin:
    try:
        # Standard output is for plans and tables.
        with redirect_stdout(sys.stderr):
            solver = entry.load()
        if fault := _fault(entry.name, solver):
            return _failed(entry, fault)
        code = _code(entry, solver)
        search = Guarded(solver.search)
        return Plugin(
            replace(solver, name=entry.name, summary=str(solver.summary), search=search), None, code
        )
    except (Exception, SystemExit) as error:
        return _failed(entry, describe_error(error))


def _fault(name: str, solver: object) -> str | None:
    if not _NAME.fullmatch(name):
        return "a name takes only letters, digits, '_', '-' and '.'"
    if not isinstance(solver, Solver) or not callable(solver.search):
        return "its entry point must be a cutstock.plugin.Solver, with a search function"
    if isinstance(solver.supports, str) or not set(solver.supports) <= set(RULES):
        return f"`supports` must list some of {', '.join(RULES)}"
    if not isinstance(solver.most_pieces, int | None):
        return "`most_pieces` must be a whole number"
    if not is_dataclass(solver.parameters):
        return "its parameters must be a dataclass"
    for parameter in describe(solver.parameters):
        if not isinstance(parameter.default, Value) or not isinstance(parameter.help, str):
            return f"its parameter {parameter.name} needs a default that is a bool, a number or text"
        parameter.read(parameter.default)
    solver.parameters()
    return None


def _code(entry: EntryPoint, solver: Solver) -> str:
    """The package's version, and a hash of the modules that declare the solver and hold its search."""
    digest = hashlib.sha256()
    for module in sorted({entry.module, getattr(solver.search, "__module__", entry.module)}):
        with suppress(OSError, TypeError, KeyError, AttributeError):
            digest.update(Path(str(sys.modules[module].__file__)).read_bytes())
    return f"{entry.dist.version if entry.dist else ''} {digest.hexdigest()[:16]}"


def _failed(entry: EntryPoint, cause: str) -> Plugin:
    package = f"the package {entry.dist.name}" if entry.dist else "its package"
    error = InputError(
        f"it failed to load: {cause}", f"Mend or uninstall {package}.", f"plug-in {entry.name}"
    )
    return Plugin(None, error)
