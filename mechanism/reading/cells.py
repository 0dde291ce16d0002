"""Each cell gets one reading: an amount, an interval, yes or no, missing, or text."""

import re
from math import inf, isnan, nan
from typing import NamedTuple

from mechanism.reading import phrases, words
from mechanism.reading.amounts import CURRENCIES, SIGNS, parse_amount
from mechanism.reading.phrases import End, Wording

AMOUNT, INTERVAL, YES_NO, MISSING, TEXT = "amount", "interval", "yes or no", "missing", "text"

_LONGEST = 300
_DIGIT = re.compile(r"\d")
_PLAINER = SIGNS | str.maketrans("０１２３４５６７８９～‐‑#¤№", "0123456789~--***")
# As R and pandas write a bracket: (5, 10].
_HALF_OPEN = re.compile(r"[\[(](-inf|-?[\d.]+) ?[,;] ?(inf|[\d.]+)[\])]")
_ZERO_WITH_A_GLOSS = re.compile(r"\D{0,4}0(?:[.,]00)? ?[^\d\s]{0,7} ?[(,:-]\D+")
# A title can quote a price too.
_TITLE_WORD = re.compile(r"\b(?:prices?|wtp|amounts?|bids?|values?|survey|you|your|buy|at)\b", re.I)


class Cell(NamedTuple):
    """The ends as read with a decimal point, and with a comma; NaN where that is impossible."""

    kind: str
    low: float = nan
    high: float = nan
    comma_low: float = nan
    comma_high: float = nan
    currency: str = ""
    # From `phrases`; empty for a plain number.
    how: str = ""
    period: str = ""

    @property
    def is_money(self) -> bool:
        return self.kind in (AMOUNT, INTERVAL)


YES, NO = Cell(YES_NO, how="yes"), Cell(YES_NO, how="no")
NOTHING = Cell(AMOUNT, 0, 0, 0, 0, how=phrases.ZERO_WORD)
_MISSING, _TEXT = Cell(MISSING), Cell(TEXT)
_WHOLE_CELLS = (
    (words.MISSING, _MISSING),
    (words.ZERO, NOTHING),
    (words.YES, YES),
    (words.NO, NO),
)

# The phrases already worked out in one file. Nothing of a user's outlives its reading.
Wordings = dict[str, Wording | Cell]


def read_cell(text: str, known: Wordings | None = None, unit: str = "") -> Cell:
    if unit and unit in text:
        text = text.replace(unit, "").strip()
    point, comma, currency = parse_amount(text)
    if not (isnan(point) and isnan(comma)):
        return Cell(AMOUNT, point, point, comma, comma, currency)
    if len(text) > _LONGEST:
        return _TEXT
    text = text.casefold() if text.isascii() and "#" not in text[1:] else _plainer(text)
    if text[:1] in "[(" and (ends := _HALF_OPEN.fullmatch(text)):
        text = f"{'0' if ends[1][0] == '-' else ends[1]}-{ends[2]}".replace("-inf", "+")
    if split := words.CENTS_BEHIND.fullmatch(text):
        amount = float(f"{split[1]}.{split[3]}")
        return Cell(AMOUNT, amount, amount, amount, amount, CURRENCIES[split[2]], phrases.SENTENCE)
    text = words.RESOLUTION.sub("hd", text) if "0p" in text or "k - " in text else text
    text = text.replace("p.a.", " a year").replace("p.m.", " a month")
    if not _DIGIT.search(text):
        if (cell := _in_words(text)) is not _TEXT:
            return cell
        text = phrases.in_digits(text)
    elif text[0] == "#":
        return _MISSING if words.MISSING.fullmatch(text) else _TEXT
    elif text[0].isalpha():
        text = words.FREE_UP_TO.sub("0", text)
    parts = phrases.DIGITS.split(text)
    template, known = "#".join(parts[::2]), {} if known is None else known
    if (wording := known.get(template)) is None:
        wording = known[template] = _wording(template, len(parts) // 2)
    if wording is _TEXT and _ZERO_WITH_A_GLOSS.fullmatch(text):
        return NOTHING
    return wording if isinstance(wording, Cell) else _filled_in(wording, parts[1::2])


def is_answer(text: str) -> bool:
    """Whether a cell names an amount or a bracket, and could not just as well be a title."""
    cell = read_cell(text)
    return cell.is_money and not (
        cell.how
        and _TITLE_WORD.search(text.casefold().replace("at most", "").replace("at least", ""))
    )


def is_missing(text: str) -> bool:
    return bool(words.MISSING.fullmatch(_plainer(text)))


def _plainer(text: str) -> str:
    return (
        (text[:1].replace("#", "\0") + text[1:]).casefold().translate(_PLAINER).replace("\0", "#")
    )


def _in_words(text: str) -> Cell:
    bare = text.rstrip(".!") or text
    for pattern, cell in _WHOLE_CELLS:
        if pattern.fullmatch(bare) or pattern.fullmatch(text):
            return cell
    return _TEXT


def _wording(template: str, numbers: int) -> Wording | Cell:
    if not numbers or template.count("#") != numbers:
        return _TEXT
    # '1 = Nothing' and '2. No' carry the number of the option.
    option = words.OPTION_NUMBER.match(template)
    if option and "#" not in (rest := template[option.end() :]):
        return _in_words(rest)
    if template.endswith("(#)") and (reply := _in_words(template[:-3].strip())) in (YES, NO):
        return reply
    gloss = re.fullmatch(r"# ?[(-] ?([^#)]+)\)?", template)
    if re.match(r"(?:nothing|zero|none)[,.;]", template) or (
        gloss and words.ZERO.fullmatch(gloss[1])
    ):
        return NOTHING
    return phrases.wording_of(template) or _TEXT


def _filled_in(wording: Wording, numbers: list[str]) -> Cell:
    def read(end: End | None, otherwise: float) -> tuple[float, float]:
        return parse_amount(numbers[end.position])[:2] if end else (otherwise, otherwise)

    first, last = wording.low, wording.high
    if first and first is last and first.scale == 1:
        point, comma, _ = parse_amount(numbers[first.position])
        found = Cell(
            AMOUNT, point, point, comma, comma, first.currency, wording.how, wording.period
        )
        return _TEXT if isnan(point) and isnan(comma) else found
    ends: list[float] = []
    for low, high in zip(read(first, 0), read(last, inf), strict=True):
        scales = [end.scale if end else 1 for end in (first, last)]
        # '5-10k' starts at 5,000, but '500-1k' at 500.
        if scales[0] == 1 and low < high and not (scales[1] < 1 and first and first.currency):
            scales[0] = scales[1]
        low, high = round(low * scales[0], 10), round(high * scales[1], 10)
        ends += (low, high) if low <= high else (nan, nan)
    if isnan(ends[0]) and isnan(ends[2]):
        return _TEXT
    currency = (first and first.currency) or (last and last.currency) or ""
    kind = INTERVAL if wording.how == phrases.BRACKET else AMOUNT
    return Cell(kind, ends[0], ends[1], ends[2], ends[3], currency, wording.how, wording.period)
