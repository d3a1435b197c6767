"""The run report: what it shows, and in which order."""

from functools import partial
from typing import TYPE_CHECKING

from ...models.words import counted
from ..mechanisms import description_table
from ..page import Block, Chart, Choice, Page, html
from ..provenance import data_table, settings_table, warnings
from ..words import SIZES
from . import costs, day, demand, equity, messages, network, network_map, slots, stands, tables, trades
from .finding import basis, finding
from .reasons import reasons
from .view import RunView

if TYPE_CHECKING:
    from ...runs import RunResult

_BOTH, _MECHANISM = ("airline", "mechanism"), ("mechanism",)


def run_report(result: "RunResult") -> str:
    """Draw a run's report.

    Args:
        result: What `run` or `load_result` returned.

    Returns:
        One HTML page, which needs no network.

    Raises:
        InputError: A saved table is missing or damaged.
    """
    view = RunView(result)
    sections: dict[str, list[Block]] = {
        "Result": [
            description_table(view.summary),
            tables.mechanisms(view),
            *reasons(view.summary),
            *([tables.captured(view)] if "optimum" in view.mechanisms else []),
        ],
        "Capacity": [
            Chart(
                "demand",
                partial(demand.demand, view),
                "A regulation lowers the number of flights an hour, for the stress period. Rationing gives "
                "each flight a slot at that rate. The recovery period lasts until the queue has cleared.",
            ),
            tables.regulations(view),
        ],
    }
    if network_blocks := _network(view):
        sections["Network"] = network_blocks
    choices = {}
    if view.airlines:
        sizes = {name: counted(view.fpfs["airlines"][name]["flights"], "flight") for name in view.airlines}
        choices["airline"] = Choice(
            {name: f"{name} ({size})" for name, size in sorted(sizes.items())}, view.airline(None)
        )
        sections |= {"One airline": _airline(view), "Trades": _trades(view), "Equity": _equity(view)}
    if view.airlines and view.rows("disclosure"):
        sections["What the exchange learns"] = [tables.disclosure(view)]
    choices["mechanism"] = Choice({name: name for name in view.mechanisms}, view.mechanism(None))
    sections["The day"] = [
        Chart("realised-costs", partial(day.realised_costs, view)),
        Chart("causes", partial(day.causes, view), by=_MECHANISM),
        Chart(
            "messages",
            partial(messages.messages, view),
            "A larger mark is more messages in ten minutes. A time such as -03:00 is three hours before the "
            "day begins.",
            _MECHANISM,
        ),
    ]
    settings = settings_table(view.summary["settings"], f"Run by udpp-exchange {view.summary['version']}.")
    sections["Assumptions"] = [tables.certainty(view), data_table(view.summary["notes"]), settings]
    title = f"{view.summary['scenario']}, seed {view.summary['seed']}"
    return html(Page(title, finding(view), basis(view), sections, choices, warnings(view.summary["notes"])))


def _network(view: RunView) -> list[Block]:
    blocks: list[Block] = []
    if network_map.has_map(view):
        note = "Routes are drawn as great circles. A flight counts at the regulation that delays it most."
        blocks.append(Chart("map", partial(network_map.network_map, view), note, _MECHANISM))
    if len(view.summary["regulations"]) > 1 and "by_regulation" in view.fpfs:
        blocks.append(Chart("delay-by-regulation", partial(network.delay_by_regulation, view), by=_MECHANISM))
        blocks.append(Chart("across-regulations", partial(network.saving_across_regulations, view)))
    return blocks


def _airline(view: RunView) -> list[Block]:
    return [
        Chart(
            "slots",
            partial(slots.slots, view),
            "A margin is the latest slot that the airline first asked for. It may then accept a later one in "
            "a trade. "
            "A fixed flight keeps its slot, mostly because it is already in the air.",
            _BOTH,
        ),
        Chart(
            "stands",
            partial(stands.stands, view),
            "A bar is the time that an aircraft is planned to spend on a stand, and a line its schedule. "
            "A missed connection runs from its arrival to a cross at its departure. "
            "An aircraft swap runs from the aircraft that was to fly a departure to the one that flies it. "
            "Common stands are given out on the day, so their rows only keep aircraft apart.",
            _BOTH,
        ),
        Chart(
            "cost-curves",
            partial(costs.cost_curves, view),
            "One curve for each regulated flight with a delay cost; those whose cost changes most are in "
            "colour. Block delay is how late a flight reaches or leaves its stand, which may differ a little "
            "from the delay of its slot. Connections at this airport are costed apart.",
            _BOTH,
            pick="flight",
        ),
    ]


def _trades(view: RunView) -> list[Block]:
    return [
        Chart(
            "prices",
            partial(trades.prices, view),
            "Where airlines state the most that they would pay and the least that they would take, the gap "
            "is the gain from the trade, before fees. A selling price below zero means that the seller gains "
            "even unpaid.",
            _MECHANISM,
        ),
        Chart(
            "payments",
            partial(trades.payments, view),
            "In a trade of more than two airlines, each payment is shared among the payees in proportion.",
            _MECHANISM,
        ),
    ]


def _equity(view: RunView) -> list[Block]:
    return [
        Chart(
            "gains",
            partial(equity.gains, view, as_flown=view.is_uncertain),
            f"Each panel has its own scale. {SIZES}",
            _MECHANISM,
        ),
        Chart(
            "lorenz",
            partial(equity.lorenz, view),
            "As planned. Each airline counts once. Curves that agree lie on top of each other.",
        ),
        Chart("saving-against-equity", partial(equity.saving_against_equity, view)),
        tables.equity(view),
        *([tables.flight_equity(view)] if "gini_flight_delay" in view.fpfs["equity"] else []),
        tables.by_size(view),
    ]
