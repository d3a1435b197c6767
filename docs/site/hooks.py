"""Adds the README, the contributing guide and the API reference to the site that `make docs` builds."""

import re
from importlib import import_module
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[2]
PACKAGES = ("runs", "scenarios", "optimiser", "exchange", "agents", "studies", "report", "app", "models")
TAUGHT_FROM_DEEPER_MODULES = (
    "udpp.exchange.register.SlotRegister",
    "udpp.optimiser.planner.Planner",
    "udpp.scenarios.random_problems.random_problem",
    "udpp.studies.paper.reproduce_paper",
)
TOP_PAGES = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}


def on_config(config: MkDocsConfig) -> None:
    """The menu follows the README's table of pages, so that there is one list to keep."""
    manual = (ROOT / "README.md").read_text(encoding="utf-8").partition("## Manual")[2]
    pages = dict.fromkeys(re.findall(r"\]\(docs/([\w-]+\.md)\)", manual))
    reference = [{name: f"reference/{name}.md"} for name in _reference_pages()]
    config.nav = ["index.md", {"Manual": list(pages)}, {"API reference": reference}, "contributing.md"]


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for source, page in TOP_PAGES.items():
        text = (ROOT / source).read_text(encoding="utf-8")
        files.append(File.generated(config, page, content=re.sub(r"\]\((?!\w+:|#)", "](../", text)))
    for name, text in _reference_pages().items():
        files.append(File.generated(config, f"reference/{name}.md", content=text))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """A link out of docs/ leads to its page on the site, or else becomes the file's path in the checkout."""

    def relink(link: re.Match[str]) -> str:
        text, path, anchor = link.groups()
        if path in TOP_PAGES or path.startswith("docs/"):
            return f"[{text}]({TOP_PAGES.get(path, path.removeprefix('docs/'))}{anchor})"
        return f"`{path}`" if path in text else f"{text} (`{path}`)"

    return re.sub(r"\[([^\]]*)\]\(\.\./([^)#]*)([^)]*)\)", relink, markdown)


def _reference_pages() -> dict[str, str]:
    pages = {}
    described: set[str] = set()
    for name in ("udpp", *(f"udpp.{package}" for package in PACKAGES)):
        package = import_module(name)
        paths = [f"{name}.{export}" for export in package.__all__ if not export.startswith("_")]
        paths += [path for path in TAUGHT_FROM_DEEPER_MODULES if path.rsplit(".", 2)[0] == name]
        blocks = [f"# {name}", package.__doc__ or "", "## Names"]
        for path in paths:
            module, _, export = path.rpartition(".")
            home = f"{getattr(import_module(module), export).__module__}.{export}"
            if home in described:
                blocks.append(f"### {export}\n\nThe same as [`{export}`][{home}].")
            else:
                blocks.append(f"::: {home}" if module == name else f"From `{module}`:\n\n::: {home}")
            described.add(home)
        pages[name] = "\n\n".join(blocks)
    return pages
