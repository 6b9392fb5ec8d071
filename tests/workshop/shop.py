"""What the tests of a workshop's jobs share. They read the files as another program would."""

import csv
import json
from collections import Counter
from fractions import Fraction
from pathlib import Path

from tests.cli.harness import command

RACK = "length (mm),quantity,material,offcut,shelf\n6000,20,oak,no,A1\n2150,1,oak,yes,B2\n"
SAW = ("--kerf", 3, "--min-offcut", 500)
FROM_RACK = ("--stock", "6m::30", "--stock-file", "rack.csv", *SAW)


def write_list(name, *rows):
    lines = (f"{length},{quantity},oak,p{length}\n" for quantity, length in rows)
    Path(f"{name}.csv").write_text("length (mm),quantity,material,label\n" + "".join(lines))
    return f"{name}.csv"


def ok(*arguments):
    result = command(*arguments)
    assert result.code == 0, result.err
    return result


def refused(*arguments):
    """The message of a command that must exit 2, and change no file."""
    before = files()
    code, out, err = command(*arguments)
    assert (code, out, files()) == (2, "", before), err
    return err


def solved(name, *rows, options=FROM_RACK, to=None):
    ok("solve", write_list(name, *rows), *options, "-o", to := to or f"{name}.json")
    return json.loads(Path(to).read_text())


def rack(*words, path="rack.csv"):
    return ("rack", *words, "--rack", path)


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def table(path="rack.csv"):
    lines = Path(path).read_text(encoding="utf-8-sig").splitlines()
    return list(csv.DictReader(lines, delimiter=";" if ";" in lines[0] else ","))


def on_hand(path="rack.csv"):
    held = Counter()
    for row in table(path):
        held[Fraction(row["length (mm)"].removesuffix(" mm"))] += int(row["quantity"] or 0)
    return +held


def journal(path="rack.csv"):
    return [json.loads(line) for line in Path(f"{path}.journal").read_text(encoding="utf-8").splitlines()]


def bars(plan):
    """Each bar's number, and the lengths on it in order."""
    return {
        pattern["first_bar"] + n: [cut["length"] for cut in pattern["pieces"] for _ in range(cut["quantity"])]
        for pattern in plan["patterns"]
        for n in range(pattern["count"])
    }
