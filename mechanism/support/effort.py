"""How hard the solver works, and where it can be stopped.

The library always makes the full effort. The dashboard asks for a draft while a slider moves, by
passing a distribution that was tabulated for one.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import TypeVar


@dataclass(frozen=True)
class Effort:
    """The defaults are the full effort, which reaches the accuracy given in docs/model.md."""

    # What a result may be off by, as a share of its size; 0 where that is below six digits.
    error: float = 0.0
    # The most that a straight line between two nodes may misplace a buyer, in probability.
    grid_error: float = 1e-8
    # Cells between two quantiles of the first grid, of which there are about 40.
    cells: int = 96
    # Rounds of narrowing down a quantile, an end of an ironed interval and a best price.
    quantile_rounds: int = 11
    ironing_rounds: int = 12
    price_rounds: int = 7
    # Even shares of buyers at which a price is first tried; also the most blocks of atoms kept.
    prices: int = 256
    # How many of the highest peaks in profit, and of the best atoms, are looked into.
    price_peaks: int = 5
    # That search counts audiences within this many standard deviations of their mean.
    deviations: int = 6
    # Quadrature: the first number of panels, and the error allowed in each.
    panels: int = 96
    panel_error: float = 1e-10
    # How far a region's outline may stray from its edge, as a share of the plotted range.
    chord_error: float = 5e-5
    # The same share, within which a jump in an outline or an action is left unplaced.
    jump_error: float = 0.0
    # Profiles times buyers that are summed over rather than sampled.
    listed_entries: int = 600_000
    # How far a game's actions may be off, as a share of a typical value.
    action_error: float = 3e-8
    # Types at which the assumptions are checked.
    checked_types: int = 513


FULL = Effort()
# Chosen for speed. The sweep of views checks that `error` covers what the rest leave out.
DRAFT = Effort(
    error=1e-3,
    grid_error=5e-5,
    cells=3,
    quantile_rounds=3,
    ironing_rounds=1,
    price_rounds=2,
    prices=32,
    price_peaks=2,
    deviations=4,
    panels=32,
    panel_error=2e-5,
    chord_error=2e-3,
    jump_error=2e-3,
    listed_entries=20_000,
    action_error=3e-4,
    checked_types=129,
)
# A draft for a typed value, which may need a curve for each audience size and can afford few draws.
SKETCH = replace(
    DRAFT,
    error=5e-3,
    grid_error=5e-4,
    cells=1,
    quantile_rounds=2,
    price_rounds=1,
    prices=16,
    panels=16,
    panel_error=2e-4,
    checked_types=33,
)


class Stopped(Exception):
    """What a listener raises to end the work. It is no fault of the input, so let it through."""


Item = TypeVar("Item")

_listener: ContextVar[Callable[[], None] | None] = ContextVar("listener", default=None)


def checkpoint() -> None:
    """Every loop that can run long calls this, a few milliseconds apart."""
    if listener := _listener.get():
        listener()


def few_at_a_time(rows: int, width: int, entries: int = 2**15) -> Iterator[slice]:
    """A table's rows in parts of about this many entries, with a checkpoint before each.

    Work on such a part needs little memory, stays in the processor's cache, and can be stopped.
    """
    at_once = max(entries // max(width, 1), 1)
    for start in range(0, rows, at_once):
        checkpoint()
        yield slice(start, start + at_once)


def with_checkpoints(items: Iterable[Item]) -> Iterator[Item]:
    """For a loop over many small items, such as the rows of a file."""
    for count, item in enumerate(items):
        if not count % 512:
            checkpoint()
        yield item


@contextmanager
def at_checkpoints(listener: Callable[[], None]) -> Iterator[None]:
    """Within this thread, the listener may hold the work up, or raise `Stopped`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
