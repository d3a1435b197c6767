"""Writing to the terminal: text, tables, JSON, log lines and progress."""

import io
import json
import logging
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..report.page import Table

_WIDTH = 100


def survive_any_encoding() -> None:
    """A letter that the output's encoding lacks is shown by its code, as standard error does anyway."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


class _LogLines(logging.Handler):
    """Looks standard error up for each line, as a spinner replaces it while it turns."""

    def emit(self, record: logging.LogRecord) -> None:
        kind = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        print(kind + self.format(record), file=sys.stderr, flush=True)


_LOG_LINES = _LogLines()


def set_up_logging(verbose: bool) -> None:
    log = logging.getLogger("udpp")
    log.setLevel(logging.DEBUG if verbose else logging.INFO)
    log.addHandler(_LOG_LINES)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=1, allow_nan=False))


def printable(text: str) -> str:
    """A user's text, with nothing in it that a terminal would act on."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def wrapped(text: str, lead: str, indent: str = "  ") -> str:
    """`lead` starts the first line, and `indent` the others. A setting stays whole, so it can be copied."""
    glued = text.replace(" = ", "\0=\0")
    lines = textwrap.fill(
        glued, _WIDTH, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False
    )
    return lines.replace("\0", " ")


def print_paragraph(text: str, lead: str = "", indent: str = "", end: str = "\n") -> None:
    print(wrapped(text, lead, indent), end=end)


def print_descriptions(lines: Mapping[str, str]) -> None:
    """What each mechanism does."""
    column = max(map(len, lines)) + 2
    for name, line in lines.items():
        print_paragraph(printable(line), printable(name).ljust(column), " " * column)
    print()


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """Print cells as they are, with no markup. Columns after the first `text_columns` align right."""
    lines = [header, *rows]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    for line in lines:
        cells = [
            cell.ljust(width) if column < text_columns else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(line, widths, strict=True))
        ]
        print("  ".join(cells).rstrip())


def print_report_table(table: "Table") -> None:
    """A report's table, with its title and its note."""
    print(printable(table.title))
    header, *rows = ([printable(cell) for cell in row] for row in (table.header, *table.rows))
    print_table(header, rows, table.text_columns)
    print_paragraph(printable(table.note), end="\n\n" if table.note else "\n")


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Yield a function that shows the current step on standard error: a spinner, or a line in a log."""
    if not sys.stderr.isatty():
        yield lambda step: print(step, file=sys.stderr)
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("") as status:
        yield lambda step: status.update(Text(step))
