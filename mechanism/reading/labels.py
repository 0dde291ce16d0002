"""What the words in a header or a margin say about a column or a row."""

import re

_VALUE = (
    r"wtp|values?|valuations?|bids?|willing(?:ness)? to pay|reservation price|"
    r"zahlungsbereitschaft|wert|gebot|valeur|valor|valore"
)
_MONEY = (
    rf"{_VALUE}|pay|prices?|amounts?|spend|worth|offer|pledge|donation|eur|euros?|usd|dollars?|"
    r"fees?|costs?|paid|paying|charge|afford|budget|donate|contribute|contribution|gbp|"
    r"would (?:you )?give|"
    r"preis|betrag|zahlen|prix|montant|payer|precio|preço|pagar|prezzo|prijs|cena|цена"
)
_NAME = r"(?:nick|user|first|last|full|sur|vor|nach)?name|nom|prénom|nombre|nome|naam|имя|姓名|名前"
_PERSON = (
    r"student|respondent|participant|buyer|bidder|person|customer|user|who|alias|"
    r"e ?mail(?: address)?|subject|player|supporter|patron|backer|donor|member|subscriber|worker"
)
_INDEX = (
    rf"(?:.* )?(?:id|uuid)|id .*|(?:{_PERSON})(?: ?(?:id|no|nr|number))?|matrikel\w*|"
    r"(?:(?:row|line|serial|lfd|s) )?(?:no|nr|n°|nº|#|№)|(?:row|line)(?: number)?|"
    r"index|idx|obs|rank|unnamed 0|rownames|period|round|group|session|wave"
)
_BACKGROUND = (
    r"(?!.*\bper )(?:.* )?(?:date|datum|fecha|timestamp|zeitstempel|time|year|age|"
    r"phone|zip|postcode)|"
    r"(?:date|duration|phone|zip|postal|how old)(?: .*)?|(?:created|submitted|updated)(?: .*)?|"
    r"jahr|alter|semester|gender|sex|progress|finished|status|"
    r"(?:location )?(?:latitude|longitude)|ip(?: ?address)?|"
    r"(?:.* )?(?:age (?:group|range|band|bracket|min|max|from|to)|years)|altersgruppe|edad|âge"
)
_TOTAL = r"(?:grand |sub ?)?totals?|sum|summe|gesamt\w*|zwischensumme|totale|totaal|итого|合计|合計"
_AVERAGE = r"average|avg|mean|median|mittelwert|durchschnitt|moyenne|promedio|среднее|平均"

VALUE_TITLE = re.compile(rf"(?:max |maximum )?(?:{_VALUE})(?: (?:in )?(?:eur|euros?|usd|gbp))?")
MENTIONS_MONEY = re.compile(rf"\b(?:{_MONEY})\d*\b|[€$£¥₹]")
MONEY_TITLE = re.compile(_MONEY)
MENTIONS_NAME = re.compile(rf"\b(?:{_NAME})\b")
PERSON_TITLE = re.compile(rf"{_NAME}|{_PERSON}")
PERSON_ID_TITLE = re.compile(rf"(?:{_PERSON}) ?(?:id|no|nr|number)|(?:your )?e ?mail(?: address)?")
INDEX_TITLE = re.compile(_INDEX)
BACKGROUND_TITLE = re.compile(_BACKGROUND)
COUNT_TITLE = re.compile(r"n|counts?|freq|frequency|weight|votes|people|responses|anzahl")
WEIGHT = re.compile(r"\b(?:\w*weights?|\w?wg?ts?|w|gewicht\w*|pesos?|poids|pond\w*)\d*\b")
STATUS = re.compile(r"\b(?:status|finished|complete[d]?|valid|refund\w*|cancel\w*|test|spam)\b")
# In a cell, these say that the row is no real answer or no real sale.
VOID = re.compile(r"refund|cancel|fail|void|chargeback|disput|declined|preview|spam|^test$", re.I)
# A tally's titles. 'yn' counts those who said yes, and then no to a second offer.
SAID_YES = re.compile(
    r"y[yn]|(?:n |num |number |count )?"
    r"(?:yes|accepted|buyers|bought|purchases|sales|sold|orders|conversions|sign ?ups)(?: count)?"
)
SAID_NO = re.compile(
    r"n[yn]|(?:n |num |number |count )?(?:no|rejected|refused|declined)(?: count)?"
)
ALL_ASKED = re.compile(
    r"n|total|(?:n |number )?(?:asked|shown)|respondents|sample size|visitors|views|impressions"
)
TURN = re.compile(
    r"\d|first|second|third|initial|follow ?up|high(?:er)?|low(?:er)?|up|down|\b[hlu]$|\s"
)
TOTAL = re.compile(rf"\s*(?:{_TOTAL})(?: (?:{_MONEY}|général|\(.*\)))?[\s:]*", re.I)
SUMMARY = re.compile(rf"\s*(?:{_TOTAL}|{_AVERAGE})(?: (?:{_MONEY}|général|\(.*\)))?[\s:.]*", re.I)
# Max and Min are also people, so these count only below a SUMMARY row.
STATISTIC = re.compile(r"(?:min|max|minimum|maximum|count|n|sd|std\.? ?(?:dev)?\.?):?", re.I)
# Money, but not what the good is worth.
OTHER_MONEY = re.compile(
    r"\b(?:income|inc|salary|wages?|earn(?:ings)?|rent|allowance|pocket money|profit|endowment|"
    r"einkommen|gehalt|revenus?|ingresos?|renda)\b"
)
RATING = re.compile(
    r"\b(?:stars?|rat(?:e|ing)s?|scores?|satisf\w+|likel(?:y|ihood)|recommend|nps|scale|agree|"
    r"likert|grade|importan\w+|value for money|sterne|bewertung)\b"
)
QUANTITY = re.compile(
    r"\b(?:how (?:many|often|long)|(?:number|amount) of|count|size|people|persons|children|kids|"
    r"household|visits|times|hours|minutes|episodes|quantity|qty|siblings|anzahl|wie viele)\b"
)
CODED = re.compile(r"\b(?:band|bracket|code[ds]?|category|cat|option|level|tier|range)\b")
# A person's own figure, as against one that was put to them.
OWN_VALUE = re.compile(
    r"\b(?:wtp|how much|most|max|maximum|highest|top|willing\w*|values?|valuation|reservation|"
    r"worth|you|wie viel|combien|cuánto|zahlungsbereitschaft)\b"
)
SHOWN = re.compile(r"\b(?:offered|shown|asked|proposed|quoted|presented|displayed|assigned)\b")
OFFER = re.compile(
    r"\b(?:bid|price|offer|cost|fee|amount|tax|preis|prix|precio|preço|prezzo|gebot)s?\d*\b"
)
ACCEPTANCE = re.compile(
    r"\b(?:accept\w*|buy|buys|bought|purchased?|pay|paid|wtp|willing\w*|answers?|ans|responses?|"
    r"resp|vote[ds]?|choice|decision|outcome|yes|y|r|subscribed?|sign(?:ed)? up|convert(?:ed)?|"
    r"sold|take|agreed?|join|interested|"
    r"kauf\w*|antwort|zahlen|acheter\w*|réponse|compra\w*|acepta|respuesta)\d*\b"
)
# These ask for nothing but a purchase, whatever their cells hold.
PURCHASE = re.compile(
    r"(?:.* )?(?:accept(?:ed)?|buy|bought|purchased?|convert(?:ed)?)(?: (?:it|this|at .*|for .*))?"
)
# Under these a yes turns the price down.
REFUSAL = re.compile(
    r"\btoo (?:expensive|high|much)\b|zu teuer|trop cher|demasiado caro|"
    r"^(?!.*\b(?:or|accept\w*)\b).*\b(?:churn|cancel|declin|reject|refus|abandon|unsubscrib)"
)
SPENT = re.compile(r"\b(?:currently|already|last (?:month|year|week)|do you (?:spend|pay))\b")
CURRENCY_TITLE = re.compile(r"(?:\w+ )?currency(?: code)?|währung|devise|moneda|moeda")
ABOUT_THE_PERSON = re.compile(
    r"\b(?:student|member|subscriber|consent|female|male|married|employed|urban|newsletter|"
    r"recommend|won|winner|attended|anonymous|have you|do you (?:have|own|use)|did you|"
    r"are you(?! (?:to|willing|likely|prepared|ready|going)\b)|"
    r"already|currently|before|terms|privacy)\b"
)
LOWER_END = re.compile(r"lower|lowest|low|lo|lb|min|minimum|from|least|l|von|untergrenze|desde")
UPPER_END = re.compile(r"upper|highest|high|hi|ub|max|maximum|to|most|u|bis|obergrenze|hasta")
# Of Van Westendorp's four questions, this one comes nearest to a value.
TOO_EXPENSIVE = re.compile(
    r"\b(?:too|so) (?:expensive|high|much)|zu teuer|trop cher|demasiado caro"
)
CHEAP = re.compile(r"\b(?:cheap|bargain|inexpensive|so low|too low|günstig|billig|barato)\b")
NUMBERED = re.compile(r"(?<![\w.])\d")
NOT_A_PERSON = re.compile(r"\b(?:product|plan|item|tier|course|event|group|team|survey|file)\b")
NOBODY = re.compile(r"|-+|n/?a|anon\w*\.?|guest|unknown|someone|none|private", re.I)


def words(title: str) -> str:
    """Lower-case words without units in brackets: 'maxWTP_eur (net)' gives 'max wtp eur'."""
    title = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:300])
    bare = re.sub(r"\([^()]*\)|\[[^][]*\]", " ", title).strip() or title
    return " ".join(re.findall(r"(?:[^\W_]|[#№°])+", bare.casefold()))


def mentions_money(title: str) -> bool:
    return bool(MENTIONS_MONEY.search(f"{words(title)} {title.casefold()}"))
