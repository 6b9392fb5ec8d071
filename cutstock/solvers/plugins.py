"""Other people's solvers: a `.py` file, a package's entry point `cutstock.solvers`, or a `Solver` itself."""

import hashlib
import linecache
import re
import sys
from collections.abc import Collection
from contextlib import suppress
from dataclasses import is_dataclass, replace
from functools import cache, lru_cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from cutstock.model.errors import InputError, SolverError
from cutstock.model.text import printable
from cutstock.solvers.guarded import Guarded, located
from cutstock.solvers.loading import load_within_limit
from cutstock.solvers.parameters import Value, describe
from cutstock.solvers.solver import RULES, Compiled, Solver

GROUP = "cutstock.solvers"

_NAME = re.compile(r"\w[\w.-]*")
_HASH_DIGITS = 16


class Plugin(NamedTuple):
    """A solver, or else the reason that there is none.

    `code` changes whenever its source does. `source` is a file's text, which travels with a study's runs.
    """

    solver: Solver | None
    failure: InputError | None = None
    code: str = ""
    source: bytes | None = None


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
        return _failed_entry(entry, "it has the name of a built-in solver")
    if sum(other.name == entry.name for other in declared()) > 1:
        return _failed_entry(entry, "another package has a solver of that name")
    if not _NAME.fullmatch(entry.name):
        return _failed_entry(entry, "a name takes only letters, digits, '_', '-' and '.'")
    return _imported(entry)


def from_file(name: str) -> Plugin:
    """The plug-in as its file is now, so an edit needs no restart. Raises InputError if there is no file."""
    try:
        source = Path(name).read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        cause = f"it can't be read ({reason.lower()})"
        raise InputError(cause, "Check the name and the permissions.", f"plug-in {name}") from None
    return from_source(name, source)


@lru_cache(maxsize=32)
def from_source(name: str, source: bytes) -> Plugin:
    """The file is run as a module that can import its neighbours, and its path is the solver's name."""
    code = hashlib.sha256(source).hexdigest()[:_HASH_DIGITS]
    path = Path(name).absolute()
    module = sys.modules[f"cutstock_plugin_{code}"] = ModuleType(f"cutstock_plugin_{code}")
    module.__file__ = name
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    linecache.checkcache(name)
    try:
        program = compile(source, name, "exec", dont_inherit=True)
        load_within_limit(lambda: exec(program, vars(module)))
        if not hasattr(module, "solver"):
            raise SolverError("it lacks a line like `solver = Solver(name, summary, search)`")
        return Plugin(_guarded(module.solver, name), code=code, source=source)
    except (Exception, SystemExit) as error:
        return Plugin(None, _failure(path.name, located(error), "Mend the file."), code, source)


def from_object(solver: Solver) -> Solver:
    """A program's own solver, under the checks that every plug-in gets. Raises InputError."""
    try:
        return _guarded(solver, str(solver.name))
    except (SolverError, TypeError) as error:
        raise InputError(str(error), "See docs/experiments.md.", field=("solver",)) from None


@cache
def _imported(entry: EntryPoint) -> Plugin:
    try:
        solver = load_within_limit(entry.load)
        return Plugin(_guarded(solver, entry.name), code=_code(entry, solver))
    except (Exception, SystemExit) as error:
        return _failed_entry(entry, located(error))


def _guarded(solver: object, name: str) -> Solver:
    """Check what a plug-in has defined, and wrap its search so that each step is checked too."""
    if not isinstance(solver, Solver) or not callable(solver.search):
        raise SolverError("its solver must be a cutstock.plugin.Solver, with a search function")
    if isinstance(solver.supports, str) or not set(solver.supports) <= set(RULES):
        raise SolverError(f"`supports` must list some of {', '.join(RULES)}")
    if not isinstance(solver.most_pieces, int | None):
        raise SolverError("`most_pieces` must be a whole number")
    pseudocode = _lines_of_pseudocode(solver.pseudocode)
    if not is_dataclass(solver.parameters):
        raise SolverError("its parameters must be a dataclass")
    for parameter in describe(solver.parameters):
        if not isinstance(parameter.default, Value) or not isinstance(parameter.help, str):
            cause = f"its parameter {parameter.name} needs a default that is a bool, a number or text"
            raise SolverError(cause)
        parameter.read(parameter.default)
    solver.parameters()  # The dataclass itself may refuse its defaults.
    search = solver.search
    if not isinstance(search, Compiled | Guarded):
        search = Guarded(search, len(pseudocode))
    return replace(solver, name=name, summary=str(solver.summary), search=search, pseudocode=pseudocode)


def _lines_of_pseudocode(given: object) -> tuple[str, ...]:
    lines = given.strip("\n").splitlines() if isinstance(given, str) else given
    if not isinstance(lines, list | tuple) or not all(isinstance(line, str) for line in lines):
        raise SolverError("`pseudocode` must be a list of lines of text")
    return tuple(printable(line.expandtabs(2)) for line in lines)


def _code(entry: EntryPoint, solver: Any) -> str:
    """The package's version, and a hash of the modules that declare the solver and hold its search."""
    digest = hashlib.sha256()
    for module in sorted({entry.module, getattr(solver.search, "__module__", entry.module)}):
        with suppress(OSError, TypeError, KeyError, AttributeError):
            digest.update(Path(str(sys.modules[module].__file__)).read_bytes())
    return f"{entry.dist.version if entry.dist else ''} {digest.hexdigest()[:_HASH_DIGITS]}"


def _failed_entry(entry: EntryPoint, cause: str) -> Plugin:
    package = f"the package {entry.dist.name}" if entry.dist else "its package"
    return Plugin(None, _failure(entry.name, cause, f"Mend or uninstall {package}."))


def _failure(name: str, cause: str, remedy: str) -> InputError:
    return InputError(f"it failed to load: {cause}", remedy, f"plug-in {name}")
