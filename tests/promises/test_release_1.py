"""The two promises: what release 1 stored still loads, and what was written for it still runs.

The files in v1/ never change. A release that adds a name or a flag adds a folder of its own.
"""

import csv
import json
import re
import runpy
import shutil
from dataclasses import astuple
from fractions import Fraction
from inspect import signature
from pathlib import Path

import pytest
from typer.main import get_command

import cutstock
from cutstock.cli.main import build_app
from cutstock.model.settings import SETTINGS
from tests.cli.harness import command
from tests.examples import run_examples

PROMISES = Path(__file__).parent
RACK = [
    (3000, 2, 9, "30x30", False),
    (1160.5, 1, None, "40x40", True),
    (1163, 1, None, "40x40", True),
    (917, 2, None, "40x40", True),
    (2267, 1, None, "30x30", True),
]


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(PROMISES / "v1", tmp_path / "v1"))


def test_the_program_runs():
    assert runpy.run_path("library.py")["plan"].status == "optimal"


def test_the_commands_run():
    run_examples(Path("commands.md").read_text(), {})
    assert {"sheet", "gate.json", "left.csv", "log.jsonl", "runs.jsonl"} <= {p.name for p in Path().iterdir()}


def test_every_public_name_and_flag_is_promised():
    def used(name):
        return set(re.findall(r"[\w-]+", " ".join(path.read_text() for path in PROMISES.rglob(name))))

    functions = (cutstock.load, cutstock.solve, cutstock.run)
    keywords = {name for function in functions for name in list(signature(function).parameters)[1:]}
    keywords = keywords - {"settings"} | set(SETTINGS)
    assert {*cutstock.__all__, *keywords} - used("library.py") == set()
    commands = get_command(build_app()).commands
    commands |= commands["rack"].commands
    flags = {flag for each in commands.values() for p in each.params for flag in p.opts if flag[0] == "-"}
    assert {*commands, *flags} - used("commands.md") == set()


def test_the_instances_load():
    order, fabric = cutstock.load("order.toml"), cutstock.load("fabric.toml")
    assert astuple(order.pieces[0])[:5] == (1200, 4, "post", "40x40", "North")
    assert [astuple(row)[:5] for row in order.stock[:2]] == [
        (6000, None, 30.5, "40x40", False),
        (2150, 2, None, "40x40", True),
    ]
    rules = (order.name, order.unit, order.kerf, order.trim, order.max_pieces, order.min_offcut, order.goal)
    assert rules == ("Greenhouse", "mm", 3, (20, 10), 8, 500, "offcuts-first")
    assert (fabric.columns, fabric.kerf, fabric.pieces[0].length) == (2, Fraction(1, 96), Fraction(247, 32))


@pytest.mark.parametrize("name", ["rack.csv", "rack.toml"])
def test_the_racks_load(name):
    assert [astuple(row)[:5] for row in cutstock.load("order.toml", stock_file=name).stock] == RACK


def test_the_plan_and_its_proof_hold():
    assert "bound verified to 79, claimed 79" in command("check", "order.toml", "plan.json").out


def test_what_programs_read_keeps_its_keys():
    def keys(plan, events, table):
        plan = json.loads(Path(plan).read_text())
        bar, proof = plan["patterns"][0], plan["certificate"][0]
        event = json.loads(Path(events).read_text().splitlines()[0])
        header = next(csv.reader(Path(table).read_text(encoding="utf-8-sig").splitlines()))
        parts = (plan, bar, bar["pieces"][0], proof, proof["prices"][0], event, enumerate(header))
        return {(number, key) for number, part in enumerate(parts) for key in part}

    command("solve", "order.toml", "-o", "new.json", "--events", "new.jsonl")
    command("solve", "order.toml", "-o", "new.csv")
    assert keys("plan.json", "events.jsonl", "plan.csv") <= keys("new.json", "new.jsonl", "new.csv")


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("order.toml", "solve order.toml"),
        ("plan.json", "check order.toml plan.json"),
        ("rack.csv", "solve order.toml --stock-file rack.csv"),
        ("rack.toml", "solve order.toml --stock-file rack.toml"),
        ("rack.csv", "solve order.toml --leftover rack.csv"),
        ("rack.toml", "solve order.toml --leftover rack.toml"),
    ],
)
def test_a_newer_version_is_refused_and_left_alone(name, arguments):
    Path(name).write_bytes(newer := re.sub(rb"(version\W+)1", rb"\g<1>99", Path(name).read_bytes()))
    code, out, err = command(*arguments.split())
    assert (code, out, Path(name).read_bytes()) == (2, "", newer)
    assert re.search(rf"{name}.*version 99, from a newer cutstock.*Upgrade", err)
