"""How the day strays from its forecast. Draws are keyed, so that every mechanism meets the same day."""

import math
from collections.abc import Mapping
from hashlib import blake2b
from statistics import NormalDist

from ...models import Uncertainty

_NORMAL = NormalDist()
PLANNING_QUANTILE = _NORMAL.inv_cdf(0.8)


class Disturbances:
    def __init__(self, uncertainty: Uncertainty, seed: int) -> None:
        self._settings = uncertainty
        self._scale = uncertainty.scale if uncertainty.enabled else 0
        self._seed = seed

    def processes(self, visit: str, planned: Mapping[str, int]) -> Mapping[str, int]:
        if not self._scale:
            return planned
        return {name: self.process(visit, name, minutes) for name, minutes in planned.items()}

    def process(self, visit: str, name: str, planned: int) -> int:
        """Log-normal, with the planning value as its 80% quantile."""
        spread = self._scale * self._settings.process_spread
        return math.ceil(planned * math.exp(spread * (self._normal(visit, name) - PLANNING_QUANTILE)))

    def taxi(self, flight: str, direction: str, planned: int) -> int:
        """Log-normal, with the planning value as its mean."""
        if not self._scale:
            return planned
        spread = self._scale * self._settings.taxi_spread
        return round(planned * math.exp(spread * self._normal(flight, "taxi", direction) - spread**2 / 2))

    def inbound_delay(self, flight: str) -> int:
        """Nothing for most flights, and exponential for the rest."""
        if not self._scale or self._uniform(flight, "late") >= self._settings.inbound_late_share:
            return 0
        return round(
            -self._scale * self._settings.inbound_mean_delay * math.log(self._uniform(flight, "delay"))
        )

    def _normal(self, *key: str) -> float:
        return _NORMAL.inv_cdf(self._uniform(*key))

    def _uniform(self, *key: str) -> float:
        digest = blake2b(repr((self._seed, key)).encode(), digest_size=6).digest()
        return (int.from_bytes(digest) + 0.5) / 2**48
