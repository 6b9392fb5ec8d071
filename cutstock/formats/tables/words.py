"""What a header or a cell says, by the lists in words.toml."""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from cutstock.model.lengths_grammar import UNIT_WORDS, fold

_LONGEST_HEADER = 80
_WORD = re.compile(r"[^\W_]+|[#⌀✓✔∞]")
_SECTION = re.compile(
    r"(?<![\d.,/])[\d.,/]*\d[\"']?(?: ?[x×*] ?\.?\d[\d.,/]*)+|[ø⌀] ?\d+"
    r"|\b(?:he[abm]|ip[en]|up[en]|unp|[rsc]hs|pfc|u[bc]|hss|dn) ?\d+"
)
# Where a header holds several known words, as in "Length tolerance", the first kind here decides.
_PRECEDENCE = (
    *("other", "figure", "cost", "length", "quantity", "width", "thickness", "height", "diameter"),
    *("customer", "profile", "material", "size", "measure", "description", "mark", "label"),
)


class Meaning(NamedTuple):
    """A header's kind and qualifiers, as words.toml names them. It is `vague` if it has unknown words too.

    `unit` may be none that we take, such as "yd" or "ft, in".
    """

    kind: str | None
    qualifiers: frozenset[str] = frozenset()
    unit: str | None = None
    vague: bool = False


def words(text: str) -> list[str]:
    return _WORD.findall(fold(text[: 10 * _LONGEST_HEADER]))


@lru_cache(maxsize=4096)
def phrase(text: str) -> str:
    return " ".join(words(text))


@cache
def _lists() -> dict[str, dict[str, frozenset[str]]]:
    data = tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))
    return {
        group: {
            kind: frozenset(phrase(entry) for line in lines.values() for entry in line.split(","))
            for kind, lines in kinds.items()
        }
        for group, kinds in data.items()
    }


@cache
def _index(group: str) -> dict[str, str]:
    return {entry: kind for kind, entries in reversed(_lists()[group].items()) for entry in entries}


def cell_words(kind: str) -> frozenset[str]:
    return _lists()["cell"][kind]


def says(text: str, kind: str) -> bool:
    """Whether the whole text is one of a [cell] list."""
    return phrase(text) in cell_words(kind)


def mentions(text: str, kind: str) -> bool:
    """Whether the text holds a word of a [cell] list, or its plural."""
    known = cell_words(kind)
    return any(word in known or word.removesuffix("s") in known for word in phrase(text).split())


def section_in(text: str) -> str:
    """The cross-section that a text gives, such as 40x40 or hea200, if any."""
    found = _SECTION.search(fold(text[:200]))
    return found[0] if found else ""


def names_section(text: str) -> bool:
    return bool(section_in(text))


def is_stock_name(text: str) -> bool:
    """Whether the text names stock and nothing else, as "Oak", "Square tube" and "SHS 40x40x3" do."""
    parts = re.findall(r"[^\W\d]{3,}", _SECTION.sub(" ", fold(text[:200])))
    return all(says(part, "stuff") for part in parts) and (bool(parts) or names_section(text))


def unit_named(text: str) -> str | None:
    """The unit that is all a text says, as in "[mm]"."""
    return UNIT_WORDS.get(fold(text[:_LONGEST_HEADER]).strip("()[]{}<>. ").removeprefix("in "))


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning:
    if len(header) > _LONGEST_HEADER:
        return Meaning(None)
    if kind := _index("header").get(phrase(header)):
        return Meaning(kind, _qualifiers(words(header)))
    parts, unit = _without_unit(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header))
    if kind := _index("header").get(" ".join(parts)) or (None if parts or not unit else "measure"):
        return Meaning(kind, _qualifiers(parts), unit)
    parts = [part for word in parts for part in _split_compound(word)]
    kinds = {part: _index("header").get(part) for part in parts}
    # The "a" that ends "Length A" is a name, and not the word of "longitud a cortar".
    plain = [part for part in parts if part not in _index("qualifier") or parts[-1:] == [part] == ["a"]]
    if plain == ["l"]:
        return Meaning("length", _qualifiers(parts), unit)
    # A single letter, or a word that may be a qualifier, says little beside other words.
    telling = {kinds[part] for part in plain if len(part) > 1 or len(plain) == 1} - {None}
    telling = telling or (set() if plain else set(kinds.values()))
    kind = next((kind for kind in _PRECEDENCE if kind in telling), None)
    return Meaning(kind, _qualifiers(parts), unit, any(kinds[part] != kind for part in plain))


def stage_named(header: str) -> str | None:
    """`raw` or `finished`, if a header says that and at most a unit or a word for a size."""
    found = meaning(header)
    stages = found.qualifiers - {"filler", "each"}
    if found.vague or stages not in ({"raw"}, {"finished"}):
        return None
    only_qualifies = all(word in _index("qualifier") for word in _without_unit(header)[0])
    return min(stages) if only_qualifies or found.kind in ("measure", "size") else None


def _qualifiers(parts: list[str]) -> frozenset[str]:
    return frozenset(_index("qualifier")[part] for part in parts if part in _index("qualifier"))


def _without_unit(header: str) -> tuple[list[str], str | None]:
    parts = words(
        header.replace("''", '"').replace('"', " inch ").replace("″", " inch ").replace("(')", " ft")
    )
    parts = [part for word in parts for part in re.split(r"(?<=\w{3})(?=[mc]m$)", word)]
    # "in" is a unit only at the end: elsewhere it is the word of "length in mm".
    found = [p for n, p in enumerate(parts, 1) if p in UNIT_WORDS and (p != "in" or n == len(parts))]
    found += [part for part in parts if says(part, "other_unit")]
    units = {UNIT_WORDS.get(part, part) for part in found}
    rest = [part for part in parts if part not in found and not (found and part in ("in", "en", "em"))]
    return rest, ", ".join(sorted(units)) or None


def _split_compound(word: str) -> list[str]:
    """German joins its words: Zuschnittslänge is zuschnitt and länge."""
    if word in _index("header") or word in _index("qualifier"):
        return [word]
    if (stem := word.rstrip("0123456789")) != word and len(stem) > 1:
        return [stem]
    for cut in range(3, len(word) - 2):
        first, last = word[:cut], word[cut:]
        for start in (first, first.removesuffix("s")):
            if last in _index("header") and (start in _index("qualifier") or start in _index("header")):
                return [start, last]
        if last in ("lange", "laenge", "length", "gewicht"):
            return [first, last]
    return [word]
