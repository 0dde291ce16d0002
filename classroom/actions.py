"""An action is a list with one number for each of the round's controls."""

from typing import Any

from .refusals import Refused

Control = dict[str, Any]


def amount(name: str, low: float, high: float, slider: tuple[float, float] | None) -> Control:
    """Any number from `low` to `high` is accepted; a slider covers the useful part."""
    return {"name": name, "low": low, "high": high, "slider": slider}


def choice(name: str, labels: dict[int, str]) -> Control:
    return {"name": name, "choices": list(labels.items())}


def _wanted(control: Control) -> str:
    if "choices" in control:
        return "one of " + ", ".join(f"{value} ({label})" for value, label in control["choices"])
    return f"a number from {control['low']:.10g} to {control['high']:.10g}"


def _allows(control: Control, number: Any) -> bool:
    if type(number) not in (int, float):
        return False
    if "choices" in control:
        return any(number == value for value, _ in control["choices"])
    return control["low"] <= number <= control["high"]


def read_action(given: Any, controls: list[Control]) -> list[float]:
    if not isinstance(given, list) or len(given) != len(controls):
        names = ", ".join(control["name"] for control in controls)
        raise Refused(f"The action must be a list of the form [{names}]. Nothing was changed.")
    for control, number in zip(controls, given, strict=True):
        if not _allows(control, number):
            raise Refused(
                f"In the action, “{control['name']}” must be {_wanted(control)}. "
                "Nothing was changed."
            )
    return [number + 0.0 for number in given]
