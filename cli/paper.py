"""`udpp paper`."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from .options import Json, Seed
from .terminal import print_json, print_paragraph, print_report_table, progress


def paper(
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save paper.html and paper.json here.")
    ] = None,
    prove: Annotated[bool, typer.Option("--prove", help="Add an exact search to every solve. Slow.")] = False,
    seed: Seed = 0,
    reconstructions: Annotated[
        int, typer.Option(metavar="N", help="How many reconstructions to judge the claims on.")
    ] = 20,
    as_json: Json = False,
) -> None:
    """Rerun the experiments of Evler, Schultz and Fricke (2021), and judge their claims."""
    import json

    from ..models.result_folder import ResultFolder
    from ..report import paper_report
    from ..studies.paper import reproduce_paper

    if out is not None:
        ResultFolder(out).require_replaceable(["paper.html", "paper.json"])
    with progress() as show:
        document = reproduce_paper(prove=prove, seed=seed, reconstructions=reconstructions, progress=show)
    if out is not None:
        text = json.dumps(document, indent=1, allow_nan=False) + "\n"
        ResultFolder(out).write_texts({"paper.html": paper_report(document), "paper.json": text})
    if as_json:
        print_json(document)
        return
    _print_paper(document)
    print(f"\nReport: {out / 'paper.html'}" if out else "\nAdd --out DIR for the figures.")


def _print_paper(document: Mapping[str, Any]) -> None:
    from ..report.paper.page import basis, finding
    from ..report.paper.tables import TABLES

    for make in TABLES:
        print_report_table(make(document))
    print_paragraph(f"{finding(document)} {basis(document)}")
    print(f"\nThe claims on the reconstruction of seed {document['seed']}:")
    for claim in document["claims"]:
        print(f"\n{claim['claim']}: {claim['verdict'].upper()}")
        for text in (f"Rule: {claim['rule']}", f"Here: {claim['evidence']}"):
            print_paragraph(text, "  ", "        ")


COMMANDS: list[Callable[..., None]] = [paper]
