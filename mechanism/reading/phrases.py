"""The amount or the bracket in a phrase such as 'about $25' or 'Under 5 € a month'.

A phrase's numbers are taken out first, so that its wording is worked out once for all rows.
"""

import re
from dataclasses import dataclass, replace

from mechanism.reading import words
from mechanism.reading.amounts import CURRENCIES

# How a cell was understood, where it is no plain number.
BRACKET, CEILING, SENTENCE, LABEL, ZERO_WORD = "bracket", "ceiling", "sentence", "label", "zero"
REMARK = "remark"

DIGITS = re.compile(
    r"(\d{1,3}(?: \d{3})+(?!\d)(?:[.,]\d+)?|\d+(?:[.,']\d+)*|(?<![\w.])\.\d+)", re.ASCII
)
# Among other words these are not money.
_ALSO_WORDS = {"try", "cop", "ft"}


def _one_of(names: set[str]) -> str:
    return "|".join(map(re.escape, sorted(names, key=lambda name: (-len(name), name))))


_CURRENCY, _WORD_END = _one_of(set(CURRENCIES) - _ALSO_WORDS), r"(?![a-zß-ɏа-я])"
_SCALE = rf"(?: ?({_one_of(set(words.SCALES))}){_WORD_END})?"
_UNIT = rf"(?: ?({_CURRENCY}|{_one_of(set(words.SMALL_CHANGE))}){_WORD_END}(?!#))?"
_NUMBER = re.compile(
    rf"(?:(?<![a-z])({_CURRENCY})\.? ?)?#(?:[.,/]-(?! ?\D{{0,3}}#))?{_SCALE}{_UNIT}(?:-?ish\b)?"
)
_MENTION = re.compile(rf"(?<![a-z])(?:{_CURRENCY}){_WORD_END}")


@dataclass(frozen=True)
class End:
    """Which of the phrase's numbers this is, and what the words around it say."""

    position: int
    scale: float
    currency: str


@dataclass(frozen=True)
class Wording:
    """An end that is None is open."""

    how: str
    low: End | None
    high: End | None
    period: str = ""


def in_digits(text: str) -> str:
    def number(match: re.Match[str]) -> str:
        return str(sum(words.NUMBERS.get(word, 1) for word in re.split("[- ]", match[0])))

    return words.SPELLED.sub(number, words.FREE_UP_TO.sub("0", text))


def currency_in(title: str) -> str:
    found = {CURRENCIES[sign] for sign in _MENTION.findall(title.casefold())}
    return found.pop() if len(found) == 1 else ""


def wording_of(template: str) -> Wording | None:
    """`template` has a # for each number. None unless it names one amount or one bracket."""
    if words.QUESTION.search(template):
        return None
    text, ends = _marked(template)
    marks = [mark.start() for mark in re.finditer("[#¤]", text)]
    span = next((m for m in words.RANGE.finditer(text) if "¤" in m[0] or "¤" not in text), None)
    # Beside a sum of money, a bare number counts something else.
    named = [
        end
        for place, end in zip(marks, ends, strict=True)
        if text[place] == "¤" or "¤" not in text or (span and span.start() <= place < span.end())
    ]
    if span and len(named) == 2:
        wording, rest = Wording(BRACKET, named[0], named[1]), text.replace(span[0], " ")
    elif len(named) == 1 and not re.search(r"(?:^|\s)-[#¤]|^[#¤] ?-$", text):
        wording, rest = _single(text.replace("#", "№") if "¤" in text else text, named[0])
    else:
        return None
    rest = words.DOUBT.sub("maybe", rest)
    if words.DENIAL.search(rest):
        return None
    period = words.PERIOD.search(rest)
    wording = replace(wording, period=str(period.lastgroup) if period else "")
    if "№" not in rest and _is_filler(rest):
        return wording
    if words.HEDGE.search(rest):
        says_more = not _is_filler(words.HEDGE.sub("", rest).replace("pay", ""))
        return replace(wording, how=REMARK) if says_more and wording.how == SENTENCE else wording
    if "¤" not in text and wording.how != CEILING:
        return None
    return replace(wording, how=LABEL) if wording.how == SENTENCE else wording


def _is_filler(text: str) -> bool:
    return not words.FILLER.sub("", words.PERIOD.sub("", _MENTION.sub("", text)))


def _marked(template: str) -> tuple[str, list[End]]:
    """The phrase with # or ¤ for each number that may be money, and № for the others."""
    ends: list[End] = []

    def mark(match: re.Match[str]) -> str:
        before, scale, after = match.groups("")
        factor = words.SCALES.get(scale, 1) * (0.01 if after in words.SMALL_CHANGE else 1)
        currency = CURRENCIES.get(before or after) or words.SMALL_CHANGE.get(after, "")
        ends.append(End(len(ends), factor, currency))
        # Between two letters, as in Q3P, a number is part of a name.
        named = after.isalpha() and re.match("[a-z]", template[: match.start()][-1:])
        return "¤" if before or (after and not named) else "#"

    text = _NUMBER.sub(mark, template).replace("#to#", "#-#")
    if (option := words.OPTION_NUMBER.match(text)) and re.search("[#¤]", text[option.end() :]):
        del ends[: option[0].count("#")]
        text = text[option.end() :]
    text = words.COUNTED.sub(lambda match: match[0].replace("#", "№"), text)
    kept = [end for end, sign in zip(ends, re.findall("[#¤№]", text), strict=True) if sign != "№"]
    return text, kept


def _single(text: str, end: End) -> tuple[Wording, str]:
    """With the words that are left over."""
    for pattern, wording in (
        (words.CEILING, Wording(CEILING, end, end)),
        (words.ABOVE, Wording(BRACKET, end, None)),
        (words.BELOW, Wording(BRACKET, None, end)),
    ):
        if found := pattern.search(text):
            return wording, text.replace(found[0], " ")
    return Wording(SENTENCE, end, end), text
