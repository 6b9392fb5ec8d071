"""The plain formats of the public benchmark sets: a count, and then numbers.

A first line of `n m` or `p p_cmax n m` starts a fabric of m columns, with n lengths. A first line of `n`
starts an order on bars: the bar's length, and then n lengths, or n lines of a length and a quantity.
"""

import re
from typing import NamedTuple

from cutstock.formats.draft import Draft, check_rows, row_lines
from cutstock.formats.named_instances import MEND_THE_COUNT, named_instances, read_named, whole_number
from cutstock.model.errors import InputError
from cutstock.model.lengths import Measure

_HEAD = re.compile(
    r"\s*+(?P<p_cmax>p[ \t]+p_cmax[ \t]+)?(?P<count>\d{1,18})(?:[ \t]+(?P<columns>\d{1,18}))?[ \t]*\n",
    re.ASCII,
)
_NUMBERS = re.compile(r"[\d \t\n]*+", re.ASCII)
_LARGEST_COUNT = 10**6  # A text is split no further than this many rows need.


class _Word(NamedTuple):
    text: str
    line: int

    def length(self) -> Measure:
        return Measure(whole_number(self.text, self.line))


def read_benchmark(text: str) -> Draft | None:
    """Return the instance, or None if the text isn't laid out as a benchmark."""
    if instances := named_instances(text):
        return read_named(instances)
    head = _HEAD.match(text)
    if not head:
        return None
    if head["p_cmax"]:
        return _read_p_cmax(head)
    if not _NUMBERS.fullmatch(text, head.end()) or int(head["count"]) == 0:
        return None
    return _read_fabric(head) if head["columns"] else _read_bars(head)


def miscount(text: str) -> str:
    """Return what to say of a text that would be a benchmark if its first line counted right."""
    head = _HEAD.match(text)
    if not head or not _NUMBERS.fullmatch(text, head.end()):
        return ""
    return f"If this is a benchmark file, it lacks the {head['count']} lengths that its first line promises."


def _read_p_cmax(head: re.Match[str]) -> Draft:
    if not head["columns"]:
        raise InputError("the number of columns is missing", "Write `p p_cmax PIECES COLUMNS`.", "line 1")
    count, texts = int(head["count"]), _texts_after(head)
    if texts[-1:] == ["0"]:
        texts.pop()  # The format closes with a 0.
    if count == 0 or len(texts) != count:
        cause = f"the first line promises {count} lengths, but {len(texts)} follow"
        raise InputError(cause, MEND_THE_COUNT, "line 1")
    check_rows(count)
    return _draft({"columns": int(head["columns"])}, _with_lines(head, texts))


def _read_fabric(head: re.Match[str]) -> Draft | None:
    count = int(head["count"])
    columns = int(head["columns"])
    texts = _texts_after(head)
    if len(texts) != count:
        return None
    check_rows(count)
    words = _with_lines(head, texts)
    # Two numbers on each line are a cut list of quantities and lengths, unless the fabric is tiny.
    is_in_pairs = 2 * len({word.line for word in words}) == count
    if is_in_pairs and (count > 2 or columns > count):
        return None
    return _draft({"columns": columns}, words)


def _read_bars(head: re.Match[str]) -> Draft | None:
    count, texts = int(head["count"]), _texts_after(head)
    if len(texts) not in (1 + count, 1 + 2 * count):
        return None
    check_rows(count)
    bar, *words = _with_lines(head, texts)
    if len(words) == count:
        return _draft({"stock": [{"length": bar.length(), "cost": 1}]}, words)
    lengths, quantities = words[::2], words[1::2]
    is_in_pairs = all(a.line == b.line for a, b in zip(lengths, quantities, strict=True))
    if not is_in_pairs or bar.line == lengths[0].line:
        return None
    return _draft({"stock": [{"length": bar.length(), "cost": 1}]}, lengths, quantities)


def _texts_after(head: re.Match[str]) -> list[str]:
    most_words = 2 * min(int(head["count"]), _LARGEST_COUNT) + 2
    return head.string[head.end() :].split(maxsplit=most_words)


def _with_lines(head: re.Match[str], texts: list[str]) -> list[_Word]:
    first_line = head[0].count("\n") + 1
    body = head.string[head.end() :].split("\n")
    lines = (number for number, line in enumerate(body, first_line) for _ in line.split())
    return [_Word(text, line) for text, line in zip(texts, lines, strict=False)]


def _draft(stock: dict[str, object], lengths: list[_Word], quantities: list[_Word] | None = None) -> Draft:
    if quantities is None:
        counts = [1] * len(lengths)
    else:
        counts = [int(whole_number(word.text, word.line)) for word in quantities]
    pieces = [{"length": word.length(), "quantity": n} for word, n in zip(lengths, counts, strict=True)]
    return Draft(
        "benchmark", stock | {"pieces": pieces}, row_lines("pieces", [word.line for word in lengths])
    )
