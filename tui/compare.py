"""The ways into a comparison, and out of it."""

from collections.abc import Sequence
from contextlib import suppress

from cutstock.model.errors import InputError
from cutstock.running.history import Recording
from cutstock.running.race import Entrant
from tui.dashboard import Dashboard
from tui.dialogs.compare import compare_form
from tui.document.document import Document
from tui.files.commands import FileCommands
from tui.session.experiments import Experiment
from tui.session.racers import check_entrants, entrants, usual_solvers, with_budget
from tui.session.session import Session
from tui.widgets.form import Answers, Form


class CompareCommands:
    def __init__(
        self, dashboard: Dashboard, document: Document, session: Session, files: FileCommands
    ) -> None:
        self._dashboard = dashboard
        self._document = document
        self._session = session
        self._files = files
        self._last_answers: Answers = {}
        # The comparison that was left to watch one of its runs alone, with its entrants, and that run.
        self._left: tuple[Recording, Sequence[Entrant]] | None = None
        self._run_alone: Sequence[Entrant] = ()

    def open(self) -> Form | None:
        """Show the five searches side by side. On that screen, or where they can't run, ask for others."""
        session = self._session
        order = self._document.instance
        options = self._dashboard.solver.options
        if order is None:
            return None
        if self._left and session.entrants is self._run_alone and not session.stale:
            recording, session.entrants = self._left
            session.replay(recording)
            return None
        if not session.racing:
            with suppress(InputError):  # The form says what is wrong, beside the field that can mend it.
                racers = entrants(with_budget(options), usual_solvers(options))
                check_entrants(order, racers)
                session.prepare(order, racers)
                return None
        return compare_form(order, options, self._last_answers, self._start)

    def experiment(self, experiment: Experiment) -> None:
        def prepare() -> None:
            self._session.prepare(self._document.instance, experiment.all_entrants)

        self._files.open_sample(experiment.sample, prepare)

    def watch_alone(self) -> None:
        """Run the picked racer again with its seed, on the screen for one run."""
        session = self._session
        if session.recording and session.history:
            self._left = (session.recording, session.entrants) if session.finished else None
            self._run_alone = [(session.history.name, session.history.options)]
            session.prepare(session.order, self._run_alone)

    def leave(self) -> None:
        self._session.prepare(self._document.instance, self._dashboard.solver.entrants)

    def _start(self, racers: Sequence[Entrant], answers: Answers) -> None:
        self._last_answers = answers
        self._session.prepare(self._document.instance, racers)
        self._session.toggle()
