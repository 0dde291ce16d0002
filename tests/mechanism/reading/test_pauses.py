"""A server pauses the reader at its checkpoints, and everyone's sliders wait for the next one."""

import sys

import pytest

from mechanism.reading import read_bytes
from mechanism.support.effort import at_checkpoints


def most_calls_between_checkpoints(data):
    stretches = [0]

    def count(_, event, __):
        stretches[-1] += event == "call"

    with at_checkpoints(lambda: stretches.append(0)):
        sys.setprofile(count)
        try:
            read_bytes(data)
        finally:
            sys.setprofile(None)
    return max(stretches)


@pytest.mark.slow
@pytest.mark.parametrize(
    "row",
    [lambda i: f"Fan {i},{i / 100}", lambda i: f"Fan {i // 2},{i % 50 or 'no idea'}"],
    ids=["all different", "repeated names and lost rows"],
)
def test_a_longer_file_has_no_longer_wait_between_checkpoints(row):
    def survey(rows):
        return "\n".join(["name,would pay", *map(row, range(rows))]).encode()

    short, long = (most_calls_between_checkpoints(survey(rows)) for rows in (5000, 40_000))
    assert long < 1.5 * short
