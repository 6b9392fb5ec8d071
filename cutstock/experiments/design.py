"""What is to be run. Every fault of the request is found here, before the first run."""

import hashlib
import json
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from cutstock.formats import samples
from cutstock.formats.loading import Overrides, read_source
from cutstock.formats.named_instances import NamedInstance, find_instance, instances_in
from cutstock.model.errors import InputError, describe_error, suggest
from cutstock.model.instance import Instance
from cutstock.problem.reduce import reduce
from cutstock.running.options import Options
from cutstock.running.watchdog import find_solver
from cutstock.solvers import parameters, registry
from cutstock.solvers.plugins import Plugin
from cutstock.solvers.solver import Solver

Choices = Mapping[str, Sequence[str]]  # for each parameter, the values to try


_FIRST_SETTINGS = ("name", "unit", "columns", "kerf", "trim", "max_pieces", "min_offcut", "goal")
_NO_INSTANCES = (".md", ".json", ".jsonl", ".html", ".bak", ".py", ".pyc", ".svg", ".pdf", ".tex", ".z")


class StudyCase(NamedTuple):
    """An instance of a study. `best_known` is the value that its benchmark file states."""

    name: str
    instance: Instance
    hash: str
    best_known: int | None = None


@dataclass(frozen=True)
class DesignCell:
    """One row of the tables: an instance under one solver and one set of parameters, over all the seeds.

    `settings` has all that decides a run but its instance and its seed, defaults included. `source` is a
    plug-in's file as it was when the study began.
    """

    case: StudyCase
    options: Options
    label: str
    settings: dict[str, Any]
    source: bytes | None = None

    @cached_property
    def key(self) -> str:
        return key_of(self.case.hash, self.settings)

    def stopping_at(self, target: float | None) -> "DesignCell":
        """The cell whose runs end at their instance's reference, if it has one."""
        settings = self.settings | {"target": target, "stop_at_reference": True}
        return replace(self, options=replace(self.options, target=target), settings=settings)


class Design(NamedTuple):
    """The cells of a study. `faults` stop it, and `notes` don't."""

    cells: list[DesignCell]
    faults: list[str]
    notes: list[str]

    @property
    def cases(self) -> list[StudyCase]:
        return list({cell.case.name: cell.case for cell in self.cells}.values())


def key_of(instance_hash: str, settings: Mapping[str, Any]) -> str:
    return instance_hash + json.dumps(settings, sort_keys=True)


def hash_of(instance: Instance) -> str:
    """The same for the same order, whatever its file's name or format. Stored results depend on it."""
    pieces = [(p.length, p.quantity, p.label, p.material, p.customer) for p in instance.pieces]
    stock = [(s.length, s.quantity, s.cost, s.material, s.offcut) for s in instance.stock]
    rules = (
        instance.unit,
        instance.kerf,
        instance.trim,
        instance.max_pieces,
        instance.min_offcut,
        instance.goal,
    )
    # What later releases added counts only where it is used, so the orders of release 1 keep their hashes.
    extras: dict[int, dict[str, object]] = {}
    for row, piece in enumerate(instance.pieces):
        if piece.angles is not None:
            extras.setdefault(row, {})["angles"] = piece.angles
        if piece.max_quantity is not None:
            extras.setdefault(row, {})["max_quantity"] = piece.max_quantity
    added = [
        {key: value for key, value in instance.settings.items() if key not in _FIRST_SETTINGS}
        | ({"materials": [astuple(row) for row in instance.saws]} if instance.saws else {}),
        extras,
        {
            row: s.price
            for row, s in enumerate(instance.stock)
            if s.cost is None and s.price not in (0, s.length)
        },
    ]
    text = json.dumps([pieces, stock, instance.columns, rules, *(added if any(added) else ())], default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def design_study(
    sources: Sequence[str],
    overrides: Overrides,
    names: Sequence[str],
    base: Options,
    choices: Choices,
    skipped: Sequence[str | None] = (),
) -> Design:
    """With no `names`, every solver that can take an instance. The `skipped` files are none."""
    design = Design([], [], [])
    cases = _cases(sources, overrides, skipped, design)
    for given in cases:
        try:
            base.target_for(given.instance)
        except InputError as error:
            design.faults.append(str(error.at("--target")))
    solvers = _solvers(names, design)
    known = {p.name for solver in solvers.values() if solver for p in parameters.describe(solver.parameters)}
    for name in choices if solvers and all(solvers.values()) else ():
        if name not in known:
            cause = "none of these solvers has it"
            design.faults.append(str(InputError(cause, suggest(name, sorted(known)), f"parameter {name}")))
    # Without a readable file, the values of the parameters are still checked.
    checked: Sequence[StudyCase | None] = cases or (None,)
    for case in checked:
        problems = reduce(case.instance) if case else ()
        for name, solver in solvers.items():
            try:
                if solver:
                    for problem in problems:
                        solver.check(problem)
            except InputError as error:
                report = design.faults if names else design.notes
                remedy = (
                    "Choose other --solvers, or leave out the file." if names else "It is left out there."
                )
                report.append(f"{case and case.name}: {error.cause}. {remedy}")
                continue
            design.cells.extend(_cells(case, solver, replace(base, solver=name), choices, design))
    return Design(design.cells, list(dict.fromkeys(design.faults)), design.notes)


def _cases(
    sources: Sequence[str], overrides: Overrides, skipped: Sequence[str | None], design: Design
) -> list[StudyCase]:
    cases: dict[str, StudyCase] = {}
    for file in dict.fromkeys(file for given in sources for file in _files(given, skipped, design)):
        try:
            for source, named in _instances(file).items():
                loaded = read_source(source, overrides)
                # The file's best known value is for the instance as it stands there.
                known = named.best_known if named and overrides == Overrides() else None
                cases[source] = StudyCase(source, loaded.instance, hash_of(loaded.instance), known)
                design.notes.extend(f"{source}: {note}" for note in loaded.notes if not named)
        except InputError as error:
            design.faults.append(str(error))
    return list(cases.values())


def _instances(file: str) -> Mapping[str, NamedInstance | None]:
    """The sources in a file: itself, or FILE#NAME for each of many."""
    if os.path.isfile(file):  # noqa: PTH113 (never raises)
        return {f"{file}#{name}": named for name, named in instances_in(Path(file)).items()} or {file: None}
    named = find_instance(file)
    return {f"{file.rpartition('#')[0]}#{named.name}" if named else file: named}


def _files(source: str, skipped: Sequence[str | None], design: Design) -> list[str]:
    folder = Path(source)
    try:
        if not folder.is_dir():
            return [source] if folder.exists() else samples.members(source) or [source]
    except (OSError, ValueError):
        return [source]  # reading it tells the user why
    files = [
        str(path)
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and not any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
        and path.suffix.lower() not in _NO_INSTANCES
        and not path.name.upper().startswith(("README", "LICEN"))
        and not any(other and path.resolve() == Path(other).resolve() for other in skipped)
    ]
    if not files:
        design.faults.append(f"{source}: the folder holds no instance. Name a file, or another folder.")
    return files


def _solvers(names: Sequence[str], design: Design) -> dict[str, Solver | None]:
    """An installed plug-in that fails to load is None: its runs fail, and the others go on."""
    if not names:
        design.notes.extend(registry.failures())
        return dict(registry.solvers())
    solvers: dict[str, Solver | None] = {}
    for name in names:
        try:
            solvers[name] = find_solver(name)
        except InputError as error:
            if registry.is_file(name):
                design.faults.append(str(error))
            elif registry.plugin(name):
                solvers[name] = None
            else:
                design.faults.append(str(error.at("--solvers")))
    return solvers


def _cells(
    case: StudyCase | None, solver: Solver | None, base: Options, choices: Choices, design: Design
) -> Iterator[DesignCell]:
    kind = solver.parameters if solver else parameters.NoParameters
    names = [parameter.name for parameter in parameters.describe(kind)]
    own = [name for name in choices if name in names]
    seen = []
    for values in product(*(choices[name] for name in own)):
        try:
            on_bars = bool(case and case.instance.stock)
            built = parameters.build(kind, dict(zip(own, values, strict=True)), base.preset, on_bars)
        except Exception as error:
            design.faults.append(f"{base.solver}, {describe_error(error)}")
            continue
        given = {name: getattr(built, name) for name in own}
        if case and given not in seen:
            seen.append(given)
            varied = {name: given[name] for name in own if len(choices[name]) > 1}
            label = " ".join([base.solver, *assignments(varied)])
            yield cell_of(case, replace(base, parameters=given), label, built, registry.plugin(base.solver))


def cell_of(
    case: StudyCase, options: Options, label: str, built: Any, plugin: Plugin | None = None
) -> DesignCell:
    """`built` is the solver's dataclass of parameters."""
    settings = {
        "solver": options.solver,
        "code": plugin and plugin.code,
        "parameters": {p.name: getattr(built, p.name) for p in parameters.describe(type(built))},
        "preset": options.preset,
        "time_limit": None if options.seconds_limit == math.inf else float(options.seconds_limit),
        "iterations": options.iteration_limit,
    }
    # Absent where unset, as in the runs of release 1.
    settings |= {n: v for n in ("evaluations", "target") if (v := getattr(options, n)) is not None}
    return DesignCell(case, options, label, settings, plugin.source if plugin else None)


def reference_cell(case: StudyCase, seconds: float | None) -> DesignCell:
    """The run of `auto` that finds an instance's reference."""
    options = Options(registry.DEFAULT, time_limit=seconds or 0)
    return cell_of(case, options, options.solver, find_solver(options.solver).parameters())


def assignments(values: Mapping[str, object]) -> list[str]:
    """Parameters as `--set` takes them."""
    return [f"{name}={str(v).lower() if isinstance(v, bool) else v}" for name, v in values.items()]
