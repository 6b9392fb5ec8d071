"""Settling the unit of an order whose lengths come from a file, a rack and options.

A plain number is a length that is written without a unit.
"""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from math import ceil
from typing import Any

from cutstock.formats.draft import Draft, length_slots, rows_of
from cutstock.model.errors import InputError, UnitError
from cutstock.model.instance import Instance
from cutstock.model.lengths import IMPERIAL, METRIC, MILLIMETRES, Measure, plain_number
from cutstock.model.messages import Answer, Note, Question, as_options

# A table's lengths are rounded up to one part in this many of their unit.
FINEST = 10_000
# A decimal with a denominator up to this is kept, because it is an exact fraction such as 1/64.
_FINEST_EXACT_DECIMAL = 640
_SHORTEST_BAR_MM = 500
# A piece below one part in this many of a bar was most likely meant in a larger unit.
_LEAST_SHARE = 400
# A piece of more than this many bars' length, even in the smallest unit, may be in another system of units.
_MOST_BARS_LONG = 4
# Past these, a plain number was most likely meant in a smaller unit than the list's.
_LIKELY_MOST_MM = {"stock": 50_000, "kerf": 25, "trim": 900, "allowance": 900, "min_offcut": 7_000}
# People who write these units mean a smaller one by their plain numbers, as often as not.
_LARGE_UNITS = ("m", "ft")

# The lengths under each key of the order, such as "pieces" or "kerf".
_Lengths = dict[str, list[Measure]]


def convert_lengths(draft: Draft) -> None:
    """Settle the draft's unit, and turn each of its Measures into a number in that unit."""
    values = draft.values
    unit = values.get("unit") or _settle_unit(values, draft.notes)
    values["unit"] = unit
    rounded = []
    for holder, key, field in length_slots(values):
        written: Measure = holder[key]
        length = written.to(unit)
        holder[key] = length
        if field[0] == "stock" and written.unit == "ft" and unit == "in":
            draft.style = replace(draft.style, bars_in_feet=True)
        if draft.columns and field[0] == "pieces" and _is_needlessly_fine(length):
            holder[key] = Fraction(ceil(length * FINEST), FINEST)
            rounded.append((field, length, holder[key]))
    if rounded:
        field, before, after = rounded[0]
        text = (
            f"{len(rounded):,} length(s) finer than {1 / FINEST} were rounded up, such as "
            f"{plain_number(before)} to {plain_number(after)} on line {draft.line_of(field)}."
        )
        draft.notes.append(Note(text, "warning"))


def check_scale(instance: Instance, draft: Draft, is_confirmed: bool) -> None:
    """The lengths of a list must make sense beside the stock: 2.4 from bars of 6000 is 2.4 m.

    Small lengths pass if they are confirmed: the user has said to cut them.
    """
    bar = max((stock.length for stock in instance.stock), default=Fraction(0))
    lengths = [piece.length for piece in instance.pieces]
    are_all_tiny = all(length * _LEAST_SHARE < bar for length in lengths)
    if are_all_tiny and any(length.denominator > 1 for length in lengths) and not is_confirmed:
        longest = instance.show(max(lengths), True)
        cause = f"no piece is over {longest}, though the bars are {instance.show(bar, True)}"
        if instance.unit is None:
            example = Answer("the pieces are in m", unit="m", stock=f"{plain_number(bar)}mm")
            hint = f"An example is {as_options(example)}."
            raise UnitError(
                cause, "Give the unit of the pieces and of the bars.", field=("unit",), on_command_line=hint
            )
        answers = (Answer("the pieces are that short", cut="short"),)
        remark = "If the pieces or the bars are in another unit, write that after their lengths."
        raise InputError.asking([Question("row", cause, answers, remark=remark)])


def check_suspected_stock(draft: Draft) -> None:
    """Ask about the longest rows of a list if one is just as long as a bar. The lengths must be converted."""
    bar_lengths = [row.get("length") for _, row in rows_of(draft.values, "stock")]
    for pieces, question in draft.suspected_stock:
        if any(piece["length"] in bar_lengths for piece in pieces):
            raise InputError.asking([question])


def _is_needlessly_fine(length: Fraction) -> bool:
    """Return whether a table's length has the long decimals of a calculation. Thirds and 64ths are meant."""
    if FINEST % length.denominator == 0:
        return False
    is_decimal = 10**13 % length.denominator == 0
    return length.denominator > (_FINEST_EXACT_DECIMAL if is_decimal else FINEST)


def _settle_unit(values: dict[str, Any], notes: list[Note]) -> str | None:
    """The unit for an order that states none, from the lengths that carry one."""
    lengths: _Lengths = defaultdict(list)
    for holder, key, field in length_slots(values):
        group = "allowance" if key == "allowance" else str(field[0])
        lengths[group].append(holder[key])
    all_units = {length.unit for group in lengths.values() for length in group if length.unit}
    if not all_units:
        return None
    piece_units = {length.unit for length in lengths["pieces"] if length.unit}
    plain_pieces = [length.number for length in lengths["pieces"] if length.unit is None]
    if not plain_pieces:
        unit = _smallest(piece_units or all_units)
        _check_plain_settings(lengths, unit)
        return unit

    bars_with_unit = [length for length in lengths["stock"] if length.unit]
    if piece_units and _smallest(piece_units) not in _LARGE_UNITS:
        unit, reason = _smallest(piece_units), "like the other pieces"
    elif bars_with_unit:
        unit, reason = _unit_that_fits(max(plain_pieces), bars_with_unit), "which suits the stock"
    else:
        unit, reason = _smallest(all_units), "like the lengths that have a unit"
        if unit in _LARGE_UNITS or _are_too_short(lengths["stock"], unit):
            raise _unit_question(max(plain_pieces), METRIC if unit in METRIC else IMPERIAL)
    text = f"No unit is stated, so plain numbers were read as {unit}, {reason}."
    hint = "If that is wrong, give --unit."
    # A routine read is told in one line.
    if notes and notes[0].kind == "summary":
        notes[0] = replace(notes[0], text=f"{notes[0].text} {text}", on_command_line=hint)
    else:
        notes.append(Note(text, on_command_line=hint))
    return unit


def _smallest(units: set[str]) -> str:
    return min(units, key=MILLIMETRES.__getitem__)


def _are_too_short(bars: list[Measure], unit: str) -> bool:
    """Return whether even the longest of these plain numbers would be too short for a bar in this unit."""
    return bool(bars) and max(bar.number for bar in bars) * MILLIMETRES[unit] < _SHORTEST_BAR_MM


def _unit_that_fits(longest_piece: Fraction, bars: list[Measure]) -> str:
    """The largest unit in which the longest piece fits a bar. Asks where a smaller one is as likely."""
    bar = max(bars, key=lambda length: length.to("mm"))
    system = METRIC if bar.unit in METRIC else IMPERIAL  # from the smallest unit to the largest
    fitting = [unit for unit in system if longest_piece <= bar.to(unit)]
    if not fitting:
        if longest_piece > _MOST_BARS_LONG * bar.to(system[0]):
            raise _unit_question(longest_piece, tuple(MILLIMETRES))
        return system[0]
    if len(fitting) == 1 or fitting[-1] == "m":
        return fitting[-1]
    if bar.unit in fitting and bar.unit != "ft":
        return bar.unit
    raise _unit_question(longest_piece, tuple(fitting))


def _unit_question(longest_piece: Fraction, units: tuple[str, ...]) -> InputError:
    piece = plain_number(longest_piece)
    text = f"no unit is stated, and the piece of {piece} could be in {' or '.join(units)}"
    answers = tuple(Answer(f"it is {piece} {unit}", unit=unit) for unit in units)
    return InputError.asking([Question("unit", text, answers)], field=("unit",))


def _check_plain_settings(lengths: _Lengths, unit: str) -> None:
    """Stop where the list is in metres, say, and the stock is a plain 6000."""
    if unit == "mm":
        return
    for key, most in _LIKELY_MOST_MM.items():
        for length in lengths[key]:
            if length.unit is None and length.number * MILLIMETRES[unit] > most:
                shown = plain_number(length.number)
                cause = f"the list is in {unit}, which would make this {shown} {unit}"
                advice = f"Give it a unit, such as {shown}mm or {shown}{unit}."
                raise UnitError(cause, advice, field=(key,), on_command_line="Or set --unit.")
