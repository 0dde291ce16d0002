"""The public names of the reader for text files and workbooks."""

from mechanism.reading import *  # noqa: F403
from mechanism.reading import __all__ as __all__
