"""The options that change a run from the command line: `--set` and `--plugin`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from ..models import Policy, StrategyUse

Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Override a setting, as in --set policy.fee=50. Repeatable."
    ),
]
Plugins = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE.py", help="Run your script first, for the mechanisms and strategies it registers."
    ),
]


def parse_settings(assignments: list[str] | None) -> dict[str, Any]:
    """Values are read as in TOML. Anything else, such as 09:30, is text."""
    from ..models import InputError

    settings = {}
    for assignment in assignments or ():
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(f"--set {assignment}: write KEY=VALUE, as in --set policy.fee=50")
        from ..scenarios.config.documents import read_value

        settings[key] = read_value(key, text)
    return settings


def hotspot_settings(settings: dict[str, Any]) -> "tuple[Policy, dict[str, StrategyUse]]":
    """A hotspot takes the policy and the strategies of a scenario, and nothing else."""
    from ..models import Policy, StrategyUse
    from ..scenarios.config.validation import validate

    policy: dict[str, Any] = {}
    strategies: dict[str, dict[str, Any]] = {}
    for key, value in settings.items():
        match key.removeprefix("policy.").split(".", 2):
            case ["strategies", name, option]:
                strategies.setdefault(name, {})[option] = value
            case ["credits", airline]:
                policy.setdefault("credits", {})[airline] = value
            case parts:
                policy[".".join(parts)] = value
    uses = {name: validate(StrategyUse, use, f"--set strategies.{name}") for name, use in strategies.items()}
    return validate(Policy, policy, "--set"), uses


def load_plugins(paths: list[Path] | None) -> None:
    for path in paths or ():
        from ..studies.execution.own_code import run_plugin

        run_plugin(path)
