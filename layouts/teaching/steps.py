"""What a lesson is made of. A step holds inputs and a question; its answer is always computed."""

from dataclasses import dataclass, field

from .answers import Answer
from .marks import Picture


@dataclass(frozen=True)
class Step:
    """The controls stand at `start`; the reveal moves them by `change` and shows the answer.

    Only the controls in `change` are on the slide, so the picture need hold for no others.
    """

    text: str
    question: str
    choices: tuple[str, ...]
    answer: Answer
    picture: Picture
    start: dict[str, str]
    change: dict[str, str] = field(default_factory=dict)
    # Why it comes out that way, shown with the answer.
    moral: str = ""
    # The page whose settings describe the economy.
    page: str = ""


@dataclass(frozen=True)
class Lesson:
    title: str
    teaches: str
    steps: tuple[Step, ...]
