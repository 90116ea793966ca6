"""Saving what is whole of a damaged file store."""

from barriergraph.store import Store
from kb.collector import paused_collector
from kb.errors import InputError
from kb.stores.embedded import Embedded
from kb.stores.soundness import StoreCheck


@paused_collector()
def salvage(damaged: Store, target: Store, *, who: str | None = None) -> StoreCheck:
    """Write the `whole_sites` into an empty store. The history goes too if nothing at all is lost."""
    if not isinstance(damaged._backend, Embedded):
        raise InputError(f"{damaged.name} is not a file. Only a file store can be saved this way.")
    return damaged._backend.salvage(target._backend, who)
