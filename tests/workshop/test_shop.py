"""The shop file, and several lists in one job."""

from dataclasses import astuple
from fractions import Fraction
from pathlib import Path

import pytest

from cutstock import InputError, load
from tests.workshop.shop import RACK, ok, on_hand, refused, write_list

SHOP = """unit = "mm"
kerf = 3
min_offcut = 500
stock = [{ length = "6 m", cost = "5/m", material = "OAK" }]
stock_files = ["rack.csv"]

[column]
length = ["Zz", "Yy"]
"""


@pytest.fixture(autouse=True)
def shop(folder):
    Path("shop").mkdir()
    Path("shop/rack.csv").write_text(RACK)
    (path := Path("shop/shop.toml")).write_text(SHOP)
    return path


def lengths(instance):
    return [row.length for row in instance.stock]


def test_the_shop_gives_what_the_job_and_the_options_leave_open(shop):
    job = load(write_list("job", (2, 900)), shop=shop)
    assert (job.kerf, [(s.length, s.price, s.owned, s.material) for s in job.stock]) == (
        3,
        [(6000, 30, False, "oak"), (6000, 0, True, "oak"), (2150, 0, True, "oak")],
    )
    Path("own.toml").write_text(
        'unit = "cm"\nkerf = 0\nstock = [{ length = 700 }]\npieces = [{ length = 90 }]'
    )
    own = load("own.toml", shop=shop)
    assert (own.kerf, own.min_offcut, lengths(own)) == (0, 50, [700, 600, 215])
    assert load("own.toml", shop=shop, kerf="2 mm").kerf == Fraction(1, 5)
    assert lengths(load("job.csv", shop=shop, stock="8 m")) == [8000, 6000, 2150]
    Path("other.csv").write_text("length,quantity\n1000,1\n")
    assert lengths(load("job.csv", shop=shop, stock_file="other.csv")) == [6000, 1000]
    assert load("seven-customers", shop=shop).kind == "fabric"


@pytest.mark.parametrize(
    ("text", "length", "unit"),
    [
        ("Length,Qty,Zz (mm)\n900,2,905\n", 905, "mm"),
        ("Yy,Qty\n905,2\n", 905, "mm"),
        ("Length,Qty\n900,2\n", 900, "mm"),
        ("2 x 0.9 m\n", 900, "mm"),
        ("2 x 36 in\n", 36, "in"),
    ],
)
def test_the_shops_roles_and_unit_apply_where_they_fit(shop, text, length, unit):
    Path("list").write_text(text)
    job = load("list", shop=shop)
    assert (astuple(job.pieces[0])[:2], job.unit) == ((length, 2), unit)


def test_an_option_overrides_a_role_and_is_still_checked(shop):
    Path("list").write_text("Length,Qty,Zz\n900,2,905\n")
    assert load("list", shop=shop, column={"length": "Length"}).pieces[0].length == 900
    with pytest.raises(InputError, match="has no such column"):
        load("list", shop=shop, column={"label": "Typo"})


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("kerf = 3", "kref = 3", "shop.toml, line 2: unknown key 'kref'. Did you mean 'kerf'?"),
        ("kerf = 3", "kerf = -3", "shop.toml, line 2: "),
        ("kerf = 3", "pieces = []", "unknown key 'pieces'"),
        ("5/m", "5/kg", "shop.toml, line 4: "),
        ('["rack.csv"]', "3", "shop.toml, line 5: "),
        ("rack.csv", "lost.csv", "lost.csv: it can't be read"),
        ("length = [", "lenght = [", "Did you mean 'length'?"),
        ("[column]", "[columns]", "[column]"),
    ],
)
def test_a_fault_in_the_shop_names_its_place(shop, old, new, says):
    shop.write_text(SHOP.replace(old, new))
    assert says in refused("solve", write_list("job", (2, 900)), "--shop", shop)


def test_lists_are_cut_together_and_booked_on_the_shops_rack(shop):
    Path("lee.csv").write_text("length,quantity,material,customer\n1000,1,Oak,\n100,1,Oak,Kim\n")
    lists = (write_list("ann", (1, 1000)), "lee.csv")
    out = ok("solve", *lists, "--shop", shop, "--leftover", "shop/rack.csv", "--format", "csv").out
    assert sorted(line.split(",")[8] for line in out.splitlines()[1:]) == ["Kim", "ann", "lee"]
    assert on_hand("shop/rack.csv") == {6000: 20}
    for name in ("lee.csv", shop, "shop/rack.csv", "shop/rack.csv.journal"):
        assert "would overwrite" in refused("solve", *lists, "--shop", shop, "--format", "csv", "-o", name)


def test_a_list_that_joins_a_job_leaves_the_first_ones_bars_as_they_are(shop):
    ok("solve", write_list("ann", (5, 2900)), "--shop", shop, "-o", "plan.json")
    err = ok("solve", "ann.csv", write_list("lee", (1, 500)), "--shop", shop, "--keep", "plan.json").err
    assert "3 bars kept" in err and "Warning" not in err


@pytest.mark.parametrize(
    "table",
    [
        "length (mm);Preis pro m\n6000;4,50",
        "length (mm),cost_per_m\n6000,4.5",
        "length (mm),price,per\n6000,4.5,m",
        "length (mm),price,per\n6000,27,bar",
        "length (mm),price\n6000,4.5/m",
        "length (in),$/ft\n144,$2.25",
    ],
)
def test_a_price_per_length_is_read_and_survives_a_booking(table):
    Path("prices.csv").write_text(table)
    order = write_list("job", (1, 900))
    assert load(order, stock_file="prices.csv", kerf=0).stock[0].cost == 27
    ok(
        "solve",
        order,
        "--stock-file",
        "prices.csv",
        "--kerf",
        0,
        "--min-offcut",
        500,
        "--leftover",
        "prices.csv",
    )
    assert load(order, stock_file="prices.csv", kerf=0).stock[0].cost == 27
