import json
from dataclasses import replace
from decimal import Decimal

import pytest

from cutstock.formats.loading import read_data
from cutstock.formats.toml.writer import instance_toml
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance

FRAME = Instance(
    [
        {"length": 450, "material": "oak"},
        {"length": 450, "material": "steel", "fields": {"Pos": "W1", "Blank": ""}},
        {"length": 450, "material": "steel", "allowance": "0.25 cm"},
        {"length": 450, "material": "oak", "allowance": 0},
    ],
    stock=[{"length": 3000}],
    materials=[{"name": "steel", "allowance": 8}],
    skipped=[{"text": "4 hinges", "reason": "hardware", "file": "frame.csv", "line": 7}],
    unit="mm",
    allowance=5,
)


def test_a_piece_gets_its_own_allowance_or_its_materials_or_the_jobs():
    assert [piece.length for piece in FRAME.pieces] == [455, 458, 452.5, 450]
    assert {piece.finished_length for piece in FRAME.pieces} == {450}
    assert FRAME.pieces[1].fields == (("Pos", "W1"),)


@pytest.mark.parametrize(
    "copy",
    [
        lambda order: order.replace(pieces=order.pieces),
        lambda order: Instance(**json.loads(json.dumps(order.to_dict()))),
        lambda order: read_data(instance_toml(order).encode()).instance,
        lambda order: read_data(instance_toml(order, instance_toml(order)).encode()).instance,
    ],
)
def test_a_copy_adds_no_second_allowance_and_loses_nothing(copy):
    assert (copy(FRAME), copy(FRAME).skipped) == (FRAME, FRAME.skipped)


def test_a_new_allowance_replaces_the_old_one():
    assert FRAME.replace(allowance=1).pieces[0].length == 451
    assert FRAME.replace(pieces=[replace(FRAME.pieces[0], length=500)]).pieces[0].finished_length == 495


def test_a_decimal_is_a_quantity_if_it_is_whole():
    assert Instance([{"length": Decimal("2.5"), "quantity": Decimal("4.00")}]).piece_count == 4
    for bad in ("4.5", "NaN", "Infinity", "1E+999999"):
        with pytest.raises(InputError, match="whole number"):
            Instance([{"length": 2, "quantity": Decimal(bad)}])
