"""The agents' messages as the lines of `messages.jsonl`, and their counts."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..models import InputError
from .accounts import Accounts
from .summary import FORMAT

if TYPE_CHECKING:
    import pandas as pd

LoggedMessage = dict[str, Any]

_COUNT_COLUMNS = ("mechanism", "time", "sender", "type", "messages")
# The message log's format keeps the names that these types and fields were released with.
_RELEASED_NAMES = {
    "AssignmentReport": "Seating",
    "AssignmentRequest": "SeatingRequest",
    "assignment": "seats",
    "reassigned": "reseated",
    "turnaround_slots": "links",
}


def logged_messages(accounts: Mapping[str, Accounts]) -> Iterator[LoggedMessage]:
    for mechanism, own in accounts.items():
        for sent, delivered, sender, recipients, message in own.day.letters:
            head = {"format": FORMAT, "mechanism": mechanism, "time": sent, "delivered": delivered}
            yield head | {
                "sender": sender,
                "recipients": recipients,
                "type": _logged(type(message).__name__),
                "body": {_logged(field): value for field, value in vars(message).items()},
            }


def message_counts(accounts: Mapping[str, Accounts]) -> "pd.DataFrame":
    """How many messages of each type each kind of agent sent in each minute."""
    import pandas as pd

    rows = [
        (
            mechanism,
            letter.sent,
            _kind(letter.sender),
            _logged(type(letter.message).__name__),
            len(letter.recipients),
        )
        for mechanism, own in accounts.items()
        for letter in own.day.letters
    ]
    counts = pd.DataFrame(rows, columns=_COUNT_COLUMNS)
    return counts.groupby(list(_COUNT_COLUMNS[:-1]), sort=False, as_index=False).sum()


def as_line(message: LoggedMessage) -> str:
    return json.dumps(message, separators=(",", ":"), default=_jsonable) + "\n"


def read_log(path: Path) -> Iterator[LoggedMessage]:
    try:
        with path.open("rb") as log:
            for number, line in enumerate(log, start=1):
                yield _parsed(line, f"{path}: line {number}")
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}; run the scenario again") from error


def _parsed(line: bytes, place: str) -> LoggedMessage:
    try:
        message = json.loads(line)
    except ValueError:
        message = None
    if not isinstance(message, dict):
        raise InputError(f"{place}: not a whole message, so the file is damaged; run the scenario again")
    return message


def _logged(name: str) -> str:
    return _RELEASED_NAMES.get(name, name)


def _kind(address: str) -> str:
    return address.partition(" ")[0] if address.startswith(("airline ", "airport ")) else address


def _jsonable(value: Any) -> Any:
    return value.model_dump(mode="json") if hasattr(value, "model_dump") else str(value)
