"""Which column holds the length to cut of one piece."""

from fractions import Fraction

from cutstock.formats.tables.header import is_length
from cutstock.formats.tables.roles import Roles
from cutstock.formats.tables.words import Meaning, phrase, says, stage_named
from cutstock.model.errors import InputError
from cutstock.model.lengths import MILLIMETRES, measure


def nearness(found: Meaning) -> tuple[bool, int, bool]:
    """Lower is nearer to the size to cut one piece to."""
    stage = 0 if "raw" in found.qualifiers else 2 if "finished" in found.qualifiers else 1
    return found.vague, stage, "each" not in found.qualifiers


def length_columns(roles: Roles, for_stock: bool) -> list[int]:
    """One column, or several that add up: feet, inches and a fraction."""
    best, *others = sorted(_candidates(roles, for_stock), key=lambda n: nearness(roles.meanings[n]))
    found = [best]
    for other in others:
        if nearness(roles.meanings[other]) != nearness(roles.meanings[best]):
            roles.spare_length = None if roles.meanings[other].vague else other
            break
        if _are_feet_and_inches(roles, best, other):
            found.append(other)
            break
        if not _agree(roles, best, other) or _are_two_lists(roles, best, other):
            cause = f"both {roles.name(best)!r} and {roles.name(other)!r} could be the length to cut"
            remedy = f"Choose one, such as --column 'length={roles.name(best)}'."
            raise InputError(cause, f"{remedy} If they are two lists, put one below the other.")
    return found + [n for n in roles.free("fraction") if n == found[-1] + 1]


def _candidates(roles: Roles, for_stock: bool) -> list[int]:
    unwanted = {"total"} if for_stock else {"total", "stock"}
    found = [n for n in roles.free("length") if not roles.meanings[n].qualifiers & unwanted]
    found = [n for n in found if roles.values(n)] or found
    weaker = [roles.free("measure"), roles.free("size")]
    if not roles.free("length", "height", "thickness"):
        # Rolls of paper are slit to widths.
        weaker.append(roles.free("width"))
    for columns in weaker:
        found = found or [n for n in columns if roles.mostly(n, lambda c: is_length(c) or says(c, "pieces"))]
    if not for_stock:
        found = _with_stages(roles, found)
    if not found:
        cause = "no column gives the length of one piece"
        raise InputError(cause, f"Name it with --column length=HEADER. {roles.listed()}")
    return found


def _with_stages(roles: Roles, found: list[int]) -> list[int]:
    """A header such as "Raw" or "Finished" names a length without saying so, if its figures agree."""
    raw, finished = (_staged(roles, stage, found) for stage in ("raw", "finished"))
    if not found:
        found = [n for n in finished if raw or roles.meanings[n].unit]
        if not found:
            return [n for n in raw if roles.meanings[n].unit]
    # The one that loses is no material either, as a "Finish" without a unit would be.
    for n in found + [n for n in finished if roles.meanings[n].kind == "material" and roles.meanings[n].unit]:
        if stage_named(roles.headers[n]):
            roles.meanings[n] = roles.meanings[n]._replace(kind="length")
    best = min(found, key=lambda n: nearness(roles.meanings[n]))
    if "raw" in roles.meanings[best].qualifiers and not roles.meanings[best].vague:
        return found
    return found + [n for n in raw if _is_raw_of(roles, n, best)]


def _staged(roles: Roles, stage: str, taken: list[int]) -> list[int]:
    free = (n for n in roles.free(None, "measure", "size", "material") if n not in taken)
    return [n for n in free if stage_named(roles.headers[n]) == stage and roles.mostly(n, is_length)]


def _is_raw_of(roles: Roles, raw: int, length: int) -> bool:
    """A raw length is a little over the other. "Cut" may as well number the cuts, or give their angle."""
    own = roles.meanings[raw]
    roles.meanings[raw] = own._replace(kind="length", unit=own.unit or roles.meanings[length].unit)
    ratios = [a / b for a, b in _pairs(roles, raw, length) if a and b]
    near = 2 * sum(Fraction(4, 5) <= ratio <= 2 for ratio in ratios) > len(ratios)
    if not ratios or (near and (own.unit or min(ratios) >= 1)):
        return True
    if near or (own.unit and max(ratios) >= 1):
        cause = f"both {roles.name(length)!r} and {roles.name(raw)!r} could be the length to cut"
        raise InputError(cause, f"Choose one, such as --column 'length={roles.name(raw)}'.")
    roles.meanings[raw] = own
    return False


def _pairs(roles: Roles, *columns: int) -> list[list[Fraction]]:
    """The rows' lengths in millimetres, where both columns have one."""

    def millimetres(cell: str, index: int) -> Fraction:
        number, unit = measure(cell, "point")
        return number * MILLIMETRES.get(unit or roles.meanings[index].unit or "", 1)

    cells = ([row.cell(n) for n in columns] for row in roles.sample)
    return [list(map(millimetres, pair, columns)) for pair in cells if all(map(is_length, pair))]


def _agree(roles: Roles, one: int, other: int) -> bool:
    slack = 0 if roles.meanings[one].unit == roles.meanings[other].unit else Fraction(1, 50)
    return all(abs(a - b) <= a * slack for a, b in _pairs(roles, one, other))


def _are_two_lists(roles: Roles, one: int, other: int) -> bool:
    same_header = phrase(roles.headers[one]) == phrase(roles.headers[other])
    return same_header and any(is_length(row.cell(other)) and not row.cell(one) for row in roles.sample)


def _are_feet_and_inches(roles: Roles, feet: int, inches: int) -> bool:
    if (roles.meanings[feet].unit, roles.meanings[inches].unit) != ("ft", "in"):
        return False
    pairs = _pairs(roles, feet, inches)
    under_a_foot = all(small < MILLIMETRES["ft"] for large, small in pairs if large)
    return under_a_foot and not (pairs and _agree(roles, feet, inches))
