"""`outside-changes`."""

from typing import Annotated

from typer import Exit, Option

import barriergraph as bg
from ui import words
from ui.cli.options import Everything, FormatOption, StoreOption, Who, Why, command
from ui.cli.output import Format, machine, say, table
from ui.tables.check import CHANGES


@command()
def outside_changes(
    store: StoreOption = None,
    adopt: Annotated[bool, Option("--adopt", help="Keep them, as a revision.")] = False,
    put_back: Annotated[bool, Option("--put-back", help="Undo them.")] = False,
    who: Who = None,
    why: Why = None,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """List what was changed on a server by other means, and adopt it or put it back."""
    if adopt and put_back:
        raise bg.InputError("Give --adopt or --put-back, not both.")
    with bg.open_store(store) as opened:
        changes = opened.put_back_outside_changes() if put_back else opened.outside_changes()
        revision = opened.adopt_outside_changes(who=who, why=why) if adopt else None
    result = {"changes": changes, "revision": revision, "put_back": put_back}
    if not machine(form, result, changes, bg.Difference):
        # What is put back is in no history, so this list is all that remains of it.
        table(words.changes(changes), CHANGES, changes, everything=everything or put_back)
        say(_outcome(len(changes), revision, adopt, put_back))
    if changes and not (adopt or put_back):
        raise Exit(1)


def _outcome(changes: int, revision: bg.Revision | None, adopt: bool, put_back: bool) -> str:
    if revision:
        return words.saved(revision)
    if not changes:
        return "No outside changes were found."
    found = words.count(changes, "outside change")
    if put_back:
        return f"Put back {found}."
    if adopt:
        return f"Mended {found}. No fact differs, so there is no new revision."
    return f"{found}. Add --adopt to keep them as a revision, or --put-back to undo them."
