"""Step 3: choose the mechanisms, the rules, the costs and how airlines behave."""

from typing import Any

from dash import Dash, Input, State, dcc, html

from ...exchange import describe_mechanisms
from ..option_fields import BEHAVIOURS, GROUPS, OPTIONS, Behaviour, Option, changed_settings, field_values
from ..workspaces import Workspaces
from .callbacks import Updates, updating
from .parts import card, described, element_id, field, heading, picker

_FIRST_CHOICE = ["fpfs", "margins", "trading"]
_KEYS = [*(option.key for option in OPTIONS), *(key for own in BEHAVIOURS for key in own.fields.values())]
_IDS = {key: element_id("option", key) for key in _KEYS}


def layout() -> list[Any]:
    mechanisms = [
        described(name, name, text, disabled=name == "fpfs") for name, text in describe_mechanisms().items()
    ]
    baselines = [
        described("fpfs", "fpfs", "No swaps at all."),
        described("slot-swaps", "slot-swaps", "Today's swaps."),
    ]
    return [
        heading(
            "Choose what to compare",
            "A mechanism is a way to pass slots between flights. Each runs on the same day.",
        ),
        card(
            "Mechanisms",
            dcc.Checklist(mechanisms, _FIRST_CHOICE, id="mechanisms", className="two-columns"),
            field(
                "Measure savings against",
                dcc.RadioItems(baselines, "fpfs", id="baseline", className="two-columns"),
            ),
        ),
        html.Div(
            [card(title, *map(_control, group)) for title, group in GROUPS.items()], className="columns"
        ),
        card(
            "Strategies",
            html.P(
                "Airlines tell the truth, unless you name some here or give a share of them.",
                className="muted",
            ),
            *map(_behaviour, BEHAVIOURS),
        ),
        html.Div(
            [
                html.Div(id="options-problem"),
                html.Button("Run", id="start", value="compare", className="go primary"),
            ],
            className="actions pinned",
        ),
    ]


def _number(key: str, **more: Any) -> dcc.Input:
    """Text, as a browser hands over a number field that it cannot read as an empty one."""
    return dcc.Input(id=_IDS[key], debounce=True, autoComplete="off", **more)


def _control(option: Option) -> Any:
    if option.is_flag:
        return dcc.Checklist([described("on", option.label, option.hint)], [], id=_IDS[option.key])
    if option.choices:
        listed = [described(value, *texts) for value, texts in option.choices.items()]
        return field(option.label, dcc.RadioItems(listed, id=_IDS[option.key]))
    return html.Div(field(option.label, _number(option.key), option.hint), className="beside")


def _behaviour(behaviour: Behaviour) -> html.Div:
    keys = behaviour.fields
    parts = [
        html.Div([html.B(behaviour.name), html.Small(behaviour.description)], className="described"),
        field("Airlines", picker(_IDS[keys["airlines"]], multi=True, placeholder="None")),
        field("Or a share, 0 to 1", _number(keys["share"], placeholder="0")),
    ]
    if behaviour.option:
        number = _number(keys[behaviour.option], placeholder=str(behaviour.default))
        parts.append(field(behaviour.option_label, number))
    return html.Div(parts, className="behaviour")


def register(app: Dash, workspaces: Workspaces) -> None:
    airlines = [f"{name}.options" for key, name in _IDS.items() if key.endswith(".airlines")]

    @updating(
        app,
        ("options.data", *airlines, *(f"{name}.value" for name in _IDS.values())),
        source=Input("source", "data"),
        values={key: Input(name, "value") for key, name in _IDS.items()},
        before=State("options", "data"),
        tab=State("tab", "data"),
    )
    def choose(source: Any, values: dict[str, Any], before: Any, tab: str) -> Updates:
        """Another scenario brings its own settings."""
        if source is None:
            return {"options.data": None}
        settings = workspaces.of(tab).source(source["id"]).settings()
        if before and before["source"] == source["id"]:
            return {"options.data": before | {"settings": changed_settings(values, settings)}}
        own = field_values(settings)
        return {
            "options.data": {"source": source["id"], "settings": {}},
            **dict.fromkeys(airlines, source["airlines"]),
            **{f"{_IDS[key]}.value": own[key] for key in own if own[key] != values[key]},
        }
