"""The options that several commands share.

A command takes a whole group as one parameter, and `grouped` spreads it out for Typer:

    @grouped
    def solve(file: File, instance: InstanceFlags, run: RunFlags) -> None:
        loaded = read_source(file, instance.overrides())
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass, make_dataclass
from functools import wraps
from inspect import Parameter, signature
from typing import Annotated, Any, TypeVar

import typer

from cutstock.cli.console import emit
from cutstock.formats.loading import Overrides
from cutstock.model.errors import InputError
from cutstock.model.messages import option_name
from cutstock.model.settings import OPTIONS, SETTINGS
from cutstock.running.options import Options
from cutstock.solvers.registry import DEFAULT
from cutstock.version import __version__

R = TypeVar("R")

_METAVARS = {"count": "N", "length": "LENGTH", "ends": "LENGTH", "number": "NUMBER"}


def option(names: str, metavar: str | None, help: str) -> Any:
    """Declare an option. Its `help` states any default in words, and `cli/help.py` gives it a group."""
    return typer.Option(*names.split(), metavar=metavar, help=help, show_default=False)


def _print_version(asked: bool) -> None:
    if asked:
        emit([f"cutstock {__version__}\n"])
        raise typer.Exit


File = Annotated[
    str,
    typer.Argument(
        metavar="FILE",
        help="The cut list or order that the plan was made for, or the plan alone.",
    ),
]
Start = Annotated[
    str | None,
    option(
        "--start", "PLAN.json", "Start from this saved plan. grasp, aco and auto take it as the plan to beat."
    ),
]
Version = Annotated[
    bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
]


@dataclass(frozen=True)
class RunFlags:
    solver: Annotated[
        str | None,
        option(
            "--solver",
            "NAME",
            f"A solver that `cutstock solvers` lists, or your own .py file. The default is {DEFAULT}.",
        ),
    ] = None
    seed: Annotated[int, option("--seed", "N", "The seed of the random choices. The default is 0.")] = 0
    time_limit: Annotated[
        float | None,
        option(
            "--time-limit",
            "SECONDS",
            "Stop after this long, or never if it is 0. "
            "The default is 10, unless you give --iterations or --evaluations.",
        ),
    ] = None
    iterations: Annotated[int | None, option("--iterations", "N", "Stop after this many iterations.")] = None
    evaluations: Annotated[
        int | None,
        option("--evaluations", "N", "Stop after judging this many moves, candidates or layouts."),
    ] = None
    target: Annotated[
        str | None,
        option("--target", "VALUE", "Stop once a plan's cost or height is this low."),
    ] = None
    settings: Annotated[
        list[str] | None,
        option("--set", "NAME=VALUE", "Set a parameter of the solver, as in kick=2. Repeatable."),
    ] = None
    preset: Annotated[
        str | None, option("--preset", "textbook", "Run a search as the 2011 report describes it.")
    ] = None

    def options(self, default_solver: str = DEFAULT) -> Options:
        parameters = dict(assignment("--set", text) for text in self.settings or ())
        solver = default_solver if self.solver is None else self.solver
        return Options(
            solver=solver,
            seed=self.seed,
            time_limit=self.time_limit,
            iterations=self.iterations,
            parameters=parameters,
            preset=self.preset,
            evaluations=self.evaluations,
            target=self.target,
        )


def _setting_flag(key: str) -> tuple[str, Any, None]:
    """A setting's option as a field of a dataclass: its name, its type and its default."""
    setting = SETTINGS[key]
    last_word = key.split("_")[-1]
    metavar = _METAVARS.get(setting.kind, last_word.upper())
    help = setting.help
    if setting.choices:
        help += f" One of {', '.join(setting.choices)}."
    return key, Annotated[str | None, option(option_name(key), metavar, help)], None


# This base class has an option for each setting.
_SettingFlags: Any = make_dataclass("_SettingFlags", map(_setting_flag, OPTIONS), frozen=True)


@dataclass(frozen=True)
class InstanceFlags(_SettingFlags):  # type: ignore[misc]
    sets: Annotated[str | None, option("--sets", "N", "Cut the whole list this many times.")] = None
    stock: Annotated[
        list[str] | None,
        option(
            "--stock",
            "LENGTH[:QUANTITY[:COST]]",
            "The length of your bars, such as 6m or 8ft. "
            "6m:10 means that there are only ten, and 6m::30 that each costs 30. "
            "Repeat it for each length.",
        ),
    ] = None
    stock_file: Annotated[
        list[str] | None,
        option(
            "--stock-file",
            "FILE",
            "Read the bars from a file, such as your rack or a supplier's price list. Repeatable.",
        ),
    ] = None
    shop: Annotated[
        str | None,
        option("--shop", "FILE", "Read the stock and settings that all your jobs share from a TOML file."),
    ] = None
    materials: Annotated[
        list[str] | None,
        option(
            "--materials",
            "SETTINGS",
            'Give one material its own settings, as in "Alu: kerf=4.5, trim=10". Repeatable.',
        ),
    ] = None
    column: Annotated[
        list[str] | None,
        option(
            "--column",
            "ROLE=HEADER",
            "Say what a column holds. With length=Cut, the lengths are in the column headed Cut. Repeatable.",
        ),
    ] = None
    skip: Annotated[
        list[str] | None,
        option(
            "--skip",
            "WHAT",
            "Leave out these lines, as in 5,9-12, or a kind of row that was asked about, such as hidden. "
            "Repeatable.",
        ),
    ] = None
    cut: Annotated[
        list[str] | None,
        option("--cut", "WHAT", "Cut the rows that were asked about. Name them as for --skip. Repeatable."),
    ] = None
    decimal: Annotated[
        str | None,
        option(
            "--decimal",
            "point|comma",
            "The decimal mark. With point, 2.400 means 2.4, and with comma it means 2400.",
        ),
    ] = None
    sheet: Annotated[
        list[str] | None, option("--sheet", "NAME", "The sheet of a workbook to read. Repeatable.")
    ] = None
    encoding: Annotated[
        str | None,
        option("--encoding", "NAME", "The file's encoding, such as cp850, if letters look wrong."),
    ] = None

    def overrides(self) -> Overrides:
        return Overrides().with_keywords(vars(self))


def assignment(flag: str, text: str) -> tuple[str, str]:
    """The two sides of NAME=VALUE."""
    name, equals, value = text.partition("=")
    if not (equals and name.strip()):
        raise InputError(
            f"{text!r} is not NAME=VALUE",
            "Write it like kick=2. `cutstock solvers` lists the names.",
            place=flag,
        )
    return name.strip(), value


def grouped(command: Callable[..., R]) -> Callable[..., R]:
    """Show Typer the fields of each dataclass parameter, and give the command the dataclasses."""
    own = signature(command).parameters
    groups: dict[str, Any] = {name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)}
    spread: list[Parameter] = []
    for name, parameter in own.items():
        if name in groups:
            spread += [
                Parameter(f"{name}_{f.name}", Parameter.KEYWORD_ONLY, default=f.default, annotation=f.type)
                for f in fields(groups[name])
            ]
        else:
            spread.append(parameter.replace(kind=Parameter.KEYWORD_ONLY))

    @wraps(command)
    def gather(**values: Any) -> R:
        for name, group in groups.items():
            values[name] = group(**{f.name: values.pop(f"{name}_{f.name}") for f in fields(group)})
        return command(**values)

    gather.__signature__ = signature(command).replace(parameters=spread)  # type: ignore[attr-defined]
    gather.__annotations__ = {parameter.name: parameter.annotation for parameter in spread}
    return gather
