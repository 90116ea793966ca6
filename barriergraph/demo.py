"""An example in a store. The company comes with a made-up past, so that there is a trend to see."""

from datetime import UTC, date, datetime, time

from msgspec.structs import replace

from barriergraph.exchange import example_path
from barriergraph.store import Store
from kb.change import change
from kb.stores.base import entry_for
from kb.stores.reading import Snapshot

# Each revision's day, author and reason, and how the names of its files begin.
_COMPANY = (
    (date(2026, 5, 4), "Process safety lead", "Import six sites' studies", ("",)),
    (date(2026, 9, 14), "Canal Works engineer", "Add Canal Works", ("canal",)),
    (date(2026, 10, 20), "Plant manager", "Waive one claim until the shutdown", ("waivers",)),
    (
        date(2026, 11, 26),
        "Maintenance planner",
        "Record November's tests",
        ("tests", "work-orders"),
    ),
    (
        date(2026, 11, 30),
        "Shift supervisor",
        "Record bypasses and owners",
        ("bypasses", "assignments"),
    ),
)


def load_example(store: Store, name: str, *, who: str | None = None) -> None:
    """Only an empty store gets the company's past: a real history is never dated back."""
    if name != "company" or store.revision():
        store.import_files(example_path(name), who=who, why=f"Load the {name} example")
        return
    files = sorted(example_path(name).glob("*.csv"))
    later = tuple(start for *_, starts in _COMPANY[1:] for start in starts)
    for at, (day, author, why, starts) in enumerate(_COMPANY):
        some = [
            each
            for each in files
            if (each.name.startswith(starts) if at else not each.name.startswith(later))
        ]
        draft, when = store.draft_import(*some), datetime.combine(day, time(12), UTC)
        step = change(draft.before, draft.after)
        entry = entry_for(Snapshot(draft.before, draft.base), step, author, why)
        dated = replace(entry, revision=replace(entry.revision, when=when))
        store._backend.write(draft.base, step, [dated])
    store._after_save()
