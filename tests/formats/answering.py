"""Reads a list with every combination of the answers that its questions offer."""

from itertools import islice, product

from cutstock.formats.loading import Overrides, read_data
from cutstock.model.errors import InputError

MOST_TRIED = 400


def order_of(loaded):
    """The lengths, angles and quantities of each material, whatever it is called."""
    by_material = {}
    for piece in loaded.instance.pieces:
        counts = by_material.setdefault(piece.material, {})
        key = (piece.length, piece.angles or (0, 0), piece.max_quantity or 0)
        counts[key] = counts.get(key, 0) + piece.quantity
    return sorted(sorted(counts.items()) for counts in by_material.values())


def attempt(text, overrides):
    """The list as it is read, or the error."""
    try:
        return read_data(text.encode(), overrides)
    except InputError as error:
        return error


def options(**given):
    return Overrides().with_keywords({"stock": "6000", "unit": "mm", "kerf": "0"} | given)


def readings(text, overrides, rounds=2, notes_first=False):
    """Yield each reading that answers lead to. An answer may bring a further question to light."""
    outcome = attempt(text, overrides)
    if not isinstance(outcome, InputError):
        yield outcome
    elif outcome.questions and rounds:
        choices = [list(question.answers) for question in outcome.questions]
        if notes_first:
            choices = [
                sorted(answers, key=lambda each: list(each.get("column", ())) != ["note"])
                for answers in choices
            ]
        # The earlier answers are the likelier ones, so combinations of those are tried first.
        places = sorted(islice(product(*map(range, map(len, choices))), 100 * MOST_TRIED), key=sum)
        combinations = ([answers[at] for answers, at in zip(choices, each, strict=True)] for each in places)
        for answers in islice(combinations, MOST_TRIED):
            yield from readings(text, overrides.with_answers(answers), rounds - 1)
