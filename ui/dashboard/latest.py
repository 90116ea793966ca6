"""The newest study of the store, from which the next takes the sites that have not changed."""

import barriergraph as bg

_LATEST: list[bg.Study] = []


def study(store: bg.Store, workers: bg.Workers) -> bg.Study:
    _LATEST[:] = [store.study(workers=workers, earlier=next(iter(_LATEST), None))]
    return _LATEST[0]
