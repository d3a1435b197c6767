"""Keeps compiled code between runs, wherever it can be written, and never uses a stale or damaged copy."""

import hashlib
import inspect
import logging
import os
import pickle
import re
import tempfile
import zlib
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

_log = logging.getLogger(__name__)
_config: Any = numba.config
_RELATIVE_IMPORT = re.compile(rb"^from (\.+)(\w[\w.]*) import ", re.MULTILINE)


def cache_for(function: Callable[..., Any]) -> FunctionCache:
    """Where a function's compiled code is kept."""
    # Numba watches only the function's own file for changes, but it files the code under this name.
    sources = sorted(sources_of(Path(inspect.getfile(function))))
    function.__qualname__ += "_" + hashlib.sha256(b"".join(map(_read, sources))).hexdigest()[:10]
    try:
        return _Cache(function)
    except RuntimeError:  # neither the installation nor the user's cache can be written
        usual, _config.CACHE_DIR = _config.CACHE_DIR, _private_temporary_folder()
        try:
            return _Cache(function)
        finally:
            _config.CACHE_DIR = usual


def one_compiler(dispatchers: Sequence[Any]) -> AbstractContextManager[Any]:
    """Hold this to compile functions that share code. Other processes wait, and then load the whole set."""
    if all(dispatcher._cache.is_filled() for dispatcher in dispatchers):
        return nullcontext()
    from filelock import FileLock

    return FileLock(Path(dispatchers[0]._cache.cache_path, "compiling.lock"))


@cache
def sources_of(module: Path) -> frozenset[Path]:
    """The files that a module's compiled code is made from: its own, and all that it imports."""
    imported = {
        module.parents[len(dots) - 1].joinpath(*name.decode().split(".")).with_suffix(".py")
        for dots, name in _RELATIVE_IMPORT.findall(_read(module))
    }
    return frozenset([module]).union(*map(sources_of, imported - {Path(__file__)}))


@cache
def _read(source: Path) -> bytes:
    return source.read_bytes()


@cache
def _private_temporary_folder() -> str:
    """The cache holds code, so it must not be a folder that another user can fill."""
    if not hasattr(os, "getuid"):
        return os.path.join(tempfile.gettempdir(), "udpp-cache")
    folder = Path(tempfile.gettempdir(), f"udpp-cache-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    is_private = status.st_uid == os.getuid() and not status.st_mode & 0o077
    return str(folder) if is_private else tempfile.mkdtemp(prefix="udpp-cache-")


class _ChecksummedCode(CompileResultCacheImpl):
    """Damaged machine code may still unpickle, and would then crash or give wrong results."""

    def reduce(self, result: Any) -> tuple[int, bytes]:
        code = dumps(super().reduce(result))
        return zlib.crc32(code), code

    def rebuild(self, context: Any, stored: tuple[int, bytes]) -> Any:
        checksum, code = stored
        if zlib.crc32(code) != checksum:
            raise ValueError("wrong checksum")
        return super().rebuild(context, pickle.loads(code))


class _Cache(FunctionCache):
    """A cache that fails costs time, and nothing else."""

    _impl_class = _ChecksummedCode
    _is_damaged = False

    def is_filled(self) -> bool:
        try:
            return bool(self._cache_file._load_index())
        except Exception:
            return False

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba would first import all that it can compile, which takes most of the time of loading.
        # Our code calls nothing but its runtime.
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except Exception as error:  # unpickling damaged bytes can raise anything
            _log.info("Ignoring damaged compiled code in %s: %r", self.cache_path, error)
            self._is_damaged = True
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            if self._is_damaged:
                self.flush()
            super().save_overload(signature, result)
        except OSError as error:
            _log.warning("Could not keep the compiled optimiser in %s: %s", self.cache_path, error)


class _Announcer(event.Listener):
    """Says once that the optimiser is being compiled. Loading it from the cache raises no such event."""

    has_spoken = False

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.has_spoken and module.startswith(__package__):
            self.has_spoken = True
            # Only a warning reaches standard error in a program that has not set up logging.
            level = logging.INFO if _log.isEnabledFor(logging.INFO) else logging.WARNING
            _log.log(level, "Compiling the optimiser (first run only)...")

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
