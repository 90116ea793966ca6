"""Looking after a store: whether it is whole, and what was changed in it by other means."""

from kb.change import Difference
from kb.collector import paused_collector
from kb.stores.base import Backend
from kb.stores.history import Revision
from kb.stores.soundness import StoreCheck


class Upkeep:
    """The part of `Store` that checks and mends the store itself."""

    _backend: Backend

    def verify(self) -> StoreCheck:
        """Read the whole store and its history, and say what is wrong. It changes nothing."""
        return self._backend.verify()

    @paused_collector()
    def outside_changes(self) -> list[Difference]:
        """What was changed on a server by other means, such as Cypher. A file has none."""
        return self._backend.outside_changes()

    @paused_collector()
    def adopt_outside_changes(
        self, *, who: str | None = None, why: str | None = None
    ) -> Revision | None:
        """Keep them all, as one revision. None if they change nothing."""
        revision = self._backend.adopt(who, why or "Adopt outside changes")
        self._after_save()
        return revision

    @paused_collector()
    def put_back_outside_changes(self) -> list[Difference]:
        """Undo them all, and return them. The history stays as it is."""
        undone = self._backend.put_back()
        self._after_save(everywhere=True)
        return undone

    def _after_save(self, *, everywhere: bool = False) -> None:
        """For whatever must follow a change to the stored graph. No revision says where an outside
        change was undone, so that asks for `everywhere`."""
