"""One cell as an amount of money, read once with a decimal point and once with a comma."""

import re
from math import isnan, nan

from mechanism.reading.table import StoredNumber

_SAME_CURRENCY = {
    "€": "eur euro euros",
    "$": "usd us$ dollar dollars buck bucks dólares",
    "£": "gbp pound pounds quid ￡",
    "¥": "￥ 円 元 jpy cny rmb yen yuan",
    "₹": "inr rs rupee rupees",
    "₩": "krw 원 ￦",
    "₽": "rub руб р рублей",
    "CHF": "chf fr sfr francs franken",
    "zł": "pln zł zl",
    "Kč": "czk kč",
    "kr": "kr sek nok dkk kronor kroner",
}
CURRENCIES = {word: sign for sign, words in _SAME_CURRENCY.items() for word in words.split()}
_OTHER_CODES = "aud cad nzd sgd hkd twd brl mxn ars clp cop zar try tl huf ft ron lei ils uah грн"
_OTHER_CODES += " thb idr rp myr rm php vnd aed sar ngn kes egp pkr"
CURRENCIES |= {code: code.upper() for code in _OTHER_CODES.split()}
CURRENCIES |= {sign: sign for sign in "€$£¥₹₩₽₺₪₫₴₦₱฿₡₲₵₸₾₼₮₭৳֏៛"} | {"s/": "S/", "s/.": "S/"}
_DOLLAR_LANDS = "r a au c ca nz hk s sg nt mx rd n j tt ec fj ar cl col u"
CURRENCIES |= {f"{land}$": f"{land.upper()}$" for land in _DOLLAR_LANDS.split()}

_PLAIN = re.compile(r"\d+(?:\.\d{1,2}|\.\d{4,})?")
_AMOUNT = re.compile(
    r"([-+]?) ?([^\d\s.,+-]{1,7}|) ?([-+]?)"
    r"([.,]?\d(?:[\d.,' ]*\d)?)([eE][-+]?\d+)?(?:[.,/]--?|\.)?"
    r" ?([^\d\s.,+-]{1,7}|)\.?"
)
SIGNS = str.maketrans("−–—’＋－．，＄٫٬", "---'+-.,$.'")
_ODD_SIGN = re.compile(f"[{''.join(map(chr, SIGNS))}]")
_DOTTED_PREFIX = re.compile(r"^(rs|fr|sfr|kr|rp|s/)\.", re.I)
_NETWORK_ADDRESS = re.compile(r"(?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(?:\.|$)){4}")
_LONGEST = 60


def _notation(mark: str, group: str) -> re.Pattern[str]:
    thousands = rf"[^\D0]\d{{0,2}}([{group}' ])\d{{3}}(?:\1\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    return re.compile(rf"(?:\d*|{thousands}{lakhs})(?:[{mark}]\d+)?")


_WITH_POINT, _WITH_COMMA = _notation(".", ","), _notation(",", ".")
_NO_AMOUNT = (nan, nan, "")


def parse_amount(text: str) -> tuple[float, float, str]:
    """The value with a decimal point, with a decimal comma (NaN if impossible), and currency."""
    if isinstance(text, StoredNumber):
        return float(text), float(text), ""
    if not text or len(text) > _LONGEST:
        return _NO_AMOUNT
    if _PLAIN.fullmatch(text):
        value = float(text)
        return value, nan if "." in text else value, ""
    if _ODD_SIGN.search(text):
        text = text.translate(SIGNS)
    if text[0] == "(" and text[-1] == ")":  # An accountant's minus.
        text = "-" + text[1:-1]
    elif text[0] == "'":  # A spreadsheet's mark for text.
        text = text[1:]
    elif text[0].isalpha():  # The dot of "Rs.50" is no decimal mark.
        text = _DOTTED_PREFIX.sub(r"\1", text)
    match = _AMOUNT.fullmatch(text)
    if not match or _NETWORK_ADDRESS.fullmatch(text):
        return _NO_AMOUNT
    sign, before, inner_sign, digits, exponent, after = match.groups("")
    currency = CURRENCIES.get((after or before).lower(), "")
    if (after and not currency) or (before and before.lower() not in CURRENCIES):
        return _NO_AMOUNT
    if sign and inner_sign:
        return _NO_AMOUNT
    number = sign + inner_sign + digits.replace(" ", "").replace("'", "") + exponent
    point = float(number.replace(",", "")) if _WITH_POINT.fullmatch(digits) else nan
    comma = nan
    if _WITH_COMMA.fullmatch(digits):
        comma = float(number.replace(".", "").replace(",", "."))
    if exponent and digits.count(".") + digits.count(",") == 1:  # 1.200e3 has no thousands mark.
        point, comma = (point, nan) if "." in digits else (nan, comma)
    return point, comma, currency


def is_amount(text: str) -> bool:
    point, comma, _ = parse_amount(text)
    return not (isnan(point) and isnan(comma))


def written(amount: float, currency: str = "") -> str:
    """An amount for a sentence: $4.50, or CHF 4.50 where the sign is a word."""
    size = abs(amount)
    digits = f"{size:.2g}" if 1e-4 <= size < 0.0995 and round(size, 2) != size else f"{size:,.2f}"
    digits = f"{size:,.0f}" if size >= 100_000 else digits
    return f"{'−' if amount <= -1e-4 else ''}{currency}{' ' * currency[-1:].isalpha()}{digits}"
