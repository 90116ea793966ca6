"""Working through the list, and seeing how it goes."""

from collections.abc import Callable
from typing import Annotated, Literal

from typer import Argument, Option

import barriergraph as bg
from ui import words
from ui.cli.options import Everything, Files, FormatOption, Judging, Source, Who, command
from ui.cli.output import Format, machine, say, table, warn
from ui.tables import work as tables
from ui.tables.dependencies import RISK_CHANGES

Item = Annotated[str, Argument(help="Its id, as `check` prints it.", show_default=False)]
Tag = Annotated[
    str, Argument(help="Its tag; SITE/TAG if several sites have it.", show_default=False)
]
Sites = Annotated[list[str] | None, Option(metavar="NAME", help="Only this site (repeatable).")]
Day = Annotated[str | None, Option(metavar="DATE", help="Default: the as-of date.")]
Reason = Annotated[str, Option(help="Why.", show_default=False)]
Approver = Annotated[str, Option(metavar="NAME", help="The second person who agreed to it.")]


def _save(judging: Judging, who: str | None, make: Callable[[bg.Store], bg.Draft]) -> None:
    with bg.open_store(judging.store) as store:
        draft = make(store)
        changes = draft.review(**judging.at(None)).scenarios
        say(f"{draft.why.rstrip('.')}. {words.saved(store.save(draft, who=who))}")
    table("Frequencies that change", RISK_CHANGES, changes)


@command()
def assign(
    judging: Judging,
    item: Item,
    owner: Annotated[str | None, Option(metavar="NAME", help="Who sees to it.")] = None,
    due: Annotated[str | None, Option(metavar="DATE", help="When it must be done.")] = None,
    action: Annotated[str | None, Option(metavar="TEXT", help="What is to be done.")] = None,
    who: Who = None,
) -> None:
    """Give an item of the work list an owner, a due date and an action."""
    settings = judging.at(None)
    _save(
        judging,
        who,
        lambda s: s.draft_assign(item, owner=owner, due=due, action=action, **settings),
    )


@command("record-test")
def record_test(
    judging: Judging,
    barrier: Tag,
    result: Annotated[Literal["pass", "fail"], Option(help="How it went.", show_default=False)],
    on: Day = None,
    reference: Annotated[str, Option(help="Where the record is.")] = "",
    site: Sites = None,
    who: Who = None,
) -> None:
    """Record a barrier's test in the store."""
    settings = judging.at(site)
    _save(
        judging,
        who,
        lambda s: s.draft_test(barrier, result, day=on, reference=reference, **settings),
    )


@command()
def bypass(
    judging: Judging,
    name: Tag,
    until: Annotated[str, Option(metavar="DATE", help="Its last day.", show_default=False)],
    reason: Reason,
    approved_by: Approver = "",
    measure: Annotated[str, Option(help="What is done meanwhile.")] = "",
    start: Annotated[
        str | None, Option("--from", metavar="DATE", help="Default: the as-of date.")
    ] = None,
    site: Sites = None,
    who: Who = None,
) -> None:
    """Record a bypass. See first what `impact --for` says of it."""
    settings = judging.at(site)

    def draft(store: bg.Store) -> bg.Draft:
        return store.draft_bypass(
            name,
            until=until,
            reason=reason,
            approved_by=approved_by,
            measure=measure,
            start=start,
            **settings,
        )

    _save(judging, who, draft)


@command("end-bypass")
def end_bypass(
    judging: Judging, name: Tag, on: Day = None, site: Sites = None, who: Who = None
) -> None:
    """Record that what was bypassed is back in service."""
    _save(judging, who, lambda store: store.draft_end_bypass(name, day=on, **judging.at(site)))


@command()
def waive(
    judging: Judging,
    item: Item,
    reason: Reason,
    owner: Annotated[str, Option(metavar="NAME", help="Who answers for it.", show_default=False)],
    expiry: Annotated[str, Option(metavar="DATE", help="Its last day.", show_default=False)],
    who: Who = None,
) -> None:
    """Ask to waive an item's rule. It holds once somebody else approves it."""
    settings = judging.at(None)
    _save(
        judging,
        who,
        lambda s: s.draft_waive(
            item, reason=reason, owner=owner, expiry=expiry, asked_by=who or owner, **settings
        ),
    )
    say(f"It holds once somebody else approves it: barriergraph approve {item} --who NAME")


@command()
def approve(
    judging: Judging,
    item: Item,
    who: Annotated[str, Option(metavar="NAME", help="Who approves.", show_default=False)],
) -> None:
    """Approve an item's waiver, as a second person."""
    _save(judging, who, lambda store: store.draft_approve(item, by=who, **judging.at(None)))


@command()
def closed(
    judging: Judging,
    revisions: Annotated[int, Option(metavar="N", min=1, help="How many to look back over.")] = 30,
    site: Sites = None,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """List the items that were closed: when, by whom and with which revision."""
    found = Source(store=judging.store).opened().closed(revisions, **judging.at(site))
    if not machine(form, {"closed": found}, found, bg.ClosedItem):
        table("Closed, newest first", tables.CLOSED, found, everything=everything)
        say(
            f"{words.count(len(found), 'item')} closed in the last {words.count(revisions, 'revision')}."
        )


@command()
def barriers(
    source: Source,
    files: Files = None,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """List every barrier with its health, and the bypasses."""
    _, result = source.by_site(files, bg.Study.register)
    if not machine(form, result, result.barriers, bg.BarrierHealth):
        table("Bypasses", tables.BYPASSES, result.bypasses, everything=everything)
        table("Barriers", tables.BARRIERS, result.barriers, everything=everything)
        say(f"{tables.AT_STAKE} {words.basis(result)}")


@command()
def due(
    source: Source,
    files: Files = None,
    days: Annotated[int, Option(min=0, help="How far to look ahead.")] = 90,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """List the tests that fall due, in the order of the risk if they slip."""
    _, result = source.by_site(files, bg.Study.register)
    found = result.due_within(days)
    basis = {"as_of": result.as_of, "policy": result.policy, "case": result.case}
    if not machine(form, {"days": days, "due": found, **basis}, found, bg.BarrierHealth):
        table(f"Late, or due within {days} days", tables.BARRIERS, found, everything=everything)
        undated = sum(each.due is None for each in result.barriers)
        say(
            f"{words.count(len(found), 'test')}. With no due date: {words.count(undated, 'barrier')}."
        )
        say(f"{tables.AT_STAKE} {words.basis(result)}")


@command()
def trend(
    judging: Judging,
    on: Annotated[
        list[str] | None,
        Option(
            metavar="DATE", help="A past day (repeatable). Default: each quarter of the last year."
        ),
    ] = None,
    site: Sites = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Say whether each site is better than it was, and why."""
    result = Source(store=judging.store).opened().trend(on or (), **judging.at(site))
    warn(result.warnings, everything=True)
    if not machine(form, result, result.standings, bg.SiteStanding):
        table("Each site's standing", tables.TREND, result.standings)
