"""One run of a study, as a worker does it, and what it leaves behind."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Annotated, Literal

import msgspec

from cutstock.model.errors import describe_error
from cutstock.model.instance import Instance
from cutstock.model.lengths import plain_number
from cutstock.running.events import Event
from cutstock.running.options import Options
from cutstock.running.run import Run
from cutstock.running.watchdog import Alarm, Overdue, Watchdog, is_stuck, overdue, patience
from cutstock.solvers import plugins, registry
from cutstock.solvers.guarded import Guarded, line_of

TICKS_A_DECADE = 10


Count = Annotated[int, msgspec.Meta(ge=0, le=2**63 - 1)]
Amount = Count | Annotated[float, msgspec.Meta(ge=0, lt=1e100)]


class RunResult(msgspec.Struct, frozen=True):
    """A run's figures. The types also validate a line of the results file.

    `improvements` has (evaluations, seconds, best) for each new best, and `curve` has (seconds, best) at
    most once a tick. Only a plan that cuts the whole order has a `bound`.
    """

    seed: int
    status: Literal["optimal", "feasible", "short", "failed"]
    objective: Amount | None = None
    waste: Amount | None = None
    bound: Amount | None = None
    seconds: Amount = 0.0
    iterations: Count = 0
    stop: str = "failed"
    curve: tuple[tuple[Amount, Amount], ...] = ()
    failure: str | None = None
    uncut: Amount | None = None  # the length that a short plan leaves uncut
    evaluations: Count | None = None
    improvements: Sequence[tuple[Amount, Amount, Amount]] | None = None


def failed(seed: int, reason: str) -> RunResult:
    return RunResult(seed, "failed", failure=reason)


def tick(seconds: float) -> int:
    """The first mark, on a logarithmic clock, that is no earlier than this time."""
    return math.ceil(TICKS_A_DECADE * math.log10(max(seconds, 1e-6)))


_warmed: set[tuple[str, bytes | None, str]] = set()


def _leave(run: Run) -> None:
    """Leaves a run to itself."""


def measure(
    instance: Instance,
    options: Options,
    seed: int,
    source: bytes | None = None,
    alarm: Alarm | None = None,
    attach: Callable[[Run], None] = _leave,
) -> RunResult:
    """It never raises: whatever goes wrong is a failed result.

    `source` is a plug-in's file. `attach` is given the run before it starts, to pause it or stop it.
    """
    try:
        options = replace(options, seed=seed)
        solver = None if source is None else plugins.from_source(options.solver, source).solver
        run = Run(instance, options, solver=solver)
        attach(run)
        run.prepare()
        if not isinstance(run.solver.search, Guarded):
            return _result_of(run, run.events())
        with Watchdog(alarm) as watchdog:
            # A plug-in may import or compile in its first steps, so those are taken once off the record.
            if (options.solver, source, instance.kind) not in _warmed:
                brief = replace(options, iterations=1, time_limit=min(options.seconds_limit, 10))
                deque(_watched(Run(instance, brief, solver=solver), watchdog, options), maxlen=0)
                _warmed.add((options.solver, source, instance.kind))
            return _result_of(run, _watched(run, watchdog, options))
    except Overdue as error:
        return failed(seed, overdue(options.seconds_limit, line_of(error)))
    except (Exception, SystemExit) as error:
        return failed(seed, describe_error(error))


def measure_in_thread(
    instance: Instance,
    options: Options,
    seed: int,
    source: bytes | None,
    attach: Callable[[Run], None] = _leave,
) -> RunResult:
    """The same where no process can be killed: a plug-in that can't be interrupted is left behind."""
    if source is None and not registry.plugin(options.solver):
        return measure(instance, options, seed, attach=attach)
    alarm, results = Alarm(math.inf), SimpleQueue[RunResult]()
    Thread(
        target=lambda: results.put(measure(instance, options, seed, source, alarm, attach)), daemon=True
    ).start()
    while not is_stuck(alarm):
        with suppress(Empty):
            return results.get(timeout=0.1)
    return failed(seed, overdue(options.seconds_limit))


def _watched(run: Run, watchdog: Watchdog, options: Options) -> Iterator[Event]:
    """The run's events. Each moves the alarm on, as the time between two steps is not the plug-in's."""
    run.prepare()
    watchdog.allow(patience(options.seconds_limit))
    for event in run.events():
        watchdog.allow(patience(options.seconds_limit, event.seconds))
        yield event


def _result_of(run: Run, events: Iterable[Event]) -> RunResult:
    improvements: list[tuple[int, float, float]] = []
    for event in events:
        if event.best is not None and not (improvements and improvements[-1][2] == event.best):
            # A best that rises belonged to a short plan, and so did all before it.
            if improvements and improvements[-1][2] < event.best:
                improvements.clear()
            improvements.append((event.evaluations, round(event.seconds, 6), event.best))
    curve = {tick(seconds): (seconds, best) for _, seconds, best in improvements}
    plan = run.plan()
    if plan is None or plan.stop == "failed":
        return failed(run.options.seed, str(run.failure))
    return RunResult(
        plan.seed,
        plan.status,
        plain_number(plan.objective),
        plain_number(plan.waste),
        None if plan.bound is None else plain_number(plan.bound),
        round(plan.seconds, 6),
        plan.iterations,
        plan.stop,
        tuple(curve.values()),
        uncut=plain_number(sum((p.length * p.quantity for p in plan.uncut), Fraction())) or None,
        evaluations=plan.evaluations,
        improvements=improvements,
    )
