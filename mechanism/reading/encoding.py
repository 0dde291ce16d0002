"""Tell a text file's encoding from its bytes, and refuse what is not a table of text."""

import codecs
import re
from itertools import islice

from charset_normalizer import from_bytes

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed archive",
    b"{\\rtf": "rich text (RTF)",
    b"<stata_dta>": "a Stata file (in Stata, 'export delimited' writes CSV)",
    b"$FL2": "an SPSS file",
    b"$FL3": "an SPSS file",
    b"PAR1": "a Parquet file",
}
_MARKUP = re.compile(
    r'\s*(?:<(?:\?xml|!doctype|html|table|meta)|\{\s*"|\[\s*[\[{"\d](?![\d., ]*\)))', re.I
)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]|\x00{1,4}")
_CODE_PAGES = [
    f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1258), 874, 932, 949, 950, 850)
]
_CODE_PAGES += ["gb18030", "mac_roman"]
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0€£¥§°«»¿¡´‘’“”„–—…ßàáâãäåæçèéêëìíîïñòóôõöøùúûüœÀÁÄÅÆÇÈÉÍÑÓÖØÚÜ]"
    r"|[À-ÿ]{3}|[a-z][£¥¿¡][a-z]"
)
_PRICE = re.compile(r"\d\s?(?:[€£円元원]|zł|Kč|руб|грн)|(?<!\w)[€£]\s?\d")


def detect_encoding(data: bytes) -> tuple[str, list[str]]:
    """Return a codec name, with a warning if it had to be guessed."""
    for signature, kind in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise _unreadable(kind)
    encoding, warnings = _encoding(data)
    # Some binary formats start with a long header of text. Zeros may pad the end of a text file.
    start, text = data[:4096].decode(encoding, "ignore"), data[: 2**18].decode(encoding, "ignore")
    if any(
        len(_CONTROL.findall(part.rstrip("\0"))) > 2 + len(part) / 100 for part in (start, text)
    ):
        raise _unreadable("binary data")
    if _MARKUP.match(start):
        raise _unreadable("JSON, HTML or XML")
    return encoding, warnings


def _unreadable(kind: str) -> ValueError:
    return ValueError(f"The file looks like {kind}. Save the table as CSV or as a plain .xlsx.")


def _encoding(data: bytes) -> tuple[str, list[str]]:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding, []
    # Digits and separators in UTF-16 put a zero in every second byte.
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > max(min(len(data), 4096) / 8, 4 * min(even, odd)):
        return ("utf-16-be" if even > odd else "utf-16-le"), []
    if _is_utf8(data):
        return "utf-8", []
    # Only the passages beyond ASCII say anything about the code page.
    passages = [
        re.split(rb"[^ -~]", data[max(0, match.start() - 20) : match.start()])[-1] + match[0]
        for match in islice(re.finditer(rb"[\x80-\xff][^\r\n]{0,2000}", data), 300)
    ]
    if 2 * sum(map(_is_utf8, passages)) >= len(passages):
        return "utf-8", ["The file is UTF-8 with stray bytes, so some letters may be wrong."]
    encoding = _code_page(b"\n".join(passages))
    return encoding, [
        f"The file is not UTF-8, so its code page was guessed ({encoding}). "
        "If names or currency signs look wrong, save it as CSV UTF-8."
    ]


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _code_page(sample: bytes) -> str:
    # A few accents are too little for statistics, which then turn € and £ into letters.
    if not _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    # A wrong guess costs values only through currency signs, so those decide first.
    prices = {page: len(_PRICE.findall(sample.decode(page, "replace"))) for page in _CODE_PAGES}
    pages = [page for page, count in prices.items() if 2 * count >= max(prices.values())]
    best = from_bytes(sample, cp_isolation=pages, preemptive_behaviour=False).best()
    return best.encoding if best else pages[0]
