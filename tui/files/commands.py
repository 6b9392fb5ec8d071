"""The ways in which an order comes and goes: open, new, save, export, recover and quit."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from typing import Any

from textual.app import App
from textual.worker import Worker

from cutstock.formats import samples
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.text import counted
from cutstock.running.history import Recording
from tui.dialogs.open_file import OpenDialog
from tui.dialogs.order_forms import new_order_form
from tui.dialogs.question import QuestionDialog
from tui.document.document import Document, Provenance
from tui.document.draft import OrderDraft
from tui.document.recovery import Orphan
from tui.document.sources import Launch, Source, in_remembered_shop, is_plan, origin_of
from tui.document.stocking import with_shop
from tui.document.user_state import remember, remembered_shop
from tui.files import exporting, importing, saving
from tui.files.autosave import Autosave
from tui.files.prompts import drop_dialogs, is_sample
from tui.session.session import Session
from tui.widgets.dialog import tell
from tui.widgets.menu import MenuItem


class FileCommands:
    """The file keys. One flow runs at a time: a key that starts another, from within a dialog, ends it."""

    def __init__(
        self,
        app: App[Any],
        document: Document,
        session: Session,
        changed: Callable[[], None],
        cut_saved: Callable[[str], Awaitable[None]],
    ) -> None:
        self._app, self._document, self._session, self._changed = app, document, session, changed
        self._cut_saved = cut_saved
        self.autosave = Autosave(app, document, session)
        self._recovered: Recording | None = None
        self._source: Source | None = None
        self._flow: tuple[str, Worker[None], int] | None = None
        self._leaves_work = True

    def begin(self, start: Launch) -> None:
        """Offer what was left behind, and then ask what the command's file left open."""
        self._source = start.source
        if (path := self._document.origin.home or self._document.origin.imported) and not is_sample(path):
            remember(path)
        notes = [note.without_options for note in start.notes]
        if self.is_imported and notes:
            tell(self._app, "\n".join([*notes, "Press I to change how it is read. Esc closes this."]))
        elif notes:
            tell(self._app, "\n".join([*notes, "Esc closes this."]), "warning")
        self.start("begin", partial(self._begin, start.source if start.has_questions else None))

    @property
    def is_imported(self) -> bool:
        return bool(self._source and self._document.origin.imported)

    @property
    def source_name(self) -> str | None:
        return self._source.name if self._source else None

    @property
    def is_between_dialogs(self) -> bool:
        flow = self._flow
        return flow is not None and not flow[1].is_finished and len(self._app.screen_stack) <= flow[2]

    def open(self) -> None:
        self.start("open", self._open)

    def open_sample(self, name: str, then: Callable[[], object] = lambda: None) -> None:
        async def flow() -> None:
            if await self._take(Source(str(samples.find(name)))):
                then()

        self.start("sample", flow)

    def new(self) -> None:
        self.start("new", self._new)

    def read_again(self) -> None:
        self.start("read", partial(self._read, self._source, review=True))

    def save(self, elsewhere: bool = False) -> None:
        self.start("save", partial(saving.save, self._app, self._document, elsewhere))

    def export(self) -> None:
        self.start("export", partial(exporting.export, self._app, self._document, self._session))

    def record(self) -> None:
        self.start("record", partial(exporting.record, self._app, self._document, self._session))

    def quit(self) -> None:
        self.start("quit", self._quit)

    def take_recovered(self) -> Recording | None:
        """The plan that came with the order just opened, if that was recovered."""
        recording, self._recovered = self._recovered, None
        return recording

    def close(self) -> None:
        """On any way out but a deliberate one, the work stays on disk for the next start."""
        self.autosave.close(keep=self._leaves_work)

    def start(self, name: str, flow: Callable[[], Awaitable[object]]) -> None:
        async def run() -> None:
            await flow()
            self.autosave.keep()
            self._changed()

        if self._flow and not self._flow[1].is_finished:
            running, worker, depth = self._flow
            if running == name:
                return
            worker.cancel()
            drop_dialogs(self._app, depth)
        self._flow = name, self._app.run_worker(run, group="files"), len(self._app.screen_stack)

    async def _begin(self, source: Source | None) -> None:
        for orphan in list(self.autosave.orphans):
            if not orphan.work.unsaved:
                tell(
                    self._app,
                    f"The best plan for {orphan.work.name} was kept. Press o to recover it.",
                    seconds=10,
                )
            elif await self._offer(orphan):
                return
        await self._read(source)

    async def _offer(self, orphan: Orphan) -> bool:
        work = orphan.work
        pieces = counted(sum(piece.quantity for piece in work.draft.pieces), "piece")
        text = f"{work.name} ({pieces}) was left with unsaved edits{' and its best plan' * bool(work.best)}"
        answers = {"r": "Recover it", "d": "Discard it"}
        choice = await self._app.push_screen_wait(
            QuestionDialog("Recover?", f"{text} on {orphan.when}.", answers, "later")
        )
        if choice == "d":
            self.autosave.discard(orphan)
        return choice == "r" and await self._recover(orphan)

    async def _recover(self, orphan: Orphan) -> bool:
        if not await self._may_replace_order():
            return False
        self._recovered, self._source = orphan.work.best, None
        self.autosave.adopt(orphan)
        return True

    async def _open(self) -> None:
        typed, error = "", None
        extras = [
            MenuItem(o.work.name, o, f"{'edits' if o.work.unsaved else 'plan'} of {o.when}")
            for o in self.autosave.orphans
        ]
        while choice := await self._app.push_screen_wait(OpenDialog(extras, typed, error)):
            try:
                if isinstance(choice, Orphan):
                    done = await self._recover(choice)
                elif not isinstance(choice, str):
                    done = await self._new()
                elif is_plan(choice):
                    return await self._cut_saved(choice)
                else:
                    source, notes = in_remembered_shop(Source(choice))
                    if (done := await self._take(source)) and notes:
                        tell(self._app, "\n".join(note.without_options for note in notes))
                if done:
                    return
                typed, error = "", None
            except InputError as failure:
                typed, error = str(choice), failure

    async def _new(self) -> bool:
        drafts: list[OrderDraft] = []
        if (
            await self._app.push_screen_wait(new_order_form(drafts.append))
            and await self._may_replace_order()
        ):
            self._put(self._in_shop(drafts[0]), Provenance(), None)
            return True
        return False

    def _in_shop(self, draft: OrderDraft) -> OrderDraft:
        """A new order of bars has the remembered shop's stock and settings, but the kerf that was typed."""
        if draft.kind == "bars" and (shop := remembered_shop()):
            try:
                stocked = with_shop(draft, shop)
                stocked.build()
                return replace(stocked, kerf=draft.kerf or stocked.kerf)
            except InputError as error:
                tell(self._app, f"The shop file was left out. {error.without_options}", "warning")
        return draft

    async def _read(self, source: Source | None, review: bool = False) -> None:
        try:
            if source:
                await self._take(source, review)
        except InputError as error:
            tell(self._app, error.without_options, "error")

    async def _take(self, source: Source, review: bool = False) -> bool:
        found = await importing.read(self._app, source, review)
        saved = self._document.origin
        if not found or not await self._may_replace_order():
            return False
        if self._document.origin is not saved and self._document.origin.home == origin_of(*found).home:
            return True  # The edits were just saved into this very file, so what was read is out of date.
        source, loaded = found
        if loaded.path and not is_sample(loaded.path):
            remember(loaded.path)
        self._put(loaded.instance, origin_of(source, loaded), source)
        return True

    async def _may_replace_order(self) -> bool:
        """Whether the order may make way for another."""
        choice = await saving.settle_edits(self._app, self._document, "go on")
        if choice:
            # A form that is still open belongs to the order that goes.
            drop_dialogs(self._app, 1)
        return bool(choice)

    def _put(self, order: Instance | OrderDraft, origin: Provenance, source: Source | None) -> None:
        self._source = source
        self._document.open(order, origin)

    async def _quit(self) -> None:
        if choice := await saving.settle_edits(self._app, self._document, "quit"):
            self._leaves_work = choice == "k"
            self._app.exit()
