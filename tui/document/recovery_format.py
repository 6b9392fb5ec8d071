"""The recovery file: an order that may be unfinished, where it came from, and its best plan, as JSON."""

import json
from base64 import b64decode, b64encode
from collections.abc import Iterator
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

from msgspec import Struct

from cutstock.formats.recording import parse_recording, recording_bytes
from cutstock.formats.stock_places import with_stock_files
from cutstock.formats.stored_json import StoredJson
from cutstock.model.errors import InputError
from cutstock.model.lengths import Style
from cutstock.model.rows import Piece, Stock, ValueReader, file_keys_of, given_values
from cutstock.model.settings import SETTINGS
from cutstock.running.history import Recording
from tui.document.document import UNTITLED, Provenance
from tui.document.draft import OrderDraft

RECOVERY = StoredJson("a recovery file", 1, "Its order can't be recovered.")

# A row is stored as a list of these values. Its other values are stored apart, under the row's number.
_PIECE_KEYS = ("length", "quantity", "label", "material", "customer")
_STOCK_KEYS = ("length", "quantity", "cost", "material", "offcut")

_ListedRows = list[tuple[Any, Any, Any, Any, Any]]
_OtherValues = dict[int, dict[str, Any]]


class KeptWork(NamedTuple):
    """What a dashboard would lose if it ended now.

    `best` is the last frame of a run. It has its own instance, which an edit may have left behind.
    """

    draft: OrderDraft
    origin: Provenance
    unsaved: bool
    best: Recording | None = None

    @property
    def name(self) -> str:
        return self.draft.name or self.origin.name or UNTITLED


class _StoredOrigin(Struct):
    name: str
    text: str | None
    home: str | None
    imported: str | None
    is_benchmark: bool = False


class _StoredOrder(Struct):
    """The same object also has a key for each of the order's settings."""

    kind: Literal["bars", "fabric"]
    columns: int
    pieces: _ListedRows
    stock: _ListedRows
    style: Style
    written: tuple[str, ...]
    piece_attributes: _OtherValues = {}
    stock_attributes: _OtherValues = {}
    materials: list[Any] = []
    stock_files: dict[str, str] = {}
    skipped: list[Any] = []


class _StoredWork(Struct):
    unsaved: bool
    origin: _StoredOrigin
    order: dict[str, Any]
    recording: Any = None


def dump_work(work: KeptWork) -> str:
    data: dict[str, Any] = {
        "version": RECOVERY.version,
        "unsaved": work.unsaved,
        "origin": work.origin._asdict(),
        "order": _dump_order(work.draft),
    }
    if work.best:
        data["recording"] = _dump_recording(work.best)
    # Fractions and paths are written as their text, which is exact.
    return json.dumps(data, default=str)


def parse_work(text: bytes) -> KeptWork:
    """Raises InputError, which is a NewerFileError if a later release wrote the file."""
    stored = RECOVERY.read(text, _StoredWork)
    home, imported = stored.origin.home, stored.origin.imported
    origin = Provenance(
        name=stored.origin.name,
        text=stored.origin.text,
        home=Path(home) if home else None,
        imported=Path(imported) if imported else None,
        is_benchmark=stored.origin.is_benchmark,
    )
    return KeptWork(_parse_order(stored.order), origin, stored.unsaved, _parse_recording(stored.recording))


def _dump_order(draft: OrderDraft) -> dict[str, Any]:
    values = {key: getattr(draft, key) for key in (*SETTINGS, "kind", "written")}
    values["pieces"], values["piece_attributes"] = _dump_rows(draft.pieces, _PIECE_KEYS)
    values["stock"], values["stock_attributes"] = _dump_rows(draft.stock, _STOCK_KEYS)
    values["materials"] = [given_values(row) for row in draft.materials]
    values["skipped"] = [given_values(row) for row in draft.skipped]
    values["stock_files"] = file_keys_of(draft.stock)
    values["style"] = asdict(draft.style)
    return values


def _dump_rows(rows: tuple[Piece | Stock, ...], keys: tuple[str, ...]) -> tuple[list[Any], _OtherValues]:
    listed = []
    others = {}
    for number, row in enumerate(rows):
        listed.append([getattr(row, key) for key in keys])
        if rest := {key: value for key, value in given_values(row).items() if key not in keys}:
            others[number] = rest
    return listed, others


def _parse_order(values: dict[str, Any]) -> OrderDraft:
    stored = RECOVERY.convert(values, _StoredOrder)
    read = ValueReader(unit=None)
    try:
        stock = read.stock(_parse_rows(stored.stock, stored.stock_attributes, _STOCK_KEYS))
        draft = OrderDraft(
            pieces=read.pieces(_parse_rows(stored.pieces, stored.piece_attributes, _PIECE_KEYS)),
            stock=tuple(with_stock_files(stock, Path(), stored.stock_files)),
            materials=read.materials(stored.materials),
            skipped=read.skipped(stored.skipped),
            kind=stored.kind,
            style=stored.style,
            written=stored.written,
            **{key: read.setting(key, values.get(key)) for key in SETTINGS},
        )
        draft.checked()
    except InputError as error:
        raise RECOVERY.damaged(error.cause) from None
    return draft


def _parse_rows(listed: _ListedRows, others: _OtherValues, keys: tuple[str, ...]) -> Iterator[dict[str, Any]]:
    for number, values in enumerate(listed):
        yield dict(zip(keys, values, strict=True)) | others.get(number, {})


@lru_cache(maxsize=1)
def _dump_recording(recording: Recording) -> str:
    """The last result is kept, because the file is written again after each edit."""
    return b64encode(recording_bytes(recording)).decode()


def _parse_recording(text: Any) -> Recording | None:
    """A plan that is missing or damaged gives None, as that is no reason to lose the edits."""
    try:
        return parse_recording(b64decode(text))[0]
    except (ValueError, TypeError):
        return None
