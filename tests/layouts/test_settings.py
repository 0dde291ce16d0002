import pytest

from callbacks.state import read_state
from layouts.settings import SETTINGS


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("pi", "0.625", 0.625),
        ("pi", "0,625", 0.625),
        ("pi", " 5 / 8 ", 0.625),
        ("pi", "1,000", 1),
        ("phi1", "−1/3", -1 / 3),
        ("c", "2e1", 20),
        ("n", "1,000", 1000),
        ("price", "", None),
        ("glist", "1, 1.2, 1.3", (1, 1.2, 1.3)),
        ("glist", "1,2,3", (1, 2, 3)),
        ("glist", "[0,5; 3/4]", (0.5, 0.75)),
    ],
)
def test_good_texts(key, text, value):
    assert SETTINGS[key].parse(text) == value


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("pi", "7", "from 0 to 1"),
        ("pi", "nan", "not a number"),
        ("c", "inf", "not a number"),
        ("c", "1/0", "divides by zero"),
        ("c", " ", "empty"),
        ("c", "1e999999999", "not a number"),
        ("budget", "1,200", "type 1200 or 1.2"),
        ("n", "2.5", "whole number"),
        ("n", "1001", "1,000"),
        ("dist", "cauchy", "not one of uniform"),
        ("glist", "1; -2", "-2 is not between"),
        ("pin", "pi:9", "from 0 to 1"),
        ("pin", "colour:red", "not a pinned setting"),
    ],
)
def test_bad_texts_name_their_cause(key, text, cause):
    with pytest.raises(ValueError, match=cause):
        SETTINGS[key].parse(text)


def test_a_bad_text_falls_back_to_the_last_good_one_and_spares_the_rest():
    values, errors = read_state({"pi": "x", "c": "y", "phi1": "1/2", "utm": "z"}, {"pi": "3/8"})
    assert (values["pi"], values["c"], values["phi1"]) == (3 / 8, 1 / 4, 1 / 2)
    assert errors.keys() == {"pi", "c"}
