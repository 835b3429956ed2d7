"""Tell which Windows code page a file is in, or say that it cannot be told.

A detector always names a best guess, and on a few farm names the guess is often wrong. So every
page is tried, and one is taken only if no other turns the bytes into different, well-formed words.
"""

import re
import unicodedata
from itertools import groupby, islice

from rmtp.model.errors import Fault, InputError

# Any accented letter is well-formed in several Latin pages. The rarer ones can therefore put a
# reading in doubt, but are never chosen unasked.
_CHOSEN = ("cp1252", "cp874", "cp1251", "cp1253", "cp932", "cp936", "cp949", "cp950")
_PAGES = (*_CHOSEN, "cp1250", "cp1254", "cp1257", "cp1255", "cp1256")

_SIGNS = set("\xa0°€£฿«»№…\u2013\u2014\u2018\u2019\u201c\u201d\u201e")
_NOT_THAI = re.compile(
    "(^|[^ก-ฮ])[\u0e31\u0e34-\u0e3a\u0e47]"  # A vowel sign sits on a consonant.
    "|(^|[^ก-ฮ\u0e31\u0e34-\u0e39])[\u0e48-\u0e4e]"  # So does a tone mark.
    "|[เ-ไ]($|[^ก-ฮ])"  # A leading vowel has a consonant after it.
    "|^[ะาำๅๆ]"
)
# Almost any two bytes make some Chinese character, but each page lists the everyday ones first.
_EVERYDAY_LEAD_BYTES = {
    "cp932": range(0x81, 0x99),
    "cp936": range(0xB0, 0xD8),
    "cp949": range(0xB0, 0xC9),
    "cp950": range(0xA4, 0xC7),
}
_EAST_ASIAN = {"CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA"}


def decode_code_page(data: bytes) -> str:
    lines = islice((line for line in re.finditer(rb"[^\r\n]+", data) if not line[0].isascii()), 200)
    found = list(lines)
    sample = b"\n".join(line[0][:2000] for line in found)
    readings: dict[str, str] = {}
    for page in _PAGES:
        text = sample.decode(page, "replace")
        if _is_well_formed(text) and not _has_many_rare_characters(text, page):
            readings.setdefault(text, page)
    if len(readings) == 1 and (page := next(iter(readings.values()))) in _CHOSEN:
        try:
            return data.decode(page)
        except UnicodeDecodeError:
            readings.clear()
    pages = list(readings.values())[:4] or ["cp1252", "cp874"]
    examples = ", ".join(f"{found[0][0].decode(p, 'replace')[:40]!r} in {p}" for p in pages)
    cause = (
        f"is not UTF-8, and its encoding is not certain: it reads {examples}. "
        f"Save it as UTF-8, or name the encoding, as in --encoding {pages[0]}"
    )
    line = data.count(b"\n", 0, found[0].start()) + 1
    raise InputError([Fault(cause, f"line {line}")])


def _has_many_rare_characters(text: str, page: str) -> bool:
    if page not in _EVERYDAY_LEAD_BYTES:
        return False
    leads = [letter.encode(page, "replace")[0] for letter in text if not letter.isascii()]
    return sum(lead not in _EVERYDAY_LEAD_BYTES[page] for lead in leads) > len(leads) / 5


def _is_well_formed(text: str) -> bool:
    for is_word, characters in groupby(text, key=lambda c: unicodedata.category(c)[0] in "LM"):
        run = "".join(characters)
        if run.isascii():
            continue
        if not (_is_word(run) if is_word else all(c.isascii() or c in _SIGNS for c in run)):
            return False
    return True


def _is_word(word: str) -> bool:
    scripts = {unicodedata.name(letter, "?").split()[0] for letter in word}
    if scripts <= _EAST_ASIAN or scripts == {"HANGUL"}:
        return True
    if scripts == {"THAI"}:
        return len(word) > 1 and not _NOT_THAI.search(word)
    if scripts in ({"HEBREW"}, {"ARABIC"}):
        return len(word) > 1
    if scripts == {"LATIN"} and len(word) > 2 and not any(map(str.isascii, word)):
        return False
    is_cased = word.islower() or word.isupper() or word.istitle()
    return is_cased and scripts in ({"LATIN"}, {"CYRILLIC"}, {"GREEK"})
