"""A section's name suggests a `mitre_width`, which is never assumed."""

from fractions import Fraction

import pytest

from cutstock import Instance, solve
from cutstock.solvers.finishing.hints import suggested_width


@pytest.mark.parametrize(
    ("material", "unit", "width"),
    [
        ("SHS 50x50x3", "mm", 50),
        ("Alu 50 × 25", "cm", Fraction(5, 2)),
        ("Flat 60x5", "mm", 60),
        ("2x2 tube", "in", 2),
        ("30x30 angle", "mm", None),
        ("L50x50x5", "mm", None),
        ("oak", "mm", None),
    ],
)
def test_the_width_that_a_name_suggests(material, unit, width):
    assert suggested_width(material, unit) == width


@pytest.mark.parametrize(
    ("length", "width", "bars", "hinted"),
    [(2010, None, 6, True), (2010, 50, 4, False), (2500, None, 6, False)],
)
def test_the_hint_comes_only_where_a_width_would_save(length, width, bars, hinted):
    rails = [{"length": length, "quantity": 12, "angles": [45, 45], "material": "SHS 50x50"}]
    plan = solve(Instance(rails, stock=[{"length": 6000}], unit="mm", kerf=2, mitre_width=width))
    assert (plan.objective, plan.status) == (6000 * bars, "optimal")
    assert ["50 mm lets its mitres share cuts, and saves 2 bars" in note for note in plan.notes] == [
        True
    ] * hinted
