"""Which of a table's questions to read, or what to ask the user where that is unclear."""

from dataclasses import replace

from mechanism.reading import labels
from mechanism.reading.columns import (
    is_about_money,
    is_bookkeeping,
    is_worded,
    measures,
    promise,
    the_column,
)
from mechanism.reading.questions import (
    ENDS,
    LADDER,
    OFFERS,
    SINGLE,
    Question,
    is_about_buying,
    questions_in,
    yes_no_columns,
)
from mechanism.reading.results import Ambiguous, Choice, listed, told_apart
from mechanism.reading.survey import Column, Survey

# As `answer`, this says that no column holds a yes or no to the prices.
NO_ANSWER = "(none)"
_OWN_AMOUNTS = Choice(NO_ANSWER, "None: the amounts are people's own", ())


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


def _screening(amounts: Column, sheet: Survey) -> Column | None:
    """As in 'Would you pay for it?', which comes before 'If yes, how much?'."""
    asked_first = [
        column
        for column in yes_no_columns(sheet)
        if column.index < amounts.index and column.yes_or_no and is_about_buying(column)
        if not column.mentions(labels.REFUSAL)
    ]
    return asked_first[-1] if asked_first and amounts.filled < asked_first[-1].filled else None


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
        and not (question.first in replies and is_about_buying(question.first))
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
    answered = answer not in (None, NO_ANSWER) or any(map(is_about_buying, yes_no_columns(sheet)))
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
    buying = [column for column in replies if is_about_buying(column)]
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
        asks = column.is_titled(labels.PURCHASE) and is_about_buying(column)
        if asks and column.filled and column is not prices:
            raise Ambiguous.among(
                f"{listed([prices.name])} may hold prices that were offered, but "
                f"{listed([column.name])} holds {listed(column.examples)}, not yes and no. Give "
                "each person's yes or no, or for each price the columns 'asked' and 'bought'.",
                "answer",
                [_OWN_AMOUNTS],
            )
