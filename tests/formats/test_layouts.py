"""No order is misread, whatever its layout."""

from cutstock.formats.lists.headers import meaning
from tests.formats.layouts import UNSEEN, outcome

SEEDS = 150


def test_the_unseen_words_are_unknown():
    assert [word for words in UNSEEN.values() for word in words if meaning(word).kind] == []


def test_none_is_misread_and_the_right_answer_is_offered():
    outcomes = {seed: outcome(seed) for seed in range(SEEDS)}
    assert {seed: how for seed, how in outcomes.items() if how not in ("read", "asked")} == {}
    assert list(outcomes.values()).count("read") > SEEDS / 3
