"""Known words only save questions: with any header unknown, a table gives the same order or a question."""

import random
import re

import pytest

from cutstock.model.errors import InputError
from tests.formats.answering import attempt, options, order_of, readings
from tests.formats.cutlists import CUTLISTS

UNKNOWN = ["Zorp", "Qwil", "Blenk", "Vruma", "Ksadu"]
# A header's unit stays, since no question could bring it back.
UNIT = re.compile(r"(?i)[(\[]?(?:(?:\b|_|(?<=[a-z]{4}))[mc]m|\b(?:m|in|ft|feet|inches))\b[)\]]?$")
MATERIALS = {
    "Material": ["Oak", "Ash", "Wenge", "Padauk"],
    "Profile": ["Frame 70", "Sash 62", "Bead", "Frame"],
    "Colour": ["white", "anthracite grey", "RAL 7016", "9005"],
    "Diameter": ["8", "10", "12", "16"],
    "Grade": ["S235", "S355", "304", "316L"],
}
NAMES = ["Leg", "Rail", "Post", "Top rail", "Brace under the seat", "Stile"]


def generated(rng):
    """A table with some of the columns that can change an order."""
    count = rng.randint(2, 9)

    def cells(values):
        return [str(rng.choice(values)) for _ in range(count)]

    columns = {"Length": cells(range(200, 2900, 5)), "Part": cells(NAMES)}
    extras = [
        {"Allowance": cells([0, 3, 6, 6])},
        {"Angle 1": cells([0, 45, 45]), "Angle 2": cells([0, 45, 22.5])},
        {"Enabled": ["yes", *cells(["yes", "no"])[1:]]},
        {"Notes": cells(["", "drill two holes", "paint"])},
        {"Weight": cells([1.5, 2, 12.25, 7])},
        *({header: cells(values)} for header, values in MATERIALS.items()),
    ]
    columns |= rng.choice(
        [{"Qty": cells(range(1, 9))}, {"Qty per set": cells([1, 2, 4]), "Sets": cells([2, 3, 5])}]
    )
    for extra in rng.sample(extras, rng.randint(1, 3)):
        columns |= extra
    headers = rng.sample(list(columns), len(columns))
    return [headers, *zip(*(columns[header] for header in headers), strict=True)]


def as_text(table):
    return "".join(";".join(row) + "\n" for row in table)


@pytest.mark.parametrize("seed", range(4))
def test_in_a_generated_table_the_right_answer_is_offered(seed):
    rng = random.Random(seed)
    for _ in range(15):
        headers, *rows = generated(rng)
        order = order_of(attempt(as_text([headers, *rows]), options()))
        for renamed in headers:
            text = as_text([[rng.choice(UNKNOWN) if each == renamed else each for each in headers], *rows])
            assert order in map(order_of, readings(text, options())), text


def with_each_header_renamed(text, columns, rng):
    for column in columns:
        header = re.compile(rf"(?<![^\n,;|\t\" ]){re.escape(column.name)}(?![^\n,;|\t\" ])")
        line = next((line for line in text.split("\n") if sum(each.name in line for each in columns) > 1), "")
        if len(header.findall(line)) == 1 and column.name != "x":
            unit = UNIT.search(column.name)
            word = rng.choice(UNKNOWN) + (f" ({unit[0].strip('()[]_')})" if unit else "")
            yield text.replace(line, header.sub(word.ljust(len(column.name)), line))


def test_no_written_table_gives_another_order():
    rng = random.Random(0)
    tried = 0
    faults = []
    for name, case in CUTLISTS.items():
        given = options(**{key: case[key] for key in ("unit", "decimal") if key in case})
        loaded = attempt(case["text"], given)
        if isinstance(loaded, InputError):
            continue
        for text in with_each_header_renamed(case["text"], loaded.columns, rng):
            tried += 1
            outcome = attempt(text, given)
            is_safe = (
                outcome.questions
                if isinstance(outcome, InputError)
                else order_of(outcome) == order_of(loaded)
            )
            if not is_safe:
                faults.append(
                    f"{name}: {text[:150]!r} {str(outcome)[:90] if isinstance(outcome, InputError) else ''}"
                )
    assert tried > 700
    assert not faults, "\n".join(faults)
