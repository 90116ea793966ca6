"""Whether a sheet that names work orders is an export of them, and which of its dates are real."""

import re
from collections.abc import Sequence

from ingest.mapping import IGNORE, UNKNOWN
from ingest.survey.found import Found
from ingest.survey.headers import Header, parsed
from ingest.survey.registers import named_columns
from ingest.survey.worksheet import having
from ingest.values.cells import choice
from ingest.values.orders import state_of
from kb.names import squash, tag_key
from kb.schema import documents as columns
from kb.schema.barriers import BARRIERS, INTERVAL, LAST_TESTED, TEST_DATE, TESTS

_NOT_YET = re.compile(r"\b(plan|target|due|sched|basic|next|forecast|est|expect|requir)")
_FOUND_OR_LEFT = re.compile(r"\bas (found|left)\b")


def order_headers(headers: Sequence[Header]) -> list[Header]:
    """Elsewhere a remark does not matter. Here "Date (planned)" is no finish, and "Result (as
    left)" no result."""
    found = list(headers)
    for at, (_, column) in named_columns(columns.WORK_ORDERS, headers).items():
        words, name = tag_key(headers[at].label), ""
        if column is columns.FINISHED and _NOT_YET.search(words):
            name = columns.PLANNED.header
        elif column is columns.ORDER_RESULT and (when := _FOUND_OR_LEFT.search(words)):
            name = when[0]
        if name:
            found[at] = Header(parsed(name), text=headers[at].text)
    return found


def is_an_export(found: Found, rival: Found | None) -> bool:
    """A Tests table, a register of bypasses and a list of actions may name work orders too."""
    if not having(found.fields, *columns.ORDER_ITEMS):
        return False
    statuses = [each.cells for each in having(found.fields, columns.ORDER_STATUS)]
    of_orders = any(each.share(state_of) >= 0.5 for each in statuses)
    finished = having(found.fields, columns.FINISHED)
    if rival and rival.table is TESTS:
        if INTERVAL in rival.has:
            return False
        # Only a bare "Date" leaves it open whether the rows are tests that were done.
        dates = {squash(each.header.name.main) for each in having(rival.fields, TEST_DATE)}
        return dates == {"date"} and (of_orders or rival.has[TEST_DATE] not in found.has.values())
    if rival and rival.table is BARRIERS:
        if LAST_TESTED in rival.has or any(each.share(_is_of_a_barrier) for each in statuses):
            return False
    elif rival:
        return bool(finished) and found.known > rival.known
    return of_orders or bool(finished)


def notes_on_orders(found: Found) -> tuple[str, ...]:
    """A Tests table takes no notice of an order's status, which must not go unsaid."""
    for field in having(found.fields, UNKNOWN, IGNORE) if found.table is TESTS else ():
        hit = field.header.wording(columns.WORK_ORDERS)
        if hit and hit[1] is columns.ORDER_STATUS and field.cells.share(state_of) >= 0.5:
            return (
                f'Whatever its "{field.header.text}", a row with no result counts as a test. If these '
                'are work orders, set table = "Work orders" in the mapping.',
            )
    return ()


def _is_of_a_barrier(status: str) -> bool:
    return bool(choice(columns.AVAILABILITY, status)) and not state_of(status)
