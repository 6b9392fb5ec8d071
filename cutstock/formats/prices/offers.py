"""The rows that a price list gives, and the draft that holds them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from cutstock.formats.draft import Draft, check_rows, row_lines
from cutstock.formats.lists.materials import spell_alike
from cutstock.formats.lists.words import is_stock_name
from cutstock.model.messages import Note


class Offer(NamedTuple):
    """A row of stock. `values` has all its keys but the material, which its `name` and `heading` give."""

    line: int
    heading: str
    name: str
    values: dict[str, Any]


def draft_of(offers: Sequence[Offer], format: str, summary: str) -> Draft:
    """A heading is part of the material if it names stock, or if it tells two offers of one name apart."""
    check_rows(len(offers))
    names = {offer.name for offer in offers}
    headings_tell_apart = len({(offer.heading, offer.name) for offer in offers}) > len(names)
    rows = []
    for offer in offers:
        material = offer.name
        adds_something = offer.heading.casefold() not in offer.name.casefold()
        if adds_something and (headings_tell_apart or not offer.name or is_stock_name(offer.heading)):
            material = f"{offer.heading} {offer.name}".strip()
        rows.append(offer.values | {"material": material})
    spell_alike(rows)
    line_of = row_lines("stock", [offer.line for offer in offers])
    return Draft(format, {"stock": rows}, line_of, notes=[Note(summary, "summary")])
