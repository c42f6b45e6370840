"""A stack for work that comes and goes at every event."""

from __future__ import annotations

from typing import Generic, TypeVar

T = TypeVar("T")


class Stack(Generic[T]):
    """It never shrinks. A list would go to the allocator each time that it fills and empties."""

    def __init__(self) -> None:
        self._items: list[T] = []
        self.size = 0

    def push(self, item: T) -> None:
        if self.size < len(self._items):
            self._items[self.size] = item
        else:
            self._items.append(item)
        self.size += 1

    def pop(self) -> T:
        self.size -= 1
        return self._items[self.size]
