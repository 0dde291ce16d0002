"""What the words in a header or a margin say about a column or a row."""

import re

_VALUE = (
    r"wtp|values?|valuations?|bids?|willing(?:ness)? to pay|reservation price|"
    r"zahlungsbereitschaft|wert|gebot|valeur|valor|valore"
)
_MONEY = (
    rf"{_VALUE}|pay|prices?|amounts?|spend|worth|offer|pledge|donation|eur|euros?|usd|dollars?|"
    r"preis|betrag|zahlen|prix|montant|payer|precio|preço|pagar|prezzo|prijs|cena|цена"
)
_NAME = r"(?:nick|user|first|last|full|sur|vor|nach)?name|nom|prénom|nombre|nome|naam|имя|姓名|名前"
_PERSON = r"student|respondent|participant|buyer|bidder|person|customer|user|who|alias|e ?mail"
_INDEX = (
    rf"(?:.* )?(?:id|uuid)|id .*|(?:{_PERSON})(?: ?(?:id|no|nr|number))?|matrikel\w*|"
    r"(?:(?:row|line|serial|lfd|s) )?(?:no|nr|n°|nº|#|№)|(?:row|line)(?: number)?|"
    r"index|idx|obs|rank|unnamed 0"
)
_BACKGROUND = (
    r"(?!.*\bper )(?:.* )?(?:date|datum|fecha|timestamp|zeitstempel|time|year|age|"
    r"phone|zip|postcode)|"
    r"(?:date|duration|phone|zip|postal|how old)(?: .*)?|(?:created|submitted|updated)(?: .*)?|"
    r"jahr|alter|semester|gender|sex|progress|finished|status|"
    r"(?:location )?(?:latitude|longitude)"
)
_TOTAL = r"(?:grand |sub ?)?totals?|sum|summe|gesamt\w*|zwischensumme|totale|totaal|итого|合计|合計"
_AVERAGE = r"average|avg|mean|median|mittelwert|durchschnitt|moyenne|promedio|среднее|平均"

VALUE_TITLE = re.compile(rf"(?:max |maximum )?(?:{_VALUE})(?: (?:in )?(?:eur|euros?|usd|gbp))?")
MENTIONS_MONEY = re.compile(rf"\b(?:{_MONEY})\b|[€$£¥]")
MONEY_TITLE = re.compile(_MONEY)
MENTIONS_NAME = re.compile(rf"\b(?:{_NAME})\b")
PERSON_TITLE = re.compile(rf"{_NAME}|{_PERSON}")
INDEX_TITLE = re.compile(_INDEX)
BACKGROUND_TITLE = re.compile(_BACKGROUND)
COUNT_TITLE = re.compile(r"n|counts?|freq|frequency|weight|votes|people|responses|anzahl")
TOTAL = re.compile(rf"\s*(?:{_TOTAL})(?: (?:{_MONEY}|général|\(.*\)))?[\s:]*", re.I)
SUMMARY = re.compile(rf"\s*(?:{_TOTAL}|{_AVERAGE})(?: (?:{_MONEY}|général|\(.*\)))?[\s:.]*", re.I)
# Max and Min are also people, so these count only below a SUMMARY row.
STATISTIC = re.compile(r"(?:min|max|minimum|maximum|count|n|sd|std\.? ?(?:dev)?\.?):?", re.I)
MISSING = re.compile(
    r"|[-–—?.]+|n/?a|n\.a\.|nan|null|none|nil|#[A-Z/0!?]{3,}|[-+]?inf(?:inity)?|"
    r"not sure|unsure|no idea|idk|(?:i )?don['’]?t know",
    re.I,
)


def words(title: str) -> str:
    """Lower-case words without units in brackets: 'maxWTP_eur (net)' gives 'max wtp eur'."""
    title = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:300])
    bare = re.sub(r"\([^()]*\)|\[[^][]*\]", " ", title).strip() or title
    return " ".join(re.findall(r"(?:[^\W_]|[#№°])+", bare.casefold()))


def mentions_money(title: str) -> bool:
    return bool(MENTIONS_MONEY.search(f"{words(title)} {title.casefold()}"))
