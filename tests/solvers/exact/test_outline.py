import gzip
import json
from itertools import islice, pairwise

import pytest

from cutstock.formats.recording import parse_recording, recording_bytes
from cutstock.model.errors import InputError
from cutstock.problem.reduce import reduce
from cutstock.render.drawing.canvas import Canvas
from cutstock.render.drawing.look import Look
from cutstock.solvers.auto import search
from cutstock.solvers.exact.parameters import Auto
from cutstock.solvers.inside import Tree, TreeRow
from tests.solvers.exact.test_auto import GAP_BAR, GAP_COLUMNS, GAP_PIECES, LONG_PIECES_SHORT, order
from tests.tui.races import race_of, step_to_the_end
from tui.charts.parts import draw_parts

PRICED = order(
    {2100: 7, 1450: 9, 930: 11, 610: 5},
    stock=[{"length": 6000, "cost": 31}, {"length": 4200, "cost": 23}, {"length": 3000, "cost": 17}],
)
SHORT = order(
    {2100: 7, 1450: 9, 930: 11, 610: 5},
    stock=[{"length": 6000, "quantity": 3}, {"length": 4200, "quantity": 2}],
)
MITRED = PRICED.replace(
    pieces=[
        {"length": 2100, "quantity": 7, "angles": [45, 0]},
        {"length": 1450, "quantity": 9, "angles": [45, 45]},
        {"length": 930, "quantity": 11},
    ],
    mitre_width=60,
)


def trees_in(insides):
    return [part for inside in insides if inside for part in inside.parts if isinstance(part, Tree)]


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (PRICED, "or more of 6000"),
        (LONG_PIECES_SHORT, " up uncut"),
        (SHORT, "uncut"),
        (order(GAP_PIECES, stock=[{"length": GAP_BAR}]), " apart from "),
        (MITRED, "or more of all bars"),
        (MITRED.replace(setup_cost=7), "of the set-ups"),
        (MITRED.replace(setup_cost=7), "never "),
        (order(GAP_PIECES, columns=GAP_COLUMNS), f"height {GAP_BAR}"),
    ],
)
def test_the_tree_grows_and_is_closed_with_the_proof(instance, words):
    steps = islice(search(reduce(instance)[0], Auto(shortcuts=False), 0), 1000)
    trees = trees_in(step.inside() for step in steps)
    assert any(words in row.label for tree in trees for row in tree.rows)
    for tree in trees:
        assert all(0 < row.depth <= before.depth + 1 for before, row in pairwise(tree.rows))
        assert (tree.chosen is None) == tree.rows[0].closed
        assert tree.chosen is None or not tree.rows[tree.chosen].closed
    assert not trees[0].rows[0].closed and all(row.closed for row in trees[-1].rows)


def test_a_recording_keeps_the_tree_and_names_a_damaged_one():
    recording = step_to_the_end(race_of("auto", instance=PRICED))
    (ours,), (theirs,) = recording.histories, parse_recording(data := recording_bytes(recording))[0].histories
    trees = trees_in(frame.inside for frame in ours.frames)
    assert trees and trees == trees_in(frame.inside for frame in theirs.frames)
    lines = [json.loads(line) for line in gzip.decompress(data).splitlines()]
    line = next(line for line in lines[1:] if "Search tree" in str(line))
    next(part for part in line["inside"]["parts"] if part["kind"] == "tree")["rows"][1][0] = 10**9
    with pytest.raises(InputError, match=f"line {lines.index(line) + 1}"):
        parse_recording(gzip.compress("".join(json.dumps(line) + "\n" for line in lines).encode()))


@pytest.mark.parametrize("size", [(24, 5), (32, 12), (80, 50)])
def test_the_node_in_hand_is_drawn_however_deep_it_lies(size):
    rows = [TreeRow(0, "root", "", False)]
    for depth in range(1, 13):
        rows += [TreeRow(depth, "fewer", "no plan", True), TreeRow(depth, f"more {depth}", "", False)]
    draw_parts(canvas := Canvas(*size), 0, [Tree("Tree", tuple(rows), len(rows) - 1)], Look())
    text = "\n".join(canvas.text())
    assert "> more 12" in text and ("root" in text) != ("levels above" in text)
