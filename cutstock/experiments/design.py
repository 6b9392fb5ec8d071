"""What a study is to run. Every fault of the request is found here, before the first run."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from cutstock.experiments.cases import StudyCase, find_cases
from cutstock.formats.loading import Overrides
from cutstock.model.errors import InputError, describe_error, suggest
from cutstock.problem.reduce import reduce
from cutstock.running.options import Options
from cutstock.running.watchdog import find_solver
from cutstock.solvers import parameters, registry
from cutstock.solvers.plugins import Plugin
from cutstock.solvers.solver import Solver

Choices = Mapping[str, Sequence[str]]  # for each parameter, the values to try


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
        """Return the same cell, with runs that end when they meet their instance's reference."""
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


class _Variant(NamedTuple):
    """A solver with one combination of the values to try. `built` is its dataclass of parameters."""

    label: str
    options: Options
    built: Any


def key_of(instance_hash: str, settings: Mapping[str, Any]) -> str:
    return instance_hash + json.dumps(settings, sort_keys=True)


def design_study(
    sources: Sequence[str],
    overrides: Overrides,
    names: Sequence[str],
    base: Options,
    choices: Choices,
    skipped: Sequence[str | None] = (),
) -> Design:
    """Cross the instances with the solvers and the choices. No `names` means every solver that can run."""
    cases, faults, notes = find_cases(sources, overrides, skipped)
    for case in cases:
        try:
            base.target_for(case.instance)
        except InputError as error:
            faults.append(str(error.at("--target")))

    solvers: dict[str, Solver | None]
    if names:
        solvers = _named_solvers(names, faults)
    else:
        solvers = dict(registry.solvers())
        notes += registry.failures()
    faults += _unknown_parameters(choices, list(solvers.values()))
    if not cases:
        # Without a readable file, the values of the parameters are still checked.
        for name, solver in solvers.items():
            _variants(solver, replace(base, solver=name), choices, faults, on_bars=False)

    cells = []
    for case in cases:
        refusals = _refusals(case, solvers)
        for name, solver in solvers.items():
            if name not in refusals:
                options = replace(base, solver=name)
                for variant in _variants(solver, options, choices, faults, on_bars=bool(case.instance.stock)):
                    plugin = registry.plugin(name)
                    cells.append(cell_of(case, variant.options, variant.label, variant.built, plugin))
            elif names:
                faults.append(
                    f"{case.name}: {refusals[name]}. Choose other --solvers, or leave out the file."
                )
            else:
                notes.append(f"{case.name}: {refusals[name]}. It is left out there.")
    return Design(cells, list(dict.fromkeys(faults)), notes)


def _named_solvers(names: Sequence[str], faults: list[str]) -> dict[str, Solver | None]:
    """Find the solvers. An installed plug-in that fails to load is None: its runs fail, and others go on."""
    solvers: dict[str, Solver | None] = {}
    for name in names:
        try:
            solvers[name] = find_solver(name)
        except InputError as error:
            if registry.is_file(name):
                faults.append(str(error))
            elif registry.plugin(name):
                solvers[name] = None
            else:
                faults.append(str(error.at("--solvers")))
    return solvers


def _unknown_parameters(choices: Choices, solvers: Sequence[Solver | None]) -> list[str]:
    """Return a fault for each parameter that no solver has."""
    if not solvers:
        return []
    known: set[str] = set()
    for solver in solvers:
        if solver is None:
            return []  # A plug-in that failed to load may have any parameter.
        known.update(parameter.name for parameter in parameters.describe(solver.parameters))
    return [
        str(InputError("none of these solvers has it", suggest(name, sorted(known)), f"parameter {name}"))
        for name in choices
        if name not in known
    ]


def _refusals(case: StudyCase, solvers: Mapping[str, Solver | None]) -> dict[str, str]:
    """Return the solvers that can't take this instance, each with its reason."""
    problems = reduce(case.instance)
    refusals = {}
    for name, solver in solvers.items():
        if solver is None:
            continue
        try:
            for problem in problems:
                solver.check(problem)
        except InputError as error:
            refusals[name] = error.cause
    return refusals


def _variants(
    solver: Solver | None, base: Options, choices: Choices, faults: list[str], on_bars: bool
) -> list[_Variant]:
    """Return each different combination of the solver's own choices. Bad values are added to `faults`."""
    kind = solver.parameters if solver else parameters.NoParameters
    known = {parameter.name for parameter in parameters.describe(kind)}
    own = [name for name in choices if name in known]
    variants: list[_Variant] = []
    for texts in product(*(choices[name] for name in own)):
        try:
            built = parameters.build(kind, dict(zip(own, texts, strict=True)), base.preset, on_bars)
        except Exception as error:  # A plug-in's own check may raise anything.
            faults.append(f"{base.solver}, {describe_error(error)}")
            continue
        values = {name: getattr(built, name) for name in own}
        if all(values != earlier.options.parameters for earlier in variants):
            varied = {name: values[name] for name in own if len(choices[name]) > 1}
            label = " ".join([base.solver, *assignments(varied)])
            variants.append(_Variant(label, replace(base, parameters=values), built))
    return variants


def cell_of(
    case: StudyCase, options: Options, label: str, built: Any, plugin: Plugin | None = None
) -> DesignCell:
    """Make a cell. `built` is the solver's dataclass of parameters."""
    settings = {
        "solver": options.solver,
        "code": plugin.code if plugin else None,
        "parameters": {p.name: getattr(built, p.name) for p in parameters.describe(type(built))},
        "preset": options.preset,
        "time_limit": None if options.seconds_limit == math.inf else float(options.seconds_limit),
        "iterations": options.iteration_limit,
    }
    if options.evaluations is not None:
        settings["evaluations"] = options.evaluations
    if options.target is not None:
        settings["target"] = options.target
    return DesignCell(case, options, label, settings, plugin.source if plugin else None)


def reference_cell(case: StudyCase, seconds: float | None) -> DesignCell:
    """Make the cell for the run of `auto` that finds an instance's reference."""
    options = Options(registry.DEFAULT, time_limit=seconds or 0)
    return cell_of(case, options, options.solver, find_solver(options.solver).parameters())


def assignments(values: Mapping[str, object]) -> list[str]:
    """Write parameters as `--set` takes them."""
    words = []
    for name, value in values.items():
        text = str(value).lower() if isinstance(value, bool) else str(value)
        words.append(f"{name}={text}")
    return words
