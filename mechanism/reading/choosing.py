"""The roles of a table's columns: those that the user gave, and a guess at the others."""

from dataclasses import replace

from mechanism.reading import labels
from mechanism.reading import roles as role
from mechanism.reading.columns import (
    choose_identity,
    is_about_money,
    is_bookkeeping,
    is_worded,
    measures,
    promise,
    the_column,
)
from mechanism.reading.corrections import NO_ANSWER, Corrections
from mechanism.reading.questions import (
    alone,
    is_about_buying,
    is_alone,
    offer_in,
    questions_in,
    yes_no_columns,
)
from mechanism.reading.results import Ambiguous, listed
from mechanism.reading.roles import Roles
from mechanism.reading.survey import Column, Survey


def given_roles(sheet: Survey, wanted: Corrections) -> Roles:
    given = Roles()
    for title, own in wanted.given:
        given.assign(the_column(sheet, title), own)
    return given


def roles_in(sheet: Survey, wanted: Corrections) -> Roles:
    given = given_roles(sheet, wanted)
    asides = given.of(role.COUNT, role.WEIGHT, role.PERSON, role.FILTER, role.UNUSED)
    free = replace(sheet, columns=tuple(c for c in sheet.columns if c not in asides))
    found = Roles(_proposal(free, given, wanted))
    for column, own in given.items():
        found.assign(column, own)
    if found.of(role.UPPER) and not found.of(role.LOWER):
        raise ValueError("An upper end needs a column with the role 'lower end'.")
    if found.of(*role.PRICING) and not found.of(*role.LEADING):
        raise ValueError("Follow-ups and counts of answers need a column with the role 'offer'.")
    tallied = found.of(role.SAID_YES) and found.of(role.SAID_NO, role.ASKED)
    if found.of(role.OFFER) and not (found.of(role.ANSWER) or tallied):
        raise ValueError("Offers need a column of answers, or a count of yes and a count of no.")
    if not given.of(role.PERSON):
        found.update(dict.fromkeys(choose_identity(sheet, tuple(found)), role.PERSON))
    return found


def _proposal(sheet: Survey, given: Roles, wanted: Corrections) -> Roles:
    """The way to read the sheet that agrees with the roles that were given."""
    questions, replies, answer = questions_in(sheet), given.of(role.ANSWER), wanted.answer
    if replies and not any(question.of(role.ANSWER) for question in questions):
        answer = replies[0].name
    reply = None if answer in (None, NO_ANSWER) else the_column(sheet, str(answer))
    if pricing := {(column, given[column]) for column in given.of(*role.PRICING)}:
        agreeing = [question for question in questions if pricing <= question.items()]
        if agreeing or replies or not given.of(role.OFFER) or given.of(role.SAID_YES):
            return (*agreeing, Roles())[0]
        guesses = [c for c in yes_no_columns(sheet) if c not in given]
        guesses = [reply] if reply else list(filter(is_about_buying, guesses)) or guesses
        return Roles(dict.fromkeys(guesses[: 1 + len(given.of(role.FOLLOW_UP))], role.ANSWER))
    if replies and all(offer_in(column.title) for column in replies):
        return next((q for q in questions if not q.of(*role.PRICING)), Roles())
    if answer is not None:
        questions = [q for q in questions if not q.of(role.ANSWER, role.OFFER) and reply not in q]
    if wanted.column is None or any(c.name == wanted.column for c in given):
        question = _likeliest(sheet, questions, answer)
    elif named := [question for question in questions if question.name == wanted.column]:
        question = named[0]
    else:
        column = the_column(sheet, wanted.column)
        is_step = any(column in q and not q.of(*role.PRICING) for q in questions)
        question = Roles({column: role.ANSWER}) if is_step else alone(column)
    if answer is None and is_alone(question):
        reply = _reply_to(question.lead, sheet)
        if not reply and (screening := _screening(question.lead, sheet)):
            return Roles(question | {screening: role.ANSWER})
    if reply is question.lead:
        raise ValueError("The offered prices and the answers must be two different columns.")
    return Roles({question.lead: role.OFFER, reply: role.ANSWER}) if reply else question


def _screening(amounts: Column, sheet: Survey) -> Column | None:
    """As in 'Would you pay for it?', which comes before 'If yes, how much?'."""
    asked_first = [
        column
        for column in yes_no_columns(sheet)
        if column.index < amounts.index and column.yes_or_no and is_about_buying(column)
        if not column.mentions(labels.REFUSAL)
    ]
    return asked_first[-1] if asked_first and amounts.filled < asked_first[-1].filled else None


def _likeliest(sheet: Survey, questions: list[Roles], answer: str | None) -> Roles:
    about_money = [column for column in sheet.columns if is_about_money(column)]
    if not questions:
        return _without_numbers(sheet, about_money)
    if len(questions) == len(sheet.columns) == 1:
        return questions[0]
    candidates = plausible(sheet, questions)
    unread = about_money and not any(column.amounts or column.yes_or_no for column in about_money)
    if not candidates or unread:
        hint = f" {listed([about_money[0].name])} holds no amounts." if unread else ""
        # Its words may be labels, which the user can put a price on.
        labelled = [alone(column) for column in about_money if unread and column.filled]
        raise _which(questions + labelled, f"No column clearly holds the values.{hint}")
    if len(best := _narrowed(candidates, sheet, answer)) > 1:
        raise _which(best, "Several columns could hold the values.")
    return best[0]


def plausible(sheet: Survey, questions: list[Roles]) -> list[Roles]:
    joint, replies = [q for q in questions if not is_alone(q)], yes_no_columns(sheet)
    taken = {column for question in joint for column in question}
    single = [
        q.lead for q in questions if q.lead not in taken and not is_bookkeeping(q.lead, sheet)
    ]
    sound = [
        column
        for column in single
        if (3 * column.amounts >= column.filled or is_about_money(column))
        and not (column in replies and is_about_buying(column))
    ]
    return joint + list(map(alone, sound)) or list(map(alone, single))


def _narrowed(questions: list[Roles], sheet: Survey, answer: str | None) -> list[Roles]:
    """Only a question that is plainly about money puts the others aside unasked."""
    priced = [q for q in questions if not is_alone(q) or is_about_money(q.lead)]
    rest = [q for q in questions if q not in priced and not q.lead.counts_up]
    rivals = [q for q in rest if not measures(q.lead)]
    if not priced:
        return rivals if rivals and all(is_worded(q.lead) for q in rivals) else rest or questions
    if len(priced) > 1:
        return priced + rest
    column = priced[0].lead
    answered = answer not in (None, NO_ANSWER) or any(map(is_about_buying, yes_no_columns(sheet)))
    asks_outright = column.mentions(labels.OWN_VALUE) and column.title.endswith("?")
    plain = not is_alone(priced[0]) or column.priced or is_worded(column) or asks_outright
    if (
        plain
        or column.is_titled(labels.VALUE_TITLE)
        or (answered and column.mentions(labels.OFFER))
    ):
        # A bare number does not win over brackets, whatever they are called.
        rivals = [q for q in rivals if is_worded(q.lead) and not is_worded(column)]
    return priced + rivals


def _without_numbers(sheet: Survey, about_money: list[Column]) -> Roles:
    if not sheet.header_line:
        raise ValueError("The file holds no numbers. Each row should hold an amount such as 4.50.")
    if len(only := sheet.columns if len(sheet.columns) == 1 else about_money) == 1:
        return alone(only[0])
    raise ValueError(
        f"No column holds numbers. The columns are {listed(c.name for c in sheet.columns)}; "
        "one of them should hold an amount such as 4.50 in each row."
    )


def _which(questions: list[Roles], reason: str) -> Ambiguous:
    ranked = sorted(questions, key=lambda question: promise(question.lead), reverse=True)
    if ranked[0].of(role.TOO_EXPENSIVE):
        reason += " The price that is too expensive comes nearest to what a person would pay."
    prompt = f"{reason} Choose the column to read; the best guess is first."
    return Ambiguous.among(prompt, "column", {q.name: q.lead.examples for q in ranked})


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
    asking = [c for c in sheet.columns if c.is_titled(labels.PURCHASE) and is_about_buying(c)]
    unread = [column for column in asking if column.filled and column is not prices]
    if offer_like and unread and not replies and not prices.mentions(labels.OWN_VALUE):
        raise Ambiguous.among(
            f"{listed([prices.name])} may hold prices that were offered, but "
            f"{listed([unread[0].name])} holds {listed(unread[0].examples)}, not yes and no. Give "
            "each person's yes or no, or for each price the columns 'asked' and 'bought'.",
            "answer",
            {NO_ANSWER: ()},
        )
    # A few prices, each put to several people, are the mark of offers.
    repeated = 1.5 * len(prices.numbers) <= prices.amounts
    if not buying and not (replies and repeated and (offer_like or not is_about_money(prices))):
        return None
    raise Ambiguous.among(
        f"{listed([prices.name])} may hold prices that were offered. Choose the column that says "
        "yes or no to them, or none if the amounts are people's own.",
        "answer",
        {column.name: column.examples for column in buying or replies} | {NO_ANSWER: ()},
    )
