"""Choosing a reader by a file's content."""

from cutstock.formats.benchmark import read_benchmark
from cutstock.formats.decoding import SAVE_AS, decode
from cutstock.formats.draft import Draft
from cutstock.formats.notation import read_notation
from cutstock.formats.overrides import Overrides
from cutstock.formats.toml_reader import is_toml, read_toml
from cutstock.model.errors import InputError


def read_content(data: bytes, overrides: Overrides, unit: str | None) -> Draft:
    text = decode(data)
    if is_toml(text):
        return read_toml(text)
    return read_benchmark(text) or read_list(text, overrides, unit)


def read_list(text: str, overrides: Overrides, unit: str | None) -> Draft:
    if draft := read_notation(text):
        return draft
    raise InputError("no cut list was found", SAVE_AS)
