import json
import os
import shutil
import tomllib
from datetime import date
from pathlib import Path

import pytest

from tests.cli.harness import first_fit, with_solver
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
    assert "booked already" in refused(*rack("book", "gate.json"))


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


def test_a_plan_that_takes_bars_from_two_files_is_refused():
    both = two_racks()
    solved("gate", (2, 7000), (1, 2100), options=both)
    assert "can be booked on only one rack" in refused(*rack("book", "gate.json"))
    assert "can be booked on only one rack" in refused("solve", "gate.csv", *both, "--leftover", "rack.csv")


def test_a_plan_is_booked_on_its_own_rack_and_not_on_one_of_the_same_name(monkeypatch):
    solved("gate", (1, 5000), options=RACK_ALONE)
    Path("shed").mkdir()
    for name in ("rack.csv", "gate.json"):
        shutil.copy(name, "shed")
    monkeypatch.chdir("shed")
    assert "another rack" in refused(*rack("book", "gate.json"))
    ok(*rack("book", "gate.json", path="../rack.csv"))
    assert on_hand("../rack.csv") == {6000: 19, 2150: 1, 997: 1}


def test_a_plan_is_booked_after_its_folder_has_moved(monkeypatch):
    Path("old").mkdir()
    shutil.move("rack.csv", "old")
    with monkeypatch.context() as inside:
        inside.chdir("old")
        solved("gate", (1, 5000), options=RACK_ALONE)
    Path("old").rename("new")
    ok(*rack("book", "new/gate.json", path="new/rack.csv"))
    assert on_hand("new/rack.csv") == {6000: 19, 2150: 1, 997: 1}


@pytest.mark.parametrize("is_full_path", [False, True])
def test_a_plan_knows_its_rack_from_anywhere_and_shows_no_folder(monkeypatch, is_full_path):
    for folder in ("alice/stock", "alice/jobs", "shed/stock"):
        Path(folder).mkdir(parents=True)
    for folder in ("alice/stock", "shed/stock"):
        shutil.copy("rack.csv", folder)
    with monkeypatch.context() as inside:
        inside.chdir("alice")
        Path("gate.csv").write_text("length (mm),quantity,material\n5000,1,oak\n600,1,plywood\n")
        here = Path.cwd() if is_full_path else Path()
        order = (here / "gate.csv", "--stock-file", here / "stock/rack.csv", *SAW)
        ok("solve", *order, "-o", "jobs/gate.json", "-o", "jobs/gate.html", "-o", "jobs/gate.txt")
        ok("read", *order, "-o", "jobs/gate.toml")
    assert json.loads(Path("alice/jobs/gate.json").read_text())["skipped"][0]["file"] == "gate.csv"
    assert not [file for file in Path("alice/jobs").iterdir() if b"alice" in file.read_bytes()]

    shutil.copy("alice/jobs/gate.json", "shed")
    assert "another rack" in refused(*rack("book", "shed/gate.json", path="shed/stock/rack.csv"))
    shutil.copytree("alice", "moved")
    shutil.rmtree("alice")
    for other in ("shed/stock/rack.csv", "rack.csv"):
        assert "another rack" in refused(*rack("book", "moved/jobs/gate.json", path=other))
    ok(*rack("book", "moved/jobs/gate.json", path="moved/stock/rack.csv"))


def test_another_user_books_a_plan_on_its_rack_only(monkeypatch):
    Path("shed").mkdir()
    shutil.copy("rack.csv", "shed")
    solved("gate", (1, 5000), options=RACK_ALONE, to="shed/gate.json")
    monkeypatch.setenv("XDG_STATE_HOME", str(Path("other user").absolute()))
    assert "another rack" in refused(*rack("book", "shed/gate.json", path="shed/rack.csv"))
    ok(*rack("book", "shed/gate.json"))


def test_a_plan_that_takes_from_neither_of_its_racks_leaves_its_offcuts_on_one():
    solved("gate", (1, 9000), options=(*two_racks(), "--stock", "10m"))
    Path("other.csv").write_text(RACK)
    assert "another rack" in refused(*rack("book", "gate.json", path="other.csv"))
    ok(*rack("book", "gate.json"))
    assert "booked already" in refused(*rack("book", "gate.json", path="shed/long.csv"))


@pytest.mark.parametrize("read", [(), ("--stock-file", "empty.csv")])
def test_a_plan_that_lists_no_rack_stands_on_one_rack_at_a_time(monkeypatch, read):
    Path("shed").mkdir()
    Path("empty.csv").write_text("length (mm),quantity,material\n")
    solved("gate", (1, 5000), options=("--stock", "6m", *read, *SAW))
    Path("empty.csv").write_text("length (mm),quantity,material\n6000,1,oak\n")
    ok(*rack("book", "gate.json", path="empty.csv"))
    assert on_hand("empty.csv") == {997: 1}
    assert "booked already" in refused(*rack("book", "gate.json"))
    monkeypatch.chdir("shed")
    assert "booked already" in refused(*rack("book", "../gate.json"))
    ok(*rack("undo", "gate", path="../empty.csv"))
    ok(*rack("book", "../gate.json"))


def test_an_edit_that_looks_like_an_old_copy_loses_no_plan():
    ok("solve", write_list("gate", (2, 4000)), *ONE_STEP, "-o", "gate.json")
    booked = on_hand()
    Path("rack.csv").write_text(RACK)
    assert "No longer counted" in ok(*rack("show")).out
    ok("solve", write_list("gate", (1, 5900)), *ONE_STEP)
    shown = json.loads(ok(*rack("show", "--format", "json")).out)
    assert [[each["job"] for each in shown[key]] for key in ("bookings", "dropped")] == [["gate-2"], ["gate"]]
    ok(*rack("undo", "gate-2"))
    ok("show", "gate", "--rack", "rack.csv", "-o", "again.json")
    assert Path("again.json").read_text() == Path("gate.json").read_text()
    ok(*rack("book", "again.json"))
    assert on_hand() == booked and "No longer counted" not in ok(*rack("show")).out


def test_an_old_booking_on_two_racks_is_undone_on_each():
    def old_line(kind, **values):
        return json.dumps(
            {"format": "cutstock-rack-journal", "version": 1, "unit": "mm", "kind": kind} | values
        )

    for path, other, length in (("rack.csv", "long.csv", 6000), ("long.csv", "rack.csv", 8000)):
        bars = {"length": length, "material": "oak", "owned": True}
        booking = {"job": "gate", "plans": ["B"], "racks": [other], "before": "1f"}
        taken = old_line("booking", removed=[bars | {"quantity": 2}], **booking)
        # The job was booked, the backup was put back, and the job was booked again.
        lines = [
            old_line("stocktake", added=[bars | {"quantity": 3}]),
            taken,
            old_line("stocktake", added=[bars | {"quantity": 2}], reverts=True),
            taken,
        ]
        Path(path).write_text(f"length (mm),quantity,material\n{length},1,oak\n")
        Path(f"{path}.journal").write_text("\n".join(lines))
    assert "also booked on long.csv" in ok(*rack("undo", "gate")).err
    ok(*rack("undo", "gate", path="long.csv"))
    assert (on_hand(), on_hand("long.csv"), len(journal())) == ({6000: 3}, {8000: 3}, 5)


@pytest.mark.parametrize("before", ["", "2150,1,oak,yes,\n"])
def test_a_delivery_that_was_entered_leaves_the_rack_and_the_other_bought_bars_are_named(before):
    header = "length (mm),quantity,material,offcut,Heat\n"
    Path("rack.csv").write_text(header + before)
    held = on_hand()
    solved("gate", (3, 5000))
    Path("rack.csv").write_text(f"{header}{before}6000,2,oak,no,H7\n")
    assert "don't enter them in the rack: 1 x 6000 mm oak" in ok(*rack("book", "gate.json")).err
    assert on_hand() - held == {997: 3}
    assert [row["Heat"] for row in table() if row["id"]] == ["H7", "H7", ""]
    ok(*rack("undo", "gate"))
    assert on_hand() - held == {6000: 2}


def test_bars_that_were_there_all_along_are_no_delivery():
    solved("gate", (3, 5000), options=("--stock", "6m", *SAW))
    os.utime("rack.csv", (0, 0))
    ok(*rack("book", "gate.json"))
    assert on_hand() == {6000: 20, 2150: 1, 997: 3}


@pytest.mark.parametrize("is_booked", [False, True])
def test_a_delivery_counts_once_in_a_plan_that_is_kept(is_booked):
    Path("rack.csv").write_text("length (mm),quantity,material\n900,1,ash\n")
    solved("gate", (2, 5000))
    Path("rack.csv").write_text("length (mm),quantity,material\n900,1,ash\n6000,2,oak\n")
    if is_booked:
        ok(*rack("book", "gate.json"))
    assert solved("gate", (3, 5000), options=(*FROM_RACK, "--keep", "gate.json"))["objective"] == 90
    assert "in the rack: 1 x 6000 mm oak" in ok(*rack("book", "gate.json")).err
    assert on_hand() == {900: 1, 997: 3}


def test_a_plan_without_min_offcut_is_booked_only_with_one():
    solved("gate", (1, 400), options=("--stock-file", "rack.csv", "--kerf", 3))
    assert "--min-offcut" in refused(*rack("book", "gate.json"))
    ok(*rack("book", "gate.json", "--min-offcut", "0.5m"))
    assert on_hand() == {6000: 20, 1747: 1}
    Path("two.txt").write_text("oak:\n1 x 400 mm\nash:\n1 x 400 mm\n")
    options = ("--stock", "6m", "--kerf", 3, "--materials", "oak: min_offcut=500", "--leftover", "new.csv")
    assert "for ash" in refused("solve", "two.txt", *options)


def test_the_same_order_is_booked_again_only_under_a_new_name():
    solved("gate", (1, 5000), options=RACK_ALONE)
    ok(*rack("book", "gate.json", "--job", "monday"))
    assert "booked already" in refused(*rack("book", "gate.json", "--job", "monday"))
    ok(*rack("book", "gate.json", "--job", "tuesday"))
    solved("gate", (1, 5000), options=RACK_ALONE)
    assert "--job NAME" in refused(*rack("book", "gate.json"))
    ok(*rack("book", "gate.json", "--job", "friday"))
    ids = {row["job"]: row["id"] for row in table() if row["id"]}
    assert len(set(ids.values())) == 3 and ids["tuesday"] in ok("show", "tuesday", "--rack", "rack.csv").out
    ok(*rack("undo", "monday"))
    assert on_hand() == {6000: 18, 2150: 1, 997: 2}


@pytest.mark.parametrize("unused_offcuts", [0, 400])
def test_a_booked_plan_outlives_its_file(unused_offcuts):
    rows = "".join(f"500,1,oak,yes,A-{number}\n" for number in range(unused_offcuts))
    Path("rack.csv").write_text(f"length (mm),quantity,material,offcut,id\n{rows}6000,2,oak,no,\n")
    solved("gate", (1, 5000), options=RACK_ALONE)
    whole = Path("gate.json").read_text()
    assert '"certificate"' in whole
    ok(*rack("book", "gate.json"))
    Path("gate.json").unlink()
    assert ok("show", "gate", "--rack", "rack.csv", "--format", "json").out == whole


def test_titles_and_totals_outlive_the_backup():
    hand_made = "Long wall\n\nLength (mm),Qty,Material\n6000,20,oak\n3000,2,oak\nTotal,22,\n"
    Path("rack.csv").write_text(hand_made)
    for length in (5000, 5100, 5200):
        ok("solve", write_list(f"job{length}", (1, length)), *ONE_STEP)
    titled = f"Counted in May\n{Path('rack.csv').read_text('utf-8-sig')}"
    Path("rack.csv").write_text(titled)
    assert "-2.bak" in ok(*rack("undo", "job5200")).err
    assert [copy.read_text() for copy in sorted(Path().glob("rack.csv.*.bak"))] == [hand_made, titled]


def test_a_booking_past_the_row_limit_is_refused_before_any_offcut_is_made(monkeypatch):
    solved("gate", (5_000_000, 5000))
    monkeypatch.setattr("cutstock.model.plan.Plan.offcut_id", None)
    assert "past the limit of 100,000 rows" in refused(*rack("book", "gate.json"))


def test_a_semicolon_table_keeps_its_separator_its_decimal_commas_and_its_heats():
    rows = "6000;1;oak;30,5;007\n6000;1;oak;30,5;B2\n"
    Path("rack.csv").write_text(f"length (mm);quantity;material;cost;Heat\n{rows}7000;1;ash;9,5;\n")
    solved("gate", (2, 5000.5), options=RACK_ALONE)
    ok(*rack("book", "gate.json"))
    lines = [line.split(";")[:6] for line in Path("rack.csv").read_text("utf-8-sig").splitlines()[1:]]
    assert lines == [
        ["7000", "1", "9,5", "ash", "no", ""],
        ["996,5 mm", "1", "", "oak", "yes", "'007"],
        ["996,5 mm", "1", "", "oak", "yes", "B2"],
    ]
    ok(*rack("undo", "gate"))
    stock = json.loads(ok(*rack("show", "--format", "json")).out)["stock"]
    assert [(row["cost"], row["fields"].get("Heat")) for row in stock] == [
        (30.5, "007"),
        (30.5, "B2"),
        (9.5, None),
    ]


def test_a_program_reads_the_rack_and_its_bookings():
    plan = solved("gate", (1, 5000), options=RACK_ALONE)
    ok(*rack("book", "gate.json"))
    shown = json.loads(ok(*rack("show", "--format", "json")).out)
    assert [(row["length"], row["quantity"]) for row in shown["stock"]] == [(6000, 19), (2150, 1), (997, 1)]
    (booking,) = shown["bookings"]
    assert (shown["unit"], booking["job"], booking["plan"]) == ("mm", "gate", plan["id"])
    assert booking["taken"] == [
        {"length": 6000, "quantity": 1, "material": "oak", "offcut": False, "id": None}
    ]
    assert booking["offcuts"][0]["id"] == shown["stock"][2]["id"]


@pytest.mark.parametrize("lengths", [[5900], [4000], [4000, 3500]])
def test_a_stale_copy_with_other_line_ends_gains_no_bars_by_an_undo(lengths):
    for length in lengths:
        ok("solve", write_list(f"job{length}", (3, length)), *ONE_STEP)
    Path("rack.csv").write_bytes(RACK.replace("\n", "\r\n").encode())
    for length in lengths:
        assert "no longer counts" in refused(*rack("undo", f"job{length}"))


def test_one_materials_min_offcut_is_enough_to_book():
    options = (
        "--stock-file",
        "rack.csv",
        "--kerf",
        0,
        "--materials",
        "oak: min_offcut=500",
        "--leftover",
        "rack.csv",
    )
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


def test_an_edit_that_is_saved_during_the_search_is_kept(monkeypatch):
    def search(*arguments):
        Path("rack.csv").write_text(f"{RACK}700,1,ash,yes,C3\n")
        yield from first_fit(*arguments)

    monkeypatch.setattr("cutstock.solvers.registry.BUILT_IN", with_solver(search))
    ok("solve", write_list("gate", (1, 5900)), *RACK_ALONE, "--leftover", "rack.csv", "--solver", "test")
    assert on_hand() == {6000: 19, 2150: 1, 700: 1}


def test_leftover_books_only_on_the_rack_that_the_job_read():
    order = write_list("gate", (2, 4000))
    assert "another rack" in refused("solve", order, *RACK_ALONE, "--leftover", "left.csv")
    ok("solve", order, "--stock", "6m", *SAW, "--leftover", "left.csv")
    assert (on_hand("left.csv"), len(journal("left.csv"))) == ({1997: 2}, 1)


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
    ok(
        "solve",
        "job.txt",
        "--stock-file",
        "rack.csv",
        "--kerf",
        0,
        "--min-offcut",
        "1ft",
        "--leftover",
        "rack.csv",
    )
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
    assert "can't change a saved plan" in refused("show", "plan.json", "--kerf", 1)
    Path("old.json").write_text(json.dumps(json.loads(Path("plan.json").read_text()) | {"instance": None}))
    assert "--order" in refused("show", "old.json")
    assert ok("show", "old.json", "--order", "job.txt", *options).out == ok("show", "plan.json").out


@pytest.mark.parametrize("name", ["-", "", "pipe"])
def test_a_rack_is_a_plain_file(name):
    solved("gate", (1, 900), options=("--stock", "6m", *SAW))
    os.mkfifo("pipe") if hasattr(os, "mkfifo") else Path("pipe").mkdir()
    assert "plain file" in refused(*rack("book", "gate.json", path=name))
