"""Mitres, a saw for each material, clamps, ranges and set-ups, as the sheet and the drawing show them."""

import csv
import io
import re
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutstock import Instance, solve
from cutstock.model.plan import Cut, Pattern
from cutstock.render.cuts import Batch, CutPositions
from cutstock.render.diagram import bar_diagram
from cutstock.render.drawing.look import Look
from cutstock.render.drawing.picture import draw
from cutstock.render.drawing.scene import plan_scene
from cutstock.render.quote import quote
from cutstock.render.reports import FORMATS, report, write_to
from cutstock.render.sheet import CuttingSheet
from cutstock.render.slants import ends_index, ends_of
from cutstock.render.writers.text import table_lines


def planned(pieces, **keys):
    instance = Instance(pieces, **{"stock": [{"length": 6000}], "unit": "mm"} | keys)
    return instance, solve(instance, "ls", iterations=0)


def text_of(*job):
    return " ".join(report(*job).split())


def rails(angles, **keys):
    return planned([{"length": 1000, "quantity": 2, "angles": angles}], **{"kerf": 2} | keys)


@pytest.mark.parametrize(
    ("angles", "width", "cuts"),
    [
        ([45, 45], 50, "/45° 45°\\ cut at 0–1000, 1952.9 "),
        ([45, -45], 50, "/45° 45°/ cut at 0–1000, 1952.9 "),
        ([45, -45], None, "/45° 45°/ cut at 0–1000, 1002.9–2002.9 "),
        ([45, 45], None, "/45° 45°\\ cut at 0–1000, 1002.9–2002.9 "),
    ],
)
def test_a_line_gives_the_length_the_ends_as_symbols_and_the_positions(angles, width, cuts):
    assert f"2 x 1000 {cuts}" in text_of(*rails(angles, mitre_width=width))


@pytest.mark.parametrize(
    ("angles", "width", "signed"),
    [
        ([45, 45], None, [("45", "-45"), ("45", "-45")]),
        ([45, 45], 50, [("45", "-45"), ("-45", "45")]),
        ([22.5, -22.5], 50, [("22.5", "22.5"), ("22.5", "22.5")]),
    ],
)
def test_the_csv_signs_each_cut_by_the_way_that_it_leans(angles, width, signed):
    rows = csv.DictReader(io.StringIO(report(*rails(angles, mitre_width=width), "csv")))
    assert [(row["first_cut_angle"], row["last_cut_angle"]) for row in rows] == signed


def test_a_caption_has_only_the_room_between_the_mitres():
    instance, plan = rails([45, 45], mitre_width=50)
    positions = CutPositions(instance)
    first, _ = bar_diagram(positions, next(positions.batches(plan)), thinnest=1)
    assert (first.room / instance.grid, first.middle / instance.grid) == (900, 500)


def test_the_slants_are_drawn_and_tabled_in_every_format():
    _, plan = job = rails([45, 45], mitre_width=50)
    assert re.search(r"/1000#+\\1000=+/\.", report(*job))
    lane = draw(plan_scene(*job), Look(), 90, 2).text()[1]
    assert [mark for mark in lane if mark in "/\\"] == [*"/\\/"]
    assert report(*job, "html").count("<polygon") == 2
    last = list(csv.DictReader(io.StringIO(report(*job, "csv"))))[1]
    assert (last["first_angle"], last["first_cut"], last["last_cut"]) == ("45", "", "45°, turn over first")
    assert quote(*job).materials[0].length == 6000 - plan.waste == 1900
    for format in FORMATS:
        assert write_to(io.BytesIO(), *job, format) == []


ANGLES = st.sampled_from([0, 30, -30, 45, -45])


@settings(max_examples=60, deadline=None)
@given(st.lists(st.tuples(ANGLES, ANGLES, st.integers(1, 6)), min_size=1, max_size=5), st.booleans())
def test_drawn_pieces_keep_their_shape_and_never_overlap(rows, turnable):
    pieces = [{"length": 300, "angles": [a, b]} for a, b, _ in [*rows, (45, 45, 1)]]
    instance = Instance(pieces, stock=[{"length": 10_000}], kerf=2, mitre_width=50 if turnable else None)
    saw, positions = instance.saw(None), CutPositions(instance)
    cuts = [Cut(300, n, None, None, angles=(a, b) if a or b else None) for a, b, n in rows]
    singles = [replace(cut, quantity=1) for cut in cuts for _ in range(cut.quantity)]
    ends = [
        row[ends_index(n)]
        for cut, row in zip(cuts, ends_of(saw, cuts), strict=True)
        for n in range(cut.quantity)
    ]
    assert ends == [each for (each,) in ends_of(saw, singles)]
    for cut, (near, far, _) in zip(singles, ends, strict=True):
        first, last = cut.angles or (0, 0)
        assert near.lean * far.lean == (first * last < 0) - (first * last > 0)
    pattern = Pattern(1, 10_000, 0, None, 0, tuple(cuts))
    drawn = bar_diagram(
        positions, Batch(1, range(1, 2), pattern, positions.rows(pattern)), 20 * instance.grid
    )
    outlines = [s.corners or (s.start, s.start + s.size, s.start + s.size, s.start) for s in drawn]
    assert all(left[1] <= right[0] and left[2] <= right[3] for left, right in pairwise(outlines))


def test_each_material_is_measured_with_its_own_saw():
    pieces = [{"length": 1000, "quantity": 2, "material": name} for name in ("steel", "alu")]
    own = [{"name": "alu", "kerf": 5, "trim": 10, "clamp": 80, "min_offcut": 500}]
    job = planned([*pieces, {"length": 5950, "material": "alu"}], kerf=2, materials=own)
    for words in (
        "alu: kerf 5 mm; trim 10 mm at each end; clamp 80 mm",
        "(the longest bar is 6000 mm, less trim and clamp)",
        "cut at 1000, 2002 remnant 3996 mm Pattern",
        "cut at 1010, 2015 remnant 3970 mm: keep",
    ):
        assert words in text_of(*job)
    look = Look(colours=256)
    canvas = draw(plan_scene(*job), look, 40, 4)
    remnants = [(canvas.text()[y][-4:], canvas.styles[y][-1]) for y in (1, 3)]
    assert remnants == [("3996", look.ink("faint")), ("3970", look.ink("good"))]


def test_a_long_set_up_is_wrapped_between_its_cuts():
    pieces = [{"length": length, "quantity": 2} for length in range(100, 115)]
    sheet = CuttingSheet(*planned(pieces, stock=[{"length": 6000}], setup_cost=3))
    table = list(table_lines(sheet.before_cutting()))
    assert max(map(len, table)) < 80 and len(table) > 3
    assert sum(line.count("2 x 1") for line in table) == 15


def test_set_ups_and_ranges_are_listed_and_quoted():
    pieces = [{"length": 2000, "quantity": 7, "max_quantity": 7}, {"length": 5000, "max_quantity": 2}]
    job = planned(pieces, stock=[{"length": 6000, "cost": 10}], setup_cost=3)
    text = text_of(*job)
    assert re.search(r"Knives to set Cuts .*6000 mm \d-\d 3 3 x 2000", text)
    assert "How many are cut Length Ordered At most Cut 5000 1 2 1" in text
    assert f"Set-ups {job[1].setups}, at 3 each" in text
    assert quote(*job).materials[0].cents == job[1].objective * 100
