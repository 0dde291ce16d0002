"""The public names of the reader for CSV, TSV, text and xlsx files."""

from mechanism.reading import *  # noqa: F403
from mechanism.reading import __all__ as __all__
