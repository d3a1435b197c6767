import ast
import subprocess
import sys
import tomllib

import pytest

from support import ROOT

LEVELS = {
    "models": 0,
    "optimiser": 1,
    "exchange": 1,
    "scenarios": 2,
    "agents": 3,
    "studies": 4,
    "report": 5,
    "cli": 6,
}


@pytest.mark.parametrize("folder", LEVELS)
def test_a_folder_imports_only_from_folders_below_it(folder):
    imported = set()
    for path in (ROOT / folder).rglob("*.py"):
        depth = len(path.relative_to(ROOT).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert not (node.module or "").startswith("udpp"), f"{path} must use a relative import"
                if node.level == depth:
                    imported |= (
                        {node.module.split(".")[0]} if node.module else {name.name for name in node.names}
                    )
    assert all(LEVELS[other] < LEVELS[folder] for other in imported - {folder})


def test_every_subfolder_is_packaged():
    packaged = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {path.parent.relative_to(ROOT) for folder in LEVELS for path in (ROOT / folder).rglob("*.py")}
    assert set(packaged) == {".".join(["udpp", *path.parts]) for path in found}


def test_the_public_packages_import_no_solver():
    imports = ", ".join(f"udpp.{folder}" for folder in LEVELS)
    script = (
        f"import sys, {imports}; print(*{{'numba', 'ortools', 'mesa', 'scipy', 'pandas'}} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""
