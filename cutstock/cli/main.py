"""The `cutstock` command. To add a command, write its module and list it here."""

import gc
import sys
from importlib import import_module
from typing import TYPE_CHECKING

from cutstock.cli.exits import guard
from cutstock.cli.interrupts import exit_on_interrupt

if TYPE_CHECKING:
    import typer

# Each name is a module of this package, and the function or the group of commands in that module.
# A module that parses its own words has a class for that, called COMMAND.
COMMANDS = (
    "solve",
    "read",
    "show",
    "rack",
    "check",
    "compare",
    "report",
    "tune",
    "solvers",
    "generate",
    "warm_up",
)


def build_app(first_word: str = "") -> "typer.Typer":
    """Where the first word names a command, the others are left out, and cost no time to import."""
    # Imported here, so that Ctrl+C during start-up is already guarded.
    import typer

    from cutstock.cli.help import Command, new_app
    from cutstock.cli.options import Version

    app = new_app(no_args_is_help=True)

    @app.callback()
    def cutstock(version: Version = False) -> None:
        """Plan how to cut pieces from bars or a fabric with the least waste.

        \b
        Examples:
          cutstock solve list.csv --stock 2400mm --kerf 3mm
          cutstock solve --help    (each command has its own help)
          cutstock-tui             (opens the dashboard)
        """

    named = [name for name in COMMANDS if name.replace("_", "-") == first_word]
    for name in named or COMMANDS:
        module = import_module(f"cutstock.cli.{name}")
        command = getattr(module, name)
        if isinstance(command, typer.Typer):
            app.add_typer(command)
        else:
            app.command(cls=getattr(module, "COMMAND", Command))(command)
    return app


def main(arguments: list[str] | None = None) -> None:
    def start() -> None:
        words = sys.argv[1:] if arguments is None else arguments
        with exit_on_interrupt():
            app = build_app(words[0] if words else "")
        app(arguments, prog_name="cutstock")

    # At Python's own threshold, garbage collection takes a third of the time of reading a long list.
    gc.set_threshold(100_000)
    guard(start)
