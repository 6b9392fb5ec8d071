"""A program saves, opens, checks and keeps plans."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import cutstock
from tests.workshop.shop import ok

PIECES = [{"length": 1900, "quantity": 2, "fields": {"Pos": pos}} for pos in ("W1", "W2")]
SHED = {"length": 2000, "quantity": 1, "owned": True}
ORDER = cutstock.Instance(PIECES, stock=[{"length": 6000}, SHED], unit="mm", kerf=3, allowance=5)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_saved_plan_opens_as_it_was_and_is_verified():
    plan = cutstock.solve(ORDER)
    plan.save(Path("plan.json"))
    opened = cutstock.load_plan("plan.json")
    assert (opened.patterns, opened.id, opened.instance.pieces) == (plan.patterns, plan.id, ORDER.pieces)
    result = cutstock.check(opened)
    assert (list(result.faults), result.verified_bound) == ([], 6000)


def test_the_extension_names_the_format():
    plan = cutstock.solve(ORDER)
    for name, start in {"a.PDF": b"%PDF", "a.csv": b"bar,", "a.xlsx": b"PK", "a.cut": b"Cutting"}.items():
        plan.save(name)
        assert Path(name).read_bytes().startswith(start)
    assert "1905 (finished 1900)" in Path("a.cut").read_text()
    assert "finished_length" in Path("a.csv").read_text()
    for name in ("a.png", "no-folder/a.json"):
        with pytest.raises(cutstock.InputError, match=name):
            plan.save(name)


def test_a_false_plan_opens_so_that_it_can_be_checked_and_is_never_printed():
    data = cutstock.solve(ORDER).to_dict()
    data["patterns"].pop()
    Path("false.json").write_text(json.dumps(data))
    plan = cutstock.load_plan("false.json")
    result = cutstock.check(plan)
    assert "missing from the plan" in result.faults[0] and result.verified_bound == 0
    with pytest.raises(cutstock.InputError, match="doesn't match its order"):
        plan.save("false.pdf")
    with pytest.raises(cutstock.InputError, match="doesn't match its order"):
        cutstock.solve(ORDER, keep=plan)


def test_a_kept_plan_adds_no_second_allowance_and_keeps_its_fields():
    cutstock.solve(ORDER).save("plan.json")
    more = ORDER.replace(pieces=[*ORDER.pieces, {"length": 200, "fields": {"Pos": "W3"}}])
    plan = cutstock.solve(more, keep=cutstock.load_plan("plan.json"))
    cuts = {
        (cut.length, cut.finished_length, cut.fields[0][1]) for each in plan.patterns for cut in each.pieces
    }
    assert cuts == {(1905, 1900, "W1"), (1905, 1900, "W2"), (205, 200, "W3")}
    assert (plan.objective, cutstock.check(plan).faults) == (6000, ())


@pytest.mark.parametrize("holds_order", [True, False])
def test_a_plan_from_when_owned_bars_were_charged_keeps_its_prices(holds_order):
    plan = cutstock.solve(ORDER.replace(charges_owned=True))
    plan.save("old.json")
    if not holds_order:
        Path("old.json").write_text(json.dumps(replace(plan, instance=None).to_dict()))
        with pytest.raises(cutstock.InputError, match="doesn't hold its order"):
            cutstock.load_plan("old.json")
    Path("order.json").write_text(
        json.dumps({"pieces": PIECES, "stock": [{"length": 6000}, SHED]} | ORDER.settings, default=str)
    )
    assert "verified to 8000, claimed 8000" in ok("check", "order.json", "old.json").out
    shown = ok("show", "old.json", *(() if holds_order else ("--order", "order.json"))).out
    assert "Bound       8000 mm" in shown and "Prices" not in shown
