"""A solver's parameters are a frozen dataclass. `--set`, the form and the listing all derive from it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, TypeVar, cast

from cutstock.model.errors import InputError, suggest

Value = bool | int | float | str
V = TypeVar("V", bool, int, float, str)

PRESETS = ("textbook",)
_KINDS = {bool: "true or false", int: "a whole number", float: "a number"}
_TRUTHS = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


@dataclass(frozen=True)
class NoParameters:
    pass


class Parameter(NamedTuple):
    name: str
    default: Value
    help: str = ""
    choices: tuple[Value, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    textbook: Value | None = None
    fabric_only: bool = False
    live: bool = False  # whether it may change during a run
    slider: tuple[Value, ...] = ()  # Only a solver's main parameter has these, the stops of its slider.

    @property
    def allowed(self) -> str:
        """The values that it takes, in words."""
        if self.choices:
            return ", ".join(map(str, self.choices))
        words = _KINDS.get(type(self.default), "text")
        if self.minimum is not None:
            words += f" from {self.minimum:.15g}"
        if self.maximum is not None:
            words += f" up to {self.maximum:.15g}"
        return words

    def read(self, raw: object) -> Value:
        """A value, or its text, as a checked value."""
        text = str(raw).strip()
        kind = type(self.default)
        try:
            value: Value = _TRUTHS[text.lower()] if kind is bool else kind(text)
        except (KeyError, ValueError):
            raise self._refusal(raw) from None
        if self.choices and value not in self.choices:
            raise self._refusal(raw)
        if not isinstance(value, str) and not self._is_in_range(value):
            raise self._refusal(raw)
        return value

    def _is_in_range(self, number: float) -> bool:
        low = -math.inf if self.minimum is None else self.minimum
        high = math.inf if self.maximum is None else self.maximum
        return low <= number <= high and abs(number) < 2**63  # Kernels hold it in 64 bits.

    def _refusal(self, raw: object) -> InputError:
        return InputError(f"it can't be {raw!r}", f"Give {self.allowed}.", field=("parameter", self.name))


def parameter(
    default: V,
    help: str,
    *,
    choices: Sequence[V] = (),
    minimum: float | None = None,
    maximum: float | None = None,
    textbook: V | None = None,
    fabric_only: bool = False,
    live: bool = False,
    slider: Sequence[V] = (),
) -> V:
    """A field of a parameters dataclass, with its line of help and its range."""
    details = Parameter(
        "", default, help, tuple(choices), minimum, maximum, textbook, fabric_only, live, tuple(slider)
    )
    return field(default=default, metadata={"parameter": details})


def describe(kind: type[Any]) -> tuple[Parameter, ...]:
    """The parameters of a dataclass. A field that `parameter` didn't make has no help and no range."""
    described = []
    for each in fields(kind):
        details = each.metadata.get("parameter") or Parameter(each.name, cast(Value, each.default))
        described.append(details._replace(name=each.name))
    return tuple(described)


def off_default(values: Any) -> tuple[tuple[str, Value], ...]:
    """The parameters that differ from their defaults, by a setting or by a preset."""
    held = ((details, getattr(values, details.name)) for details in describe(type(values)))
    return tuple((details.name, value) for details, value in held if value != details.default)


def build(kind: type[Any], settings: Mapping[str, object], preset: str | None, on_bars: bool) -> Any:
    """Make a solver's parameters. The settings override the preset, which overrides the defaults."""
    known = {details.name: details for details in describe(kind)}
    values = {p.name: p.textbook for p in known.values() if preset and p.textbook is not None}
    for given, raw in settings.items():
        name = given.replace("-", "_")
        if name not in known:
            raise InputError("there is no such parameter", suggest(name, known), field=("parameter", given))
        if on_bars and known[name].fabric_only:
            raise InputError("it has no meaning on bars", "Leave it out.", field=("parameter", name))
        values[name] = known[name].read(raw)
    return kind(**values)
