"""The allocation mechanisms, by name. Add your own with `register_mechanism`."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from ...models.user_code import is_built_in
from ..session import Session
from ..steps import MechanismError, Steps, step
from .compression import compress
from .plugins import supervise
from .queueing import give_away_unsold_slots, pass_down_the_queue
from .reordering import assign_by_margins, assign_by_priorities
from .slot_swaps import swap_each_once

Rule = Callable[[Session], Steps[None]]
_R = TypeVar("_R", bound=Rule)


class Mechanism(NamedTuple):
    """A rule, and whether airlines are asked for margins or scores before it runs."""

    rule: Rule
    margins: bool = True
    scores: bool = False

    def run(self, session: Session) -> Steps[None]:
        if is_built_in(self.rule):
            return self.rule(session)
        name = next((name for name, entry in MECHANISMS.items() if entry is self), repr(self.rule))
        return supervise(name, self.rule, session)


BENCHMARKS = ("no-loss", "optimum")
MECHANISMS: dict[str, Mechanism] = {}


def register_mechanism(name: str, *, margins: bool = True, scores: bool = False) -> Callable[[_R], _R]:
    """Decorate a generator function that takes a `Session`, to make it a mechanism.

    Args:
        name: The name by which `--mechanism` and `run` will know it.
        margins: Whether airlines are asked for margins before it runs.
        scores: Whether they are asked for priority scores. An airline takes part by submitting either.

    Returns:
        The decorator, which returns the function unchanged.

    Raises:
        InputError: If the name is missing or that of a built-in mechanism. A mistake in the function is
            raised when it runs, with its file and line.
    """
    if not (isinstance(name, str) and name):
        raise MechanismError('a mechanism needs a name; write @register_mechanism("NAME")')

    def register(rule: _R) -> _R:
        if name in BENCHMARKS or (name in MECHANISMS and is_built_in(MECHANISMS[name].rule)):
            raise MechanismError(f"'{name}' is a built-in mechanism; choose another name")
        MECHANISMS[name] = Mechanism(rule, margins, scores)
        return rule

    return register


@register_mechanism("fpfs", margins=False)
def keep_slots(session: Session) -> Steps[None]:
    yield from ()


@register_mechanism("priorities", margins=False, scores=True)
@register_mechanism("priorities-with-margins", scores=True)
def apply_priorities(session: Session) -> Steps[None]:
    yield from assign_by_priorities(session)


@register_mechanism("margins")
@step
def apply_margins(session: Session) -> Steps[None]:
    """A step: assign each airline's flights to its own slots by the least-margin heuristic.

    Args:
        session: The session that the mechanism was given.

    Returns:
        The step, to be run with `yield from`.

    Raises:
        InputError: If the mechanism was registered with `margins=False`.
    """
    if not session.asks_for_margins:
        raise MechanismError(
            "apply_margins needs margins, but the mechanism is registered with margins=False"
        )
    yield from assign_by_margins(session)
    if not session.policy.cancelled_slots_may_be_sold:
        yield from pass_down_the_queue(session, session.freed_by_cancellations())


@register_mechanism("slot-swaps", margins=False)
def swap_own_slots(session: Session) -> Steps[None]:
    yield from swap_each_once(session)


@register_mechanism("compression")
def compress_slots(session: Session) -> Steps[None]:
    yield from assign_by_margins(session)
    yield from compress(session)


@register_mechanism("sales")
def sell_slots(session: Session) -> Steps[None]:
    yield from _run_market(session, swaps=False)


@register_mechanism("trading")
def trade_slots(session: Session) -> Steps[None]:
    yield from _run_market(session, swaps=True)


@register_mechanism("posted-prices")
def post_prices(session: Session) -> Steps[None]:
    from .posted_prices.market import PostedPrices

    yield from _after_margins(session, lambda session: PostedPrices(session).run())
    yield from give_away_unsold_slots(session)


@register_mechanism("barter")
def barter_slots(session: Session) -> Steps[None]:
    from .barter import barter

    yield from _after_margins(session, barter)


@register_mechanism("sfp")
def protect_selectively(session: Session) -> Steps[None]:
    from .protection import protect_flights

    yield from _after_margins(session, protect_flights)


@register_mechanism("credits")
def use_credits(session: Session) -> Steps[None]:
    from .credits import spend_credits

    yield from _after_margins(session, spend_credits)


def _after_margins(session: Session, rule: Rule) -> Steps[None]:
    yield from apply_margins(session)
    yield from session.publish_board()
    yield from rule(session)


def _run_market(session: Session, swaps: bool) -> Steps[None]:
    from .trading.market import Market

    yield from apply_margins(session)
    yield from session.publish_board()
    market = Market(session)
    yield from market.sell()
    if swaps:
        if session.is_network:
            from .trading.call_market import clear_across_regulations

            yield from clear_across_regulations(session)
        yield from market.trade()
    yield from give_away_unsold_slots(session)
