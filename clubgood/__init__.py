"""The most profitable way to sell a shared good with network effects.

These are the solver's public names, and `plot`. `python -m clubgood` opens the dashboard.
"""

import mechanism
from clubgood._plot import plot
from mechanism import *  # noqa: F403

__all__ = ["plot"]
__all__ += mechanism.__all__
