"""Which column says how many pieces are wanted."""

import re
from itertools import pairwise

from cutstock.formats.tables.cells import without_piece_words
from cutstock.formats.tables.header import is_length
from cutstock.formats.tables.roles import Roles
from cutstock.formats.tables.words import meaning, says, words
from cutstock.model.errors import InputError
from cutstock.model.lengths import measure

COUNT = re.compile(r"(\d{1,9}|\d{1,3}(?:[., ]\d{3})+)(?:[.,]0+)?")
# From here up, numbers under a vague header are more often those of parts or jobs than quantities.
_LIKELY_CODE = 1000


def counts_in(roles: Roles, index: int) -> list[int]:
    """A column's numbers, if it is mostly whole ones."""
    cells = roles.values(index)
    found = [COUNT.fullmatch(without_piece_words(cell)) for cell in cells]
    counts = [int(re.sub(r"\D", "", match[1])) for match in found if match]
    return counts if 2 * len(counts) > len(cells) else []


def numbers_the_rows(counts: list[int]) -> bool:
    return bool(counts) and counts[0] <= 1 and all(b == a + 1 for a, b in pairwise(counts))


def quantity_column(roles: Roles, for_stock: bool) -> list[int]:
    """None where each row is one piece. A column that may hold quantities is never passed over in silence."""
    if roles.free("quantity"):
        return [_best_named(roles, for_stock)]
    counts = {n: found for n in roles.free("number", "sets", None, "other") if (found := counts_in(roles, n))}
    counts = {n: found for n, found in counts.items() if roles.before(n) or not numbers_the_rows(found)}
    doubtful = [n for n in counts if _may_be_quantity(roles, n, counts[n])]
    if sure := [n for n in doubtful if _is_quantity(roles, n, counts[n])]:
        return sure[:1]
    if doubtful:
        name = roles.name(doubtful[0])
        others = ", ".join(repr(roles.name(n)) for n in doubtful[1:5])
        cause = f"no header says just quantity, but {name!r}{others and ', '}{others} may hold it"
        raise InputError(
            cause, f"Say so with --column 'quantity={name}', or else with --column 'ignore={name}'."
        )
    return []


def _best_named(roles: Roles, for_stock: bool) -> int:
    def rank(index: int) -> tuple[bool, ...]:
        _, qualifiers, _, vague = roles.meanings[index]
        # Inventor's QTY is the length of all the row's pieces together.
        measured = any(is_length(cell) and measure(cell, "point").unit for cell in roles.values(index))
        suits = ("stock" in qualifiers) == for_stock
        return not counts_in(roles, index), measured, not suits, vague, "total" not in qualifiers

    best, *others = sorted(roles.free("quantity"), key=rank)
    for other in others:
        if rank(other) == rank(best) and counts_in(roles, other) != counts_in(roles, best):
            cause = f"both {roles.name(best)!r} and {roles.name(other)!r} could be the quantity"
            raise InputError(cause, f"Choose one, such as --column 'quantity={roles.name(best)}'.")
    for sets in roles.free("sets"):
        if "total" not in roles.meanings[best].qualifiers and max(counts_in(roles, sets), default=1) > 1:
            cause = f"{roles.name(sets)!r} may multiply {roles.name(best)!r}"
            remedy = f"Add a column 'Total quantity', or give --column 'ignore={roles.name(sets)}'."
            raise InputError(cause, remedy)
    return best


def _may_be_quantity(roles: Roles, index: int, counts: list[int]) -> bool:
    kind = roles.meanings[index].kind
    if kind == "other":
        return any(meaning(word).kind == "quantity" for word in words(roles.headers[index]))
    return kind == "number" or max(counts) < _LIKELY_CODE or len(roles.columns()) == 2


def _is_quantity(roles: Roles, index: int, counts: list[int]) -> bool:
    if roles.meanings[index].kind != "number":
        return False
    if not says(roles.headers[index], "ordinal"):
        return True
    rising = len(counts) > 1 and all(a < b for a, b in pairwise(counts))
    numbering = len(counts) > 2 and numbers_the_rows(counts) if roles.before(index) else rising
    return not numbering and min(counts) < _LIKELY_CODE
