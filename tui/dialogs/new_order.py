"""The form that begins a new order. It asks only what its kind of order needs."""

import random
from collections.abc import Callable
from dataclasses import replace

from textual import on
from textual.widget import Widget

from cutstock.cli.generate import random_pieces
from cutstock.formats.kerf import KERF_ENTRY
from cutstock.model.errors import InputError
from tui.dialogs.order_forms import setting_entry, with_setting, with_unit
from tui.document.document import Document, Provenance
from tui.document.draft import OrderDraft
from tui.document.user_state import remembered_shop
from tui.widgets.form import Answers, FieldSpec, Form, Picker

_FIELDS_BY_KIND = {"fabric": ("columns", "pieces", "random", "name"), "bars": ("name", "unit", "kerf")}
_PIECES = FieldSpec(
    "pieces",
    "Pieces",
    help="{7/6, 5/2} is 7 pieces of length 6 and 5 of length 2. Or leave it blank, and add them later.",
    blank="like {7/6, 5/2}",
)
_RANDOM = FieldSpec("random", "Random", "no", "Fill the fabric with random pieces.", ("no", "yes"))
_KERF = FieldSpec("kerf", KERF_ENTRY.label, help=f"{KERF_ENTRY.help} It is 0 for a shear or a slitter.")

# With few pieces in a column and many different lengths, local search usually gets stuck.
_RANDOM_PIECES_PER_COLUMN = 4
_RANDOM_LENGTHS = range(100, 1000)
_SEEDS = 1000


class NewOrderForm(Form):
    """It opens on `kind`, at the first field of that kind. `done` is given the order."""

    def __init__(self, kind: str, done: Callable[[OrderDraft], None]) -> None:
        blank = OrderDraft(kind=kind, unit="mm")
        width = setting_entry(blank, "columns")._replace(label="Width", help="The number of columns.")
        entries = [setting_entry(blank, "kind"), width, _PIECES, _RANDOM]
        entries += [setting_entry(blank, "name"), setting_entry(blank, "unit"), _KERF]
        first = _FIELDS_BY_KIND[kind][0]
        super().__init__("New order", entries, lambda answers: done(_order(answers)), first, verb="begin")
        self._show_fields()

    @property
    def focus_chain(self) -> list[Widget]:
        """Tab may come before the fields of another kind are laid out, and must still find them."""
        self._show_fields()
        return [field.control for field in self.fields.values() if field.display]

    @on(Picker.Turned)
    def _show_fields(self) -> None:
        wanted = _FIELDS_BY_KIND[self.fields["kind"].answer]
        for key, field in self.fields.items():
            field.display = key == "kind" or key in wanted


def _order(answers: Answers) -> OrderDraft:
    draft = OrderDraft(name=answers["name"], kind=answers["kind"])
    if draft.kind == "bars":
        if not answers["kerf"] and not _shop_has_kerf():
            raise InputError(
                "no kerf is given", "Type the kerf, or 0 for a shear or a slitter.", field=("kerf",)
            )
        draft = with_setting(with_unit(draft, answers), "kerf", {"kerf": answers["kerf"]})
    else:
        draft = with_setting(draft, "columns", {"columns": answers["columns"]})
        draft.build()  # A bad width is refused before any pieces are made for it.
        if answers["pieces"]:
            draft = _with_typed_pieces(draft, answers["pieces"])
        if answers["random"] == "yes":
            draft = _with_random_pieces(draft)
    draft.build()
    return draft


def _shop_has_kerf() -> bool:
    """A new order of bars takes up the remembered shop file's settings."""
    from cutstock.formats.shop import read_shop  # The readers of lists are slow to import.

    shop = remembered_shop()
    try:
        return shop is not None and "kerf" in read_shop(shop).draft.values
    except InputError:
        return False


def _with_typed_pieces(draft: OrderDraft, text: str) -> OrderDraft:
    from tui.document.pasting import add_rows  # The readers of lists are slow to import.

    document = Document()
    document.open(draft, Provenance())
    try:
        add_rows(document, text)
    except InputError as error:
        raise InputError(error.cause, error.advice, field=("pieces",)) from None
    return document.draft


def _with_random_pieces(draft: OrderDraft) -> OrderDraft:
    seed = random.randrange(_SEEDS)
    count = _RANDOM_PIECES_PER_COLUMN * draft.columns
    pieces = random_pieces(count, min(count, len(_RANDOM_LENGTHS)), _RANDOM_LENGTHS, seed)
    return replace(draft, pieces=(*draft.pieces, *pieces), name=draft.name or f"random-{seed}")
