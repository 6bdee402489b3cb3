"""Files as text, whatever encoding they were saved in."""

import codecs
import logging
import re
import stat
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path

from evrp_cli.formats.files.code_pages import guess_code_page
from evrp_cli.formats.files.limits import MB
from evrp_cli.model.errors import InputError

log = logging.getLogger("evrp")

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_END_OF_FILE_MARK = "\x1a"


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content. Pipes work too, so the limit is also enforced while reading."""
    with reading_errors(path):
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: this is a folder; name a file")
        require_size(path, status.st_size, limit)
        with path.open("rb") as file:
            content = file.read() if stat.S_ISREG(status.st_mode) else file.read(limit + 1)
    require_size(path, len(content), limit)
    return content


@contextmanager
def reading_errors(path: Path) -> Iterator[None]:
    """Turn a failure to read the file into a message."""
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: no such file{_similar_file(path)}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{str(path)!r} is not a possible file name") from None


def require_size(path: Path, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"{path}: larger than the limit of {limit // MB} MB for this kind of file")


def read_text(path: Path, limit: int, encoding: str | None = None) -> str:
    return decode(read_bytes(path, limit), path, encoding)


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    """Text with plain line ends. `encoding` applies to files that are not Unicode."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), _unmarked_utf16(content))
    if marked is None and b"\0" in content:
        raise InputError(f"{path}: this is not a text file")
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            raise InputError(f"{path}: starts as {marked} but is damaged at byte {error.start}") from None
        if encoding is None:
            _refuse_damaged_utf8(content, path, error.start)
        text = _decode_legacy(content, path, encoding)
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\u200b", ""))
    if "\r" in text:
        text = re.sub(r"\r\r?\n|\r", "\n", text)
    return text.rstrip(_END_OF_FILE_MARK)


def _similar_file(path: Path) -> str:
    try:
        close = get_close_matches(path.name, [entry.name for entry in path.parent.iterdir()], 1, 0.75)
    except OSError:
        return ""
    return f"; did you mean {close[0]}?" if close and close[0] != path.name else ""


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[:2000:2], content[1:2000:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    return None


def _decode_legacy(content: bytes, path: Path, encoding: str | None) -> str:
    chosen = encoding or guess_code_page(content)
    try:
        text = content.decode(chosen)
    except LookupError:
        raise InputError(f"encoding: {chosen!r} is not known; try gbk, cp1252 or cp1251") from None
    except UnicodeError:
        raise InputError(f"{path}: is neither UTF-8 nor {chosen}; save it as UTF-8") from None
    if encoding is None:
        example = re.search(r"\w{0,12}[^\x00-\x7f]+\w{0,12}", text)
        log.warning(
            "%s: not UTF-8, so read as %s, which gives %r. If that is wrong, save the file as UTF-8 "
            "or, for a table, set the instance's encoding.",
            path,
            chosen,
            example[0][:30] if example else "",
        )
    return text


def _refuse_damaged_utf8(content: bytes, path: Path, first_bad: int) -> None:
    """Reading UTF-8 as a code page for the sake of a stray byte would garble every other name."""
    unusual = re.findall(r"[^\x00-\x7f]", content.decode("utf-8", "replace"))
    bad = unusual.count("\ufffd")
    accents = sum("\u00c0" <= character <= "\u00ff" for character in unusual)
    if accents >= bad or len(unusual) > 4 * bad:
        line = content.count(b"\n", 0, first_bad) + 1
        raise InputError(f"{path}, line {line}: a character is not UTF-8 like the rest; type it again")
