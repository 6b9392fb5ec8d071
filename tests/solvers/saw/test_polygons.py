"""Plans laid out as polygons on their bars, with the sheet's positions and leans and unrounded angles."""

from itertools import combinations, product
from math import cos, radians, tan
from random import Random

import pytest

from cutstock import Instance, solve
from cutstock.render.cuts import CutPositions
from cutstock.render.slants import Ends, Slant, ends_index
from tests.solvers.saw.saw_orders import Geometry, small_order

TOUCHING = 1e-7


def overlap(one, other):
    """Two convex polygons overlap unless the normal of some edge separates them."""
    for polygon in (one, other):
        for (x, y), (u, v) in zip(polygon, [*polygon[1:], polygon[0]], strict=True):
            a, b = ([(v - y) * p + (x - u) * q for p, q in each] for each in (one, other))
            if (x, y) != (u, v) and min(max(a) - min(b), max(b) - min(a)) < TOUCHING:
                return False
    return True


def outline(near, far, width):
    """Each end is where it meets the bar's top edge and its bottom edge."""
    return [(near[0], width), (far[0], width), (far[1], 0), (near[1], 0)]


def laid_out(order, batch, width):
    """The pieces, and the blade's path beside each of their ends."""
    kerf, pieces, blades = Geometry(order, batch.pattern.material).kerf, [], []
    square = Ends(Slant(0, 0, False), Slant(0, 0, False), True)
    for row in batch.rows:
        for place, tip in enumerate(row.tips):
            ends, edges = row.slants[ends_index(place)] if row.slants else square, []
            for slant, at, inward in ((ends.near, tip - row.size, 1), (ends.far, tip, -1)):
                run = width * tan(radians(slant.angle))
                middle = at / order.grid + inward * run / 2
                edges.append(edge := (middle + slant.lean * run / 2, middle - slant.lean * run / 2))
                beyond = [x - inward * kerf / cos(radians(slant.angle)) for x in edge]
                blades.append(outline(edge, beyond, width))
            pieces.append(outline(*edges, width))
    return pieces, blades


def clashes(order, plan, wider=1):
    """Without a `mitre_width`, a plan must hold for a section of any width."""
    found = set()
    for batch in CutPositions(order).batches(plan):
        saw = Geometry(order, batch.pattern.material)
        pieces, blades = laid_out(order, batch, float(saw.mitre_width or 60) * wider)
        xs = [x for piece in pieces for x, _ in piece]
        end = max(x for x, _ in blades[-1]) + saw.clamp if saw.clamp else max(xs)
        if min(xs) < saw.trim[0] - TOUCHING or end > batch.pattern.length - saw.trim[1] + TOUCHING:
            found.add("off the bar")
        found |= {"overlap" for pair in combinations(pieces, 2) if overlap(*pair)}
        found |= {"cut through" for pair in product(pieces, blades) if overlap(*pair)}
    return found


@pytest.mark.parametrize("solver", ["auto", "ls"])
def test_no_pieces_overlap_and_no_cut_goes_through_a_neighbour(solver):
    random = Random(0)
    for number in range(60):
        rules = {random.choice(("mitres", "angles")), *random.sample(("width", "clamp", "materials"), 2)}
        order = small_order(random, rules, most_pieces=12)
        assert clashes(order, solve(order, solver, iterations=5)) == set(), number


@pytest.mark.parametrize(("wider", "found"), [(0.98, {"cut through"}), (0.5, {"cut through", "overlap"})])
def test_a_section_that_is_narrower_than_its_mitre_width_is_noticed(wider, found):
    pieces = [{"length": 2010, "quantity": 3, "angles": [45, 45]}]
    order = Instance(pieces, stock=[{"length": 6000}], unit="mm", kerf=2, mitre_width=50)
    assert clashes(order, solve(order), wider) == found
