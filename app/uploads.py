"""The files that a user has dropped on the page, in a folder of their own."""

import os
import re
import shutil
from pathlib import Path
from typing import IO

from ..models import InputError
from ..scenarios.reading.inputs import LARGEST_TABLE

MOST_FILES = 50
# What would lead out of the folder, or cannot stand in a file's name on some system.
_UNSAFE = re.compile(r"[/\\:\x00-\x1f\x7f]|^[~. ]|[. ]\Z")


class Uploads:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(parents=True)

    def paths(self) -> list[Path]:
        return sorted(self.folder.iterdir())

    def add(self, name: str, content: IO[bytes], size: int) -> None:
        """A file of the same name is replaced, once the new one has arrived whole."""
        path = self._path(name)
        if len(others := set(self.paths()) - {path}) >= MOST_FILES:
            raise InputError(f"{path.name}: there are {len(others)} files already, which is the limit")
        arriving = self.folder.with_name(f"arriving-{os.urandom(8).hex()}")
        try:
            with arriving.open("wb") as file:
                if size > LARGEST_TABLE:
                    # Its reader refuses it by its size, as it would anywhere.
                    file.truncate(LARGEST_TABLE + 1)
                else:
                    shutil.copyfileobj(content, file)
            arriving.replace(path)
        except OSError as error:
            raise InputError(f"{path.name}: cannot be stored: {error.strerror}") from None
        finally:
            arriving.unlink(missing_ok=True)

    def remove(self, name: str) -> None:
        for path in self.paths():
            if path.name == name:
                path.unlink(missing_ok=True)

    def clear(self) -> None:
        for path in self.paths():
            path.unlink(missing_ok=True)

    def without_folder(self, message: str) -> str:
        return message.replace(f"{self.folder}{os.sep}", "")

    def _path(self, name: str) -> Path:
        return self.folder / (_UNSAFE.sub("_", name) or "_")
