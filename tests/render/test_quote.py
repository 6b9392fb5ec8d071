from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from cutstock import Instance
from cutstock.render.quote import Share, quote, quote_tables
from tests.render.plans import bench, first_fit


def tables(instance):
    return {table.title: table for table in quote_tables(instance, first_fit(instance))}


def test_waste_is_shared_by_length_within_each_material():
    # North has 4800 of the 5800 mm of oak that is cut from two bars at 12.50. The ash is a free offcut.
    materials, customers = quote(bench(), first_fit(bench()))
    assert materials == [Share("oak", 6, 5800, 6000, 2500), Share("ash", 1, 300, 1000, 0)]
    assert customers == [Share("North", 4, 4800, 4966, 2069), Share(None, 3, 1300, 2034, 431)]


def test_what_there_is_to_pay_stands_apart_from_the_value_of_the_rack():
    stock = [{"length": 6000, "cost": 30}, {"length": 3000, "cost": 18}, {"length": 2000, "offcut": True}]
    from_offcut = tables(Instance([{"length": 1900, "customer": "A"}], stock=stock, unit="mm"))
    assert [amount for _, amount in from_offcut["Summary"].rows] == ["0.00", "10.00", "10.00"]
    assert from_offcut["Cost by customer"].rows[0][-3:] == ("0.00", "10.00", "10.00")


def test_the_racks_own_price_is_its_value_and_is_not_to_be_paid():
    stock = [{"length": 6000, "cost": 30}, {"length": 2000, "offcut": True, "cost": 4}]
    summary = tables(Instance([{"length": 1900}], stock=stock))["Summary"]
    assert [amount for _, amount in summary.rows] == ["0.00", "4.00", "4.00"]


def test_stock_that_cannot_be_valued_is_not_valued_at_nothing():
    quoted = tables(bench())
    assert quoted["Prices"].rows[-1][-1] == quoted["Cost by material"].rows[1][-1] == "no price"
    assert "is not counted" in quoted["Summary"].remark


def test_prices_are_per_foot_for_an_order_in_inches():
    instance = Instance([{"length": 90}], stock=[{"length": 96, "cost": 6}], unit="in")
    prices = tables(instance)["Prices"]
    assert dict(zip(prices.headings, prices.rows[0], strict=True))["Per foot"] == "0.75"


def test_without_prices_no_length_is_called_a_cost():
    pieces = [{"length": 40, "customer": name} for name in "AB"]
    (table,) = tables(Instance(pieces, stock=[{"length": 100}])).values()
    assert (table.title, table.rows[0]) == ("Stock by customer", ("A", "1", "40", "50", "20.0%"))
    assert not tables(Instance(pieces[:1], stock=[{"length": 100}]))


@settings(max_examples=40, deadline=None)
@given(
    st.lists(st.tuples(st.integers(1, 99), st.sampled_from("ABC"), st.sampled_from("xy")), min_size=1),
    st.integers(1, 99_999),
)
def test_the_shares_add_up_to_the_cent(rows, thousandths):
    pieces = [{"length": n, "customer": customer, "material": material} for n, customer, material in rows]
    instance = Instance(pieces, stock=[{"length": 100, "cost": Fraction(thousandths, 1000)}])
    plan = first_fit(instance)
    for shares in quote(instance, plan):
        assert sum(share.cents for share in shares) == int(plan.objective * 100 + Fraction(1, 2))
        assert sum(share.stock - share.length for share in shares) == plan.waste
