"""Suppliers' lists, as they are printed and typed."""

from fractions import Fraction
from pathlib import Path

import pytest

import cutstock
from cutstock.formats.rack import stock_in
from tests.formats.workbooks import workbook
from tests.workshop.shop import ok, refused

YARD = [("2x4", 96, "3.85"), ("2x4", 120, "6.12"), ("2x6", 96, "7.25")]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def stock(content, unit="in"):
    Path("prices").write_bytes(content.encode() if isinstance(content, str) else content)
    return stock_in("prices", unit)


@pytest.mark.parametrize(
    "content",
    [
        "Size,8 ft,10 ft\n2x4,$3.85,$6.12\n2x6,$7.25,\n",
        "Yard prices\n\nSize,8,10\n2x4,3.85,6.12\n2x6,7.25,-\nPrices include tax\n",
        "SKU;Size;8' price;10' price;Notes\nA1;2x4;3,85;6,12;dry\nA2;2x6;7,25;n/a;\n",
        "Length,2x4,2x6\n8',$3.85,$7.25\n10',$6.12,\n",
        "Size,8'\n2x4,$3.85\n2x6,$7.25\nSize,10'\n2x4,$6.12\n",
        "| | 8' | 10' |\n|---|---|---|\n| 2x4 | $3.85 | $6.12 |\n| 2x6 | $7.25 | |\n",
        "Size    8'      10'\n2x4     $3.85   $6.12\n2x6     $7.25   -\n",
        workbook({"Yard": [["Size", "8 ft", "10 ft"], ["2x4", 3.85, 6.12], ["2x6", 7.25]]}),
        "2x4x8 $3.85\n2x4x10 $6.12\n2x6x8 $7.25\n",
        "The yard, 3 March\n- 2 x 4 x 8 - $3.85 each\n- 2x4x120 @ $6.12/ea\n- 2x6-8: $7.25\nScrews $9\n",
        "2 in. x 4 in. x 8 ft. $3.85\n10' 2x4 6.12\n$7.25 2x6x8\n",
        "2x4: 8' $3.85, 10' $6.12\n2x6: 8' $7.25\n",
        "2x4:\n8' $3.85\n10 $6.12\n\n2x6:\n8-ft $7.25  # on offer\n",
        "2x4,8',$3.85\n2x4,10',$6.12\n2x6,8',$7.25\n",
        "Size,Length,Each\n2x4,8',$3.85\n2x4,10',$6.12\n2x6,8',$7.25\n",
        "2x4x8 $3.85\r\n2x4x10 $6.12\r\n2x6x8 $7.25\r\n".encode("utf-16"),
    ],
    ids=lambda content: "bytes" if isinstance(content, bytes) else content[:16],
)
def test_each_layout_gives_the_same_stock(content):
    rows = stock(content)
    assert sorted((row.material, row.length, row.cost) for row in rows) == [
        (material, length, Fraction(price)) for material, length, price in YARD
    ]
    assert not any(row.owned or row.quantity for row in rows)


@pytest.mark.parametrize(
    "content",
    [
        "Length (mm),Diameter (mm),Weight (kg/m),Price per tonne\n12000,12,0.888,750\n",
        "Länge (m);Material;Gewicht kg/m;Preis je 100 kg\n12;B500;0,888;75,00\n",
        "length (m),material,weight,price,per\n12,B500,0.888 kg/m,750,t\n",
        "length (m),material,kg/m,price/t\n12,B500,8.88E-01,750\n",
        "length (m),material,kg/m,price\n12,B500,0.888,£750/t\n",
        "Price (€/t),kg/m,12 m\nB500,0.888,750\n",
        "B500 12 m 0.888 kg/m €750 per tonne\n",
    ],
)
def test_a_price_by_weight(content):
    (row,) = stock(content, "mm")
    assert (row.length, str(row.weight), row.cost) == (12000, "0.888 kg/m", Fraction("7.992"))


def test_a_size_may_be_a_number():
    for content in ("Length (mm),2020,2040\n3000,£9,\n", "Size,3000,6000\n2020,£9,\n"):
        assert [(row.material, row.length) for row in stock(content, "mm")] == [("2020", 3000)]


def test_headings_tell_equal_sizes_apart():
    for content in (
        "Size,8'\nGrade A\n2x4,$3\nGrade B\n2x4,$9\n",
        "Grade A:\n2x4x8 $3\nGrade B:\n2x4x8 $9\n",
    ):
        assert [row.material for row in stock(content)] == ["Grade A 2x4", "Grade B 2x4"]


@pytest.mark.parametrize(
    "content", ["Qty,8'\n2x4,3\n", "3 x 2x4x8 $4\n", "2x4x8 x3 $4\n", "2x4:\n3 @ 8' $4\n"]
)
def test_bars_with_a_count_are_on_hand(content):
    assert [(row.material, row.length, row.quantity, row.owned) for row in stock(content)] == [
        ("2x4", 96, 3, True)
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (",8',10'\n2x4,4,6\n", "line 1: the figures of this grid could be prices, or counts"),
        ("Size   8'     10'\n2x4           $6.12\n", "line 2: the cells don't match"),
        ("Size,8',10'\n2x4,$3.85,$6.12\n2x6,$7.2.5,$9\n", "line 3"),
        ("2x4x8 $3.85\n40x40x3 $25\n", "line 2: it is unclear how long"),
        ("2x4 8' 10' $3.85\n", "several lengths"),
        ("2x4x8 2 for $7\n", "for several bars"),
        ("Length (m),Price per tonne\n12,750\n", "line 2: the price is per t, but the stock has no weight"),
        ("Length (m),Price per m3\n4,750\n", "by area or by volume"),
        ("Length (m),Trade,Retail\n4,£7,£9\n", "could each be the price"),
    ],
)
def test_what_is_unclear_is_refused(content, words):
    with pytest.raises(cutstock.InputError, match=words):
        stock(content, "mm")


@pytest.mark.parametrize(
    "content", ["Size,8',10'\n2x4,$3.85,call\n", "Size,8',10'\n2x4,3.85,0.00\n", "2x4x8 $3.85\n2x4x10\n"]
)
def test_a_length_without_a_price_stops_solving_and_not_reading(content):
    stock(content)
    Path("list.txt").write_text("2x4:\n4 x 30 in\n")
    order = ("list.txt", "--stock-file", "prices", "--kerf", 0)
    assert "prices, line 2: no price is given for 10' 2x4" in refused("solve", *order)
    assert "4 pieces" in ok("read", *order).out


def test_the_buying_list_gives_weights_and_a_booking_keeps_them():
    header = "length (m),material,quantity,weight (kg/m),price per tonne\n"
    Path("rack.csv").write_text(f"{header}12,oak,,0.888,750\n12,ash,,1.58,720\n6,oak,1,0.888,\n")
    Path("list.txt").write_text("oak:\n4 x 3900 mm\nash:\n1 x 5000 mm\n")
    options = ("--stock-file", "rack.csv", "--kerf", 0, "--min-offcut", 1000, "--leftover", "rack.csv")
    words = " ".join(ok("solve", "list.txt", *options).out.split())
    assert "oak 10.7 kg 1 x 12000 mm ash 19.0 kg 29.6 kg in all." in words
    after = [(row.material, str(row.weight), row.cost) for row in stock_in("rack.csv", "mm") if not row.owned]
    assert after == [("oak", "0.888 kg/m", Fraction("7.992")), ("ash", "1.58 kg/m", Fraction("13.6512"))]
