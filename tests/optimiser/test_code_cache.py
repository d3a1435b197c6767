import ast
import importlib
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from filelock import FileLock, Timeout

from udpp.optimiser import code_cache, compiling

OPTIMISER = Path(code_cache.__file__).parent


@pytest.fixture
def load_double(tmp_path, monkeypatch):
    """Gives a fresh dispatcher at each call, as a new process would have."""
    (tmp_path / "doubling.py").write_text("def double(number):\n    return 2 * number\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr("numba.config.CACHE_LOCATOR_CLASSES", "", raising=False)

    def load():
        sys.modules.pop("doubling", None)
        return compiling.cached(importlib.import_module("doubling").double)

    return load


def zeros_in_the_middle(data):
    middle = len(data) // 2
    return data[:middle] + bytes(200) + data[middle + 200 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-9], zeros_in_the_middle])
def test_a_damaged_file_is_compiled_again_and_replaced(load_double, tmp_path, suffix, damage):
    load_double()(1)
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    after_damage, after_that = load_double(), load_double()
    assert (after_damage(21), after_that(21)) == (42, 42)
    assert (len(after_damage.stats.cache_hits), len(after_that.stats.cache_hits)) == (0, 1)


def test_the_cache_falls_back_on_a_private_folder_and_the_user_hears_of_the_compiling(tmp_path):
    """Files in the way of both usual folders stand in for a read-only disk, which root could still write."""
    for name in ("__pycache__", "home"):
        (tmp_path / name).touch()
    (tmp_path / "script.py").write_text(
        "from udpp.optimiser import compiling\n"
        "def double(number):\n"
        "    return 2 * number\n"
        "double.__module__ = compiling.__name__\n"
        "print(compiling.cached(double)(21))\n"
    )
    home = str(tmp_path / "home")
    variables = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_CACHE")}
    variables |= {"HOME": home, "XDG_CACHE_HOME": home, "TMPDIR": str(tmp_path)}
    run = subprocess.run(
        [sys.executable, tmp_path / "script.py"], env=variables, capture_output=True, text=True
    )
    assert (run.stdout, run.stderr) == ("42\n", "Compiling the optimiser (first run only)...\n")
    assert list(tmp_path.glob("udpp-cache*/**/*.nbi"))


def test_where_logging_is_set_up_compiling_is_no_warning(caplog):
    started = SimpleNamespace(data={"dispatcher": SimpleNamespace(py_func=compiling.cached)})
    with caplog.at_level("INFO", "udpp"):
        code_cache._Announcer().on_start(started)
    assert [record.levelname for record in caplog.records] == ["INFO"]


def test_a_process_that_must_compile_makes_the_others_wait(load_double, tmp_path):
    double = load_double()
    with code_cache.one_compiler([double]):
        [lock] = tmp_path.rglob("*.lock")
        with pytest.raises(Timeout):
            FileLock(lock).acquire(blocking=False)
        double(1)
        with code_cache.one_compiler([load_double()]):  # one that can load takes no lock
            pass


def test_the_digest_covers_the_compiled_sources_and_no_others():
    texts = {path: path.read_text(encoding="utf-8") for path in OPTIMISER.rglob("*.py")}
    with_entries = [path for path, text in texts.items() if "\n@entry" in text or "cached(_" in text]
    covered = frozenset().union(*map(code_cache.sources_of, with_entries))
    compiled = {path for path, text in texts.items() if "\n@compiled" in text or "\n@no_refcount" in text}
    kernel = {*(OPTIMISER / "local_search" / "kernel").glob("[a-z]*.py")}
    assert covered == {*compiled, *kernel, OPTIMISER / "compiling.py"}
    for path in covered:  # any other way to import our own code would escape the digest
        for node in ast.walk(ast.parse(texts[path])):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert "udpp" not in ast.unparse(node) and ". import" not in ast.unparse(node)
                assert node.col_offset == 0
