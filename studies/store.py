"""A study's folder: whose it is, and one file for each finished run."""

import gzip
import json
import sys
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..models import InputError
from ..models.files import replacing, require_writable, write_text
from .grid import Run
from .records import FORMAT, Record

IDENTITY = "identity.json"
MANIFEST = "manifest.json"
TABLES = ("runs", "airlines", "failures", "means", "effects", "contrasts")

_DERIVED = (MANIFEST, "report.html", *(f"{name}.{kind}" for name in TABLES for kind in ("csv", "parquet")))


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @contextmanager
    def claimed(self, identity: Mapping[str, Any]) -> Iterator[None]:
        """Take a new folder, or one that holds this very study, and keep other commands out of it."""
        require_writable(self.folder)
        self._check_owner(identity)
        with self._locked():
            self._check_owner(identity)
            if not (self.folder / IDENTITY).exists():
                write_json(self.folder / IDENTITY, identity)
            for pattern in (".*.part", "stored/*/.*.part"):
                for abandoned in self.folder.glob(pattern):
                    abandoned.unlink()
            yield

    def save(self, run: Run, record: Record) -> None:
        with replacing(self._path(run)) as scratch:
            scratch.write_bytes(gzip.compress(json.dumps(record, allow_nan=False).encode(), mtime=0))

    def find(self, run: Run) -> Record | None:
        """None if the run is missing, or damaged as after a power cut: gzip's checksum tells."""
        try:
            record = json.loads(gzip.decompress(self._path(run).read_bytes()))
        except (OSError, EOFError, ValueError, zlib.error):
            return None
        return record if isinstance(record, dict) and record.get("run") == list(run) else None

    def read(self, run: Run) -> Record:
        record = self.find(run)
        if record is None:
            raise InputError(f"{self._path(run)}: missing or damaged; run the study again to restore it")
        return record

    def discard_tables(self) -> None:
        """The manifest goes first, as it vouches for the rest."""
        for name in _DERIVED:
            (self.folder / name).unlink(missing_ok=True)

    def _path(self, run: Run) -> Path:
        return self.folder / "stored" / str(run.point) / f"{run.seed}-{run.step}.json.gz"

    def _check_owner(self, identity: Mapping[str, Any]) -> None:
        if (self.folder / IDENTITY).exists():
            stored = read_json(self.folder / IDENTITY)
            changed = [key for key, value in identity.items() if stored.get(key) != value]
            if changed:
                raise InputError(
                    f"{self.folder}: this folder belongs to a different study, which differs in its "
                    f"{' and '.join(changed)}; choose another folder, or delete this one"
                )
        elif taken := [
            name for name in (*_DERIVED, "stored", "summary.json") if (self.folder / name).exists()
        ]:
            raise InputError(
                f"{self.folder}: this folder holds {taken[0]}, which is not this study's; choose another"
            )

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """The system lifts the lock when its process ends, however that happens."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            lock = (self.folder / ".lock").open("a")
        except OSError as error:
            raise InputError(f"{self.folder}: cannot write the results: {error.strerror}") from error
        with lock:
            if _is_held(lock.fileno()):
                raise InputError(f"{self.folder}: another command is running this study now")
            yield


def _is_held(descriptor: int) -> bool:
    """Takes the lock if it is free. Some network disks have no locks, and are used without."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError | PermissionError)
    return False


def write_json(path: Path, document: Mapping[str, Any]) -> None:
    write_text(path, json.dumps({"format": FORMAT, **document}, indent=1, allow_nan=False) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read it: {getattr(error, 'strerror', error)}") from error
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path}: format: not a study's file in format {FORMAT}, which this version reads")
    return document
