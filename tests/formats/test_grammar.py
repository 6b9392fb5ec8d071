"""The manual's tables of typed lines are the grammar."""

import re
from pathlib import Path

import pytest

from cutstock.formats.typed.forms import FORMS
from tests.formats.reading import read, refusal

DOCS = Path(__file__).parents[2] / "docs"
MANUAL = "".join((DOCS / page).read_text("utf-8") for page in ("cut-lists.md", "internals/reading.md"))


def rows_under(header):
    table = MANUAL.partition(f"| {header} |")[2].partition("\n\n")[0]
    assert table, f"The manual has no table of {header!r}."
    return [line.strip("| ").split(" | ") for line in table.splitlines()[2:]]


def examples_in(*cells):
    return re.findall(r"`([^`]+)`", " ".join(cells))


def test_the_manual_shows_each_form():
    shown = [(name, example.strip("`")) for name, example, _ in rows_under("form")]
    assert shown == [(form.name, form.example) for form in FORMS]


@pytest.mark.parametrize(
    "line",
    [line for row in rows_under("form") for line in examples_in(*row[1:])]
    + [line for row in rows_under("figure in a label") for line in examples_in(row[1])],
)
def test_each_example_is_read(line):
    assert read(line).instance.piece_count in (1, 2, 3, 4, 5, 6, 12)


@pytest.mark.parametrize(
    "line", [line for row in rows_under("a line that is asked about") for line in examples_in(row[0])]
)
def test_each_doubtful_line_is_asked_about(line):
    assert "--skip 2" in refusal(f"4 x 700\n{line}\n")
