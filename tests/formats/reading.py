"""Reads a list as `cutstock solve` would, and gives its pieces in a form that is easy to compare."""

from collections import Counter, defaultdict
from fractions import Fraction

import pytest

from cutstock.formats.loading import Overrides, read_data
from cutstock.model.errors import InputError


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    bar = "6000mm" if options.get("unit") == "m" else "6000"
    return read_data(data, Overrides(**{"stock": (bar,), "unit": "mm"} | options), place="list")


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        read(content, **options)
    assert caught.value.remedy
    return str(caught.value)


def groups(loaded):
    """The pieces of each material, whatever it is called."""
    found = defaultdict(Counter)
    for piece in loaded.instance.pieces:
        found[piece.material][piece.length] += piece.quantity
    return sorted(sorted(group.items()) for group in found.values())


def expected(*materials):
    """The same, from a text such as "4 x 1200, 2 x 850.5" for each material."""
    pairs = ((entry.split(" x ") for entry in text.split(", ")) for text in materials)
    return sorted(sorted((Fraction(length), int(count)) for count, length in group) for group in pairs)
