"""Angles and ranges, as tables and typed lines give them."""

import pytest

from tests.formats import answering
from tests.formats.reading import read, refusal


def angles(text, **options):
    return [piece.angles for piece in read(text, **options).instance.pieces]


@pytest.mark.parametrize(
    ("headers", "rows", "wanted"),
    [
        ("ANGLE1,ANGLE2", ["45.00°,45.00°", "0.00°,-22.5°", "-,-"], [(45, 45), (0, -22.5), None]),
        ("Angle L,Angle R", ["45,90", "90,90", "60,135"], [(45, 0), None, (30, -45)]),
        ("Gehrung links,Gehrung rechts", ["45,0", "90,45", ","], [(45, 0), (0, 45), None]),
        ("Mitres", ["45/45", "45°-90°", ""], [(45, 45), (45, 0), None]),
        ("Angle", ["0", "90", "0"], [None] * 3),
    ],
)
def test_angles_in_columns(headers, rows, wanted):
    assert angles(f"Length,Qty,{headers}\n" + "".join(f"900,2,{row}\n" for row in rows)) == wanted


def test_it_is_asked_whether_90_is_square():
    text = "Length,Qty,Angle 1,Angle 2\n900,2,60,60\n"
    assert "--column 'angles90=Angle 1'" in refusal(text)
    assert angles(text, column=("angles90=3", "angles90=4")) == [(30, 30)]
    assert angles(text, column=("angles=3", "angles=4")) == [(60, 60)]
    assert "either 0 or 90" in refusal(text.replace("60,60", "22.5,90"))
    assert "line 2" in refusal(text.replace("60,60", "80,0"))


@pytest.mark.parametrize("headers", ["End 1,End 2", "Bend angle 1,Bend angle 2"])
def test_two_columns_that_may_be_angles_are_asked_about(headers):
    text = f"Length,Qty,{headers}\n900,2,45,0\n800,2,45,45\n"
    first, last = headers.split(",")
    assert all(f"'angles={header}'" in refusal(text) for header in (first, last))
    assert angles(text, column=(f"angles={first}", f"angles={last}")) == [(45, 0), (45, 45)]
    assert angles(text, column=(f"note={first}", f"note={last}")) == [None, None]


def test_one_angle_is_asked_about():
    text = "Length,Qty,Angle\n900,2,45\n800,2,0\n"
    assert "--column angles=Angle" in refusal(text)
    assert angles(text, column=("angles=Angle",)) == [(45, 45), None]


def test_angles_on_typed_lines():
    loaded = read("4 x 1200 rail 45/45\n2 x 800 45°/90° post\n2 x 36 15/16\n1 x 500 (60/90)\n")
    assert [(piece.angles, piece.label) for piece in loaded.instance.pieces] == [
        ((45, 45), "rail"),
        ((45, 0), "post"),
        (None, None),
        ((30, 0), None),
    ]


@pytest.mark.parametrize(
    ("words", "wanted"),
    [
        ("45° both ends", (45, 45)),
        ("22.5 deg at one end", (22.5, 0)),
        ("45° 22.5°", (45, 22.5)),
        ("(45, 0)", (45, 0)),
        ("90°", None),
        ("# 45°", None),
        ("2º piso", None),
        ("mitred", None),
    ],
)
def test_typed_angles_count_where_both_ends_are_given(words, wanted):
    assert angles(f"4 x 1200 post\n2 x 800 {words}\n")[1] == wanted


@pytest.mark.parametrize("words", ["45°", "@ 45 deg", "(45 degrees)"])
def test_a_typed_angle_without_its_ends_is_asked_about(words):
    orders = answering.readings(f"4 x 600 mm brace {words}\n2 x 900 mm post\n", answering.options())
    assert [[piece.angles for piece in order.instance.pieces] for order in orders] == [
        [(45, 45), None],
        [(45, 0), None],
        [None, None],
    ]


def test_typed_angles_that_leave_square_open_are_asked_about():
    assert "'angles90=(angles)'" in refusal("2 x 800 60/60\n")
    assert angles("2 x 800 60/60\n", column=("angles90=(angles)",)) == [(30, 30)]


def test_one_bad_angle_names_its_row_and_does_not_square_the_others():
    assert "line 3: '4S' is not an angle" in refusal("Length,Qty,Angle 1,Angle 2\n900,2,45,45\n800,2,4S,0\n")


def test_a_fabric_leaves_the_angles_out():
    loaded = read("4 x 12 45/45\n", stock=(), columns=3)
    assert (loaded.instance.pieces[0].angles, "fabric" in str(loaded.notes[-1])) == (None, True)


@pytest.mark.parametrize(
    "text",
    [
        "Width,Rolls\n185,510-535\n210,0 - 4\n",
        "Width,Min,Max\n185,510,535\n210,0,4\n",
        "Length,Max qty,Qty\n185,535,510\n210,4,0\n",
        "Length,Min. quantity,Max. quantity\n185,510,535\n210,0,4\n",
    ],
)
def test_a_range_of_quantities(text):
    pieces = read(text).instance.pieces
    assert [(piece.length, piece.quantity, piece.max_quantity) for piece in pieces] == [
        (185, 510, 535),
        (210, 0, 4),
    ]


def test_a_tolerance_is_no_range_and_a_range_must_rise():
    assert read("Length,Qty,Min,Max\n1200,4,1199,1201\n").instance.pieces[0].max_quantity is None
    assert "line 2" in refusal("Length,Qty\n1200,9-4\n")
