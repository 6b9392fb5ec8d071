"""`cutstock generate`."""

from fractions import Fraction
from itertools import pairwise
from random import Random
from typing import Annotated, Any

import typer

from cutstock.cli.console import emit
from cutstock.formats.extensions import check_extension
from cutstock.formats.files import write_atomic
from cutstock.formats.toml.writer import instance_toml
from cutstock.model import limits
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.rows import Piece

# These are the defaults.
_COLUMNS = 8
_LONGEST_ON_FABRIC = 100
_LENGTHS = 10


def _count_option(help: str, most: int) -> Any:
    return typer.Option(metavar="N", min=1, max=most, help=help, show_default=False)


def generate(
    pieces: Annotated[
        int, _count_option("How many pieces to order. The default is 100.", limits.PIECES)
    ] = 100,
    lengths: Annotated[
        int | None, _count_option(f"How many different lengths. The default is {_LENGTHS}.", limits.ROWS)
    ] = None,
    shortest: Annotated[
        int | None,
        _count_option("The shortest piece. The default is a tenth of the longest.", limits.LENGTH_STEPS),
    ] = None,
    longest: Annotated[
        int | None,
        _count_option(
            f"The longest piece. The default is half a bar, or {_LONGEST_ON_FABRIC}.", limits.LENGTH_STEPS
        ),
    ] = None,
    columns: Annotated[
        int | None,
        _count_option(
            f"Cut from a fabric this many columns wide. The default is {_COLUMNS}.", limits.COLUMNS
        ),
    ] = None,
    stock: Annotated[
        int | None, _count_option("Cut from bars this long instead.", limits.LENGTH_STEPS)
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The same seed gives the same file.")] = 0,
    output: Annotated[
        str | None, typer.Option("-o", "--output", metavar="FILE", help="Write to this file.")
    ] = None,
) -> None:
    """Write a random order, as TOML.

    Examples:
      cutstock generate --pieces 50 --columns 6 -o fabric.toml
      cutstock generate --pieces 200 --stock 6000 -o bars.toml
    """
    if columns and stock:
        raise InputError("both --columns and --stock are given", "Keep one of them.")
    if longest is None:
        usual = stock // 2 if stock else _LONGEST_ON_FABRIC
        longest = max(usual, shortest or 1)
    if shortest is None:
        shortest = max(1, longest // 10)
    if stock and longest > stock:
        raise InputError(
            f"a piece of {longest} fits no bar of {stock}", "Give shorter pieces or a longer --stock."
        )
    choices = range(shortest, longest + 1)
    if not choices:
        raise InputError(
            f"{shortest} is above the longest, {longest}", "Give a smaller number.", place="--shortest"
        )
    possible = min(pieces, len(choices))
    if lengths and lengths > possible:
        cause = f"{pieces:,} pieces from {shortest} to {longest} can't have {lengths:,} different lengths"
        raise InputError(cause, f"Give {possible:,} or fewer.", place="--lengths")
    order = random_pieces(pieces, lengths or min(_LENGTHS, possible), choices, seed)
    if stock:
        instance = Instance(order, stock=[{"length": stock}], name=f"random-{seed}")
    else:
        instance = Instance(order, columns=columns or _COLUMNS, name=f"random-{seed}")
    if output is None or output == "-":
        emit([instance_toml(instance)])
    else:
        check_extension(output)
        write_atomic(output, instance_toml(instance))


def random_pieces(count: int, lengths: int, choices: range, seed: int) -> list[Piece]:
    """Share `count` pieces at random among this many different lengths."""
    random = Random(seed)
    # Breaking the row of pieces at random places gives each length its quantity.
    breaks = sorted(_sample(random, range(1, count), lengths - 1))
    quantities = [end - start for start, end in pairwise([0, *breaks, count])]
    drawn = _sample(random, choices, lengths)
    return [Piece(Fraction(length), quantity) for length, quantity in zip(drawn, quantities, strict=True)]


def _sample(random: Random, values: range, count: int) -> list[int]:
    """Draw `count` different values, by the first steps of a Fisher–Yates shuffle.

    `Random.sample` doesn't serve: only `Random.random` gives the same numbers in every version of Python.
    """
    swapped: dict[int, int] = {}  # The range may be huge, so only the places that were swapped are kept.
    drawn = []
    for place in range(count):
        other = place + int(random.random() * (len(values) - place))
        drawn.append(values[swapped.get(other, other)])
        swapped[other] = swapped.get(place, place)
    return drawn
