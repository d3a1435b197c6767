"""Random numbers that depend on the seed and a key alone: not on row order, machine or library version."""

from collections.abc import Iterable, Sequence
from hashlib import blake2b
from struct import Struct
from typing import TypeVar

Item = TypeVar("Item")

_WORDS = Struct("<16I")


class KeyedRandom:
    """A stream of draws. It is cheap to start, so that every flight and purpose can have its own."""

    __slots__ = ("_state", "_words")

    def __init__(self, seed: int, purpose: str, key: str = "") -> None:
        self._state = f"{seed}|{purpose}|{key}".encode()
        self._words: list[int] = []

    def uniform(self, low: float = 0, high: float = 1) -> float:
        if not self._words:
            self._state = blake2b(self._state).digest()
            self._words = list(_WORDS.unpack(self._state))
        return low + (high - low) * self._words.pop() / 2**32

    def bernoulli(self, probability: float) -> bool:
        return self.uniform() < probability

    def randint(self, low: int, high: int) -> int:
        """From `low` to `high`, both included."""
        return low + int(self.uniform() * (high - low + 1))

    def choice(self, items: Sequence[Item]) -> Item:
        return items[int(self.uniform() * len(items))]

    def shuffled(self, items: Iterable[Item]) -> list[Item]:
        return sorted(items, key=lambda _: self.uniform())
