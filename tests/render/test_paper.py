"""The PDF sheet, the labels and the workbook, read back by other programs."""

import re
import shutil
import subprocess
from dataclasses import replace
from datetime import date

import openpyxl
import pytest
import zxingcpp
from PIL import Image

from cutstock import InputError, Instance
from cutstock.render.labels import LABEL_SHEETS, label_sheet_named
from cutstock.render.reports import check_labels, report, write_labels, write_quote, write_report
from tests.render.plans import bench, first_fit, hostile

poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler")
SCRIPTS = ["Größe őű", "Δοκός", "Стойка", "⌀42", "**b** <i>{nb}"]


def read(pdf, flag="-layout"):
    return subprocess.run(["pdftotext", flag, pdf, "-"], capture_output=True, encoding="utf-8").stdout


def pages_of(pdf):
    return [" ".join(page.split()) for page in read(pdf).split("\f")[:-1]]


def words_of(pdf):
    """Each word's box in millimetres."""
    found = re.findall(r'xMin="(\S+)" yMin="(\S+)" xMax="(\S+)" yMax="(\S+)"', read(pdf, "-bbox"))
    return [[float(edge) * 25.4 / 72 for edge in box] for box in found]


def written(path, instance):
    return write_report(path, instance, first_fit(instance), path.suffix[1:])


@poppler
def test_the_sheet_is_for_the_saw_and_the_quote_for_the_office(tmp_path):
    assert written(tmp_path / "plan.pdf", bench()) == []
    assert write_quote(tmp_path / "quote.pdf", bench(), first_fit(bench())) == []
    (saw,) = pages_of(tmp_path / "plan.pdf")
    (office,) = pages_of(tmp_path / "quote.pdf")
    page = report(bench(), first_fit(bench()), "html")
    for text in ("× 1200 post (North) cut at 1220 2423", "Checklist: North", "667 mm ash from bar 3"):
        assert text in saw
    for text in ("12.50", "Cost by customer", "seed", "Proved optimal"):
        assert (text in saw, text in page, text in office) == (False, False, True)


@poppler
def test_sixty_mitred_windows_take_at_most_twenty_pages(tmp_path):
    pieces = []
    for window in range(60):
        sizes = {"head": 600 + window * 335 % 1200, "jamb": 700 + window * 545 % 1400}
        for material, less in (("frame", 0), ("sash", 80), ("bead", 196)):
            common = {
                "quantity": 2,
                "angles": [45, 45],
                "material": material,
                "fields": {"Pos": f"W{window}"},
            }
            pieces += [{"length": size - less, "label": part, **common} for part, size in sizes.items()]
    written(tmp_path / "plan.pdf", Instance(pieces, stock=[{"length": 6500}], unit="mm", kerf=4, allowance=6))
    pages = pages_of(tmp_path / "plan.pdf")
    assert len(pages) <= 20
    assert "× 606 (finished 600) /45° 45°\\ W0 head cut at" in " ".join(pages)


@poppler
def test_the_first_page_tells_of_all_that_is_left_out_but_not_of_its_price(tmp_path):
    too_long = [{"length": 200 + number} for number in range(80)]
    skipped = [{"text": "4 hinges, $3.50", "reason": "hardware", "line": 9}]
    for pieces, says in (
        (too_long[:1], "9 4 hinges hardware"),
        (too_long, "80 pieces not cut, and 1 row skipped"),
    ):
        written(tmp_path / "plan.pdf", Instance(pieces, stock=[{"length": 100}], skipped=skipped))
        first_page = pages_of(tmp_path / "plan.pdf")[0]
        assert "NOT CUT 1 x 200" in first_page
        assert says in first_page


@poppler
def test_the_sheet_and_the_labels_show_the_position_and_the_fields_that_are_named(tmp_path):
    fields = {"Pos": "7", "Heat": "8812", "Batch": "31", "Notes": "LH", "Price": "12.50 EUR"}
    instance = Instance([{"length": 50, "label": "post", "fields": fields}], stock=[{"length": 100}])
    plan = first_fit(instance)
    write_report(tmp_path / "plan.pdf", instance, plan, "pdf", show=["heat"])
    write_labels(tmp_path / "labels.pdf", instance, plan, "roll", show=["heat"])
    assert "50 Pos 7 post [Heat: 8812; LH] cut at" in pages_of(tmp_path / "plan.pdf")[0]
    assert pages_of(tmp_path / "labels.pdf")[0].startswith("Pos 7 post 50 Heat: 8812 Bar 1")
    with pytest.raises(InputError, match=r"no piece has a field 'haet'.*Heat"):
        write_report(tmp_path / "plan.pdf", instance, plan, "pdf", show=["haet"])


@poppler
def test_long_patterns_and_long_names_stay_on_the_paper(tmp_path):
    sizes = [3, 24, 11, 30, 7, 70]
    pieces = [
        {"length": 10 + place, "label": f"in{number}.", "material": f"m{number}"}
        for number, size in enumerate(sizes, 1)
        for place in range(size)
    ]
    pieces.append({"length": 9000, "quantity": 900, "label": "W" * 300, "customer": "a name " * 40})
    job = Instance(pieces, stock=[{"length": 20_000, "cost": 1}], unit="in", name="Gates " * 30)
    written(tmp_path / "plan.pdf", job)
    pages = pages_of(tmp_path / "plan.pdf")
    for number, page in enumerate(pages, 1):
        assert re.search(rf"Gates {date.today()}, page {number} of {len(pages)}$", page)
    for number, size in enumerate(sizes, 1):
        parts = [page.split("Checklist")[0] for page in pages if f"Pattern {number}:" in page]
        assert sum(part.count(f"in{number}. cut at") for part in parts) == size
        assert len(parts) == 1 or size == 70
    assert 'width="612.0' in read(tmp_path / "plan.pdf", "-bbox")
    assert all(
        11 < left < right < 205 and bottom < 273 for left, _, right, bottom in words_of(tmp_path / "plan.pdf")
    )


@poppler
def test_scripts_print_and_a_missing_one_is_named(tmp_path):
    instance = Instance([{"length": 5, "label": text} for text in [*SCRIPTS, "木"]], columns=2)
    (note,) = written(tmp_path / "plan.pdf", instance)
    assert "has no 木." in note
    assert all(text in pages_of(tmp_path / "plan.pdf")[0] for text in SCRIPTS)


@poppler
def test_labels_come_in_the_order_of_cutting_and_their_codes_scan(tmp_path):
    pieces = [replace(piece, customer="Кузнецов") if piece.customer else piece for piece in bench().pieces]
    instance = bench().replace(pieces=pieces)
    write_labels(tmp_path / "labels.pdf", instance, first_fit(instance), "62x29")
    pages, offcut = pages_of(tmp_path / "labels.pdf"), first_fit(instance).offcut_id(3)
    assert [page.split()[0] for page in pages] == ["post", "post", "rail"] * 2 + ["brace", offcut]
    assert pages[4] == f"post 1200 mm oak Кузнецов Bar 2, piece 2 of 3 {date.today()} Bench"
    # The coarsest thermal printers have 203 dots an inch.
    command = ["pdftoppm", "-r", "203", "-mono", "-singlefile", "labels.pdf", "label"]
    subprocess.run(command, cwd=tmp_path, check=True)
    (code,) = zxingcpp.read_barcodes(Image.open(tmp_path / "label.pbm").convert("L"))
    assert code.text == "post | 1200 mm | oak | Кузнецов | Bar 1 | Bench"


@poppler
@pytest.mark.parametrize("name", ["a4", "letter"])
def test_no_text_leaves_its_label(tmp_path, name):
    piece = {"length": 10, "quantity": 4, "label": "WM " * 40, "customer": "W" * 90, "material": "oak"}
    instance = Instance([piece], stock=[{"length": 100}], name="job " * 30)
    write_labels(tmp_path / "labels.pdf", instance, first_fit(instance), name)
    width, height = (layout := label_sheet_named(name)).size
    holders = {
        next(
            (x, y)
            for x, y in layout.corners()
            if x + 1 < left < right < x + width - 15 and y + 1 < top < bottom < y + height - 1
        )
        for left, top, right, bottom in words_of(tmp_path / "labels.pdf")
    }
    assert holders == set(layout.corners()[:4])


@pytest.mark.parametrize(
    ("name", "margins", "pitch"),
    [
        ("l7160", (7.2, 15.15), (66.04, 38.1)),
        ("l7159", (7.2, 12.9), (66.04, 33.9)),
        ("l7163", (4.65, 15.15), (101.64, 38.1)),
        ("3474", (0, 0.5), (70, 37)),
        ("5160", (4.76, 12.7), (69.85, 25.4)),
        ("5163", (3.97, 12.7), (106.36, 50.8)),
    ],
)
def test_the_label_sheets_have_their_published_margins_and_pitch(name, margins, pitch):
    corners = LABEL_SHEETS[name].corners()
    assert corners[0] == pytest.approx(margins, abs=0.05)
    diagonal = corners[LABEL_SHEETS[name].across + 1]
    assert diagonal == pytest.approx((margins[0] + pitch[0], margins[1] + pitch[1]), abs=0.05)


@poppler
def test_a_sheet_without_margins_is_printed_only_where_a_printer_reaches(tmp_path):
    piece = {"length": 1, "quantity": 24, "label": "post", "customer": "North", "material": "oak"}
    instance = Instance([piece], stock=[{"length": 100}])
    write_labels(tmp_path / "labels.pdf", instance, first_fit(instance), "3474")
    subprocess.run(
        ["pdftoppm", "-r", "127", "-gray", "-singlefile", "labels.pdf", "page"], cwd=tmp_path, check=True
    )
    ink = Image.open(tmp_path / "page.pgm").point(lambda grey: grey < 128)
    left, top, right, bottom = (dots / 5 for dots in ink.getbbox())
    assert min(left, top, 210 - right, 297 - bottom) > 4.3


@pytest.mark.parametrize(
    ("quantity", "name", "says"),
    [
        (1, "l716", "Did you mean"),
        (1, "4x2", "4x2in"),
        (1, "36x89", "longer side"),
        (20_001, None, "20,000 labels"),
    ],
)
def test_labels_that_cannot_be_made_are_refused_before_solving(quantity, name, says):
    with pytest.raises(InputError, match=says):
        check_labels(Instance([{"length": 1, "quantity": quantity}], columns=1), name)


def test_the_workbook_holds_figures_as_numbers(tmp_path):
    written(tmp_path / "plan.xlsx", bench())
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["Job", "Patterns", "Pieces", "Checklist", "Figures"]
    pieces = list(book["Pieces"].values)
    assert (len(pieces), pieces[5]) == (8, (2, 1, "oak", 3000, 2, 1200, "post", "North", 2423))
    assert [row[-1] for row in book["Figures"].values if row[0] in ("North", "No customer")] == [20.69, 4.31]
    assert all(tab.oddFooter.left.text == "Bench" for tab in book)


@pytest.mark.parametrize("label", ["🪚" * 17_000, "a word " * 5000 + "=1+1"], ids=["emoji", "words"])
def test_a_text_too_long_for_its_cell_goes_on_below(tmp_path, label):
    written(tmp_path / "plan.xlsx", Instance([{"length": 7, "label": label}], stock=[{"length": 10}]))
    header, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Pieces"].values
    marks = [row[header.index("Mark")] for row in rows]
    assert "".join(marks) == label
    assert max(len(text.encode("utf-16-le")) // 2 for text in marks) <= 32_767


def test_no_cell_of_the_workbook_is_a_formula(tmp_path):
    instance = hostile(stock=[{"length": 50, "cost": 1}], min_offcut=1)
    written(tmp_path / "plan.xlsx", instance)
    cells = [cell for tab in openpyxl.load_workbook(tmp_path / "plan.xlsx") for row in tab for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {"=1+1", "two lines", "größer 木材"} <= {cell.value for cell in cells}
