"""The simulation: airports, the network manager, airlines and the exchange, on Mesa's event queue."""

from typing import TYPE_CHECKING

from ..models.lazy import lazy_exports

if TYPE_CHECKING:
    from .airline.strategies import Strategy, register_strategy
    from .hotspot import Allocation, allocate
    from .results.result import RunResult, load_result
    from .running import airline_problem, run
    from .simulation import Simulation

__all__ = [
    "Allocation",
    "RunResult",
    "Simulation",
    "Strategy",
    "airline_problem",
    "allocate",
    "load_result",
    "register_strategy",
    "run",
]
__getattr__ = lazy_exports(
    __name__,
    {
        "Allocation": "hotspot",
        "RunResult": "results.result",
        "Simulation": "simulation",
        "Strategy": "airline.strategies",
        "airline_problem": "running",
        "allocate": "hotspot",
        "load_result": "results.result",
        "register_strategy": "airline.strategies",
        "run": "running",
    },
)
