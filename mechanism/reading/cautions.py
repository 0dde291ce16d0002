"""Plain sentences about answers that were read but deserve a second look, and their remedies."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mechanism.reading import labels
from mechanism.reading.choosing import NO_ANSWER
from mechanism.reading.codes import option_numbers
from mechanism.reading.columns import is_about_money, measures
from mechanism.reading.extraction import OTHER_TABLE, SUMMARY_ROW, Rows
from mechanism.reading.questions import OFFERS, SINGLE, Question
from mechanism.reading.results import Caution, SkippedRow, listed
from mechanism.reading.survey import Column, Survey
from mechanism.support.arguments import Array

_OUTLIER_JUMP = 10
_OUTLIER_REACH = 100
_TOLERATED_LOSS = 0.1
_MOST_CODES = 12
_MOST_LINES = 100
_INFERENCES = {
    "bracket": ("is a bracket, and counts", "are brackets, and count", " at the lower end"),
    "text": ("was", "were", " read from text"),
    "zero": ("is a word", "are words", " for zero"),
}


def about_inferences(inferred: dict[str, tuple[int, ...]], texts: dict[int, str]) -> list[Caution]:
    """`texts` has at least the first line of each kind."""
    found = []
    for how, lines in inferred.items():
        one, many, rest = _INFERENCES[how]
        start = f"1 answer {one}" if len(lines) == 1 else f"{len(lines):,} answers {many}"
        text = f"{start}{rest}, as in {listed([texts[lines[0]]])}: {_lines(lines)}."
        found.append(Caution(text, routine=True))
    return found


def about_values(values: Array, lines: Array) -> list[Caution]:
    found = []
    if far := _count_outliers(values):
        top = np.argsort(-values, kind="stable")[:far]
        others = f", as are {far - 1} more" if far > 2 else ", as is one more" * (far - 1)
        text = f"The value {values[top[0]]:,.12g} on line {lines[top[0]]} is far above the rest"
        remedy = (
            "Leave it out" if far == 1 else "Leave them out",
            {"leave_out": lines[top].tolist()},
        )
        found.append(Caution(f"{text}{others}. Check it.", (remedy,) * (far <= _MOST_LINES)))
    # Short runs such as 1, 2, 3 or 5, 5, 10 add up by chance.
    if np.count_nonzero(values[:-1]) > 2 and math.isclose(values[-1], values[:-1].sum()):
        text = f"The last value, on line {lines[-1]}, is the sum of the others. It may be a total."
        found.append(Caution(text, (("Leave it out", {"leave_out": [int(lines[-1])]}),)))
    return found


def about_missing_codes(codes: list[float], values: Array) -> list[Caution]:
    return [
        Caution(
            f"The value {code:.15g} ({np.count_nonzero(values == code):,}×) is far above the rest, "
            "and looks like a code for no answer. The advice sets it aside.",
            ((f"Count {code:.15g} as an amount", {"codes": {f"{code:.15g}": code}}),),
        )
        for code in codes
    ]


def about_meaning(column: Column, values: Array, plain: bool) -> list[Caution]:
    """Ratings, counts, the numbers of options and offers all look like amounts."""
    name, coded = listed([column.name]), column.mentions(labels.CODED)
    numbers = option_numbers(values, 7 if is_about_money(column) and not coded else 12)
    codes = tuple(map(str, numbers)) * plain
    if what := measures(column):
        text = f"The column {name} looks like a {what}, not like amounts of money."
        return [Caution(f"{text} Check that it is the right one.", codes=codes)]
    if column.is_titled(labels.BACKGROUND_TITLE) and not is_about_money(column):
        return [Caution(f"The column {name} looks like background, not like amounts of money.")]
    if codes:
        text = (
            f"The whole numbers {numbers[0]} to {numbers[-1]} may be answer codes, a rating or a "
            "count rather than amounts. If they are codes, give the amount that each stands for."
        )
        return [Caution(text, codes=codes)]
    if column.mentions(labels.SHOWN) and not column.mentions(labels.OWN_VALUE):
        text = f"The column {name} looks like prices that were offered, which are not values."
        return [Caution(f"{text} Add a column that says yes or no to each.")]
    return []


def about_people(person: Array, identity: list[Column], offers: bool) -> list[Caution]:
    people = np.count_nonzero(np.bincount(person))
    if people == person.size:
        return []
    text = (
        f"The {person.size:,} rows hold only {people:,} different "
        f"{'name' if people == 1 else 'names'} in {listed(column.name for column in identity)}, so "
        "the same person may be on several rows. Each row counts as one person."
    )
    remedies = {"highest": "Keep each one's highest", "last": "Keep each one's last"}
    if offers:
        remedies = {"highest": "Combine each one's answers"}
    return [Caution(text, tuple((label, {"per_person": rule}) for rule, label in remedies.items()))]


def about_losses(lost: list[SkippedRow], read: int, can_recode: bool) -> list[Caution]:
    if len(lost) <= _TOLERATED_LOSS * (read + len(lost)):
        return []
    reasons = Counter(re.split("[,;]", row.reason)[0] for row in lost).most_common(3)
    why = ", ".join(f"{count:,} {reason}" for reason, count in reasons)
    text = (
        f"Only {read:,} of {read + len(lost):,} rows gave a value, so more than a tenth of the "
        f"answers are lost ({why}). Those people may differ from the rest."
    )
    return [Caution(text, codes=unread_texts(lost) if can_recode else ())]


def unread_texts(lost: Sequence[SkippedRow]) -> tuple[str, ...]:
    texts = Counter(row.text for row in lost if row.text and not row.text.endswith("…"))
    return tuple(text for text, _ in texts.most_common(_MOST_CODES))


def about_rows(rows: Rows) -> list[Caution]:
    def lines(wanted: str) -> list[int]:
        return sorted(rows.lines[row] for row, reason in rows.excluded.items() if reason == wanted)

    found = []
    if totals := lines(SUMMARY_ROW):
        remedy = "Put it back", {"keep": totals[:_MOST_LINES]}
        found.append(Caution(f"A total or average was skipped on {_lines(totals)}.", (remedy,)))
    if doubtful := [rows.lines[position] for position in rows.doubtful]:
        text = "A row labelled like an average was kept, because it stands among the answers"
        remedy = "Leave it out", {"leave_out": doubtful[:_MOST_LINES]}
        found.append(Caution(f"{text}: {_lines(doubtful)}.", (remedy,)))
    if stacked := lines(OTHER_TABLE):
        text = f"The file has stacked tables. The one that starts on line {stacked[0]} was skipped."
        found.append(Caution(text))
    return found


def about_units(currencies: set[str], periods: set[str]) -> list[Caution]:
    return [
        Caution(f"The column mixes {what} ({', '.join(sorted(units))}); nothing was converted.")
        for what, units in (("currencies", currencies), ("periods of payment", periods))
        if len(units) > 1
    ]


def about_columns(question: Question, sheet: Survey) -> list[Caution]:
    found, title = [], question.first.title
    if question.rivals:
        text = f"The values were taken from {listed([question.name])}, not from"
        found.append(Caution(f"{text} {listed(question.rivals)}.", routine=True))
    if question.layout == OFFERS and len(question.columns) == 2:
        text = f"{listed([question.name])} was read as the price offered, and"
        remedy = "These are people's own amounts", {"answer": NO_ANSWER, "column": question.name}
        reply = listed([question.columns[1].name])
        found.append(Caution(f"{text} {reply} as the yes or no to it.", (remedy,), routine=True))
    if question.layout == SINGLE and question.columns[1:]:
        text = f"A no in {listed([question.columns[1].name])} with no amount counts as 0."
        remedy = "Leave those rows out", {"answer": NO_ANSWER, "column": question.name}
        found.append(Caution(text, (remedy,), routine=True))
    for reply in question.loose_replies[:1]:
        text = f"If {listed([reply])} says yes or no to these prices, they are offers, not values."
        found.append(Caution(text, (("Read them as offers", {"answer": reply}),)))
    # A first answer such as '5 if it is good' cannot be told from a header.
    numbered = re.search(r"(?<![\w.])\d", title) and not labels.mentions_money(title)
    if numbered and question.layout == SINGLE:
        found.append(
            Caution(f"Line {sheet.header_line}, {listed([title])}, was taken as the header.")
        )
    return found


def about_counts(question: Question, sheet: Survey) -> list[Caution]:
    """SurveyMonkey puts the share under 'Responses', and the count beside it with no title."""
    return [
        Caution(
            f"Each row counts as one person; the column {listed([c.name])} is not used as a count.",
            (("Count each row that many times", {"counts": c.name}),),
        )
        for before, c in pairwise([sheet.columns[0], *sheet.columns])
        if c not in question.columns and c.amounts
        if (c if c.titles or before.amounts else before).is_titled(labels.COUNT_TITLE)
    ]


def _count_outliers(values: Array) -> int:
    # Zeros say nothing about scale, and many zeros are ordinary.
    ranked = np.sort(values[values > 0])[::-1]
    if ranked.size < 3:
        return 0
    top = max(1, ranked.size // 4)
    jumps = np.flatnonzero(ranked[:top] > _OUTLIER_JUMP * ranked[1 : top + 1])
    if jumps.size:
        return int(jumps[-1]) + 1
    return int(np.count_nonzero(ranked > _OUTLIER_REACH * ranked[ranked.size // 10]))


def _lines(lines: Sequence[int]) -> str:
    rest = f" and {len(lines) - 8:,} more" if len(lines) > 8 else ""
    return f"{'line' if len(lines) == 1 else 'lines'} {', '.join(map(str, lines[:8]))}{rest}"
