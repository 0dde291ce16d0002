"""Today's results against each release's: their values, shapes and dtypes.

Select an economy or a question by name, as in `-k "flicker and cutoffs"`.
"""

from dataclasses import replace

import numpy as np
import pytest

from mechanism import solve
from tests.promises.results.answers import answer, difference, load
from tests.promises.results.corrections import CORRECTIONS, flickers, was_wrong
from tests.promises.results.economies import CASES, case_named
from tests.promises.results.outlines import clipped, moments
from tests.promises.results.questions import QUESTIONS

RECORDS = {release: load(release) for release in QUESTIONS}
LATEST = max(QUESTIONS)


def promised(economy, question):
    """Each recorded answer that was right, as (release, name, answer)."""
    for release, record in RECORDS.items():
        answers = record.get(economy, {}).get(question, {})
        for name, one in answers.items():
            if not was_wrong(release, economy, question, name, answers):
                yield release, name, one


@pytest.mark.slow(but_first=60)
@pytest.mark.parametrize(
    ("economy", "question"),
    [
        pytest.param(economy, question, id=f"{economy}-{question.__name__}")
        for economy in CASES
        for question in QUESTIONS[LATEST]
        if any(promised(economy, question.__name__))
    ],
)
def test_results_agree_with_each_release(economy, question):
    case = case_named(economy)
    today = question(case)
    broken = [
        f"Release {release}, {name}: {change}"
        for release, name, then in promised(economy, question.__name__)
        if (change := difference(then, today[name]) if name in today else "is gone")
    ]
    assert not broken, "\n".join([case.story, *broken])


def test_a_cutoff_is_one_step():
    """The second release gave audiences 3, 0, 3 within 2·10⁻¹² here."""
    steps = solve(case_named("flicker").economy()).cutoffs([0.64, 0.3, 0.9])
    assert steps.audiences.tolist() == [3]


@pytest.mark.parametrize("weight", [0, 0.4])
def test_no_cutoff_flickers(weight):
    case = case_named("flicker")
    cutoffs = solve(case.economy(), weight=weight).cutoffs
    profiles = case.random_types(50, 3).tolist()
    assert [others for others in profiles if flickers(cutoffs(others).types)] == []


def test_every_economy_is_recorded():
    assert list(RECORDS[LATEST]) == list(CASES)


@pytest.mark.parametrize("correction", CORRECTIONS, ids=lambda one: one.economy)
def test_each_correction_names_recorded_answers(correction):
    for release in correction.releases:
        record = RECORDS[release][correction.economy]
        for pattern in correction.answers.split():
            covers = replace(correction, answers=pattern).covers
            assert any(
                covers(release, correction.economy, question, name)
                for question, answers in record.items()
                for name in answers
            ), pattern


@pytest.mark.parametrize(
    ("then", "now", "agree"),
    [
        (answer(1.0, 1e-9), answer(1 + 1e-9, 1e-9), True),
        (answer(1.0, 1e-9), answer(1 + 3e-9, 1e-9), False),
        (answer(1.0, error=0.03), answer(1.29, error=0.04), True),
        (answer(1.0, error=0.03), answer(1.31, error=0.04), False),
        (answer(np.inf, 1e-9), answer(np.inf, 1e-9), True),
        (answer(1.0, 1e-9), answer(np.inf, error=np.inf), False),
        (answer(1.0, 1e-9), answer(np.nan, 1e-9), False),
        (answer(np.ones(2)), answer(np.ones((1, 2))), False),
        (answer(np.ones(2, np.int64)), answer(np.ones(2, np.int32)), False),
        (answer((1.0, 2.0)), answer(np.array([1.0, 2.0])), False),
        (answer(0.0), answer(None), False),
        (answer("optimal"), answer("upper bound"), False),
    ],
)
def test_the_comparison_allows_the_stated_errors_and_nothing_else(then, now, agree):
    assert (difference(then, now) is None) == agree


def test_a_region_is_measured_only_below_the_top():
    triangle = np.array([[0.0, 0], [0, 3], [3, 0]])
    assert moments(clipped(triangle, 1)) == pytest.approx([1, 1 / 2, 1 / 2])
    assert moments(clipped(triangle, 3)) == pytest.approx([9 / 2, 9 / 2, 9 / 2])
