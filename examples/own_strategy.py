"""A strategy of your own. Run this file, or pass it to `udpp run --plugin`."""

from udpp.agents import Strategy, register_strategy, run


@register_strategy("cautious")
class Cautious(Strategy):
    """Wants `cushion` euros more from every trade than it needs to break even."""

    cushion: float = 100

    def quote(self, gain: float) -> float:
        return gain - self.cushion


if __name__ == "__main__":
    print(run("small-hub", settings={"strategies.cautious.share": 0.5, "strategies.cautious.cushion": 200}))
