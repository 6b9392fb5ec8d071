"""Reading a results file as samples, with a warning for each thing that makes them hard to compare."""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cutstock.experiments.design import assignments
from cutstock.experiments.optima import Optima
from cutstock.experiments.references import NO_REFERENCE, ReferencesFile, refutations, stated
from cutstock.experiments.results_file import ResultsReader, StoredRun
from cutstock.experiments.samples import Effort, Observation, StudiedInstance
from cutstock.model.errors import InputError
from cutstock.model.text import counted, printable

Settings = dict[str, Any]

_BUDGET = ("time_limit", "iterations", "evaluations", "target", "stop_at_reference")


@dataclass(frozen=True)
class Samples:
    """All of a results file. `solvers` gives each label's settings, and `warnings` what to beware of."""

    solvers: dict[str, Settings]
    instances: list[StudiedInstance]
    warnings: list[str]

    @cached_property
    def shared(self) -> list[StudiedInstance]:
        """The instances that every solver ran, and that have a reference. Only these compare solvers."""
        complete = (instance for instance in self.instances if len(instance.samples) == len(self.solvers))
        return [instance for instance in complete if instance.reference.value is not None]

    @cached_property
    def efforts(self) -> tuple[Effort, ...]:
        """The measures of effort that all the runs have."""
        if any(run.is_full and math.isnan(run.evaluations) for run in self.all_runs()):
            return ("seconds",)
        return ("evaluations", "seconds")

    @property
    def effort(self) -> Effort:
        """The measure of effort that the study was budgeted in."""
        is_timed = all(own.get("time_limit") and not own.get("evaluations") for own in self.solvers.values())
        return "seconds" if is_timed else self.efforts[0]

    @property
    def runs(self) -> int:
        return sum(len(sample.runs) for instance in self.instances for sample in instance.samples.values())

    def all_runs(self) -> Iterator[Observation]:
        for instance in self.instances:
            for sample in instance.samples.values():
                yield from sample.runs


class _SortedRuns:
    """A file's runs by instance, solver and seed. A solver's key is the JSON text of its settings."""

    def __init__(self) -> None:
        self.first_runs: dict[str, StoredRun] = {}  # by the instance's hash
        self.settings: dict[str, Settings] = {}  # by the solver's key
        self.counts_evaluations: dict[str, bool] = {}  # by the solver's name
        self._seeds: defaultdict[tuple[str, str], dict[int, Observation]] = defaultdict(dict)

    def add(self, run: StoredRun) -> None:
        """Of a seed that was run twice, the first result counts, unless it failed."""
        # Another release may run another algorithm under the same name, so it is another solver.
        settings = run.settings | {"cutstock": run.release}
        if settings.get("stop_at_reference"):
            settings["target"] = None  # It is the instance's reference, and no setting of the solver.
        key = json.dumps(settings, sort_keys=True)
        self.settings.setdefault(key, settings)
        self.first_runs.setdefault(run.hash, run)

        result, seeds = run.result, self._seeds[run.hash, key]
        if result.seed not in seeds or seeds[result.seed].status == "failed":
            seeds[result.seed] = Observation.of(result)
        if result.evaluations is not None:
            name = printable(settings["solver"])
            counted_before = self.counts_evaluations.get(name, False)
            self.counts_evaluations[name] = counted_before or result.evaluations != result.iterations

    def runs_of(self, instance_hash: str, key: str) -> list[Observation]:
        seeds = self._seeds.get((instance_hash, key), {})
        return [seeds[seed] for seed in sorted(seeds)]


def read_samples(path: str, optima: Optima | None = None) -> Samples:
    """Read a results file and the references beside it. Raises InputError."""
    reader = ResultsReader(path)
    kept = ReferencesFile(path).references
    found = _SortedRuns()
    for run in reader.entries():
        found.add(run)
    if not found.first_runs:
        cause = "every line of it is damaged" if reader.damaged else "it holds no runs"
        raise InputError(cause, "Make one with `cutstock compare --results FILE`.", path)

    labels = _labels(found.settings)
    orders_named = Counter(run.instance for run in found.first_runs.values())
    instances, without_optimum = [], []
    for instance_hash, run in found.first_runs.items():
        optimum = optima.of(run.instance) if optima else None
        if optimum is None:
            without_optimum.append(run.instance)
            reference = kept.get(instance_hash, NO_REFERENCE)
        else:
            reference = stated(optimum, kept.get(instance_hash))
        name = printable(run.instance)
        if orders_named[run.instance] > 1:
            name += f" ({printable(instance_hash[:6])})"
        runs = {label: found.runs_of(instance_hash, key) for key, label in labels.items()}
        instances.append(StudiedInstance.of(name, runs, reference, run.pieces))

    solvers = {label: found.settings[key] for key, label in labels.items()}
    samples = Samples(solvers, instances, reader.damage)
    samples.warnings.extend(_mixtures(found, orders_named))
    if optima and without_optimum:
        samples.warnings.append(optima.lacks(without_optimum))
    samples.warnings.extend(_gaps(samples))
    return samples


def _labels(solvers: dict[str, Settings]) -> dict[str, str]:
    """Label each solver with its name, and with the settings that tell it from the others."""
    by_name = defaultdict(list)
    for settings in solvers.values():
        by_name[settings["solver"]].append(_own_settings(settings))
    varied = {name: _varied(namesakes) for name, namesakes in by_name.items()}
    varied_budget = _varied([_budget(settings) for settings in solvers.values()])

    labels: dict[str, str] = {}
    for key, settings in solvers.items():
        own, budget = _own_settings(settings), _budget(settings)
        shown = {name: value for name, value in own.items() if name in varied[settings["solver"]]}
        shown |= {name: value for name, value in budget.items() if name in varied_budget}
        words = assignments({name: value for name, value in shown.items() if value is not None})
        label = printable(" ".join([settings["solver"], *words]))
        labels[key] = f"{label} ({len(labels) + 1})" if label in labels.values() else label
    return labels


def _own_settings(settings: Settings) -> Settings:
    parameters = dict(sorted(settings["parameters"].items()))
    return parameters | {name: settings.get(name) for name in ("preset", "code", "cutstock")}


def _budget(settings: Settings) -> Settings:
    return {name: settings.get(name) for name in _BUDGET}


def _varied(group: list[Settings]) -> set[str]:
    """Return the names that have more than one value in the group."""
    values = defaultdict(set)
    for settings in group:
        for name, value in settings.items():
            values[name].add(repr(value))
    return {name for name, seen in values.items() if len(seen) > 1}


def _mixtures(found: _SortedRuns, orders_named: Counter[str]) -> Iterator[str]:
    """Warn of runs that were made under unlike conditions."""
    solvers = list(found.settings.values())
    releases = sorted({printable(settings["cutstock"]) for settings in solvers})
    if len(releases) > 1:
        yield f"The file mixes runs of cutstock {' and '.join(releases)}. The labels keep them apart."
    if _varied([_budget(settings) for settings in solvers]):
        yield "The file mixes budgets, so the comparison is not fair. The labels say which solver had which."
    names = {settings["solver"] for settings in solvers}
    versions = {(settings["solver"], repr(settings.get("code"))) for settings in solvers}
    if len(versions) > len(names):
        yield "The file mixes versions of a plug-in. The labels tell them apart by `code`."
    shared_names = [printable(name) for name, count in orders_named.items() if count > 1]
    if shared_names:
        yield f"The file mixes different orders named {shared_names[0]}. Hashes keep them apart."
    uncounted = [name for name, counts in found.counts_evaluations.items() if not counts]
    if 0 < len(uncounted) < len(found.counts_evaluations):
        listed = " and ".join(uncounted)
        yield f"For {listed}, a whole iteration counts as one evaluation. Compare by seconds."


def _gaps(samples: Samples) -> Iterator[str]:
    """Warn of runs, plans and proofs that are missing."""
    instances = samples.instances
    total = counted(len(instances), "instance")
    sizes = {len(sample.runs) for instance in instances for sample in instance.samples.values()}
    if len(sizes) > 1:
        yield f"The samples are uneven: they have from {min(sizes):,} to {max(sizes):,} runs."
    if left_out := len(instances) - len(samples.shared):
        yield (
            f"{left_out:,} of {total} lack some solver's runs, or any full plan. "
            "Only the table by instance has them."
        )
    statuses = Counter(run.status for run in samples.all_runs())
    if statuses["failed"] or statuses["short"]:
        yield (
            f"{statuses['failed']:,} runs failed, and {statuses['short']:,} left pieces uncut. They are "
            "misses, and rank last; means and convergence are those of full plans."
        )
    if unproved := sum(not instance.reference.proved for instance in instances):
        yield (
            f"The reference is not proved for {unproved:,} of {total}. "
            "A run that meets it there may not be optimal. "
            "Give --optima, or run `compare` again with more --reference-time."
        )
    if "evaluations" not in samples.efforts:
        yield "Some runs are from before evaluations were kept, so effort is in seconds."
    yield from refutations({instance.name: instance.reference for instance in instances})
