"""The roles of columns, from their headers."""

from cutstock.formats.tables.length_column import length_columns, nearness
from cutstock.formats.tables.quantity_column import COUNT, quantity_column
from cutstock.formats.tables.roles import SECTION_KINDS, Roles
from cutstock.formats.tables.words import Meaning, is_stock_name, names_section, says, unit_named

_LABEL_KINDS = ("label", "description", "mark", "item", "number", "weldment")


def guess_roles(roles: Roles, for_stock: bool) -> None:
    """Give a column to each role that --column left open."""
    of = roles.of
    if "length" not in of:
        of["length"] = length_columns(roles, for_stock)
    if "quantity" not in of:
        of["quantity"] = quantity_column(roles, for_stock)
    descriptions = roles.free("description")[:1]
    numbered = roles.free("item", "number") and any(roles.mostly(n, names_section) for n in descriptions)
    roles.is_weldment = bool(descriptions and (roles.free("weldment") or numbered))
    of.setdefault("material", _material_columns(roles, descriptions))
    of.setdefault("enabled", [n for n in roles.free("enabled", "disabled") if _holds_flags(roles, n)][:1])
    of.setdefault("unit", _unit_columns(roles)[:1])
    if for_stock:
        plain = [n for n in roles.free("cost") if _is_price_of_a_bar(roles.meanings[n])]
        of |= {"cost": plain[:1], "offcut": roles.free("offcut")[:1]}
        return
    of.setdefault("customer", roles.free("customer")[:1])
    labels = [n for n in roles.free(*_LABEL_KINDS) if roles.values(n)]
    of.setdefault("label", sorted(labels, key=lambda n: roles.mostly(n, COUNT.fullmatch))[:1])


def _material_columns(roles: Roles, descriptions: list[int]) -> list[int]:
    named = roles.free("material", "profile", "size")
    sizes = ([n for n in roles.free(kind) if roles.values(n)] for kind in SECTION_KINDS)
    section = sorted(min(found, key=lambda n: nearness(roles.meanings[n])) for found in sizes if found)
    if not roles.free("profile"):
        # Whatever its header, a column that holds nothing but names of stock tells stock apart.
        named += [n for n in descriptions if roles.is_weldment or roles.mostly(n, is_stock_name)]
        named += [n for n in roles.free(None) if roles.headers[n] and roles.mostly(n, is_stock_name)]
    if section:
        # Beside a diameter, a wall is a tube's and not a house's.
        section += [n for n in roles.free("wall") if roles.free("diameter")]
    return sorted(named) + section


def _holds_flags(roles: Roles, index: int) -> bool:
    cells = roles.values(index)
    flags = any(says(cell, "yes") or says(cell, "no") for cell in cells)
    return not roles.meanings[index].vague and (flags or not cells)


def _unit_columns(roles: Roles) -> list[int]:
    beside = [n for n in roles.free(None) if n - 1 in roles.of["length"] and roles.mostly(n, unit_named)]
    return [n for n in roles.free("unit", "number") if any(map(unit_named, roles.values(n)))] + beside


def _is_price_of_a_bar(found: Meaning) -> bool:
    return not found.unit and "total" not in found.qualifiers
