import csv
import io
import logging

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mechanism.reading import MAX_BYTES, MAX_ROWS, read_bytes, read_values

PIECES = [
    *'0129,,.;\t|"\n\n\r -€$e(\0é',
    "1.234",
    "name",
    "bid",
    "id",
    "Total",
    "sep=",
    "NA",
    "```",
]
ENCODINGS = st.sampled_from(["utf-8", "utf-16", "cp1252"])
TABLE_LIKE = st.builds(str.encode, st.lists(st.sampled_from(PIECES)).map("".join), ENCODINGS)


@settings(max_examples=600)
@given(st.binary() | TABLE_LIKE, st.sampled_from([None, "bid"]), st.sampled_from([None, ".", ","]))
def test_any_bytes_give_a_sound_result_or_one_of_our_messages(data, column, decimal):
    try:
        outcome = read_bytes(data, column, decimal=decimal)
    except ValueError as error:
        outcome = error
    if isinstance(outcome, ValueError):
        assert str(outcome)[0].isupper()
        assert str(outcome).endswith(".")
    else:
        assert len(outcome.values) == len(outcome.rows) == len(outcome.names or outcome.rows) > 0
        assert ((outcome.values >= 0) & (outcome.values <= 1e12)).all()
        assert outcome.column in outcome.columns


@settings(max_examples=150)
@given(
    st.lists(st.tuples(st.text('ab ,;"\n|é', max_size=6), st.integers(0, 10**9)), min_size=1),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
)
def test_what_the_csv_module_writes_is_read_back(people, separator, mark):
    saved = io.StringIO()
    swap = str.maketrans(".,", ".," if mark == "." else ",.")
    rows = [(name, f"{cents / 100:,.2f}".translate(swap)) for name, cents in people]
    csv.writer(saved, delimiter=separator).writerows([("name", "bid"), *rows])
    reading = read_bytes(saved.getvalue().encode())
    assert reading.values.tolist() == [cents / 100 for _, cents in people]
    assert (reading.decimal, reading.skipped) == (mark, ())


@pytest.mark.slow
def test_the_row_limit_is_exact_and_leaves_out_the_header():
    assert len(read_bytes(b"bid\n" + b"4\n" * MAX_ROWS).values) == MAX_ROWS
    with pytest.raises(ValueError, match="200,000 rows"):
        read_bytes(b"4\n" * (MAX_ROWS + 1))


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    path = tmp_path / "large.csv"
    path.write_bytes(b"4" * (MAX_BYTES + 1))
    with pytest.raises(ValueError, match="10 MB"):
        read_values(path)


@pytest.mark.parametrize(
    ("piece", "times", "cause"),
    [(b"4;", 600, "500 columns"), (b"4;", 10**6, "characters"), (b'4;"\n";', 10**5, "characters")],
)
def test_very_wide_files_are_refused(piece, times, cause):
    with pytest.raises(ValueError, match=cause):
        read_bytes(piece * times)


def test_only_the_code_page_library_logs_and_never_the_content(caplog, capfd):
    with caplog.at_level(logging.DEBUG):
        read_bytes("Имя;Цена\nАнастасия;3,5".encode("cp1251"))
    assert {record.name for record in caplog.records} <= {"charset_normalizer"}
    assert "Анастасия" not in caplog.text
    assert capfd.readouterr() == ("", "")
