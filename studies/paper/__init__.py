"""The experiments of Evler, Schultz and Fricke (2021), rerun on our reconstruction of their case."""

from typing import TYPE_CHECKING

from ...models.lazy import lazy_exports

if TYPE_CHECKING:
    from .experiments import reproduce_paper

__all__ = ["reproduce_paper"]
__getattr__ = lazy_exports(__name__, {"reproduce_paper": "experiments"})
