import pytest

from callbacks.slides import opening
from layouts.settings import SETTINGS
from layouts.teaching.lessons import LESSONS
from mechanism import Economy, exclusivity_bids, solve
from tests.support.views import packed, reply_to, traces

# What economic theory says, to hold the computed answers against.
ANSWERS = {
    "sponsor": ["Buyer 1 alone", "1.05", "It falls"],
    "exclusion": ["About 1/2", "A quarter", "It falls"],
    "allies": ["Nobody", "Both", "It falls"],
    "spectrum": ["Both", "Buyer 1 alone", "It falls"],
    "fans": ["More", "Adds a gift", "Buyer 1 alone"],
    "crowds": ["It rises", "Nearly all", "A handful"],
    "ironing": ["No", "A lottery decides", "The same"],
    "deficit": ["A loss", "Over nine tenths", "Over nine tenths"],
}


@pytest.mark.slow(but_first=2)
@pytest.mark.parametrize("lesson", LESSONS)
def test_each_step_asks_first_and_then_computes_the_right_answer(lesson):
    for number, (step, right) in enumerate(
        zip(LESSONS[lesson].steps, ANSWERS[lesson], strict=True), 1
    ):
        asking = reply_to("learn", opening(lesson, number))
        assert "Right" not in str(asking["panels"]["step"])
        assert "'right'" not in str(asking["panels"]["step"])
        assert set(asking["shown"]) == set(step.change)
        guess = {"guess": str(step.choices.index(right) + 1)}
        answered = reply_to("learn", opening(lesson, number) | step.change | guess)
        assert f"Right: “{right}”" in str(answered["panels"]["step"])
        assert answered["errors"] == {}
        assert "moved the controls" not in str([asking, answered])
        assert answered["plots"]["lesson"] != asking["plots"]["lesson"]
        assert "<i>x" not in str(answered["plots"])


def revealed(lesson, number):
    return reply_to("learn", opening(lesson, number, revealed=True))


def test_the_pictures_mark_what_is_asked():
    # A monopolist with uniform types earns 2p(1 − p), or 2(p + 0.4)(1 − p) with the advertiser.
    peaks = traces(revealed("exclusion", 3), "lesson")
    assert peaks["before"]["x"] + peaks["after"]["x"] == pytest.approx([0.5, 0.3])
    assert peaks["after"]["y"] == pytest.approx([0.98])
    lost = traces(revealed("exclusion", 2), "lesson")["lost"]
    assert max(lost["x"]) == max(lost["y"]) == pytest.approx(0.5)
    # Buyer 1 pays the type at which 2θ₁ − 1 + 2θ₂ − 1 = 1/2, but never less than 1/2.
    paid = traces(revealed("allies", 3), "lesson")
    assert paid["before"]["y"] + paid["after"]["y"] == pytest.approx([0.65, 0.5])
    profits = traces(revealed("spectrum", 3), "lesson")["expected profit"]["y"]
    assert profits == pytest.approx([63 / 256, 37 / 384])


def test_the_story_of_bids_quotes_the_games_own_payments():
    game = exclusivity_bids(solve(Economy.from_pi(5 / 8, 1 / 4)))
    (fee, bid), (lost_fee, _) = game.action([0.95, 0.75])
    assert game.play(game.action([0.95, 0.75])).payments == pytest.approx([fee + bid, lost_fee])
    assert revealed("fans", 3)["texts"]["lesson-caption"] == (
        f"Buyer 1 pays a fee of {fee:.3f} and a bid of {bid:.3f}, and is alone. "
        f"Buyer 2 pays a fee of {lost_fee:.3f} and is left out."
    )


@pytest.mark.parametrize("lesson", LESSONS)
def test_each_picture_holds_over_the_range_of_its_own_controls(lesson):
    for number, step in enumerate(LESSONS[lesson].steps, 1):
        for key in step.change:
            setting = SETTINGS[key]
            ends = getattr(setting, "options", None) or map(str, setting.slider[:2])
            for text in set(ends) - {"formula", "data"}:
                moved = opening(lesson, number, revealed=True) | {key: text}
                reply = reply_to("learn", moved, draft=True)
                assert reply["errors"] == {}
                assert reply["texts"]["lesson-caption"].endswith(".")


def test_the_best_price_is_covered_on_the_projector_until_it_is_revealed():
    def mentions_it(**query):
        reply = reply_to("data", query, values=packed([1, 2, 7.25, 7.25, 7.25, 8, 9, 9]))
        shown = reply["visible"]["earnings-figure"] or reply["visible"]["working"]
        words = [text for name, text in reply["texts"].items() if not name.endswith("caption")]
        return "best price" in traces(reply, "demand"), "7.25" in str(words), shown

    assert mentions_it() == mentions_it(projector="1", reveal="1") == (True, True, True)
    assert mentions_it(projector="1") == mentions_it(reveal="0") == (False, False, False)


def test_a_step_that_does_not_exist_says_so():
    assert "no step 9" in reply_to("learn", {"lesson": "allies", "step": "9"})["errors"]["lesson"]


def test_leaving_a_steps_setting_is_pointed_out():
    assert "moved the controls" in str(reply_to("learn", opening("allies", 2) | {"c": "1.2"}))
