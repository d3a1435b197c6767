import ast
import subprocess
import sys
import tomllib
from importlib.util import resolve_name

import pytest

from support import ROOT

LEVELS = {
    "models": 0,
    "optimiser": 1,
    "exchange": 1,
    "scenarios": 2,
    "agents": 3,
    "runs": 4,
    "studies": 5,
    "report": 6,
    "app": 7,
    "cli": 8,
}
# It only keeps released names where they were, and is loaded when one of them is asked for.
RE_EXPORTS_FROM_ABOVE = ROOT / "agents" / "released.py"


def imported_modules(source, package):
    """The full name of everything that a module imports, in any of the ways there are."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("import_module", "__import__")):
            yield from (resolve_name(n.value, package) for n in node.args[:1] if isinstance(n, ast.Constant))


def imported_folders(source, package):
    names = (name.split(".") for name in imported_modules(source, package))
    return {[*parts, "api"][1] for parts in names if parts[0] == "udpp"}


@pytest.mark.parametrize(
    "line",
    [
        "import udpp.optimiser.planner",
        "from udpp import optimiser",
        "from .. import optimiser",
        "def late():\n    from ..optimiser.planner import Planner",
        "importlib.import_module('udpp.optimiser')",
    ],
)
def test_every_form_of_import_is_seen(line):
    assert imported_folders(line, "udpp.exchange") == {"optimiser"}


@pytest.mark.parametrize("folder", LEVELS)
def test_a_folder_imports_only_from_folders_below_it(folder):
    allowed = {folder, "version", *(other for other, level in LEVELS.items() if level < LEVELS[folder])}
    for path in {*(ROOT / folder).rglob("*.py"), *(ROOT / folder).rglob("*.pyi")} - {RE_EXPORTS_FROM_ABOVE}:
        package = ".".join(["udpp", *path.parent.relative_to(ROOT).parts])
        assert imported_folders(path.read_text(encoding="utf-8"), package) <= allowed, path


def test_every_subfolder_is_packaged():
    packaged = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {path.parent.relative_to(ROOT) for folder in LEVELS for path in (ROOT / folder).rglob("*.py")}
    assert set(packaged) == {"udpp", *(".".join(["udpp", *path.parts]) for path in found)}


def test_the_public_packages_import_no_solver():
    imports = ", ".join(f"udpp.{folder}" for folder in LEVELS)
    script = (
        f"import sys, {imports}; print(*{{'numba', 'ortools', 'mesa', 'scipy', 'pandas'}} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""
