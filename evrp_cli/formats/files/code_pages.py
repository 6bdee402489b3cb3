"""A guess at the code page of text that is not Unicode.

Detectors fail on a few names among many numbers, so the usual cases go by their byte patterns first.
"""

import re

# Text whose words are made of a script's everyday characters, as that code page encodes them.
_EVERYDAY = {
    "cp1251": rb"[\xc0-\xdf\xa8]?[\xe0-\xff\xb8]+",
    "gb18030": rb"(?:[\xa1-\xa3\xa8\xb0-\xd7][\xa1-\xfe]|[A-Za-z])+",
    "cp932": rb"(?:[\x81-\x83\x88-\x98][\x40-\xfc]|[A-Za-z])+",
}
_HANGUL = rb"(?:[\xb0-\xc8][\xa1-\xfe]|[A-Za-z])+"
# Hangul shares its bytes with half of everyday Chinese, so it takes this many bytes to tell them apart.
_HANGUL_EVIDENCE = 30
_OTHERS = ("gb18030", "cp932", "cp949", "cp950", "cp1251", "cp1253", "cp1255", "cp1256", "cp874")
_SAMPLE_BYTES = 1_000_000


def guess_code_page(content: bytes) -> str:
    start = first.start() if (first := re.search(rb"[\x80-\xff]", content)) else 0
    sample = content[max(0, start - 50) : start + _SAMPLE_BYTES]
    words = [
        word for word in dict.fromkeys(re.findall(rb"[\x40-\x7e\x80-\xff]+", sample)) if not word.isascii()
    ]
    if all(map(_looks_western, words)) and _decodes(content, "cp1252"):
        return "cp1252"
    if (
        len(b"".join(words)) >= _HANGUL_EVIDENCE
        and _share(_HANGUL, words) == 1
        and _decodes(content, "cp949")
    ):
        return "cp949"
    fitting = [name for name in _OTHERS if _decodes(content, name)]
    shares = {name: _share(pattern, words) for name, pattern in _EVERYDAY.items() if name in fitting}
    if max(shares.values(), default=0) > 0.5:
        return max(shares, key=shares.__getitem__)

    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words), cp_isolation=fitting).best() if fitting else None
    return best.encoding if best else next(iter(fitting), "cp1252")


def _share(pattern: bytes, words: list[bytes]) -> float:
    return sum(bool(re.fullmatch(pattern, word)) for word in words) / len(words)


def _looks_western(word: bytes) -> bool:
    """Accents come one or two at a time among plain letters; other scripts come in runs."""
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", word)]
    return len(word) == 1 or max(runs) <= min(2, len(word) - sum(runs))


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
