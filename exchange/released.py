"""The one function of this folder that is handed a whole scenario. It passes on the flight plans alone."""

from ..models import Scenario
from ..models.flight_plan import filed_traffic
from .rationing.ledger import Ledger
from .slots import Assignment


def ration_scenario(scenario: Scenario) -> Assignment:
    """Ration a scenario's regulations as first announced: first planned, first served.

    Args:
        scenario: The day. Only its flight plans and regulations are read, and no revision is applied.

    Returns:
        The slot of every regulated movement.

    Raises:
        InfeasibleError: If a queue lasts beyond the seven days that can be simulated.
    """
    return Ledger(scenario.regulations, filed_traffic(scenario)).held
