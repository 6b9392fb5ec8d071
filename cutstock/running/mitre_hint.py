"""What a `mitre_width` would save, where a material has mitres and none, but its name suggests one."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.lengths import IMPERIAL, Measure
from cutstock.model.rows import MaterialSettings
from cutstock.model.text import counted, printable
from cutstock.problem.layout import Layout
from cutstock.problem.origin import show_objective
from cutstock.problem.problem import Problem
from cutstock.problem.reduce import reduce
from cutstock.solvers.exact.parameters import Auto
from cutstock.solvers.solver import Search
from cutstock.solvers.steps import LazyLayout

_STEPS = 150  # of `auto`: a truer saving against the wait for a hint
_FIGURE = r"(\d{1,3}(?:[.,]\d{1,3})?)"
_SECTION = re.compile(rf'(?<![\d.,/]){_FIGURE} ?(?:mm|")? ?[xX×*] ?{_FIGURE}(?![\d/])')
# Turned over, these sections face the other way, so their mitres can't share a cut.
_ONE_SIDED = re.compile(
    r"(?i)angle|channel|winkel|corni|canton|\b(?:[LUCTZ]|[RU]SA|[EU]A|PFC|UP[NE]|UNP)(?![a-z])"
)
_THIN = 6  # a second figure this many times smaller is a wall or a thickness


def suggested_width(material: str | None, unit: str | None) -> Fraction | None:
    """The smaller side of a section such as 50x25, which saves less than the other would."""
    if not material or _ONE_SIDED.search(material) or not (found := _SECTION.search(material[:200])):
        return None
    small, large = sorted(Fraction(figure.replace(",", ".")) for figure in found.groups())
    width = large if small * _THIN <= large else small
    return Measure(width, unit and ("in" if unit in IMPERIAL and large <= 12 else "mm")).to(unit) or None


def mitre_hint(problem: Problem, layout: Layout, search: Search) -> Iterator[str | None]:
    """After each slice of a short search, the hint as it stands."""
    origin, rank, rules = problem.origin, layout.rank(problem), problem.rules
    if not (rules and rules.mitres) or rules.mitres.saw.mitre_width is not None or rank.uncut:
        return
    instance, material = origin.instance, origin.material or ""
    if set(rules.faces) != {None} or not (width := suggested_width(material, instance.unit)):
        return
    try:
        (nested,) = reduce(_with_width(instance, material, width))
    except InputError:
        return  # some piece is too short for such a section
    hint = None
    for step in islice(search(nested, Auto(), 0), _STEPS):
        best = step.best.build() if isinstance(step.best, LazyLayout) else step.best
        if best is not None and not (found := best.rank(nested)).uncut:
            saved = origin.objective(rank.value) - nested.origin.objective(found.value)
            fewer = int(layout.counts @ (layout.widths > 0) - best.counts.sum())
            if saved > 0:
                hint = printable(
                    f"If {material} can be turned over, a mitre_width of {instance.show(width, True)} lets "
                    "its mitres share cuts, and saves "
                    f"{counted(fewer, 'bar') if fewer > 0 else show_objective(instance, saved)}."
                )
        yield hint


def _with_width(instance: Instance, material: str, width: Fraction) -> Instance:
    own = next((row for row in instance.saws if row.name == material), MaterialSettings(material))
    pieces = [piece for piece in instance.pieces if piece.material == material]
    return instance.replace(pieces=pieces, materials=[replace(own, mitre_width=width)])
