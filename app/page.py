"""The page's frame: its steps, and what passes from each to the next.

`source` names the scenario as read. `options` adds the changed settings, and `request` the regulations.
`run` names the run that was started, and `result` the one that has finished.
"""

import logging

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html, set_props

from ..models import InputError
from .sources import Catalogue
from .views import compare, flights, options, regulation, running, watch
from .workspaces import Workspaces, new_id

STEPS = ("flights", "regulation", "options", "compare", "watch")


def layout(catalogue: Catalogue) -> html.Div:
    """Each tab gets its own, with a new id."""
    tab = new_id()
    views = (
        flights.layout(catalogue),
        regulation.layout(),
        options.layout(),
        [*running.layout(), *compare.layout()],
        watch.layout(),
    )
    steps = [
        html.Button([html.Span(number), step.capitalize()], id=f"to-{step}", value=step, className="go")
        for number, step in enumerate(STEPS, start=1)
    ]
    brand = [html.H1("udpp-exchange"), html.P("What if airlines could reorder and trade their slots?")]
    return html.Div(
        [
            html.Header([html.Div(brand, className="brand"), html.Nav(steps)]),
            html.P(id="fault", className="notice problem", role="alert"),
            html.Main(
                [
                    html.Section(view, id=f"view-{step}", hidden=step != STEPS[0])
                    for step, view in zip(STEPS, views, strict=True)
                ]
            ),
            dcc.Store("tab", data=tab),
            dcc.Store("step", data=STEPS[0]),
            *(dcc.Store(name) for name in ("source", "options", "request", "run", "result", "chart-width")),
        ],
        id="page",
        **{"data-tab": tab},  # type: ignore[arg-type]
    )


def register(app: Dash, catalogue: Catalogue, workspaces: Workspaces) -> None:
    app.clientside_callback(
        ClientsideFunction("page", "showStep"),
        *(Output(f"view-{step}", "hidden") for step in STEPS),
        *(Output(f"to-{step}", "aria-current") for step in STEPS),
        Input("step", "data"),
        *(State(f"to-{step}", "value") for step in STEPS),
    )
    flights.register(app, catalogue, workspaces)
    for view in (regulation, options, running, compare, watch):
        view.register(app, workspaces)


def show_fault(error: Exception) -> None:
    """For an error that no step expects. Dash would leave the page as it was, as if all were well."""
    message = str(error)
    if not isinstance(error, InputError):
        logging.getLogger(__name__).error("The page met an error", exc_info=error)
        message = (
            f"The app met an error ({type(error).__name__}); the terminal has the details. Reload the page."
        )
    set_props("fault", {"children": message})
