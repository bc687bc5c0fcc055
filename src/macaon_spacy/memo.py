"""A dictionary that works out what it lacks. A hit costs no Python call, which matters once for each token."""

from collections.abc import Callable
from typing import TypeVar

K = TypeVar("K")
V = TypeVar("V")
_LIMIT = 100_000


class Memo(dict[K, V]):
    def __init__(self, compute: Callable[[K], V], may_keep: Callable[[], bool] = lambda: True) -> None:
        super().__init__()
        self._compute, self._may_keep = compute, may_keep

    def __missing__(self, key: K) -> V:
        value = self._compute(key)
        if self._may_keep():
            if len(self) >= _LIMIT:
                self.clear()
            self[key] = value
        return value
