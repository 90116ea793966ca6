"""When a sheet is better not read at all than read as the survey would."""

from collections.abc import Iterator

from ingest.mapping import UNKNOWN, SheetMapping
from ingest.survey.found import Found
from ingest.survey.roles import guess
from ingest.survey.worksheet import having
from ingest.values.cells import denies
from kb.model import Column
from kb.names import listed
from kb.schema.barriers import BARRIERS, TAG, TESTS
from kb.schema.bypasses import BYPASSED, BYPASSES
from kb.schema.scenarios import CAUSE, CONSEQUENCE, FREQUENCY, RECOMMENDATION, TARGET
from kb.schema.worksheet import DENIALS, WORKSHEET
from kb.words.denials import has
from kb.words.tags import tags_in


def reasons_to_ask(found: Found, mapping: SheetMapping, *, chosen: bool) -> Iterator[str]:
    """If the table was `chosen` by the user, its kind is not in doubt."""
    place, title = found.grid.sheet.place, found.table.title
    filled = [
        c for c, field in zip(mapping.columns, found.fields, strict=True) if field.cells.every
    ]
    unknown = [each.header or f"column {each.at}" for each in filled if each.role == UNKNOWN]
    if not chosen and (theirs := _of_a_worksheet(found)):
        yield (
            f"{place}: it could be a {title} table, but {listed(theirs)} would belong to a "
            "worksheet. Say which it is."
        )
    elif not chosen and found.table in (BARRIERS, TESTS) and _is_named_a_log(found, mapping):
        yield (
            f"{place}: by its name it lists bypasses, but its headers are those of a {title} table. "
            'Call the column of tags "Bypassed", or say which table it is in the mapping.'
        )
    elif found.table is BYPASSES and (theirs := _tags_elsewhere(found)):
        yield (
            f"{place}: the tags of what is bypassed seem to be under {listed(theirs)}. Call that "
            'column "Bypassed", and give the other its role in the mapping.'
        )
    elif 2 * len(unknown) > len(filled) and not found.table.telling:  # a document has other uses
        yield (
            f"{place}: as a {title} table, {len(unknown)} of its {len(filled)} columns would go "
            f"unused: {listed(unknown)}. Give each a role, or ignore it."
        )
    if found.table is WORKSHEET:
        yield from _denials_of_no_layer(found)


def _is_named_a_log(found: Found, mapping: SheetMapping) -> bool:
    """Read as a register or as tests, a log of overrides would take no credit away."""
    sheet = found.grid.sheet
    titles = (each.text for each in mapping.rows if each.at <= found.grid.first)
    return any(has("bypass_logs", each) for each in (sheet.name or sheet.file, *titles))


def _tags_elsewhere(found: Found) -> list[str]:
    if any(each.cells.share(tags_in) for each in having(found.fields, BYPASSED)):
        return []
    hits = ((each, each.header.wording(BARRIERS)) for each in having(found.fields, UNKNOWN))
    return [e.header.text for e, hit in hits if hit and hit[1] is TAG and e.cells.share(tags_in)]


def _of_a_worksheet(found: Found) -> list[str]:
    if found.table is not BARRIERS:
        return []
    roles = {
        each.header.text: guess(each.header, each.cells).role
        for each in having(found.fields, UNKNOWN)
    }
    theirs = [
        text for text, role in roles.items() if role in (CAUSE, CONSEQUENCE, FREQUENCY, TARGET)
    ]
    return theirs if len(theirs) > 1 or TARGET in roles.values() else []


def _denials_of_no_layer(found: Found) -> Iterator[str]:
    """Beside several layers, a Status with no number belongs to none, yet may deny one its credit."""
    actions = min(
        (each.at for each in having(found.fields, RECOMMENDATION)), default=found.grid.width
    )
    for field in having(found.fields[:actions], UNKNOWN):
        wanted = field.guess.wanted
        if isinstance(wanted, Column) and wanted in DENIALS.values():
            if text := next(filter(denies, field.cells.texts), None):
                yield (
                    f"{found.grid.sheet.place}, column {found.grid.position(field.at)} "
                    f'({field.header.text}): "{text}" may deny a layer its credit. Say which layer '
                    f'in the header, as in "{wanted.header} 1".'
                )
