"""The manual's snippets run, page by page and in order, and its links lead somewhere.

A comment `<!-- not run in the tests: REASON -->` before a block leaves it out. One that names a file,
`<!-- file: NAME -->`, saves the block under that name for the snippets after it.

Output that a page shows must have been printed: the lines of a `console` block that are no commands, and a
block after `<!-- output: of the snippet above -->`. A line `...` stands for output that is left out.
"""

import json
import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import pytest

from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"(?:<!-- (file|output|not run in the tests): ([^\n]*) -->\n)?```(\w*)\n(.*?)```", re.DOTALL
)


def as_python(language, text):
    """A block as statements. Commands run in the same process, which saves starting Python for each."""
    if language == "python":
        return text
    prompt = "$ " if language == "console" else ""
    lines = [line.removeprefix(prompt) for line in text.splitlines() if line.startswith(f"{prompt}udpp ")]
    return "".join(
        f"assert not app({shlex.split(line, comments=True)[1:]}, standalone_mode=False)\n" for line in lines
    )


def passages(block):
    """The stretches of output between a block's commands and gaps, however they are wrapped or aligned."""
    return [" ".join(part.split()) for part in re.split(r"^(?:\$ .*|\.\.\.)$", block, flags=re.MULTILINE)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets_run_and_links_hold(page, tmp_path):
    text, script, shown = page.read_text(encoding="utf-8"), "", []
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            }

    for marker, name, language, block in BLOCK.findall(text):
        if language in ("toml", "json"):
            (tomllib if language == "toml" else json).loads(block)
        if marker == "file":
            (tmp_path / name).write_text(block, encoding="utf-8")
        elif not marker and language in ("python", "sh", "console"):
            script += as_python(language, block)
        if marker == "output" or (not marker and language == "console"):
            shown += passages(block)
    if script:
        shutil.copytree(ROOT / "examples", tmp_path / "examples")
        command = [sys.executable, "-c", f"from udpp.cli.app import app\n{script}"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        printed = " ".join(done.stdout.split())
        for passage in filter(None, shown):
            assert passage in printed, done.stdout
            printed = printed.partition(passage)[2]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_files_that_a_page_names_exist(page):
    folders = "|".join(path.name for path in ROOT.iterdir() if any(path.glob("*.py")))
    named = re.findall(rf"`((?:{folders})/[\w/]*(?:\.py|/))`", page.read_text(encoding="utf-8"))
    assert [path for path in named if not (ROOT / path).exists()] == []
