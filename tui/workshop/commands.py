"""The workshop's menu, and what each of its lines does."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from cutstock.formats.files import same_file
from cutstock.formats.loading import Overrides
from cutstock.model.errors import InputError, SolverError
from cutstock.model.plan import Plan
from cutstock.model.text import counted
from cutstock.render.figures import summary
from cutstock.render.reports import write_report
from cutstock.workshop.keeping import replan
from cutstock.workshop.saved import open_kept, open_plan
from tui.dialogs.open_file import choose_file
from tui.dialogs.question import QuestionDialog
from tui.document import stocking
from tui.document.document import Document
from tui.document.sources import Source
from tui.document.user_state import remember_shop, remembered_shop
from tui.files import exporting, importing, rack
from tui.files.prompts import ask_and_write, file_stem, path_of, run_with_wait_dialog
from tui.saw.sawing import Sawing
from tui.saw.screen import SawScreen
from tui.session.session import Session
from tui.widgets.dialog import tell
from tui.widgets.form import Answers, FieldSpec, Form, check_name
from tui.widgets.menu import MenuItem
from tui.widgets.terminal_app import TerminalApp

# These choices are offered among files. No path holds the character \0, so neither can be taken for one.
_ON_SCREEN = "\0the plan on screen"
_NO_SHOP = "\0no shop file"


class WorkshopCommands:
    def __init__(self, app: TerminalApp, document: Document, session: Session) -> None:
        self._app = app
        self._document = document
        self._session = session

    async def menu(self) -> None:
        lines: dict[str, tuple[str, Callable[[], Awaitable[None]]]] = {
            "a": ("Add another list to this job", self.add_list),
            "l": ("Load a stock list, or read one again", self.load_stock),
            "s": ("Choose the shop file, which is remembered", self.choose_shop),
            "k": ("Keep a plan's bars, and place the rest", self.keep),
            "q": ("Quote: the cost by material and by customer", self.quote),
            "b": ("Book the plan on the rack", self.book),
            "r": ("See the rack, or undo a booking", self.see_rack),
            "c": ("Save the plan, and cut it at the saw", self.cut),
        }
        self._app.clear_notifications()
        shop = remembered_shop()
        text = f"The shop file is {shop}." if shop else "There is no shop file."
        answers = {letter: words for letter, (words, _) in lines.items()}
        if letter := await self._app.push_screen_wait(QuestionDialog("Workshop", text, answers, "leave")):
            _, command = lines[letter]
            try:
                await command()
            except InputError as error:
                tell(self._app, error.without_options, "warning")
            except SolverError as error:
                tell(self._app, str(error), "warning")

    async def add_list(self) -> None:
        async def add(file: str) -> None:
            document, draft = self._document, self._document.draft
            longest = max((row.length for row in draft.stock), default=None)
            overrides = Overrides(
                unit=draft.unit,
                kerf=draft.write(draft.kerf),
                stock=(draft.write(longest),) if longest else (),
                columns=draft.columns if draft.kind == "fabric" else None,
            )
            if found := await importing.read(self._app, Source(file, overrides)):
                _, loaded = found
                other = loaded.instance
                name = Path(file).stem
                draft = stocking.with_list(draft, document.origin.name or document.name, other, name)
                # The stock files may spell the new list's materials in another way.
                document.edit(stocking.with_stock(draft, stocking.stock_files(draft)), f"adding {name}")
                tell(self._app, f"Added {counted(other.piece_count, 'piece')} from {file}.")

        await self._with_file("Add a list", add)

    async def load_stock(self) -> None:
        async def load(file: str) -> None:
            draft = stocking.with_stock(self._document.draft, [file])
            own = tuple(row for row in draft.stock if row.rack and same_file(file, row.file))
            if others := len(draft.stock) - len(own):
                text = f"The order has {counted(others, 'other row')} of stock."
                answers = {"a": "Add this list to them", "r": "Replace them with it"}
                answer = await self._app.push_screen_wait(QuestionDialog("Stock", text, answers))
                if not answer:
                    return
                if answer == "r":
                    draft = replace(draft, stock=own)
            self._document.edit(draft, "loading the stock")
            tell(self._app, f"Read {counted(len(own), 'row')} of stock from {file}.")

        known = [
            MenuItem(Path(name).name, name, "read it again")
            for name in stocking.stock_files(self._document.draft)
        ]
        await self._with_file("Load a stock list", load, known)

    async def choose_shop(self) -> None:
        async def choose(file: str) -> None:
            if file == _NO_SHOP:
                remember_shop(None)
                tell(self._app, "Lists now open without a shop file.")
                return
            self._document.edit(stocking.with_shop(self._document.draft, file), "taking up the shop file")
            remember_shop(file)
            tell(
                self._app,
                f"This order now has the stock and settings of {file}, and so will every list that you open.",
            )

        known = []
        if shop := remembered_shop():
            known = [MenuItem(Path(shop).name, shop, "apply it again"), MenuItem("none", _NO_SHOP)]
        await self._with_file("Choose the shop file", choose, known)

    async def keep(self) -> None:
        """The stock files are read again, because the kept plan may have been booked on one since."""
        draft = self._document.draft
        files = stocking.stock_files(draft)
        # That booking may have emptied the rack, so the order may have no stock once they are read.
        order = stocking.with_stock(draft, files).checked()
        if draft.lacks or order is None:
            raise InputError("the order lacks pieces or stock", "Add them first.")
        shown = self._session.plan() if self._session.finished else None

        async def keep(file: str) -> None:
            kept = shown if shown and file == _ON_SCREEN else open_kept(file, order)
            work = partial(replan, order, kept, files)
            plan = await run_with_wait_dialog(self._app, "Placing the other pieces...", work, is_long=True)
            await self._save_and_cut(plan, "" if file == _ON_SCREEN else file)

        known = [MenuItem("the plan on screen", _ON_SCREEN)] if shown else []
        await self._with_file("Keep which plan?", keep, known)

    async def quote(self) -> None:
        plan = self._plan()
        assert plan.instance
        await self._app.push_screen_wait(exporting.quote_dialog(plan.instance, plan))

    async def book(self) -> None:
        # The plan knows the rack as it was when the stock was read, and a delivery may have come since.
        plan = replace(self._plan(), made=self._document.stock_time)
        await rack.book(self._app, plan, self._document.name)

    async def see_rack(self) -> None:
        await rack.show(self._app, rack.rack_of(self._document.draft.stock))

    async def cut(self) -> None:
        await self._save_and_cut(self._plan())

    async def cut_saved(self, file: str, news: str = "") -> None:
        """Take a saved plan to the saw, until the user comes back. Raises InputError."""
        sawing = Sawing(Path(file), open_plan(file))
        self._app.clear_notifications()
        await self._app.push_screen_wait(SawScreen(sawing, self._app.themed_look, news))

    def _plan(self) -> Plan:
        """Return the finished plan. One that may still change can't be quoted, booked or cut."""
        if self._session.stale:
            raise InputError(
                "the order has changed since this plan", "Press space to solve it, or keep the plan."
            )
        plan = self._session.plan() if self._session.finished else None
        if not plan:
            raise InputError(
                "there is no finished plan yet", "Press space to solve, or x to stop at the best."
            )
        return plan

    async def _save_and_cut(self, plan: Plan, name: str = "") -> None:
        instance = plan.instance
        assert instance
        saved: list[str] = []

        def form(last: Answers | None) -> Form:
            file = last["file"] if last else name or f"{file_stem(self._document)}.json"
            entry = FieldSpec("file", "File", file, " ".join([summary(instance, plan), *plan.notes]))
            return Form("Save the plan for the saw", [entry], check_name, verb="save")

        async def write(path: Path, answers: Answers) -> None:
            if path.suffix.lower() != ".json":
                raise InputError("a plan is saved as JSON", "End the name in .json.")
            write_report(path, instance, plan, "json")
            saved.append(str(path))

        if await ask_and_write(self._app, self._document, form, path_of, write):
            await self.cut_saved(saved[0], " ".join(plan.notes))

    async def _with_file(
        self, heading: str, use: Callable[[str], Awaitable[None]], offers: list[MenuItem] | None = None
    ) -> None:
        """Ask again, with what went wrong, until a file is used or the user leaves."""
        typed, error = "", None
        while file := await choose_file(self._app, heading, offers or (), typed, error):
            try:
                await use(file)
                return
            except InputError as failure:
                typed = "" if file in (_ON_SCREEN, _NO_SHOP) else file
                error = failure
