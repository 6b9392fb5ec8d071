"""The manual is true: its examples run, its links hold, and what it lists agrees with the code."""

import re
import sys
from types import ModuleType

import pytest
from typer.main import get_command

import cutstock
import cutstock.plugin
from cutstock.cli.main import build_app
from cutstock.formats.lists.doubts import REASONS
from cutstock.formats.lists.roles import ROLES
from cutstock.solvers import parameters, registry
from tests.cli.harness import ROOT
from tests.examples import BLOCK, run_examples

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
REFERENCE = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")


@each_page
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # A dataclass looks its module up by name.
    monkeypatch.setitem(sys.modules, "example", module := ModuleType("example"))
    run_examples(page.read_text(encoding="utf-8"), vars(module))


@pytest.mark.parametrize(
    "block",
    [
        "sh\ncutstock solve \\\n nothing",
        "sh\ncutstock --version # exit 2",
        "python\nassert 0",
        "sh\ncutstock --version\n```\n```text output\ncutstock 0.1",
    ],
)
def test_a_broken_example_is_noticed(block):
    with pytest.raises(AssertionError):
        run_examples(f"Text\n\n```{block}\n```\n", {})


def without_blocks(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """The names that GitHub gives to the page's headings."""
    headings = re.findall(r"^#+ (.*)", without_blocks(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", without_blocks(page))
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", prose):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_source_names_only_pages_that_exist():
    sources = [*ROOT.glob("cutstock/**/*.py"), *ROOT.glob("tui/**/*.py")]
    named = {name for file in sources for name in re.findall(r"docs/[\w/-]+\.md", file.read_text("utf-8"))}
    assert named and {name for name in named if not (ROOT / name).exists()} == set()


def test_the_pseudocode_is_that_of_the_solvers():
    page = (ROOT / "docs" / "solvers.md").read_text(encoding="utf-8")
    blocks = re.findall(r"pseudocode=(\S+)\n(.*?)```", page, re.S)
    shown = {name: tuple(body.splitlines()) for name, body in blocks}
    assert shown == {solver.name: solver.pseudocode for solver in registry.BUILT_IN}


def test_the_reference_gives_each_parameter_its_default():
    table = REFERENCE.partition("| parameter | solvers |")[2].partition("\n\n")[0]
    shown = {}
    for row in table.splitlines()[2:]:
        name, solvers, default, textbook = (cell.strip(" `") for cell in row.split("|")[1:5])
        for solver in solvers.split(", "):
            shown[solver, name] = (default, textbook or default)

    declared = {}
    for solver in registry.BUILT_IN:
        for parameter in parameters.describe(solver.parameters):
            textbook = parameter.default if parameter.textbook is None else parameter.textbook
            declared[solver.name, parameter.name] = (str(parameter.default).lower(), str(textbook).lower())
    assert shown == declared


def test_the_reference_has_every_public_name():
    commands = get_command(build_app()).commands
    commands |= commands["rack"].commands
    options = {name for command in commands.values() for each in command.params for name in each.opts}
    flags = {name for name in options if name.startswith("-")}
    names = {*commands, *flags, *ROLES, *REASONS, *cutstock.__all__, *cutstock.plugin.__all__}
    in_code_font = " ".join(re.findall(r"`([^`]+)`", BLOCK.sub("", REFERENCE)))
    assert names - set(re.findall(r"[\w-]+", in_code_font)) == set()
