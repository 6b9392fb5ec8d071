"""The examples of the README and the manual run, each page's in an empty folder, and their links hold."""

import re
import sys
from types import ModuleType

import pytest

from tests.cli.harness import ROOT
from tests.examples import BLOCK, run_examples

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@each_page
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # A dataclass looks its module up by name.
    monkeypatch.setitem(sys.modules, "example", module := ModuleType("example"))
    run_examples(page.read_text(encoding="utf-8"), vars(module))


@pytest.mark.parametrize(
    "block", ["sh\ncutstock solve \\\n nothing", "sh\ncutstock --version # exit 2", "python\nassert 0"]
)
def test_a_broken_example_is_noticed(block):
    with pytest.raises(AssertionError):
        run_examples(f"Text\n\n```{block}\n```\n", {})


@each_page
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
