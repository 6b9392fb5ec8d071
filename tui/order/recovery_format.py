"""The recovery file: an order that may be unfinished, where it came from, and its best plan, as JSON."""

import json
import re
from dataclasses import asdict, fields
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from cutstock.formats.draft import check_version
from cutstock.formats.plan_json import plan_from_dict
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.lengths import Style
from cutstock.model.plan import Plan
from cutstock.model.rows import Piece, Stock
from cutstock.model.verify import plan_faults
from tui.document import Origin
from tui.order.draft import Draft

VERSION = 1


class Planned(NamedTuple):
    """A plan and the instance that it is for, which an edit may since have left behind."""

    instance: Instance
    plan: Plan


class Work(NamedTuple):
    draft: Draft
    origin: Origin
    unsaved: bool
    best: Planned | None = None


class NewerError(InputError):
    """The file is sound, but for a later release."""


def dump_work(work: Work) -> str:
    data: dict[str, Any] = {
        "version": VERSION,
        "unsaved": work.unsaved,
        "origin": work.origin._asdict(),
        "order": _order(work.draft),
    }
    if work.best:
        data["plan"] = work.best.plan.to_dict()
        if (planned := Draft.of(work.best.instance)) != work.draft:
            data["planned_order"] = _order(planned)
    # Fractions and paths go as their text, which is exact.
    return json.dumps(data, default=str)


def parse_work(text: bytes) -> Work:
    try:
        data = json.loads(text)
        if type(data["version"]) is int and data["version"] > VERSION:
            raise NewerError("unsaved work is from a newer cutstock", "Upgrade cutstock to recover it.")
        check_version(data["version"], VERSION)
        draft = _draft(data["order"])
        name, source, *paths = (_text(data["origin"][key]) for key in Origin._fields)
        origin = Origin(name or "", source, *(Path(path) if path else None for path in paths))
        return Work(draft, origin, bool(data["unsaved"]), _best(data, draft))
    except NewerError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise InputError("a recovery file is damaged", "Its order can't be recovered.") from None


def _order(draft: Draft) -> dict[str, Any]:
    """Each row is a list of its fields, in the order of Piece or Stock."""
    return {f.name: getattr(draft, f.name) for f in fields(draft)} | {"style": asdict(draft.style)}


def _draft(order: dict[str, Any]) -> Draft:
    values = {key: order[key] for key in ("kind", "columns", "name", "unit", "max_pieces", "goal")}
    draft = Draft(
        pieces=tuple(Piece(_number(length), *rest) for length, *rest in order["pieces"]),
        stock=tuple(
            Stock(_number(length), quantity, None if cost is None else _number(cost), *rest)
            for length, quantity, cost, *rest in order["stock"]
        ),
        kerf=_number(order["kerf"]),
        trim=(_number(order["trim"][0]), _number(order["trim"][1])),
        min_offcut=None if order["min_offcut"] is None else _number(order["min_offcut"]),
        style=Style(**order["style"]),
        written=tuple(_text(text) or "" for text in order["written"]),
        **values,
    )
    if draft.kind not in ("bars", "fabric") or not isinstance(draft.name, str):
        raise ValueError(draft.kind)
    draft.build()
    return draft


def _best(data: dict[str, Any], draft: Draft) -> Planned | None:
    """A plan that is damaged or false is dropped, as that is no reason to lose the edits."""
    try:
        instance = (_draft(data["planned_order"]) if "planned_order" in data else draft).build()
        if instance is None:
            return None
        plan = plan_from_dict(data["plan"], instance)
        return None if plan_faults(instance, plan) else Planned(instance, plan)
    except (ValueError, TypeError, LookupError, AttributeError):
        return None


def _number(text: str) -> Fraction:
    if not re.fullmatch(r"\d{1,60}(/[1-9]\d{0,60})?", text):
        raise ValueError(text)
    return Fraction(text)


def _text(value: object) -> str | None:
    if not isinstance(value, str | None):
        raise TypeError(value)
    return value
