"""`--help` fits the terminal, lists every option once, and gives examples that the commands accept."""

import re
import shlex

import pytest
from typer.main import get_command

from cutstock.cli.help import Command, new_app
from cutstock.cli.main import build_app
from tui.main import dashboard


def all_commands():
    commands = {f"cutstock {name}": command for name, command in get_command(build_app()).commands.items()}
    rack = commands.pop("cutstock rack")
    commands |= {f"cutstock rack {name}": command for name, command in rack.commands.items()}
    app = new_app()
    app.command(cls=Command)(dashboard)
    return commands | {"cutstock-tui": get_command(app)}


COMMANDS = all_commands()


def help_of(name):
    command = COMMANDS[name]
    return command.get_help(command.make_context(name, [], resilient_parsing=True, terminal_width=78))


def options_in(text):
    return re.findall(r"^  (?:-\w, )?(--[a-z-]+)(?= [A-Za-z| ]|$)", text, re.MULTILINE)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_fits_80_columns_and_lists_every_option_once(name):
    text = help_of(name)
    assert max(map(len, text.splitlines())) <= 80
    declared = [word for option in COMMANDS[name].params for word in option.opts if word.startswith("--")]
    assert sorted(options_in(text)) == sorted([*declared, "--help"])


@pytest.mark.parametrize("name", sorted(COMMANDS.keys() - {"cutstock solvers", "cutstock warm-up"}))
def test_the_examples_are_well_formed(name):
    examples = re.findall(rf"^    {name}(.*?)(?:  +\(.*\))?$", help_of(name), re.MULTILINE)
    assert examples
    for example in examples:
        COMMANDS[name].make_context(name, shlex.split(example))


def test_solve_leads_with_an_example_and_five_options():
    opening = help_of("cutstock solve").partition("The output:")[0]
    assert opening.index("cutstock solve list.csv") < opening.index("Most used:")
    assert options_in(opening) == ["--stock", "--kerf", "--unit", "--stock-file", "--output"]
