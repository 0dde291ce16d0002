"""Profit-maximising mechanisms for a shared good with network effects.

The model is that of Meisner and Pillath, "Monetizing digital content with network effects:
A mechanism-design approach". Only the names exported here are public.
"""

from .certificate import certify
from .distribution import empirical
from .economy import Economy
from .formats import compare
from .large_market import large_market
from .reading import read_values
from .solution import solve

__all__ = ["Economy", "certify", "compare", "empirical", "large_market", "read_values", "solve"]
