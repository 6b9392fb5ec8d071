import re
import shutil
import subprocess
from datetime import date
from html.parser import HTMLParser

import pytest

from cutstock import Instance
from cutstock.render.reports import report
from tests.render.browser import CHROMIUM, print_page
from tests.render.plans import bench, first_fit, hostile


class Page(HTMLParser):
    def __init__(self, instance):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(report(instance, first_fit(instance), "html"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def all(self, name):
        return [attributes for tag, attributes in self.tags if tag == name]


def test_the_page_needs_no_other_file():
    page = Page(bench())
    assert not [tag for tag, attributes in page.tags if {"src", "href"} & set(attributes) or tag == "script"]
    assert re.findall(r"url\((.)|@import", page.text) == ["#"]


def test_each_bar_has_a_box():
    assert len(Page(bench()).all("input")) == 3 + 3  # and so has each row of the checklists
    many = Page(Instance([{"length": 5, "quantity": 501}], stock=[{"length": 6}]))
    assert len(many.all("input")) == 51 + 1
    assert "one box for every 10 bars" in many.text


def test_the_diagrams_share_one_scale():
    drawn = [
        (rect["class"], *(round(float(rect.get(key, "0%")[:-1]) * 30) for key in ("x", "width")))
        for rect in Page(bench()).all("rect")
    ]
    oak = [("bar", 0, 3000), ("piece", 20, 1200), ("piece", 1223, 1200), ("piece", 2426, 500)]
    assert drawn == [*oak, ("bar", 0, 1000), ("piece", 20, 300), ("keep", 323, 667)]


def test_a_label_is_never_markup():
    instance = hostile(stock=[{"length": 50}], min_offcut=1)
    assert "<b>bold" not in report(instance, first_fit(instance), "html")
    assert "<b>bold</b>" in Page(instance).text


@pytest.mark.skipif(not (CHROMIUM and shutil.which("pdftotext")), reason="needs chromium and pdftotext")
def test_no_pattern_is_split_over_two_printed_pages(tmp_path):
    paper, points = "letter", 792  # the shorter of the two papers
    # One bar for each material, with few pieces or very many. Every label names its pattern.
    sizes = [3, 9, 14, 5, 24, 11, 80, 7, 17, 2, 160, 12, 20, 6]
    pieces = [
        {"length": 10 + place, "label": f"in{number}.", "material": f"m{number}"}
        for number, size in enumerate(sizes, 1)
        for place in range(size)
    ]
    instance = Instance(pieces, stock=[{"length": 20_000}], unit="mm", kerf=2)
    (tmp_path / "plan.html").write_text(report(instance, first_fit(instance), "html"), encoding="utf-8")
    pdf = print_page(tmp_path / "plan.html", paper)

    def read(*flags):
        return subprocess.run(["pdftotext", *flags, pdf, "-"], capture_output=True, encoding="utf-8").stdout

    assert round(float(re.search(r'<page width="\S+" height="(\S+)"', read("-bbox"))[1])) == points
    pages = read().split("\f")
    assert len(pages) > 4
    for number, size in enumerate(sizes, 1):
        (page,) = (page for page in pages if f"Pattern {number}:" in page)
        assert page.split("Checklist")[0].count(f"in{number}.") == size
    assert all("Cutting plan" in page and f"{date.today()}, page" in page for page in pages[:-1])
