"""From a path to bytes, and from bytes to text: the one place that knows about encodings."""

import codecs
import re
from difflib import get_close_matches
from pathlib import Path

from ...models.errors import InputError, unknown_name
from .code_pages import WESTERN, guess_code_page

MEGABYTE = 1_000_000

# UTF-32 comes first, as its mark starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content, if it has some and no more than `limit` bytes."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder, but a file is needed")
        with path.open("rb") as file:
            content = b"" if (too_large := path.stat().st_size > limit) else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file{_nearest_file(path)}") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read: {getattr(error, 'strerror', None) or error}") from error
    if too_large or len(content) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit // MEGABYTE:,} MB")
    if not content or content.isspace():
        raise InputError(f"{path}: the file is empty")
    return content


def _nearest_file(path: Path) -> str:
    try:
        nearest = get_close_matches(path.name, sorted(item.name for item in path.parent.iterdir()), 1, 0.8)
    except OSError:
        return ""
    return f". Did you mean '{nearest[0]}'?" if nearest else ""


def to_utf8(content: bytes, name: str, encoding: str | None = None) -> tuple[bytes, str | None]:
    """The text as plain UTF-8, and the code page if one had to be guessed."""
    known = encoding or _marked_encoding(content)
    if known is None and _is_utf8(content):
        return content, None
    if known is None and (repaired := _repair_utf8(content)):
        return repaired, f"UTF-8 with stray {WESTERN} letters"
    chosen = known or guess_code_page(content)
    try:
        text = content.decode(chosen)
    except LookupError:
        raise InputError(
            f"{name}: {unknown_name('encoding', chosen, ['utf-8', 'utf-16', WESTERN])}"
        ) from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{name}: line {line} is not {chosen} text; save the file as UTF-8") from None
    return text.lstrip("\ufeff").encode(errors="replace"), None if known else chosen


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows as a zero in every other byte.
    head = content[:400]
    for zeros, letters, encoding in (
        (head[1::2], head[::2], "utf-16-le"),
        (head[::2], head[1::2], "utf-16-be"),
    ):
        if zeros.count(0) > 0.6 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None


def _is_utf8(content: bytes) -> bool:
    try:
        return content.isascii() or bool(content.decode())
    except UnicodeDecodeError:
        return False


def _repair_utf8(content: bytes) -> bytes | None:
    """UTF-8 into which a few letters were pasted from an older file."""
    text = content.decode(errors="surrogateescape")
    strays = re.compile("[\udc80-\udcff]")
    if len(strays.findall(text[:MEGABYTE])) * 2 > len(
        re.findall("[\xa0-\u017f\u0400-\u045f]", text[:MEGABYTE])
    ):
        return None
    return strays.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode(WESTERN, "replace"), text).encode()
