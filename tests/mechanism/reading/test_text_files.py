import itertools
import pickle
import re

import numpy as np
import pytest

from mechanism.reading import Ambiguous, read_bytes, read_values

VALUES = [3.5, 20, 0, 8.75, 1500]


def read(text, column=None, **options):
    return read_bytes(text.encode(), column, **options)


def skips(reading):
    return [(row.line, row.text, row.reason) for row in reading.skipped]


def test_a_file_gives_values_with_their_provenance(tmp_path):
    path = tmp_path / "answers.xlsx"  # The bytes tell the format, not the name.
    path.write_text('Survey\n\nname,bid,note\nAda,3.5,"two\nlines"\n\nBo,maybe,\nCy,2,\n')
    reading = read_values(path)
    assert reading.values.tolist() == [3.5, 2]
    assert (reading.column, reading.columns, reading.decimal) == ("bid", ("bid",), ".")
    assert (reading.names, reading.rows, reading.kind) == (("Ada", "Cy"), (4, 8), "amounts")
    assert skips(reading) == [(7, "maybe", "not a number")]
    assert not reading.values.flags.writeable
    assert reading == read_values(str(path))
    assert reading != read("bid\n3.5\n2")


@pytest.mark.slow(but_first=5)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|", "   "])
def test_every_mix_of_encoding_separator_line_end_and_notation(encoding, separator):
    notations = [
        ["3.5", "20", "0", "8.75", "1500"],
        ["£3.50", "£20.00", "£0.00", "£8.75", "£1,500.00"],
        ["3,50 €", "20,00 €", "0,00 €", "8,75 €", "1.500,00 €"],
        ["3,5", "20", "0", "8,75", "1\xa0500"],
        ["CHF 3.50", "CHF 20.-", "CHF 0", "CHF 8.75", "CHF 1’500"],
        ["3.5e0", "2E+1", "0.000e0", "8.750e0", "1.500e3"],
    ]
    names = ("Zoë", "Bo Li", "Cy", "Di", "René")
    tops = [[], ["Name", "Bid"]], ["", "Survey\n\n"]
    for cells, header, title, end in itertools.product(notations, *tops, ["\n", "\r\n", "\r"]):
        quoted = [f'"{cell}"' if separator in cell else cell for cell in cells]
        rows = [header, *zip(names, quoted, strict=True)]
        text = (title + "\n".join(map(separator.join, rows))).replace("\n", end)
        reading = read_bytes(text.encode(encoding))
        assert reading.values.tolist() == VALUES, text
        assert reading.names == names, text


@pytest.mark.parametrize(
    ("encoding", "text", "name"),
    [
        ("cp1251", "Имя;Сколько вы готовы заплатить\nАнастасия;3,5 руб.\nВладимир;20", "Анастасия"),
        ("cp1250", "Name;Gotowość do zapłaty\nMałgorzata;3,5 zł\nPaweł;20 zł", "Małgorzata"),
        ("cp932", "名前,いくらまで払いますか\nさくら,3.5円\nたろう,20円", "さくら"),
    ],
)
def test_code_pages_are_guessed_with_a_warning(encoding, text, name):
    reading = read_bytes(text.encode(encoding))
    assert (reading.values.tolist(), reading.names[0]) == ([3.5, 20], name)
    assert "guessed" in reading.warnings[0]


def test_a_stray_byte_does_not_spoil_utf8():
    reading = read_bytes("name,bid\nZoë,€3\n".encode() + b"Ren\xe9,4\n")
    assert (reading.names, reading.values.tolist()) == (("Zoë", "René"), [3, 4])


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("5", [5]),
        ("3,5", [3.5]),
        ("1\n2\n3\n4", [1, 2, 3, 4]),
        ("0\n0\n0\n0\n5", [0, 0, 0, 0, 5]),
        ("7\n7\n7", [7, 7, 7]),
        ("1,2,3,4", [1, 2, 3, 4]),
        ("3,5, 20, 8,75", [3.5, 20, 8.75]),
        ("3.5 20 0", [3.5, 20, 0]),
        ("3,5\n20\n8,75", [3.5, 20, 8.75]),
        ("3,5\n20\n,\n,", [3.5, 20]),
        (",5\n,4", [5, 4]),
        ("3.5,\n20,\n7", [3.5, 20, 7]),
        ("1,500\n3.5", [1500, 3.5]),
        ("1,500\n3,5", [1.5, 3.5]),
        ("0.125\n1.500", [0.125, 1.5]),
        ("1,23,456.5\nRs.50\n１２\n-0", [123456.5, 50, 12, 0]),
        ("How much, at most?\n3,5\n20", [3.5, 20]),
        ("id,bid\n1,200\n2,350", [200, 350]),
        ("id bid\n1 200\n2 350", [200, 350]),
        ("1 200\n2 35\n3 400", [200, 35, 400]),
        ("Ada 3,5\nBo Li 20", [3.5, 20]),
        ("sep=;\nname;bid\nAda;3,5", [3.5]),
        ("```csv\nname, bid\nAda, 3.5\n```", [3.5]),
        ("| name | bid |\n|---|--:|\n| Ada | 3.5 |", [3.5]),
        ("topics,bid\n1;2,3.5\n2;3,7", [3.5, 7]),
        ('"bid"\n"1" 3.5\n"2" 20', [3.5, 20]),
        (",0\n0,3.5\n1,20", [3.5, 20]),
        (
            ",Student ID,date,age,answer\n0,731,45001,20,3\n1,518,45007,23,9\n2,6,45007,9,1",
            [3, 9, 1],
        ),
        ("2026-03-01,4\n2026-03-02,7", [4, 7]),
        ("name,score\nAda,1\nBo,2\nCy,3", [1, 2, 3]),
        ("Responses,2\nname,bid\nAda,4\nBo,5", [4, 5]),
        ("2026\nbid\n4\n5", [4, 5]),
        ("Role,Answer\nStudent,4\nStudent,no clue\nStudent,5", [4, 5]),
        ("mood,bid\nAverage,4\nGood,5\nAverage,6", [4, 5, 6]),
        ("name,bid\nMin,4\nMax,5", [4, 5]),
        ("name,bid\nAda,\x1b[1m4\x1b[0m\nBo,5\0\n\x1a", [4, 5]),
    ],
)
def test_layouts_and_notations(text, values):
    assert read(text).values.tolist() == values


def test_every_skipped_row_has_its_reason():
    reading = read(
        "Year,2026\nname,bid\nA,\nB,-1\nC,(2)\nD,inf\nE,NaN\nF,2e12\nG,5%\nH,10-5\nI,5x\nJ,5²\n"
        "K,3,5\nL,1e12\nTotal,9\nMax,9"
    )
    assert reading.values.tolist() == [1e12]
    reasons = ["above the header", "empty", "negative", "negative", "not a finite", "not a finite"]
    reasons += [
        "larger than",
        "a percentage",
        *["not a number"] * 3,
        "more cells",
        *["a total"] * 2,
    ]
    assert [row.line for row in reading.skipped] == [1, *range(3, 14), 15, 16]
    for row, reason in zip(reading.skipped, reasons, strict=True):
        assert row.reason.startswith(reason)


def test_a_first_answer_is_not_taken_for_the_header():
    assert skips(read("Ada,not sure\nBo,4")) == [(1, "not sure", "not a number")]
    assert skips(read(",bid\nAda,a lot\nBo,4")) == [(2, "a lot", "not a number")]


@pytest.mark.parametrize(
    ("text", "option", "readings"),
    [
        ("solo,Shared\n3,4\n8,9", "column", {"solo": [3, 8], "Shared": [4, 9]}),
        ("Values,\nsolo,duo\n3,4", "column", {"solo": [3], "duo": [4]}),
        ("bid,bid\n3,4", "column", {"bid (column 1)": [3], "bid (column 2)": [4]}),
        ("3.5;4\n8;9", "column", {"Column 1": [3.5, 8], "Column 2": [4, 9]}),
        ("name,2025,2026\nAda,3,4", "column", {"2025": [3], "2026": [4]}),
        ("id,bid\n7,\n9,", "column", {"id": [7, 9]}),
        ("1.234\n12", "decimal", {".": [1.234, 12], ",": [1234, 12]}),
        ("1,234\n2,500", "decimal", {".": [1234, 2500], ",": [1.234, 2.5]}),
        ("1.5\n2,5\n1.234", "decimal", {".": [1.5, 1.234], ",": [2.5, 1234]}),
        ("1,50\n2,25\n3,75", "decimal", {".": [50, 25, 75], ",": [1.5, 2.25, 3.75]}),
    ],
)
def test_doubt_is_a_question_and_each_choice_answers_it(text, option, readings):
    with pytest.raises(Ambiguous) as caught:
        read(text)
    question = pickle.loads(pickle.dumps(caught.value))
    assert (question.option, question.choices) == (option, tuple(readings))
    for choice, values in readings.items():
        assert f"'{choice}'" in str(question)
        assert read(text, **{option: choice}).values.tolist() == values


def test_a_column_can_be_chosen_in_any_case_even_an_id():
    reading = read("ID,name,bid\n7,Ada,3", " id ")
    assert (reading.values.tolist(), reading.columns) == ([7], ("ID", "bid"))


def test_a_rival_column_that_starts_late_is_noticed():
    with pytest.raises(Ambiguous):
        read("old,new\n" + "4,\n" * 9000 + ",5\n" * 1000)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("4\n5\n6\n900", "900 on line 4 is far above"),
        ("4\n5\n6\n15", "sum of the others"),
        ("name,bid\nAda,4\nBo,6\nAverage,5", "skipped on line 4"),
        ("name,bid\nAverage,5\nAda,4\nBo,6", "labelled like an average was kept"),
        ("$4\n5 EUR\n€6", "mixes currencies ($, €)"),
        ("4.5\n5,5\n6", "mixes decimal marks"),
        ("4,5\n9,5", "read as decimal commas"),
        ("100 200 300\n400 500 600", "one number, not as several"),
        ("5 if good\n4\n3", "was taken as the header"),
        ("rating,wtp\n4,3\n2,9", "from 'wtp', not from 'rating'"),
        ("value,count\n4,3\n2,9", "not used as a count"),
        ("bid\n4\nhm\nhm", "Only 1 of 3 rows"),
    ],
)
def test_warnings(text, warning):
    assert any(warning in sentence for sentence in read(text).warnings)


def test_zeros_ties_and_an_ordinary_long_tail_raise_no_warning():
    tail = np.random.default_rng(0).lognormal(2, 1, 2000).round(2)
    for values in ([0] * 50 + [5, 40, 8], [5] * 30, [1, 2, 3], tail):
        assert read("\n".join(map(str, values))).warnings == ()


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (b" \r\n", {}, "empty"),
        (b"name,bid\n", {}, "no numbers"),
        (b"name,town\nAda,Rome", {}, "No column holds numbers"),
        (b"Survey;\nname;bid\nAda;", {}, "No usable values were found in 'bid'"),
        (b"bid\n-4", {}, "Line 2 holds '-4' (negative)"),
        (b'name,bid\n"Ada,4\nBo,5\n"Cy,6', {}, "quotation mark on line 2"),
        (b"name,bid\nAda,4", {"column": "wtp"}, "The columns are 'name', 'bid'"),
        (b"4", {"column": 0}, "by its title"),
        (b"4", {"decimal": ";"}, "'.' or ','"),
        (b"%PDF-1.7\n4\n5", {}, "a PDF"),
        (b"\xd0\xcf\x11\xe0", {}, ".xls"),
        (b"[4, 5, 6]", {}, "JSON"),
        (bytes(range(256)), {}, "binary"),
    ],
)
def test_refusals_name_the_cause(data, options, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        read_bytes(data, **options)


def test_a_missing_file_is_a_value_error(tmp_path):
    with pytest.raises(ValueError, match="cannot be opened"):
        read_values(tmp_path / "missing.csv")


@pytest.mark.parametrize(("most", "names"), [(3, ("Zoë", "", "李 😀")), (2, None)])
def test_names_come_back_as_written_unless_there_are_too_many(most, names):
    reading = read("name,bid\nZoë,3\nBo,maybe\n,4\n李 😀,5\n", most_names=most)
    assert (reading.names, reading.values.tolist()) == (names, [3, 4, 5])
