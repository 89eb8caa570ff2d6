"""Tells apart the code pages in which Windows saves text: Cyrillic, Western and simplified Chinese."""

import re

COMMON_SHARE = 0.75  # of Chinese characters; small Cyrillic letters, read as GBK, give only rare ones
_FIRST_RARE_BYTE = 0xD8  # GB 2312 lists its signs and its 3755 common characters first
_PAIR = re.compile(rb"[\x81-\xfe].", re.DOTALL)
_RUN = re.compile(r"[^\x00-\x7f\xa0«»№°µ±·–—…’“”„]+")
_UPPER, _LOWER = "А-ЯЁІЇЄҐ", "а-яёіїєґ"
_CYRILLIC_WORD = re.compile(rf"[{_UPPER}]+|[{_UPPER}]?[{_LOWER}]+")
_NO_VOWEL = re.compile(r"[^аеёиоуыэюяіїє]{4,}", re.IGNORECASE)
# Those that look Latin, and those that would be ÿ, þ and ý, which Western text hardly has.
_NO_ACCENTS = set("АВЕКМНОРСТХІаеорсухі" + "яюэЯЮЭ")
_WESTERN_SIGNS = re.compile(rb"\xd7 ?10|[a-z0]\xb2|10\xb3")  # ×10, mm², 10³


def code_page(data: bytes) -> str:
    """Windows-1251, unless the text makes no sense in it and does in another."""
    cyrillic = data.decode("cp1251", "replace")
    if _is_chinese(data) and not all(map(_may_be_cyrillic, _RUN.findall(cyrillic))):
        return "gbk"
    western, eastern = len(_WESTERN_SIGNS.findall(data)), 0
    for word in re.findall(r"[^\W\d_]{2,}", cyrillic):
        other = [letter for letter in word if not letter.isascii() and letter != "µ"]
        # Accents are a few letters of a Latin word. So are Cyrillic letters typed by mistake.
        if 2 * len(other) > len(word):
            eastern += 1
        elif len(word) > 2 and not _NO_ACCENTS.issuperset(other):
            western += 1
    return "cp1252" if western > eastern else "cp1251"


def _may_be_cyrillic(run: str) -> bool:
    return bool(_CYRILLIC_WORD.fullmatch(run)) and (run.isupper() or not _NO_VOWEL.fullmatch(run))


def _is_chinese(data: bytes) -> bool:
    try:
        data.decode("gbk")
    except UnicodeDecodeError:
        return False
    pairs = _PAIR.findall(data)
    common = sum(0xA1 <= lead < _FIRST_RARE_BYTE and trail >= 0xA1 for lead, trail in pairs)
    return common >= COMMON_SHARE * len(pairs)
