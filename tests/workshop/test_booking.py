import json
import os
import shutil
import tomllib
from datetime import date
from pathlib import Path

import pytest

from tests.workshop.shop import (
    FROM_RACK,
    RACK,
    SAW,
    journal,
    ok,
    on_hand,
    rack,
    refused,
    solved,
    table,
    write_list,
)

ONE_STEP = (*FROM_RACK, "--leftover", "rack.csv")
RACK_ALONE = FROM_RACK[2:]


@pytest.fixture(autouse=True)
def stocked(folder):
    Path("rack.csv").write_text(RACK)


def test_a_booking_takes_the_owned_bars_and_names_its_offcuts():
    plan = solved("gate", (5, 5000), (1, 2100), options=RACK_ALONE)
    assert all(pattern["owned"] for pattern in plan["patterns"])
    ok(*rack("book", "gate.json"))
    assert on_hand() == {6000: 15, 997: 5}
    shelf, *offcuts = table()
    assert shelf["shelf"] == "A1" and len({row["id"] for row in offcuts}) == 5
    assert {(row["job"], row["date"]) for row in offcuts} == {("gate", str(date.today()))}
    shown = ok(*rack("show")).out
    assert "15 full bars and 5 offcuts" in shown and "Booked: 1 job" in shown and offcuts[0]["id"] in shown
    assert "booked already" in refused(*rack("book", "gate.json", "--job", "other"))


def test_stock_files_add_up_and_a_suppliers_bars_stay_in_their_list():
    Path("prices.csv").write_text("length (mm),material,price per metre\n8000,oak,4.50\n")
    both = ("--stock-file", "rack.csv", "--stock-file", "prices.csv", "--stock-file", "./rack.csv", *SAW)
    plan = solved("gate", (1, 7900), (1, 5900), (1, 2100), options=both)
    assert (plan["objective"], len(plan["instance"]["stock"])) == (36, 3)
    ok(*rack("book", "gate.json"))
    assert on_hand() == {6000: 19}


def two_racks():
    Path("shed").mkdir()
    Path("shed/long.csv").write_text("length (mm),quantity,material\n8000,3,oak\n")
    return ("--stock-file", "shed/long.csv", *RACK_ALONE)


def test_owned_bars_leave_each_stock_file_and_the_offcuts_enter_one():
    both = two_racks()
    solved("gate", (2, 7000), (1, 2100), options=both)
    assert "Took 2 bars from" in ok(*rack("book", "gate.json")).err
    assert (on_hand(), on_hand("shed/long.csv")) == ({6000: 20, 997: 2}, {8000: 1})
    for path in ("rack.csv", "shed/long.csv"):
        assert "booked already" in refused(*rack("book", "gate.json", path=path))
    solved("gate", (3, 7000), (1, 2100), options=(*both, "--keep", "gate.json"))
    ok(*rack("book", "gate.json"))
    assert (on_hand(), on_hand("shed/long.csv")) == ({6000: 20, 997: 3}, {})
    ok(*rack("undo", "gate", path="shed/long.csv"))
    assert (on_hand(), on_hand("shed/long.csv")) == ({6000: 20, 2150: 1}, {8000: 3})


def test_a_plan_is_booked_on_no_rack_where_one_lacks_its_bars():
    solved("gate", (2, 7000), (1, 2100), options=two_racks())
    Path("shed/long.csv").write_text("length (mm),quantity,material\n8000,1,oak\n")
    assert "long.csv: the plan's stock is gone" in refused(*rack("book", "gate.json"))
    Path("shed/long.csv").unlink()
    assert "by hand: 2 x 8000 mm oak" in ok(*rack("book", "gate.json")).err


def test_offcuts_enter_an_empty_rack_while_the_bars_come_from_another():
    Path("rack.csv").write_text("length (mm),quantity,material,offcut\n2150,1,oak,yes\n")
    both = (*two_racks(), "--leftover", "rack.csv")
    ok("solve", write_list("first", (1, 2100)), *both)
    ok("solve", write_list("second", (1, 7000)), *both)
    assert (on_hand(), on_hand("shed/long.csv")) == ({997: 1}, {8000: 2})


def test_a_backup_that_is_put_back_does_not_let_the_other_rack_be_booked_twice():
    command = ("solve", write_list("gate", (1, 7000), (1, 2100)), *two_racks(), "--leftover", "rack.csv")
    ok(*command)
    shutil.copy("rack.csv.bak", "rack.csv")
    assert "undo gate --rack shed/long.csv" in refused(*command)
    ok(*rack("undo", "gate", path="shed/long.csv"))
    ok(*command)
    assert on_hand("shed/long.csv") == {8000: 2}


def test_one_materials_min_offcut_is_enough_to_book():
    options = ("--stock-file", "rack.csv", "--materials", "oak: min_offcut=500", "--leftover", "rack.csv")
    assert "no offcuts" not in ok("solve", write_list("gate", (1, 900)), *options).err
    assert on_hand() == {6000: 20, 1250: 1}


def test_jobs_that_use_each_others_offcuts_are_undone_together():
    for name, rows in (("a", [(1, 3000)]), ("b", [(1, 2900), (1, 4500)])):
        solved(name, *rows, options=RACK_ALONE)
        ok(*rack("book", f"{name}.json"))
    Path("rack.csv").write_text(Path("rack.csv").read_text("utf-8").replace("2150,1", "2150,0"), "utf-8")
    solved("a", (1, 3000), (1, 900), options=(*RACK_ALONE, "--keep", "a.json"))
    ok(*rack("book", "a.json"))
    booked = on_hand()
    assert "each other's offcuts" in (said := refused(*rack("undo", "a"))) and "rack undo a b" in said
    assert "Warning" not in ok(*rack("undo", "a", "b")).err
    assert on_hand() == {6000: 20}
    shutil.copy("rack.csv.bak", "rack.csv")
    assert "Booked: 2 jobs" in ok(*rack("show")).out and on_hand() == booked


def test_a_plan_whose_stock_is_gone_is_refused():
    for name in ("first", "second"):
        solved(name, (1, 2100))
    ok(*rack("book", "first.json"))
    assert "lacks 1 x 2150 mm oak, used by 'first'" in refused(*rack("book", "second.json"))


def test_any_job_is_undone_unless_a_later_one_used_its_offcuts():
    for name, length in (("a", 3000), ("b", 5900), ("c", 2900)):
        solved(name, (1, length), options=RACK_ALONE)
        ok(*rack("book", f"{name}.json"))
    assert "used by 'c'" in refused(*rack("undo", "a"))
    for name in "bca":
        ok(*rack("undo", name))
    assert [(row["length (mm)"], row["quantity"], row["shelf"]) for row in table()] == [
        ("6000", "20", "A1"),
        ("2150", "1", "B2"),
    ]
    assert "no job called 'a'" in refused(*rack("undo", "a"))
    ok(*rack("book", "a.json"))


def test_a_job_that_is_run_again_is_not_booked_twice_and_still_prints():
    ok("solve", write_list("gate", (2, 4000)), *ONE_STEP, "-o", "gate.html", "-o", "first.csv")
    assert "cutstock show gate --rack rack.csv" in refused("solve", "gate.csv", *ONE_STEP, "-o", "again.csv")
    assert Path("rack.csv.bak").read_text() == RACK
    ok("show", "gate", "--rack", "rack.csv", "-o", "again.csv")
    assert Path("again.csv").read_bytes() == Path("first.csv").read_bytes()
    ok("solve", "gate.csv", *ONE_STEP, "--job", "gate for Lee")
    ok("solve", write_list("gate", (1, 300)), *ONE_STEP)
    assert [entry.get("job") for entry in journal()] == [None, "gate", "gate for Lee", "gate-2"]


def test_putting_the_backup_back_is_a_stocktake_that_frees_the_job():
    ok("solve", write_list("gate", (2, 4000)), *ONE_STEP)
    after = on_hand()
    shutil.copy("rack.csv.bak", "rack.csv")
    assert "stocktake" in ok(*rack("show")).out
    assert "no job called" in refused(*rack("undo", "gate"))
    ok("solve", "gate.csv", *ONE_STEP)
    assert [entry["kind"] for entry in journal()] == ["stocktake", "booking"] * 2 and on_hand() == after


def test_an_undo_keeps_what_a_spreadsheet_changed_since():
    ok("solve", write_list("gate", (2, 4000)), *RACK_ALONE, "--leftover", "rack.csv")
    header, full, old, _scrapped, measured = Path("rack.csv").read_text(encoding="utf-8-sig").splitlines()
    edited = [header, measured.replace("1997", "1990"), old, full.replace(",18,", ",30,")]
    Path("rack.csv").write_text("\r\n".join(edited).replace(",", ";"), encoding="cp1252")
    assert "had left the rack already: 1 x 1997 mm" in ok(*rack("undo", "gate")).err
    assert on_hand() == {6000: 32, 2150: 1}


@pytest.mark.parametrize("read", [(), ("--stock-file", "prices.csv")])
def test_a_rack_that_was_not_read_is_not_replaced(read):
    Path("prices.csv").write_text("length,cost\n6000,30\n")
    order = write_list("gate", (1, 900))
    assert "--stock-file rack.csv" in refused(
        "solve", order, "--stock", "6m::30", *read, *SAW, "--leftover", "rack.csv"
    )


def test_a_snapshot_may_be_written_again_and_has_no_journal():
    for _ in range(2):
        ok("solve", write_list("gate", (2, 4000)), *RACK_ALONE, "--leftover", "left.csv")
    assert [(row["quantity"], row["shelf"]) for row in table("left.csv")] == [
        ("18", "A1"),
        ("1", "B2"),
        ("2", ""),
    ]
    assert Path("rack.csv").read_text() == RACK and not list(Path().glob("*.journal"))


TOP = '# The long wall\nname = "Rack"\nunit = "mm"\nkerf = 3  # thin blade\n'
TOML_RACKS = [
    f"{TOP}stock = [\n  # by the door\n  {{ length = 2150, offcut = true }},  # bent\n]\n# The end\n",
    f"{TOP}\n# by the door\n[[stock]]\nlength = 2150  # bent\noffcut = true\n# The end\n",
    f"{TOP}\n# by the door, bent\n[[stock]]\nlength = 2150\noffcut = true\n# The end\n",
    f"{TOP}stock = [\n  # by the door, bent\n]\n# The end\n",
]


@pytest.mark.parametrize("text", TOML_RACKS)
@pytest.mark.parametrize("length", [900, 2100])
def test_a_toml_rack_keeps_its_comments_and_its_other_keys(text, length):
    def held():
        rows = tomllib.loads(now := Path("rack.toml").read_text())["stock"]
        assert now.startswith(TOP) and all(word in now for word in ("by the door", "bent", "The end"))
        return [row["length"] for row in rows if row.get("quantity", 1)]

    Path("rack.toml").write_text(text)
    before = held()
    options = ("--stock", 2150, "--stock-file", "rack.toml", *SAW, "--leftover", "rack.toml")
    ok("solve", write_list("gate", (1, length)), *options)
    assert held() == ([1247] if length == 900 else [])
    ok(*rack("undo", "gate", path="rack.toml"))
    assert held() == before


def test_a_rack_keeps_its_unit_under_a_job_in_another():
    Path("job.txt").write_text("oak:\n1 x 50 in\n")
    ok("solve", "job.txt", "--stock-file", "rack.csv", "--min-offcut", "1ft", "--leftover", "rack.csv")
    assert on_hand() == {6000: 20, 880: 1}


def test_a_false_plan_or_a_damaged_journal_books_nothing():
    plan = solved("gate", (1, 900))
    plan["patterns"][0]["remnant"] += 1000
    Path("false.json").write_text(json.dumps(plan))
    assert "wrong remnant" in refused(*rack("book", "false.json"))
    Path("rack.csv.journal").write_text("{")
    assert "rack.csv.journal, line 1: the rack's journal is damaged" in refused(*rack("book", "gate.json"))
    Path("rack.csv.journal").write_text('{"version": 99}')
    assert "newer cutstock" in refused(*rack("show"))


def test_a_saved_plan_prints_as_it_did_and_an_older_one_with_its_order():
    Path("job.txt").write_text("2 x 14 1/2 in rail\n")
    options = ("--stock", "8'", "--kerf", "1/8")
    ok("solve", "job.txt", *options, "-o", "plan.json", "-o", "plan.txt")
    assert ok("show", "plan.json").out == Path("plan.txt").read_text(encoding="utf-8")
    assert ok("show", "plan.json", "--format", "json").out == Path("plan.json").read_text()
    assert "overwrite the saved plan" in refused("show", "plan.json", "-o", "plan.json")
    assert "no instance options" in refused("show", "plan.json", "--kerf", 1)
    Path("old.json").write_text(json.dumps(json.loads(Path("plan.json").read_text()) | {"instance": None}))
    assert "--order" in refused("show", "old.json")
    assert ok("show", "old.json", "--order", "job.txt", *options).out == ok("show", "plan.json").out


@pytest.mark.parametrize("name", ["-", "", "pipe"])
def test_a_rack_is_a_plain_file(name):
    solved("gate", (1, 900), options=("--stock", "6m", *SAW))
    os.mkfifo("pipe") if hasattr(os, "mkfifo") else Path("pipe").mkdir()
    assert "plain file" in refused(*rack("book", "gate.json", path=name))
