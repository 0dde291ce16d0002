"""The most profitable way to sell a shared good with network effects.

These are the solver's public names. `python -m clubgood` opens the dashboard.
"""

from mechanism import *  # noqa: F403
from mechanism import __all__ as __all__
