"""A new user's usual mistakes, and the remedy that each one is given."""

from pathlib import Path

import pytest

import cutstock
from tests.cli.harness import command


@pytest.fixture(autouse=True)
def cut_list(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("list.csv").write_text("Name,Length,Qty\nLeg,720,4\n")
    Path("typo.csv").write_text("Name,Length,Qty\nLeg,720,4\nRail,11OO,2\nTop,900,1\n")


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ("solve list.csv --kerf 3", "Give the length of your bars, like --stock"),
        ("solve list.csv --stock 2400", "The kerf is the width that one saw cut removes"),
        ("solve lists.csv", "Check the name and the folder."),
        ("solve list.csv --kerf 3 --stock 2400 mm", "Write a length without spaces"),
        ("solve list.csv --kerf 3 --stock 2400 3000", "repeat --stock for each length"),
        ("solve list.csv --kerf 3 --stock 2400,3000", "looks like two lengths"),
        ("solve list.csv --kerf 3 --stock 2400,900", "looks like two lengths"),
        ("solve list.csv --kerf 3 --stock 8,10ft", "looks like two lengths"),
        ("solve list.csv --kerf 3 --stock 3x2400", "2400:3 is three bars"),
        ("solve list.csv --kerf 3 --stock rack.csv", "name a file with --stock-file"),
        ("solve list.csv --kerf 3 --stock 2400::$5", "Write the price without a currency"),
        ("solve typo.csv --kerf 3 --stock 2400", "7' 8\". Or go on with --skip 3."),
        ("show list.csv", "this is not a saved plan"),
    ],
)
def test_a_mistake_is_refused_with_its_remedy(words, remedy):
    code, _, err = command(*words.split())
    assert code == 2
    assert remedy in err


@pytest.mark.parametrize("length", ["2,4m", "2,40m", "2400,0"])
def test_a_bar_may_still_have_a_decimal_comma(length):
    assert cutstock.load("list.csv", stock=length, kerf=3, unit="mm").stock[0].length == 2400
