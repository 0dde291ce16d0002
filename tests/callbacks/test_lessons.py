import pytest

from callbacks.pages.learn import opening
from layouts.lessons import LESSONS
from tests.support.views import reply_to

# What economic theory says, to hold the computed answers against.
ANSWERS = {
    "exclusion": ["About 1/2", "A quarter", "It falls"],
    "allies": ["Nobody", "Both", "It falls"],
    "spectrum": ["Both", "Buyer 1 alone", "It falls"],
    "fans": ["More", "Adds a gift", "Buyer 1 alone"],
    "crowds": ["It rises", "Nearly all", "A handful"],
    "ironing": ["No", "A lottery decides", "The same"],
}


@pytest.mark.parametrize("lesson", LESSONS)
def test_each_step_asks_first_and_then_computes_the_right_answer(lesson):
    for number, (step, right) in enumerate(
        zip(LESSONS[lesson].steps, ANSWERS[lesson], strict=True), 1
    ):
        asking = reply_to("learn", opening(lesson, number))
        assert "Right" not in str(asking["panels"]["step"])
        assert bool(asking["plots"]) == bool(step.change)
        guess = {"guess": str(step.choices.index(right) + 1)}
        answered = reply_to("learn", opening(lesson, number) | step.change | guess)
        assert f"Right: “{right}”" in str(answered["panels"]["step"])
        assert answered["errors"] == {}
        assert "moved the controls" not in str([asking, answered])
        assert "lesson" in answered["plots"]


def test_a_step_that_does_not_exist_says_so():
    assert "no step 9" in reply_to("learn", {"lesson": "allies", "step": "9"})["errors"]["lesson"]


def test_leaving_a_steps_setting_is_pointed_out():
    assert "moved the controls" in str(reply_to("learn", opening("allies", 2) | {"c": "1.2"}))
