"""One recorded result, and whether today's agrees with it."""

import json
import lzma
from dataclasses import dataclass
from pathlib import Path

import numpy as np

# The accuracies that docs/model.md gives, as shares of the result or of a typical one.
OUTCOME = 1e-9
REGION_EDGE = 1e-4
QUADRATURE = 1e-6
EXACT = 1e-12
# Errors must cover the truth so well that no estimate lies beyond six of them. With thousands of
# estimates in the fixtures, fewer would fail by chance whenever the draws change.
STANDARD_ERRORS = 6


@dataclass(frozen=True)
class Answer:
    """`form` is the result's type, or an array's dtype and shape, and `value` is plain JSON.

    `accuracy` is the documented bound on a numerical method's error, and `error` the standard
    error that the result states. Each is one number or one for each entry, in the value's units.
    """

    form: str
    value: object
    accuracy: object = 0.0
    error: object = 0.0


def form_of(result):
    if isinstance(result, np.ndarray):
        return f"{result.dtype}{list(result.shape)}"
    if isinstance(result, tuple | list):
        return f"{type(result).__name__}[{len(result)}]"
    # NumPy's float64 is a float, but its integers and booleans are not Python's.
    if isinstance(result, np.integer | np.bool_):
        return f"numpy {result.dtype}"
    return "float" if isinstance(result, float) else type(result).__name__


def answer(result, accuracy=0.0, unit=0.0, error=0.0):
    """`accuracy` is a share of the result's largest finite entry, or of `unit` if that is more."""
    entries = np.asarray(result)
    if entries.dtype.kind == "f":
        accuracy *= np.abs(entries[np.isfinite(entries)]).max(initial=unit)
    else:
        accuracy = 0.0
    return Answer(form_of(result), entries.tolist(), float(accuracy), np.asarray(error).tolist())


def difference(then, now):
    """How `now` departs from `then`, in words, or None if it does not.

    Numbers may differ by both accuracies, plus `STANDARD_ERRORS` of their combined standard error.
    """
    # The releases gave one virtual value as a 0-d array if it was ironed, and else as a NumPy
    # float, which can be read in all the same ways.
    if then.form != now.form and (then.form, now.form) != ("float64[]", "float"):
        return f"was {then.form} {then.value}, is {now.form} {now.value}"
    before, after = np.asarray(then.value), np.asarray(now.value)
    if before.dtype.kind != "f":
        return None if then.value == now.value else f"was {then.value}, is {now.value}"
    allowed = then.accuracy + now.accuracy + STANDARD_ERRORS * np.hypot(then.error, now.error)
    with np.errstate(invalid="ignore"):
        near = np.isfinite(after - before) & (np.abs(after - before) <= allowed)
    apart = ~(near | (before == after) | (np.isnan(before) & np.isnan(after)))
    if not apart.any():
        return None
    first = tuple(np.argwhere(apart)[0].tolist())
    return (
        f"was {before[first]}, is {after[first]} at {list(first)}, where "
        f"{np.broadcast_to(allowed, before.shape)[first]:.2g} is allowed; "
        f"{apart.sum()} of {apart.size} differ"
    )


def fixture(release):
    return Path(__file__).with_name(f"results-{release}.json.xz")


def save(release, record):
    """`record[economy][question][name]` is an `Answer`."""
    text = json.dumps(record, default=lambda one: list(vars(one).values()), separators=(",", ":"))
    fixture(release).write_bytes(lzma.compress(text.encode()))


def load(release):
    record = json.loads(lzma.decompress(fixture(release).read_bytes()))
    for questions in record.values():
        for answers in questions.values():
            answers.update({name: Answer(*parts) for name, parts in answers.items()})
    return record
