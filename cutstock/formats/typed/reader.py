"""A list of typed lines: which lines are pieces, and what the others say about them."""

import re
from collections import defaultdict
from contextlib import suppress
from fractions import Fraction
from itertools import product
from typing import Any

from cutstock.formats.draft import Draft, at_line, check_rows, excerpt
from cutstock.formats.lists import materials
from cutstock.formats.lists.angles import ANY_ANGLE, off_square, split_angles, square_is_90
from cutstock.formats.lists.cells import CellReader, ListRow, decimal_marks_in
from cutstock.formats.lists.headings import names_material
from cutstock.formats.lists.listing import NOT_LINEAR, NOTE, SETTING, TOTAL, Listing
from cutstock.formats.lists.readings import Doubt
from cutstock.formats.lists.remarks import tick_in
from cutstock.formats.lists.roles import ListOptions
from cutstock.formats.lists.words import count_in, is_series, is_stock_name, meaning, mentions, phrase, says
from cutstock.formats.typed.line import TypedPiece, evident_order, pair_in, read_line
from cutstock.formats.typed.tokens import figure_slices, tokens_of
from cutstock.model.errors import InputError
from cutstock.model.lengths import IMPERIAL
from cutstock.model.messages import Note
from cutstock.model.text import counted

_READ_BY_SIZE = Note("Read as length x quantity")
_READ_AS_ONE = Note("Read as one piece")
_SECOND_SIZE = Note("A second size was kept in the label, and not read as the length")
_REMEDY = (
    "Give each piece a line like `4 pcs 1200mm tube`, with its quantity and its whole length first. "
    "Put other figures after a #. End a heading with a colon, or start a line with # to leave it out."
)
_BULLET = re.compile(r"(?:[-*+•–·]|\d{1,3}[.)])\s(?:\[[ xX]\] )?")
_AND = re.compile(r"(?:[;,]| (?:[+&ye]|and|und|et)) (?=\d)", re.IGNORECASE)
_SPELT = "one two three four five six seven eight nine ten eleven twelve"
_COUNT_WORDS = {word: count for count, word in enumerate(_SPELT.split(), 1)}
_ANY_TIMES = r"(?<![^\W\d])[xX×*@](?![^\W\d])"
_SIZED = r"(?i)\d ?(?:[mc]?m\b|in\b|ft\b|[\"'″”])|\d{4}| [xX×] \d{3}"
_ONE_LENGTH = r"(?i)\d{1,9}(?:[.,]\d+|[ -]\d\d?/\d+|[¼-¾⅐-⅞])?(?: ?(?:[mc]?m|\"|in))?"
_SHAPE = str.maketrans("012345678", "9" * 9)
# The longest line, the lines that show a list's habits, and how many of one shape are read at once.
_LONGEST, _SAMPLE, _MANY = 1000, 200, 30


def looks_typed(lines: list[str]) -> bool:
    """Whether most of these lines hold a quantity and a length, marked as a table's cells would not be."""

    def is_typed(line: str) -> bool:
        first, *others = _parts(split_angles(_plain(line))[0])
        if not others and re.search(r"[\t;|]|,\S*,", re.sub(r"\t[xX×]\t", "", line)):
            return False
        with suppress(Doubt, InputError):
            if others or re.match(r"\d\d? ?[xX×@] (?:\d{3}|.*[xX×@] \d)", first):
                return True
            count = read_line(first).quantity
            is_marked = count and "  " not in line and re.match(r"\)| ?[^\W\d]", first[count[1] :])
            return bool(count and (is_marked or re.search(_ANY_TIMES, line)))
        return False

    # Rows of as many lengths each are a table's.
    if lines[1:] and len({len(row_of_lengths(line.strip())) or -n for n, line in enumerate(lines[:40])}) == 1:
        return False
    return 2 * sum(is_typed(line.strip()[:_LONGEST]) for line in lines[:40]) > len(lines[:40])


def row_of_lengths(line: str) -> list[str]:
    """The lengths of a line with three or more, unless one is so small that it may count the others."""
    key, _, rest = re.sub(r"^([^\d:]+\w) (?=\d)", r"\1: ", line).rpartition(": ")
    is_listed = re.search(r";|, | \+ ", rest)
    between = r"(?i); ?|,? and |, | \+ " if is_listed else r" |,(?=[^,]*,)|(?<=\d\d\d),"
    parts = re.split(between, rest.strip("[](){}., "))
    is_headed = not key or meaning(key).kind in ("length", "measure", "size") or says(key, "cut_list")
    is_headed |= mentions(key.rpartition(" ")[2], "wanted") and not mentions(key, "supplied")
    if len(parts) < 3 or not is_headed or not all(re.fullmatch(_ONE_LENGTH, part) for part in parts):
        return []
    longest = max(int(re.split(r"\D", part)[0]) for part in parts)
    counts = sum(part.isdecimal() and int(part) <= min(50, longest / 10) for part in parts)
    return parts if counts < len(parts) / 3 and (not counts or len(parts) > 5) else []


def _plain(line: str) -> str:
    """Without its bullet and its Markdown, and with a leading `four` as a figure."""
    line = " ".join(line.replace("**", "").replace("`", "").split())
    line = line[found.end() :] if (found := _BULLET.match(line)) else line
    # Timber yards write 6/2400, which is no fraction.
    line = re.sub(r"^(\d{1,3})/(?=\d{4}|[3-9]\d\d|\d\d?\.\d)", r"\1 @ ", line) if "/" in line else line
    word, _, rest = line.partition(" ")
    is_count = word.lower() in _COUNT_WORDS and re.search(r"\d", rest)
    return f"{_COUNT_WORDS[word.lower()]} x {rest.removeprefix('x ')}" if is_count else line


def _parts(line: str) -> list[str]:
    """The pieces on a line, which may be several: `4 x 1200, 2 x 800`, or `1200, 850, 850`."""
    if "x" not in line and (lengths := row_of_lengths(line)):
        return lengths
    if re.fullmatch(r"(?i)(?:(?:\d{3,5}[x×*]\d\d?|\d\d?[x×*]\d{3,5})(?: |$)){3,}", line):
        return line.split()
    key, _, rest = line.partition(": ")
    if rest and ":" not in rest and (is_series(key) or (is_stock_name(key) and _parts(rest)[1:])):
        return [f"{key}:", *_parts(rest)]
    if len(line) <= _LONGEST and len(parts := _AND.split(line)) > 1:
        lumber = {bool(re.match(r"\d ?[xX×] ?(?:\d|1[02])(?![\d.,/'\"]| ?m| \d)", part)) for part in parts}
        with suppress(Doubt):
            return parts if all(read_line(part).quantity for part in parts) and len(lumber) == 1 else [line]
    return [line]


def _heads(line: str, below: str, is_parent: bool) -> bool:
    """Whether it names stock, as `8mm rod` does. `2x4` and `2020` need the line below to show that."""
    first, _, rest = line.partition(" ")
    if line.endswith(":") or len(line) > 40 or (rest.startswith(("x ", "@ ")) and not is_parent):
        return False
    if rest and not is_stock_name(line):
        return is_parent and not re.search(r"[\d:]", line)
    if is_series(first):
        return not re.search(r"\d", rest) and bool(re.search(_ANY_TIMES, below))
    with suppress(Doubt, InputError):
        figures = tokens_of(line, counted=True)
        if len(figures) == 1 and figures[0].is_section:
            return is_parent or first[-1] in "sS"
        is_diameter = len(figures) == 1 and bool(rest and figures[0].unit) and figures[0].is_slim
        return is_diameter if figures else is_parent
    return False


def read_typed(text: str, options: ListOptions) -> Draft:
    lines = text.split("\n")
    rows = [ListRow(n, [line.strip()]) for n, line in enumerate(lines, 1) if line.strip()]
    check_rows(sum(not row.cells[0].replace(" ", "").isalpha() and row.cells[0][0] != "#" for row in rows))
    return _TypedList(rows, options, [len(line) - len(line.lstrip()) for line in lines]).read()


class _TypedList:
    def __init__(self, rows: list[ListRow], options: ListOptions, indents: list[int]) -> None:
        self.options, self.has_begun = options, False
        self.lines, self.angles = list[tuple[ListRow, str]](), dict[int, list[Fraction | None]]()
        for row, below in zip(rows, rows[1:] + rows[-1:], strict=True):
            line, angles = split_angles(_plain(row.cells[0]))
            is_parent = indents[below.line - 1] > indents[row.line - 1]
            line += ":" * _heads(line, below.cells[0], is_parent)
            parts = _parts(line)
            parts = [line] if parts[1:] and self._reason(line) in (SETTING, TOTAL) else parts
            if angles and sum(not part.endswith(":") for part in parts) > 1:
                raise row.error("the angles could be those of one piece or of all", "Give each piece a line.")
            self.lines += [(row, part) for part in parts]
            self.angles |= {row.line: angles} if angles else {}
        self.from_90 = square_is_90(angle for pair in self.angles.values() for angle in pair)
        texts = [row for row, line in self.lines[: 5 * _SAMPLE] if not line[:1].isdigit()]
        self.listing = Listing(options, texts, [row for row in texts if not re.search(_SIZED, row.cells[0])])
        habits = set()
        for _, line in self.lines[:_SAMPLE]:
            with suppress(Doubt, InputError):
                pair = () if self._reason(line) else pair_in(tokens_of(line[:_LONGEST], False))
                if pair and (order := evident_order(pair[0], pair[1])) is not None:
                    habits.add((order, pair[0].is_whole and pair[1].is_whole))
        self.habits = frozenset(habits)
        self.by_shape = self._settled_shapes()

    def read(self) -> Draft:
        listing, pieces = self.listing, []
        for row, line in self.lines:
            if piece := self._piece(row, line):
                pieces.append((row, line, piece, (listing.headings.material, listing.headings.last)))
                self.has_begun = listing.headings.has_pieces = True
        if not pieces and not listing.skipped.get(NOT_LINEAR):
            remedy = "Give a table with a `length` column, or lines like `4 x 1200`."
            raise InputError("no cut list was found", remedy)
        marks = decimal_marks_in({line[slice(*piece.length)] for _, line, piece, _ in pieces})
        decimal = self.options.decimal or (marks.pop() if len(marks) == 1 else None)
        reader = CellReader(decimal, self.options.unit)
        # A section after the length is part of the label, unless the list gives some before it.
        names_stock = any(piece.leads for _, _, piece, _ in pieces)
        self._check_sentences([(row, line, piece) for row, line, piece, _ in pieces[:_SAMPLE]])
        # Stock has no label. A file that names one kind throughout serves an order that names none.
        labels = {piece.label_in(line) for _, line, piece, _ in pieces} if self.options.for_stock else set()
        kinds = set(filter(is_stock_name, labels))
        kinds = kinds if self.options.pasted or len(kinds) > 1 else set()
        stocks: dict[int, str] = {}
        for row, line, piece, (heading, listing.headings.last) in pieces:
            # The second piece on a line is of the first one's stock.
            stock = stocks[row.line] = piece.stock * names_stock or stocks.get(row.line, "")
            stock = stock or (label if kinds and (label := piece.label_in(line)) in kinds else "")
            try:
                self._add(row, line, piece, materials.under_heading(heading, stock), reader)
            except InputError as error:
                raise at_line(error, row.line) from None
        self._check_sections()
        draft = Draft(
            "typed", {}, notes=[Note(f"Read {counted(len(listing.rows), 'typed line')}.", "summary")]
        )
        listing.fill(draft)
        names = ", ".join(filter(None, dict.fromkeys(values["material"] for values in listing.values)))
        if names:
            draft.notes.append(Note(f"Read as materials: {excerpt(names, 200)}."))
        return draft

    def _settled_shapes(self) -> dict[str, TypedPiece]:
        """Lines that differ only in their digits are read alike, if the extremes of their figures all are."""
        groups, settled = defaultdict(list), dict[str, TypedPiece]()
        for _, line in self.lines:
            groups[line.translate(_SHAPE)].append(line)
        for shape, lines in groups.items():
            if len(lines) > _MANY and not self._reason(shape) and len(places := figure_slices(shape)) < 6:
                columns = ([line[start:end] for line in lines] for start, end in places)
                with suppress(Doubt, InputError):
                    readings = set()
                    for extremes in product(*({min(column), max(column)} for column in columns)):
                        line = lines[0]
                        for (start, end), figure in zip(places, extremes, strict=True):
                            line = line[:start] + figure + line[end:]
                        readings.add(read_line(line, self.habits))
                    settled |= {shape: readings.pop()} if len(readings) == 1 else {}
        return settled

    def _piece(self, row: ListRow, line: str) -> TypedPiece | None:
        """The line as a piece, or None once it is noted why it is none."""
        headings, written = self.listing.headings, row.cells[0]
        if self.by_shape and not headings.section and (piece := self.by_shape.get(line.translate(_SHAPE))):
            return piece
        is_bullet, is_comment = bool(_BULLET.match(written)), line.startswith(("#", "//"))
        is_bold = bool(re.fullmatch(r"\*\*[^*]+\*\*", written)) and not re.search(r"\d [x@] \d{3}", line)
        if not (reason := self._reason(line) or (NOTE if is_bold else headings.section)):
            try:
                if len(line) > _LONGEST:
                    raise Doubt("there is more than a piece")
                return read_line(line, self.habits)
            except InputError as error:
                raise at_line(error, row.line) from None
            except Doubt as doubt:
                if not (reason := self._excuse(line, is_bullet)):
                    raise at_line(InputError(f"in `{row.text}`, {doubt.cause}", _REMEDY), row.line) from None
        self.listing.skipped[reason] += [] if is_comment else [row]
        if reason == TOTAL and self.has_begun and line.endswith(":"):
            headings.section = TOTAL
        is_heading = line.startswith("##") or not is_comment or not re.search(r"\d", line)
        if reason == NOTE and is_heading and (not is_bullet or line.endswith(":")):
            is_set_off = line.endswith(":") or is_comment or is_bold or is_stock_name(line)
            headings.read(row._replace(cells=[line]), is_set_off or self.has_begun)
        return None

    def _reason(self, line: str) -> str | None:
        """Why a line is no piece, whatever figures it holds."""
        name = re.split(r"\d", line[:200], maxsplit=1)[0]
        if says(phrase(name).lstrip("# ").partition(" ")[0], "total"):
            return TOTAL
        if line.startswith(("#", "//")) or line.endswith(":") or not re.search(r"[\d¼-¾⅐-⅞]", line):
            return NOTE
        if says(name, "setting") and not (self.options.for_stock and says(name, "stock")):
            return SETTING
        if ":" in line and names_material(line.partition(":")[0]):
            return NOTE
        has_width = len(figure_slices(line[:_LONGEST])) > 2
        return NOT_LINEAR if not self.options.for_stock and materials.names_sheet(line, has_width) else None

    def _excuse(self, line: str, is_bullet: bool) -> str | None:
        """What a line that is no piece may be: hardware, a title or a name of stock."""
        is_sized = re.search(_SIZED, line)
        if materials.is_bought(line, None) or (mentions(line, "hardware") and not is_sized):
            return NOT_LINEAR
        is_title = not (self.has_begun or re.search(_ANY_TIMES, line)) and len(figure_slices(line)) < 3
        is_text = is_title or (is_stock_name(line) and not is_sized)
        return NOTE if line[0].isalpha() and not is_bullet and is_text else None

    def _add(self, row: ListRow, line: str, piece: TypedPiece, material: str, reader: CellReader) -> None:
        text, listing = line[slice(*piece.length)], self.listing
        length = reader.length(text, listing.unit)
        values: dict[str, Any] = {"length": length, "material": material}
        if piece.quantity or self.options.for_stock:
            values["quantity"] = reader.count(line[slice(*piece.quantity)]) if piece.quantity else 1
        if row.line in self.angles:
            values["angles"] = off_square(self.angles[row.line], bool(self.from_90))
            if self.from_90 is None:
                listing.warn("angles were read as degrees off square, so that a square end is 0", row)
        elif ANY_ANGLE.search(line):
            listing.warn("a piece was read as square, for want of both ends' angles, as in 45/0", row)
        label = piece.label_in(line)
        if label and not self.options.for_stock and materials.is_bought(label, length):
            listing.skipped[NOT_LINEAR].append(row)
            return
        each = re.match(r"(?i)(?:per|for each|pro|je) \w+", label)
        if word := each[0] if each else count_in(label, counted=bool(piece.quantity)):
            raise InputError(f"in `{row.text}`, {word!r} could count the pieces", _REMEDY)
        values |= {} if self.options.for_stock else {"label": label}
        listing.add(row, values, text, tick_in(row.cells[0]))
        if piece.by_size or (label and not piece.quantity):
            listing.remarks[_READ_BY_SIZE if piece.by_size else _READ_AS_ONE].append(row)
        if piece.has_size:
            listing.remarks[_SECOND_SIZE].append(row)

    def _check_sentences(self, pieces: list[tuple[ListRow, str, TypedPiece]]) -> None:
        """Among lines with quantities, `Drill 8mm holes` is no piece, though `Brace 500mm oak` is one."""
        for row, line, piece in pieces if any(piece.quantity for _, _, piece in pieces) else ():
            after = re.match(r"(?i)(?: l(?:on)?g\b)?( [a-z ]{3,})?", line[piece.length[1] :])
            is_amid = after and after[1] and not (is_stock_name(after[1]) or says(after[1], "whole_bars"))
            if not piece.quantity and is_amid and line[0].isalpha() and not piece.stock:
                raise at_line(InputError(f"`{row.text}` could be a piece or a note", _REMEDY), row.line)

    def _check_sections(self) -> None:
        """Above `8 x 92 5/8"`, a `2x4` is more likely the lumber than two pieces of 4."""
        doubtful, others = [], []
        for row, values in zip(self.listing.rows, self.listing.values[:_SAMPLE], strict=False):
            (size, unit), count = values["length"], values.get("quantity", 1)
            is_section = not unit and max(count, size) <= (200 if count >= 15 else 12)
            if is_section and re.search(rf"\b{count}[xX×*]{size}\b", row.cells[0]):
                doubtful.append((row, size))
            else:
                others.append(values["length"].to("in" if unit in IMPERIAL else "mm"))
        for row in (row for row, size in doubtful if others and 3 * size < min(others)):
            remedy = "End a material's line with a colon, write pieces as `2 pcs 4`, or start a note with #."
            raise at_line(InputError(f"`{row.text}` could be a cross-section or pieces", remedy), row.line)
