"""Asking about the columns of a stock table that were not read, and that could change the purchase.

Codes, such as heat numbers, only say which bar is which. A word that differs from row to row may say that a
bar is unfit, and a small whole number that bars come in packs.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from cutstock.formats.draft import Choices, Draft, excerpt
from cutstock.formats.lists.headers import meaning
from cutstock.formats.lists.roles import column_answer
from cutstock.formats.lists.words import mentions, phrase
from cutstock.model.messages import Question

# --column takes this before the header of a stock file's column.
STOCK_PREFIX = "stock:"
_HARMLESS_KINDS = (
    "remark",
    "other",
    "figure",
    "cost",
    "label",
    "description",
    "mark",
    "item",
    "customer",
    "job",
)
_PACK_SIZE = re.compile(r"(?i)(?:[a-z]{2,} (?:of )?|x ?)?(?:[2-9]|[1-9]\d\d?)(?: [a-z]+)?")
_WORDS = re.compile(r"\D*[^\W\d]{2}\D*")
_SHOWN_CELLS = 3


def stock_column_questions(stock: Draft, path: str | Path, choices: Choices) -> Iterator[Question]:
    """A rack that cutstock wrote has no summary. Its further columns are the user's own, and raise none."""
    answered = {phrase(name) for role, name in choices if role in ("note", "ignore")}
    for header in stock.summary.unused if stock.summary else ():
        name = STOCK_PREFIX + header
        if phrase(name) in answered or _is_harmless(header):
            continue
        cells = list(dict.fromkeys(row["others"].get(header, "") for row in stock.values["stock"]))
        if doubt := _doubt(cells):
            effect, remark = doubt
            examples = ", ".join(repr(excerpt(cell)) for cell in [*filter(None, cells)][:_SHOWN_CELLS])
            text = f"{excerpt(header)!r} in the stock file {path} holds {examples}, and may {effect}"
            answer = column_answer(f"{excerpt(header)!r} doesn't affect the purchase", ("note", name))
            yield Question("row", text, (answer,), remark=remark)


def _is_harmless(header: str) -> bool:
    found = meaning(header)
    return (found.kind in _HARMLESS_KINDS and not found.vague) or mentions(header, "tracing")


def _doubt(cells: list[str]) -> tuple[str, str] | None:
    """Return what a column with these different cells may do, and how to put the table right if it does."""
    filled = [cell for cell in cells if cell.strip("-–—")]
    if any(map(_PACK_SIZE.fullmatch, filled)):
        return "count the bars of a pack", "If so, give the quantity and the price of single bars."
    if len(set(map(phrase, cells))) > 1 and any(map(_WORDS.fullmatch, filled)):
        return (
            "say that some bars won't do",
            "If so, add a column Active with no in their rows, or give them a material of their own.",
        )
    return None
