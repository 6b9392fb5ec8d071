"""The settings of an order, which are all its keys but the lists `pieces`, `stock` and `materials`.

Each setting is declared once, as a field of `Settings`. `Instance` and the dashboard's draft inherit those
fields. The checks, the options, the keys of files and the dashboard's forms are made from `SETTINGS`.
"""

from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Annotated, Literal, get_args

from cutstock.model import limits
from cutstock.model.lengths import MILLIMETRES

GOALS = ("cost", "offcuts-first", "setups", "together")

# The kind of a setting says how its value is read and written. "ends" is a length for each end of a bar.
Kind = Literal["text", "choice", "count", "length", "ends", "number"]


@dataclass(frozen=True)
class Setting:
    """The description of one setting.

    `blank` is what a form shows while the setting has no value. `most` limits a count or a number.
    """

    kind: Kind
    help: str
    blank: str = "none"
    choices: tuple[str, ...] = ()
    most: int | None = None
    bars_only: bool = False


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The values of an order's settings. Lengths are in `unit`."""

    name: Annotated[str, Setting("text", "The order's name, which is the plan's title.")] = ""
    unit: Annotated[
        str | None,
        Setting(
            "choice",
            "The unit of the plan, and of any length that is written without one.",
            choices=tuple(MILLIMETRES),
        ),
    ] = None
    columns: Annotated[
        int | None,
        Setting("count", "Cut from a fabric this many columns wide.", blank="", most=limits.COLUMNS),
    ] = None
    kerf: Annotated[
        Fraction, Setting("length", "The width that one saw cut removes, like 3mm or 1/8in.", blank="0")
    ] = Fraction(0)
    trim: Annotated[
        tuple[Fraction, Fraction],
        Setting(
            "ends", "The length to trim off each end of a bar. 20:10 is the start and the end.", blank="0"
        ),
    ] = (Fraction(0), Fraction(0))
    allowance: Annotated[
        Fraction,
        Setting("length", "The length to add to every piece, for a weld or for finishing.", blank="0"),
    ] = Fraction(0)
    clamp: Annotated[
        Fraction,
        Setting(
            "length",
            "The length that the saw's clamp must still hold at the last cut.",
            blank="0",
            bars_only=True,
        ),
    ] = Fraction(0)
    mitre_width: Annotated[
        Fraction | None,
        Setting(
            "length",
            "The bar's width across the mitre. Give it to let equal mitres share a cut.",
            bars_only=True,
        ),
    ] = None
    max_pieces: Annotated[
        int | None,
        Setting("count", "The most pieces that may be cut from one bar.", blank="any", bars_only=True),
    ] = None
    min_offcut: Annotated[
        Fraction | None,
        Setting("length", "The shortest remnant that is worth keeping as an offcut.", bars_only=True),
    ] = None
    overrun: Annotated[
        Fraction,
        Setting(
            "number",
            "How many extra pieces may be cut, in per cent of the order.",
            blank="0",
            most=1000,
            bars_only=True,
        ),
    ] = Fraction(0)
    setup_cost: Annotated[
        Fraction,
        Setting(
            "number",
            "The cost of setting up the saw for each different pattern.",
            blank="0",
            most=limits.COST_STEPS,
            bars_only=True,
        ),
    ] = Fraction(0)
    goal: Annotated[
        str,
        Setting(
            "choice", "How to choose among plans that cost the same.", blank="", choices=GOALS, bars_only=True
        ),
    ] = "cost"


SETTINGS: dict[str, Setting] = {field.name: get_args(field.type)[1] for field in fields(Settings)}
DEFAULTS = Settings()
OPTIONS = tuple(key for key in SETTINGS if key != "name")
LENGTH_SETTINGS = tuple(key for key, setting in SETTINGS.items() if setting.kind in ("length", "ends"))
BARS_ONLY = ("stock", "materials", *(key for key, setting in SETTINGS.items() if setting.bars_only))
