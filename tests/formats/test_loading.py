"""The instance file, the benchmark formats, the options that override a file, and units."""

import gc
import logging
import subprocess
import sys
from dataclasses import astuple
from fractions import Fraction as F

import pytest

import cutstock
from cutstock.formats.loading import Overrides, preview_source, read_data, read_pasted
from tests.formats.reading import expected, groups, read, refusal

AS_IT_IS = {"stock": (), "unit": None}
TOML = """version = 1
unit = "cm"
kerf = 0.3
max_pieces = 8
stock = [{ length = 600, cost = 30 }]
pieces = [
  { length = 120, quantity = 4 },
  { length = "2.4 m" },
]
"""


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("kerf", "kref", "list, line 3: unknown key 'kref'. Did you mean 'kerf'?"),
        ("quantity", "quantty", "list, line 7: unknown key 'quantty'. Did you mean 'quantity'?"),
        ('"2.4 m"', '"2.4 q"', "list, line 8: '2.4 q' is not a length"),
        ('"2.4 m"', "2.4 m", "list, line 8: this is not valid TOML"),
        ("= 4", "= -4", "list, line 7: -4 is too few"),
        ("cost = 30", "cost = nan", "list, line 5: nan is not a number"),
        ("max_pieces = 8", "columns = 8", "list, line 4: both `columns` and `stock`"),
        ('unit = "cm"', "", "list: no unit is stated"),
    ],
)
def test_a_fault_in_an_instance_file_names_its_line(old, new, says):
    assert says in refusal(TOML.replace(old, new), **AS_IT_IS)


def test_another_unit_converts_an_instance_file():
    instance = read(TOML, stock=(), unit="mm").instance
    assert ([p.length for p in instance.pieces], instance.kerf) == ([1200, 2400], 3)
    assert astuple(instance.stock[0])[:3] == (6000, None, 30)


def test_the_options_replace_the_files_values():
    instance = read(TOML, unit=None, stock=("6m:10", "300::12.5"), trim="2:10mm", goal="Setups").instance
    assert [astuple(row)[:3] for row in instance.stock] == [(600, 10, None), (300, None, F("12.5"))]
    assert (instance.trim, instance.goal, instance.max_pieces) == ((2, 1), "setups", 8)
    fabric = read(TOML, **AS_IT_IS, columns="3").instance
    assert (fabric.columns, fabric.stock, fabric.max_pieces) == (3, (), None)


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"stock": ("6000:two",)}, "--stock 6000:two: 'two' is not a whole number"),
        ({"stock": ("6000:1:2:3",)}, "too many parts"),
        ({"stock": ("6000", "0")}, "--stock 0: the length 0 is too small"),
        ({"kerf": "-1"}, "--kerf: "),
        ({"trim": "2,5"}, "one length or two"),
        ({"unit": "yd"}, "--unit: "),
        ({"decimal": "dot"}, "--decimal: "),
        ({"columns": "3"}, "both"),
        ({"column": ("lenght=A",)}, "Did you mean 'length'"),
        ({"column": ("length=Cut",)}, "The columns are: Length, Qty"),
        ({"stock_file": "missing.csv"}, "missing.csv: it can't be read"),
    ],
)
def test_a_bad_option_is_named(options, says):
    assert says in refusal("Length,Qty\n1200,4", **options)


@pytest.mark.parametrize(
    ("text", "columns", "stock", "pieces"),
    [
        ("3\r\n100\r\n40\r\n40\r\n30\r\n", None, [(100, None, 1)], "2 x 40, 1 x 30"),
        ("2\n100\n40\t2\n30 5\n", None, [(100, None, 1)], "2 x 40, 5 x 30"),
        ("3 2\n7\n7\n5\n", 2, [], "2 x 7, 1 x 5"),
        ("p p_cmax 3 2\n7 7 5 0\n", 2, [], "2 x 7, 1 x 5"),
    ],
)
def test_the_benchmark_formats(text, columns, stock, pieces):
    loaded = read(text, **AS_IT_IS)
    assert (loaded.instance.columns, [astuple(row)[:3] for row in loaded.instance.stock]) == (columns, stock)
    assert groups(loaded) == expected(pieces)


@pytest.mark.parametrize("text", ["4\n100\n40\n30\n", "p p_cmax 4 2\n7 7 5 0\n"])
def test_a_benchmark_that_is_cut_off_is_refused(text):
    assert "4 lengths" in refusal(text, **AS_IT_IS)


def test_each_entry_of_the_reports_notation_is_a_customer():
    pieces = read("{7/6, 5/2, 5/2}", **AS_IT_IS, columns=8).instance.pieces
    assert [(p.quantity, p.length, p.customer) for p in pieces] == [(7, 6, "C1"), (5, 2, "C2"), (5, 2, "C3")]


@pytest.mark.parametrize(
    ("text", "options", "unit", "piece", "bar"),
    [
        ("4 x 1200", {"stock": ("6000",)}, None, 1200, 6000),
        ("4 x 1200", {"stock": ("6m",), "kerf": "3mm"}, "mm", 1200, 6000),
        ("4 x 1.2", {"stock": ("6m",)}, "m", "1.2", 6),
        ("4 x 92 5/8", {"stock": ("16'",)}, "in", "92.625", 192),
        ("Length (cm),Qty\n120,4", {"stock": ("600",)}, "cm", 120, 600),
        ("Length (m),Qty\n1.2,4", {"stock": ("6000mm",), "kerf": "3mm"}, "m", "1.2", 6),
    ],
)
def test_the_unit_is_settled_by_what_names_one(text, options, unit, piece, bar):
    instance = read(text, unit=None, **options).instance
    assert (instance.unit, instance.pieces[0].length, instance.stock[0].length) == (unit, F(piece), bar)


@pytest.mark.parametrize(
    ("text", "options", "says"),
    [
        ("4 x 450", {"stock": ("6m",)}, "could be in mm or cm"),
        ("4 x 10", {"stock": ("16'",)}, "could be in in or ft"),
        ("4 x 1.2 m", {"stock": ("6000",)}, "would make this 6000 m"),
        ("4 x 1.2 m", {"stock": ("6",), "kerf": "3"}, "would make this 3 m"),
    ],
)
def test_an_unclear_unit_stops_the_run(text, options, says):
    assert says in refusal(text, unit=None, **options)


def test_load_takes_the_options_and_logs_what_it_read(tmp_path, caplog):
    (path := tmp_path / "été 2.dat").write_text("A;B;C\nrail;4;1.200\n")
    column = {"length": "C", "quantity": "B", "label": "A"}
    with caplog.at_level(logging.INFO, "cutstock"):
        instance = cutstock.load(path, stock=6000, kerf=0, trim=(20, 10), column=column, decimal="comma")
    assert (instance.name, astuple(instance.pieces[0])[:3], instance.trim) == (
        "été 2",
        (1200, 4, "rail"),
        (20, 10),
    )
    assert "length from 'C'" in caplog.text


def test_reading_leaves_the_garbage_collector_on():
    refusal("Length\n12OO")
    assert gc.isenabled()


def test_a_missing_file_suggests_a_sample():
    with pytest.raises(cutstock.InputError, match="Did you mean 'seven-customers'"):
        cutstock.load("seven-customer")


def test_a_table_that_cannot_be_read_still_shows_its_columns(tmp_path):
    (path := tmp_path / "list.csv").write_text("Length A,Length B\n600,400\n")
    preview = preview_source(path)
    assert (preview.pieces, [column.name for column in preview.columns]) == ((), ["Length A", "Length B"])
    assert "could be the length" in str(preview.error)
    chosen = preview_source(path, Overrides(column=("length=2", "ignore=1")))
    assert (chosen.pieces[0].length, chosen.needs_stock, chosen.error) == (400, True, None)


def test_pasted_cells_give_the_length_first():
    assert astuple(read_pasted("12\t10\trail\r\n", Overrides(unit="in")).pieces[0])[:3] == (12, 10, "rail")


def test_a_plain_list_imports_no_large_library():
    program = r"""
import sys
from cutstock.formats.loading import Overrides, read_data
for data in (b"4 x 1200\n2 x 800\n", b"length,qty\n1200,4\n"):
    read_data(data, Overrides(stock=("6000",)))
print({"xlrd", "openpyxl", "python_calamine", "numpy", "numba"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"


def test_a_heading_that_names_a_material_of_the_stock_gives_that_material(tmp_path):
    rack = tmp_path / "rack.csv"
    rack.write_text("length,quantity,material\n6000,5,B12\n6000,5,B16\n")
    options = Overrides(stock_file=rack, kerf="0")
    one = read_data(b"B12:\n4 x 1200\n", options)
    two = read_data(b"B12:\n4 x 1200\nB16:\n3 x 2000\n", options)
    assert [piece.material for piece in one.instance.pieces] == ["B12"]
    assert [piece.material for piece in two.instance.pieces] == ["B12", "B16"]
