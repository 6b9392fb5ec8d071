"""Which column is read as what, and --column, which says so."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from cutstock.formats.draft import Column, excerpt
from cutstock.formats.tables.sheet import Row
from cutstock.formats.tables.words import meaning, phrase
from cutstock.model.errors import InputError, suggest

ROLES = ("length", "quantity", "label", "material", "customer", "enabled", "unit", "ignore")
SECTION_KINDS = ("width", "height", "diameter", "thickness")


def parse_choices(options: tuple[str, ...]) -> list[tuple[str, str]]:
    """Each --column ROLE=HEADER as a pair."""
    choices = []
    for option in options:
        role, equals, name = (part.strip() for part in option.partition("="))
        if not equals:
            raise InputError(
                f"--column {excerpt(option)} names no header", "Write it like --column length=Cut."
            )
        if role.lower() not in ROLES:
            raise InputError(f"--column has no role {excerpt(role)!r}", suggest(role, ROLES))
        choices.append((role.lower(), name))
    return choices


@dataclass
class Roles:
    """The columns of a table, and for each role the indexes of those that have it."""

    headers: list[str]
    sample: list[Row]
    of: dict[str, list[int]] = field(default_factory=dict)
    is_weldment: bool = False
    spare_length: int | None = None

    def __post_init__(self) -> None:
        self.meanings = [meaning(header) for header in self.headers]

    def first(self, role: str) -> int | None:
        return next(iter(self.of.get(role, ())), None)

    def name(self, index: int) -> str:
        header = self.headers[index]
        return header if header and self.headers.count(header) == 1 else f"column {index + 1}"

    def values(self, index: int) -> list[str]:
        return [cell for row in self.sample if (cell := row.cell(index))]

    def mostly(self, index: int, test: Callable[[str], object]) -> bool:
        values = self.values(index)
        return 2 * sum(bool(test(value)) for value in values) > len(values)

    def before(self, index: int) -> list[int]:
        """The columns to its left that hold anything."""
        return [n for n in range(index) if self.headers[n] or self.values(n)]

    def role_of(self, index: int) -> str | None:
        return next((role for role, held in self.of.items() if index in held and role != "ignore"), None)

    def free(self, *kinds: str | None) -> list[int]:
        """The columns of these kinds that have no role yet, in the order of the kinds."""
        taken = {index for held in self.of.values() for index in held}
        return [n for kind in kinds for n, m in enumerate(self.meanings) if m.kind == kind and n not in taken]

    def columns(self) -> tuple[Column, ...]:
        return tuple(
            Column(self.name(index), self.role_of(index), tuple(map(str, self.values(index)[:3])))
            for index, header in enumerate(self.headers)
            if header or self.values(index)
        )

    def listed(self) -> str:
        return f"The columns are: {excerpt(', '.join(column.name for column in self.columns()), 300)}."

    def choose(self, choices: list[tuple[str, str]]) -> None:
        """Apply --column. A role given no header is left empty."""
        for role, name in choices:
            held = self.of.setdefault(role, [])
            if name and (index := self._index(name)) not in held:
                held.append(index)
            if len(held) > 1 and role not in ("material", "label", "ignore"):
                raise InputError(f"two columns are given as the {role}", "Choose one of them.")

    def _index(self, name: str) -> int:
        names = [self.name(index) for index in range(len(self.headers))]
        keys: list[Callable[[str], str]] = [str, phrase, lambda text: phrase(re.split(r"[(\[]", text)[0])]
        for key in keys:
            if key(name) and key(name) in (known := [key(header) for header in names]):
                return known.index(key(name))
        for index in range(len(names)):
            if name.lower().removeprefix("column ") in (str(index + 1), chr(ord("a") + index)):
                return index
        raise InputError(f"--column names {excerpt(name)!r}, which is no column here", self.listed())
