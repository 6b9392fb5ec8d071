"""Benchmark files that hold many instances, in the layouts of OR-Library and of Wäscher and Schoenfield."""

import json
from dataclasses import astuple
from fractions import Fraction
from pathlib import Path

import pytest

import cutstock
from cutstock.experiments.design import design_study
from cutstock.formats.loading import Overrides
from cutstock.formats.named_instances import instances_in
from cutstock.running.options import Options
from tests.cli.harness import command

OR_LIBRARY = "2\n u3_00 \n 150 3 2\n98\n52\n70\n t3_00 \n 100.0 3 1\n36.6\n26.8\n36.6\n"
QUOTED = "'BPP    14'\n   2\n  1000\n  696  1\n  300  3\n'TEST0049'\n   1\n 10000\n 2472  5\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("binpack.txt").write_bytes(OR_LIBRARY.replace("\n", "\r\n").encode())
    Path("WAE.BPP").write_text(QUOTED)
    Path("WAE.Z").write_text("Name   FFD  MTP\nTEST0049  3  2\n")


@pytest.mark.parametrize(
    ("source", "name", "capacity", "pieces"),
    [
        ("binpack.txt#u3_00", "u3_00", 150, [(98, 1), (52, 1), (70, 1)]),
        (
            "binpack.txt#2",
            "t3_00",
            100,
            [(Fraction("36.6"), 1), (Fraction("26.8"), 1), (Fraction("36.6"), 1)],
        ),
        ("WAE.BPP#bpp 14", "BPP14", 1000, [(696, 1), (300, 3)]),
        ("WAE.BPP#TEST0049", "TEST0049", 10000, [(2472, 5)]),
    ],
)
def test_an_instance_is_named_after_the_file(source, name, capacity, pieces):
    instance = cutstock.load(source)
    assert (instance.name, astuple(instance.stock[0])[:3]) == (name, (capacity, None, 1))
    assert [(piece.length, piece.quantity) for piece in instance.pieces] == pieces


def test_a_study_takes_them_all_with_their_best_known_values():
    def cases(overrides):
        design = design_study(["."], overrides, ["ls"], Options(), {})
        return [(case.name, case.best_known) for case in design.cases], design.faults

    named = [
        ("WAE.BPP#BPP14", None),
        ("WAE.BPP#TEST0049", 2),
        ("binpack.txt#u3_00", 2),
        ("binpack.txt#t3_00", 1),
    ]
    assert cases(Overrides()) == (named, [])
    assert {known for _, known in cases(Overrides(kerf="1"))[0]} == {None}


@pytest.mark.parametrize("values", ["WAE.Z", "wae.z", "MISSPELT.Z"])
def test_a_value_goes_with_its_instance_though_names_have_spaces_or_come_twice(values):
    Path("WAE.Z").unlink()
    Path("WAE.BPP").write_text(QUOTED + "'TEST0049'\n 1\n 10\n 6  7\n")
    Path(values).write_text("Name  FFD  MTP\nBPP    14   3   2\nTEST0049   4   5\nTEST0049   7   7\n")
    Path("OTHER.BPP").write_text("")
    Path("OTHER.Z").write_text("Name  FFD\nBPP    14   1\nTEST0049   1\nTEST0049   1\n")
    assert [each.best_known for each in instances_in(Path("WAE.BPP")).values()] == [2, 4, 7]


@pytest.mark.parametrize("name", ["TEST0049", "test 0049"])
def test_a_name_that_two_instances_share_is_asked_about(name):
    Path("WAE.BPP").write_text(QUOTED + "'TEST0049'\n 1\n 10\n 6  7\n")
    with pytest.raises(cutstock.InputError, match=r"WAE.BPP#2 \(line 6\) or WAE.BPP#3 \(line 10\)"):
        cutstock.load(f"WAE.BPP#{name}")
    assert [cutstock.load(f"WAE.BPP#{place}").piece_count for place in (2, 3)] == [5, 7]
    cases = design_study(["WAE.BPP"], Overrides(), ["ls"], Options(), {}).cases
    assert [(case.name, case.instance.piece_count) for case in cases[1:]] == [
        ("WAE.BPP#TEST0049-2", 5),
        ("WAE.BPP#TEST0049-3", 7),
    ]


def test_a_file_of_one_needs_no_name_and_a_real_name_with_a_hash_is_that_file():
    Path("binpack.txt#u3_00").write_text("only\n10 1 1\n7\n")
    plan = command("solve", "binpack.txt#u3_00", "--format", "json")
    assert (json.loads(plan.out)["waste"], "known to the file has 1 bar" in plan.err) == (3, True)


@pytest.mark.parametrize(
    ("text", "suffix", "words"),
    [
        (OR_LIBRARY, "", "2 instances.*u3_00 to t3_00"),
        (OR_LIBRARY, "#u9", "no instance 'u9'"),
        (OR_LIBRARY[:-5], "#t3_00", "line 7.*promises 3 lengths, but 2"),
        (OR_LIBRARY.replace("2\n", "3\n", 1), "#u3_00", "promises 3 instances, but 2"),
        (OR_LIBRARY.replace("26.8", "26,8"), "#t3_00", "line 10"),
        (QUOTED.replace("300  3", "300"), "#BPP14", "line 5.*a length and a quantity"),
        (QUOTED + "'last'\n", "#last", "lacks its count"),
        ("3 2\n1 2 3\n", "#a", "no named instances"),
    ],
)
def test_a_fault_is_named_with_its_line(text, suffix, words):
    Path("set.txt").write_text(text)
    with pytest.raises(cutstock.InputError, match=f"set.txt.*{words}"):
        cutstock.load(f"set.txt{suffix}")
