"""The recovery file: an order that may be unfinished, where it came from, and its best plan, as JSON."""

import json
import re
from base64 import b64decode, b64encode
from collections.abc import Iterator
from dataclasses import asdict, fields
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from cutstock.formats.draft import check_version
from cutstock.formats.recording import parse_recording, recording_bytes
from cutstock.model.errors import InputError
from cutstock.model.lengths import Style
from cutstock.model.rows import ValueReader, given_values
from cutstock.running.history import Recording
from tui.document.document import UNTITLED, Provenance
from tui.document.draft import OrderDraft

VERSION = 1
# A row is stored as a list of these values. Its other values are stored apart, under the row's number.
_LISTED_KEYS = {
    "pieces": ("length", "quantity", "label", "material", "customer"),
    "stock": ("length", "quantity", "cost", "material", "offcut"),
}
_OTHER_VALUES = {"pieces": "piece_attributes", "stock": "stock_attributes"}


class KeptWork(NamedTuple):
    """`best` is the last frame of a run. It has its own instance, which an edit may have left behind."""

    draft: OrderDraft
    origin: Provenance
    unsaved: bool
    best: Recording | None = None

    @property
    def name(self) -> str:
        return self.draft.name or self.origin.name or UNTITLED


class NewerError(InputError):
    """The file is sound, but for a later release."""


def dump_work(work: KeptWork) -> str:
    data: dict[str, Any] = {
        "version": VERSION,
        "unsaved": work.unsaved,
        "origin": work.origin._asdict(),
        "order": _order(work.draft),
    }
    if work.best:
        data["recording"] = _packed(work.best)
    # Fractions and paths go as their text, which is exact.
    return json.dumps(data, default=str)


def parse_work(text: bytes) -> KeptWork:
    try:
        data = json.loads(text)
        if type(data["version"]) is int and data["version"] > VERSION:
            raise NewerError("unsaved work is from a newer cutstock", "Upgrade cutstock to recover it.")
        check_version(data["version"], VERSION)
        draft = _draft(data["order"])
        name, source, *paths = (_text(data["origin"][key]) for key in Provenance._fields)
        origin = Provenance(name or "", source, *(Path(path) if path else None for path in paths))
        return KeptWork(draft, origin, bool(data["unsaved"]), _best(data))
    except NewerError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise InputError("a recovery file is damaged", "Its order can't be recovered.") from None


def _order(draft: OrderDraft) -> dict[str, Any]:
    values = {f.name: getattr(draft, f.name) for f in fields(draft)}
    for table, apart in _OTHER_VALUES.items():
        rows = [given_values(row) for row in values[table]]
        values[table] = [[row.pop(key, None) for key in _LISTED_KEYS[table]] for row in rows]
        values[apart] = {number: rest for number, rest in enumerate(rows) if rest}
    values["materials"] = [given_values(row) for row in draft.materials]
    values["style"] = asdict(draft.style)
    return values


def _rows(order: dict[str, Any], table: str) -> Iterator[dict[str, Any]]:
    others = order.get(_OTHER_VALUES[table], {})
    for number, listed in enumerate(order[table]):
        row = dict(zip(_LISTED_KEYS[table], listed, strict=True))
        for key in ("length", "cost"):
            if row.get(key) is not None:
                row[key] = _number(row[key])
        yield row | others.get(str(number), {})


def _draft(order: dict[str, Any]) -> OrderDraft:
    values = {key: order[key] for key in ("kind", "columns", "name", "unit", "max_pieces", "goal")}
    read = ValueReader(None)
    values |= {
        key: read.setting(key, order.get(key)) for key in ("clamp", "mitre_width", "overrun", "setup_cost")
    }
    draft = OrderDraft(
        pieces=read.pieces(_rows(order, "pieces")),
        materials=read.materials(order.get("materials", ())),
        stock=read.stock(_rows(order, "stock")),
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


@lru_cache(maxsize=1)
def _packed(recording: Recording) -> str:
    return b64encode(recording_bytes(recording)).decode()


def _best(data: dict[str, Any]) -> Recording | None:
    """A plan that is damaged is dropped, as that is no reason to lose the edits."""
    try:
        return parse_recording(b64decode(data["recording"]))[0]
    except (ValueError, TypeError, KeyError):
        return None


def _number(text: str) -> Fraction:
    if not re.fullmatch(r"\d{1,60}(/[1-9]\d{0,60})?", text):
        raise ValueError(text)
    return Fraction(text)


def _text(value: object) -> str | None:
    if not isinstance(value, str | None):
        raise TypeError(value)
    return value
