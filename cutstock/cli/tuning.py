"""A tuning from the command line: its trials on the training files, and then its test."""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace

import msgspec

from cutstock.cli import exits
from cutstock.cli.console import emit, say
from cutstock.cli.options import InstanceFlags, RunFlags
from cutstock.cli.study import StudyRunner, accept
from cutstock.cli.study_flags import StudyFlags
from cutstock.experiments.design import DesignCell, StudyCase, assignments, cell_of, design_study, key_of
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

RUN_SECONDS = 1.0  # where no limit is given: a tuning makes hundreds of runs
TEST_SEEDS = 10  # at least: the test is two settings only, so it can afford more than a trial


class Tuning:
    """Every fault of the request is found when this is made."""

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
        self._base, self._kind = base, find_solver(base.solver).parameters
        self._timed = base.seconds_limit < math.inf and base.evaluations is None
        self._plugin = registry.plugin(base.solver)
        overrides, skipped = instance_flags.overrides(), (flags.results, flags.optima)
        self._training, self._test = (
            accept(design_study(sources, overrides, [base.solver], base, choices, skipped)).cases
            for sources in (files, tests)
        )
        trained = {case.hash for case in self._training}
        if both := [case.name for case in self._test if case.hash in trained]:
            raise InputError(f"{both[0]} is a training file too", "Test on other instances.", "--test")
        self._on_bars = any(case.instance.stock for case in (*self._training, *self._test))
        default = parameters.build(self._kind, base.parameters, base.preset, self._on_bars)
        self._default: Values = {p.name: getattr(default, p.name) for p in parameters.describe(self._kind)}
        self._space = self._search_space(choices)
        self._runner = StudyRunner(flags, stack)
        self._references: dict[str, Reference] = {}
        self._done: defaultdict[str, dict[int, RunResult]] = defaultdict(dict)
        self._failures: dict[str, None] = {}

    def conduct(self, trials: int, seeds: int) -> int:
        """Returns the exit code."""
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
        # New seeds, so that the winner's luck doesn't follow it.
        testing = range(training.stop, training.stop + max(seeds, TEST_SEEDS))
        judged = self._perform([winner, self._default], self._test, testing)
        say(*self._failures)
        if self._runner.interrupted:
            advice = (
                "The same command goes on." if self._runner.results else "With --results, it can be resumed."
            )
            say(f"Interrupted. The best setting so far: {self._options(winner) or 'the default'}. {advice}")
            return exits.INTERRUPTED
        tuned, default = judged
        if tuned is None or default is None:
            raise SolverError(f"{self._base.solver} refuses its default parameters.")
        emit(f"{printable(line)}\n" for line in self._conclusion(winner, tuned, default))
        return exits.FAILED if self._failures else 0

    def _search_space(self, choices: dict[str, list[str]]) -> list[Parameter]:
        fixed = {name.replace("-", "_") for name in self._base.parameters}
        free = [
            p._replace(choices=tuple(dict.fromkeys(map(p.read, choices[p.name])))) if p.name in choices else p
            for p in parameters.describe(self._kind)
            if p.name not in fixed and not (p.fabric_only and self._on_bars)
        ]
        if unbounded := [p.name for p in free if not is_searchable(p)]:
            say(f"Left out, for want of a minimum and a maximum or of --vary: {', '.join(unbounded)}.")
        if len(unbounded) == len(free):
            raise InputError(f"{self._base.solver} has no parameter to tune", "Choose another.", "--solver")
        return [p for p in free if is_searchable(p)]

    def _train(self, trials: int, seeds: range) -> Values:
        names, runs = ", ".join(p.name for p in self._space), len(self._training) * len(seeds)
        say(f"Tuning {names}: {counted(trials, 'trial')} of {counted(runs, 'run')} each.")
        if self._base.iterations is not None:
            say("A limit of iterations favours the settings that do more in each. --evaluations is fairer.")
        tuner, winner, least, done = (
            Tuner(self._space, self._default, self._base.seed),
            self._default,
            math.inf,
            0,
        )
        for settings in tuner.rounds(trials):
            performances = self._perform(settings, self._training, seeds)
            if self._runner.interrupted:
                break
            tuner.tell([performance.score if performance else math.inf for performance in performances])
            for values, performance in zip(settings, performances, strict=True):
                done += 1
                if performance and performance.score < least:
                    winner, least = self._default | values, performance.score
                    figures = f"{performance.hits} of {runs} hits, mean excess {percent(performance.mean)}"
                    say(f"Trial {done}: {figures}, with {self._options(winner) or 'the default'}")
        return winner

    def _perform(
        self, settings: Sequence[Values], cases: list[StudyCase], seeds: range
    ) -> list[Performance | None]:
        """Do the runs that are missing. A setting that the solver refuses has no performance."""
        grid = [self._cells(values, cases) for values in settings]
        study = Study([cell for cells in grid for cell in cells], seeds, {})
        for cell in study.cells:
            for result in self._done[cell.key].values():
                study.reuse(cell, result)
        self._runner.complete(study, lambda cell, result: self._keep(cell.key, result))
        self._failures |= dict.fromkeys(study.failures())
        if self._runner.interrupted:
            return []
        runs = (
            [(self._references[c.case.hash], [self._done[c.key][s] for s in seeds]) for c in cells]
            for cells in grid
        )
        return [Performance.of(results, self._timed) if results else None for results in runs]

    def _cells(self, values: Values, cases: list[StudyCase]) -> list[DesignCell]:
        options = replace(self._base, parameters={**self._base.parameters, **self._changes(values)})
        try:
            built = parameters.build(self._kind, options.parameters, options.preset, self._on_bars)
        except Exception:  # a plug-in's own check of a combination
            return []
        cells = (cell_of(case, options, options.solver, built, self._plugin) for case in cases)
        aims = (self._references.get(case.hash, NO_REFERENCE) for case in cases)
        # Past a proved optimum there is nothing to find.
        return [
            cell.stopping_at(aim.target if aim.proved else None)
            for cell, aim in zip(cells, aims, strict=True)
        ]

    def _keep(self, key: str, result: RunResult) -> None:
        self._done[key][result.seed] = msgspec.structs.replace(result, curve=(), improvements=None)

    def _changes(self, values: Values) -> Values:
        return {name: value for name, value in values.items() if value != self._default[name]}

    def _options(self, values: Values) -> str:
        words = assignments({**self._base.parameters, **self._changes(values)})
        return " ".join(command_line("--set", word) for word in words)

    def _conclusion(self, winner: Values, tuned: Performance, default: Performance) -> list[str]:
        effort = "seconds" if self._timed else "evaluations"
        rows = [
            [
                name,
                str(p.runs),
                str(p.hits),
                percent(p.mean),
                number(p.effort if self._timed else round(p.effort)),
            ]
            for name, p in (("default", default), ("tuned", tuned))
            if name == "default" or self._changes(winner)
        ]
        lines = [f"On {counted(len(self._test), 'test file')}, with new seeds:"]
        lines += table([["setting", "runs", "hits", "mean excess", f"mean {effort}"], *rows])
        if self._changes(winner):
            return [*lines, verdict(tuned, default), "", "The tuned setting:", self._options(winner)]
        spelled = " ".join(
            command_line("--set", word) for word in assignments({p.name: winner[p.name] for p in self._space})
        )
        return [*lines, "No trial beat the default on the training files.", "", "The default:", spelled]
