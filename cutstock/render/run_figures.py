"""A frame's figures, in the user's terms."""

import re
from fractions import Fraction
from textwrap import wrap
from typing import Any, NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.plan import show_parameters
from cutstock.model.text import printable
from cutstock.render.drawing.look import Ink
from cutstock.render.figures import has_prices, show_cost
from cutstock.running.history import History
from cutstock.running.run import State

NONE = "-"

Line = tuple[str, Ink, str]  # of narration: the words that stand out, their ink, and the rest


class Ending(NamedTuple):
    word: str  # for a table
    sentence: str


ENDINGS = {
    "optimal": Ending("complete", "The search is complete."),
    "local-optimum": Ending("stuck", "Ended above the bound."),
    "iterations": Ending("limit", "The limit of iterations is reached."),
    "evaluations": Ending("limit", "The limit of evaluations is reached."),
    "target": Ending("target", "The target is reached."),
    "time": Ending("time up", "The time limit is reached."),
    "stopped": Ending("stopped", "Stopped."),
    "failed": Ending("failed", "Failed."),
}


def objective_name(instance: Instance) -> str:
    if instance.columns:
        return "height"
    return "cost" if has_prices(instance) else "stock"


def show_value(instance: Instance, value: float | None) -> str:
    """A height or a cost from an event."""
    if value is None or not has_prices(instance):
        return show_length(instance, value)
    return show_cost(instance, _exact(instance, value))


def show_length(instance: Instance, value: float | None) -> str:
    return NONE if value is None else instance.show(_exact(instance, value))


def _exact(instance: Instance, value: float) -> Fraction:
    """An event holds only the float that is nearest to a figure."""
    return Fraction(value).limit_denominator(max(instance.grid, 10**6))


def show_count(count: float) -> str:
    """A count in at most five characters, as 9999, 12.3k and 456M."""
    if count < 10_000:
        return f"{count:.0f}"
    size, suffix = next(unit for unit in ((1e9, "G"), (1e6, "M"), (1e3, "k")) if count >= unit[0])
    return f"{count / size:.3g}{suffix}" if count < 100 * size else f"{count / size:.0f}{suffix}"


def show_seconds(seconds: float) -> str:
    if 0 < seconds < 1:
        milliseconds = seconds * 1000
        return f"{milliseconds:.1f}ms" if milliseconds < 10 else f"{milliseconds:.0f}ms"
    return f"{seconds:.1f}s" if 0 < seconds < 100 else f"{seconds:.0f}s"


def show_effort(measure: str, effort: float) -> str:
    return show_count(effort) if measure == "evaluations" else show_seconds(effort)


def wrap_sentences(text: str, width: int, **options: Any) -> list[str]:
    """Wrap a user's text, and keep each p-value on one line."""
    glued = re.sub(r"\bp ([=<]) ", "p\N{NO-BREAK SPACE}\\1\N{NO-BREAK SPACE}", printable(text))
    return [line.replace("\N{NO-BREAK SPACE}", " ") for line in wrap(glued, width, **options)]


def run_title(history: History) -> str:
    """The solver, with the parameters that differ from its defaults and their changes."""
    settings = show_parameters(history.parameters.items())
    return ", ".join([f"{history.options.solver} {settings}".strip(), *map(str, history.changes)])


def ending(history: History) -> str:
    """A word for how a racer ended, or none while it hasn't."""
    if history.final_state is State.OPTIMAL:
        return "optimal"
    if history.failure:
        return "failed"
    return ENDINGS[history.stop].word if history.stop else ""
