"""The content of a scenario's input files, held in memory so that it can travel to other machines."""

import os
import re
from dataclasses import dataclass, field
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from ...models import InputError
from .text import MEGABYTE, read_bytes

if TYPE_CHECKING:
    from pandas import DataFrame

LARGEST_TABLE = 1000 * MEGABYTE
_NEWARK_DATA = "nycflights13"


@dataclass(frozen=True)
class Input:
    """Two inputs are equal if their names and digests are, which makes them cheap keys for caches."""

    name: str
    digest: str
    content: bytes = field(compare=False, repr=False)

    @classmethod
    def of(cls, name: str, content: bytes) -> "Input":
        return cls(name, sha256(content).hexdigest(), content)

    @classmethod
    def read(cls, path: Path) -> "Input":
        return cls.of(str(path), read_bytes(path, LARGEST_TABLE))

    @classmethod
    def from_frame(cls, frame: "DataFrame") -> "Input":
        if not hasattr(frame, "to_csv"):
            raise InputError(f"flights: expected a pandas DataFrame, not a {type(frame).__name__}")
        return cls.of("DataFrame", frame.to_csv(index=any(frame.index.names), lineterminator="\n").encode())

    @property
    def file_name(self) -> str:
        """The name without its folder, for notes: results must not depend on where a file lies."""
        return Path(self.name).name


def locate(written: str, folder: Path) -> Path:
    """The file that a scenario names. `nycflights13:FILE` is one of that package's data files."""
    package, _, file_name = written.partition(":")
    if package != _NEWARK_DATA:
        path = folder / Path(written).expanduser()
        return folder / written.replace("\\", "/") if "\\" in written and not path.exists() else path
    # Importing the package would need pkg_resources.
    found = find_spec(_NEWARK_DATA)
    if found is None or not found.submodule_search_locations:
        raise InputError(f"{written}: the Newark data is not installed; run: pip install {_NEWARK_DATA}")
    return Path(found.submodule_search_locations[0], "data", file_name)


def is_packaged(written: str) -> bool:
    """Whether a scenario names one of the Newark package's own data files."""
    return bool(re.fullmatch(rf"{_NEWARK_DATA}:\w[\w.]*", written))


def require_beside(written: str, folder: Path) -> None:
    """Refuse a name that could lead out of `folder`, on any system."""
    leads_out = re.search(r"[/\\:\0]|^~", written) or not written.strip(". ")
    if not is_packaged(written) and (leads_out or os.path.islink(folder / written)):
        raise InputError(
            f"'{written}' is not allowed: an uploaded scenario may name only the files that came with it, "
            'with no folder, as in "flights.csv"'
        )
