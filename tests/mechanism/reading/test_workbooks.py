import datetime
import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mechanism.reading import MAX_BYTES, Ambiguous, read_bytes, workbook

SHEET = "xl/worksheets/sheet1.xml"


def book(hidden=(), **sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for name, rows in sheets.items():
        sheet = made.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    made.save(saved)
    return saved.getvalue()


SMALL = book(Data=[["bid"], [4], [5]])


def part(name):
    return zipfile.ZipFile(io.BytesIO(SMALL)).read(name)


def with_parts(changes):
    parts = {name: part(name) for name in zipfile.ZipFile(io.BytesIO(SMALL)).namelist()}
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (parts | changes).items():
            archive.writestr(name, content)
    return saved.getvalue()


def sheet_of(rows, before=""):
    return {SHEET: f"<worksheet>{before}<sheetData>{rows}</sheetData></worksheet>"}


FAR_CORNER = sheet_of('<row><c><v>1</v></c><c r="XFD1048576"><v>1</v></c></row>')


def test_cells_keep_their_kind_and_their_row_numbers():
    day = datetime.date(2026, 3, 1)
    answers = [1.234, "3,50 €", True, day, "#DIV/0!", 0]
    rows = [[None, day, f"P{i}", answer] for i, answer in enumerate(answers)]
    top = [[], [None, "Survey"], [None, "When", "Name", "Answer"]]
    reading = read_bytes(book(Data=[*top, *rows, [None, "Total", None, 4.734]]))
    assert reading.values.tolist() == [1.234, 3.5, 0]
    assert (reading.rows, reading.names) == ((4, 5, 9), ("P0", "P1", "P5"))
    assert [row.line for row in reading.skipped] == [6, 7, 8, 10]


def test_only_numbers_stored_as_text_can_be_ambiguous():
    with pytest.raises(Ambiguous):
        read_bytes(book(Data=[["1.234"], [5.5]]))
    assert read_bytes(book(Data=[["1.234"], [5.5]]), decimal=",").values.tolist() == [1234, 5.5]


def test_the_sheet_with_values_is_read_and_the_others_are_named():
    data = book(
        hidden=["Old"],
        Old=[["bid"], [1], [1]],
        Notes=[["room"], [7], [9]],
        Empty=[],
        Data=[["bid"], [4]],
    )
    reading = read_bytes(data)
    assert reading.values.tolist() == [4]
    assert reading.warnings == ("Only the sheet 'Data' was read, not 'Notes'.",)
    assert read_bytes(data, "room").values.tolist() == [7, 9]


@pytest.mark.parametrize("far", ["A1048576", "XFD1", "XFD1048576"])
@pytest.mark.parametrize("content", [None, "=A2"], ids=["empty", "never calculated"])
def test_a_formatted_cell_without_a_value_does_not_count(far, content):
    made = openpyxl.load_workbook(io.BytesIO(book(Data=[["bid"], *([4], [9], [5]) * 10])))
    made.active[far] = content
    made.active[far].number_format = "0.00"
    made.save(saved := io.BytesIO())
    assert read_bytes(saved.getvalue()).values.tolist() == [4, 9, 5] * 10


def test_calamine_allocates_nothing_for_a_declared_range():
    declared = sheet_of("<row><c><v>7</v></c></row>", '<dimension ref="A1:XFD1048576"/>')
    assert read_bytes(with_parts(declared)).values.tolist() == [7]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (FAR_CORNER, "reaches row 1,048,576 and column 16,384"),
        (sheet_of('<row r="150000"><c r="Z150000"><v>1</v></c></row>'), "reaches row 150,000"),
        (sheet_of('<row r="900000"><c><v>1</v></c></row>'), "reaches row 900,000"),
        (sheet_of('<row><c r="A900000" t="str"><v/></c></row>'), "reaches row 900,000"),
        (sheet_of('<row><c r="XFD9" t="inlineStr"><is><t/></is></c></row>'), "column 16,384"),
        (sheet_of(" " * MAX_BYTES), "unpacks to"),
        ({"xl/sharedStrings.xml": '<sst uniqueCount="4000000000"/>'}, "unpacks to"),
        (
            sheet_of('<row><c t="s"><v>0</v></c></row>' * 400)
            | {"xl/sharedStrings.xml": f"<sst><si><t>{'x' * 30_000}</t></si></sst>"},
            "unpacks to",
        ),
        ({SHEET: '<!DOCTYPE a [<!ENTITY b "c">]><worksheet/>'}, "damaged"),
        ({SHEET: "<worksheet>"}, "damaged"),
    ],
)
def test_a_small_file_that_would_be_huge_never_reaches_calamine(changes, cause, monkeypatch):
    monkeypatch.setattr(workbook, "_convert", lambda data: pytest.fail("calamine was started"))
    with pytest.raises(ValueError, match=cause):
        read_bytes(with_parts(changes))


def test_an_abort_in_calamine_is_a_quiet_refusal(monkeypatch, capfd):
    monkeypatch.setattr(workbook, "measured_copy", lambda data: data)
    with pytest.raises(ValueError, match="damaged"):
        read_bytes(with_parts(FAR_CORNER))
    assert capfd.readouterr() == ("", "")


def test_other_archives_are_told_apart_from_damage():
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("content.xml", "<a/>")
    with pytest.raises(ValueError, match=r"not an \.xlsx"):
        read_bytes(saved.getvalue())
    with pytest.raises(ValueError, match="damaged"):
        read_bytes(SMALL[:-100])


@settings(max_examples=25)
@given(
    st.sampled_from([SHEET, "xl/workbook.xml", None]), st.integers(0, 10_000), st.binary(max_size=2)
)
def test_a_corrupted_workbook_gives_values_or_a_value_error(name, place, noise):
    content = part(name) if name else SMALL
    place %= len(content)
    content = content[:place] + noise + content[place + 1 :]
    try:
        reading = read_bytes(with_parts({name: content}) if name else content)
    except ValueError:
        return
    assert len(reading.values) == len(reading.rows) > 0


def test_a_sheet_can_be_chosen():
    data = book(Spring=[["bid"], [4], [5]], Autumn=[["bid"], [7]])
    reading = read_bytes(data, sheet="autumn")
    assert (reading.values.tolist(), reading.warnings) == ([7], ())
    assert (reading.sheet, reading.sheets) == ("Autumn", ("Spring", "Autumn"))
    with pytest.raises(ValueError, match="The sheets are 'Spring', 'Autumn'"):
        read_bytes(data, sheet="Winter")


@pytest.mark.parametrize("name", ["invented.xls", "invented.ods"])
def test_xls_and_ods(name):
    data = Path(__file__).with_name(name).read_bytes()
    reading = read_bytes(data)
    assert (reading.values.tolist(), reading.names) == ([1.234, 5, 12], ("Ada", "Bo", "Cy"))
    assert reading.sheets == ("Notes", "Answers")
    with pytest.raises(ValueError, match="damaged"):
        read_bytes(data[: len(data) // 3])


def test_an_ods_cell_that_repeats_without_end_never_reaches_calamine(monkeypatch):
    monkeypatch.setattr(workbook, "_convert", lambda data: pytest.fail("calamine was started"))
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="900000">'
            '<table:table-cell office:value-type="float"/></table:table-row></table:table>',
        )
    with pytest.raises(ValueError, match="reaches row 900,000"):
        read_bytes(saved.getvalue())


def test_an_xls_sheet_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(workbook.limits, "MAX_CELLS", 5)
    with pytest.raises(ValueError, match="cells, empty ones included"):
        read_bytes(Path(__file__).with_name("invented.xls").read_bytes())
