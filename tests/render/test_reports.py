import csv
import io
import json
import re
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from html import unescape
from itertools import islice

import pytest

from cutstock import Instance, load
from cutstock.render import figures, sheet
from cutstock.render.buying import Kept, Purchase, buying_list, kept_remnants
from cutstock.render.reports import BINARY, FORMATS, chunks, report, write_report
from tests.formats.reading import read
from tests.render.plans import HOSTILE, bench, first_fit, hostile


def planned(instance, format="text"):
    return report(instance, first_fit(instance), format)


def rows_of(instance):
    return list(csv.DictReader(io.StringIO(planned(instance, "csv"))))


def test_the_buying_list_and_the_remnants():
    plan = first_fit(bench())
    assert buying_list(bench(), plan) == [
        Purchase("oak", 3000, 2, 25, False, has_price=True),
        Purchase("ash", 1000, 1, 0, True),
    ]
    assert kept_remnants(bench(), plan) == [Kept("ash", 1000 - 30 - 300 - 3, 1, [range(3, 4)])]
    assert kept_remnants(bench().replace(min_offcut=667), plan) == [Kept("ash", 667, 1, [range(3, 4)])]
    assert kept_remnants(bench().replace(min_offcut=668), plan) == []


def test_the_text_for_bars_counts_kerf_and_trim():
    lines = [" ".join(line.split()) for line in planned(bench()).splitlines()]
    expected = [
        "Buy",
        "2 x 3000 mm oak",
        "Take from the rack",
        "1 x 1000 mm ash",
        "Pattern 1: 2 bars of 3000 mm, oak (bars 1-2)",
        "2 x 1200 post (North) cut at 1220, 2423",
        "1 x 500 rail cut at 2926",
        "remnant 61 mm: scrap",
        "Pattern 2: 1 offcut of 1000 mm, ash (bar 3)",
        "1 x 300 brace cut at 320",
        "remnant 667 mm: keep",
        "Remnants to keep",
        f"1 x 667 mm ash from bar 3 ID {first_fit(bench()).offcut_id(3)}",
        "Checklist: North",
        "4 x 1200 post oak 1-2",
        "Checklist: no customer",
        "2 x 500 rail oak 1-2",
        "1 x 300 brace ash 3",
        "Prices",
        "2 x 3000 mm oak 12.50 4.17 25.00",
        "Cost 25",
        "Waste 900 mm (12.9%)",
        "Proved optimal: no plan costs less.",
    ]
    assert [line for line in lines if line in expected] == expected


def test_the_text_for_a_fabric_lists_every_piece():
    instance = load("seven-customers")
    listing = planned(instance).split("Columns, each from its start")[1].split("Totals")[0]
    found = Counter()
    for first, last, pieces in re.findall(
        r"(\d+)(?:-(\d+))?  length \d+:(.*?)\n(?=\s*\d\S*  length|\n)", listing, re.S
    ):
        for quantity, length, customer in re.findall(r"(\d+) x (\d+) (C\d)", pieces):
            found[int(length), customer] += int(quantity) * (int(last or first) - int(first) + 1)
    assert found == {(piece.length, piece.customer): piece.quantity for piece in instance.pieces}


def test_a_piece_that_ends_flush_needs_no_cut():
    instance = Instance([{"length": 499, "quantity": 2}], stock=[{"length": 1000}], kerf=2)
    assert "cut at 499, 1000 (end)\n  no remnant" in planned(instance)


def test_optimal_is_said_only_with_a_proof():
    plan = first_fit(bench())
    unproved = replace(plan, bound=plan.objective - Fraction(1, 10**6))
    assert figures.verdict(bench(), unproved) == "Not proved optimal: another plan may save up to 0.1%."
    short = Instance([{"length": 7, "label": "beam"}], stock=[{"length": 6}])
    for format in ("text", "html"):
        assert "Proved" not in report(bench(), unproved, format)
        assert "1 x 7  beam  (the longest bar is 6)" in planned(short, format)
    assert "Short: 1 piece is not cut." in planned(short)


@pytest.mark.parametrize("format", ["text", "csv", "html"])
@pytest.mark.parametrize(
    ("length", "unit", "shown", "never"),
    [
        ("92 5/8", "in", "185 3/8", "92.625"),
        ("7' 8 5/8\"", "in", "5 3/8", "92"),
        ("92,5", "cm", "185,125", "92.5"),
    ],
)
def test_lengths_come_back_in_the_users_style(format, length, unit, shown, never):
    instance = Instance([{"length": length, "quantity": 2}], stock=[{"length": 192}], unit=unit, kerf=0.125)
    text = re.sub(r"<style>.*</style>|<[^>]*>", " ", planned(instance, format), flags=re.S)
    assert shown in text
    assert not re.search(rf"\b{re.escape(never)}\b", text)


def test_the_csv_has_a_row_for_each_piece_on_each_bar():
    found = [
        (row["bar"], row["piece"], row["length"], row["label"], row["cut_at"]) for row in rows_of(bench())
    ]
    oak = [("1", "1200", "post", "1220"), ("2", "1200", "post", "2423"), ("3", "500", "rail", "2926")]
    assert found == [(bar, *row) for bar in "12" for row in oak] + [("3", "1", "300", "brace", "320")]


def test_the_csv_quotes_a_semicolon_at_which_a_spreadsheet_might_split():
    instance = Instance([{"length": 2, "label": "left;right", "customer": "end;"}], columns=1)
    assert report(instance, first_fit(instance), "csv").endswith(',"left;right","end;",2\n')


def test_the_csv_of_a_very_long_column_is_whole():
    rows = rows_of(Instance([{"length": 2, "quantity": 40_002}], columns=2))
    assert [row["cut_at"] for row in rows] == [str(end) for end in range(2, 40_003, 2)] * 2
    assert Counter(row["column"] for row in rows) == {"1": 20_001, "2": 20_001}


def test_an_uncut_piece_says_why_it_fits_no_bar():
    pieces = [
        {"length": n, "quantity": 2, "material": name} for n, name in ((9, "oak"), (8, "oak"), (1, "Oak"))
    ]
    instance = Instance(pieces, stock=[{"length": 10, "quantity": 1, "material": "oak"}], trim=1)
    assert list(sheet.uncut_lines(instance, first_fit(instance))) == [
        "2 x 9  oak  (the longest bar is 10, less trim)",
        "1 x 8  oak",
        "2 x 1  Oak  (there is no stock of its material)",
    ]


def test_a_label_is_never_a_formula():
    labels = ["=1+1", "+1", "-1", "@x", " =1", "\t=1", "\x00=1"]
    rows = rows_of(
        Instance([{"length": 1, "label": t, "customer": t, "material": "=m"} for t in labels], columns=1)
    )
    assert {row[name][0] for row in rows for name in ("label", "customer", "material")} == {"'"}
    assert {row["label"] for row in rows_of(hostile(columns=1))} >= {'a "b", c', "two lines", "größer 木材"}


@pytest.mark.parametrize("format", [name for name in FORMATS if name not in BINARY])
@pytest.mark.parametrize("source", [{"columns": 2}, {"stock": [{"length": 50}], "min_offcut": 1}])
def test_no_report_holds_a_control_character(format, source):
    assert planned(hostile(**source), format).replace("\n", "").isprintable()


def test_the_json_is_the_plan_with_its_labels_untouched():
    instance = hostile(stock=[{"length": 50}])
    data = json.loads(planned(instance, "json"))
    assert data == first_fit(instance).to_dict()
    assert {piece["label"] for piece in data["uncut"]} == set(HOSTILE)


@pytest.mark.parametrize(
    "source", [{"columns": 3}, {"stock": [{"length": 6000}]}, {"stock": [{"length": 10**8}]}]
)
def test_ten_million_pieces_make_short_reports_and_a_streamed_csv(source):
    instance = Instance([{"length": n, "quantity": 5_000_000} for n in (700, 450)], kerf=3, **source)
    plan = first_fit(instance)
    for format in ("text", "json", "html"):
        assert len(report(instance, plan, format)) < 200_000
    assert sum(map(len, islice(chunks(instance, plan, "csv"), 2))) < 2_000_000


def test_a_csv_file_is_marked_as_utf_8_only_where_it_matters(tmp_path):
    for instance, start in ((bench(), b"bar,"), (hostile(columns=1), b"\xef\xbb\xbfcolumn,")):
        write_report(tmp_path / "plan.csv", instance, first_fit(instance), "csv")
        assert (tmp_path / "plan.csv").read_bytes().startswith(start)


@pytest.mark.parametrize("format", ["text", "html"])
def test_boards_given_in_feet_are_bought_in_feet(format):
    instance = read("2 x 92 5/8", stock=("8'",), unit="in").instance
    text = unescape(report(instance, first_fit(instance), format))
    assert "2 bars of 8'" in text
    assert "92 5/8" in text
    assert '96"' not in text


@pytest.mark.parametrize("format", ["text", "html"])
@pytest.mark.parametrize("others", ["", "3 x 7' 8\" stud\n2 x 1' 6\" block\n"])
def test_inches_print_as_they_were_written(format, others):
    instance = read(f'2 x 14 1/2" nogging\n{others}', stock=("16'",), unit="in").instance
    text = " ".join(unescape(re.sub(r"<[^>]*>", " ", planned(instance, format))).split())
    assert '14 1/2" nogging' in text
    assert "1' 2 1/2\"" not in text
    assert ("1' 6\" block" in text) == bool(others)


def test_a_bare_fraction_among_feet_stays_in_inches():
    pieces = [{"length": length} for length in ("14 1/2", "7' 8\"")]
    assert '1 x 14 1/2"  cut at' in planned(Instance(pieces, stock=[{"length": 192}], unit="in"))


def test_inches_in_a_metric_order_stand_beside_the_millimetres():
    instance = Instance([{"length": '14 1/2"'}, {"length": 500}], stock=[{"length": 6000}], unit="mm")
    assert '1 x 368.3 (14 1/2")  cut at 868.3' in planned(instance)


def test_the_sheet_says_where_each_bar_of_the_rack_lies():
    stock = [
        {"length": 900, "offcut": True, "shelf": "B2", "id": "KW-7"},
        {"length": 950, "quantity": 1, "owned": True},
    ]
    text = " ".join(planned(Instance([{"length": 800, "quantity": 2}], stock=stock)).split())
    assert "Buy Nothing. Take from the rack 1 x 950 1 x 900 shelf B2 KW-7" in text
    assert "1 offcut of 900, shelf B2, KW-7" in text
    assert "1 bar of 950, from the rack" in text


def test_text_imports_no_library_of_another_format():
    program = """
import sys
from cutstock.render.reports import report
import cutstock.render.writers.text
print({"jinja2", "fpdf", "segno", "openpyxl", "numpy", "rich.style"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
