"""A hook for keeping slow tables, such as modes and travel times, between processes."""

from collections.abc import Callable
from typing import Protocol

from teledepth.earth.arrays import FloatArray

Table = dict[str, FloatArray]


class Store(Protocol):
    def load(self, key: str) -> Table | None: ...

    def save(self, key: str, table: Table) -> None: ...


_store: Store | None = None


def use_store(store: Store | None) -> None:
    """Keep tables in `store` from now on."""
    global _store
    _store = store


def remembered(key: str, compute: Callable[[], Table]) -> Table:
    """The table stored under `key`, computed if there is none.

    The key must name everything that the table depends on, and the version of its algorithm.
    """
    table = _store.load(key) if _store else None
    if table is None:
        table = compute()
        if _store:
            _store.save(key, table)
    return table
