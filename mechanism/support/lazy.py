"""Results that are computed when first needed and then kept with their object, with no lock.

Before Python 3.12, functools.cached_property shares one lock among all instances, so one long
solution would hold up every other thread's.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class lazy(Generic[Value]):
    """A property that is computed on first use.

    The result goes into the instance's `__dict__` under the same name, where Python finds it
    first from then on. That works for frozen dataclasses too.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self.compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> Value:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self.compute.__name__] = self.compute(instance)
        return value


class _Kept(dict):
    def __reduce__(self) -> tuple[type, tuple]:
        """A pickle or a deep copy starts afresh."""
        return _Kept, ()


def once(compute: Callable[..., Value]) -> Callable[..., Value]:
    """Like `lazy`, for a function or a method.

    The results are stored on its first argument, one for each combination of the other arguments,
    which must be hashable and given by position.
    """
    name = f"_{compute.__module__}.{compute.__qualname__}"

    @wraps(compute)
    def found(owner: Any, *arguments: Any) -> Value:
        kept = owner.__dict__.setdefault(name, _Kept())
        if arguments not in kept:
            kept[arguments] = compute(owner, *arguments)
        return kept[arguments]

    return found
