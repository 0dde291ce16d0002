"""The other ways in which a sheet might be meant. Each is a question, and the arguments for it.

Nothing here judges whether a doubt matters. The advice does that, by working out both readings.
"""

import math
import re
from collections.abc import Iterator

import numpy as np

from mechanism.reading import labels, meanings
from mechanism.reading import roles as role
from mechanism.reading.answers import Answers
from mechanism.reading.cells import MISSING, NO
from mechanism.reading.choosing import possible_replies
from mechanism.reading.codes import far_tail, option_numbers
from mechanism.reading.columns import currencies_beside, is_about_money, is_bookkeeping, measures
from mechanism.reading.demand import AMOUNTS
from mechanism.reading.limits import MAX_VALUE
from mechanism.reading.phrases import DIGITS, currency_in
from mechanism.reading.results import Doubt, listed, shorten
from mechanism.reading.roles import Roles
from mechanism.reading.survey import Column, Survey
from mechanism.reading.words import PERIOD
from mechanism.support.arguments import Array

# The keys of doubts about cells, which the notes and the skipped rows report anyway.
WORDS, UNREAD, CODES = "words", "unread", "codes"
# Of each kind of unused column, this many are tried. A status has at most this many values.
_MOST_COLUMNS, _MOST_STATES = 3, 6
# Standard errors by which some rows' amounts must differ from the rest to be more than chance.
_NO_CHANCE = 3
# A doubt gives a new meaning to at most this many texts.
_MOST_TEXTS = 60


def spare_columns(sheet: Survey, roles: Roles) -> tuple[list[Column], list[Column]]:
    """The unused columns that might be counts or weights, and those that might be a status."""

    def likeliest(columns: list[Column], *titles: re.Pattern[str]) -> list[Column]:
        titled = [c for c in columns if any(map(c.mentions, titles))]
        short = [c for c in columns if "?" not in c.title and not is_bookkeeping(c, sheet)]
        short = [c for c in short if c.titles or sheet.header_line or len(sheet.columns) == 2]
        return list(dict.fromkeys(titled + short))[:_MOST_COLUMNS]

    unused = [column for column in sheet.columns if column not in roles and column.filled]
    states = [c for c in unused if 1 < c.different <= _MOST_STATES and c.numbers <= {0, 1}]
    states = [
        c for c in unused if c in states or any(map(labels.VOID.search, (c.title, *c.examples)))
    ]
    numbers = [
        column
        for column in unused
        if (column.amounts > column.worded + column.filled / 2 or "%" in column.examples[0])
        and not (column.counts_up or is_about_money(column) or measures(column) == "rating")
    ]
    return likeliest(numbers, labels.WEIGHT), likeliest(states, labels.STATUS, labels.VOID)


def doubts_about(answers: Answers) -> Iterator[Doubt]:
    """Those that change the most come first."""
    layout = answers.layout
    numbers, states = spare_columns(layout.rows.sheet, layout.roles)
    own_amounts = bool(layout.roles.of(role.AMOUNT, role.TOO_EXPENSIVE))
    if own_amounts:
        yield from _meaning(answers)
    if layout.roles.of(role.AMOUNT) and not (layout.wanted.answer or layout.roles.of(role.ANSWER)):
        yield from _offers(answers, states)
    if not layout.roles.of(role.COUNT, role.WEIGHT, role.SAID_YES):
        yield from _counts(answers, numbers)
    yield from _states(answers, states)
    yield from _repeats(answers)
    if own_amounts:
        yield from _units(answers)
        yield from _cells(answers)
        yield from _outliers(answers)


def _meaning(answers: Answers) -> Iterator[Doubt]:
    """Ratings, counts and the numbers of options all look like amounts."""
    column = answers.layout.roles.lead
    read, name, keep = answers.layout.meanings[column], listed([column.name]), "They are amounts"
    texts = np.unique(read.parsed.which[answers.kept[answers.counted]])
    signs = set(read.parsed.each("currency")[texts]) - {""}
    signs = signs or currencies_beside(answers.layout.rows.sheet)
    # The doubt stays until each code has been given its meaning.
    plain = (
        set(read.how[texts]) - {meanings.GIVEN} == {""} and not read.parsed.each("how")[texts].any()
    )
    plain = plain and not (signs or currency_in(column.title))
    numbers = read.parsed.ends[read.parsed.which[answers.kept[answers.counted]], 0]
    most = 7 if is_about_money(column) and not column.mentions(labels.CODED) else 12
    background = column.is_titled(labels.BACKGROUND_TITLE) and not is_about_money(column)
    offered = column.mentions(labels.SHOWN) and not column.mentions(labels.OWN_VALUE)
    what = f"a {measures(column)}" if measures(column) else "background" * background
    if (what := what or "prices that were offered" * offered) and meanings.GIVEN not in read.how:
        yield Doubt(CODES, f"The column {name} looks like {what}. Does it hold amounts?", keep)
    elif plain and (codes := option_numbers(numbers, most)):
        text = f"The whole numbers {codes[0]} to {codes[-1]} may be answer codes. Are they amounts?"
        yield Doubt(CODES, text, keep)
    if len(signs) > 1:
        text = f"The column mixes currencies ({', '.join(sorted(signs))}). Are they worth the same?"
        yield Doubt("currencies", text, "Count them alike")


def _stands_out(answers: Answers, rows: Array) -> float:
    """By how many standard errors these people's amounts rank above the others'."""
    ranked = np.sort(answers.lower)
    ranks = np.searchsorted(ranked, answers.lower) + np.searchsorted(ranked, answers.lower, "right")
    if rows.all() or not rows.any() or not ranks.std():
        return 0
    return float(np.corrcoef(ranks, rows)[0, 1] * math.sqrt(rows.size))


def _offers(answers: Answers, states: list[Column]) -> Iterator[Doubt]:
    """A yes and a no in any language show in this: the no goes with the higher prices."""
    prices, rows = answers.layout.roles.lead, answers.layout.rows
    replies = possible_replies(prices, rows.sheet) if prices.mentions(labels.OFFER) else []
    for column in states if not prices.mentions(labels.OWN_VALUE) else ():
        arguments: dict[str, object] = {
            "roles": {prices.name: role.OFFER, column.name: role.ANSWER}
        }
        if column.mentions(labels.STATUS) or labels.VOID.search(column.title):
            continue
        if column not in replies:
            if len(column.examples) != 2 or len(prices.numbers) > 15:
                continue
            first = rows.holds(column, [column.examples[0].casefold()])[answers.kept]
            if (
                abs(lead := _stands_out(answers, first)) < _NO_CHANCE
                or not 0.2 < first.mean() < 0.8
            ):
                continue
            # Some of those who are offered one price accept it, and some do not.
            if not np.intersect1d(answers.lower[first], answers.lower[~first]).size:
                continue
            said = ("no", "yes") if lead > 0 else ("yes", "no")
            arguments["codes"] = dict(zip(column.examples, said, strict=False))
        text = f"Does {listed([column.name])} say yes or no to these prices? "
        text += "Then they are offers, not values."
        yield Doubt(
            f"offers {column.name}", text, "They are people's own", "They were offers", arguments
        )


def _counts(answers: Answers, numbers: list[Column]) -> Iterator[Doubt]:
    """In a summary each answer has one row. Weights are seldom whole numbers."""
    summary = 2 < answers.kept.size == np.unique(
        answers.lower
    ).size and not answers.layout.roles.of(role.PERSON)
    for column in numbers:
        name, whole = (
            listed([column.name]),
            column.amounts and not any(n % 1 for n in column.numbers),
        )
        if whole and (summary or column.is_titled(labels.COUNT_TITLE)):
            text = f"{name} is not used as a count. Does it say how many people gave each answer?"
            arguments = {"roles": {column.name: role.COUNT}}
            yield Doubt(
                f"count {column.name}", text, "A row is one person", "It counts people", arguments
            )
        elif column.mentions(labels.WEIGHT) or (
            not whole and not measures(column) and (summary or column.amounts)
        ):
            text = f"{name} is not used as a weight. Does it say how much each row should count?"
            arguments = {"roles": {column.name: role.WEIGHT}}
            yield Doubt(f"weight {column.name}", text, "All count alike", "Weight by it", arguments)


def _states(answers: Answers, states: list[Column]) -> Iterator[Doubt]:
    """A survey's groups may well differ, but among orders a group that stands out is suspect."""
    rows, lead = answers.layout.rows, answers.layout.roles.lead
    is_survey = (
        "?" in lead.title
        or lead.mentions(labels.OWN_VALUE)
        or not answers.layout.roles.of(role.AMOUNT)
    )
    for column in states:
        parsed, titled = rows.parsed(column), column.mentions(labels.STATUS)
        which = parsed.which[answers.kept]
        shares = np.bincount(which) / which.size
        void = [text for text in parsed.texts[:100] if labels.VOID.search(text)]
        if labels.VOID.search(column.title):
            # Under a title such as 'Refunded', a yes, a date and an amount all say that it was.
            blank = (
                (parsed.each("kind") == MISSING)
                | (parsed.each("how") == NO.how)
                | (parsed.ends[:, 0] == 0)
            )
            void = [parsed.texts[text] for text in np.flatnonzero(~blank)[:200].tolist()]
        rare = [
            [parsed.texts[own]]
            for own in np.flatnonzero((shares > 0) & (shares < 0.5))[:_MOST_STATES].tolist()
            if titled or (not is_survey and abs(_stands_out(answers, which == own)) > _NO_CHANCE)
        ]
        for values in [void] if void else rare:
            count = rows.holds(column, map(str.casefold, values))[answers.kept].sum()
            text = f"Should the rows with {listed(values, 3)} under {listed([column.name])} count"
            text += f" ({count:,}×)?"
            key, arguments = f"drop {column.name} {values[0]}", {"drop": {column.name: values}}
            yield from [Doubt(key, text, "Count them", "Leave them out", arguments)] * bool(count)


def _repeats(answers: Answers) -> Iterator[Doubt]:
    layout, rows = answers.layout, np.unique(answers.kept)
    identity = layout.roles.of(role.PERSON)
    if identity and (people := np.unique(layout.rows.persons(*identity)[rows]).size) < rows.size:
        text = (
            f"The {rows.size:,} rows hold only {people:,} different names in "
            f"{listed(column.name for column in identity)}. Is the same person on several rows?"
        )
        change = "Keep each one's highest"
        yield Doubt("repeats", text, "A row is one person", change, {"per_person": "highest"})


def _units(answers: Answers) -> Iterator[Doubt]:
    lead = answers.layout.roles.lead
    read = answers.layout.meanings[lead]
    people = read.parsed.which[answers.kept]
    people = people[(read.how[people] != meanings.GIVEN) & (read.low[people] > 0)]
    periods = set(read.parsed.each("period")[people])
    # An amount that names no period is for that of the title, or else most likely for a month.
    asked = PERIOD.search(lead.title.casefold())
    unit = (
        str(asked.lastgroup)
        if asked
        else "month"
        if {"", "month"} & periods
        else min(periods, default="")
    )
    if not answers.layout.wanted.period and periods - {"", unit}:
        text = f"The column mixes periods ({', '.join(sorted({*periods, unit} - {''}))}). "
        text += f"Convert all to one {unit}?"
        yield Doubt("periods", text, "Count them as written", "Convert them", {"period": unit})
    used = np.unique(people)
    if not 1 < used.size <= _MOST_TEXTS or periods - {"", "month"}:
        return
    # In any language, yearly amounts are worded alike and lie far above the others.
    wordings = np.array([DIGITS.sub("", text) for text in read.parsed.texts], object)
    top = read.read(*meanings.LOOSE) & (wordings == wordings[used[read.low[used].argmax()]])
    high, rest = read.low[people[top[people]]], read.low[people[~top[people]]]
    if high.size > 1 and rest.size and 7 <= np.median(high) / np.median(rest) <= 20:
        codes = {
            read.parsed.texts[text]: float(read.low[text] / 12) for text in used[top[used]].tolist()
        }
        text = (
            f"Are answers such as {listed(list(codes)[:1])} for a year, and the rest for a month?"
        )
        yield Doubt("periods", text, "Count them as written", "Divide them by 12", {"codes": codes})
    # The brackets of a real question do not overlap.
    low, high = read.low[used], read.high[used]
    if (
        np.array_equal(np.sort(low), np.arange(used.size) + 1)
        and (high > low + 1).all()
        and high.max() < np.inf
    ):
        codes = {read.parsed.texts[text]: float(read.high[text]) for text in used.tolist()}
        text = f"Is {listed(list(codes)[:1])} a bracket, or the number of an option and its amount?"
        yield Doubt("options", text, "A bracket", "An option and its amount", {"codes": codes})


def _cells(answers: Answers) -> Iterator[Doubt]:
    layout = answers.layout
    read = layout.meanings[layout.roles.lead]
    texts, people = read.parsed.texts, read.parsed.which[answers.kept]
    loose = people[read.read(*meanings.LOOSE)[people]]
    # A few labels that most people chose are the survey's own options.
    if loose.size and (2 * loose.size < people.size or 2 * np.unique(loose).size > loose.size):
        example = listed([texts[loose[read.low[loose].argmax()]]])
        text = f"Would people pay the amounts in answers such as {example} ({loose.size:,}×)?"
        yield Doubt(WORDS, text, "They would", "Leave those out", {"words": False})
    lost = read.parsed.which[layout.unread]
    lost = lost[np.isnan(read.low[lost]) & (read.how[lost] != meanings.GIVEN)]
    if lost.size:
        example = shorten(texts[np.bincount(lost).argmax()])
        text = f"Do the answers that hold no amount ({lost.size:,}×), such as "
        text += f"{listed([example]) if example else 'an empty cell'}, mean 'I would not pay'?"
        yield Doubt(UNREAD, text, "Leave them out", "Count them as 0", {"unread": 0})


def _outliers(answers: Answers) -> Iterator[Doubt]:
    values, lines, wanted = answers.lower[answers.counted], answers.lines, answers.layout.wanted
    read = answers.layout.meanings[answers.layout.roles.lead]
    if codes := np.unique(read.low[read.parsed.which[answers.kept[answers.coded]]]).tolist():
        names = [f"{code:.15g}" for code in codes]
        text = f"The value {' or '.join(names)} ({answers.coded.sum():,}×) is far above the rest, "
        text += "and looks like a code for no answer. Is it one?"
        arguments = {"codes": dict(zip(names, codes, strict=True))}
        yield Doubt("missing", text, "It is a code", f"Count {names[0]} as an amount", arguments)
    far = answers.far | (answers.counted & (answers.lower >= far_tail(values)))
    if far.any() and wanted.most is None:
        top = np.where(far, answers.lower, 0).argmax()
        text = f"The value {answers.lower[top]:,.12g} on line {lines[top]} is far above the rest"
        text += (
            f", like {far.sum() - 1:,} more" * bool(far.sum() > 1) + ". Is that meant seriously?"
        )
        ways = [
            ("Count them", MAX_VALUE),
            ("Leave them out", answers.lower[answers.counted & ~far].max()),
        ]
        (keep, _), (change, most) = ways[::-1] if answers.far.any() else ways
        yield Doubt("far", text, keep, change, {"most": float(most)})
    totals = lines[np.isin(answers.kept, answers.layout.rows.doubtful)].tolist()
    text = "A row labelled like an average was kept"
    # Short runs such as 1, 2, 3 or 5, 5, 10 add up by chance.
    is_sum = np.count_nonzero(values[:-1]) > 2 and math.isclose(values[-1], values[:-1].sum())
    if is_sum and answers.kind == AMOUNTS:
        text, totals = "The last value is the sum of the others", [int(lines[-1])]
    if totals := [line for line in totals[:100] if line not in wanted.keep]:
        text += f". Is line {totals[0]} somebody's answer?"
        yield Doubt("total", text, "It is an answer", "Leave it out", {"leave_out": totals})
