"""What `solve --leftover` does before, during and after the run."""

from contextlib import AbstractContextManager

from cutstock.cli.console import say
from cutstock.formats.overrides import Overrides
from cutstock.formats.rack_files import holding
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.model.quoting import command_line
from cutstock.workshop import booking
from cutstock.workshop.rack import Rack, is_among


class Leftover:
    """The rack that --leftover names, on which the plan is booked."""

    def __init__(self, path: str, overrides: Overrides) -> None:
        self.path = path
        self._stock_files = overrides.stock_files
        self._decimal = overrides.decimal_mark
        self._rack: Rack | None = None

    def locked(self) -> AbstractContextManager[object]:
        """Hold the rack from reading to booking, so that two jobs never plan to cut one offcut."""
        return holding(self.path, waiting=lambda: say(f"Another job is using {self.path}. Waiting for it."))

    def check_order(self, instance: Instance, keeps_a_plan: bool) -> None:
        """Refuse now, before a search, what the booking would refuse after it."""
        rack = self._current_rack(instance)
        booking.check_order(rack, instance)
        if rack.rows and not is_among(self.path, self._stock_files):
            remedy = f"Add {command_line('--stock-file', self.path)}, to cut from it too."
            raise InputError("that rack is not part of this job's stock", remedy, f"--leftover {self.path}")
        if not keeps_a_plan:
            booking.check_is_new_order(rack, instance)

    def check_plan(self, plan: Plan) -> None:
        """Try the booking, so that a plan that can't be booked is refused before it is printed."""
        if not plan.uncut:
            self._prepare(plan)

    def write(self, plan: Plan, interrupted: bool, delivered: bool) -> None:
        if reason := self._reason_not_to_write(plan, interrupted, delivered):
            say(f"{self.path} is left as it was, because {reason}.")
        else:
            say(*self._prepare(plan).write())

    def _prepare(self, plan: Plan) -> booking.PreparedBooking:
        assert plan.instance
        return booking.prepare(plan, self._current_rack(plan.instance))

    def _current_rack(self, instance: Instance) -> Rack:
        if self._rack is None or self._rack.has_changed_since_reading():
            self._rack = Rack(self.path, instance.unit, instance.style, self._decimal)
        return self._rack

    def _reason_not_to_write(self, plan: Plan, interrupted: bool, delivered: bool) -> str | None:
        """A job that went wrong is usually run again, so it must not change the rack."""
        if interrupted:
            return "the job was interrupted"
        if plan.stop == "failed":
            return "the solver failed"
        if not delivered:
            return "the plan was not read to its end"
        if plan.uncut:
            return (
                "the plan leaves pieces uncut. To cut it all the same, save it as JSON, and use "
                "`cutstock rack book`"
            )
        return None
