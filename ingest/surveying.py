"""Takes the sheets of each file through the survey, and then through their mappings."""

from collections.abc import Iterable, Sequence

from msgspec import Struct
from msgspec.structs import replace

from ingest.account import Account, CellCount
from ingest.criteria import criteria_in
from ingest.export.files import csv_text
from ingest.files import File, is_mef, sheets_or_tables, uploads
from ingest.layouts.follow import follow
from ingest.mapping import DETAIL, IGNORE, UNIT, UNKNOWN, SheetMapping, roles, table_of
from ingest.mapping_file import remembered
from ingest.options import ReadOptions
from ingest.rows import Rows
from ingest.sheets.sheet import Sheet
from ingest.survey.lines import text_of
from ingest.survey.survey import Hints, Surveyed, survey
from kb.errors import InputError
from kb.graph import Graph
from kb.names import squash, tag_key
from kb.schema.conventions import COLUMN_NAMES, ColumnName
from kb.schema.plant import ASSET
from kb.schema.scenarios import SEVERITY
from kb.schema.worksheet import PFD, WORKSHEET
from kb.words.subjects import sentences

SHOWN_RECORDS, SHOWN_TEXTS = 8, 20
ADVICE = (
    " If your headers differ from ours, correct the mapping "
    "(`barriergraph mapping` prints it for --mapping)."
)


class UnknownColumnsError(InputError):
    """A sheet cannot be read until its columns are explained. `accounts` has its unknown headers,
    with suggestions."""

    def __init__(self, *problems: str, accounts: tuple[Account, ...]) -> None:
        super().__init__(*problems)
        self.accounts = accounts


class Survey(Struct, frozen=True):
    """How one sheet would be read. With `problems`, it would be refused.

    `records` are its first few, with a cell for each of the mapping's columns. `texts` are each
    column's first few different cells.
    """

    mapping: SheetMapping
    problems: tuple[str, ...]
    suggestions: dict[str, str]
    records: tuple[tuple[str, ...], ...]
    texts: tuple[tuple[str, ...], ...]

    @property
    def roles(self) -> list[str]:
        """Those that a column of this table can have."""
        table = WORKSHEET if self.mapping.table == IGNORE else table_of(self.mapping)
        return [UNKNOWN, IGNORE, *roles(table), *([DETAIL] if table is WORKSHEET else []), UNIT]


def surveys(
    files: Iterable[File], options: ReadOptions, company: Graph | None = None
) -> list[Survey]:
    """A format that names its own fields, as Open PHA's does, needs no mapping and has none."""
    problems: list[str] = []
    opened = [
        sheets_or_tables(each, options) for each in uploads(files, problems) if not is_mef(each)
    ]
    if problems:
        raise InputError(*problems)
    by_file = [[each for each in held if isinstance(each, Sheet)] for held in opened]
    hints = hints_for(options, company, [sheet for sheets in by_file for sheet in sheets])
    return [_shown(each) for sheets in by_file for each in _surveyed(sheets, hints)]


def _shown(surveyed: Surveyed) -> Survey:
    grid = surveyed.grid
    filled = [row for row in grid.records[:200] if any(row)][:SHOWN_RECORDS]
    records = [(*map(str, row[: grid.width]), *[""] * (grid.width - len(row))) for row in filled]
    texts = [
        tuple(dict.fromkeys(map(str, grid.column(at))))[:SHOWN_TEXTS] for at in range(grid.width)
    ]
    about = surveyed.mapping, surveyed.problems, surveyed.suggestions
    return Survey(*about, tuple(records), tuple(texts))


def hints_for(options: ReadOptions, company: Graph | None, sheets: Sequence[Sheet]) -> Hints:
    """The user's own headers are as stored, and as a table among these sheets says."""
    company = company or Graph()
    names = {squash(each.name): each.means or "" for each in company.all(ColumnName)}
    wanted = [squash(column.header) for column in COLUMN_NAMES.needs]
    for sheet in sheets:
        if sheet.rows and list(map(squash, sheet.rows[0][:2])) == wanted:
            names |= {
                squash(row[0]): row[1] for row in sheet.rows[1:] if len(row) > 1 and all(row[:2])
            }
    own = {words: means for words, means in names.items() if words not in wanted}
    return Hints(own, options.mappings, remembered(company))


def _surveyed(sheets: Sequence[Sheet], hints: Hints) -> list[Surveyed]:
    """If no sheet of a file holds a table, the first is shown as a worksheet that lacks its columns."""
    found = [survey(sheet, hints) for sheet in sheets if any(map(any, sheet.rows))]
    if found and all(each.mapping.table == IGNORE and not each.followed for each in found):
        needs = " and ".join(column.header for column in WORKSHEET.needs)
        problem = f"{sheets[0].file}: no table was found. A worksheet needs the columns {needs}."
        problem += " For another kind of table, name it in the mapping."
        mapping = replace(found[0].mapping, table=WORKSHEET.title)
        found[0] = replace(found[0], mapping=mapping, problems=(problem,))
    return found


class Follower:
    """Reads the files of one import, and keeps what the import needs to know of their surveys."""

    def __init__(self, hints: Hints) -> None:
        self.hints = hints
        self.followed: list[SheetMapping] = []
        self.to_remember: list[SheetMapping] = []
        self.suggestions: dict[tuple[str, str], dict[str, str]] = {}

    def tables(self, file: str, sheets: list[Sheet]) -> list[Rows | Account]:
        """The tables of a file, and an account for each sheet that holds none."""
        found: list[Rows | Account] = []
        errors: list[InputError] = []
        surveyed = _surveyed(sheets, self.hints)
        for each in surveyed:
            try:
                found += self._follow(each)
            except InputError as error:
                errors.append(error)
        if errors:
            raise joined(errors)
        if not found:
            raise InputError(f"{file}: it is empty.")
        tables = [each for each in found if isinstance(each, Rows)]
        _name_assets_by_sheet(tables)
        _share_notes(tables, surveyed)
        return found

    def _follow(self, surveyed: Surveyed) -> Sequence[Rows | Account]:
        mapping, given = surveyed.mapping, surveyed.followed
        if given and given in self.hints.given:
            self.followed.append(given)
            self.to_remember.append(replace(mapping, rows=given.rows))
        if surveyed.problems:
            *first, last = surveyed.problems
            account = _not_read(surveyed)
            raise UnknownColumnsError(*first, last + _advice(account), accounts=(account,))
        if mapping.table == IGNORE:
            return [_not_read(surveyed)]
        tables = follow(surveyed.grid, mapping)
        tables[0].notes += surveyed.notes
        self.suggestions[mapping.file, mapping.sheet] = surveyed.suggestions
        return tables

    def unused_mappings(self) -> list[str]:
        """A mapping that took no effect must not pass for one that did."""
        if self.hints.given and not self.followed:
            return ["The mapping fits no sheet: none has all of its headers. Print a new one."]
        return []


def _name_assets_by_sheet(tables: list[Rows]) -> None:
    """A HAZOP workbook often has a sheet for each node, and no column that names it."""
    worksheets = [rows for rows in tables if rows.table is WORKSHEET]
    if len({rows.sheet for rows in worksheets}) > 1:
        for rows in worksheets:
            if ASSET not in rows.index and PFD not in rows.index:
                rows.add_column(ASSET, [rows.sheet] * len(rows.rows))


def _share_notes(tables: list[Rows], surveyed: list[Surveyed]) -> None:
    """A sheet with no table, or another table's footnote, may deny a worksheet's layer. What another
    worksheet proposes or does not credit is its own affair."""
    worksheets = [rows for rows in tables if rows.table is WORKSHEET]
    unread = [
        e.grid.source
        for e in surveyed
        if worksheets and e.mapping.table == IGNORE and not e.followed
    ]
    notes = [(sheet.name, text_of(row)) for sheet in unread for row in sheet.rows if any(row)]
    notes += [(r.sheet, text) for r in tables if r not in worksheets for _, text in r.loose_notes]
    of_the_plant = [
        (rows.sheet, each.text)
        for rows in worksheets
        for _, text in rows.loose_notes
        for each in sentences(text)
        if each.denied and not (each.of_credit or each.denied.unbuilt)
    ]
    for rows in worksheets:
        codes = set(map(tag_key, rows.texts(SEVERITY) - {""}))
        found = {each.name: criteria_in(each.name, each.rows, codes) for each in unread}
        rows.criteria = {name: each for name, each in found.items() if each}
        rows.other_sheets = notes + [each for each in of_the_plant if each[0] != rows.sheet]


def _not_read(surveyed: Surveyed) -> Account:
    mapping = surveyed.mapping
    unknown = [
        each.header for each in mapping.columns[:200] if each.header and each.role == UNKNOWN
    ]
    filled = sum(len(row) - row.count("") for row in surveyed.grid.source.rows)
    why = "the mapping ignores the sheet" if surveyed.followed else "the sheet holds no known table"
    return Account(
        mapping.file,
        mapping.sheet,
        None,
        unused_columns=tuple(unknown),
        suggestions=surveyed.suggestions,
        cells=CellCount(filled, 0, filled, 0, {why: filled}),
    )


def _advice(account: Account) -> str:
    if not account.suggestions:
        return ADVICE
    table = csv_text([column.header for column in COLUMN_NAMES.needs], account.suggestions.items())
    lines = "".join(f"\n    {line}" for line in table.splitlines())
    return f"{ADVICE} Or say what they mean in a CSV file that is read with this one:{lines}"


def joined(errors: list[InputError]) -> InputError:
    problems = [problem for error in errors for problem in error.problems]
    accounts = tuple(a for e in errors if isinstance(e, UnknownColumnsError) for a in e.accounts)
    return UnknownColumnsError(*problems, accounts=accounts) if accounts else InputError(*problems)
