"""What `solve --leftover` does before, during and after the run."""

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from cutstock.cli.console import say
from cutstock.formats.overrides import Overrides
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.workshop.booking import book
from cutstock.workshop.leftover import check_leftover, check_not_booked, write_leftover
from cutstock.workshop.rack import can_book_on, holding, is_among


class Leftover:
    """The file that --leftover names. If it is one of the stock files, the plan is booked on it."""

    def __init__(self, path: str, overrides: Overrides) -> None:
        self._path = path
        self._stock_files = overrides.stock_files
        self._decimal = overrides.decimal_mark
        self.booked_on = path if is_among(path, self._stock_files) else None
        # A booking may take bars from the other stock files too.
        self._racks = (path, *filter(can_book_on, self._stock_files)) if self.booked_on else ()

    def locked(self) -> AbstractContextManager[object]:
        """Hold the racks from reading to booking, so that two jobs never plan to cut one offcut."""
        if not self._racks:
            return nullcontext()
        waiting = f"Another job is using {self._path}. Waiting for it."
        return holding(*self._racks, waiting=lambda: say(waiting))

    def check_order(self, instance: Instance, keeps_a_plan: bool) -> None:
        check_leftover(self._path, instance, self._stock_files, self._decimal)
        if not keeps_a_plan:
            for rack in self._racks:
                check_not_booked(rack, instance, self._decimal)

    def check_plan(self, plan: Plan) -> None:
        """Try the booking, so that a plan that can't be booked is refused before it is printed."""
        if self.booked_on and not plan.uncut:
            book(plan, self.booked_on, decimal=self._decimal, trial=True)

    def write(self, plan: Plan, interrupted: bool, delivered: bool) -> None:
        if reason := self._reason_not_to_write(plan, interrupted, delivered):
            say(f"{self._path} is left as it was, because {reason}.")
        else:
            say(*write_leftover(self._path, plan, self._stock_files, self._decimal))

    def _reason_not_to_write(self, plan: Plan, interrupted: bool, delivered: bool) -> str | None:
        """A job that went wrong is usually run again, so it must not change the rack."""
        if interrupted:
            return "the job was interrupted"
        if plan.stop == "failed":
            return "the solver failed"
        if not delivered:
            return "the plan was not read to its end"
        if plan.uncut and Path(self._path).is_file():
            return "the plan is short. To cut it all the same, save it as JSON, and use `cutstock rack book`"
        return None
