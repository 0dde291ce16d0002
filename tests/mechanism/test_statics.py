"""Comparative statics with `sweep`."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mechanism import Economy, compare, solve, sweep
from mechanism.model.results import AMOUNTS


def test_rows_are_those_of_compare_and_pandas_takes_them():
    rows = sweep(Economy.from_pi, pi=np.array([3 / 8, 5 / 8]), cost=[0, 1 / 4], scale=1)
    frame = pd.DataFrame(rows).set_index(["pi", "cost", "format"])
    assert len(frame) == 2 * 2 * 7
    for key, result in compare(Economy.from_pi(5 / 8, 1 / 4)).items():
        row = frame.loc[5 / 8, 1 / 4, key]
        assert [row[name] for name in AMOUNTS] == [getattr(result, name) for name in AMOUNTS]
    assert (frame.filter(like="_error") == 0).all(axis=None)
    assert frame.profit.dtype == frame.price.dtype == float


def test_any_argument_varies():
    kinds = {"even": None, "sponsor": [stats.uniform(0, 2), None]}
    rows = sweep(Economy, value=[[1, 0]], types=kinds, weight=[0, 1], formats="optimal")
    assert [(row["value"], row["types"], row["weight"]) for row in rows[1:3]] == [
        ((1, 0), "even", 1),
        ((1, 0), "sponsor", 0),
    ]
    assert [row["profit"] for row in rows] == pytest.approx([5 / 12, 1 / 3, 31 / 48, 5 / 12])


def test_estimates_have_errors_and_share_their_draws():
    costs = 1 + np.arange(6) / 1000
    rows = sweep(Economy, buyers=5, value=np.sqrt, cost=costs, formats=["optimal"], draws=256)
    profits = np.array([row["profit"] for row in rows])
    own = solve(Economy(5, costs[0], np.sqrt), draws=256).expected()
    assert (rows[0]["profit"], rows[0]["welfare_error"]) == (own.profit, own.errors["welfare"])
    assert np.abs(np.diff(profits, 2)).max() < rows[0]["profit_error"] / 10


def test_an_exact_result_has_errors_of_zero():
    for result in compare(Economy.from_pi(5 / 8, 1 / 4)).values():
        assert [result.errors[name] for name in AMOUNTS] == [0] * 5
    with pytest.raises(KeyError):
        result.errors["proft"]


def test_a_long_run_shows_progress_and_a_short_one_does_not(capsys, monkeypatch):
    monkeypatch.setattr("mechanism.formats.sweep.PATIENCE", 1e9)
    sweep(Economy.from_pi, pi=[0, 1])
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr("mechanism.formats.sweep.PATIENCE", 0)
    sweep(Economy.from_pi, pi=[0, 1], progress=False)
    assert capsys.readouterr() == ("", "")
    sweep(Economy.from_pi, pi=[0, 1])
    printed, shown = capsys.readouterr()
    assert (printed, "1 of 2" in shown, "2 of 2 economies, done" in shown) == ("", True, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"pi": [0.5, 2]}, "At pi=2: pi must be between"),
        ({"pi": []}, "pi is empty"),
        ({"pi": 0.5, "phi": (0, 0.1)}, r"phi=\[\[...\]\]"),
        ({"pi": 0.5, "costs": [1]}, "unexpected keyword argument 'costs'"),
        ({"cost": [1]}, "missing a required argument: 'pi'"),
        ({"pi": 0.5, "price": [1]}, "another name"),
        ({"pi": 0.5, "formats": ["auction"]}, "formats must be among"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        sweep(Economy.from_pi, **arguments)
