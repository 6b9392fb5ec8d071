"""Plans that were made with `--keep` before release 2.0 are certified for the remnants of their bars."""

from pathlib import Path

import pytest

from cutstock.workshop.checking import check_plan
from cutstock.workshop.saved import open_plan


@pytest.mark.parametrize("name", ["unnamed-material", "max-pieces", "mitres-and-setups", "short"])
def test_a_stored_kept_plan_is_verified_as_far_as_it_claims(name):
    plan = open_plan(Path(__file__).parent / "v2" / "kept" / f"{name}.json")
    result = check_plan(plan)
    assert not result.faults and not result.notes
    assert result.verified_bound >= (plan.objective if plan.uncut else plan.bound)
    assert result.verified_uncut == sum(piece.length * piece.quantity for piece in plan.uncut)
