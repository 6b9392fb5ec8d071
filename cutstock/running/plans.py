"""What can be taken away from a recording: its best run, and a checked plan."""

import math
from dataclasses import replace
from typing import NamedTuple

from cutstock.model.errors import SolverError
from cutstock.model.plan import Plan
from cutstock.problem.assemble import Outcome, assemble
from cutstock.running.events import Frame
from cutstock.running.history import History, Recording
from cutstock.running.run import State


class Merit(NamedTuple):
    """Less is better."""

    uncut: float
    objective: float


NO_PLAN = Merit(math.inf, math.inf)


def plan_of(recording: Recording, history: History, frame: Frame, best: bool) -> Plan | None:
    """None where there is no layout yet, or the current one is overfull or half built."""
    plan = frame.event.plan if best or frame.current == frame.best else None
    if plan is None:
        plan = _assembled(recording, history, frame, best)
    if plan is None:
        return None
    changes = (change for change in history.changes if change.seconds <= frame.event.seconds)
    notes = (f"At iteration {change.iteration:,}, the run went from {change}." for change in changes)
    return replace(plan, parameters=tuple(history.parameters.items()), notes=(*plan.notes, *notes))


def _assembled(recording: Recording, history: History, frame: Frame, best: bool) -> Plan | None:
    outcomes = []
    for problem, layout, kept, bound in zip(
        recording.problems, frame.best if best else frame.current, frame.best, frame.bounds, strict=True
    ):
        if layout is None or layout.fault(problem):
            return None
        if layout.rank(problem).uncut > (0 if kept is None else kept.rank(problem).uncut):
            return None
        outcomes.append(Outcome(problem, layout, bound))
    try:
        plan = assemble(recording.instance, outcomes)
    except SolverError:
        return None
    return replace(
        plan,
        solver=history.options.solver,
        seed=history.options.seed,
        iterations=frame.event.iteration,
        seconds=frame.event.seconds,
        stop=history.stop if history.stop and frame.event.event == "done" else "stopped",
    )


def best_run(recording: Recording) -> int:
    """The run with the best plan. Among equals, it is one with a proof, and then one that didn't fail."""
    if len(recording.histories) == 1:
        return 0

    def rank(run: int) -> tuple[Merit, bool, bool]:
        history = recording.histories[run]
        is_unproved = history.final_state is not State.OPTIMAL
        return merit_of(recording, history.latest), is_unproved, history.failure is not None

    return min(range(len(recording.histories)), key=rank)


def merit_of(recording: Recording, frame: Frame | None) -> Merit:
    if frame is None or frame.event.best is None:
        return NO_PLAN
    layouts = zip(recording.problems, frame.best, strict=True)
    uncut = sum(best.rank(problem).uncut for problem, best in layouts if problem.bars and best)
    return Merit(uncut, frame.event.best)
