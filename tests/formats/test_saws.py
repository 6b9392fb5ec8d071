"""Each material's settings, from the options, the job, the stock files and the shop, and their faults."""

from pathlib import Path

import pytest

import cutstock
from tests.workshop.shop import ok, refused

JOB = 'unit = "mm"\npieces = [{ length = 2010, quantity = 12, angles = [45, 45], material = "Alu 50x50" }]\n'
RACK = "length (mm),quantity,material,kerf,Mitre width (cm),clamp\n6000,5,ALU 50X50,2,5,60\n3000,1,oak,3,,\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("job.toml").write_text(JOB)
    Path("rack.csv").write_text(RACK)


def settings(**options):
    saw = cutstock.load("job.toml", **options).saw("Alu 50x50")
    return saw.kerf, saw.mitre_width, saw.clamp, saw.min_offcut


def test_each_setting_comes_from_the_first_that_gives_it():
    Path("shop.toml").write_text(
        'unit = "cm"\nstock_files = ["rack.csv"]\n'
        'materials = [{ name = "alu 50x50", kerf = 0.9, min_offcut = 30 }, { name = "ash", kerf = 1 }]\n'
    )
    assert settings(stock_file="rack.csv") == (2, 50, 60, None)
    assert settings(shop="shop.toml") == (2, 50, 60, 300)
    Path("job.toml").write_text(JOB + 'materials = [{ name = "Alu 50x50", kerf = 4, clamp = 70 }]\n')
    assert settings(shop="shop.toml") == (4, 50, 70, 300)
    assert settings(shop="shop.toml", materials="Alu 50x50: clamp=80") == (4, 50, 80, 300)
    assert [row.name for row in cutstock.load("job.toml", shop="shop.toml").saws] == ["Alu 50x50"]


def test_stock_without_a_material_gives_the_settings_that_the_job_leaves_open():
    Path("rack.csv").write_text("length (m),quantity,kerf,clamp\n6,5,2,60\n")
    assert settings(stock_file="rack.csv", kerf=3) == (3, None, 60, None)


def test_settings_are_not_taken_for_the_quantity_of_a_suppliers_list():
    Path("rack.csv").write_text(
        "Length (mm),Qty,Material,Clamp,Mitre width\n6000,,Alu 50x50,,50\n3000,,oak,2,\n"
    )
    assert settings(stock_file="rack.csv") == (0, 50, 0, None)
    assert [row.quantity for row in cutstock.load("job.toml", stock_file="rack.csv").stock] == [None, None]


def test_a_rack_keeps_its_settings_through_a_booking_that_empties_their_row():
    Path("rack.csv").write_text(RACK.replace("6000,5", "6000,4"))
    said = ok("solve", "job.toml", "--stock-file", "rack.csv", "-o", "plan.json").err
    assert "mitre_width from 'Mitre width (cm)'" in said and "Not used" not in said and "4 bars" in said
    ok("rack", "book", "plan.json", "--rack", "rack.csv", "--min-offcut", "6m")
    assert settings(stock_file="rack.csv", stock="6m") == (2, 50, 60, None)


def test_settings_for_a_material_that_no_piece_is_of_get_a_warning():
    said = ok("solve", "job.toml", "--stock", "6m", "--materials", "Alu 50x5: kerf=9").err
    assert "no piece is of Alu 50x5, which has settings" in said


@pytest.mark.parametrize(
    ("row", "says"), [("6000,1,ALU 50X50,x,,", "'x' is not a length"), ("900,1,ALU 50X50,4,,", "earlier row")]
)
def test_a_bad_setting_in_a_stock_file_names_its_line(row, says):
    Path("rack.csv").write_text(RACK + row)
    error = refused("solve", "job.toml", "--stock-file", "rack.csv")
    assert "rack.csv, line 4" in error and says in error


@pytest.mark.parametrize(
    ("piece", "material", "line", "says"),
    [
        ("angles = [80, 0]", "", 4, "past the limit of 75"),
        ("angles = [45]", "", 4, "not a list of two"),
        ("max_quantity = 1", "", 4, "at most 1 may be cut"),
        ("angles = [75, 75]", ", mitre_width = 100", 4, "too short for mitres"),
        ("angles = [45, 0]", ", mitre_width = -1", 7, "too small"),
    ],
)
def test_a_bad_angle_range_or_width_names_its_row(piece, material, line, says):
    Path("job.toml").write_text(
        'stock = [{ length = 6000 }]\npieces = [\n{ length = 900, material = "A" },\n'
        f'{{ length = 500, quantity = 2, material = "A", {piece} }},\n]\n'
        f'materials = [\n{{ name = "A", kerf = 1{material} }},\n]\n'
    )
    error = refused("solve", "job.toml")
    assert f"job.toml, line {line}:" in error and says in error
