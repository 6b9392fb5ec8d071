"""A tuning from the command line: its trials on the training files, and then its test."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace

import msgspec

from cutstock.cli import exits
from cutstock.cli.console import emit, say
from cutstock.cli.options import InstanceFlags, RunFlags
from cutstock.cli.study import StudyRunner, accept
from cutstock.cli.study_flags import StudyFlags
from cutstock.experiments.cases import StudyCase
from cutstock.experiments.design import DesignCell, assignments, cell_of, design_study, key_of
from cutstock.experiments.measuring import RunResult
from cutstock.experiments.references import NO_REFERENCE, Reference
from cutstock.experiments.study import Study
from cutstock.experiments.tables import number, percent, table
from cutstock.experiments.tuning import Performance, Tuner, Values, is_searchable, verdict
from cutstock.model.errors import InputError, SolverError
from cutstock.model.quoting import command_line
from cutstock.model.text import counted, printable
from cutstock.running.watchdog import find_solver
from cutstock.solvers import parameters, registry
from cutstock.solvers.parameters import Parameter

RUN_SECONDS = 1.0  # This is the time limit where none is given, because a tuning makes hundreds of runs.
LEAST_TEST_SEEDS = 10  # The test has only two settings, so it can afford more seeds than a trial.


class Tuning:
    """One tuning. Making it finds every fault of the request, and `conduct` does the runs."""

    def __init__(
        self,
        files: list[str],
        tests: list[str],
        flags: StudyFlags,
        run_flags: RunFlags,
        instance_flags: InstanceFlags,
        stack: ExitStack,
    ) -> None:
        base, choices = run_flags.options(), flags.choices(run_flags)
        if base.time_limit is None and base.seconds_limit < math.inf:
            base = replace(base, time_limit=RUN_SECONDS)
        self._base = base
        self._parameter_class = find_solver(base.solver).parameters
        self._timed = base.seconds_limit < math.inf and base.evaluations is None
        self._plugin = registry.plugin(base.solver)
        overrides = instance_flags.overrides()
        skipped = (flags.results, flags.optima)  # These may lie in a folder of instances.
        self._training = accept(design_study(files, overrides, [base.solver], base, choices, skipped)).cases
        self._test = accept(design_study(tests, overrides, [base.solver], base, choices, skipped)).cases
        trained = {case.hash for case in self._training}
        if both := [case.name for case in self._test if case.hash in trained]:
            raise InputError(f"{both[0]} is a training file too", "Test on other instances.", "--test")
        self._on_bars = any(case.instance.stock for case in (*self._training, *self._test))
        default = parameters.build(self._parameter_class, base.parameters, base.preset, self._on_bars)
        self._default: Values = {
            p.name: getattr(default, p.name) for p in parameters.describe(self._parameter_class)
        }
        self._space = self._search_space(choices)
        self._runner = StudyRunner(flags, stack)
        self._references: dict[str, Reference] = {}
        self._done: defaultdict[str, dict[int, RunResult]] = defaultdict(dict)  # by a cell's key and a seed
        self._failures: dict[str, None] = {}  # This is a set that keeps its order.

    def conduct(self, trials: int, seeds: int) -> int:
        """Train, test, and print the conclusion. Return the exit code."""
        for run in self._runner.reusable_runs():
            self._keep(key_of(run.hash, run.settings), run.result)
        if self._runner.results and self._done:
            stored = sum(len(results) for results in self._done.values())
            say(f"{self._runner.results.path} already has {counted(stored, 'run')}.")
        cases = [*self._training, *self._test]
        self._references = self._runner.references(cases)
        lacking = [case.name for case in cases if self._references.get(case.hash, NO_REFERENCE).value is None]
        if lacking and not self._runner.interrupted:
            raise InputError("no plan cuts the whole order", "Leave it out, or add stock.", lacking[0])
        training = range(self._base.seed, self._base.seed + seeds)
        winner = self._train(trials, training)
        # The test takes new seeds, so that the winner's luck doesn't follow it.
        testing = range(training.stop, training.stop + max(seeds, LEAST_TEST_SEEDS))
        judged = self._perform([winner, self._default], self._test, testing)
        say(*self._failures)
        if self._runner.interrupted:
            advice = (
                "Run the same command to go on."
                if self._runner.results
                else "With --results, it can be resumed."
            )
            say(f"Interrupted. The best setting so far: {self._options(winner) or 'the default'}. {advice}")
            return exits.INTERRUPTED
        tuned, default = judged
        if tuned is None or default is None:
            raise SolverError(f"{self._base.solver} refuses its default parameters.")
        emit(f"{printable(line)}\n" for line in self._conclusion(winner, tuned, default))
        return exits.FAILED if self._failures else 0

    def _search_space(self, choices: dict[str, list[str]]) -> list[Parameter]:
        """Return the parameters to search. --set fixes a parameter, and --vary gives its choices."""
        fixed = {name.replace("-", "_") for name in self._base.parameters}
        space, unbounded = [], []
        for parameter in parameters.describe(self._parameter_class):
            if parameter.name in fixed or (parameter.fabric_only and self._on_bars):
                continue
            if parameter.name in choices:
                values = dict.fromkeys(parameter.read(text) for text in choices[parameter.name])
                space.append(parameter._replace(choices=tuple(values)))
            elif is_searchable(parameter):
                space.append(parameter)
            else:
                unbounded.append(parameter.name)
        if unbounded:
            say(
                "These have no range to try, and are left out unless --vary lists values: "
                f"{', '.join(unbounded)}."
            )
        if not space:
            raise InputError(f"{self._base.solver} has no parameter to tune", "Choose another.", "--solver")
        return space

    def _train(self, trials: int, seeds: range) -> Values:
        """Do the trials on the training files, and return the best setting."""
        names = ", ".join(parameter.name for parameter in self._space)
        runs = len(self._training) * len(seeds)
        say(f"Tuning {names}: {counted(trials, 'trial')} of {counted(runs, 'run')} each.")
        if self._base.iterations is not None:
            say("A limit of iterations favours the settings that do more in each. --evaluations is fairer.")
        tuner = Tuner(self._space, self._default, self._base.seed)
        winner, best_score = self._default, math.inf
        trial = 0
        for settings in tuner.rounds(trials):
            performances = self._perform(settings, self._training, seeds)
            if self._runner.interrupted:
                break
            tuner.tell([performance.score if performance else math.inf for performance in performances])
            for values, performance in zip(settings, performances, strict=True):
                trial += 1
                if performance and performance.score < best_score:
                    winner, best_score = self._default | values, performance.score
                    figures = f"{performance.hits} of {runs} hits, mean excess {percent(performance.mean)}"
                    say(f"Trial {trial}: {figures}, with {self._options(winner) or 'the default'}")
        return winner

    def _perform(
        self, settings: Sequence[Values], cases: list[StudyCase], seeds: range
    ) -> list[Performance | None]:
        """Do the runs that are missing. A setting that the solver refuses has no performance."""
        cells_by_setting = [self._cells(values, cases) for values in settings]
        study = Study([cell for cells in cells_by_setting for cell in cells], seeds, references={})
        for cell in study.cells:
            for result in self._done[cell.key].values():
                study.reuse(cell, result)
        self._runner.complete(study, lambda cell, result: self._keep(cell.key, result))
        self._failures |= dict.fromkeys(study.failures())
        if self._runner.interrupted:
            return []
        return [self._performance(cells, seeds) if cells else None for cells in cells_by_setting]

    def _performance(self, cells: list[DesignCell], seeds: range) -> Performance:
        runs = []
        for cell in cells:
            results = [self._done[cell.key][seed] for seed in seeds]
            runs.append((self._references[cell.case.hash], results))
        return Performance.of(runs, self._timed)

    def _cells(self, values: Values, cases: list[StudyCase]) -> list[DesignCell]:
        options = replace(self._base, parameters={**self._base.parameters, **self._changes(values)})
        try:
            built = parameters.build(self._parameter_class, options.parameters, options.preset, self._on_bars)
        except Exception:  # A plug-in may refuse a combination of values, with any error.
            return []
        cells = []
        for case in cases:
            reference = self._references.get(case.hash, NO_REFERENCE)
            target = reference.target if reference.proved else None  # Nothing beats a proved optimum.
            cells.append(cell_of(case, options, options.solver, built, self._plugin).stopping_at(target))
        return cells

    def _keep(self, key: str, result: RunResult) -> None:
        self._done[key][result.seed] = msgspec.structs.replace(result, curve=(), improvements=None)

    def _changes(self, values: Values) -> Values:
        """Return the values that differ from the default."""
        return {name: value for name, value in values.items() if value != self._default[name]}

    def _options(self, values: Values) -> str:
        return _set_options({**self._base.parameters, **self._changes(values)})

    def _conclusion(self, winner: Values, tuned: Performance, default: Performance) -> list[str]:
        heading = f"On {counted(len(self._test), 'test file')}, with new seeds:"
        effort = "mean seconds" if self._timed else "mean evaluations"
        rows = [["setting", "runs", "hits", "mean excess", effort], self._row("default", default)]
        if self._changes(winner):
            rows.append(self._row("tuned", tuned))
            closing = [verdict(tuned, default), "", "The tuned setting:", self._options(winner)]
        else:
            searched = _set_options({parameter.name: winner[parameter.name] for parameter in self._space})
            closing = ["No trial beat the default on the training files.", "", "The default:", searched]
        return [heading, *table(rows), *closing]

    def _row(self, name: str, performance: Performance) -> list[str]:
        effort = performance.effort if self._timed else round(performance.effort)
        return [name, str(performance.runs), str(performance.hits), percent(performance.mean), number(effort)]


def _set_options(values: Mapping[str, object]) -> str:
    return " ".join(command_line("--set", word) for word in assignments(values))
