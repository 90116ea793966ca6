"""Mappings that a user gave or a store remembers: which sheet each fits, and what it overrules."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from msgspec.structs import replace

from ingest.layouts.grid import grid_of
from ingest.mapping import IGNORE, UNKNOWN, ColumnMapping, Layout, SheetMapping, role_of
from ingest.sheets.sheet import Sheet
from ingest.survey.found import Found
from ingest.survey.roles import Guess
from ingest.survey.shapes import SEARCHED_ROWS, form_layout, headers_in
from ingest.survey.slots import NAMES
from ingest.survey.worksheet import FACTORS, having
from kb.names import squash

Key = tuple[str, int]  # a header, and how many of the same stand before it


def keys(headers: Iterable[str]) -> list[Key]:
    seen: Counter[str] = Counter()
    found = []
    for header in map(squash, headers):
        found.append((header, seen[header]))
        seen[header] += 1
    return found


def is_for(known: SheetMapping, sheet: Sheet) -> bool:
    return known.file in ("", sheet.file) and known.sheet in ("", sheet.name)


def fitting(known: SheetMapping, sheet: Sheet, own: Layout | None, *, whole: bool) -> Layout | None:
    """The layout in which a sheet has the mapping's headers. To fit `whole`, it has no others."""
    wanted = {key for key in keys(each.header for each in known.columns) if key[0]}
    if not wanted:
        if whole or not is_for(known, sheet):
            return None
        unsaid = known.shape == "form" and not known.opens
        return (unsaid and form_layout(sheet, known.header[0] - 1, {})) or known.layout
    if own and not whole and known.file and is_for(known, sheet) and _is_edited(known, own):
        return fitting(replace(known, columns=()), sheet, own, whole=False)
    for layout in _layouts(known, sheet, own):
        has = {
            key for key in keys(h.text for h in headers_in(grid_of(sheet, layout), {})) if key[0]
        }
        if known.shape == "form":  # a form may have more or fewer lines under a label
            has, wanted = ({key for key in some if "#" not in key[0]} for some in (has, wanted))
        if has == wanted or (wanted < has and not whole):
            return layout
    return None


def _is_edited(known: SheetMapping, own: Layout) -> bool:
    """Whether the user changed the shape or the header's depth, which a moved header would keep."""
    depths = {each.header[1] - each.header[0] for each in (known, own)}
    overlap = known.header[0] <= own.header[1] and own.header[0] <= known.header[1]
    in_rows = {known.shape, own.shape} <= {"rows", "bowtie"}
    return (len(depths) > 1 and overlap) if in_rows else known.shape != own.shape


def _layouts(known: SheetMapping, sheet: Sheet, own: Layout | None) -> Iterator[Layout]:
    """Its header may stand lower or higher than it did."""
    yield known.layout
    if known.shape in ("rows", "bowtie"):
        depth = known.header[1] - known.header[0]
        if own and own.shape == "rows":
            yield replace(known.layout, header=own.header)
        all_headers = squash(" ".join(each.header for each in known.columns))
        for at, row in enumerate(sheet.rows[:SEARCHED_ROWS], 1):
            if at > depth and any(row) and all(squash(cell) in all_headers for cell in row if cell):
                yield replace(known.layout, header=(at - depth, at))


def overrule(found: Found, known: SheetMapping) -> dict[int, ColumnMapping]:
    """Give the fields the mapping's roles. Returns its columns by the places that they now have."""
    places = {key: at for at, key in enumerate(keys(each.header.text for each in found.fields))}
    positions = {found.grid.position(at): at for at in range(found.grid.width)}
    columns = {}
    for key, column in zip(keys(each.header for each in known.columns), known.columns, strict=True):
        at = places.get(key) if key[0] else positions.get(column.at)
        if at is not None and (key[0] or not found.fields[at].header.text):
            columns[at] = column
    for at, column in columns.items():
        field = found.fields[at]
        role = role_of(found.table, column.role)
        field.guess = Guess(
            role=role,
            wanted=field.guess.wanted if role == UNKNOWN else None,
            of=column.of,
            # A reason of the user's own closes the column's questions.
            why=column.why if role == IGNORE and column.why == field.guess.why else "",
            says=dict(column.says),
            scale=column.scale,
            unit=column.unit or "-",
        )
    return columns


def own_layers(found: Found, given: Mapping[int, ColumnMapping]) -> dict[int, str]:
    """A figure that the user names a PFD or a probability, and pairs with nothing, stands alone."""
    names = {}
    for role in FACTORS:
        plain = [each for each in having(found.fields, role) if not each.guess.of]
        named = role is not FACTORS[0] or any(not f.guess.of for f in having(found.fields, *NAMES))
        for field in plain[1:] if named else plain:
            if field.at in given:
                names[field.at] = field.header.text or found.grid.position(field.at)
    return names


def nearly_fits(known: Sequence[SheetMapping], headers: Iterable[str]) -> bool:
    has = set(keys(headers))
    for each in known:
        theirs = set(keys(column.header for column in each.columns))
        if len(has & theirs) >= 0.75 * len(has | theirs):
            return True
    return False
