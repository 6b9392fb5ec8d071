from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutstock.model.errors import InputError
from cutstock.model.lengths import (
    MILLIMETRES,
    Style,
    exact,
    format_length,
    measure,
    parse_length,
    style_of,
    write_length,
)


@pytest.mark.parametrize(
    ("value", "unit", "length"),
    [
        (0.1, None, "1/10"),
        ("2.4 m", "mm", 2400),
        ("2,4m", "cm", 240),
        ("2 m 40 cm", "mm", 2400),
        ("2m40", "mm", 2400),
        ("1 250,5 mm", "mm", "1250.5"),
        ("1.250,5", "mm", "1250.5"),
        ("1,250.5", "mm", "1250.5"),
        ("1'250.5", "mm", "1250.5"),
        ("~ 1220 MM", "mm", 1220),
        ("１２００", None, 1200),
        ("1.2e3", None, 1200),
        ("92-5/8", "in", "92.625"),
        ('92 5/8"', "in", "92.625"),
        ("7' 8 5/8\"", "in", "92.625"),
        ("7'-8-5/8''", "in", "92.625"),
        ("7′ 8⅝″", "in", "92.625"),
        ("7'-8\"5/8", "in", "92.625"),
        ("7 ft 8", "in", 92),
        ("5¾", "in", "5.75"),
        ("5 ¹¹⁄₁₆", "in", "5.6875"),
        ('4"', "ft", "1/3"),
        ("1 in", "mm", "25.4"),
        ("3 pulgadas", "in", 3),
    ],
)
def test_a_length_is_read_exactly(value, unit, length):
    assert parse_length(value, unit) == F(length)


@pytest.mark.parametrize(
    "value",
    [
        "",
        "12OO",
        "1/0",
        "1 9/8",
        "1.2.3",
        "2 mm 4 m",
        "1 m 4 in",
        "3 4",
        "2 yd",
        "nan",
        float("inf"),
        True,
        [1],
    ],
)
def test_what_is_no_length_is_refused(value):
    with pytest.raises(InputError, match="is not a length"):
        parse_length(value, "mm")


def test_a_unit_needs_the_order_to_have_one():
    with pytest.raises(InputError, match="the order has no unit"):
        parse_length("2 m", None)


def test_three_digits_after_a_mark_are_never_guessed_in_a_list():
    for text in ("2.400", "2,400"):
        with pytest.raises(InputError, match=r"could be 2\.4 or 2400.*--decimal"):
            measure(text, strict=True)
    assert [measure("2.400", mark, strict=True).number for mark in ("point", "comma")] == [F("2.4"), 2400]
    assert [measure(text, strict=True).number for text in ("0.125", "1200,125")] == [F(1, 8), F("1200.125")]


def test_sums_are_exact():
    assert exact(0.1) + exact(0.2) == exact(0.3)
    assert 3 * parse_length('4"', "ft") == parse_length("1'", "ft")


@pytest.mark.parametrize(
    ("written", "unit", "length", "shown"),
    [
        ('92 5/8"', "in", "46.3125", '46 5/16"'),
        ("7' 8\"", "in", "92.625", "7' 8 5/8\""),
        ("7' 8\"", "in", 96, "8'"),
        ("7' 8\"", "ft", "1/3", '4"'),
        ("47.25", "in", "47.125", "47.125 in"),
        ("850,5", "mm", "1200.25", "1200,25 mm"),
        ("1200", None, "1/7", "1/7"),
        ("1200", "in", F(1000) / F("25.4"), "39.3701 in"),
    ],
)
def test_an_answer_comes_in_the_writers_style(written, unit, length, shown):
    assert format_length(F(length), unit, style_of([written]), with_unit=True) == shown


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(
    st.integers(1, 10**7),
    st.sampled_from([1, 2, 3, 8, 10, 64, 127, 1000, 3048, 9973]),
    st.sampled_from([None, *MILLIMETRES]),
    st.builds(Style, st.booleans(), st.booleans(), st.booleans()),
)
def test_a_written_length_is_read_back_exactly(over, under, unit, style):
    assert parse_length(write_length(F(over, under), unit, style), unit) == F(over, under)
