"""Reading a plan back from JSON. A well-formed plan loads even if it is false: `verify` judges it."""

import json
import math
import zlib
from base64 import b64decode
from dataclasses import fields, replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, get_args

from cutstock.formats.decoding import decode
from cutstock.formats.draft import check_version, excerpt, in_file
from cutstock.formats.files import place_of, read_bytes
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.lengths import Style, plain_number
from cutstock.model.plan import VERSION, Certificate, Cut, Pattern, Plan, Stop, Uncut, plan_id
from cutstock.model.rows import ValueReader
from cutstock.model.saw import Angle, Angles
from cutstock.model.settings import SETTINGS
from cutstock.model.verify import cost_of, length_cut, plan_faults

# A plan repeats each label on every pattern that holds it, so it can be larger than its order.
PLAN_BYTES = 200_000_000
_REMEDY = "Write the plan again with `cutstock solve FILE --format json`."
_STATUSES = ("optimal", "feasible", "short")
# Up to here, floats are finer than the steps.
_SURE_STEPS = 2**50
_KINDS = {
    int: "a whole number",
    float: "a number",
    str: "text",
    list: "a list",
    bool: "true or false",
    dict: "an object",
}


class Stated(NamedTuple):
    """A plan, and the status that its file claims for it."""

    plan: Plan
    status: str | None


def read_plan(path: str | Path, instance: Instance) -> Stated:
    """The plan in a file, with each float matched to the exact length of `instance` that it stands for."""
    data = read_json(path)
    try:
        return stated_plan(data, instance)
    except InputError as error:
        raise in_file(error, place_of(path)) from None


def read_json(path: str | Path) -> dict[str, Any]:
    """A plan's file, as it is."""
    data = read_bytes(path, PLAN_BYTES)
    try:
        top = _Object(_json(decode(data).text), "")
        check_version(top.get("version", int), VERSION)
    except InputError as error:
        raise in_file(error, place_of(path)) from None
    return top.data


def stated_plan(data: object, instance: Instance) -> Stated:
    return Stated(plan_from_dict(data, instance), _status(_Object(data, "")))


def order_in(data: object) -> Instance | None:
    """The order that a plan holds. One of the first release holds none."""
    top = _Object(data, "")
    if (values := top.get("instance", dict, None)) is None:
        return None
    style = _Object(top.get("style", dict, {}), "style.")
    try:
        for key in values.keys() - {"pieces", "stock", "materials", *SETTINGS}:
            raise InputError(f"unknown key {excerpt(key)!r}")
        written = Style(**{f.name: style.get(f.name, type(f.default), f.default) for f in fields(Style)})
        return Instance(**{"pieces": ()} | values, style=written)
    except InputError as error:
        raise InputError(f"the plan is damaged: in its instance, {error.cause}", _REMEDY) from None


def parse_plan(text: str, instance: Instance) -> Plan:
    return plan_from_dict(_json(text), instance)


def _json(text: str) -> object:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"the plan is damaged: it is not valid JSON ({error.msg.lower()})"
        raise InputError(cause, _REMEDY, f"line {error.lineno}") from None
    except (RecursionError, ValueError):
        raise InputError("the plan is past the limit on nesting or on digits", _REMEDY) from None


def plan_from_dict(data: object, instance: Instance) -> Plan:
    """The inverse of `Plan.to_dict`."""
    top = _Object(data, "")
    check_version(top.get("version", int), VERSION)
    plan = _plan(top, instance)
    if not top.data.get("instance") and any(row.worth for row in instance.stock):
        # In release 1 no bar was owned, so one without a price cost its length.
        stock = [replace(s, cost=s.length) if s.cost is None and not s.offcut else s for s in instance.stock]
        if not plan_faults(older := instance.replace(stock=stock), then := _plan(top, older)):
            return then if plan_faults(instance, plan) else plan
    return plan


def _plan(top: "_Object", instance: Instance) -> Plan:
    numbers = _Numbers(instance)
    bound = top.get("bound", float, None)
    plan = Plan(
        kind=top.choice("kind", ("fabric", "bars")),
        unit=top.get("unit", str, None),
        objective=numbers.cost(top.get("objective", float)),
        bound=None if bound is None else numbers.bound(bound),
        waste=numbers.length(top.get("waste", float)),
        patterns=_patterns(top, numbers),
        uncut=tuple(_uncut(piece, numbers) for piece in top.objects("uncut")),
        short_proved=top.get("short_proved", bool, False),
        solver=top.get("solver", str, ""),
        seed=top.get("seed", int, 0),
        iterations=top.get("iterations", int, 0),
        evaluations=top.get("evaluations", int, 0),
        seconds=top.get("seconds", float, 0.0),
        stop=top.choice("stop", get_args(Stop), "stopped"),
        certificate=None
        if top.get("certificate", list, None) is None
        else tuple(_certificate(part, numbers) for part in top.objects("certificate")),
        notes=tuple(note for note in top.get("notes", list, []) if isinstance(note, str)),
        saved_id=top.get("id", str, "") or plan_id([top.data.get("patterns"), top.data.get("seconds")]),
        kept_from=tuple(map(str, top.get("kept_from", list, []))),
        parameters=tuple(
            (name, value if isinstance(value, int | float) else str(value))
            for name, value in top.get("parameters", dict, {}).items()
        ),
    ).with_order(instance)
    steps = max(plan.objective * numbers.cost_grid, plan.waste * instance.grid)
    return _with_exact_totals(plan, top, instance) if steps > _SURE_STEPS else plan


def _status(top: "_Object") -> str | None:
    return None if top.get("status", str, None) is None else str(top.choice("status", _STATUSES))


def _with_exact_totals(plan: Plan, top: "_Object", instance: Instance) -> Plan:
    """Where a float stands for several totals, it means the one that the patterns add up to, if any."""
    if any(p.stock not in (range(len(instance.stock)) or (None,)) for p in plan.patterns):
        return plan

    def matched(holder: _Object, key: str, exact: Fraction, read: Fraction) -> Fraction:
        return exact if plain_number(exact) == holder.get(key, float) else read

    patterns, kerf = plan.patterns, instance.kerf
    if instance.columns:
        ends = [sum(instance.trim) + sum((c.length + kerf) * c.quantity for c in p.pieces) for p in patterns]
        total = Fraction(max(ends, default=kerf) - kerf)
        opened = total * instance.columns
        patterns = tuple(
            replace(
                pattern,
                length=matched(raw, "length", total, pattern.length),
                remnant=matched(raw, "remnant", max(Fraction(), total - end), pattern.remnant),
            )
            for pattern, raw, end in zip(patterns, top.objects("patterns"), ends, strict=True)
        )
    else:
        total = cost_of(instance, patterns)
        opened = sum((p.length * p.count for p in patterns), Fraction())
    waste = opened - length_cut(instance, patterns)
    bound = plan.bound
    if bound is not None and _status(top) != "feasible":
        bound = matched(top, "bound", total, bound)
    return replace(
        plan,
        objective=matched(top, "objective", total, plan.objective),
        bound=bound,
        waste=matched(top, "waste", waste, plan.waste),
        patterns=patterns,
    )


class _Object:
    """A JSON object that checks the type of each value taken from it."""

    def __init__(self, data: object, path: str) -> None:
        if not isinstance(data, dict):
            raise InputError(f"the plan is damaged: {path.rstrip('.') or 'it'} is not an object", _REMEDY)
        self.data, self.path = data, path

    def get(self, key: str, kind: type, default: object = ...) -> Any:
        value = self.data.get(key)
        if value is None:
            if default is ...:
                raise self._damaged(key, "is missing")
            return default
        if kind is int and type(value) is float and value.is_integer():
            value = int(value)
        if type(value) is not kind and (kind, type(value)) != (float, int):
            raise self._damaged(key, f"is not {_KINDS[kind]}")
        if kind in (int, float) and not abs(value) < 1e60:
            raise self._damaged(key, "is past the limit of 60 digits")
        return value

    def choice(self, key: str, known: tuple[str, ...], default: object = ...) -> Any:
        if (value := self.get(key, str, default)) not in known:
            raise self._damaged(key, f"is {excerpt(value)!r}, and not one of {', '.join(known)}")
        return value

    def objects(self, key: str) -> list["_Object"]:
        return [_Object(item, f"{self.path}{key}[{n}].") for n, item in enumerate(self.get(key, list))]

    def name(self, key: str) -> str | None:
        return self.get(key, str, None) or None

    def _damaged(self, key: str, fault: str) -> InputError:
        return InputError(f"the plan is damaged: {self.path}{key} {fault}", _REMEDY)


class _Numbers:
    """Finds the exact value that a float stands for: a whole number of the instance's steps."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.cost_grid = instance.cost_grid
        self._lengths: dict[float, Fraction] = {}

    def length(self, value: float) -> Fraction:
        if value not in self._lengths:
            self._lengths[value] = self._on_grid(value, self.instance.grid)
        return self._lengths[value]

    def angles(self, piece: "_Object") -> Angles | None:
        if (given := piece.get("angles", list, None)) is None:
            return None
        try:
            angles = ValueReader.angles(given, ())
        except InputError as error:
            raise InputError(f"the plan is damaged: in {piece.path}angles, {error.cause}", _REMEDY) from None
        return angles and (self._angles.get(given[0], angles[0]), self._angles.get(given[1], angles[1]))

    @cached_property
    def _angles(self) -> dict[float, Angle]:
        return {float(angle): angle for piece in self.instance.pieces for angle in piece.angles or ()}

    def cost(self, value: float) -> Fraction:
        return self._on_grid(value, self.cost_grid)

    def bound(self, value: float) -> Fraction:
        """The least cost that the float stands for, so that rounding never raises a claim."""
        if type(value) is float and Fraction(value) * self.cost_grid > _SURE_STEPS:
            edge = (Fraction(value) + Fraction(math.nextafter(value, 0))) / 2
            first = math.ceil(edge * self.cost_grid)
            for steps in range(first, first + 3):
                if plain_number(cost := Fraction(steps, self.cost_grid)) == value:
                    return cost
        return self.cost(value)

    @staticmethod
    def _on_grid(value: float, grid: int) -> Fraction:
        written = Fraction(str(value))
        nearest = Fraction(round(written * grid), grid)
        return nearest if plain_number(nearest) == value else written


def _patterns(top: _Object, numbers: _Numbers) -> tuple[Pattern, ...]:
    patterns, following = [], 1
    kept_parts = iter(top.objects("kept") if "kept" in top.data else ())
    for raw in top.objects("patterns"):
        pattern, first = _pattern(raw, numbers), raw.get("first_bar", int, following)
        if kept := next(kept_parts, None):
            pattern = replace(pattern, kept=kept.get("pieces", int), closed=kept.get("closed", bool))
        # Numbers only rise, so a plan whose patterns were moved or edited still numbers each bar once.
        patterns.append(replace(pattern, first_bar=first) if first > following else pattern)
        following = max(first, following) + pattern.count
    return tuple(patterns)


def _pattern(pattern: _Object, numbers: _Numbers) -> Pattern:
    return Pattern(
        pattern.get("count", int),
        numbers.length(pattern.get("length", float)),
        pattern.get("stock", int, None),
        pattern.name("material"),
        numbers.length(pattern.get("remnant", float)),
        tuple(_cut(cut, numbers) for cut in pattern.objects("pieces")),
    )


def _cut(piece: _Object, numbers: _Numbers) -> Cut:
    length, angles = numbers.length(piece.get("length", float)), numbers.angles(piece)
    return Cut(
        length, piece.get("quantity", int), piece.name("label"), piece.name("customer"), angles or None
    )


def _uncut(piece: _Object, numbers: _Numbers) -> Uncut:
    length = numbers.length(piece.get("length", float))
    return Uncut(
        length,
        piece.get("quantity", int),
        piece.name("label"),
        piece.name("material"),
        piece.name("customer"),
        numbers.angles(piece),
    )


def _certificate(part: _Object, numbers: _Numbers) -> Certificate:
    prices = tuple(
        (numbers.length(p.get("length", float)), p.get("price", int)) for p in part.objects("prices")
    )
    return Certificate(
        part.name("material"),
        part.get("scale", int),
        prices,
        numbers.bound(part.get("bound", float)),
        tree=_tree(part),
    )


def _tree(part: _Object) -> dict[str, Any] | None:
    if isinstance(tree := part.data.get("tree"), str):
        try:
            tree = json.loads(zlib.decompressobj().decompress(b64decode(tree), PLAN_BYTES))
        except (ValueError, RecursionError, zlib.error):
            raise InputError(f"the plan is damaged: {part.path}tree can't be unpacked", _REMEDY) from None
    return None if tree is None else _Object(tree, f"{part.path}tree.").data
