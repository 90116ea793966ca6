"""Reads a set of files into what they say together."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from msgspec import Struct
from msgspec.structs import replace

from ingest.account import Account
from ingest.checksum import COUNTED, Counts, counts
from ingest.documents.orders import read_work_orders
from ingest.documents.parts import Parts
from ingest.documents.read import read_document
from ingest.documents.tags import known_tags
from ingest.files import File, is_mef, sheets_or_tables, uploads
from ingest.mapping_file import to_remember
from ingest.options import ReadOptions
from ingest.rows import Rows
from ingest.sheets.sheet import Sheet
from ingest.surveying import Follower, hints_for, joined
from ingest.tables.audits import read_audits
from ingest.tables.builder import Builder
from ingest.tables.registers import read_register
from ingest.tables.scenarios import Group, scenarios
from ingest.tables.worksheet import read_worksheets
from kb.errors import InputError
from kb.graph import Graph, named_id
from kb.names import tag_key
from kb.schema.documents import WORK_ORDERS
from kb.schema.management import AUDITS
from kb.schema.plant import COMPONENT, COMPONENTS, Component
from kb.schema.worksheet import WORKSHEET
from kb.table import SITE
from kb.update import EVERY


class Reading(Struct, frozen=True):
    """`imported` is not yet settled: pass it through `kb.update.updated`."""

    imported: Graph
    files: set[str]
    accounts: tuple[Account, ...]
    split_names: set[str] = set()  # as ids, the components that were read as lists

    @property
    def has_work_orders(self) -> bool:
        return any(each.table == WORK_ORDERS.title for each in self.accounts)


class Opened(Struct, frozen=True):
    """Files whose other tables are in the `builder`, and whose worksheets are sorted into scenarios."""

    builder: Builder
    found: list[Rows | Account]
    worksheets: list[Rows]
    groups: list[Group]
    follower: Follower
    errors: list[InputError]

    def read(self) -> Reading:
        """All or nothing: one file that cannot be understood refuses the lot, with every problem."""
        builder = self.builder
        others, builder.problems = builder.problems, []
        read_worksheets(builder, self.worksheets, self.groups)
        if self.errors or others or builder.problems:
            raise joined([*self.errors, InputError(*dict.fromkeys([*others, *builder.problems]))])
        graph = self.graph()
        files = {each.file for each in self.found if isinstance(each, Rows)}
        return Reading(graph, files, self.accounts(counts(graph)), builder.split_names)

    def graph(self) -> Graph:
        return self.builder.graph().changed(map(to_remember, self.follower.to_remember))

    def accounts(self, counted: Iterable[Counts]) -> tuple[Account, ...]:
        by_sheet = defaultdict(list)
        for each in counted:
            by_sheet[each.file, each.sheet].append(each)
        found = []
        for rows in self.found:
            if isinstance(rows, Account):
                found.append(rows)
            elif not rows.harm:
                some = by_sheet[rows.file, rows.sheet] if rows.table is WORKSHEET else []
                sums = {f: sum(getattr(each, f) for each in some) for f in COUNTED}
                hints = self.follower.suggestions.get((rows.file, rows.sheet), {})
                found.append(replace(rows.account(), suggestions=hints, **sums))
        return tuple(found)


def open_files(
    files: Iterable[File],
    options: ReadOptions,
    stored: Sequence[str] = (),
    company: Graph | None = None,
    declared: Iterable[str] = (),
    in_store: Graph | None = None,
) -> Opened:
    """For a store, `stored` names its sites, and `company` holds its column names and mappings.
    `declared` holds the ids of its components that are one name, however much they look like a list.
    `in_store` is what it has of the files' sites, by which work orders are sifted.
    """
    builder = Builder()
    builder.whole_names = set(declared)
    found: list[Rows | Account] = []
    errors: list[InputError] = []
    opened: list[tuple[str, list[Sheet]]] = []
    given = uploads(files, builder.problems)
    if models := list(filter(is_mef, given)):
        from ingest.mef.includes import Includer
        from ingest.mef.read import read_mef

        includer = Includer(given)
        try:
            found += read_mef(models, includer, options)
        except InputError as error:
            errors.append(error)
        given = [each for each in given if not includer.is_part(each)]
    for upload in (each for each in given if not is_mef(each)):
        try:
            held = sheets_or_tables(upload, options)
        except InputError as error:
            errors.append(error)
            continue
        found += [each for each in held if isinstance(each, Rows)]
        if not any(isinstance(each, Rows) for each in held):
            opened.append((upload.name, [each for each in held if isinstance(each, Sheet)]))
    follower = Follower(hints_for(options, company, [s for _, sheets in opened for s in sheets]))
    while opened:  # one at a time, so that each file's cells are let go of
        try:
            found += follower.tables(*opened.pop(0))
        except InputError as error:
            errors.append(error)
    known = [each for each in found if isinstance(each, Rows)]
    groups = _state(builder, known, options, stored, in_store)
    builder.problems += [] if errors else follower.unused_mappings()
    worksheets = [rows for rows in known if rows.table is WORKSHEET]
    return Opened(builder, found, worksheets, groups, follower, errors)


def _state(
    builder: Builder,
    known: list[Rows],
    options: ReadOptions,
    stored: Sequence[str],
    in_store: Graph | None,
) -> list[Group]:
    """States all tables but the worksheets, and returns the scenarios of those."""
    for rows in known:
        rows.settle_style(options)
        if rows.table is COMPONENTS:
            builder.whole_names |= {
                named_id(Component, tag_key(rows.text(row, SITE)), rows.text(row, COMPONENT))
                for row in rows.rows
            }
    worksheets = [(r, _default_site(r, options.site)) for r in known if r.table is WORKSHEET]
    for rows, _ in worksheets:  # a register's footnote counts whichever file it is in
        others = (each for each in known if each.table is not WORKSHEET and each.file != rows.file)
        rows.other_sheets += [
            (e.sheet or e.file, text) for e in others for _, text in e.loose_notes
        ]
    groups = scenarios(worksheets, builder.problems)
    sites = {tag_key(site): site for site in dict.fromkeys(each.blocks[0].site for each in groups)}
    named = {rows.site for rows in known if rows.site}
    only = next(iter(sites.values())) if len(sites) == 1 and len(named) < 2 else None
    guess = stored[0] if len(stored) == 1 and not sites else None
    exports: list[Parts] = []
    for rows in known:
        if rows.table is AUDITS:
            read_audits(builder, rows)
        elif rows.table is not WORKSHEET:
            site = _default_site(rows, options.site or only or rows.site or guess)
            if rows.table.sites == "must" and not (sites or rows.site or SITE in rows.index):
                guess = site  # tables that are read together belong together
            if rows.table.kind:
                read_register(builder, rows, site, _scope(rows, known, sites))
            if rows.table is WORK_ORDERS:
                exports.append(Parts(builder, rows, site))
            elif rows.table.telling:
                read_document(builder, rows, site)
    if exports:  # last, since the other tables say which items matter
        stated = [*builder.kinds.values(), in_store.items if in_store else {}]
        tags = known_tags((e for some in stated for e in some.values()), (r for r, _ in worksheets))
        sift = bool(tags.barriers) and (in_store is not None or not stored)
        read_work_orders(exports, tags, sift=sift)
    return groups


def _default_site(rows: Rows, given: str | None) -> str:
    given = given or rows.site
    file = rows.came_from or rows.file
    site = given or file.rpartition(".")[0] or file
    if (
        rows.table.sites == "must"
        and rows.rows
        and not rows.text(rows.rows[0], SITE)
        and not rows.site
    ):
        hint = "" if given else " (--site gives another name)"
        rows.notes.append(f'Rows with no site belong to "{site}"{hint}.')
    return site


def _scope(rows: Rows, known: list[Rows], read_with: Iterable[str]) -> str:
    """Two sites may each have a components.csv: a company-wide row goes with its file's sites,
    or else with those of the worksheets that it is read with."""
    if rows.table.sites == "must":
        return ""
    named = {r.text(row, SITE) for r in known if r.file == rows.file for row in r.rows}
    return "|".join([EVERY, *sorted({tag_key(site) for site in named if site} or read_with)])
