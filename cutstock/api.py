"""The functions that programs call."""

from collections import deque
from collections.abc import Iterator, Mapping

from cutstock.model.errors import SolverError
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.running.events import Event
from cutstock.running.options import Options
from cutstock.running.run import EVERY_ITERATION, Run
from cutstock.solvers.registry import DEFAULT


def solve(
    instance: Instance,
    solver: str = DEFAULT,
    seed: int = 0,
    time_limit: float | None = None,
    *,
    iterations: int | None = None,
    parameters: Mapping[str, object] | None = None,
    preset: str | None = None,
) -> Plan:
    """The best plan that the solver finds.

    `time_limit` is in seconds, and 0 is none. It defaults to 10, or to none where `iterations` is given.
    Raises InputError for bad options, and SolverError if the solver fails before it has a plan.
    """
    job = Run(instance, Options(solver, seed, time_limit, iterations, parameters or {}, preset))
    plan = deque(_events(job), maxlen=1)[0].plan
    assert plan is not None
    return plan


def run(
    instance: Instance,
    solver: str = DEFAULT,
    seed: int = 0,
    time_limit: float | None = None,
    *,
    iterations: int | None = None,
    parameters: Mapping[str, object] | None = None,
    preset: str | None = None,
) -> Iterator[Event]:
    """The events of `solve`, as they happen. The last has `.plan`. Time between two events isn't counted."""
    options = Options(solver, seed, time_limit, iterations, parameters or {}, preset)
    return _events(Run(instance, options, EVERY_ITERATION))


def _events(job: Run) -> Iterator[Event]:
    for event in job.events():
        if event.event == "done" and event.plan is None:
            raise SolverError(job.failure)
        yield event
