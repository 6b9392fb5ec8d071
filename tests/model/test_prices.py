from fractions import Fraction

import pytest

from cutstock.model.errors import InputError
from cutstock.model.instance import Instance


def order(*stock, unit="mm"):
    return Instance([{"length": 1000, "material": "flat"}], stock=stock, unit=unit)


@pytest.mark.parametrize(
    ("length", "weight", "cost", "price"),
    [
        ("12 m", "0.888 kg/m", "750/t", "7.992"),
        ("12 m", "0.888kg per metre", "750 per ton", "7.992"),
        ("12 m", "888 g/m", "75/100 kg", "7.992"),
        ("20 ft", "2.1 lb/ft", "0.5/lb", "21"),
        ("20 ft", "2.1 lbs/ft", "50/cwt", "21"),
        ("20 ft", "2.1 lb/ft", "1000/ton", "21"),
        ("20 ft", None, "105 per 100 ft", "21"),
    ],
)
def test_a_price_may_be_per_weight(length, weight, cost, price):
    instance = order({"length": length, "weight": weight, "cost": cost})
    assert instance.stock[0].price == Fraction(price)
    assert Instance(**instance.to_dict()) == instance


@pytest.mark.parametrize(
    ("row", "unit", "words"),
    [
        ({"cost": "750/t"}, "mm", "has no weight"),
        ({"cost": "7/bundle"}, "mm", "neither a length nor a weight"),
        ({"weight": 0.888}, "mm", "not a weight per length"),
        ({"weight": "12 kg"}, "mm", "not a weight per length"),
        ({"weight": "0 kg/m"}, "mm", "not above zero"),
        ({"weight": "1 kg/m"}, None, "no unit"),
    ],
)
def test_a_price_or_a_weight_that_makes_no_sense_is_refused(row, unit, words):
    with pytest.raises(InputError, match=words):
        order({"length": 6000} | row, unit=unit)


def test_a_blank_price_stops_only_solving():
    blank = order({"length": 6000, "cost": 40, "material": "tube"}, {"length": 7500, "material": "flat"})
    with pytest.raises(InputError, match="no price is given for 7500 mm flat"):
        blank.check_solvable()


@pytest.mark.parametrize(
    "row", [{"material": "tube"}, {"owned": True}, {"offcut": True}, {"quantity": 0}, {"cost": 0}]
)
def test_stock_that_the_order_cannot_buy_needs_no_price(row):
    instance = order({"length": 6000, "cost": 40}, {"length": 7500} | row)
    instance.check_solvable()
    assert instance.stock[0].price == 40


@pytest.mark.parametrize(
    ("other", "price"),
    [({"cost": 30}, 0), ({}, 0), ({"owned": True}, 3000), ({"owned": True, "cost": 30}, 15)],
)
def test_an_owned_bar_is_free_only_beside_stock_that_can_be_bought(other, price):
    assert (
        order({"length": 3000, "quantity": 1, "owned": True}, {"length": 6000} | other).stock[0].price
        == price
    )
