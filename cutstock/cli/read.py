"""`cutstock read`."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from cutstock.cli.asking import read_or_ask
from cutstock.cli.console import emit, say
from cutstock.cli.options import InstanceFlags, grouped
from cutstock.formats.files import write_atomic
from cutstock.formats.kerf import NO_KERF
from cutstock.formats.loading import Needs, read_sources
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.rows import Piece
from cutstock.model.saw import show_angle
from cutstock.model.text import counted, printable

Files = Annotated[
    list[str], typer.Argument(metavar="FILE...", help="A cut list, a TOML order, or a sample's name.")
]
Output = Annotated[
    str | None,
    typer.Option(
        "--output", "-o", metavar="FILE.toml", help="Save the order as a TOML file, which you can edit."
    ),
]


@grouped
def read(files: Files, instance_flags: InstanceFlags, output: Output = None) -> None:
    """Show how a cut list is read, without solving it.

    Use it to check the pieces against your drawing. It needs no stock.

    Examples:
      cutstock read list.csv
      cutstock read list.xlsx --column length=Cut --unit mm
    """
    if output and Path(output).suffix.lower() != ".toml":
        raise InputError("the order is saved as TOML", f"Name it {Path(output).stem}.toml.", output)
    if output and any(Path(file).resolve() == Path(output).resolve() for file in files):
        raise InputError("that would overwrite the list", "Save the order under another name.", output)
    # A saved order has a kerf of 0 unless it states one, so a list that is saved must be given its kerf.
    needs = Needs(stock=False, kerf_if_none=None if output else NO_KERF)
    loaded = read_or_ask(partial(read_sources, files, needs=needs), instance_flags.overrides())
    say(*map(str, loaded.notes))
    emit(f"{printable(line)}\n" for line in _lines(loaded.instance))
    if output:
        from cutstock.formats.toml.writer import instance_toml

        write_atomic(output, instance_toml(loaded.instance))
        if loaded.instance.lacks_stock:
            say(f"Wrote {output}. It has no stock yet, so solve it with --stock.")
        else:
            say(f"Wrote {output}.")


def _lines(instance: Instance) -> Iterator[str]:
    """The pieces under a heading for each material, with their quantities and lengths in columns."""
    by_material: dict[str | None, list[Piece]] = defaultdict(list)
    for piece in instance.pieces:
        by_material[piece.material].append(piece)
    lengths = {piece.length for piece in instance.pieces}
    length_texts = {length: instance.show(length, True) for length in lengths}
    length_width = max(map(len, length_texts.values()))
    quantity_width = len(str(max(piece.quantity for piece in instance.pieces)))
    unnamed = "No material" if len(by_material) > 1 else "Pieces"
    for material, pieces in by_material.items():
        yield f"{material or unnamed}: {_totals(instance, pieces)}"
        for piece in pieces:
            quantity = str(piece.quantity).rjust(quantity_width)
            length = length_texts[piece.length].rjust(length_width)
            yield f"  {quantity} x {length}  {_details(instance, piece)}".rstrip()
    if len(by_material) > 1:
        yield f"In all: {counted(len(by_material), 'material')}, {_totals(instance, list(instance.pieces))}"


def _details(instance: Instance, piece: Piece) -> str:
    details = []
    if piece.added:
        details.append(f"(finished {instance.show(piece.finished_length, True)})")
    if piece.angles:
        details.append("/".join(map(show_angle, piece.angles)))
    if piece.label:
        details.append(piece.label)
    if piece.customer:
        details.append(f"for {piece.customer}")
    if piece.max_quantity:
        details.append(f"up to {piece.max_quantity}")
    details += [f"{header}: {text}" for header, text in piece.fields]
    return "  ".join(details)


def _totals(instance: Instance, pieces: list[Piece]) -> str:
    total = Fraction(sum(instance.steps(piece.length) * piece.quantity for piece in pieces), instance.grid)
    count = counted(sum(piece.quantity for piece in pieces), "piece")
    return f"{count} in {counted(len(pieces), 'row')}, total length {instance.show(total, True)}"
