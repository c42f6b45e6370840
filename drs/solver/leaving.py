"""A store that leaves its bound is free from that moment on, and is solved as free.

Otherwise its rates would change at the next solve, whenever some other event brought that about.
"""

from __future__ import annotations

from typing import Final

from drs.solver.graph import CLOSE, Site, total

# A store's `moves`.
BOUND: Final = 0
FREE: Final = 1
BOUND_AGAIN: Final = 2  # it did not leave once it was free
PINNED: Final = 3  # it leaves when it is bound, and comes back when it is free: so it stays


def on_bounds(sites: list[Site]) -> list[Site]:
    """The stores that are full or empty."""
    stores = [site for site in sites if site.keeps != site.draws and site.sees_outlets]
    for store in stores:
        store.side = 1 if store.keeps else -1
        store.moves = BOUND
    return stores


def move_on(stores: list[Site]) -> bool:
    """Change the footing of each store whose rates belie it. True if there was one."""
    moved = False
    for store in stores:
        if store.moves != PINNED and _leaves(store) != (store.moves == FREE):
            store.moves += 1
            _stand(store)
            moved = True
    return moved


def put_back(stores: list[Site]) -> None:
    for store in stores:
        store.moves = BOUND
        _stand(store)


def _leaves(store: Site) -> bool:
    inflow = total(store.inlets)
    return (inflow - total(store.outlets)) * store.side > 0.01 * CLOSE * inflow


def _stand(store: Site) -> None:
    store.keeps = store.moves == FREE or (store.moves != PINNED and store.side > 0)
    store.draws = store.moves == FREE or (store.moves != PINNED and store.side < 0)
