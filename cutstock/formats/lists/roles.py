"""The roles that a column can have, and the options that say how to read a list."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from cutstock.formats.draft import Choices, excerpt
from cutstock.formats.lists.cells import CellReader
from cutstock.formats.lists.words import phrase
from cutstock.model.errors import InputError, suggest
from cutstock.model.lengths_grammar import DecimalMark
from cutstock.model.messages import Answer


class Role(NamedTuple):
    """What a column is read as.

    The first free column whose header is wholly one of the `headers` of words.toml gets the role. `read` then
    turns each filled cell into the row's value under the role's name. A role without `headers` is
    found by evidence, and one without `read` is read in `tables.rows`.
    """

    lists: tuple[str, ...] = ("pieces", "stock")
    headers: tuple[str, ...] = ()
    read: Callable[[CellReader, str], object] | None = None
    several: bool = False


ROLES = {
    "length": Role(),
    "quantity": Role(),
    "label": Role(("pieces",), several=True),
    "material": Role(several=True),
    "customer": Role(("pieces",), ("customer", "job"), CellReader.text),
    "sets": Role(("pieces",)),
    "max_quantity": Role(("pieces",), read=CellReader.count),
    "angles": Role(("pieces",), several=True),
    "angles90": Role(("pieces",), several=True),
    "enabled": Role(),
    "unit": Role(),
    "cost": Role(("stock",), ("cost",), CellReader.cost),
    "offcut": Role(("stock",), ("offcut",), CellReader.flag),
    "ignore": Role(several=True),
}
_ROLE_IN_WORDS = {
    "ignore": "is not used",
    "sets": "multiplies the quantity",
    "angles": "has 0 for square",
    "angles90": "has 90 for square",
    "enabled": "says which rows to cut",
    "max_quantity": "is the most that are wanted",
}


def roles_of(key: str) -> dict[str, Role]:
    """Those of a list of `pieces`, or of `stock`."""
    return {name: role for name, role in ROLES.items() if key in role.lists}


@dataclass(frozen=True)
class ListOptions:
    """How to read a list of `pieces` or of `stock`, as `key` says. `choices` are the pairs of --column."""

    choices: Choices = ()
    decimal: DecimalMark | None = None
    unit: str | None = None
    sheets: tuple[str, ...] = ()
    encoding: str | None = None
    key: str = "pieces"
    pasted: bool = False
    # Among several lists, a choice may be meant for another.
    must_name: bool = True

    @property
    def for_stock(self) -> bool:
        return self.key == "stock"

    @property
    def named(self) -> frozenset[str]:
        """The headers that --column names, as opposed to its column numbers."""
        return frozenset(phrase(name) for _, name in self.choices if name and not name.isdecimal())


def parse_choices(options: tuple[str, ...], key: str = "pieces") -> Choices:
    """Each --column ROLE=HEADER as a pair."""
    choices = []
    for option in options:
        role, equals, name = (part.strip() for part in option.partition("="))
        if not equals:
            cause = f"--column {excerpt(option)} names no header"
            raise InputError(cause, "Write it like --column length=Cut.")
        if role.lower() not in roles_of(key):
            raise InputError(f"--column has no role {excerpt(role)!r}", suggest(role, roles_of(key)))
        choices.append((role.lower(), name))
    return tuple(choices)


def column_answer(choices: Choices) -> Answer:
    """The choices as an answer to a question."""
    clauses = []
    headers: dict[str, list[str]] = defaultdict(list)
    for role, name in choices:
        clauses.append(f"{excerpt(name)!r} {_ROLE_IN_WORDS.get(role, f'is the {role}')}")
        headers[role].append(name)
    column = {role: names[0] if len(names) == 1 else names for role, names in headers.items()}
    return Answer(", and ".join(clauses), column=column)
