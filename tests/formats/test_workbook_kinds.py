"""Each kind of workbook, as real programs save it.

LibreOffice 7.4 saved the files in workbook_files, but for list.xlsb (pyxlsbwriter) and password.xlsx
(msoffcrypto-tool). Each `list` but the XLSB has a material that is merged down, and an empty sheet with
merged cells. Each `error` has a quantity of =1/0. The password is "secret".
"""

from pathlib import Path

import pytest
import python_calamine
from openpyxl.styles import Font

from tests.formats.reading import expected, groups, read, refusal
from tests.formats.workbooks import open_document, parts_of, with_xml, workbook, zipped

FILES = Path(__file__).with_name("workbook_files")
OAK_AND_ASH = expected("4 x 700, 2 x 1250.5", "1 x 300")


def saved(name):
    return (FILES / name).read_bytes()


@pytest.mark.parametrize("kind", ["xlsx", "xlsm", "xlsb", "xls", "ods"])
def test_each_kind_gives_the_same_order(kind):
    assert groups(read(saved(f"list.{kind}"))) == OAK_AND_ASH


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_password_is_named_as_the_cause(kind):
    assert "has a password" in refusal(saved(f"password.{kind}"))


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_an_error_in_a_cell_is_no_empty_quantity(kind):
    assert "line 3: '#DIV/0!' is not a quantity" in refusal(saved(f"error.{kind}"))


def test_a_merged_cell_of_an_ods_file_is_found_behind_repeated_rows_and_columns():
    rows = [["Length", "Qty", "Material"], [700, 4, "Oak"], [1250.5, 2], [300, 1, "Ash"]]
    oak = b"><text:p>Oak"
    row = b'<table:table-row table:number-rows-repeated="1">'
    blank_rows = b'<table:table-row table:number-rows-repeated="3"><table:table-cell/></table:table-row>'
    data = open_document(rows)
    for old, new in [
        (oak, b' table:number-rows-spanned="2"' + oak),
        (row, row + b'<table:table-cell table:number-columns-repeated="2"/>'),
        (b'"List">', b'"List">' + blank_rows),
    ]:
        data = with_xml(data, old, new, "content.xml")
    assert groups(read(data)) == OAK_AND_ASH


def test_the_parts_of_a_workbook_may_have_any_names():
    def edit(book):
        for cell in book["List"][3]:
            cell.font = Font(strike=True)

    def renamed(text):
        text = text.replace(b"workbook.xml", b"book2.xml").replace(b"styles.xml", b"looks.xml")
        return text.replace(b"worksheets/", b"pages/").replace(b"sharedStrings.xml", b"words.xml")

    parts = parts_of(workbook([["Part", "Length", "Qty"], ["Leg", 700, 4], ["Rail", 900, 2]], edit))
    data = zipped({renamed(name.encode()).decode(): renamed(xml) for name, xml in parts.items()})
    assert groups(read(data)) == expected("4 x 700")


def test_a_word_document_is_no_damaged_workbook():
    manifest = parts_of(workbook([[1]]))["[Content_Types].xml"]
    manifest = manifest.replace(b"spreadsheetml.sheet.main", b"wordprocessingml.document.main")
    assert "not a workbook" in refusal(zipped({"[Content_Types].xml": manifest}))
    old_kind = saved("list.xls").replace("Workbook".encode("utf-16-le"), "WordDocument".encode("utf-16-le"))
    assert "not a workbook" in refusal(old_kind)


def test_a_library_that_fails_is_not_blamed_on_the_file(monkeypatch):
    monkeypatch.delattr(python_calamine, "CalamineWorkbook")
    message = refusal(saved("list.ods"))
    assert "cutstock can't read this workbook" in message
    assert "damaged" not in message


@pytest.mark.parametrize("kind", ["xlsx", "xlsb", "xls", "ods"])
def test_a_file_that_was_cut_short_is_refused(kind):
    data = saved(f"list.{kind}")
    for size in range(8, len(data), 997):
        assert "save it again" in refusal(data[:size])


def with_last_row_hidden(kind):
    if kind == "ods":
        row = b'<table:table-row table:number-rows-repeated="1"'
        data = open_document(
            [["Length", "Qty", "Material"], [700, 4, "Oak"], [1250.5, 2, "Oak"], [300, 1, "Ash"]]
        )
        content = parts_of(data)["content.xml"]
        before, _, after = content.rpartition(row)
        return zipped(parts_of(data) | {"content.xml": before + row + b' table:visibility="filter"' + after})
    if kind == "xls":
        data = bytearray(saved("list.xls"))
        record = data.index(b"\x08\x02\x10\x00\x03\x00")  # This is the ROW record of the fourth row.
        data[record + 16] |= 0x20
        return bytes(data)
    parts = parts_of(saved("list.xlsb"))
    sheet = bytearray(parts["xl/worksheets/sheet1.bin"])
    record = sheet.index(b"\x00\x19\x03\x00\x00\x00")
    sheet[record + 13] |= 0x10
    return zipped(parts | {"xl/worksheets/sheet1.bin": bytes(sheet)})


@pytest.mark.parametrize("kind", ["xls", "xlsb", "ods"])
def test_each_kind_shows_its_hidden_rows(kind):
    data = with_last_row_hidden(kind)
    assert "line 4: the workbook has hidden rows" in refusal(data)
    assert groups(read(data, skip=("hidden",))) == expected("4 x 700, 2 x 1250.5")
