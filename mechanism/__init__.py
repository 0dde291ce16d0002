"""Profit-maximising mechanisms for a shared good with network effects.

The model is that of Meisner and Pillath, "Monetizing digital content with network effects:
A mechanism-design approach". Only the names exported here are public.
"""

from .certificate import certify
from .distribution import empirical
from .economy import Economy
from .formats import compare
from .formula import parse_formula
from .games import all_pay, community_gifts, exclusivity_bids, pay_if_served
from .humps import two_humped
from .large_market import large_market
from .reading import read_values
from .solution import solve

__all__ = [
    "Economy",
    "all_pay",
    "certify",
    "community_gifts",
    "compare",
    "empirical",
    "exclusivity_bids",
    "large_market",
    "parse_formula",
    "pay_if_served",
    "read_values",
    "solve",
    "two_humped",
]
