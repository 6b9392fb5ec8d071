"""What the dashboard makes of a source: where it came from, and whether there is something to ask."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from cutstock.cli.asking import read_or_ask
from cutstock.formats import samples
from cutstock.formats.files import name_of, same_file
from cutstock.formats.json_order import is_json_order
from cutstock.formats.loading import CUT_LISTS, Loaded, Overrides, preview_source, read_source, read_sources
from cutstock.formats.shop import read_shop
from cutstock.model.errors import ColumnError, InputError, UnitError
from cutstock.model.messages import Note, Option
from tui.document.document import Document, Provenance
from tui.document.user_state import remembered_shop

_LARGE_FILE_BYTES = 100_000


class Source(NamedTuple):
    """A path or a sample's name, and how to read it."""

    name: str
    overrides: Overrides = Overrides()

    @property
    def is_file(self) -> bool:
        return os.path.isfile(self.name)  # noqa: PTH113 (never raises)

    @property
    def is_large(self) -> bool:
        return self.is_file and Path(self.name).stat().st_size > _LARGE_FILE_BYTES


class Launch(NamedTuple):
    """What the command began with. A source that `has_questions` is yet to be read."""

    source: Source | None = None
    notes: tuple[Note, ...] = ()
    has_questions: bool = False


def is_plan(name: str) -> bool:
    return name.lower().endswith(".json") and not is_json_order(name)


def in_remembered_shop(source: Source) -> tuple[Source, tuple[Note, ...]]:
    """A cut list without a shop file gets the remembered one, and a note that says so."""
    given = source.overrides
    if given.shop or given.columns or not source.is_file:
        return source, ()
    shop = remembered_shop()
    if not shop:
        return source, ()
    with suppress(InputError):
        if preview_source(source.name, given).format not in CUT_LISTS:
            return source, ()
    try:
        read_shop(shop)
    except InputError as error:
        return source, (Note(f"the shop file was left out. {error.without_options}", "warning"),)
    note = Note(f"Using the shop file {shop}. Press W to change it.")
    return Source(source.name, replace(given, shop=shop)), (note,)


def first_document(source: Source, more: Sequence[str] = ()) -> tuple[Document, Launch]:
    """Open the command's files. Raises InputError, unless the dashboard can ask what one file leaves open."""
    source, notes = in_remembered_shop(source)
    if more:
        # The import form reads one file, so the questions about several are asked before the screen opens.
        loaded = read_or_ask(partial(read_sources, [source.name, *more]), source.overrides)
        origin = Provenance(loaded.instance.name, imported=_absolute_path(loaded))
        return Document(loaded.instance, origin), Launch(None, (*notes, *loaded.notes))
    try:
        loaded = read_source(*source)
    except InputError as error:
        if can_be_mended(error) and not isinstance(error.place, Option):
            return Document(), Launch(source, notes, has_questions=True)
        raise
    return Document(loaded.instance, origin_of(source, loaded)), Launch(source, (*notes, *loaded.notes))


def origin_of(source: Source, loaded: Loaded) -> Provenance:
    path = _absolute_path(loaded)
    is_a_sample = is_sample(path) if path else samples.find(source.name) is not None
    origin = Provenance(
        name_of(source.name), is_sample=is_a_sample, is_benchmark=loaded.format == "benchmark"
    )
    if loaded.format != "toml":
        return origin._replace(imported=path)
    # If options have changed the order, saving it over its file would write them into that unasked.
    may_replace = path is not None and path.is_file() and source.overrides == Overrides()
    return origin._replace(text=loaded.text, home=path if may_replace else None)


def is_sample(path: Path) -> bool:
    return any(same_file(path, samples.find(name)) for name in samples.names())


def _absolute_path(loaded: Loaded) -> Path | None:
    return loaded.path.absolute() if loaded.path else None


def can_be_mended(error: InputError) -> bool:
    """Return whether an answer, or a field of the import form, may mend the error."""
    return bool(error.questions) or isinstance(error, ColumnError | UnitError)
