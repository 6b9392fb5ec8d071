"""One run of a study, as a worker does it, and what it leaves behind."""

import math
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
_WARMING_SECONDS = 10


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
    """Return the first mark of a logarithmic clock that is no earlier than this time."""
    return math.ceil(TICKS_A_DECADE * math.log10(max(seconds, 1e-6)))


# This process has warmed up these plug-ins: each is a name, a source, and a kind of instance.
_warmed: set[tuple[str, bytes | None, str]] = set()


def measure(
    instance: Instance,
    options: Options,
    seed: int,
    source: bytes | None = None,
    alarm: Alarm | None = None,
    attach: Callable[[Run], None] | None = None,
) -> RunResult:
    """Do one run. This never raises: whatever goes wrong gives a failed result.

    `source` is a plug-in's file. `attach` is given the run before it starts, to pause it or stop it.
    """
    try:
        options = replace(options, seed=seed)
        solver = None if source is None else plugins.from_source(options.solver, source).solver
        run = Run(instance, options, solver=solver)
        if attach:
            attach(run)
        run.prepare()
        if not isinstance(run.solver.search, Guarded):
            return _result_of(run, run.events())
        with Watchdog(alarm) as watchdog:
            # A plug-in may import or compile in its first steps, so those are taken once, untimed.
            plugin = (options.solver, source, instance.kind)
            if plugin not in _warmed:
                brief = replace(
                    options, iterations=1, time_limit=min(options.seconds_limit, _WARMING_SECONDS)
                )
                for _ in _watched(Run(instance, brief, solver=solver), watchdog, options):
                    pass
                _warmed.add(plugin)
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
    attach: Callable[[Run], None] | None = None,
) -> RunResult:
    """Do one run where no process can be killed. A plug-in that hangs is left behind in its thread."""
    if source is None and not registry.plugin(options.solver):
        return measure(instance, options, seed, attach=attach)
    alarm = Alarm(math.inf)
    results: SimpleQueue[RunResult] = SimpleQueue()

    def work() -> None:
        results.put(measure(instance, options, seed, source, alarm, attach))

    Thread(target=work, daemon=True).start()
    while not is_stuck(alarm):
        with suppress(Empty):
            return results.get(timeout=0.1)
    return failed(seed, overdue(options.seconds_limit))


def _watched(run: Run, watchdog: Watchdog, options: Options) -> Iterator[Event]:
    """Yield the run's events. Each postpones the alarm, since it shows that the plug-in is alive."""
    run.prepare()
    watchdog.allow(patience(options.seconds_limit))
    for event in run.events():
        watchdog.allow(patience(options.seconds_limit, event.seconds))
        yield event


def _result_of(run: Run, events: Iterable[Event]) -> RunResult:
    improvements = _improvements(events)
    plan = run.plan()
    if plan is None or plan.stop == "failed":
        return failed(run.options.seed, f"{run.failure_cause}.")
    last_of_tick = {tick(seconds): (seconds, best) for _, seconds, best in improvements}
    uncut = sum((piece.length * piece.quantity for piece in plan.uncut), Fraction())
    return RunResult(
        seed=plan.seed,
        status=plan.status,
        objective=plain_number(plan.objective),
        waste=plain_number(plan.waste),
        bound=None if plan.bound is None else plain_number(plan.bound),
        seconds=round(plan.seconds, 6),
        iterations=plan.iterations,
        stop=plan.stop,
        curve=tuple(last_of_tick.values()),
        uncut=plain_number(uncut) if uncut else None,
        evaluations=plan.evaluations,
        improvements=improvements,
    )


def _improvements(events: Iterable[Event]) -> list[tuple[int, float, float]]:
    """Run to the end, and return the evaluations, seconds and objective of each new best plan."""
    improvements: list[tuple[int, float, float]] = []
    best = math.inf
    for event in events:
        if event.best is None or event.best == best:
            continue
        if event.best > best:
            improvements.clear()  # A best only rises when the earlier plans left pieces uncut.
        best = event.best
        improvements.append((event.evaluations, round(event.seconds, 6), best))
    return improvements
