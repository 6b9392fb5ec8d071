"""The figures of a recording as CSV."""

import math

from cutstock.model.plan import show_parameters
from cutstock.running.curve import EVENT_COLUMNS, SECONDS
from cutstock.running.history import Recording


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
