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

_METAVARS = {"count": "N", "length": "LENGTH", "ends": "LENGTH|START:END"}


def _run_option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, show_default=False, rich_help_panel="Run")


def _instance_option(name: str, metavar: str, help: str) -> Any:
    panel = "Instance (these override the file)"
    return typer.Option(name, metavar=metavar, help=help, show_default=False, rich_help_panel=panel)


def _print_version(asked: bool) -> None:
    if asked:
        emit([f"cutstock {__version__}\n"])
        raise typer.Exit


File = Annotated[
    str,
    typer.Argument(
        metavar="FILE",
        help="An instance, a cut list (CSV, XLSX, typed lines), a sample's name, or - for standard input.",
    ),
]
Start = Annotated[
    str | None,
    _run_option("--start", "PLAN.json", "Begin from this plan's layout. grasp, aco and auto must beat it."),
]
Version = Annotated[
    bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
]


@dataclass(frozen=True)
class RunFlags:
    solver: Annotated[
        str | None,
        _run_option("--solver", "NAME", f"One of `cutstock solvers`, or a .py file; {DEFAULT} by default."),
    ] = None
    seed: Annotated[int, _run_option("--seed", "N", "The seed of all random choices; 0 by default.")] = 0
    time_limit: Annotated[
        float | None,
        _run_option("--time-limit", "SECONDS", "0 is none. By default 10, or none with a count."),
    ] = None
    iterations: Annotated[
        int | None, _run_option("--iterations", "N", "Stop after this many iterations.")
    ] = None
    evaluations: Annotated[
        int | None,
        _run_option("--evaluations", "N", "Stop after judging this many moves, candidates or layouts."),
    ] = None
    target: Annotated[
        str | None,
        _run_option("--target", "VALUE", "Stop at a plan of this cost or height, or a better one."),
    ] = None
    settings: Annotated[
        list[str] | None, _run_option("--set", "NAME=VALUE", "Set a parameter of the solver. Repeatable.")
    ] = None
    preset: Annotated[
        str | None, _run_option("--preset", "textbook", "Run a search as the 2011 report describes it.")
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
    return key, Annotated[str | None, _instance_option(option_name(key), metavar, help)], None


# This base class has an option for each setting.
_SettingFlags: Any = make_dataclass("_SettingFlags", map(_setting_flag, OPTIONS), frozen=True)


@dataclass(frozen=True)
class InstanceFlags(_SettingFlags):  # type: ignore[misc]
    sets: Annotated[str | None, _instance_option("--sets", "N", "Cut the whole list this many times.")] = None
    stock: Annotated[
        list[str] | None,
        _instance_option(
            "--stock", "LENGTH[:QUANTITY[:COST]]", "Cut from such bars: 6m, 6m:10, 6m::30. Repeatable."
        ),
    ] = None
    stock_file: Annotated[
        list[str] | None,
        _instance_option("--stock-file", "FILE", "A table of stock, such as the rack. Repeatable."),
    ] = None
    shop: Annotated[
        str | None,
        _instance_option("--shop", "FILE", "A TOML file of the stock and settings that every job shares."),
    ] = None
    materials: Annotated[
        list[str] | None,
        _instance_option(
            "--materials", "'NAME: KEY=VALUE, ...'", "One material's own saw: 'Alu: kerf=4.5'. Repeatable."
        ),
    ] = None
    column: Annotated[
        list[str] | None,
        _instance_option(
            "--column", "ROLE=HEADER", "Say what a table's column holds: length=Cut. Repeatable."
        ),
    ] = None
    skip: Annotated[
        list[str] | None,
        _instance_option("--skip", "WHAT", "Skip lines (5,9-12), or rows in doubt (hidden). Repeatable."),
    ] = None
    cut: Annotated[
        list[str] | None,
        _instance_option("--cut", "WHAT", "Cut lines (5,9-12), or rows in doubt (hidden). Repeatable."),
    ] = None
    decimal: Annotated[
        str | None,
        _instance_option("--decimal", "point|comma", "The decimal mark, where a file leaves it open."),
    ] = None
    sheet: Annotated[
        list[str] | None, _instance_option("--sheet", "NAME", "The sheet of a workbook to read. Repeatable.")
    ] = None
    encoding: Annotated[
        str | None,
        _instance_option("--encoding", "NAME", "The file's encoding, such as cp850, if letters look wrong."),
    ] = None

    def overrides(self) -> Overrides:
        return Overrides().with_keywords(vars(self))


def assignment(option: str, text: str) -> tuple[str, str]:
    """The two sides of NAME=VALUE."""
    name, equals, value = text.partition("=")
    if not (equals and name.strip()):
        raise InputError(f"{text!r} is not NAME=VALUE", "`cutstock solvers` lists the names.", place=option)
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
