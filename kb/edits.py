"""Carrying a change that was made on one graph over to another."""

from kb.change import Change, label
from kb.errors import InputError
from kb.graph import Graph, edge_ends
from kb.model import Edge, Item, Key, Node, in_full
from kb.names import is_site
from kb.settle import settle


def _content(item: Item | None) -> object:
    listed = isinstance(item, Edge) and bool(item.origins)  # by a row, and not only derived
    return item and (in_full(item), getattr(item, "declared", None), listed)


def edited(base: Graph, after: Graph) -> Change:
    """What was changed on purpose. Rows that only moved keep the origins that they had."""
    put = [
        item for key, item in after.items.items() if _content(base.items.get(key)) != _content(item)
    ]
    gone = [item for key, item in base.items.items() if key not in after.items]
    # Other sites may need a company-wide node that these no longer name.
    return Change(
        put, [item.key for item in gone if is_site(item.site_key) or not isinstance(item, Node)]
    )


def carried_over(step: Change, base: Graph, now: Graph) -> Graph:
    """Refused where somebody has changed the same thing since, so that neither change is lost."""
    wanted: dict[Key, Item | None] = dict.fromkeys(step.remove)
    wanted |= {item.key: item for item in step.put}
    clashes = [
        label(now, theirs) if (theirs := now.items.get(key)) else label(base, base.items[key])
        for key, ours in wanted.items()
        if _content(now.items.get(key)) not in (_content(base.items.get(key)), _content(ours))
        and (key in base.items or not isinstance(key, str) or is_site(now.items[key].site_key))
    ]
    fresh = [item for item in step.put if item.key in base.items or item.key not in now.items]
    after = now.changed(fresh, step.remove)
    for id in sorted(edge_ends(after.items) - after.items.keys()):
        graph = now if id in now.items else base
        clashes.append(label(graph, graph.items[id]))
    if clashes:
        raise InputError(
            f"Somebody else has changed what you changed: {'; '.join(clashes[:10])}. Nothing was stored."
        )
    return settle(after)
