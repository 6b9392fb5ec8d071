"""The layout of `--help`: a command's docstring, the options that most people need, and then the rest."""

from inspect import cleandoc
from textwrap import indent
from typing import Any

import typer
from typer.core import TyperArgument, TyperCommand, TyperOption

# The commands that have many options, and the few that their help leads with.
_MOST_USED = {
    "solve": "--stock --kerf --unit --stock-file --output",
    "read": "--unit --column --output",
    "show": "--output --format --labels",
    "check": "--stock --kerf",
    "book": "--rack --job --min-offcut",
    "compare": "--solvers --seeds --time-limit --evaluations --report",
    "tune": "--solver --test --trials --seeds --evaluations",
    "dashboard": "--stock --kerf --solver --speed --replay",
}

# Their other options follow in these groups. One that is in no group is listed last.
_GROUPS = {
    "The study": "--vary --optima --stop-at-reference --reference-time --results --jobs --scheduler",
    "The output": "--output --format --paper --labels --label-sheet --show --quote --picture --dark --events",
    "The job and the rack": "--job --keep --leftover --rack --order",
    "The stock and the saw (these override the file)": (
        "--stock --stock-file --shop --columns --kerf --trim --min-offcut --clamp --mitre-width "
        "--max-pieces --setup-cost --materials"
    ),
    "The order (these override the file)": "--unit --sets --allowance --overrun --goal",
    "Reading a cut list": "--column --skip --cut --sheet --decimal --encoding",
    "The search": "--solver --time-limit --iterations --evaluations --target --seed --set --preset --start",
}

_WIDEST_NAME = 22  # A longer name gets a line of its own, so that the explanations keep their room.


def new_app(**settings: Any) -> typer.Typer:
    """Return a Typer whose help and errors are plain text."""
    return typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["--help", "-h"]},
        **settings,
    )


class Command(TyperCommand):
    """A command whose docstring is printed as it is written, so its lines must fit 80 columns."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*(name for name, _ in self._argument_rows()), "[OPTIONS]"]

    def format_help_text(self, ctx: Any, formatter: Any) -> None:
        formatter.write_paragraph()
        formatter.write(indent(cleandoc(self.help or ""), "  ") + "\n")

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[Any]] = {"Arguments": self._argument_rows()}
        options = [option for option in self.get_params(ctx) if isinstance(option, TyperOption)]
        unlisted = {max(option.opts, key=len): option.get_help_record(ctx) for option in options}
        if self.name in _MOST_USED:
            for title, names in {"Most used": _MOST_USED[self.name], **_GROUPS}.items():
                sections[title] = [unlisted.pop(name) for name in names.split() if name in unlisted]
            sections["Other options"] = list(unlisted.values())
        else:
            sections["Options"] = list(unlisted.values())
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows, col_max=_WIDEST_NAME)

    def _argument_rows(self) -> list[tuple[str, str]]:
        arguments = [argument for argument in self.params if isinstance(argument, TyperArgument)]
        return [(argument.metavar or "", argument.help or "") for argument in arguments]
