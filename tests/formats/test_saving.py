"""Saving an edited instance changes only what was edited."""

from dataclasses import replace
from fractions import Fraction

import pytest

from cutstock.formats.loading import read_data
from cutstock.formats.toml.writer import instance_toml
from cutstock.model.rows import Piece

INLINE = """# The gate, as measured
version = 1
unit = "mm"
kerf = 3   # the thin blade

stock = [{ length = "6 m" }]
pieces = [
  # uprights
  { label = "post", length = "1.2 m", quantity = 4 },  # sand these
  # across
  { length = 900, label = "rail #2" }
]
# The end
"""
TABLES = """unit = "in"
columns = 2

# uprights
[[pieces]]
length = "47 1/4"  # as built
quantity = 4

# across
[[pieces]]
length = 30
"""
NEW = Piece(Fraction(20), 2, "new")


def saved(text, edit):
    """`edit` gives the changes, from the old pieces."""
    old = read_data(text.encode()).instance
    new = old.replace(**edit(*old.pieces))
    result = instance_toml(new, text)
    assert read_data(result.encode()).instance == new
    return result


@pytest.mark.parametrize(
    ("edit", "old", "new"),
    [
        (lambda a, b: {}, "", ""),
        (lambda a, b: {"kerf": 2.5}, "kerf = 3 ", "kerf = 2.5 "),
        (lambda a, b: {"kerf": 0}, "kerf = 3   ", ""),
        (lambda a, b: {"trim": (5, 0)}, "blade\n", "blade\ntrim = [5, 0]\n"),
    ],
)
def test_a_setting_changes_alone(edit, old, new):
    assert saved(INLINE, edit) == INLINE.replace(old, new)


def test_a_row_keeps_its_other_values_as_they_were_written():
    text = saved(INLINE, lambda a, b: {"pieces": [replace(a, quantity=6), b, NEW]})
    added = '#2" },\n  { length = 20, quantity = 2, label = "new" },\n'
    assert text == INLINE.replace("quantity = 4", "quantity = 6").replace('#2" }\n', added)


def test_a_row_that_moves_takes_its_comments():
    text = saved(INLINE, lambda a, b: {"pieces": [b, a]})
    places = [
        text.index(word) for word in ("# across", "rail", "# uprights", "post", "# sand these", "# The end")
    ]
    assert places == sorted(places)


def test_the_comment_above_a_deleted_row_stays():
    text = saved(INLINE, lambda a, b: {"pieces": [b]})
    assert "# uprights\n  # across\n" in text
    assert "post" not in text


def test_rows_written_as_tables_stay_tables():
    text = saved(TABLES, lambda a, b: {"pieces": [a, replace(b, length=Fraction(61, 2)), NEW]})
    added = '\n[[pieces]]\nlength = 20\nquantity = 2\nlabel = "new"\n'
    assert text == TABLES.replace("= 2\n", "= 2\nversion = 1\n").replace("= 30", '= "30 1/2"') + added


def test_a_fabric_can_become_bars():
    text = saved(TABLES, lambda a, b: {"columns": None, "stock": [{"length": 96}]})
    assert text.endswith(TABLES[TABLES.index("\n# uprights") :])


def test_a_name_is_added_only_once_it_differs_from_the_files():
    loaded = read_data(INLINE.encode(), name="gate")
    once = instance_toml(loaded.instance, loaded.text)
    assert once == instance_toml(loaded.instance, once) == INLINE
    assert 'name = "door"' in instance_toml(loaded.instance.replace(name="door"), loaded.text)


def test_stock_in_feet_is_saved_in_feet():
    text = """unit = "in"\nstock = [{ length = "8'" }, { length = 50 }]\npieces = [{ length = 36 }]"""
    instance = read_data(text.encode()).instance
    again = read_data(instance_toml(instance).encode()).instance
    assert again == instance and again.show_bar(again.stock[0].length) == "8'"
