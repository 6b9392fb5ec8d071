"""The loop that replays a proof. Each step closes its case, or splits it into cases for other steps."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

AnyCase = TypeVar("AnyCase")

FIGURE_BITS = 200  # Every figure of a step is shorter than this.
# Several cases may use one step, so a short proof could stand for a huge tree. This limits the repeats.
_MOST_REPEATED_VISITS = 1_000_000


class FalseProof(Exception):
    """The certificate states something that doesn't follow."""


class TooLong(Exception):
    """The certificate would take too long to verify."""


class Step(NamedTuple):
    """`children` has the number of the step for each case that this one leaves, or None if there is none."""

    rule: str
    figures: list[Any]
    children: list[int | None]


def replay(
    root: AnyCase,
    steps: Sequence[Step],
    root_step: int,
    apply: Callable[[AnyCase, Step], Sequence[AnyCase]],
    needs_no_step: Callable[[AnyCase], bool] = lambda case: False,
) -> None:
    """Return only if the steps prove that `root` holds no plan. Otherwise raise FalseProof or TooLong.

    `apply` checks one step, and returns the cases that it leaves.
    """
    open_cases: list[tuple[AnyCase, int | None]] = [(root, root_step if steps else None)]
    visits_left = _MOST_REPEATED_VISITS + sum(len(step.children) for step in steps)
    while open_cases:
        visits_left -= 1
        if visits_left < 0:
            raise TooLong
        case, number = open_cases.pop()
        if needs_no_step(case):
            continue
        if number is None:
            raise FalseProof("a case is left open")
        step = steps[number]
        try:
            cases = apply(case, step)
            require(len(cases) == len(step.children), "a branch is missing")
        except FalseProof as fault:
            raise FalseProof(f"step {number} fails: {fault}") from None
        except (TypeError, ValueError, LookupError, OverflowError):
            # The step has the wrong number or kind of figures, or names an item or a row that isn't there.
            raise FalseProof(f"step {number} doesn't fit this order") from None
        open_cases += zip(cases, step.children, strict=True)


def require(condition: bool, fault: str) -> None:
    if not condition:
        raise FalseProof(fault)


def are_whole_numbers(figures: list[Any], signed: bool) -> bool:
    """Say whether each figure is a whole number within the limit, or a list of such numbers."""
    numbers = []
    for figure in figures:
        numbers += figure if type(figure) is list else [figure]
    if not set(map(type, numbers)) <= {int}:
        return False
    limit = 2**FIGURE_BITS
    lowest = 1 - limit if signed else 0
    return min(numbers, default=0) >= lowest and max(numbers, default=0) < limit
