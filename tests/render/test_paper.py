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
from cutstock.render.reports import check_labels, write_labels, write_report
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
def test_the_pdf_is_for_the_saw_and_its_last_page_for_the_office(tmp_path):
    assert written(tmp_path / "plan.pdf", bench()) == []
    saw, office = pages_of(tmp_path / "plan.pdf")
    for text in ("× 1200 post (North) cut at 1220 2423", "Checklist: North", "667 mm ash from bar 3"):
        assert text in saw
    for text in ("12.50", "Bound", "seed", "Proved optimal"):
        assert (text in saw, text in office) == (False, True)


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
        13 < left < right < 203 and bottom < 272 for left, _, right, bottom in words_of(tmp_path / "plan.pdf")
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
