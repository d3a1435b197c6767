"""The run report's charts as plotly figures."""

from typing import TYPE_CHECKING

from ..figures import as_figure
from . import costs, day, demand, equity, messages, network, network_map, slots, stands, trades
from .view import RunView

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from ...runs import RunResult


def demand_chart(result: "RunResult") -> "Figure":
    """Demand against capacity for each regulation, with its stress and recovery periods.

    Args:
        result: What `run` or `load_result` returned.

    Returns:
        A plotly figure.
    """
    return as_figure(demand.demand(RunView(result)))


def slot_chart(result: "RunResult", airline: str | None = None, mechanism: str | None = None) -> "Figure":
    """An airline's slots under FPFS and under the mechanism, with its margins.

    Args:
        result: What `run` or `load_result` returned.
        airline: The default has the most regulated flights, with real airlines before fictional ones.
        mechanism: The default is the cheapest mechanism that is no benchmark.

    Returns:
        A plotly figure.

    Raises:
        InputError: The result has no such airline or mechanism.
    """
    view = RunView(result)
    return as_figure(slots.slots(view, view.airline(airline), view.mechanism(mechanism)))


def stand_chart(result: "RunResult", airline: str | None = None, mechanism: str | None = None) -> "Figure":
    """An airline's stand plan, with quick turnarounds, aircraft swaps and missed connections.

    Args:
        result: What `run` or `load_result` returned.
        airline: The default has the most regulated flights, with real airlines before fictional ones.
        mechanism: The default is the cheapest mechanism that is no benchmark.

    Returns:
        A plotly figure.

    Raises:
        InputError: The result has no such airline or mechanism.
    """
    view = RunView(result)
    return as_figure(stands.stands(view, view.airline(airline), view.mechanism(mechanism)))


def cost_curve_chart(
    result: "RunResult", airline: str | None = None, mechanism: str | None = None, flight: str | None = None
) -> "Figure":
    """The delay-cost curves of an airline's flights, or of one, with the FPFS and final delay marked.

    Args:
        result: What `run` or `load_result` returned.
        airline: The default has the most regulated flights, with real airlines before fictional ones.
        mechanism: The default is the cheapest mechanism that is no benchmark.
        flight: One flight to show. The default is all of them.

    Returns:
        A plotly figure.

    Raises:
        InputError: The result has no such airline, mechanism or flight.
    """
    view = RunView(result)
    return as_figure(costs.cost_curves(view, view.airline(airline), view.mechanism(mechanism), flight))


def price_chart(result: "RunResult", mechanism: str | None = None) -> "Figure":
    """Each trade's price between its two bounds.

    Args:
        result: What `run` or `load_result` returned.
        mechanism: The default is the cheapest mechanism that is no benchmark.

    Returns:
        A plotly figure.

    Raises:
        InputError: The result has no such mechanism.
    """
    view = RunView(result)
    return as_figure(trades.prices(view, view.mechanism(mechanism)))


def payment_chart(result: "RunResult", mechanism: str | None = None) -> "Figure":
    """Who paid whom.

    Args:
        result: What `run` or `load_result` returned.
        mechanism: The default is the cheapest mechanism that is no benchmark.

    Returns:
        A plotly figure.

    Raises:
        InputError: The result has no such mechanism.
    """
    view = RunView(result)
    return as_figure(trades.payments(view, view.mechanism(mechanism)))


def gain_chart(result: "RunResult", mechanism: str | None = None, as_flown: bool = False) -> "Figure":
    """Each airline's saving on the run's baseline, before and after payments.

    Args:
        result: What `run` or `load_result` returned.
        mechanism: The default is the cheapest mechanism that is no benchmark.
        as_flown: Whether to show the day as flown, and not the plans. A report does so under uncertainty.

    Returns:
        A plotly figure.

    Raises:
        InputError: The result has no such mechanism.
    """
    view = RunView(result)
    return as_figure(equity.gains(view, view.mechanism(mechanism), as_flown))


def lorenz_chart(result: "RunResult") -> "Figure":
    """Lorenz curves of delay and of net saving per flight, over airlines.

    Args:
        result: What `run` or `load_result` returned.

    Returns:
        A plotly figure.
    """
    return as_figure(equity.lorenz(RunView(result)))


def equity_chart(result: "RunResult") -> "Figure":
    """Each mechanism's saving against its Gini index of delay, and against its number of losers.

    Args:
        result: What `run` or `load_result` returned.

    Returns:
        A plotly figure.
    """
    return as_figure(equity.saving_against_equity(RunView(result)))


def realised_cost_chart(result: "RunResult") -> "Figure":
    """Each mechanism's planned cost, and its cost as flown.

    Args:
        result: What `run` or `load_result` returned.

    Returns:
        A plotly figure.
    """
    return as_figure(day.realised_costs(RunView(result)))


def cause_chart(result: "RunResult", mechanism: str | None = None) -> "Figure":
    """Realised minus planned cost, by cause.

    Args:
        result: What `run` or `load_result` returned.
        mechanism: The default is the cheapest mechanism that is no benchmark.

    Returns:
        A plotly figure.

    Raises:
        InputError: The result has no such mechanism.
    """
    view = RunView(result)
    return as_figure(day.causes(view, view.mechanism(mechanism)))


def message_chart(result: "RunResult", mechanism: str | None = None) -> "Figure":
    """A timeline of the agents' messages, by the step of the day that they belong to.

    Args:
        result: What `run` or `load_result` returned.
        mechanism: The default is the cheapest mechanism that is no benchmark.

    Returns:
        A plotly figure.

    Raises:
        InputError: The result has no such mechanism.
    """
    view = RunView(result)
    return as_figure(messages.messages(view, view.mechanism(mechanism)))


def map_chart(result: "RunResult", mechanism: str | None = None) -> "Figure":
    """A map of the regulated airports and volumes, with the flows through them.

    Args:
        result: What `run` or `load_result` returned.
        mechanism: The default is the cheapest mechanism that is no benchmark.

    Returns:
        A plotly figure.

    Raises:
        InputError: The result has no such mechanism.
    """
    view = RunView(result)
    return as_figure(network_map.network_map(view, view.mechanism(mechanism)))


def regulation_delay_chart(result: "RunResult", mechanism: str | None = None) -> "Figure":
    """Delay by most penalising regulation, under FPFS and under the mechanism.

    Args:
        result: What `run` or `load_result` returned.
        mechanism: The default is the cheapest mechanism that is no benchmark.

    Returns:
        A plotly figure.

    Raises:
        InputError: The result has no such mechanism.
    """
    view = RunView(result)
    return as_figure(network.delay_by_regulation(view, view.mechanism(mechanism)))


def network_saving_chart(result: "RunResult") -> "Figure":
    """How much of each mechanism's saving needed trades across regulations.

    Args:
        result: What `run` or `load_result` returned.

    Returns:
        A plotly figure.
    """
    return as_figure(network.saving_across_regulations(RunView(result)))
