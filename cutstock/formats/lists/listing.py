"""The rows that a list was read as, the checks on them as a whole, and what the user is told."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import groupby, product
from typing import Any

from cutstock.formats.draft import MAY_BE_STOCK, Draft, check_rows, excerpt, row_lines
from cutstock.formats.lists import materials
from cutstock.formats.lists.cells import NINES, ListRow
from cutstock.formats.lists.headings import Headings, stated_unit, tells_of_pieces
from cutstock.formats.lists.materials import material_key, under_heading
from cutstock.formats.lists.remarks import mark_in, remark_in
from cutstock.formats.lists.roles import ListOptions, column_answer
from cutstock.formats.lists.words import is_stock_name, meaning, mentions, pattern, says, stock_in, words
from cutstock.model.errors import InputError
from cutstock.model.lengths import style_of
from cutstock.model.messages import Answer, Note

TOTAL = "a total"
NOTE = "a heading or a note"
SETTING = "a setting, which only an option gives"
NOT_LINEAR = "sheet goods or hardware"
MAY_BE_SHEET = "these are cut from bars, but may be sheet goods"
_UNREAD = "the rows are cut as listed, whatever these remarks mean"
# How many rows a note names, and how many a check looks at where the first speak for the rest.
_NAMED_ROWS, _SAMPLE = 25, 200
# A piece this many times shorter than the longest may be in metres, or be a diameter.
_DWARFED = 100
# In a heading: "Frame x2", "2x frame", "make 2", "2 off", "Number of frames: 2".
_TIMES = (
    r"(?i)(?<![\w\"'.])(?<![\d\"'] )(?<!mm )(?:(?:[x×]|make|build|qty:?) ?(\d\d?)(?![\w.\"'/]| ?[x×] ?\d)"
    r"|(\d\d?) ?(?:[x×](?! ?[\d.])|off|sets|pcs|units|times|required|needed)(?!\w)"
    r"|(?:number|no\.?) of (?!bar|cut|page|row|item|part|piece|sheet|line|length|stock)\w+[:=, ]+(\d\d?)$)"
)
# A number that is no size, date or revision.
_BARE_COUNT = (
    r"(?i)(?<![\w.,/#-])(?<!rev )(?<!\d x )x?(?:[2-9]|[1-9]\d\d?)x?"
    r"(?![\w\"'°%/-]|[.,:]\d| (?:[mc]?m\b|x ?\d))"
)


class Listing:
    """Collects the `pieces` or the `stock` of a list, as `key` says, and the rows that were left out."""

    def __init__(self, options: ListOptions, texts: list[ListRow], titles: list[ListRow]) -> None:
        """`texts` are the rows that may be headings, and `titles` those that may give the `unit`."""
        self.key, self.unit = options.key, stated_unit(titles)
        self.headings = Headings(options.for_stock, (" ".join(row.filled) for row in texts))
        self.set_aside: list[dict[str, Any]] = []
        self.rows: list[ListRow] = []
        self.values: list[dict[str, Any]] = []
        self.under: list[ListRow | None] = []
        self.length_texts: set[str] = set()
        # The rows that say they are done or not wanted, and those that may say how many sets are.
        self.marked: list[tuple[ListRow, str]] = []
        self.is_per_set, self.asides = False, list[ListRow]()
        self.remarked: list[ListRow] = []
        self.skipped: dict[str, list[ListRow]] = defaultdict(list)
        self.remarks: dict[Note, list[ListRow]] = defaultdict(list)

    def add(self, row: ListRow, values: dict[str, Any], length: str, mark: str, note: str = "") -> None:
        """`length` is as it was written. Without a `mark`, the label, `note` or heading may hold one."""
        self.rows.append(row)
        self.under.append(heading := self.headings.last)
        self.values.append(values)
        self.length_texts.add(length)
        text = f"{values.get('label', '')}, {note}"
        # Labels that differ only in their figures are looked at once.
        shape = text.translate(NINES)
        if mark := mark or mark_in(shape) or (mark_in(heading.filled[0][:200]) if heading else ""):
            self.marked.append((row, mark))
        if remark_in(shape):
            self.remarked.append(ListRow(row.line, [text]))

    def warn(self, what: str, *rows: ListRow, answers: tuple[Answer, ...] = ()) -> None:
        self.remarks[Note(what, "warning", answers=answers)] += rows

    def pass_over(self, rows: list[ListRow]) -> None:
        """Skip a table that has no lengths to cut, and follow the headings below it."""
        self.skipped[self.headings.section or "a table without lengths to cut"] += rows
        for row in (row for row in rows if len(row.filled) == 1):
            self.headings.read(row, may_be_bare=True)

    def fill(self, draft: Draft, label_header: str = "") -> Draft:
        """Check the whole, and put it into the draft. `label_header` names a table's column of labels."""
        check_rows(len(self.values))
        skipped = [f"Skipped, as {reason}: {_named(rows)}." for reason, rows in self.skipped.items() if rows]
        if self.key == "pieces":
            if not self.values:
                raise InputError("the list has no pieces", " ".join(skipped) or "Add a row for each piece.")
            self._check_marks()
            self._check_headings(draft)
            self._check_notes()
            self._check_remarks()
            self._part_by_names(label_header)
            self._check_units()
            self._check_last_row()
        materials.spell_alike(self.values)
        if self.key == "pieces":
            self._check_materials()
        draft.values[self.key], draft.set_aside = self.values, self.set_aside
        draft.line_of = row_lines(self.key, [row.line for row in self.rows])
        draft.style = style_of(text for text in self.length_texts if not text.replace(".", "").isdecimal())
        draft.notes += map(Note, skipped)
        for note, rows in self.remarks.items():
            draft.notes.append(replace(note, text=f"{note.text}: {_named(rows)}."))
        return draft

    def _check_marks(self) -> None:
        """Whether "done" is said of the cut or of the drawing, only the list's author knows."""
        if len(self.marked) == len(self.rows) and len({mark for _, mark in self.marked}) == 1:
            self.warn(f"every row is marked `{self.marked[0][1]}`, and was read all the same", self.rows[0])
        elif self.marked:
            row, mark = self.marked[0]
            remedy = "Delete the rows that are not to be cut, and take the mark off the others."
            raise row.error(f"`{mark}` may mean that this is not to be cut", remedy)

    def _check_remarks(self) -> None:
        """No list of words holds every way to say "leave it out", so the others are shown to the user."""
        notes = [h for h, _ in groupby(self.under) if h and "(" in h.filled[0]]
        notes += [row for row in self.skipped[NOTE] if row.line > self.rows[0].line]
        for row in sorted(notes + self.remarked, key=lambda row: row.line):
            if remark := remark_in(", ".join(row.filled).lstrip("#* ")):
                self.warn(_UNREAD, ListRow(row.line, [remark]))
        for row, piece in zip(self.rows, self.values, strict=True):
            if materials.may_be_sheet(piece["material"] or piece["label"]):
                self.warn(MAY_BE_SHEET, row)

    def _check_notes(self) -> None:
        """Stop where a note may say how many sets are wanted, or the headings offer a choice."""
        notes = [*self.skipped["a title"], *self.skipped[NOTE], *filter(None, self.under[:_SAMPLE])][:_SAMPLE]
        for row in notes:
            if row.line > self.rows[-1].line and not mentions(row.text, "hardware"):
                _check_times(row, "above", self.values)
        choices = {h.line: h for h in self.under[:_SAMPLE] if h and mentions(h.text, "alternative")}
        if later := sorted(choices.values())[1:]:
            cause = "only one of these lists may be wanted"
            raise later[0].error(cause, "Delete the others, or this heading.")
        is_per_set = self.is_per_set or any(_says_per_set(words(" ".join(row.filled))) for row in notes)
        for row in notes + self.asides if is_per_set else ():
            text = " ".join(row.filled)[:500]
            if re.search(_BARE_COUNT, text) or mentions(text, "count"):
                remedy = "Give each row its whole quantity, and take the number out of the note."
                raise row.error("the quantities are for one set, and several may be wanted", remedy)

    def _check_headings(self, draft: Draft) -> None:
        """Stop where a heading multiplies its rows, or where the longest rows may be the stock."""
        sizes, suspects = [piece["length"].to("mm") for piece in self.values[:_SAMPLE]], set()
        plain: list[int] = []
        for heading, group in groupby(range(len(sizes)), self.under.__getitem__):
            text, rows = heading.text if heading else "", list(group)
            if heading:
                _check_times(heading, "below", [self.values[n] for n in rows])
            if heading and _tells_of_stock(text) and not any(stock_in(text)) and len(rows) < len(sizes):
                raise self.rows[rows[0]].error(*MAY_BE_STOCK)
            suspects |= {n for n in rows if _tells_of_stock(text) or self._may_be_stock(n)}
            # What stands above "To cut" under another heading is something else.
            suspects |= set(plain) if mentions(text, "wanted") and not mentions(text, "part") else set()
            is_plain = text and not (tells_of_pieces(text) or self.values[rows[0]]["material"])
            plain += rows if is_plain else []
            are_longest = sorted(sizes[n] for n in rows) == sorted(sizes)[-len(rows) :]
            if is_plain and are_longest and len(rows) < len(sizes):
                draft.may_be_stock = rows
        others = [size for n, size in enumerate(sizes) if n not in suspects]
        if others and max(others) < max(sizes):
            raise self.rows[sizes.index(max(sizes))].error(*MAY_BE_STOCK)

    def _may_be_stock(self, n: int) -> bool:
        """As "We buy 6 m bars" and "Cut from 6 m lengths" are, and a row whose kind is "Stock"."""
        label, cells = self.values[n]["label"], self.rows[n].cells
        is_bars = len(cells) == 1 and "quantity" not in self.values[n] and mentions(label, "whole_bars")
        return is_bars or any(map(_tells_of_stock, [label, *(c for c in cells if says(c, "stock"))]))

    def _part_by_names(self, label_header: str) -> None:
        """Where every label or heading of a material's rows names a section or a substance, those part it."""
        groups = defaultdict(list)
        for n, piece in enumerate(self.values):
            if (bare := materials.without_part(piece["material"])) != piece["material"]:
                self.remarks[Note("A part's name after a material was left out")].append(self.rows[n])
            piece["material"] = bare
            groups[bare].append(n)
        for (material, rows), part in product(groups.items(), (1, 0)):
            names = [] if stock_in(material)[part] else [self._stock_named(n, part) for n in rows[:_SAMPLE]]
            kinds = {material_key(name): self.rows[n] for name, n in zip(names, rows, strict=False) if name}
            if len(kinds) > 1 and all(names):
                is_whole = all(is_stock_name(self.values[n]["label"]) for n in rows[:_SAMPLE])
                for n in rows:
                    name = self.values[n]["label"] if is_whole else self._stock_named(n, part)
                    self.values[n]["material"] = under_heading(self.values[n]["material"], name)
                self.remarks[Note("The material was taken from the names")] += sorted(kinds.values())
                continue
            # An angle and a tube may have the same sizes.
            if len(kinds) == part == 1:
                labels = ((self.values[n]["label"], self.rows[n]) for n in rows[:_SAMPLE])
                kinds = {material_key(label): row for label, row in labels if is_stock_name(label)}
            if len(kinds) > 1 and not material:
                self._warn_of_shared_bars(sorted(kinds.values()), label_header)
        lacking = [self.rows[n] for n in groups[""] if not self.values[n]["material"]]
        if 0 < len(lacking) < len(self.rows):
            self.warn("rows without a material are cut apart from the others", *lacking)

    def _warn_of_shared_bars(self, rows: list[ListRow], label_header: str) -> None:
        what = "different kinds of stock share bars"
        if label_header:
            self.warn(what, *rows, answers=(column_answer((("material", label_header),)),))
        else:
            self.warn(f"{what}, unless each stands under a heading like `40x40:`", *rows)

    def _check_materials(self) -> None:
        """Look for names that may be one stock, and for headings that may part one."""
        firsts, headings = dict[str, ListRow](), defaultdict[str, dict[int, ListRow]](dict)
        for row, heading, piece in zip(self.rows[:_SAMPLE], self.under, self.values, strict=False):
            firsts.setdefault(name := piece["material"] or "", row)
            headings[name] |= {heading.line: heading} if heading else {}
        for name, row in firsts.items():
            if other := next((each for each in firsts if materials.are_alike(name, each)), ""):
                one, two = sorted((name, other), key=lambda text: (len(text), text))
                self.warn(f"{excerpt(two)!r} is cut apart from {excerpt(one)!r}", row)
            if materials.is_thickness(name) and not all(map(materials.is_thickness, firsts)):
                self.warn(MAY_BE_SHEET, row)
            above = list(headings[name].values())
            has_form = not mentions(name, "form") and any(mentions(h.text, "form") for h in above)
            # A diameter alone doesn't tell a rod from a tube.
            if above[1:] and has_form and name[:1].isdigit() and not stock_in(name)[1]:
                remedy = "Start each heading with `Material:`, and give the same stock the same name."
                raise above[1].error("this may be another stock than the rows above are of", remedy)
            unknown = [h for h in above if not (tells_of_pieces(h.text) or (name and name in h.text))]
            if above[1:] and (has_form or (unknown and name in above[0].text)):
                self.warn("the rows under these headings share bars, unless `Material:` starts each", *above)

    def _stock_named(self, n: int, part: int) -> str:
        label, heading = self.values[n]["label"], self.under[n]
        # "T16" and "8mm rod" give a section by one figure.
        is_sized = is_stock_name(label) and re.search(r"(?i)\d ?(?:mm|\")|\bM\d", label)
        bar = re.match(".+" if is_sized else rf"(?:{materials.REBAR})\b", label) if part else None
        return stock_in(label)[part] or (bar[0] if bar else stock_in(heading.text if heading else "")[part])

    def _check_units(self) -> None:
        longest = max(piece["length"].number for piece in self.values[:_SAMPLE])
        for row, piece in zip(self.rows[:_SAMPLE], self.values, strict=False):
            if piece["length"].unit in (None, "mm") and piece["length"].number * _DWARFED < longest:
                self.warn("these are very short, so may be a fitting's size or in another unit", row)

    def _check_last_row(self) -> None:
        *others, last = self.values
        if len(others) > 1 and last.get("quantity") == sum(piece.get("quantity", 1) for piece in others):
            sizes = [(piece["length"].number, piece.get("quantity", 1)) for piece in others]
            if last["length"].number in (sum(size for size, _ in sizes), sum(size * n for size, n in sizes)):
                self.warn("the last row was read as a piece, but may be a total", self.rows[-1])


def _check_times(note: ListRow, where: str, pieces: list[dict[str, Any]]) -> None:
    times = int("".join(found.groups(""))) if (found := re.search(_TIMES, note.text)) else 1
    in_words = mentions("".join(re.findall(r"(?i)\b(?:make|build) (\w+)", note.text)[:1]), "count")
    if in_words or times not in (1, sum(piece.get("quantity", 1) for piece in pieces)):
        remedy = "Give each row its whole quantity, and take the number out of this line."
        raise note.error(f"the rows {where} may be wanted {'several' if in_words else times} times", remedy)


def _says_per_set(parts: list[str]) -> bool:
    """As "Per frame" and "Quantities are for one table" do."""
    found = pattern("per_set").search(" ".join(parts))
    return bool(found and (not found.start() or any(meaning(part).kind == "quantity" for part in parts)))


def _tells_of_stock(text: str) -> bool:
    return mentions(text, "supplied") and not tells_of_pieces(text)


def _named(rows: list[ListRow]) -> str:
    rows = list({row.line: row for row in rows}.values())
    named = "; ".join(f"line {row.line} ({excerpt(row.text, 50)})" for row in rows[:_NAMED_ROWS])
    return named + (f"; and {len(rows) - _NAMED_ROWS:,} more" if len(rows) > _NAMED_ROWS else "")
