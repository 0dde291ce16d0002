"""Profit-maximising mechanisms for a shared good with network effects.

The model is that of Meisner and Pillath, "Monetizing digital content with network effects:
A mechanism-design approach". Only the names exported here are public.
"""

from mechanism.advice.advice import advise
from mechanism.certificate import certify
from mechanism.distributions.empirical import empirical
from mechanism.distributions.humps import two_humped
from mechanism.expectations.large_market import large_market
from mechanism.formats.comparison import compare
from mechanism.formats.selling_format import selling_format
from mechanism.formats.sweep import sweep
from mechanism.games import all_pay, community_gifts, exclusivity_bids, pay_if_served
from mechanism.model.economy import Economy
from mechanism.model.formula import parse_formula
from mechanism.reading import read_values
from mechanism.solving.solution import solve
from mechanism.welfare.frontier import frontier
from mechanism.welfare.second_best import second_best

__all__ = [
    "Economy",
    "advise",
    "all_pay",
    "certify",
    "community_gifts",
    "compare",
    "empirical",
    "exclusivity_bids",
    "frontier",
    "large_market",
    "parse_formula",
    "pay_if_served",
    "read_values",
    "second_best",
    "selling_format",
    "solve",
    "sweep",
    "two_humped",
]
