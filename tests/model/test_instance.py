from fractions import Fraction as F

import pytest

from cutstock import InputError, Instance
from cutstock.model.text import printable

PIECES, STOCK = [{"length": 3}], [{"length": 10}]
TWO_MATERIALS = [{"length": 3, "material": "oak"}, {"length": 3, "material": "ash"}]


def test_the_defaults():
    stock = [{"length": 10}, {"length": 4, "offcut": True}, {"length": 5, "cost": 0.1, "quantity": 0}]
    instance = Instance(PIECES, stock=stock, trim=1)
    assert [(row.quantity, row.price) for row in instance.stock] == [(None, 10), (1, 0), (0, F(1, 10))]
    assert (instance.pieces[0].quantity, instance.trim, instance.goal) == (1, (1, 1), "cost")
    assert (instance.kind, Instance(PIECES, columns=2).kind) == ("bars", "fabric")


def test_every_length_is_a_whole_number_of_steps():
    instance = Instance([{"length": '4"'}], stock=[{"length": 1.5}], unit="ft", kerf='1/8"')
    lengths = (instance.pieces[0].length, instance.stock[0].length, instance.kerf)
    assert list(map(instance.steps, lengths)) == [32, 144, 1]


def test_a_change_makes_a_checked_copy():
    instance = Instance(PIECES, stock=STOCK)
    assert (instance.replace(kerf=0.5).grid, instance.kerf) == (2, 0)
    with pytest.raises(InputError, match="kerf"):
        instance.replace(kerf=-1)
    with pytest.raises(AttributeError):
        instance.kerf = 1


@pytest.mark.parametrize(
    ("values", "field", "says"),
    [
        ({"columns": 2}, ("columns",), "both"),
        ({"pieces": []}, ("pieces",), "no pieces"),
        ({"pieces": [{"length": 3, "quantity": 0}]}, ("pieces",), "no pieces"),
        ({"pieces": "3"}, ("pieces",), "not a list"),
        ({"pieces": [3]}, ("pieces", 0), "not a row"),
        ({"pieces": [{"quantity": 3}]}, ("pieces", 0), "no length"),
        ({"pieces": [{"length": 3, "quantiy": 2}]}, ("pieces", 0, "quantiy"), "Did you mean 'quantity'"),
        ({"pieces": [*PIECES, {"length": 0}]}, ("pieces", 1, "length"), "above zero"),
        ({"pieces": [{"length": 3, "quantity": -4}]}, ("pieces", 0, "quantity"), "-4"),
        ({"pieces": [{"length": 3, "quantity": 2.5}]}, ("pieces", 0, "quantity"), "whole number"),
        ({"pieces": [{"length": 3, "quantity": True}]}, ("pieces", 0, "quantity"), "whole number"),
        ({"pieces": [{"length": 3, "label": [1]}]}, ("pieces", 0, "label"), "not text"),
        ({"stock": [{"length": 9, "cost": -1}]}, ("stock", 0, "cost"), "negative"),
        ({"stock": [{"length": 9, "cost": 1e12}]}, ("stock", 0, "cost"), "limit"),
        ({"stock": [{"length": 9, "offcut": "yes"}]}, ("stock", 0, "offcut"), "true or false"),
        (
            {"pieces": TWO_MATERIALS, "stock": [{"length": 9, "quantity": 2}]},
            ("stock", 0, "material"),
            "unlimited",
        ),
        ({"unit": "yd"}, ("unit",), "mm, cm, m, in, ft"),
        ({"goal": "setup"}, ("goal",), "Did you mean 'setups'"),
        ({"trim": [1, 2, 3]}, ("trim",), "[start, end]"),
        ({"max_pieces": 0}, ("max_pieces",), "1 or more"),
        ({"kerf": "3 mm"}, ("kerf",), "no unit"),
    ],
)
def test_a_bad_value_names_its_field_and_a_remedy(values, field, says):
    with pytest.raises(InputError) as caught:
        Instance(**{"pieces": PIECES, "stock": STOCK} | values)
    assert (caught.value.field, bool(caught.value.remedy)) == (field, True)
    assert says in str(caught.value)


@pytest.mark.parametrize(
    "values", [{"max_pieces": 2}, {"min_offcut": 1}, {"goal": "setups"}, {"pieces": TWO_MATERIALS}]
)
def test_a_fabric_refuses_the_rules_of_bars(values):
    with pytest.raises(InputError, match="a fabric"):
        Instance(**{"pieces": PIECES, "columns": 2} | values)


def test_the_limits_themselves_are_allowed():
    instance = Instance([{"length": 10**9, "quantity": 10**7}], columns=100_000)
    assert (instance.piece_count, instance.grid) == (10**7, 1)


def test_text_loses_what_a_terminal_would_obey():
    assert printable("a\x1b[31m\r\nb\x9b\u202e größer 木") == "a[31m b größer 木"
