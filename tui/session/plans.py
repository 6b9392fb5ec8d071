"""What can be taken away from a recording: a checked plan, or the figures as CSV."""

import math
from dataclasses import replace

from cutstock.model.errors import SolverError
from cutstock.model.plan import Plan, show_parameters
from cutstock.problem.assemble import Outcome, assemble
from cutstock.running.curve import EVENT_COLUMNS, SECONDS
from cutstock.running.events import Frame
from cutstock.running.history import History, Recording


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


def quality_csv(recording: Recording) -> str:
    """One row for each point of each curve, with its seed and the parameters that were set by then."""
    lines = [",".join(("solver", *EVENT_COLUMNS, "seed", "parameters"))]
    for history in recording.histories:
        name = _harmless(history.name)
        parameters = dict(history.parameters)
        changes = history.changes[::-1]
        settings = _harmless(show_parameters(parameters.items()))
        for point in history.curve.points[:, : len(EVENT_COLUMNS)].tolist():
            while changes and changes[-1].seconds < point[SECONDS]:
                change = changes.pop()
                parameters[change.name] = change.new
                settings = _harmless(show_parameters(parameters.items()))
            figures = ("" if math.isnan(x) else f"{x:.15g}" for x in point)
            lines.append(",".join([name, *figures, str(history.options.seed), settings]))
    return "\n".join(lines) + "\n"


def _harmless(text: str) -> str:
    """A recording may come from anyone, and its words must not become formulas."""
    return "".join(c for c in text if c.isalnum() or c in " -=._").lstrip(" -=")
