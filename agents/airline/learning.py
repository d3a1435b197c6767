"""How an airline learns its mark-up and the tightness of its margins, by trial and from its own earnings.

This is epsilon-greedy action-value learning. It explores only next to the best play so far, as a regulated
day is too rare to try every play.
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from ...models.base import Frozen, Share

FACTORS = (1, 1.1, 1.25, 1.5, 2, 3)
TIGHTNESSES = (0, 0.25, 0.5, 0.75, 1)

MarkupFactor = Annotated[float, Field(ge=1, le=1000)]
Play = tuple[MarkupFactor, Share]


class Experience(Frozen):
    """All that one airline remembers.

    Attributes:
        days: The regulated days that it has played.
        play: The mark-up factor and the tightness that it will use next.
        values: Each play tried, in order of first use, with a running mean of what it earned.
    """

    days: int = 0
    play: Play
    values: tuple[tuple[Play, float], ...] = ()

    def after(
        self, earned: float, recency: float, exploration: float, rng: np.random.Generator
    ) -> "Experience":
        """Remember what the play earned, and choose the next. `recency` is the weight of the newest day."""
        values = dict(self.values)
        known = values.get(self.play, earned)
        values[self.play] = round(known + recency * (earned - known), 2)
        play = max(values, key=lambda own: values[own])  # of equals, the oldest
        if rng.random() < exploration:
            near = _neighbours(play)
            choices = [own for own in near if own not in values] or near
            play = choices[rng.integers(len(choices))]
        return Experience(days=self.days + 1, play=play, values=tuple(values.items()))


def _neighbours(play: Play) -> list[Play]:
    factor, tightness = play
    return [
        *((other, tightness) for other in _next_to(factor, FACTORS)),
        *((factor, other) for other in _next_to(tightness, TIGHTNESSES)),
    ]


def _next_to(value: float, ladder: tuple[float, ...]) -> list[float]:
    return [step for step in ladder if step < value][-1:] + [step for step in ladder if step > value][:1]
