import json
import math
from typing import Literal

import msgspec
import pytest

from cutstock.formats.stored_json import NewerFileError, Positive, StoredJson
from cutstock.model.errors import InputError

NOTE = StoredJson("the note", 2, "Write it again.")


class Note(msgspec.Struct):
    counts: list[Positive]
    file: str = ""
    limit: float = 0
    kind: Literal["short", "long"] = "short"


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ('{"version": 1, "counts": [1, "2"]}', "at `counts[1]`, expected `int`, got `str`"),
        ('{"version": 1, "counts": [0]}', "at `counts[0]`, expected `int` >= 1"),
        ('{"version": 1}', "missing required field `counts`"),
        ('{"counts": []}', "missing required field `version`"),
        ('{"version": 1, "counts": [], "kind": "\\udce9"}', "not valid text"),
        ('{"version": 1,\n"counts": [', "line 2: the note is damaged: it is not valid JSON"),
        (b'{"file": "\xe9"}', "not UTF-8"),
        ("[" * 100_000, "past the limit"),
    ],
    ids=range(8),
)
def test_a_fault_is_named_with_its_place_and_a_remedy(text, says):
    with pytest.raises(InputError) as raised:
        NOTE.read(text, Note)
    assert says in str(raised.value)
    assert raised.value.remedy == "Write it again."


def test_a_newer_file_is_refused_before_its_shape_is_judged():
    with pytest.raises(NewerFileError, match=r"line 4: the note is of version 3.*Upgrade"):
        NOTE.read('{"version": 3}', Note, "line 4")


def test_all_that_python_writes_is_read_back():
    text = json.dumps({"version": 2, "counts": [], "file": "caf\udce9.csv", "limit": math.inf})
    assert NOTE.read(text, Note) == Note([], "caf\udce9.csv", math.inf)
