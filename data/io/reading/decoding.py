"""From a file's bytes to its text."""

import codecs
import re
from pathlib import Path

from data.errors import InputError, Problem
from data.io.limits import MEGABYTE
from data.io.reading.findings import Findings, Place, shown

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "gbk", "cp932", "cp949", "cp950")
_WESTERN_ALPHABETS = ("àâæçéèêëîïôœùûü", "äöüßé", "àèéìòù", "áéíñóúüàèòç", "áàâãçéêíóôõú", "æøåäöé")
# Where no Western language puts these letters, though the same bytes are ordinary letters further east.
_NOT_WESTERN = re.compile("õ(?!e)|ñ(?![aeiouáéíóú])|[ºª][a-z]|[ìù][a-z]{2}|[ýþð]")
# Czech and Slovak, Polish, Hungarian, Croatian and Slovene, Romanian; then Turkish.
_OTHER_ALPHABETS = {
    "cp1250": ("áäčďéěíĺľňóôřšťúůýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("çğıöşüâi̇",),  # noqa: RUF001
}
_WESTERN_SIGNS = "\xa0‘’‚“”„–—…•·«»°ºª€§´×"  # noqa: RUF001
_ODD_WORD = re.compile(r"[A-Za-z]*[^\x00-\x7f][^\x00-\x40]*")
_CYRILLIC_VOWELS = "аеёиоуыэюяіїє"
_SAVE = "Save it as UTF-8 ('CSV UTF-8' in Excel) or, for a scenario's file, name its code page in scenario.toml"


def read_bytes(file: Path, limit: int) -> bytes:
    try:
        with file.open("rb") as stream:
            content = stream.read(limit + 1)
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}", "Check the path.", file.name)) from error
    if len(content) > limit:
        raise InputError(Problem(f"is over the limit of {limit // MEGABYTE} MB", "Split or trim it.", file.name))
    return content


def decode(content: bytes, name: str, findings: Findings, encoding: str | None = None) -> str:
    """The text, with Unix line ends. `encoding` is for a file that is not Unicode."""
    marked = marked_encoding(content)
    try:
        text = content.decode(marked or "utf-8-sig")
    except UnicodeDecodeError as error:
        place = Place(name, error.object.count(b"\n", 0, error.start) + 1)
        if marked:
            raise InputError(place.problem(f"is not valid {marked.upper()}", "Save it again as UTF-8.")) from error
        text = _from_code_page(content, place, findings, encoding)
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").removesuffix("\x1a")


def marked_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, told by a byte-order mark or by the zero beside each of the first letters."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:8:2], content[1:8:2]
    if len(odd) == 4 and all(even) and not any(odd):
        return "utf-16-le"
    return "utf-16-be" if len(odd) == 4 and all(odd) and not any(even) else None


def _from_code_page(content: bytes, place: Place, findings: Findings, encoding: str | None) -> str:
    if encoding:
        try:
            return content.decode(encoding)
        except UnicodeError as error:
            raise InputError(place.problem(f"is neither UTF-8 nor {encoding}", "Save it as UTF-8.")) from error
    if _is_partly_utf8(content):
        raise InputError(place.problem("mixes UTF-8 with another encoding", "Retype this line, and save as UTF-8."))
    evident = _evident_page(content)
    page = evident or _likeliest_page(content)
    text = content.decode(page, errors="replace")
    word = shown(next(iter(_ODD_WORD.findall(text)), ""))
    if not evident:
        message = f"is not UTF-8, and does not show which encoding it has: if {page}, it holds {word}"
        raise InputError(place.problem(message, f'{_SAVE}, as in encoding = "{page}".'))
    findings.warn(place, f"is not UTF-8, and was read as {page}: check that {word} is right", f"{_SAVE}.")
    return text


def _is_partly_utf8(content: bytes) -> bool:
    text = content.decode(errors="replace")
    broken = text.count("\ufffd")
    whole = len(text) - len(text.encode("ascii", errors="ignore")) - broken
    return whole > broken or bool(re.search("^\ufeff|[A-Za-z]{2}[À-ž]|[À-ž][A-Za-z]{2}", text))


def _evident_page(content: bytes) -> str | None:
    """The code page in which the bytes spell words of a European alphabet."""
    western = content.decode("cp1252", errors="replace")
    if _is_western(content, western):
        return "cp1252"
    if _is_cyrillic(content.decode("cp1251", errors="replace")):
        return "cp1251"
    pages = _neighbouring_pages(content, western)
    return pages[0] if len(pages) == 1 and re.search(rb"[A-Za-z]{2}[\x80-\xff]", content) else None


def _is_cyrillic(text: str) -> bool:
    """Other scripts, read as Cyrillic, have capitals within words or too few vowels."""
    words = re.findall("[^\x00-\x7f\xa0«»№\u2013\u2014]+", text)
    letters = "".join(words).lower()
    return (
        len(letters) >= 6
        and all(
            re.fullmatch("[\u0400-\u0491]+", word) and (word[1:].islower() or word.isupper() or not word[1:])
            for word in words
        )
        and any(word.istitle() and len(word) >= 4 for word in words)
        and sum(map(letters.count, _CYRILLIC_VOWELS)) >= 0.3 * len(letters.replace("ь", ""))
    )


def _is_western(content: bytes, text: str) -> bool:
    """Whether this reads as accented Latin words, and reads no better in a neighbouring code page."""
    odd = {letter for letter in text if not letter.isascii()}
    if re.search(r"[À-ÿ]{4}", text) or not all(letter.isalpha() or letter in _WESTERN_SIGNS for letter in odd):
        return False
    if not re.search(r"[A-Za-z][À-ÿŒœŠšŽž]|[À-ÿŒœŠšŽž][A-Za-z]| [àé] ", text) and odd - set(_WESTERN_SIGNS):
        return False
    if _NOT_WESTERN.search(text.lower()):
        return False
    return _in_one_alphabet(text, _WESTERN_ALPHABETS) or not _neighbouring_pages(content, text)


def _neighbouring_pages(content: bytes, western: str) -> list[str]:
    texts = {page: content.decode(page, errors="replace") for page in _OTHER_ALPHABETS}
    return [page for page, text in texts.items() if text != western and _in_one_alphabet(text, _OTHER_ALPHABETS[page])]


def _in_one_alphabet(text: str, alphabets: tuple[str, ...]) -> bool:
    letters = {letter for letter in set(text.lower()) if not letter.isascii() and letter not in _WESTERN_SIGNS}
    return any(letters <= set(alphabet) for alphabet in alphabets)


def _likeliest_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][\x40-\xff]*", content[:MEGABYTE]))
    best = from_bytes(words, cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best else "cp1250"
