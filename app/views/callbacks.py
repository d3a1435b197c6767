"""A callback with many outputs, which names only those that it changes."""

from collections.abc import Callable, Iterable
from typing import Any

from dash import Dash, Output, no_update

Updates = dict[str, Any]
"""New values by `id.property`."""


def updating(app: Dash, outputs: Iterable[str], **arguments: Any) -> Callable[[Callable[..., Updates]], None]:
    """`arguments` are the function's inputs and states, by name.

    Unlike Dash's `set_props`, an answer is dropped if a later request has overtaken it.
    """
    declared = {name: Output(name.partition(".")[0], name.partition(".")[2]) for name in outputs}

    def register(function: Callable[..., Updates]) -> None:
        @app.callback(output=declared, inputs=arguments)
        def answer(**values: Any) -> Updates:
            return dict.fromkeys(declared, no_update) | function(**values)

    return register
