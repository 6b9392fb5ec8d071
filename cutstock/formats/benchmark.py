"""The plain formats of the public benchmark sets: whole numbers, after a line that counts them."""

import re
from fractions import Fraction

from cutstock.formats.draft import Draft, at_line, check_rows, excerpt, row_lines
from cutstock.model.errors import InputError
from cutstock.model.lengths import Measure, exact

_HEAD = re.compile(r"\s*+(p[ \t]+p_cmax[ \t]+)?(\d{1,18})(?:[ \t]+(\d{1,18}))?[ \t]*\n", re.ASCII)
_NUMBERS = re.compile(r"[\d \t\n]*+", re.ASCII)


def read_benchmark(text: str) -> Draft | None:
    """The instance, or None if the text isn't laid out as a benchmark."""
    if not (head := _HEAD.match(text)):
        return None
    named, count, body = bool(head[1]), int(head[2]), text[head.end() :]
    if not named and not _NUMBERS.fullmatch(body):
        return None
    words = body.split(maxsplit=2 * min(count, 10**6) + 2)
    if named and words[-1:] == ["0"]:
        words.pop()
    if named and not head[3]:
        raise InputError("the number of columns is missing", "Write `p p_cmax PIECES COLUMNS`.", "line 1")
    fabric = bool(head[3])
    widths = [w for w in ((1,) if fabric else (1, 2)) if len(words) == count * w + (not fabric)]
    if not count or not widths:
        if named:
            cause = f"the first line promises {count} lengths, but {len(words)} follow"
            raise InputError(cause, "Mend the count, or fetch the file again.", "line 1")
        return None
    check_rows(count)
    width, first = widths[0], text.count("\n", 0, head.end()) + 1
    lines = [n for n, line in enumerate(body.split("\n"), first) for _ in line.split()]
    # Two numbers on each line are a list of quantities and lengths.
    if fabric and not named and (count > 2 or int(head[3]) > count) and len(set(lines)) * 2 == count:
        return None
    if width == 2 and (lines[1::2] != lines[2::2] or lines[0] == lines[1]):
        return None
    numbers = [_whole(word, line) for word, line in zip(words, lines, strict=False)]
    values: dict[str, object] = {"columns": int(head[3] or 0)}
    if not fabric:
        values = {"stock": [{"length": Measure(numbers.pop(0)), "cost": 1}]}
        del lines[0]
    values["pieces"] = [
        {"length": Measure(numbers[at]), "quantity": int(numbers[at + 1]) if width == 2 else 1}
        for at in range(0, len(numbers), width)
    ]
    return Draft("benchmark", values, row_lines("pieces", lines[::width]))


def miscount(text: str) -> str:
    """What to say of a text that would be a benchmark if its first line counted right."""
    if not (head := _HEAD.match(text)) or not _NUMBERS.fullmatch(text, head.end()):
        return ""
    return f"If this is a benchmark file, it lacks the {head[2]} lengths that its first line promises."


def _whole(word: str, line: int) -> Fraction:
    try:
        if not word.isdecimal():
            raise InputError(f"{excerpt(word)!r} is not a whole number", "Write it like 1200.")
        return exact(word)
    except InputError as error:
        raise at_line(error, line) from None
