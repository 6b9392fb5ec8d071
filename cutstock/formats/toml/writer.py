"""An instance or a rack as the text of a TOML file.

An edited file is patched where it changed, and keeps every other character. No library does that at our
sizes: tomlkit needs many seconds for ten thousand rows, and so does tomledit 1.2 to add as many. tomledit
also drops the comments above what is deleted, and leaves a row's comments behind when the row moves.
"""

import re
from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple, cast

from cutstock.formats.toml.outline import Span, outline
from cutstock.formats.toml.reader import TomlText, parse_toml
from cutstock.formats.toml.values import TomlRow, Written, inline, listed, row_texts, setting_texts
from cutstock.model.errors import Field, InputError
from cutstock.model.instance import Instance
from cutstock.model.rows import KEYS, Piece, Stock, ValueReader
from cutstock.model.settings import SETTINGS

_REST_OF_LINE = re.compile(r"(?:\s*+(?:#.*+\s*+)*+,)?(?:[ \t]*+#.*+)?")


class _Edit(NamedTuple):
    start: int
    end: int
    text: str


def instance_toml(instance: Instance, original: str | None = None, with_stock: bool = True) -> str:
    """The file for an instance. It keeps the comments and the order of the `original` (`Loaded.text`)."""
    lists: dict[str, Sequence[TomlRow]] = {"materials": instance.saws, "stock": instance.stock}
    lists["pieces"] = instance.pieces
    texts = setting_texts(instance)
    if original is None:
        texts |= {key: listed(instance, rows) for key, rows in lists.items() if rows}
        texts = {key: text for key, text in texts.items() if with_stock or key != "stock"}
        return "".join(f"{key} = {text}\n" for key, text in texts.items())
    implied = original.implied_name if isinstance(original, TomlText) else ""
    revision = _Revision(original, instance)
    changed = [key for key in SETTINGS if not revision.says(key, getattr(instance, key))]
    changes = {} if "version" in revision.old else {"version": texts["version"]}
    changes |= {key: texts.get(key, "") for key in changed}
    if instance.name == implied and "name" not in revision.old:
        changes.pop("name", None)
    changes |= {key: "" for key, rows in lists.items() if revision.old.get(key) and not rows}
    filled = {key: rows for key, rows in lists.items() if rows}
    return TomlText(revision.with_keys(changes).with_lists(filled)).named(implied)


def rack_toml(rack: Written, stock: Sequence[Stock], original: str | None = None) -> str:
    """The file for a rack. Of the `original`, only the rows of its stock change."""
    revision = _Revision(original or "version = 1", rack)
    unit = {"unit": f'"{rack.unit}"'} if rack.unit and "unit" not in revision.old else {}
    text = revision.with_keys(unit).with_lists({"stock": stock})
    # Rows that are [[tables]] leave no key behind them.
    return text if stock or "stock" in parse_toml(text) else _Revision(text, rack).with_lists({"stock": ()})


def commented_rows(text: str, key: str) -> set[int]:
    """The rows of a list that have a comment within them or after them, which deleting them would lose."""
    rows = ((path[1], span) for path, span in outline(text).items() if len(path) == 2 and path[0] == key)
    return {int(row) for row, span in rows if "#" in text[span.start : _after_comment(text, span.end)]}


class _Revision:
    """Old values are read in the present unit, so a text stays only if it still means the same."""

    def __init__(self, original: str, instance: Written) -> None:
        self.old_text, self.instance = original if original.endswith("\n") else f"{original}\n", instance
        self.old, self.spans = parse_toml(self.old_text), outline(self.old_text)
        self.ends = sorted(span.end for span in self.spans.values())
        self.reader = ValueReader(instance.unit)

    def says(self, key: str, value: object) -> bool:
        try:
            return bool(value == self.reader.setting(key, self.old.get(key)))
        except InputError:
            return False

    def with_keys(self, changes: dict[str, str]) -> "_Revision":
        """With these values at the top of the file. An empty text removes its key."""
        if not changes:
            return self
        settings = [span for path, span in self.spans.items() if path[0] in ("version", *SETTINGS)]
        top = self._line_end(max(span.end for span in settings)) + 1 if settings else self._first_line()
        edits = self._line_edits((), changes, top)
        return _Revision(_edited(self.old_text, 0, len(self.old_text), edits), self.instance)

    def with_lists(self, lists: Mapping[str, Sequence[TomlRow]]) -> str:
        new = {key: listed(self.instance, rows) for key, rows in lists.items() if key not in self.old}
        revision = self.with_keys(new)
        edits = [edit for key in lists.keys() - new.keys() for edit in revision._row_edits(key, lists[key])]
        return _edited(revision.old_text, 0, len(revision.old_text), edits)

    def _first_line(self) -> int:
        first = min((span.lead for span in self.spans.values()), default=len(self.old_text))
        return self.old_text.rfind("\n", 0, first) + 1

    def _line_end(self, at: int) -> int:
        return self.old_text.index("\n", at)

    def _line_edits(self, table: Field, changes: dict[str, str], top: int) -> list[_Edit]:
        """Change, add at `top`, or for an empty text remove, the `key = value` lines of a table."""
        edits = []
        for key, text in changes.items():
            span = self.spans.get((*table, key))
            if span and text:
                edits.append(_Edit(span.start, span.end, text))
            elif span:
                rest = self.old_text[span.end : self._line_end(span.end) + 1]
                kept = rest.lstrip(" \t") if "#" in rest else ""
                edits.append(_Edit(span.lead, span.end + len(rest), kept))
            elif text:
                edits.append(_Edit(top, top, f"{key} = {text}\n"))
        return edits

    def _old_row(self, key: str, raw: object) -> TomlRow | None:
        try:
            return cast(TomlRow, getattr(self.reader, key)([raw])[0])
        except InputError:
            return None

    def _row_edits(self, key: str, rows: Sequence[TomlRow]) -> list[_Edit]:
        """Each row takes its comments with it. Those above a deleted row stay."""
        old = [self._old_row(key, raw) for raw in self.old[key]]
        if old == list(rows):
            return []
        in_list = (key,) in self.spans
        if not old:
            at = len(self.old_text[: self.spans[key,].end - 1].rstrip())
            return [_Edit(at, self.spans[key,].end, listed(self.instance, rows)[1:])]
        places = [self._place(key, number, in_list) for number in range(len(old))]
        sources = _sources(old, rows)
        kept, orphaned = set(sources), ""
        leads = {}
        for number, (lead, start, _, _) in enumerate(places):
            above = self.old_text[lead:start]
            if number in kept:
                leads[number], orphaned = orphaned + above, ""
            elif "#" in above:
                orphaned += above.rstrip()
        chunks = [
            self._new_row(key, row, in_list)
            if number is None
            else leads[number] + self._kept_row((key, number), old[number], row, places[number], in_list)
            for row, number in zip(rows, sources, strict=True)
        ]
        # Whatever follows a comment starts a new line.
        fresh_line = "\n  " if in_list else "\n"
        chunks = [c if c.lstrip(" \t").startswith("\n") else fresh_line + c.lstrip() for c in chunks]
        last = len(places) - 1
        closing = "\n" if in_list and self.old_text[places[last][3] :].lstrip(" \t")[0] != "\n" else ""
        chunks = [*chunks[:last], *[""] * (last - len(chunks)), "".join(chunks[last:]) + orphaned + closing]
        return [_Edit(place[0], place[3], chunk) for place, chunk in zip(places, chunks, strict=True)]

    def _place(self, key: str, number: int, in_list: bool) -> tuple[int, int, int, int]:
        """Where a row's comments above start, where it starts and ends, and where its last comment ends."""
        span = self.spans[key, number]
        if in_list:
            before = self.spans[key, number - 1].end if number else self.spans[key,].start + 1
            lead, stop = (_after_comment(self.old_text, at) for at in (before, span.end))
            return lead, span.start, span.end, stop
        # The comments at the top of the file belong to no row.
        earlier = bisect_right(self.ends, span.start)
        lead = self._line_end(self.ends[earlier - 1]) if earlier else span.start
        return lead, span.start, span.end, self._line_end(span.end)

    def _new_row(self, key: str, row: TomlRow, in_list: bool) -> str:
        texts = row_texts(self.instance, row)
        if in_list:
            return f"\n  {inline(texts)},"
        return f"\n\n[[{key}]]" + "".join(f"\n{name} = {text}" for name, text in texts.items())

    def _kept_row(
        self,
        path: tuple[str, int],
        old: TomlRow | None,
        row: TomlRow,
        place: tuple[int, int, int, int],
        in_list: bool,
    ) -> str:
        _, start, end, stop = place
        body, tail = self.old_text[start:end], self.old_text[end:stop]
        if in_list and not re.sub("#.*", "", tail).strip():
            tail = f",{tail}"
        if old == row:
            return body + tail
        texts, raw = row_texts(self.instance, row), self.old[path[0]][path[1]]
        # These values are read by way of another: a default, or a price per length.
        stale = set()
        if isinstance(old, Stock) and isinstance(row, Stock):
            if old.offcut != row.offcut:
                stale |= {"quantity", "owned"}
            if old.length != row.length and isinstance(raw.get("cost"), str):
                stale.add("cost")
        changes = dict.fromkeys(raw, "") if old is None else {}
        changes |= {
            name: texts.get(name, "")
            for name in KEYS[path[0]]
            if old is None or name in stale or getattr(old, name) != getattr(row, name)
        }
        if not in_list:
            return _edited(self.old_text, start, stop + 1, self._line_edits(path, changes, stop + 1))[:-1]
        written = {name: self._written(self.spans[(*path, name)]) for name in raw if name not in changes}
        return (
            inline(
                {name: text for name, text in (dict.fromkeys(raw, "") | written | changes).items() if text}
            )
            + tail
        )

    def _written(self, span: Span) -> str:
        return self.old_text[span.start : span.end]


def _after_comment(text: str, at: int) -> int:
    found = _REST_OF_LINE.match(text, at)
    return found.end() if found else at


def _edited(text: str, start: int, end: int, edits: list[_Edit]) -> str:
    parts = []
    for edit in sorted(edits, key=lambda edit: (edit.start, edit.end)):
        parts += [text[start : edit.start], edit.text]
        start = max(start, edit.end)
    return "".join(parts) + text[start:end]


def _likeness(row: TomlRow) -> Hashable:
    """What stays the same in a row when only its quantity, or a material's kerf, is edited."""
    if isinstance(row, Piece):
        return row.length, row.label, row.material, row.customer
    if isinstance(row, Stock):
        return row.length, row.cost, row.material, row.offcut
    return row.name


def _sources(old: list[TomlRow | None], rows: Sequence[TomlRow]) -> list[int | None]:
    """For each row, the old row that it was: an equal one, one that is alike, or the one in its place."""
    sources: list[int | None] = [None] * len(rows)
    free = set(range(len(old)))
    likenesses: list[Callable[[Any], Hashable]] = [
        lambda row: row,
        _likeness,
        lambda row: getattr(row, "label", None),
    ]
    for likeness in likenesses:
        waiting: dict[Hashable, deque[int]] = defaultdict(deque)
        for number in sorted(free):
            if old[number] and (like := likeness(old[number])):
                waiting[like].append(number)
        for at, row in enumerate(rows):
            if sources[at] is None and (queue := waiting.get(likeness(row))):
                sources[at] = number = queue.popleft()
                free.remove(number)
    previous = -1
    for at, source in enumerate(sources):
        if source is None and previous + 1 in free:
            sources[at] = source = previous + 1
            free.remove(source)
        previous = previous if source is None else source
    return sources
