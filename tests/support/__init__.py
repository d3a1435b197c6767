"""What tests in several folders share."""

import importlib.util
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference data in ../shared is absent")


def udpp(*arguments, **options):
    """Run the command as a user would, and return the finished process."""
    command = [sys.executable, "-m", "udpp.cli", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


@cache
def module_at(path):
    """Import a file that is in no package."""
    source = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(source)
    source.loader.exec_module(module)
    return module
