from datetime import date
from pathlib import Path

import pytest

from cutstock.formats.loading import Overrides, read_source
from cutstock.formats.rack import parse_rack
from cutstock.model.errors import InputError
from cutstock.workshop.booking import book
from tests.formats import answering
from tests.formats.reading import read, refusal
from tests.formats.workbooks import workbook
from tests.render.plans import first_fit
from tests.workshop.shop import table

ORDER = "Length,Qty,Material\n900,1,Oak 45x45\n"
RACK = """Länge;Anzahl;Material;Rest;Aktiv;Regal
1500;2;oak 45 X 45;ja;ja;=A3
700;1;Ash;ja;nein;B1
800;1;Ash;ja;ja;007
3000;;Oak 45x45;nein;ja;
"""


@pytest.fixture(autouse=True)
def rack(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := Path("rack.csv")).write_text(RACK, encoding="utf-8")
    return path


def job(stock_file="rack.csv", **options):
    return read(ORDER, **{"stock": (), "stock_file": stock_file, "min_offcut": "500"} | options)


def stock_of(loaded):
    return [(row.length, row.quantity, row.material, row.offcut) for row in loaded.instance.stock]


def cut(target):
    instance = job().instance
    return " ".join(book(first_fit(instance), target))


def test_a_rack_adds_to_the_stock_and_takes_the_orders_spelling():
    loaded = job(stock=("6000",))
    oak = "Oak 45x45"
    assert stock_of(loaded) == [
        (6000, None, None, False),
        (1500, 2, oak, True),
        (800, 1, "Ash", True),
        (3000, None, oak, False),
    ]
    assert "Its stock of Ash is not used" in str(loaded.notes[-1])


def test_an_order_without_materials_is_told_how_to_name_the_racks():
    Path("list.txt").write_text("2 x 300")
    Path("ash.csv").write_text("length,quantity,material\n800,1,Ash\n")
    notes = read_source("list.txt", Overrides(stock_file=("ash.csv",), kerf="0")).notes
    assert "on a line above them: `Ash:`" in notes[-1].text


def test_a_rack_may_be_a_workbook_typed_lines_or_toml():
    Path("a").write_bytes(workbook({"Cuts": [["Length"], [9]], "Stock": [["Length", "Qty"], [1500, 2]]}))
    Path("b").write_text("2 x 1.5 m\n")
    Path("c").write_text('unit = "cm"\nstock = [{ length = 150, quantity = 2 }]')
    assert [stock_of(job(name)) for name in "abc"] == [[(1500, 2, None, False)]] * 3


def test_an_empty_material_in_a_rack_serves_all(rack):
    rack.write_text("material,length,quantity\nAsh,800,1\n,6000,\n")
    assert stock_of(job()) == [(800, 1, "Ash", False), (6000, None, None, False)]


def test_a_fault_in_the_rack_names_the_rack(rack):
    rack.write_text("length,quantity\n1500,2\n0,1\n")
    assert refusal(ORDER, stock_file="rack.csv").startswith("rack.csv, line 3: ")


def test_the_rack_in_place_keeps_all_that_the_job_did_not_use(rack):
    name = first_fit(job().instance).offcut_id(1)
    assert "3 on hand, 1 of them new offcuts" in cut("rack.csv")
    assert Path("rack.csv.bak").read_text(encoding="utf-8") == RACK
    assert rack.read_text(encoding="utf-8-sig").splitlines() == [
        "length (mm);quantity;cost;material;offcut;Aktiv;Regal;id;job;date;cutstock rack version 1",
        "1500;1;;oak 45 X 45;yes;ja;'=A3;;;;",
        "800;1;;Ash;yes;ja;'007;;;;",
        "3000;;;oak 45 X 45;no;ja;;;;;",
        f"600;1;;oak 45 X 45;yes;;;{name};job;{date.today()};",
        "700;1;;Ash;yes;nein;B1;;;;",
    ]
    assert [row[:2] for row in stock_of(job())] == [(1500, 1), (800, 1), (3000, None), (600, 1)]


OWN = "length (mm),quantity,cost,material,offcut,cutstock rack version 1"


@pytest.mark.parametrize("header", ["Grade", "Size", "Length left", "Qty", "Unit", "Description", ""])
def test_a_column_that_is_added_to_our_rack_changes_nothing_and_is_kept(rack, header):
    rack.write_text(f"{header},{OWN},Empty\n24,1500,2,,Oak 45x45,yes,,\n")
    assert stock_of(job()) == [(1500, 2, "Oak 45x45", True)]
    cut("rack.csv")
    assert [(row[header or "column 1"], row["Empty"]) for row in table()] == [("24", "")] * 2


def test_the_columns_that_name_a_material_outlive_the_first_booking(rack):
    rack.write_text("Material,Size,Length (mm),Qty\nOak,45x45,1500,2\n")
    cut("rack.csv")
    assert [(row["material"], row["Size"]) for row in table()] == [("Oak 45x45", "45x45")] * 2


def test_our_rack_may_gain_a_title_and_a_total_and_be_saved_as_a_workbook(rack):
    rows = [
        ["Shed"],
        [*OWN.split(","), "Grade"],
        [1500, 2, None, "Oak 45x45", "yes", None, "C24"],
        ["Total", 2],
    ]
    Path("rack.xlsx").write_bytes(workbook({"rack": rows}))
    assert stock_of(job("rack.xlsx")) == [(1500, 2, "Oak 45x45", True)]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (f"900,1,,Ash,yes,\n{OWN}\n", "line 1: a row of stock stands above the header"),
        (f"{OWN}\n,1,,Ash,yes,\n", "line 2: the length is missing"),
        (f"{OWN}\n900,1,,Ash,yes,,A1\n", "line 2: there are more cells than headers"),
        (OWN.replace("quantity", "xyz"), "line 1: the rack has no column `quantity`"),
    ],
)
def test_a_damaged_rack_of_ours_is_refused(rack, text, says):
    rack.write_text(text)
    assert says in refusal(ORDER, stock_file="rack.csv")


@pytest.mark.parametrize("change", [("1500;2", "1500;0"), ("2;oak", "2;elm")])
def test_a_rack_that_lost_the_jobs_stock_meanwhile_is_left_alone(rack, change):
    plan = first_fit(job().instance)
    rack.write_text(changed := RACK.replace(*change), encoding="utf-8")
    with pytest.raises(InputError, match="lacks 1 x 1500 mm Oak 45x45"):
        book(plan, rack)
    assert rack.read_text(encoding="utf-8") == changed


def test_a_rack_is_never_written_over_a_workbook():
    Path("rack.xlsx").write_bytes(workbook({"Stock": [["Length", "Qty"], [1500, 2]]}))
    with pytest.raises(InputError, match=r"Save it as rack\.csv"):
        book(first_fit(job("rack.xlsx").instance), "rack.xlsx")


@pytest.mark.parametrize(("order", "warns"), [("2 x 900", True), ("Oak:\n2 x 900", False)])
def test_offcuts_without_a_material_come_with_a_warning(order, warns):
    instance = read(order, min_offcut="500").instance
    assert ("no material" in book(first_fit(instance), "new.csv")[-1]) == warns


def test_typed_stock_is_of_the_material_that_follows_its_length():
    rows = parse_rack(b"2 x 4500 oak\n1 x 3000 SHS 50x50x3\n3 x 900 top shelf\n").values["stock"]
    assert [row["material"] for row in rows] == ["oak", "SHS 50x50x3", None]
    assert parse_rack(b"2 x 4500 oak\n").values["stock"][0]["material"] is None
    assert parse_rack(b"2 x 4500 oak\n", pasted=True).values["stock"][0]["material"] == "oak"


def with_further_column(header, *cells, **options):
    rows = "".join(f"{6000 + number},30,{cell}\n" for number, cell in enumerate(cells))
    Path("yard.csv").write_text(f"Length,Price,{header}\n{rows}")
    return answering.attempt("Length,Qty\n900,1\n", answering.options(stock_file="yard.csv", **options))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Condition", ["good", "bent"]),
        ("Zork", ["", "bent"]),
        ("Pack", ["5", "5"]),
        ("Zork", ["1", "10"]),
        ("Sold as", ["bundle of 5"]),
    ],
)
def test_a_stock_column_that_could_change_the_purchase_is_asked_about(tmp_path, monkeypatch, header, cells):
    monkeypatch.chdir(tmp_path)
    (question,) = with_further_column(header, *cells).questions
    assert repr(header) in question.text
    assert with_further_column(header, *cells, **question.answers[0]).instance
    Path("shop.toml").write_text(f'column = ["note=stock:{header}"]')
    assert with_further_column(header, *cells, shop="shop.toml").instance


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Heat no.", ["12", "AB"]),
        ("Zork", ["H7", "007", "48213", ""]),
        ("Supplier", ["North", "South"]),
        ("Condition", ["new", "New"]),
    ],
)
def test_a_stock_column_of_codes_or_remarks_raises_no_question(tmp_path, monkeypatch, header, cells):
    monkeypatch.chdir(tmp_path)
    assert with_further_column(header, *cells).instance
