"""Comparative statics: every selling format, at every combination of some arguments."""

import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from inspect import signature
from itertools import product
from typing import Any

import numpy as np

from mechanism.distributions.sources import describe
from mechanism.formats.catalogue import EVERY_FORMAT, FORMATS, OPTIMUM
from mechanism.formats.selling_format import Format
from mechanism.model.economy import Economy
from mechanism.model.results import AMOUNTS, Expected
from mechanism.solving.solution import reweighted, solve

# A run shows its progress once it has taken this many seconds, and then this often.
PATIENCE, PAUSE = 2.0, 0.25
ERRORS = tuple(f"{name}_error" for name in AMOUNTS)
DETAILS = ("price", "minimum_backers", "method", "status")


def sweep(
    build: Callable[..., Economy],
    /,
    *,
    formats: str | Sequence[str] | None = None,
    draws: int | None = None,
    seed: int = 0,
    progress: bool | None = None,
    **arguments: Any,
) -> list[dict[str, Any]]:
    """A row for each format in the economy `build(**arguments)`, at each point of the axes.

    An argument that is a list, a tuple, a range or an array is an axis, and any other is held
    fixed. A dict is an axis whose keys name its values in the rows. `weight` goes to `solve`,
    unless `build` takes it, and changes only the rows of the format "optimal".

    `formats` are keys of `selling_format`; by default those of `compare`. Progress goes to
    standard error if `progress` is True, or by default once the run has taken two seconds.
    """
    if not callable(build):
        raise ValueError(
            "sweep needs a function that builds an economy, such as Economy or Economy.from_pi."
        )
    keys = [formats] if isinstance(formats, str) else list(FORMATS if formats is None else formats)
    if not keys or not all(isinstance(key, str) and key in EVERY_FORMAT for key in keys):
        raise ValueError(f"formats must be among {', '.join(EVERY_FORMAT)}; not {formats!r}.")
    if taken := arguments.keys() & {"format", *AMOUNTS, *ERRORS, *DETAILS}:
        raise ValueError(f"{min(taken)} names a result in the rows, so an axis needs another name.")
    axes = {name: _axis(name, given) for name, given in arguments.items()}
    weighs = "weight" in axes and "weight" not in signature(build).parameters
    try:
        signature(build).bind(**dict.fromkeys(axes.keys() - {"weight"} if weighs else axes))
    except TypeError as error:
        raise ValueError(f"The arguments do not fit the function that is swept: {error}.") from None
    rows = []
    for point in _with_progress(list(product(*axes.values())), progress):
        labels = {name: label for name, (label, _) in zip(axes, point, strict=True)}
        given = {name: value for name, (_, value) in zip(axes, point, strict=True)}
        try:
            weight = given.pop("weight") if weighs else 0.0
            results = _results(build(**given), weight, keys, draws, seed)
        except ValueError as error:
            raise ValueError(_at(labels, error)) from error
        rows += [labels | _columns(key, result) for key, result in zip(keys, results, strict=True)]
    return rows


def _axis(name: str, given: Any) -> list[tuple[Any, Any]]:
    """Each value, after what stands for it in a row."""
    if isinstance(given, Mapping):
        pairs = list(given.items())
    elif np.iterable(given) and not isinstance(given, str):
        pairs = [(_plain(value), value) for value in given]
    else:
        pairs = [(_plain(given), given)]
    if not pairs:
        raise ValueError(f"{name} is empty. An axis needs at least one value.")
    return pairs


def _plain(value: Any) -> Any:
    """Python's own numbers, names for distributions and tuples for lists: pandas groups them."""
    if hasattr(value, "dist"):
        return describe(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    return tuple(map(_plain, value)) if isinstance(value, list | tuple) else value


def _results(
    economy: Economy, weight: float, keys: list[str], draws: int | None, seed: int
) -> list[Expected]:
    monopoly = solve(economy, draws=draws, seed=seed)
    optimal = reweighted(monopoly, weight)
    return [
        (optimal if key == OPTIMUM.key else Format.of(monopoly, key)).expected() for key in keys
    ]


def _columns(key: str, result: Expected) -> dict[str, Any]:
    amounts = {name: float(getattr(result, name)) for name in AMOUNTS}
    errors = {column: result.errors[name] for name, column in zip(AMOUNTS, ERRORS, strict=True)}
    return {"format": key} | amounts | errors | {name: getattr(result, name) for name in DETAILS}


def _at(labels: dict[str, Any], error: ValueError) -> str:
    point = ", ".join(f"{name}={label!r:.60}" for name, label in labels.items())
    # A list that was meant as one argument has been taken apart.
    split = [name for name in labels if str(error).startswith(f"{name} must list")]
    hint = (
        f" Every list is an axis, so put a fixed one in another: {split[0]}=[[...]]."
        if split
        else ""
    )
    return f"At {point}: {error}{hint}" if labels else str(error)


def _with_progress(points: list[tuple], wanted: bool | None) -> Iterator[tuple]:
    start = time.monotonic()
    due, shown = start + (0 if wanted else PATIENCE if wanted is None else np.inf), False
    for done, point in enumerate(points, 1):
        yield point
        now, last = time.monotonic(), done == len(points)
        if now >= due or (shown and last):
            left = (now - start) / done * (len(points) - done)
            state = f"done in {now - start:,.0f} s" if last else f"about {left:,.0f} s left"
            line = f"sweep: {done:,} of {len(points):,} economies, {state}"
            print(f"\r{line:<70}", end="\n" * last, file=sys.stderr, flush=True)
            due, shown = now + PAUSE, True
