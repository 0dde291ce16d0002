"""Which question a table answers: an amount, a lower and an upper end, or yes or no to a price."""

import re
from dataclasses import dataclass, replace
from itertools import permutations

from mechanism.reading import labels
from mechanism.reading.amounts import is_amount
from mechanism.reading.codes import is_code
from mechanism.reading.columns import (
    is_about_money,
    is_bookkeeping,
    is_worded,
    measures,
    promise,
    the_column,
)
from mechanism.reading.phrases import DIGITS, currency_in
from mechanism.reading.results import Ambiguous, Choice, listed, told_apart
from mechanism.reading.survey import Column, Survey

# The layouts: one column; a lower and an upper one; offers and their answers in turn; answers
# whose titles hold the offers; and offers with the counts of yes and of no, or of all.
SINGLE, ENDS, OFFERS, LADDER, TALLY = "single", "ends", "offers", "ladder", "tally"
# As `answer`, this says that no column holds a yes or no to the prices.
NO_ANSWER = "(none)"
_OWN_AMOUNTS = Choice(NO_ANSWER, "None: the amounts are people's own", ())

_SAID_YES = re.compile(
    r"(?:n |num |number |count )?"
    r"(?:yes|accepted|buyers|bought|purchases|sales|sold|orders|conversions|sign ?ups)(?: count)?"
)
_SAID_NO = re.compile(r"(?:n |num |number |count )?(?:no|rejected|refused|declined)(?: count)?")
ALL_ASKED = re.compile(
    r"n|total|(?:n |number )?(?:asked|shown)|respondents|sample size|visitors|views|impressions"
)
# The answers to a first and a second offer in one cell.
BOTH_ANSWERS = re.compile("[yn][yn]", re.I)


@dataclass(frozen=True)
class Question:
    layout: str
    name: str
    # A single column may have a second, which says whether the person would pay at all.
    columns: tuple[Column, ...]
    # The plausible questions that were passed over.
    rivals: tuple[str, ...] = ()
    # Columns that might yet say yes or no to the amounts.
    loose_replies: tuple[str, ...] = ()

    @property
    def first(self) -> Column:
        return self.columns[0]


def questions_in(sheet: Survey) -> list[Question]:
    """Every way to read the sheet, in the order of its columns."""
    single = [
        Question(SINGLE, column.name, (column,)) for column in sheet.columns if column.amounts
    ]
    return [*_pairs_of_ends(sheet), *_ladder(sheet), *_follow_ups(sheet), *_tally(sheet), *single]


def choices_of(questions: list[Question]) -> list[Choice]:
    titles = [
        q.first.title if q.layout == SINGLE and len(q.name) > 60 else q.name for q in questions
    ]
    return [
        Choice(question.name, label, question.first.examples)
        for question, label in zip(questions, told_apart(titles), strict=True)
    ]


def choose_question(sheet: Survey, wanted: str | None, answer: str | None) -> Question:
    questions = questions_in(sheet)
    reply = None if answer in (None, NO_ANSWER) else the_column(sheet, str(answer))
    if answer is not None:
        questions = [q for q in questions if q.layout in (SINGLE, ENDS) and q.first is not reply]
    if wanted is None:
        question = _likeliest(sheet, questions, answer)
    elif named := [question for question in questions if question.name == wanted]:
        question = named[0]
    else:
        column = the_column(sheet, wanted)
        ladders = [q for q in questions if q.layout == LADDER and column in q.columns]
        question = Question(LADDER if ladders else SINGLE, column.name, (column,))
    if answer is None and question.layout == SINGLE:
        reply = _reply_to(question.first, sheet)
        if not reply and (screening := _screening(question.first, sheet)):
            return replace(question, columns=(question.first, screening))
        if not reply and question.first.mentions(labels.OFFER):
            loose = (c.name for c in possible_replies(question.first, sheet) if c.yes_or_no)
            return replace(question, loose_replies=tuple(loose))
    if reply is question.first:
        raise ValueError("The offered prices and the answers must be two different columns.")
    return replace(question, layout=OFFERS, columns=(question.first, reply)) if reply else question


def yes_no_columns(sheet: Survey) -> list[Column]:
    """Of words, or of 0 and 1; under a title about buying, also of 1 and 2."""
    return [
        column
        for column in sheet.columns
        if not is_bookkeeping(column, sheet)
        and (
            2 * column.yes_or_no > column.filled
            or (column.amounts > 1 and not column.worded and column.numbers <= {0, 1})
            or (_answer_codes(column) in ({0, 1}, {1, 2}) and _is_about_buying(column))
        )
    ]


def _answer_codes(column: Column) -> set[float]:
    """Its numbers, without those for "don't know"."""
    usual = {n for n in column.numbers if n >= 0 and n not in (8, 9) and not is_code(n)}
    return set() if column.priced else usual


def _screening(amounts: Column, sheet: Survey) -> Column | None:
    """As in 'Would you pay for it?', which comes before 'If yes, how much?'."""
    asked_first = [
        column
        for column in yes_no_columns(sheet)
        if column.index < amounts.index and column.yes_or_no and _is_about_buying(column)
        if not column.mentions(labels.REFUSAL)
    ]
    return asked_first[-1] if asked_first and amounts.filled < asked_first[-1].filled else None


def offer_in(title: str) -> str | None:
    """The price in a title such as 'Would you pay $5 for 3 months?' or 'buy_at_5'."""
    parts = DIGITS.split(title.replace("_", " "))
    beside = [(parts[i - 1], parts[i], parts[i + 1]) for i in range(1, len(parts), 2)]
    priced = [
        number
        for before, number, after in beside
        if any(map(currency_in, [*before.split()[-1:], *after.split()[:1]]))
    ]
    bare = [
        number
        for before, number, _ in beside
        if re.search(r"(?:\b(?:at|pay|price|for|buy|wtp) ?|^)$", before, re.I)
    ]
    found = priced or bare
    return found[0] if len(found) == 1 and is_amount(found[0]) else None


def _likeliest(sheet: Survey, questions: list[Question], answer: str | None) -> Question:
    about_money = [column for column in sheet.columns if is_about_money(column)]
    if not questions:
        return _without_numbers(sheet, about_money)
    if len(questions) == len(sheet.columns) == 1:
        return questions[0]
    plausible = _plausible(sheet, questions)
    unread = about_money and not any(column.amounts or column.yes_or_no for column in about_money)
    if not plausible or unread:
        hint = f" {listed([about_money[0].name])} holds no amounts." if unread else ""
        # Its words may be labels, which the user can put a price on.
        labelled = [Question(SINGLE, c.name, (c,)) for c in about_money if unread and c.filled]
        raise _which(questions + labelled, f"No column clearly holds the values.{hint}")
    best = _narrowed(plausible, sheet, answer)
    if len(best) > 1:
        raise _which(best, "Several columns could hold the values.")
    return replace(best[0], rivals=tuple(q.name for q in plausible if q is not best[0]))


def _plausible(sheet: Survey, questions: list[Question]) -> list[Question]:
    joint = [question for question in questions if question.layout != SINGLE]
    taken = {column.index for question in joint for column in question.columns}
    single = [
        question
        for question in questions
        if question.first.index not in taken and not is_bookkeeping(question.first, sheet)
    ]
    replies = yes_no_columns(sheet)
    sound = [
        question
        for question in single
        if (3 * question.first.amounts >= question.first.filled or is_about_money(question.first))
        and not (question.first in replies and _is_about_buying(question.first))
    ]
    return joint + sound or single


def _narrowed(questions: list[Question], sheet: Survey, answer: str | None) -> list[Question]:
    """Only a question that is plainly about money puts the others aside unasked."""
    priced = [q for q in questions if q.layout != SINGLE or is_about_money(q.first)]
    rest = [q for q in questions if q not in priced and not q.first.counts_up]
    if not priced:
        worded = [q for q in rest if is_worded(q.first) and not measures(q.first)]
        only_measures = all(measures(q.first) for q in rest if q not in worded)
        return worded if worded and only_measures else rest or questions
    if len(priced) > 1:
        return priced + rest
    column = priced[0].first
    answered = answer not in (None, NO_ANSWER) or any(map(_is_about_buying, yes_no_columns(sheet)))
    plain = (
        priced[0].layout != SINGLE
        or column.priced
        or is_worded(column)
        or (answered and column.mentions(labels.OFFER))
    )
    doubts = [q for q in rest if not measures(q.first)]
    if column.is_titled(labels.VALUE_TITLE) or plain:
        # A bare number does not win over brackets, whatever they are called.
        doubts = [q for q in doubts if is_worded(q.first) and not is_worded(column)]
    return priced + doubts


def _without_numbers(sheet: Survey, about_money: list[Column]) -> Question:
    if not sheet.header_line:
        raise ValueError("The file holds no numbers. Each row should hold an amount such as 4.50.")
    if len(only := sheet.columns if len(sheet.columns) == 1 else about_money) == 1:
        return Question(SINGLE, only[0].name, (only[0],))
    raise ValueError(
        f"No column holds numbers. The columns are {listed(c.name for c in sheet.columns)}; "
        "one of them should hold an amount such as 4.50 in each row."
    )


def _which(questions: list[Question], reason: str) -> Ambiguous:
    ranked = sorted(questions, key=lambda question: promise(question.first), reverse=True)
    choices, advice = choices_of(ranked), ""
    if ranked[0].first.mentions(labels.TOO_EXPENSIVE):
        advice = " The price that is too expensive comes nearest to what a person would pay."
    prompt = f"{reason}{advice} Choose the column to read; the best guess is first."
    return Ambiguous.among(prompt, "column", choices)


def _is_about_buying(column: Column) -> bool:
    decides = column.mentions(labels.ACCEPTANCE) or column.mentions(labels.REFUSAL)
    return decides and not column.mentions(labels.ABOUT_THE_PERSON)


def possible_replies(prices: Column, sheet: Survey) -> list[Column]:
    if prices.mentions(labels.OWN_VALUE) and not prices.mentions(labels.SHOWN):
        return []
    return [
        column
        for column in yes_no_columns(sheet)
        if column is not prices and not column.mentions(labels.ABOUT_THE_PERSON)
    ]


def _reply_to(prices: Column, sheet: Survey) -> Column | None:
    """The column that says yes or no to these prices, if they are offers."""
    shown = prices.mentions(labels.SHOWN)
    replies = possible_replies(prices, sheet)
    buying = [column for column in replies if _is_about_buying(column)]
    # 'Your price' could be either.
    offer_like = shown or (prices.mentions(labels.OFFER) and "your" not in prices.title.lower())
    if offer_like and len(sure := buying or replies * shown) == 1:
        return sure[0]
    if offer_like and not replies and not prices.mentions(labels.OWN_VALUE):
        _refuse_unreadable_replies(prices, sheet)
    # A few prices, each put to several people, are the mark of offers.
    repeated = 1.5 * len(prices.numbers) <= prices.amounts
    if not buying and not (replies and repeated and (offer_like or not is_about_money(prices))):
        return None
    choices = [Choice(column.name, column.name, column.examples) for column in buying or replies]
    raise Ambiguous.among(
        f"{listed([prices.name])} may hold prices that were offered. Choose the column that says "
        "yes or no to them, or none if the amounts are people's own.",
        "answer",
        [*choices, _OWN_AMOUNTS],
    )


def _refuse_unreadable_replies(prices: Column, sheet: Survey) -> None:
    for column in sheet.columns:
        asks = column.is_titled(labels.PURCHASE) and _is_about_buying(column)
        if asks and column.filled and column is not prices:
            raise Ambiguous.among(
                f"{listed([prices.name])} may hold prices that were offered, but "
                f"{listed([column.name])} holds {listed(column.examples)}, not yes and no. Give "
                "each person's yes or no, or for each price the columns 'asked' and 'bought'.",
                "answer",
                [_OWN_AMOUNTS],
            )


def _joint(layout: str, columns: list[Column], word: str) -> list[Question]:
    ends = told_apart([columns[0].name, columns[-1].name])
    return [Question(layout, f" {word} ".join(ends), tuple(columns))]


def _pairs_of_ends(sheet: Survey) -> list[Question]:
    """Two titles that differ only as 'lower' does from 'upper'."""

    def stems(end: re.Pattern[str]) -> dict[tuple[str, ...], Column]:
        found = {}
        for column in sheet.columns:
            parts = re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", column.name).lower())
            for i, part in enumerate(parts):
                if end.fullmatch(part) and column.amounts and not is_worded(column):
                    found[*parts[:i], "", *parts[i + 1 :]] = column
        return found

    lower, upper = stems(labels.LOWER_END), stems(labels.UPPER_END)
    return [
        question
        for stem, column in lower.items()
        if stem in upper and not is_bookkeeping(column, sheet) and not measures(column)
        if is_about_money(column) or set(stem) <= {"", "bound", "end", "limit", "bracket", "range"}
        for question in _joint(ENDS, [column, upper[stem]], "to")
    ]


def _ladder(sheet: Survey) -> list[Question]:
    steps = [c for c in yes_no_columns(sheet) if c.titles and offer_in(c.titles[-1])]
    # 'buy_1' and 'buy_2' are more likely numbered than priced.
    numbered = [offer_in(c.titles[-1]) for c in steps] == [str(i + 1) for i in range(len(steps))]
    if not steps or (numbered and not currency_in(steps[0].title)):
        return []
    return (
        _joint(LADDER, steps, "to") if steps[1:] else [Question(LADDER, steps[0].name, (*steps,))]
    )


def _follow_ups(sheet: Survey) -> list[Question]:
    """A first and a second offer, each with its answer."""
    replies = [column for column in yes_no_columns(sheet) if _is_about_buying(column)]
    offers = [
        column
        for column in sheet.columns
        if column.amounts and column.mentions(labels.OFFER) and column not in replies
    ]
    if len(replies) == 1 and all(map(BOTH_ANSWERS.fullmatch, replies[0].examples)):
        replies *= 2
    if not 1 < len(offers) == len(replies) < 4:
        return []
    turn = re.compile(r"\d|first|second|third|initial|follow ?up|\s")
    if any(
        turn.sub("", a.words[0]) != turn.sub("", b.words[0]) for a, b in permutations(offers, 2)
    ):
        return []
    in_turn = tuple(column for pair in zip(offers, replies, strict=True) for column in pair)
    return [replace(_joint(OFFERS, offers, "and")[0], columns=in_turn)]


def _tally(sheet: Survey) -> list[Question]:
    numeric = [column for column in sheet.columns if column.amounts]
    found = [
        [column for column in numeric if column.mentions(labels.OFFER)],
        [column for column in numeric if column.is_titled(_SAID_YES)],
        [column for column in numeric if column.is_titled(_SAID_NO)]
        or [column for column in numeric if column.is_titled(ALL_ASKED)],
    ]
    if any(len(columns) != 1 for columns in found) or found[1][0].numbers <= {0, 1}:
        return []
    offers, yes, others = (columns[0] for columns in found)
    return [Question(TALLY, f"{offers.name}, counted", (offers, yes, others))]
