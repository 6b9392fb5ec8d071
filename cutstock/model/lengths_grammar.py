"""The ways in which people write numbers and lengths."""

import re
import unicodedata
from fractions import Fraction
from typing import Literal

from cutstock.model import limits
from cutstock.model.errors import InputError
from cutstock.model.messages import Answer, Question

DecimalMark = Literal["point", "comma"]
Term = tuple[Fraction, str | None]

MOST_CHARACTERS = 100
MOST_EXPONENT = 30

UNIT_WORDS = {
    word: unit
    for unit, words in {
        "mm": "mm millimeter millimeters millimetre millimetres milimetro milimetros millimetri millimetro",
        "cm": "cm centimeter centimeters centimetre centimetres centimetro centimetros centimetri zentimeter",
        "m": "m meter meters metre metres metro metros metri mt mts mtr",
        "in": '" in ins inch inches pulgada pulgadas pulg polegada polegadas pol pouce pouces po zoll '
        "pollice pollici",
        "ft": "' ft foot feet pie pies pe pes pied pieds pi fuss piede piedi",
    }.items()
    for word in words.split()
}

_MARKS = str.maketrans(
    dict.fromkeys("′’‘´`ʹʼ", "'") | dict.fromkeys("″”“„ʺ", '"') | dict.fromkeys("‐‑‒–—−", "-") | {"∕": "/"}
)
_SMALL_FRACTION = re.compile("[¼-¾⅐-⅞]|[⁰¹²³⁴-⁹]+[⁄/]")
_ROUGHLY = re.compile(r"^(?:~|≈|ca\.?|approx\.?)\s*")
# Tekla writes 18'-4"1/2, and 2m40 is how the French write 2.40 m.
_SHORTHANDS = (
    (re.compile(r'(?<=\d)" ?(\d+/\d+)$'), r' \1"'),
    (re.compile(r"^(\d+)m(\d\d)$"), r"\1.\2 m"),
)
_TERM = re.compile(
    r"""(?: (?:(?P<whole>\d+)(?:\ ?[-+]\ ?|\ ))? (?P<over>\d+)\ ?/\ ?(?P<under>\d+)
          | (?P<digits> \d{1,3}(?:[ ']\d{3})+(?!\d)(?:[.,]\d+)? | \d[\d.,]* | [.,]\d+ )
            (?:e(?P<power>[-+]?\d+))? )
        \ ?(?P<unit>["']|[a-z]+\.?)? (?:\ ?[-+]\ ?(?=\d)|\ )?""",
    re.VERBOSE | re.ASCII,
)
_DIGITS = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}(?:,\d{3})+|\d{1,3}(?:[ ']\d{3})+)(?:\.(\d*))?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}(?:\.\d{3})+|\d{1,3}(?:[ ']\d{3})+)(?:,(\d+))?"),
}


def fold(text: str) -> str:
    """Text in lower case, without accents or typographer's marks, and with single spaces."""
    if not text.isascii():
        text = _SMALL_FRACTION.sub(r" \g<0>", text.translate(_MARKS))
        text = unicodedata.normalize("NFKD", text).replace("⁄", "/")
        text = "".join(c for c in text if unicodedata.category(c) not in ("Mn", "Cf"))
    return " ".join(text.casefold().replace("''", '"').split())


def read_terms(text: str, decimal: DecimalMark | None) -> list[Term] | None:
    """Each number of a text such as `7' 8 5/8"` with its unit, or None if it is no such text.

    `decimal` settles only what could be read both ways, such as 2.400. Without it, that is an error.
    """
    if len(text) > MOST_CHARACTERS:
        cause = f"{text[:20]!r}... is past the limit of {MOST_CHARACTERS} characters for a number"
        raise InputError(cause, "Write it with fewer digits.")
    rest = _ROUGHLY.sub("", fold(text))
    for pattern, usual in _SHORTHANDS:
        rest = pattern.sub(usual, rest)
    sign = -1 if rest.startswith("-") else 1
    rest = rest[1:] if rest.startswith(("-", "+")) else rest
    terms: list[Term] = []
    while rest:
        match = _TERM.match(rest)
        if not match or (number := _number(match, text, decimal)) is None:
            return None
        unit = match["unit"] and UNIT_WORDS.get(match["unit"].rstrip("."), "")
        if unit == "":
            return None
        terms.append((number if sign > 0 else -number, unit))
        rest = rest[match.end() :]
    return terms or None


def decimal_marks(text: str) -> list[DecimalMark]:
    """The decimal marks with which every number in the text can be read."""
    numbers = re.findall(r"[.,]?\d(?:[\d.,]*\d)?", text[:MOST_CHARACTERS])
    marks: tuple[DecimalMark, ...] = ("point", "comma")
    return [mark for mark in marks if all(_DIGITS[mark].fullmatch(number) for number in numbers)]


def _number(match: re.Match[str], text: str, decimal: DecimalMark | None) -> Fraction | None:
    if match["over"]:
        whole, over, under = int(match["whole"] or 0), int(match["over"]), int(match["under"])
        return None if not under or (whole and over >= under) else Fraction(whole * under + over, under)
    readings = {
        mark: Fraction(int(re.sub(r"\D", "", found[0])), 10 ** len(found[2] or ""))
        for mark, pattern in _DIGITS.items()
        if (found := pattern.fullmatch(match["digits"]))
    }
    if not readings:
        return None
    number = min(readings.values())
    # Nobody groups thousands before an exponent.
    if number != (larger := max(readings.values())) and not match["power"]:
        if decimal is None:
            answers = tuple(
                Answer(f"it is {float(reading):g}, and the decimal mark is a {mark}", decimal=mark)
                for mark, reading in readings.items()
            )
            doubt = f"{text.strip()!r} could be {float(number):g} or {larger}"
            remark = f"Written as {float(number):g} or {larger}, it leaves no doubt."
            raise InputError.asking([Question("decimal", doubt, answers, remark=remark)])
        number = readings[decimal]
    if not match["power"]:
        return number
    if abs(power := int(match["power"])) > MOST_EXPONENT:
        cause = f"the exponent of {text.strip()!r} puts it past the limit of {limits.LENGTH_STEPS:,} steps"
        raise InputError(cause, "Write it like 1200 or 2.5.")
    return number * Fraction(10) ** power
