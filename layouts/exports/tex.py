"""A page's words as TeX. Whatever a user typed stays text."""

import html
import re
import unicodedata

GREEK = {"θ": "theta", "π": "pi", "φ": "varphi", "ψ": "psi", "Ψ": "Psi", "γ": "gamma"}
SIGNS = {letter: f"$\\{name}$" for letter, name in GREEK.items()}
SIGNS |= {"₁": "$_1$", "₂": "$_2$", "−": "$-$", "≈": r"$\approx$", "±": r"$\pm$", "×": r"$\times$"}
SIGNS |= {"·": r"$\cdot$", "<": "$<$", ">": "$>$", "|": "$|$", "–": "--", "ü": r"\"u", "\xa0": "~"}
SIGNS |= {"€": "EUR~", "£": r"\pounds{}", "¥": "JPY~", "₹": "INR~", "’": "'"}
SIGNS |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
SIGNS |= {sign: f"\\{sign}" for sign in "#$%&_{}"} | {"[": "{[}", "]": "{]}"}
IN_LETTERS = str.maketrans({"π": "pi", "φ": "phi", "θ": "theta", "₁": "1", "₂": "2", "−": "-"})


def _ascii(text: str) -> str:
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()


def as_tex(markup: str) -> str:
    """From Plotly's markup, of which only the line breaks are kept."""
    rows = (html.unescape(re.sub("<.*?>", "", row)) for row in markup.split("<br>"))

    def sign(letter: str) -> str:
        return SIGNS.get(letter) or "".join(SIGNS.get(plain, plain) for plain in _ascii(letter))

    return r"\\".join(" ".join("".join(map(sign, row)).split()) for row in rows)


def comment(text: str) -> str:
    return f"% {' '.join(_ascii(text.translate(IN_LETTERS)).split())}"
