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
# Hangul shares its bytes with half of everyday Chinese. But Korean keeps to a few hundred of its 2,350
# syllables, and Chinese read as Korean falls on them at random.
_COMMON_HANGUL = frozenset(
    "가각간갈감강개객거건검게격경계고곡곤공과곽관광괴교구국군권귀규그근금기길김꽃나낙난남내너네노녹논농뉴니"
    "다단달담당대더덕데도독돈동두드디라락란랑래랜량러럭레력련령례로록론롯료룡루류륜르릉리린림마막만망매머메면명"
    "모목무문물미민바박반발밤방배백버번법베벽변별병보복본봉부북분불브블비빌빵사삭산삼상새생서석선설섬성세센소속"
    "송쇼수숙순슈스승시식신실심아악안암압앙애야약양어억언엄업에여역연열염영예오옥온올와완왕외요용우운울원월위유"
    "육윤율은을음읍응의이익인일임입자작잠장재저적전점접정제조족종좌주죽준중즈증지직진집차착찬창채처천철청체초촌"
    "총최추축춘출충층치칠카커케코콩크클키타탄탑태택터테토통트티파판팔페편평포표푸품풍프플피하학한함합항해행향"
    "허현협형혜호홈홍화환황회효후휴흥희"
)
_HANGUL_SHARE = 0.75
# With this many syllables and nothing else, even rare ones are no chance.
_HANGUL_EVIDENCE = 15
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
    if _looks_korean(words) and _decodes(content, "cp949"):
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


def _looks_korean(words: list[bytes]) -> bool:
    letters = re.findall(r"[^\W\x00-\x7f]|\ufffd", b" ".join(words).decode("cp949", "replace"))
    common = sum(letter in _COMMON_HANGUL for letter in letters)
    all_everyday = all("가" <= letter <= "힣" and letter.encode("cp949")[0] >= 0xB0 for letter in letters)
    return (common >= 2 and common >= _HANGUL_SHARE * len(letters)) or (
        len(letters) >= _HANGUL_EVIDENCE and all_everyday and common >= len(letters) / 2
    )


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
