"""`verify`: whether a store is whole, and what can be saved of one that is not."""

from typing import Annotated

from msgspec import Struct
from typer import Exit, Option

import barriergraph as bg
from ui.cli.options import FormatOption, StoreOption, Who, command
from ui.cli.output import Format, machine, note, say


class Remark(Struct, frozen=True):
    kind: str
    text: str


@command()
def verify(
    store: StoreOption = None,
    form: FormatOption = Format.TABLE,
    save_to: Annotated[
        str | None, Option(metavar="NEW.db", help="Save the sites that are whole in a new store.")
    ] = None,
    who: Who = None,
) -> None:
    """Read the whole store and its history, and say what is damaged."""
    with bg.open_store(store) as opened:
        if save_to:
            with bg.open_store(save_to) as target:
                check = bg.salvage(opened, target, who=who)
        else:
            check = opened.verify()
    remarks = [Remark("problem", text) for text in check.problems]
    remarks += [Remark("advice", text) for text in check.advice]
    if not machine(form, check, remarks, Remark):
        _print(check)
    if save_to:
        lost = f" These are not in it: {', '.join(check.lost_sites)}." if check.lost_sites else ""
        note(f"Saved what is whole in {target.name}.{lost}")
    if check.problems:
        raise Exit(1)


def _print(check: bg.StoreCheck) -> None:
    for problem in check.problems:
        say(f"✗ {problem}", "red")
    if check.problems:
        say(f"{check.store} has {bg.count(len(check.problems), 'problem')}.", bold=True)
    else:
        held = f"{bg.count(check.revisions, 'revision')} and {bg.count(check.items, 'item')}"
        say(f"✓ {check.store} is whole: {held}.", "green")
    for advice in check.advice:
        say(advice)
