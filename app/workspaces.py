"""What the server keeps for each browser tab: its uploads, its scenarios and its run."""

import re
import secrets
import shutil
import tempfile
import threading
from collections.abc import Sequence
from pathlib import Path

from ..models import InputError
from ..scenarios import ScenarioSource
from .jobs import Job
from .uploads import Uploads

# Answers may reach the tab out of order, so the newest scenario need not be the one that it shows.
_SOURCES_KEPT = 4
_FORGOTTEN = "The app no longer has this tab's data. Reload the page."


def new_id() -> str:
    return secrets.token_hex(16)


class Workspace:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.uploads = Uploads(folder / "uploads")
        self.job: Job | None = None
        self._sources: dict[str, ScenarioSource] = {}
        self._lock = threading.Lock()
        self._is_closed = False

    def keep(self, source: ScenarioSource) -> str:
        """Return the id by which the tab asks for it."""
        with self._lock:
            self._sources = dict([*self._sources.items(), (key := new_id(), source)][-_SOURCES_KEPT:])
        return key

    def source(self, key: str) -> ScenarioSource:
        if (source := self._sources.get(key)) is None:
            raise InputError(_FORGOTTEN)
        return source

    def start(self, source: ScenarioSource, mechanisms: Sequence[str], baseline: str) -> Job:
        """The new run takes the place of the last."""
        files = source.bundle()
        with self._lock:
            if self._is_closed:
                raise InputError(_FORGOTTEN)
            self._discard_job()
            self.job = Job(self._folder / new_id(), files, mechanisms, baseline)
            return self.job

    def finished(self, run: str | None) -> Job | None:
        job = self.job
        return job if job and job.id == run and job.state == "done" else None

    def explain(self, error: Exception) -> str:
        """The message that the command line would give in the folder of the uploads."""
        return self.uploads.without_folder(str(error)).removeprefix("scenario: ")

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._discard_job()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _discard_job(self) -> None:
        if self.job:
            self.job.discard()
        self.job = None


class Workspaces:
    """All lie in one temporary folder, which only this user can read."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="udpp-app-"))
        self._by_tab: dict[str, Workspace] = {}
        self._closed_tabs: set[str] = set()
        self._is_closed = False
        self._lock = threading.Lock()

    def of(self, tab: str) -> Workspace:
        """It is made when first asked for. A late request cannot bring back that of a closed tab."""
        with self._lock:
            if self._is_closed or tab in self._closed_tabs or not re.fullmatch("[0-9a-f]{32}", tab):
                raise InputError(_FORGOTTEN)
            if tab not in self._by_tab:
                self._by_tab[tab] = Workspace(self.folder / tab)
            return self._by_tab[tab]

    def discard(self, tab: str) -> None:
        with self._lock:
            self._closed_tabs.add(tab)
            workspace = self._by_tab.pop(tab, None)
        if workspace:
            workspace.close()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        for tab in list(self._by_tab):
            self.discard(tab)
        shutil.rmtree(self.folder, ignore_errors=True)
