"""The answers about rows, and what becomes of the rows and the columns that are not cut."""

import csv
import io
import json
import runpy
import shutil
from pathlib import Path

import openpyxl
import pytest

import cutstock
from tests.cli.harness import command
from tests.examples import run_examples
from tests.formats.reading import expected, groups, read, refusal

PROMISED = Path(__file__).parents[1] / "promises" / "v3" / "reading"
LIST = """Part,Length,Qty,Weight,Notes
Leg,700,4,1.5,drill two holes
Rail,900,2,2,=1+1
Screws,40,50,,
Total,,56,,
"""
JOB = ("list.csv", "--stock", "6000", "--unit", "mm", "--kerf", "0")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(PROMISED, tmp_path / "lists"))
    Path("list.csv").write_text(LIST)


def test_what_release_3_promises_of_reading():
    runpy.run_path("library.py")
    run_examples(Path("commands.md").read_text(), {})


def test_all_questions_come_at_once():
    Path("list.csv").write_text(
        "Part,Length,Qty,Zorp\nLeg,700,4,a\nRail (tbc),900,2,b\nTie,,2,a\nCap,1O0,1,a\n"
    )
    with pytest.raises(cutstock.InputError) as caught:
        cutstock.load("list.csv", stock="6m", kerf=0)
    assert [(question.kind, question.place) for question in caught.value.questions] == [
        ("column", "list.csv"),
        ("row", "list.csv, line 3"),
        ("row", "list.csv, line 4"),
        ("row", "list.csv, line 5"),
    ]
    assert all(question.rows and question.answers for question in caught.value.questions)


def test_lines_work_for_rows_that_are_in_no_doubt():
    assert groups(read(LIST, skip=("2",))) == expected("2 x 900")
    assert groups(read(LIST, cut=("4",), skip=("2-3",))) == expected("50 x 40")


def test_a_line_wins_over_a_kind_and_an_unreadable_row_is_never_cut():
    text = "4 x 700 (optional)\n2 x 900 (optional)\n2 x 8OO\n"
    assert groups(read(text, skip=("marked,3",), cut=("2",))) == expected("2 x 900")
    assert "line 3" in refusal(text, cut=("1-3",))


@pytest.mark.parametrize(
    ("what", "says"), [("hiden", "Did you mean 'hidden'"), ("9-5", "neither lines"), ("50", "no line 50")]
)
def test_a_mistyped_answer_is_refused(what, says):
    assert says in refusal(LIST, skip=(what,))


def test_many_doubts_of_a_kind_are_one_question():
    text = "".join(f"2 x {700 + n} (optional)\n" for n in range(30))
    assert refusal(text).endswith("Answer with --cut marked, or with --skip marked.")


def test_lines_of_several_files_are_named_with_their_file():
    Path("more.txt").write_text("4 x 500\n2 x 300 (done)\n")
    assert "--skip more.txt:2" in command("read", "list.csv", "more.txt").err
    order = cutstock.load(["list.csv", "more.txt"], stock=6000, kerf=0, skip="more.txt:2")
    assert [(row.file, row.line) for row in order.skipped] == [("list.csv", 4), ("more.txt", 2)]
    assert order.piece_count == 10


def test_a_routine_read_is_told_in_one_line_and_the_skipped_rows_in_another():
    summary, skipped = command("read", "list.csv", "--stock", "6000mm").err.splitlines()
    assert "Kept as notes: 'Weight', 'Notes'" in summary and "read as mm" in summary
    assert "line 4 (Screws, 40, 50)" in skipped


def test_fields_and_skipped_rows_reach_each_output():
    command("solve", *JOB, "-o", "plan.json", "-o", "plan.csv", "-o", "plan.xlsx", "-o", "plan.txt")
    plan = json.loads(Path("plan.json").read_text())
    assert plan["skipped"] == [
        {"file": "list.csv", "line": 4, "text": "Screws, 40, 50", "reason": "sheet goods or hardware"}
    ]
    rows = csv.DictReader(io.StringIO(Path("plan.csv").read_text(encoding="utf-8-sig")))
    assert {(row["label"], row["Weight"], row["Notes"]) for row in rows} == {
        ("Leg", "1.5", "drill two holes"),
        ("Rail", "2", "'=1+1"),
    }
    book = openpyxl.load_workbook("plan.xlsx")
    assert ("1.5", "drill two holes") in [row[-2:] for row in book["Pieces"].values]
    assert any("Screws, 40, 50" in row for row in book["Job"].values)
    text = Path("plan.txt").read_text()
    assert "Leg [drill two holes]" in text
    assert text.index("Screws, 40, 50") < text.index("Pattern 1")


def test_notes_change_neither_the_plan_id_nor_the_check():
    command("solve", *JOB, "-o", "with.json")
    command("solve", *JOB, "--column", "ignore=Weight", "--column", "ignore=Notes", "-o", "without.json")
    first, second = (json.loads(Path(name).read_text()) for name in ("with.json", "without.json"))
    assert first["id"] == second["id"]
    assert command("check", JOB[0], "without.json", *JOB[1:]).code == 0


def test_a_row_that_markdown_strikes_out_is_listed():
    (skipped,) = read("4 x 1200\n~~3 x 500~~\n").instance.skipped
    assert (skipped.line, skipped.reason) == (2, "struck out")
