"""How the optimiser's functions are compiled with Numba."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

from .code_cache import cache_for

Function = TypeVar("Function", bound=Callable[..., Any])

_numba: Any = numba  # its type stubs lack some of its options


def compiled(function: Function) -> Function:
    """A function that only other compiled functions call."""
    return register_jitable(error_model="numpy")(function)


def no_refcount(function: Function) -> Function:
    """As `compiled`, for a function that allocates nothing. Counting references is ten times slower."""
    return register_jitable(error_model="numpy", _nrt=False)(function)


def cached(function: Callable[..., Any]) -> Any:
    """A compiled function that Python calls. It is loaded or compiled at first use, and frees the GIL."""
    dispatcher = _numba.njit(error_model="numpy", no_cfunc_wrapper=True, nogil=True)(function)
    dispatcher._cache = cache_for(function)
    return dispatcher
