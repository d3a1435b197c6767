"""`udpp app`."""

import signal
import time
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from typing import Annotated

import typer


def app(
    scenario: Annotated[
        str | None, typer.Argument(help="A TOML file or a built-in name, for the page to start with.")
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="N", help="[default: 8050, or any free one]")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Serve a page on 127.0.0.1 that leads from a flight list to a comparison, and replays the exchange."""
    import webbrowser

    from ..models import InputError

    if find_spec("dash") is None:
        raise InputError('udpp app needs Dash. In the checkout of udpp-exchange, run: pip install ".[app]"')
    from ..app import serve

    # Closing the terminal must delete the uploads too.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    with suppress(KeyboardInterrupt), serve(scenario, port) as address:
        print(f"The page is at {address}\nPress Ctrl-C to stop.", flush=True)
        if not no_browser:
            webbrowser.open(address)
        while True:
            time.sleep(3600)


COMMANDS: list[Callable[..., None]] = [app]
