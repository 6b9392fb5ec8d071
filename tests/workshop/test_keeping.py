import json
from pathlib import Path

import pytest

import cutstock
from cutstock.render.sheet import CuttingSheet
from cutstock.workshop.keeping import recut
from cutstock.workshop.saved import open_plan
from tests.cli.harness import command
from tests.workshop.shop import FROM_RACK, RACK, SAW, bars, ok, on_hand, rack, refused, solved, write_list

BOUGHT = ("--stock", "6m::30", *SAW)


def test_a_recut_changes_no_bar_but_the_one_that_takes_it():
    old = bars(solved("job", (60, 2600), (4, 700), options=BOUGHT))
    plan = solved("job", (61, 2600), (5, 700), options=(*BOUGHT, "--keep", "job.json"))
    new = bars(plan)
    assert all(new[bar][: len(cuts)] == cuts for bar, cuts in old.items())
    assert (len(new), plan["status"], plan["bound"]) == (31, "optimal", 930)


@pytest.mark.parametrize("setups", [0, 5])
def test_check_replays_the_proof_of_a_kept_plan_and_no_false_one(setups):
    options = (*BOUGHT, "--setup-cost", setups)
    solved("job", (2, 4000), options=options)
    plan = solved("job", (2, 4000), (3, 3100), (2, 1900), options=(*options, "--keep", "job.json"))
    assert (plan["status"], plan["bound"]) == ("optimal", 150 + 2 * setups)
    assert f"verified to {plan['bound']}," in ok("check", "job.json").out
    for part in plan["certificate"]:
        part.update(prices=[], bound=plan["bound"], tree=None)
    Path("job.json").write_text(json.dumps(plan))
    assert "certificate is false" in command("check", "job.json").err


def test_bars_keep_their_numbers_past_one_that_is_emptied():
    old = bars(solved("job", (1, 5900), (1, 5800), (1, 5700), options=BOUGHT))
    plan = solved("job", (1, 5900), (1, 5700), (1, 5600), options=(*BOUGHT, "--keep", "job.json"))
    assert bars(plan) == {bar: cuts for bar, cuts in old.items() if cuts != [5800]} | {4: [5600]}
    assert [line[0] for line in ok("show", "job.json", "--format", "csv").out.splitlines()[1:]] == [
        "1",
        "3",
        "4",
    ]


@pytest.mark.parametrize(
    ("options", "says"),
    [
        (("--stock", "6m", "--kerf", 30), "no longer fit"),
        (("--stock", "7m", *SAW), "stock lacks"),
        (("--columns", 2), "fabric"),
    ],
)
def test_bars_that_cannot_be_kept_are_refused(options, says):
    solved("job", (2, 2995), options=BOUGHT)
    assert says in refused("solve", "job.csv", *options, "--keep", "job.json")


def test_a_plan_of_the_first_release_is_kept():
    plan = solved("job", (3, 2600), options=BOUGHT)
    Path("job.json").write_text(json.dumps(plan | {"instance": None}))
    new = solved("job", (4, 2600), options=(*BOUGHT, "--keep", "job.json"))
    assert bars(new) == {1: [2600, 2600], 2: [2600, 2600]}


@pytest.mark.parametrize("options", [FROM_RACK, BOUGHT])
def test_a_booked_plan_is_kept_on_its_own_bars_and_books_the_difference(options):
    Path("rack.csv").write_text(RACK.replace(",20,", ",2,"))
    solved("job", (2, 5000), (1, 2100), options=FROM_RACK[2:])
    ok(*rack("book", "job.json"))
    assert on_hand() == {997: 2}
    plan = solved(
        "job",
        (2, 5000),
        (1, 2100),
        (2, 900),
        (1, 5400),
        options=(*options, "--keep", "job.json"),
        to="more.json",
    )
    assert plan["objective"] == 30
    ok(*rack("book", "more.json"))
    assert on_hand() == {597: 1}
    for name in ("job.json", "more.json"):
        assert "booked already" in refused(*rack("book", name))
    solved("job", (3, 5000), (1, 2100), options=(*options, "--keep", "job.json"), to="stale.json")
    assert "--keep more.json" in refused(*rack("book", "stale.json"))
    ok(*rack("undo", "job"))
    assert on_hand() == {6000: 2, 2150: 1}


def test_a_remnant_that_a_later_job_took_is_not_cut_twice():
    Path("rack.csv").write_text("length (mm),quantity,material\n6000,2,oak\n")
    for name, row in (("job", (1, 4000)), ("later", (1, 1900))):
        solved(name, row, options=FROM_RACK[2:])
        ok(*rack("book", f"{name}.json"))
    plan = solved("job", (1, 4000), (1, 1500), options=(*FROM_RACK[2:], "--keep", "job.json"))
    assert bars(plan) == {1: [4000], 2: [1500]}
    ok(*rack("book", "job.json"))
    assert on_hand() == {4497: 1}


def on(stock_file, *more):
    return ("--stock-file", stock_file, *SAW, *more)


def test_a_plan_is_kept_on_the_rack_that_it_emptied():
    Path("rack.csv").write_text("length (mm),quantity,material\n6000,1,oak\n")
    solved("job", (1, 5600), options=on("rack.csv", "--leftover", "rack.csv"))
    assert on_hand() == {}
    plan = solved("job", (1, 5600), (1, 300), options=on("rack.csv", "--keep", "job.json"))
    assert bars(plan) == {1: [5600, 300]}


def test_a_copy_of_the_rack_stands_in_for_it():
    for name in ("rack.csv", "copy.csv"):
        Path(name).write_text("length (mm),quantity,material\n6000,1,oak\n")
    solved("job", (1, 4000), options=on("rack.csv"))
    order = write_list("job", (1, 4000), (1, 1500), (1, 5000))
    plan = json.loads(command("solve", order, *on("copy.csv", "--keep", "job.json", "--format", "json")).out)
    assert (bars(plan), len(plan["uncut"])) == ({1: [4000, 1500]}, 1)


def test_a_remnant_that_was_typed_into_the_rack_is_booked_once():
    Path("rack.csv").write_text("length (mm),quantity,material,offcut\n6000,2,oak,no\n")
    solved("job", (1, 4000), options=on("rack.csv"))
    Path("rack.csv").write_text("length (mm),quantity,material,offcut\n6000,2,oak,no\n1997,1,oak,yes\n")
    for quantity, left in ((1, {6000: 1, 794: 1}), (2, {794: 1, 4797: 1})):
        solved("job", (1, 4000), (quantity, 1200), options=on("rack.csv", "--keep", "job.json"))
        ok(*rack("book", "job.json"))
        assert on_hand() == left


def test_a_recut_does_not_raise_the_quantity_on_the_checklist():
    solved("job", (2, 900), options=BOUGHT)
    recut(recut(open_plan("job.json"), 1, 1), 1, 2).save("recut.json")
    sheet = CuttingSheet(open_plan("recut.json").instance, open_plan("recut.json"))
    ((quantity, *_, note),) = sheet.checklists()[0].rows
    assert (quantity, note) == ("2", "2 pieces spoiled and re-cut")
    assert sheet.rules.startswith("2 pieces; 2 re-cuts")


def test_the_checklist_says_where_a_changed_list_orders_more():
    solved("job", (2, 900), (1, 400), options=BOUGHT)
    solved("job", (3, 900), (1, 400), options=(*BOUGHT, "--keep", "job.json"))
    plan = open_plan("job.json")
    (checklist,) = CuttingSheet(plan.instance, plan).checklists()
    assert [row[-1] for row in checklist.rows] == ["1 more than in the earlier plan", ""]


def test_a_spoiled_piece_is_recut_from_the_rack_as_it_is_now_and_not_from_the_bin():
    Path("rack.csv").write_text("length (mm),quantity,material\n6000,1,oak\n")
    solved("job", (1, 5200), (1, 300), options=FROM_RACK)
    ok(*rack("book", "job.json"))
    plan = open_plan("job.json")
    assert list(bars(recut(plan, 1, 2).to_dict()).values()) == [[5200, 300, 300]]
    assert list(bars(recut(plan, 1, 2, finished={1}).to_dict()).values()) == [
        [5200, 300],
        [300],
    ]
    with pytest.raises(cutstock.InputError, match="no piece 3 on bar 1"):
        recut(plan, 1, 3)
