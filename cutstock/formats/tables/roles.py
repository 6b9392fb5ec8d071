"""Which column is read as what."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise

from cutstock.formats.draft import Column, excerpt
from cutstock.formats.tables.header import is_length
from cutstock.formats.tables.sheet import Row
from cutstock.formats.tables.words import Meaning, meaning, names_section, phrase, says
from cutstock.model.errors import InputError, suggest
from cutstock.model.lengths import measure

ROLES = ("length", "quantity", "label", "material", "customer", "enabled", "unit", "ignore")
SECTION_KINDS = ("width", "height", "diameter", "thickness")
_COUNT = re.compile(r"\d{1,9}(?:[.,]0+)?")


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
        raise InputError(f"--column names {excerpt(name)!r}, which is no column here", _listed(self))


def guess_roles(roles: Roles, for_stock: bool) -> None:
    """Give a column to each role that --column left open."""
    of = roles.of
    if "length" not in of:
        of["length"] = _length_columns(roles, for_stock)
    if "quantity" not in of:
        of["quantity"] = _quantity_column(roles)
    descriptions = roles.free("description")[:1]
    numbered = roles.free("item", "number") and any(roles.mostly(n, names_section) for n in descriptions)
    roles.is_weldment = bool(descriptions and (roles.free("weldment") or numbered))
    if "material" not in of:
        described = descriptions if roles.is_weldment and not roles.free("profile") else []
        of["material"] = sorted(roles.free("material", "profile", "size") + described) + _section_columns(
            roles
        )
    of.setdefault(
        "enabled", [n for n in roles.free("enabled", "disabled") if not roles.meanings[n].vague][:1]
    )
    of.setdefault(
        "unit", [n for n in roles.free("unit", "number") if any(map(_is_unit, roles.values(n)))][:1]
    )
    if for_stock:
        plain = [n for n in roles.free("cost") if _is_price_of_a_bar(roles.meanings[n])]
        of |= {"cost": plain[:1], "offcut": roles.free("offcut")[:1]}
        return
    of.setdefault("customer", roles.free("customer")[:1])
    labels = [
        n for n in roles.free("label", "description", "mark", "item", "number", "weldment") if roles.values(n)
    ]
    of.setdefault("label", sorted(labels, key=lambda n: roles.mostly(n, _COUNT.fullmatch))[:1])


def _is_unit(cell: str) -> bool:
    return meaning(cell).kind == "measure" and meaning(cell).unit is not None


def _is_price_of_a_bar(found: Meaning) -> bool:
    return not found.unit and "total" not in found.qualifiers


def _listed(roles: Roles) -> str:
    return f"The columns are: {excerpt(', '.join(column.name for column in roles.columns()), 300)}."


def _rank(found: Meaning) -> tuple[bool, int, bool]:
    """Lower is nearer to the size to cut one piece to."""
    stage = 0 if "raw" in found.qualifiers else 2 if "finished" in found.qualifiers else 1
    return found.vague, stage, "each" not in found.qualifiers


def _length_columns(roles: Roles, for_stock: bool) -> list[int]:
    unwanted = {"total"} if for_stock else {"total", "stock"}
    found = [n for n in roles.free("length") if not roles.meanings[n].qualifiers & unwanted]
    found = [n for n in found if roles.values(n)] or found
    weaker = [roles.free("measure"), roles.free("size")]
    if not roles.free("length", "height", "thickness"):
        # Rolls of paper are slit to widths.
        weaker.append(roles.free("width"))
    for columns in weaker:
        found = found or [n for n in columns if roles.mostly(n, lambda c: is_length(c) or says(c, "pieces"))]
    if not found:
        cause = "no column gives the length of one piece"
        raise InputError(cause, f"Name it with --column length=HEADER. {_listed(roles)}")
    best, *others = sorted(found, key=lambda n: _rank(roles.meanings[n]))
    for other in others:
        if _rank(roles.meanings[other]) != _rank(roles.meanings[best]):
            roles.spare_length = None if roles.meanings[other].vague else other
            break
        if _are_feet_and_inches(roles, best, other):
            return [best, other]
        if not _agree(roles, best, other):
            cause = f"both {roles.name(best)!r} and {roles.name(other)!r} could be the length to cut"
            raise InputError(cause, f"Choose one, such as --column 'length={roles.name(best)}'.")
    return [best]


def _pairs(roles: Roles, *columns: int) -> list[list[Fraction]]:
    """The rows' lengths in millimetres, where both columns have one."""
    cells = ([row.cell(n) for n in columns] for row in roles.sample)
    units = [roles.meanings[n].unit or "mm" for n in columns]
    measured = ([measure(cell, "point") for cell in pair] for pair in cells if all(map(is_length, pair)))
    return [[m._replace(unit=m.unit or u).to("mm") for m, u in zip(p, units, strict=True)] for p in measured]


def _agree(roles: Roles, one: int, other: int) -> bool:
    slack = 0 if roles.meanings[one].unit == roles.meanings[other].unit else Fraction(1, 50)
    return all(abs(a - b) <= a * slack for a, b in _pairs(roles, one, other))


def _are_feet_and_inches(roles: Roles, feet: int, inches: int) -> bool:
    if (roles.meanings[feet].unit, roles.meanings[inches].unit) != ("ft", "in"):
        return False
    pairs = _pairs(roles, feet, inches)
    return all(small < Fraction("304.8") for _, small in pairs) and not (
        pairs and _agree(roles, feet, inches)
    )


def counts_in(roles: Roles, index: int) -> list[int]:
    """A column's numbers, if it is mostly whole ones."""
    if not roles.mostly(index, _COUNT.fullmatch):
        return []
    return [int(re.split("[.,]", cell)[0]) for cell in roles.values(index) if _COUNT.fullmatch(cell)]


def numbers_the_rows(counts: list[int]) -> bool:
    return bool(counts) and counts[0] <= 1 and all(b == a + 1 for a, b in pairwise(counts))


def _quantity_column(roles: Roles) -> list[int]:
    def rank(index: int) -> tuple[bool, bool, bool]:
        found = roles.meanings[index]
        return not counts_in(roles, index), found.vague, "total" not in found.qualifiers

    if named := sorted(roles.free("quantity"), key=rank):
        return named[:1]
    for index in roles.free("number", None):
        counts = counts_in(roles, index)
        if not counts or (index == 0 and numbers_the_rows(counts)):
            continue
        rising = len(counts) > 1 and all(a < b for a, b in pairwise(counts))
        if roles.meanings[index].kind and not (
            rising and phrase(roles.headers[index]) in _ORDINALS and not index
        ):
            return [index]
        if max(counts) < 1000 and (len(counts) < 3 or not numbers_the_rows(counts)):
            name = roles.name(index)
            remedy = f"Say so with --column 'quantity={name}', or else with --column 'ignore={name}'."
            raise InputError(f"no header says quantity, but {name!r} may hold it", remedy)
    return []


_ORDINALS = ("no", "nr", "n", "#", "number", "num", "numero", "nro")


def _section_columns(roles: Roles) -> list[int]:
    found = ([n for n in roles.free(kind) if roles.values(n)] for kind in SECTION_KINDS)
    return sorted(min(columns, key=lambda n: _rank(roles.meanings[n])) for columns in found if columns)
