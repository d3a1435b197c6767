"""A run in a process of its own, so that cancelling stops the work and frees its memory at once."""

import io
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import threading
import time
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from ..models import InputError

State = Literal["running", "done", "failed", "cancelled"]


class Job:
    """It runs the very files that `download` gives, so `command` repeats it.

    Attributes:
        step: What it is doing, or why it failed.
        share_done: A rough guide from 0 to 1, in which each mechanism counts the same.
    """

    def __init__(
        self, folder: Path, files: Mapping[str, bytes], mechanisms: Sequence[str], baseline: str
    ) -> None:
        """The first of `files` is the scenario."""
        self.id, self.files = folder.name, list(files)
        self.state: State = "running"
        self.step, self.share_done = "Starting", 0.0
        self.report = folder / "report.html"
        self._folder, self._inputs, self._started = folder, folder / "inputs", time.monotonic()
        names = list(mechanisms) or ["fpfs"]
        options = [word for name in names for word in ("--mechanism", name)]
        options += ["--baseline", baseline] if baseline != "fpfs" else []
        self.command = shlex.join(["udpp", "run", self.files[0], *options, "--out", "results"])
        self._write(files)
        # With -P, no module is looked for in the current folder.
        worker = [sys.executable, "-P", "-m", f"{__package__}.worker"]
        self._process = subprocess.Popen(
            [*worker, str(self._inputs / self.files[0]), str(folder), baseline, *names],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self._follower = threading.Thread(target=self._follow, daemon=True)
        self._follower.start()

    @property
    def seconds(self) -> int:
        return int(time.monotonic() - self._started)

    @property
    def download_name(self) -> str:
        return self.files[0] if len(self.files) == 1 else "scenario.zip"

    def download(self) -> bytes:
        """The scenario file, zipped with the files that it names if there are any."""
        if len(self.files) == 1:
            return (self._inputs / self.files[0]).read_bytes()
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for name in self.files:
                archive.write(self._inputs / name, name)
        return packed.getvalue()

    def overview(self) -> dict[str, Any]:
        return json.loads((self._folder / "overview.json").read_bytes())

    def timeline(self, mechanism: str) -> dict[str, Any]:
        position = self.overview()["mechanisms"].index(mechanism)
        return json.loads((self._folder / f"timeline-{position}.json").read_bytes())

    def cancel(self) -> None:
        """Return once the process has ended."""
        if self.state == "running":
            self.state = "cancelled"
        self._process.kill()
        self._follower.join()

    def discard(self) -> None:
        self.cancel()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _write(self, files: Mapping[str, bytes]) -> None:
        for name, content in files.items():
            try:
                (self._inputs / name).parent.mkdir(parents=True, exist_ok=True)
                (self._inputs / name).write_bytes(content)
            except OSError as error:
                shutil.rmtree(self._folder, ignore_errors=True)
                raise InputError(f"{name}: cannot be stored: {error.strerror}") from None

    def _follow(self) -> None:
        failure = None
        with self._process as process:
            for line in process.stdout or ():
                if line.endswith(b"}\n"):  # a line may be cut short by the end of the process
                    said = json.loads(line)
                    self.step, failure = said.get("step", self.step), said.get("error")
                    if place := re.search(r"\((\d+) of (\d+)", self.step):
                        self.share_done = int(place[1]) / (int(place[2]) + 1)
            process.wait()  # before its input closes, which tells it to stop
        if self.state == "running" and process.returncode:
            stopped = f"The run stopped with exit code {process.returncode}. The terminal may say why."
            self.step = (failure or stopped).replace(f"{self._inputs}{os.sep}", "")
            self.state = "failed"
        elif self.state == "running":
            self.state = "done"
