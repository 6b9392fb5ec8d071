"""Benchmark files that hold many named instances, and FILE#NAME, which picks one of them.

In OR-Library's layout, an instance is a name, a line of capacity, count and best known value, and then one
length on each line. In Wäscher's and Schoenfield's, it is a quoted name, a count, a capacity, and then a
length and a quantity on each line.
"""

import os
import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from cutstock.formats.decoding import decode
from cutstock.formats.draft import Draft, at_line, check_rows, excerpt, in_file, row_lines
from cutstock.formats.files import read_bytes
from cutstock.model.errors import InputError
from cutstock.model.lengths import Measure, exact
from cutstock.model.messages import Note
from cutstock.model.text import counted

MEND_THE_COUNT = "Mend the count, or fetch the file again."

_MOST_CHOICES = 5  # An error offers no more of the instances that share a name.
_DECIMAL = r"\d{1,18}(?:\.\d{0,9})?"
_NEXT_LINE = r"[ \t]*+\n\s*+"
_WORD = r"[A-Za-z][\w.-]{0,80}"
_QUOTED = r"['\"][^'\"\n]{1,80}['\"]"
_NAME_LINE = re.compile(rf"^[ \t]*+(?:{_WORD}|{_QUOTED})[ \t]*+$", re.ASCII | re.MULTILINE)
_SIZES = re.compile(rf"{_NEXT_LINE}{_DECIMAL}[ \t]++\d++[ \t]++(?P<best>\d{{1,18}})[ \t]*+\n", re.ASCII)
_OR_LIBRARY = rf"(?:(?P<count>\d{{1,9}}){_NEXT_LINE})?{_WORD}{_SIZES.pattern}\s*+{_DECIMAL}[ \t]*+(?:\n|\Z)"
_WAESCHER = rf"{_QUOTED}{_NEXT_LINE}\d++{_NEXT_LINE}\d++{_NEXT_LINE}\d++[ \t]++\d"
_OPENING = re.compile(rf"\s*+(?:{_OR_LIBRARY}|{_WAESCHER})", re.ASCII)


class NamedInstance(NamedTuple):
    """One instance of such a file. Its `name` is unique there, and the `written_name` may not be."""

    name: str
    written_name: str
    best_known: int | None
    first_line: int
    body: str

    @property
    def text(self) -> str:
        """The instance after blank lines, so that errors give the file's own line numbers."""
        return "\n" * (self.first_line - 1) + self.body


class _Line(NamedTuple):
    number: int
    words: list[str]


@lru_cache(maxsize=1)
def named_instances(text: str) -> dict[str, NamedInstance]:
    """Return a text's instances by their names. A text in any other layout has none."""
    opening = _OPENING.match(text)
    if not opening:
        return {}
    heads = list(_NAME_LINE.finditer(text))
    if opening["count"] and int(opening["count"]) != len(heads):
        cause = f"the first line promises {int(opening['count'])} instances, but {len(heads)} follow"
        raise InputError(cause, MEND_THE_COUNT, "line 1")
    names = _unique_names([_plain_name(head[0]) for head in heads])
    ends = [head.start() for head in heads[1:]] + [len(text)]
    instances = {}
    line = 1 + text.count("\n", 0, heads[0].start())
    for name, head, end in zip(names, heads, ends, strict=True):
        sizes = _SIZES.match(text, head.end())
        best_known = int(sizes["best"]) if sizes else 0
        body = text[head.start() : end]
        instances[name] = NamedInstance(name, _plain_name(head[0]), best_known or None, line, body)
        line += body.count("\n")
    return instances


def _plain_name(written: str) -> str:
    """Remove a name's spaces and quotes."""
    return "".join(written.split()).strip("'\"")


def _unique_names(names: Sequence[str]) -> list[str]:
    """Add its place in the file to each name that occurs more than once, as in TEST0049-3."""
    uses = Counter(names)
    unique = []
    for place, name in enumerate(names, 1):
        if uses[name] > 1:
            while name in uses:
                name = f"{name}-{place}"
        unique.append(name)
    return unique


def instances_in(path: Path) -> dict[str, NamedInstance]:
    """Return a file's named instances, with the best known values from Wäscher's `.Z` file beside it."""
    try:
        text = decode(read_bytes(path)).text
    except InputError:
        return {}  # It is no text, and whoever reads it next says so.
    try:
        instances = named_instances(text)
    except InputError as error:
        raise in_file(error, str(path)) from None
    if not instances:
        return {}
    values = _best_known_values(path, instances)
    return {
        name: instance._replace(best_known=values.get(name, instance.best_known))
        for name, instance in instances.items()
    }


def _best_known_values(path: Path, instances: dict[str, NamedInstance]) -> dict[str, int]:
    value_files = sorted(file for file in path.parent.glob("*.[Zz]") if file.is_file())
    for file in value_files:
        if file.stem.lower() == path.stem.lower():
            return _values_in(file)
    # The published file for WAE_GAU1 is misspelt. So look for one that no other file owns, by its names.
    owners = {file.stem.lower() for file in path.parent.glob(f"*{path.suffix}")}
    for file in value_files:
        if file.stem.lower() not in owners:
            values = _values_in(file)
            if values.keys() == instances.keys():
                return values
    return {}


def _values_in(file: Path) -> dict[str, int]:
    """Return each row's least value. A name may hold spaces, so the header tells where the values begin."""
    lines = read_bytes(file).decode("latin-1").split("\n")
    rows = [line.split() for line in lines if line.strip()]
    if not rows:
        return {}
    count = len(rows[0]) - 1
    names, least_values = [], []
    for row in rows[1:]:
        if 0 < count < len(row) and all(re.fullmatch("[0-9]{1,9}", word) for word in row[-count:]):
            names.append(_plain_name(" ".join(row[:-count])))
            least_values.append(min(int(word) for word in row[-count:]))
    return dict(zip(_unique_names(names), least_values, strict=True))


def find_instance(source: str) -> NamedInstance | None:
    """Return the instance that FILE#NAME means, or None if FILE is no file. NAME may be a place, from 1."""
    file, _, wanted = source.rpartition("#")
    if not os.path.isfile(file):  # noqa: PTH113 (never raises)
        return None
    instances = instances_in(Path(file))
    if not instances:
        raise InputError("it holds no named instances", f"Leave out #{excerpt(wanted)}.", file)
    matches = _matches(list(instances.values()), _plain_name(wanted))
    if not matches:
        raise InputError(f"it holds no instance {excerpt(wanted)!r}", _how_to_choose(instances), file)
    if len(matches) > 1:
        cause = f"it holds {len(matches):,} instances named {excerpt(wanted)!r}"
        raise InputError(cause, _which_one(file, instances, matches), file)
    try:
        read_named({matches[0].name: matches[0]})  # Otherwise a damaged one might pass for a cut list.
    except InputError as error:
        raise in_file(error, source) from None
    return matches[0]


def _matches(instances: list[NamedInstance], wanted: str) -> list[NamedInstance]:
    """Look for the name as it is spelt, then in any case, and then for an instance in that place."""
    exactly = [each for each in instances if wanted in (each.name, each.written_name)]
    in_any_case = [
        each for each in instances if wanted.lower() in (each.name.lower(), each.written_name.lower())
    ]
    by_place = [each for place, each in enumerate(instances, 1) if str(place) == wanted]
    return exactly or in_any_case or by_place


def _which_one(file: str, instances: dict[str, NamedInstance], matches: list[NamedInstance]) -> str:
    everything = list(instances.values())
    choices = []
    for instance in matches[:_MOST_CHOICES]:
        place = str(everything.index(instance) + 1)
        # Where an instance is named like this place, the place would pick that one.
        word = place if _matches(everything, place) == [instance] else instance.name
        choices.append(f"{file}#{word} (line {instance.first_line})")
    return f"Which one? Name it by its place: {' or '.join(choices)}."


def _how_to_choose(instances: dict[str, NamedInstance]) -> str:
    names = list(instances)
    first, last = excerpt(names[0]), excerpt(names[-1])
    return f"Name one as FILE#NAME, from {first} to {last}. `cutstock compare` takes the whole file."


def read_named(instances: dict[str, NamedInstance]) -> Draft:
    """Read the only instance of a text. If it has several, the user must choose."""
    if len(instances) > 1:
        raise InputError(f"it holds {len(instances):,} instances", _how_to_choose(instances))
    (instance,) = instances.values()
    numbered = enumerate(instance.body.split("\n")[1:], instance.first_line + 1)
    lines = [_Line(number, line.split()) for number, line in numbered if line.strip()]
    place = f"line {instance.first_line}"

    is_or_library = bool(lines) and len(lines[0].words) == 3
    if is_or_library:
        capacity, count, _ = lines[0].words
        count_line = capacity_line = lines[0].number
        rows = lines[1:]
    elif [len(line.words) for line in lines[:2]] == [1, 1]:
        count_line, (count,) = lines[0]
        capacity_line, (capacity,) = lines[1]
        rows = lines[2:]
    else:
        raise InputError(f"{instance.name} lacks its count or its capacity", "Fetch the file again.", place)
    if whole_number(count, count_line) != len(rows):
        cause = f"{instance.name} promises {int(count)} lengths, but {len(rows)} follow"
        raise InputError(cause, MEND_THE_COUNT, place)
    check_rows(len(rows))

    values: dict[str, object] = {
        "name": instance.name,
        "pieces": [_piece(row, has_quantity=not is_or_library) for row in rows],
        "stock": [{"length": Measure(_decimal(capacity, capacity_line)), "cost": 1}],
    }
    draft = Draft("benchmark", values, row_lines("pieces", [row.number for row in rows]))
    if instance.best_known:
        draft.notes.append(
            Note(f"The best plan known to the file has {counted(instance.best_known, 'bar')}.")
        )
    return draft


def _piece(row: _Line, has_quantity: bool) -> dict[str, object]:
    if len(row.words) != (2 if has_quantity else 1):
        wanted = "a length and a quantity" if has_quantity else "one length"
        raise InputError(
            f"it should hold {wanted}", "Mend it, or fetch the file again.", f"line {row.number}"
        )
    quantity = int(whole_number(row.words[1], row.number)) if has_quantity else 1
    return {"length": Measure(_decimal(row.words[0], row.number)), "quantity": quantity}


def _decimal(word: str, line: int) -> Fraction:
    return Fraction(word) if re.fullmatch(_DECIMAL, word, re.ASCII) else whole_number(word, line)


def whole_number(word: str, line: int) -> Fraction:
    try:
        if not word.isdecimal():
            raise InputError(f"{excerpt(word)!r} is not a whole number", "Write it like 1200.")
        return exact(word)
    except InputError as error:
        raise at_line(error, line) from None
