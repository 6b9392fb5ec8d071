"""Reading a grid, which may hold several tables, or asking which column is which."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, takewhile

from cutstock.formats.draft import MOST_NAMED_COLUMNS, Choices, Draft, TableSummary, check_rows, excerpt
from cutstock.formats.lists.cells import ListRow, is_length, rough_count
from cutstock.formats.lists.listing import Listing
from cutstock.formats.lists.materials import is_bought
from cutstock.formats.lists.readings import Doubt
from cutstock.formats.lists.roles import ROLES, ListOptions, column_answer
from cutstock.formats.lists.words import says
from cutstock.formats.tables.columns import TableColumn, TableColumns, give_other_roles
from cutstock.formats.tables.evidence import give_figure_roles
from cutstock.formats.tables.grid import HEAD_ROWS, Grid
from cutstock.formats.tables.header import header_score, headers_in, upright
from cutstock.formats.tables.rows import RowReader
from cutstock.model.errors import ColumnError, InputError
from cutstock.model.messages import Note, Question

# How many answers a question offers, and how many it tries for that.
_OFFERED, _TRIED = 4, 24
# How many columns a question shows, and how much of each cell.
_SHOWN_COLUMNS, _WIDEST_CELL = 12, 18


def read_table(grid: Grid, options: ListOptions, format: str) -> Draft:
    """A draft whose rows can't be read has an `error`, and still its `columns`."""
    draft = Draft(format, {})
    try:
        check_rows(grid.size - HEAD_ROWS)
        rows = upright(grid.all_rows(), options.named)
        try:
            _read(grid, rows, options, draft)
        except Doubt as doubt:
            answers = tuple(islice(_tried(grid, rows[: 5 * HEAD_ROWS], options, doubt), _OFFERED))
            raise _question(doubt, answers, draft, options) from None
    except InputError as error:
        draft.error = error.within(f"sheet {excerpt(grid.name)!r}") if grid.name else error
    return draft


def _tried(grid: Grid, rows: list[ListRow], options: ListOptions, doubt: Doubt) -> Iterator[Choices]:
    """The answers with which the list is read. One that leads to another doubt is joined to that one's."""
    waiting = list(dict.fromkeys(doubt.answers))
    for answer in islice(waiting, _TRIED):
        try:
            _read(grid, rows, replace(options, choices=options.choices + answer), Draft("", {}))
            yield answer
        except Doubt as later:
            waiting += [answer + more for more in dict.fromkeys(later.answers) if not set(more) & set(answer)]
        except InputError:
            continue


def _question(doubt: Doubt, answers: tuple[Choices, ...], draft: Draft, options: ListOptions) -> InputError:
    cause = doubt.cause if draft.header else f"the table has no header, and {doubt.cause}"
    if options.for_stock:
        return InputError(cause, "Head the columns `length` and `quantity`, and name or delete the others.")
    if not answers:
        advice = f"It needs a column that holds lengths alone. {_listed(draft)}"
        return ColumnError(cause, advice, on_command_line="Name it like --column length=HEADER.")
    columns = [(column.name, *column.examples) for column in draft.columns[:_SHOWN_COLUMNS]]
    rows = tuple(tuple(excerpt(cell, _WIDEST_CELL) for cell in row) for row in zip(*columns, strict=True))
    return InputError.asking([Question("column", cause, tuple(map(column_answer, answers)), rows=rows)])


def _listed(draft: Draft) -> str:
    return f"The columns are: {excerpt(', '.join(column.name for column in draft.columns), 300)}."


def _read(grid: Grid, rows: list[ListRow], options: ListOptions, draft: Draft) -> None:
    headers = headers_in(rows, options.named)
    check_rows(grid.size - headers[0].start)
    ends = [header.at for header in headers[1:]] + [len(rows)]
    bodies = [rows[header.start : end] for header, end in zip(headers, ends, strict=True)]
    samples = zip(headers, map(_sample, bodies), strict=True)
    tables = [TableColumns(header.names, sample, options.choices) for header, sample in samples]
    draft.header, draft.columns = headers[0].names, tables[0].described()
    for _, name in options.choices:
        if name and options.must_name and not any(table.find(name) for table in tables):
            raise InputError(f"--column names {excerpt(name)!r}, which is no column here", _listed(draft))
    titles = rows[: headers[0].at]
    lone = (row for row in rows[len(titles) :] if len(row.cells) - row.cells.count("") == 1)
    texts = [row for row in lone if not is_length(row.filled[0])]
    listing = Listing(options, titles + texts, titles + [row for row in rows[-5:] if row in texts[-5:]])
    for row in titles:
        listing.skipped["a title"].append(row)
        listing.headings.read(row, any(text is not rows[-1] for text in texts), is_title=True)
    doubts = []
    for header, body, table in zip(headers, bodies, tables, strict=True):
        try:
            if len(tables) > 1 and any(is_bought(name, None) for name in header.names):
                raise Doubt("the list holds hardware alone")
            give_figure_roles(table, options, len(tables) == 1, grid.hidden)
            give_other_roles(table, options)
        except Doubt as doubt:
            if len(tables) == 1 or (doubt.answers and not listing.headings.section):
                draft.columns = table.described()
                raise
            doubts.append(doubt)
            listing.pass_over([rows[header.at], *body])
            continue
        if not draft.notes:
            draft.columns = table.described()
            _check_titles(titles if header.names else [], table)
            listing.headings.material *= listing.headings.is_named or not table.names_stock
        before = len(listing.rows)
        RowReader(table, body, options, listing).read(grid.separator)
        if len(listing.rows) > before or len(tables) == 1:
            summary = _summary(grid, table, len(listing.rows) - before, listing)
            draft.summary = draft.summary or summary
            draft.notes += [summary.note(), *_warnings(grid, table, listing)]
    if doubts and not listing.rows:
        raise doubts[0]
    draft.notes += grid.notes
    label = next((column.name for column in draft.columns if column.role == "label"), "")
    listing.fill(draft, label_header=label)
    if len(added := tables[0].of["length"]) > 1:
        draft.style = replace(draft.style, feet=added[0].header_unit == "ft", fractions=True)


def _sample(body: list[ListRow]) -> list[ListRow]:
    head = [row for row in body[:HEAD_ROWS] if not any(says(cell, "total") for cell in row.cells)]
    return [row for row in head if any(is_length(cell) or rough_count(cell) for cell in row.cells)] or head


def _check_titles(titles: list[ListRow], table: TableColumns) -> None:
    """Sorting a sheet together with its header leaves pieces above it."""
    for row in takewhile(lambda row: header_score(row.cells)[1] < 2, titles):
        is_piece = is_length(row.cell(table.at("length"))) and row.cell(table.at("quantity")).isdecimal()
        if is_piece and ":" not in "".join(row.cells):
            raise row.error("a piece stands above the header", "Move the header to the top.")


def _names(columns: list[TableColumn], joint: str) -> str:
    return joint.join(repr(excerpt(column.name)) for column in columns[:MOST_NAMED_COLUMNS])


def _summary(grid: Grid, table: TableColumns, count: int, listing: Listing) -> TableSummary:
    held = {role: table.of[role] for role in ROLES if table.of[role] and role != "ignore"}
    read = [f"{role} from {_names(columns, ' + ')}" for role, columns in held.items()]
    if listing.unit:
        read.append(f"the unit {listing.unit} from a title or a note")
    if listing.headings.material:
        read.append("material from the headings")
    if "quantity" not in held:
        read.append("no quantities" if listing.key == "stock" else "one piece for each row")
    unused = tuple(column.name for column in table.all if column not in table.with_roles())
    return TableSummary(count, grid.name, tuple(read), unused)


def _warnings(grid: Grid, table: TableColumns, listing: Listing) -> list[Note]:
    """The warnings about whole columns. Those that name rows go to the listing."""
    for column in table.unexplained:
        firsts = sorted({row.cell(column.index): row for row in reversed(table.sample)}.values())
        parting = column_answer(tuple(("material", c.name) for c in [*table.of["material"], column]))
        parting.text = f"{excerpt(column.name)!r} tells one stock from another"
        listing.warn(f"rows that differ in {column.name!r} share bars", *firsts, answers=(parting,))
    texts = []
    if each := [c for c in table.of["quantity"] if "per" in c.qualifiers and not table.of["sets"]]:
        texts.append(f"{_names(each, '')} was read as the whole quantity.")
    if hidden := [column for column in table.with_roles() if column.index in grid.hidden]:
        texts.append(f"{_names(hidden, ' and ')} was read, though it is hidden in the workbook.")
    return [Note(text, "warning") for text in texts]
