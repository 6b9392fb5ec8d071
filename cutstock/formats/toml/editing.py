"""Changing values and rows in a TOML text, and keeping every other character.

No library serves here. tomlkit 0.15 loses the comment after a row that moves, and leaves the comment above
that row over another one. Deleting a [[table]] loses the comment above the next. It also needs 21 s to change
one of 100,000 rows. tomledit 1.2 loses and misplaces comments in the same ways.
"""

import re
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from cutstock.formats.toml.outline import Span, outline
from cutstock.formats.toml.reader import parse_toml
from cutstock.formats.toml.values import TomlValues, inline_table, list_of_tables
from cutstock.model.errors import Field
from cutstock.model.settings import SETTINGS

# What belongs to a row of a list after its closing brace: a comma, and a comment on the comma's line.
_COMMA_AND_COMMENT = re.compile(r"(?:\s*+(?:#.*+\s*+)*+,)?(?:[ \t]*+#.*+)?")
_COMMENT = re.compile("#.*")


class RowChange(NamedTuple):
    """A row to write. It is the old row number `source` with these `changes`, or else a new row."""

    source: int | None
    changes: TomlValues


class _Edit(NamedTuple):
    """The text from `start` to `end` is replaced by `text`."""

    start: int
    end: int
    text: str


class _RowPlace(NamedTuple):
    """A row runs from `start` to `end`, and with the comments above and after it from `lead` to `stop`."""

    lead: int
    start: int
    end: int
    stop: int


class TomlEditor:
    """A valid TOML text. In a change, an empty text in place of a value removes its key."""

    def __init__(self, text: str) -> None:
        self.text = text if text.endswith("\n") else f"{text}\n"

    @cached_property
    def values(self) -> dict[str, Any]:
        return parse_toml(self.text)

    @cached_property
    def _spans(self) -> dict[Field, Span]:
        return outline(self.text)

    @cached_property
    def _value_ends(self) -> list[int]:
        return sorted(span.end for span in self._spans.values())

    def with_keys(self, changes: TomlValues) -> "TomlEditor":
        """Change keys at the top level. New keys go after the settings."""
        if not changes:
            return self
        edits = self._key_edits((), changes, insert_at=self._end_of_settings())
        return TomlEditor(self._edited(edits, 0, len(self.text)))

    def with_rows(self, lists: Mapping[str, Sequence[RowChange]]) -> "TomlEditor":
        """Give these rows to lists that the text has already."""
        edits = [edit for key, rows in lists.items() for edit in self._list_edits(key, rows)]
        return TomlEditor(self._edited(edits, 0, len(self.text)))

    def commented_rows(self, key: str) -> set[int]:
        """Return the rows of a list that have a comment within them or after them."""
        commented = set()
        for number in range(len(self.values.get(key, ()))):
            span = self._spans[key, number]
            if "#" in self.text[span.start : self._after_comma_and_comment(span.end)]:
                commented.add(number)
        return commented

    def _end_of_settings(self) -> int:
        """Return the start of the line after the last setting, or else of the first line with a value."""
        ends = [span.end for path, span in self._spans.items() if path[0] == "version" or path[0] in SETTINGS]
        if ends:
            return self._line_end(max(ends)) + 1
        first_key = min((span.lead for span in self._spans.values()), default=len(self.text))
        return self.text.rfind("\n", 0, first_key) + 1

    def _key_edits(self, table: Field, changes: TomlValues, insert_at: int) -> list[_Edit]:
        """Change, remove or add the `key = value` lines of a table."""
        edits = []
        for key, value in changes.items():
            span = self._spans.get((*table, key))
            if span and value:
                edits.append(_Edit(span.start, span.end, value))
            elif span:
                next_line = self._line_end(span.end) + 1
                rest = self.text[span.end : next_line]
                comment = rest.lstrip(" \t") if "#" in rest else ""
                edits.append(_Edit(span.lead, next_line, comment))
            elif value:
                edits.append(_Edit(insert_at, insert_at, f"{key} = {value}\n"))
        return edits

    def _list_edits(self, key: str, rows: Sequence[RowChange]) -> list[_Edit]:
        """Write the rows into the old rows' places, since other tables may stand between those."""
        if not self.values[key]:
            return [self._fill_empty_list(key, rows)]
        places = [self._place(key, number) for number in range(len(self.values[key]))]
        comments_above, comments_left = self._comments_above(places, kept={row.source for row in rows})
        texts = []
        for row in rows:
            if row.source is None:
                texts.append(self._new_row(key, row.changes))
            else:
                old_row = self._old_row(key, row.source, places[row.source], row.changes)
                texts.append(self._on_new_line(key, comments_above[row.source] + old_row))
        *first_places, last_place = places
        edits = [
            _Edit(place.lead, place.stop, texts[number] if number < len(texts) else "")
            for number, place in enumerate(first_places)
        ]
        # The last place takes all the rows that are left, and must not end in a comment before a bracket.
        rest = "".join(texts[len(first_places) :]) + comments_left
        if self.text[last_place.stop : self._line_end(last_place.stop)].strip():
            rest += "\n"
        edits.append(_Edit(last_place.lead, last_place.stop, rest))
        return edits

    def _fill_empty_list(self, key: str, rows: Sequence[RowChange]) -> _Edit:
        end = self._spans[key,].end
        after_comments = len(self.text[: end - 1].rstrip())
        return _Edit(after_comments, end, list_of_tables(row.changes for row in rows).removeprefix("["))

    def _is_bracketed(self, key: str) -> bool:
        """Tell whether a list is written as `key = [...]`, and not as [[key]] tables."""
        return (key,) in self._spans

    def _place(self, key: str, number: int) -> _RowPlace:
        span = self._spans[key, number]
        if self._is_bracketed(key):
            previous_end = self._spans[key, number - 1].end if number else self._spans[key,].start + 1
            lead = self._after_comma_and_comment(previous_end)
            return _RowPlace(lead, span.start, span.end, self._after_comma_and_comment(span.end))
        values_before = bisect_right(self._value_ends, span.start)
        # The comments at the top of the file belong to no row.
        lead = self._line_end(self._value_ends[values_before - 1]) if values_before else span.start
        return _RowPlace(lead, span.start, span.end, self._line_end(span.end))

    def _comments_above(self, places: list[_RowPlace], kept: set[int | None]) -> tuple[dict[int, str], str]:
        """Return the text above each row that is kept, and the comments that are left after the last of them.

        The comments above a deleted row may head a whole group, so they pass to the next row that is kept.
        """
        above_kept_rows = {}
        passed_on = ""
        for number, place in enumerate(places):
            above = self.text[place.lead : place.start]
            if number in kept:
                above_kept_rows[number] = passed_on + above
                passed_on = ""
            elif "#" in above:
                passed_on += above.rstrip()
        return above_kept_rows, passed_on

    def _on_new_line(self, key: str, row: str) -> str:
        """Start a row on a line of its own, as the row before it may end in a comment."""
        if row.lstrip(" \t").startswith("\n"):
            return row
        indent = "  " if self._is_bracketed(key) else ""
        return f"\n{indent}{row.lstrip()}"

    def _new_row(self, key: str, values: TomlValues) -> str:
        if self._is_bracketed(key):
            return f"\n  {inline_table(values)},"
        return f"\n\n[[{key}]]" + "".join(f"\n{name} = {value}" for name, value in values.items())

    def _old_row(self, key: str, number: int, place: _RowPlace, changes: TomlValues) -> str:
        """Return an old row's text with its changes, and with the comment after it."""
        if not self._is_bracketed(key):
            next_line = place.stop + 1
            edits = self._key_edits((key, number), changes, insert_at=next_line)
            return self._edited(edits, place.start, next_line).removesuffix("\n")
        after = self.text[place.end : place.stop]
        if "," not in _COMMENT.sub("", after):
            after = f",{after}"
        if not changes:
            return self.text[place.start : place.end] + after
        values = {}
        for name in self.values[key][number]:
            span = self._spans[key, number, name]
            values[name] = self.text[span.start : span.end]
        values.update(changes)
        return inline_table({name: value for name, value in values.items() if value}) + after

    def _line_end(self, at: int) -> int:
        return self.text.index("\n", at)

    def _after_comma_and_comment(self, at: int) -> int:
        found = _COMMA_AND_COMMENT.match(self.text, at)
        return found.end() if found else at

    def _edited(self, edits: list[_Edit], start: int, end: int) -> str:
        """Return the text from `start` to `end`, with the edits made."""
        parts = []
        for edit in sorted(edits, key=lambda edit: (edit.start, edit.end)):
            parts.append(self.text[start : edit.start])
            parts.append(edit.text)
            start = max(start, edit.end)
        parts.append(self.text[start:end])
        return "".join(parts)
