"""One airline's recovery problem: its best plan, and what a slot is worth to it."""

from typing import TYPE_CHECKING

from ..models.lazy import lazy_exports

if TYPE_CHECKING:
    from .pricing import SlotPrice, buying_price, selling_price, selling_prices
    from .solve import optimise

__all__ = ["SlotPrice", "buying_price", "optimise", "selling_price", "selling_prices"]

__getattr__ = lazy_exports(__name__, {**dict.fromkeys(__all__, "pricing"), "optimise": "solve"})
