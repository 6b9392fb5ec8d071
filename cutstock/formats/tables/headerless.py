"""The roles of columns that have no header, from what their cells hold."""

from statistics import median

from cutstock.formats.tables.header import is_length
from cutstock.formats.tables.quantity_column import counts_in, numbers_the_rows
from cutstock.formats.tables.roles import Roles
from cutstock.formats.tables.sheet import Row
from cutstock.formats.tables.words import Meaning, meaning, names_section
from cutstock.model.errors import InputError

_REMEDY = "Add a header row such as `length,quantity`, or use --column length=1 --column quantity=2."


def guess_without_header(roles: Roles, titles: list[Row], pasted: bool) -> None:
    """Where it is open, `pasted` cells give the length first, as the Order pane does."""
    if titles and len(titles[-1].filled) > 1:
        # A header in a language that we don't know may still name its unit.
        roles.meanings = [
            Meaning(None, unit=meaning(titles[-1].cell(n)).unit) for n in range(len(roles.headers))
        ]
    free = [index for index in roles.free(None) if roles.values(index)]
    figures = [index for index in free if roles.mostly(index, is_length)]
    texts = [index for index in free if index not in figures]
    wanted = [role for role in ("length", "quantity") if role not in roles.of]
    # Beside one other column, 1, 2, 3 may as well be quantities.
    surely_numbering = len(roles.sample) > (1 if len(figures) > 2 else 3)
    if len(figures) > 1 and surely_numbering and numbers_the_rows(counts_in(roles, figures[0])):
        del figures[0]
    if wanted and (len(figures) > len(wanted) or (not figures and "length" in wanted)):
        raise InputError(f"the table has no header, and {len(figures)} columns of numbers", _REMEDY)
    if len(wanted) == len(figures) == 2 and not _length_comes_first(roles, figures[0], figures[1], pasted):
        figures.reverse()
    roles.of |= {role: [index] for role, index in zip(wanted, figures, strict=False)}
    sections = [index for index in texts if roles.mostly(index, names_section)]
    others = [index for index in texts if index not in sections]
    roles.of.setdefault("label", others[:1])
    roles.of.setdefault("material", sections or others[1:2])
    if pasted:
        roles.of.setdefault("customer", roles.free(None)[-1:] if len(texts) == 3 else [])


def _length_comes_first(roles: Roles, one: int, other: int, pasted: bool) -> bool:
    first, second = counts_in(roles, one), counts_in(roles, other)
    whole = [len(counts) == len(roles.values(n)) for counts, n in ((first, one), (second, other))]
    if not all(whole):
        return not whole[0]
    if median(first) <= 20 and median(second) >= 4 * median(first) and min(second) > 10:
        return False
    if pasted or median(first) >= 3 * median(second):
        return True
    raise InputError("the table has no header, and either column of numbers could be the length", _REMEDY)
