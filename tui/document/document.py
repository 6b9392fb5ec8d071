"""The order that is open: its present draft, the steps back and forth, and where it came from."""

import time
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from cutstock.model.instance import Instance
from tui.document.draft import OrderDraft

UNDO_STEPS = 1000
_INSTANCES_KEPT = 16
UNTITLED = "untitled"


class Provenance(NamedTuple):
    """Where an order came from.

    `name` is the file's or the sample's. `text` is the content of a TOML file, whose comments a save keeps.
    `home` is the file that a save may replace, if it still holds `text`. Imports and samples have none.
    `imported` is the file of another format that it was read from, which nothing may replace.
    """

    name: str = ""
    text: str | None = None
    home: Path | None = None
    imported: Path | None = None
    is_sample: bool = False
    is_benchmark: bool = False  # It has the format of a research benchmark, so no workshop wants its plan.


class UndoStep(NamedTuple):
    """A draft to go back or forward to. `what` names the edit that lies between, such as "delete a row"."""

    draft: OrderDraft
    what: str


class Document:
    """The open order. Its `instance` is None while it lacks pieces or stock, and `draft.lacks` says which."""

    def __init__(self, instance: Instance | None = None, origin: Provenance | None = None) -> None:
        self._subscribers: list[Callable[[bool], None]] = []
        self.open(instance or OrderDraft(), origin or Provenance())

    def subscribe(self, subscriber: Callable[[bool], None]) -> None:
        """Call the subscriber after each change, and tell it whether another order was opened."""
        self._subscribers.append(subscriber)

    @property
    def name(self) -> str:
        return self.draft.name or self.origin.name or UNTITLED

    @property
    def unsaved(self) -> bool:
        return self.draft is not self._saved and self.draft != self._saved

    def open(self, order: Instance | OrderDraft, origin: Provenance, unsaved: bool = False) -> None:
        """Take up another order, with no steps to undo."""
        if isinstance(order, Instance):
            self.instance: Instance | None = order
            self.draft = OrderDraft.of(order)
        else:
            self.instance = order.build()
            self.draft = order
        self._built = deque([(self.draft, self.instance)], maxlen=_INSTANCES_KEPT)
        self.origin = origin
        self.stock_time = time.time()  # when the stock was read, or last changed
        self._saved = None if unsaved else self.draft
        self._past: deque[UndoStep] = deque(maxlen=UNDO_STEPS)
        self._future: deque[UndoStep] = deque()
        self._announce(opened=True)

    def edit(self, draft: OrderDraft, what: str) -> None:
        """Make `draft` the present one, or raise InputError and change nothing."""
        if draft == self.draft and draft.style == self.draft.style:
            return
        self.instance = self._build(draft)
        self._past.append(UndoStep(self.draft, what))
        self._future.clear()
        if draft.stock != self.draft.stock:
            self.stock_time = time.time()
        self.draft = draft
        self._announce()

    def undo(self) -> str | None:
        """Undo the last edit. Return what it was, or None if there was none."""
        return self._move_in_history(self._past, self._future)

    def redo(self) -> str | None:
        return self._move_in_history(self._future, self._past)

    def mark_saved(self, draft: OrderDraft, origin: Provenance) -> None:
        self.origin = origin
        self._saved = draft

    def _move_in_history(self, source: deque[UndoStep], target: deque[UndoStep]) -> str | None:
        if not source:
            return None
        step = source.pop()
        target.append(UndoStep(self.draft, step.what))
        self.instance = self._build(step.draft)
        self.draft = step.draft
        self._announce()
        return step.what

    def _build(self, draft: OrderDraft) -> Instance | None:
        """Return a draft's instance. The last few are kept, as checking a long order would make undo slow."""
        for known_draft, instance in self._built:
            if known_draft is draft:
                return instance
        instance = draft.build()
        self._built.append((draft, instance))
        return instance

    def _announce(self, opened: bool = False) -> None:
        for subscriber in self._subscribers:
            subscriber(opened)
