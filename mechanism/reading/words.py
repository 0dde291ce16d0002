"""The words in which people answer a question about a price. All patterns take lower case."""

import re

_WONT = r"(?:would|will|wo|do|can|ca|could|am|'d|'m) ?(?:n'?t|not|never)"
_BUY = r"(?:be )?(?:willing to |want to |going to )?(?:pay|buy|subscribe|spend|purchase|join|use)"
_NOTHING = (
    r"nothing|zero|none|nil|nada|zilch|nought|nichts|nix|rien|niente|nulla|niets|ничего|cero|zéro"
)
_FREE = r"free|gratis|gratuit[oe]?|kostenlos|umsonst|бесплатно|無料|免费"

MISSING = re.compile(
    r"|[-?.]+|n/?a|n\.a\.|<na>|nan|null|#[a-z/0!?]{3,}|[-+]?inf(?:inity)?|missing|refused|skipped|"
    r"(?:i'?m |i am )?(?:not sure|unsure|undecided)|no (?:idea|clue|answer|opinion|response)|"
    r"idk|dk|(?:i )?(?:don'?t|do not) know|(?:i )?(?:prefer|rather) not to (?:say|answer)|"
    r"maybe|perhaps|possibly|neutral|neither likely nor unlikely|might or might not(?: buy)?|"
    r"vielleicht|not applicable|k\.a\.|keine angabe|weiss nicht|je ne sais pas|no sé"
)
ZERO = re.compile(
    rf"(?:(?:i|i'd|i would|absolutely|probably|honestly|gar) )?(?:pay )?(?:{_NOTHING})"
    r"(?: at all| extra| really| of (?:these|them|the above|the plans)| dollars| euros?)?"
    r"(?: ?[,.;:!(-].*)?|"
    rf"(?:.{{0,30}}\b(?:only|if|should|must|has to)\b.{{0,20}} |for |keep it |the )?(?:{_FREE})"
    r"(?: only| plan| tier| version| of charge| or nothing| with ads| please| \(.*\))?|"
    rf"(?:no, )?(?:i ?)?(?:{_WONT}|not|never|unwilling to) {_BUY}"
    r"(?: (?:anything|at all|for|to|it|this|that|one|any|money|a (?:cent|penny|dime))\b.*|"
    r"[,.;].*)?|"
    rf"(?:i ?)?(?:{_WONT}|not) (?:be )?(?:interested|willing)(?: at all| in .*)?|"
    r"not (?:a|one) (?:single )?(?:cent|penny|dime|thing)|neither|not worth (?:anything|paying.*)|"
    r"(?:i )?(?:would not|wouldn't|won't)|"
    r"no,? (?:plan|subscription|membership|tier|ticket|pass|thanks|thank you|money|payment|fee|"
    r"charge|cost|purchase|amount)|kein abo|"
    r"(?:ich )?würde nichts? (?:be)?zahlen|no pagaría(?: nada)?"
)
FREE_UP_TO = re.compile(rf"^(?:{_NOTHING}|{_FREE})(?= ?(?:-|to|bis) ?\D{{0,4}}\d)")
# 'yn' is a yes to the first of two offers.
YES = re.compile(
    r"(?:yes|yeah|yep|ja|oui|s[ií]|sim|да|tak|ano|evet|はい|是)(?:[ ,.;:!(-].*)?|y[yn]?|t|true|"
    r"for|wahr|vrai|sure|ok|accept(?:ed|s)?|agreed?|buy|bought|purchased?|✓|✔|x|"
    r"(?:very |extremely |somewhat |quite )?likely|converted|paid|sold|subscribed|signed up|"
    r"(?:definitely|probably)(?: yes| would(?: buy)?| will(?: buy)?)?|"
    r"(?:i )?would(?: buy| pay)?(?: it)?"
)
NO = re.compile(
    r"(?:no|nope|nein|non|não|nao|нет|nie|nee|nej|ne|hayır|いいえ|否)(?: ?[,.;:!(-].*| i\b.*)?|"
    r"n[yn]?|f|false|falsch|faux|reject(?:ed|s)?|declined?|refuse|disagree|no buy|not accepted|✗|✘|"
    r"(?:very |extremely |somewhat |quite )?unlikely|not (?:at all |so |very )?likely(?: at all)?|"
    r"bounced|abandoned|unpaid|(?:did not|didn't|not) (?:buy|bought|convert|converted|paid)|"
    r"(?:definitely|probably) (?:no|(?:would |will )?not(?: buy)?)|against"
)

SCALES = dict.fromkeys(["k", "thousand", "grand", "tsd", "тыс", "千"], 1e3)
SCALES |= {"hundred": 100, "万": 1e4, "lakh": 1e5, "lakhs": 1e5, "crore": 1e7, "billion": 1e9}
SCALES |= dict.fromkeys(["million", "mio", "mn"], 1e6) | {"bn": 1e9}
SMALL_CHANGE = {"cent": "", "cents": "", "ct": "", "c": "", "¢": "$", "p": "£", "pence": "£"}

_ONES = "one two three four five six seven eight nine"
_TEENS = "ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
NUMBERS = {word: number for number, word in enumerate(f"{_ONES} {_TEENS}".split(), 1)}
NUMBERS |= {word: 10 * number for number, word in enumerate(_TENS.split(), 2)}
SPELLED = re.compile(
    rf"\b(?:(?:{_TENS.replace(' ', '|')})[- ](?:{_ONES.replace(' ', '|')})|"
    # 'One' is mostly a pronoun, and 'a' an article.
    r"^one$|(?:a|one)(?= (?:dollar|buck|euro|pound|quid|hundred|thousand|million)\b)|"
    rf"{'|'.join(list(NUMBERS)[1:])})\b"
)

# A picture's size, not pence or thousands.
RESOLUTION = re.compile(
    r"\b(?:360|480|720|1080|1440|2160)p\b|^[48]k(?= - [$€£]\d\d?(?:[.,]\d\d)?(?![\dk.,]))"
)
# As in 4€50.
CENTS_BEHIND = re.compile(r"(\d+) ?([€$£]|euros?|dollars?|pounds?) ?(\d\d)")

# In the patterns below, # stands for a number and ¤ for a number with a currency.
OPTION_NUMBER = re.compile(r"\(?(?:#|[a-h])(?:\)|\. |: | ?=) ?(?=.)|# - (?=[^\W\d]{3}.*[#¤])")
COUNTED = re.compile(
    r"(?:# ?(?:-|to|or) ?)?#\+?[ -]?(?:%|(?:percent|years?|yrs?|months?|weeks?|days?|hours?|hrs?|h|"
    r"min(?:ute)?s?|times?|stars?|people|persons?|kids|children|users|friends|episodes?|videos?|"
    r"lessons?|sessions?|visits?|items?|tickets?|coffees?|beers?|points?|km|miles|gb|am|jahre|"
    r"stunden|monate|ans|años)\b)|#(?: ?(?:/|:|out of) ?#)+|(?<=[^\W\d])#|#(?=[^\W\d])|"
    r"\b(?:tier|level|option|plan|package|episode|season|(?<!chip )in) #"
)
RANGE = re.compile(
    r"[#¤](?: ?(?:/|per |a )[a-z]{2,5})? ?(?:-+>?|~|〜|\.\.+|…|_|(?:up )?to|till|until|through|or|"
    r"and|,? ?but|&|bis|und|à|a|et|y|e|até|tot|do|до)"
    r" ?(?:under |below |less than |unter |< ?)?[#¤]|"
    r"(?:more than|over|above|at least|>=?) ?[#¤],? (?:but |and )?"
    r"(?:less than|under|below|up to|at most|no more than|<=?) ?[#¤]"
)
CEILING = re.compile(
    r"(?:up ?to|at most|(?:not|no|n't|never|nothing)\b[^#¤]{0,30}(?:more than|over|above|"
    r"higher than)|bis(?: zu)?|höchstens|jusqu'à|hasta|até|fino a|до) ?[#¤]"
)
BELOW = re.compile(
    r"(?:\b(?:under|below|(?:less|lower|fewer) th[ae]n|unter|weniger als|moins de|menos de|"
    r"meno di|minder dan|менее|меньше)|<=?|≤) ?[#¤]|"
    r"[#¤] ?(?:(?:or|and|&) (?:less|under|below|lower)|below$|"
    r"oder weniger|ou moins|o menos|以下|未満)"
)
ABOVE = re.compile(
    r"(?:\b(?:over|above|(?:more|higher|greater) th[ae]n|at least|from|min(?:imum)?\.?|upwards of|"
    r"no(?:t|thing)? (?:(?:less|lower) than|under|below)|"
    r"über|mehr als|ab|mindestens|plus de|m[aá]s de|mais de|più di|oltre|meer dan|более|больше|от)|"
    r">=?|≥) ?[#¤]|[#¤] ?(?:\+|plus\b|(?:or|and|&) (?:more|over|above|up|higher|greater)|"
    r"(?:above|upwards|onwards)$|(?:oder|und) mehr|(?:ou|et) plus|[oy] más|ou mais|以上)"
)
DOUBT = re.compile(r"not sure|don'?t know|do not know|no idea")
DENIAL = re.compile(
    r"n't\b|\b(?:not|never|already|currently|too (?:much|expensive|high|steep)|nicht|rip.?off|"
    # The rest change the amount, or name other money. An m may be a million or a month.
    r"overpriced|ridiculous|half|would need|earn|salary|income)\b|¤m\b"
)
HEDGE = re.compile(
    r"[~≈]|\b(?:about|around|approx\w*|roughly|maybe|perhaps|probably|like|say|circa|ca|ish|or so|"
    r"max|maximum|tops|at most|only|just|between|i'd|i would|i could|i can|i will|i'll|i think|"
    r"i guess|would pay|willing|is fair|is fine|is ok|seems|sounds|would be|etwa|ungefähr|"
    r"vielleicht|maximal|zwischen|environ|entre|unos|aprox\w*|cerca de|tra|около)\b"
)
PERIODS = {
    "day": r"day|daily|tag|jour|día",
    "week": r"week|wk|weekly|woche|semaine|semana",
    "month": r"month|mo|mth|monthly|pm|pcm|monat|monatlich|mtl|mois|mes|mês",
    "year": r"year|yr|yearly|annum|annually|annual|jahr|jährlich|año",
}
PERIODS_A_YEAR = {"day": 365, "week": 52, "month": 12, "year": 1}
PERIOD = re.compile("|".join(rf"\b(?P<{name}>{forms})\b" for name, forms in PERIODS.items()))
FILLER = re.compile(r"\b(?:a|an|per|each|every|pro|im|par|al|por|from|von|de|da|от)\b|[\W_]")
QUESTION = re.compile(r"\b(?:how much|what|which|would you|do you|will you|are you|please)\b")
