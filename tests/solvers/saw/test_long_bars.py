"""Bars so long that thousands of mitred pieces lie to and fro on each."""

from dataclasses import replace

import pytest

from cutstock import Instance, solve
from cutstock.model.repeats import repeats_in, tallied
from cutstock.model.verify import plan_faults
from cutstock.render.cuts import CutPositions
from cutstock.render.reports import report


def order(quantity, bar):
    angles = ([45, 0], [22.5, -45], [30, 60], [45, 45])
    pieces = [{"length": 300 + 50 * n, "quantity": quantity + n, "angles": a} for n, a in enumerate(angles)]
    pieces.append({"length": 300, "quantity": quantity + 3, "angles": [0, 45], "label": "twin"})
    return Instance(pieces, stock=[{"length": bar}], unit="mm", kerf=3, mitre_width=40)


@pytest.mark.parametrize("quantity", [400, 401, 402])
def test_a_plan_with_repeats_is_the_plan_with_every_cut_written_out(quantity):
    instance = order(quantity, bar=500_000)
    plan = solve(instance)
    written_out = replace(plan, patterns=tuple(replace(p, pieces=tuple(p.pieces)) for p in plan.patterns))
    assert any(repeats_in(p.pieces) for p in plan.patterns)
    assert not any(repeats_in(p.pieces) for p in written_out.patterns)
    assert plan_faults(instance, written_out) == []
    assert plan.to_dict()["patterns"] == written_out.to_dict()["patterns"]

    def cuts(abridged):
        return sorted(
            (batch.number, tip, row.cut.label or "", row.cut.angles, row.ends_at(place))
            for batch in CutPositions(instance).batches(plan, abridged)
            for row in batch.rows
            for place, tip in enumerate(row.tips)
        )

    assert cuts(abridged=True) == cuts(abridged=False)


def test_two_million_pieces_are_checked_and_printed_as_a_few_rows():
    instance = order(400_000, bar=40_000_000)
    plan = solve(instance, iterations=0)
    assert sum(len(tallied(pattern.pieces)) for pattern in plan.patterns) < 1_000
    sheet = report(instance, plan)
    assert "in turn with the next line" in sheet and len(sheet) < 100_000
