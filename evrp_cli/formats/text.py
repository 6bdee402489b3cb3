"""Files as text, whatever encoding they were saved in."""

import codecs
import logging
import re
import stat
import unicodedata
from difflib import get_close_matches
from pathlib import Path

from evrp_cli.formats.limits import MB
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
_OTHER_CODE_PAGES = ["gb18030", "cp932", "cp949", "cp950", "cp1251", "cp1253", "cp1255", "cp1256", "cp874"]
_SAMPLE_BYTES = 200_000
_END_OF_FILE_MARK = "\x1a"


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content. Pipes work too, so the limit is also enforced while reading."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: this is a folder; name a file")
        require_size(path, status.st_size, limit)
        with path.open("rb") as file:
            content = file.read() if stat.S_ISREG(status.st_mode) else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file{_similar_file(path)}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{str(path)!r} is not a possible file name") from None
    require_size(path, len(content), limit)
    return content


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
    chosen = encoding or _guess_code_page(content)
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


def _guess_code_page(content: bytes) -> str:
    """Detectors fail on a few names among many numbers, so the two usual cases go by their byte patterns."""
    words = re.findall(rb"[A-Za-z\x80-\xff]+", re.sub(rb"(?m)^[\x00-\x09\x0b-\x7f]*$", b"", content))
    words = [word for word in words[:_SAMPLE_BYTES] if not word.isascii()]
    if all(map(_looks_western, words)) and _decodes(content, "cp1252"):
        return "cp1252"
    if _decodes(content, "gb2312"):
        return "gb18030"

    from charset_normalizer import from_bytes

    sample = b" ".join(dict.fromkeys(words))
    fitting = [name for name in _OTHER_CODE_PAGES if _decodes(content, name)]
    best = from_bytes(sample, cp_isolation=fitting).best() if fitting else None
    return best.encoding if best else next(iter(fitting), "cp1252")


def _looks_western(word: bytes) -> bool:
    """Accents come one or two at a time among plain letters; other scripts come in runs."""
    runs = re.findall(rb"[\x80-\xff]+", word)
    plain = len(word) - sum(map(len, runs))
    return len(word) == 1 or (max(map(len, runs)) <= 2 and plain >= max(map(len, runs)))


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
