"""`cutstock solvers`."""

from collections.abc import Iterator
from textwrap import fill

from cutstock.cli.console import emit, say
from cutstock.model.text import printable
from cutstock.solvers import registry
from cutstock.solvers.parameters import Parameter, Value, describe


def solvers() -> None:
    """List the solvers and their parameters."""
    emit(f"{line}\n" for line in _lines())
    say(*registry.failures())


def _lines() -> Iterator[str]:
    for name, solver in registry.solvers().items():
        title = f"{name} (the default)" if name == registry.DEFAULT else name
        yield _paragraph(f"{title}: {solver.summary}", indent=0)
        for parameter in describe(solver.parameters):
            yield _paragraph(f"{parameter.name}={_spell(parameter.default)}  ({_range(parameter)})", indent=2)
            if parameter.help:
                yield _paragraph(parameter.help, indent=6)
        yield ""
    yield "Choose one with --solver NAME, and set a parameter with --set NAME=VALUE."


def _range(parameter: Parameter) -> str:
    parts = [parameter.allowed]
    if parameter.textbook is not None:
        parts.append(f"textbook: {_spell(parameter.textbook)}")
    if parameter.fabric_only:
        parts.append("fabric only")
    return "; ".join(parts)


def _spell(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _paragraph(text: str, indent: int) -> str:
    return fill(
        printable(text),
        width=79,
        initial_indent=" " * indent,
        subsequent_indent=" " * 6,
        break_on_hyphens=False,
    )
