"""Small invented surveys, each written on one line."""

import numpy as np

from mechanism.reading import read_bytes


def read(text, *arguments, **options):
    """A slash between spaces ends a line."""
    return read_bytes(text.replace(" / ", "\n").encode(), *arguments, **options)


def demand(reading, prices):
    return reading.types.survival(np.array(prices)).tolist()
