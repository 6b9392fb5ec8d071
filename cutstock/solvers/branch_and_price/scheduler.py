"""Resumable tasks, and how they share the work. It is counted, never timed, so that a run is repeatable."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from enum import Enum, auto
from math import inf
from typing import NamedTuple, TypeVar

from cutstock.problem.layout import Row
from cutstock.solvers.branch_and_price.dual_bound import DualSolution

T = TypeVar("T")


class Did(Enum):
    """This says what a slice of work did. `narration` has a sentence for each."""

    FIRST_FIT = auto()
    SIMPLE_BOUND = auto()

    DOMINANCE_TEST = auto()
    DOMINANCE = auto()
    REST_PACKED = auto()
    SUBSET_SUM = auto()
    DECIMATION = auto()
    LEAF_REMOVAL = auto()
    POOL_SEARCH = auto()
    PACKED = auto()
    RESTART = auto()
    RESTRICTION = auto()
    FEWER_SETUPS = auto()

    PIVOTS = auto()
    PRICING = auto()
    COLUMNS_ADDED = auto()
    CONVERGED = auto()
    HEIGHT_BOUND = auto()

    DIVE = auto()
    DIVE_FAILED = auto()
    ROUNDED = auto()

    PAIR_BRANCH = auto()
    COUNT_BRANCH = auto()
    COLUMN_BRANCH = auto()
    PRUNED = auto()
    PURCHASE = auto()
    HEIGHT = auto()
    SHORTAGE = auto()
    REST_INFEASIBLE = auto()
    EXHAUSTED = auto()
    GAVE_UP = auto()


class WorkSlice(NamedTuple):
    """A slice is a few milliseconds of work at most. A unit of `work` is about a microsecond."""

    work: int
    did: Did
    figures: tuple[int, ...] = ()  # These fill the gaps in its sentence.
    duals: DualSolution | None = None
    column: Row | None = None  # This is the first of the columns that it added.


Task = Generator[WorkSlice, None, T]


@dataclass
class WorkAccount:
    """The work that a task has had. Tasks that run side by side get work in proportion to their shares."""

    share: float = 1.0
    spent: float = 0.0

    def charge(self, done: WorkSlice) -> None:
        self.spent += done.work


def furthest_behind(*accounts: WorkAccount) -> WorkAccount:
    """Return the account whose turn it is. A tie goes to the first."""
    return min(accounts, key=lambda account: account.spent / account.share)


def interleave(main: Task[T], helper: Task[T | None], share: float, lead: int = 0) -> Task[T]:
    """Run two tasks by turns, and return the first answer. A helper that returns None has given up.

    The helper first gets the work `lead`, and then `share` for each unit of the main task's.
    """
    main_account = WorkAccount()
    helper_account = WorkAccount(share, spent=-lead)
    while True:
        account = furthest_behind(main_account, helper_account)
        try:
            done = next(main if account is main_account else helper)
        except StopIteration as end:
            if account is main_account or end.value is not None:
                answer: T = end.value
                return answer
            return (yield from main)
        account.charge(done)
        yield done


def until(task: Task[T], pointless: Callable[[], bool] | None = None, budget: float = inf) -> Task[T | None]:
    """Return the task's answer, or None if it becomes pointless or spends its budget first."""
    while budget > 0:
        if pointless and pointless():
            break
        try:
            done = next(task)
        except StopIteration as end:
            answer: T = end.value
            return answer
        budget -= done.work
        yield done
    return None
