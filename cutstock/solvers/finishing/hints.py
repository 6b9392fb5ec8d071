"""Hints on a plan: what a `mitre_width` would save, and what another solver would."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from cutstock.model.errors import InputError, SolverError
from cutstock.model.lengths import IMPERIAL, Measure
from cutstock.model.rows import MaterialSettings
from cutstock.model.text import counted, printable
from cutstock.problem.layout import Layout
from cutstock.problem.origin import show_objective
from cutstock.problem.problem import Problem
from cutstock.problem.reduce import reduce
from cutstock.solvers.solver import Compiled, Solver
from cutstock.solvers.steps import built

_SEARCH_STEPS = 150  # More steps give a truer saving, but delay the plan.
_LONGEST_NAME = 200  # characters of a material's name that are searched
_FIGURE = r"(\d{1,3}(?:[.,]\d{1,3})?)"
_SECTION = rf'(?<![\d.,/]){_FIGURE} ?(?:mm|")? ?[xX×*] ?{_FIGURE}(?![\d/])'
# Turned over, these sections face the other way, so their mitres can't share a cut.
_ONE_SIDED = r"(?i)angle|channel|winkel|corni|canton|\b(?:[LUCTZ]|[RU]SA|[EU]A|PFC|UP[NE]|UNP)(?![a-z])"
_THIN = 6  # A figure that is this many times smaller than the other is a wall or a thickness.
_WIDEST_IN_INCHES = 12  # A larger section is in millimetres, even in an imperial order.


def missed_savings(solver: Solver, problems: Sequence[Problem]) -> list[str]:
    """The note for the plan of a solver that ignores rules of the saw by which `auto` may save."""
    if solver.knows_saw_rules:
        return []
    rules = [problem.rules for problem in problems if problem.rules]
    savings = []
    if any(each.mitres and each.mitres.saw.mitre_width for each in rules):
        savings.append("nest mitres")
    if any(problem.allows_extras for problem in problems):
        savings.append("cut extra pieces")
    if any(each.setup_cost for each in rules):
        savings.append("weigh the cost of set-ups")
    if not savings:
        return []
    return [
        f"The solver {solver.name} doesn't {' or '.join(savings)}. `auto` does, and may find a cheaper plan."
    ]


def suggested_width(material: str | None, unit: str | None) -> Fraction | None:
    """The width that a name such as "Tube 50x25" suggests. It is the smaller side, which saves the less."""
    if not material or re.search(_ONE_SIDED, material):
        return None
    section = re.search(_SECTION, material[:_LONGEST_NAME])
    if section is None:
        return None
    small, large = sorted(Fraction(figure.replace(",", ".")) for figure in section.groups())
    width = large if small * _THIN <= large else small
    if not width:
        return None
    if unit is None:
        return width
    in_inches = unit in IMPERIAL and large <= _WIDEST_IN_INCHES
    return Measure(width, "in" if in_inches else "mm").to(unit)


def width_to_try(problem: Problem) -> Fraction | None:
    """The width that the material's name suggests, where it has mitres and no `mitre_width`."""
    rules = problem.rules
    if rules is None or rules.mitres is None or rules.mitres.saw.mitre_width is not None:
        return None
    if problem.origin.keeps_bars:
        return None  # Some bars are cut already.
    return suggested_width(problem.origin.material, rules.mitres.saw.unit)


def mitre_hint(solver: Solver, problem: Problem, layout: Layout) -> Iterator[str | None]:
    """Solve the order briefly with the suggested width, and yield a hint for each plan that saves."""
    rank = layout.rank(problem)
    nested = _with_suggested_width(problem)
    if rank.uncut or nested is None:
        return
    cost = problem.origin.objective(rank.value)
    with suppress(SolverError):  # The plan stands without a hint.
        for step in islice(solver.start(nested, solver.parameters(), seed=0), _SEARCH_STEPS):
            hint = None
            if step.best is not None:
                found = built(step.best)
                found_rank = found.rank(nested)
                cost_saved = cost - nested.origin.objective(found_rank.value)
                if cost_saved > 0 and not found_rank.uncut:
                    bars_saved = int(layout.used_counts.sum() - found.used_counts.sum())
                    hint = _sentence(nested, bars_saved, cost_saved)
            yield hint


def mitre_hint_engines(solver: Solver, problem: Problem) -> list[Compiled]:
    nested = _with_suggested_width(problem)
    return [] if nested is None else solver.engines(nested)


def _with_suggested_width(problem: Problem) -> Problem | None:
    """The same material's problem with that `mitre_width`. None where some piece is too short for it."""
    instance, material = problem.origin.instance, problem.origin.material
    assert material
    settings = next((row for row in instance.saws if row.name == material), MaterialSettings(material))
    settings = replace(settings, mitre_width=width_to_try(problem))
    pieces = [piece for piece in instance.pieces if piece.material == material]
    try:
        (nested,) = reduce(instance.replace(pieces=pieces, materials=[settings]))
    except InputError:
        return None
    return nested


def _sentence(nested: Problem, bars_saved: int, cost_saved: Fraction) -> str:
    instance, material = nested.origin.instance, nested.origin.material
    width = instance.saw(material).mitre_width
    assert width
    saving = counted(bars_saved, "bar") if bars_saved > 0 else show_objective(instance, cost_saved)
    return printable(
        f"If {material} can be turned over, a mitre_width of {instance.show(width, True)} lets "
        f"its mitres share cuts, and saves {saving}."
    )
