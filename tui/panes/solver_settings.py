"""The settings of a run as rows of text, and back."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from cutstock.running.options import Options
from cutstock.solvers.parameters import PRESETS, Parameter, describe
from cutstock.solvers.solver import Solver

_SEED = Parameter("seed", 0, "The same seed gives the same run.", minimum=0)
_SECONDS = Parameter("time_limit", 0.0, "Seconds of solver time; 0 is no limit.", minimum=0)
_ITERATIONS = Parameter("iterations", 0, "Stop after this many iterations.", minimum=0)
_EVALUATIONS = Parameter(
    "evaluations", 0, "Stop after judging so many moves, candidates or layouts.", minimum=0
)
_TARGET = Parameter("target", "", "Stop at a plan of this height or cost, or a better one.")
_PRESET = Parameter(
    "preset", "none", "textbook runs the search as the 2011 report describes it.", ("none", *PRESETS)
)


class Setting(NamedTuple):
    """`given` is the user's own value as text, if any, and `blank` what holds without one."""

    details: Parameter
    given: str
    blank: str
    is_parameter: bool = False

    @property
    def key(self) -> str:
        return self.details.name

    @property
    def label(self) -> str:
        return self.key.replace("_", " ")

    @property
    def help(self) -> str:
        return self.details.help

    @property
    def shown(self) -> str:
        text = self.given or self.blank
        return f"{text} s" if self.details is _SECONDS and text != "none" else text

    @property
    def slider_place(self) -> float:
        """The number of the slider's stop that it is at. A value that is no stop lies halfway to the next."""
        stops = self.details.slider
        value = self.details.read(self.shown)
        if value in stops:
            return stops.index(value)
        if isinstance(value, str):
            return -0.5
        return sum(float(stop) < value for stop in stops) - 0.5

    @property
    def choices(self) -> Sequence[str]:
        values = (True, False) if type(self.details.default) is bool else self.details.choices
        texts = [_text(value) for value in values]
        return texts and list(dict.fromkeys([*texts, self.shown]))

    @property
    def text(self) -> str:
        """What its field opens with."""
        return self.shown if self.choices else self.given

    @property
    def advice(self) -> str:
        if self.details is _TARGET:
            return ""
        return f"The default is {self.blank}." if self.choices else f"Give {self.details.allowed}."


def settings_of(options: Options, solver: Solver, on_bars: bool) -> list[Setting]:
    seconds = replace(options, time_limit=None).seconds_limit
    iterations = replace(options, iterations=None).iteration_limit
    given = {name.replace("-", "_"): value for name, value in options.parameters.items()}
    return [
        Setting(_SEED, _text(options.seed or None), "0"),
        Setting(_SECONDS, _text(options.time_limit), "none" if math.isinf(seconds) else _text(seconds)),
        Setting(_ITERATIONS, _text(options.iterations), _text(iterations) or "none"),
        Setting(_EVALUATIONS, _text(options.evaluations), "none"),
        Setting(_TARGET, _text(options.target), "none"),
        Setting(_PRESET, _text(options.preset), "none"),
        *(
            _parameter_setting(parameter, given, options.preset)
            for parameter in describe(solver.parameters)
            if not (on_bars and parameter.fabric_only)
        ),
    ]


def _parameter_setting(parameter: Parameter, given: dict[str, object], preset: str | None) -> Setting:
    own = parameter.read(given[parameter.name]) if parameter.name in given else None
    usual = parameter.textbook if preset and parameter.textbook is not None else parameter.default
    return Setting(parameter, _text(own), _text(usual), is_parameter=True)


def with_setting(options: Options, setting: Setting, text: str) -> Options:
    """The options with one setting changed. No text is its default."""
    default = not text or (bool(setting.choices) and text == setting.blank)
    value: Any = None if default else setting.details.read(text)
    if setting.is_parameter:
        others = {name: v for name, v in options.parameters.items() if name.replace("-", "_") != setting.key}
        return replace(options, parameters=others if default else others | {setting.key: value})
    if setting.details is _SEED:
        return replace(options, seed=value or 0)
    return replace(options, **{setting.key: value})


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return "" if value is None else str(value)
