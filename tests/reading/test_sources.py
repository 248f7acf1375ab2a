"""Text, workbooks and DataFrames. Each test writes the values that it expects."""

import subprocess
import sys
from datetime import datetime, timedelta

import openpyxl
import pandas as pd
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

import laserlife_helpers as ll
from laserlife_helpers._reading.sources import LIMITS
from tests.reading.conftest import outcomes

ROWS = [["hours", "status", "temp_c"], [5, "F", 85], [9, "S", 85]]


@pytest.fixture
def workbook(tmp_path):
    """Write rows to a sheet, let ``change`` alter the sheet, and return the path."""

    def save(rows, change=lambda sheet: None):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        change(book.active)
        book.save(tmp_path / "test.xlsx")
        return tmp_path / "test.xlsx"

    return save


def formatted(cell, style):
    return lambda sheet: setattr(sheet[cell], "number_format", style)


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", "Time (h),Status,Temp °C\n5,failed,85\n9,survived,85"),
        ("cp1252", "Hours\tStatus\tLab temp (°C)\n5\tfailed\t85\n9\tsurvived\t85"),
        ("utf-16-le", "Time (h),Status,Temp °C\r\n5,failed,85\r\n9,survived,85"),
        ("utf-32", "Time (h),Status,Temp °C\r5,failed,85\r9,survived,85"),
        ("gbk", "时间(小时),状态,温度(℃)\n5,失效,85\n9,未失效,85"),
        ("cp932", "時間(h),状態,温度(℃)\n5,故障,85\n9,生存,85"),
        ("cp949", "시간(h),상태,온도(℃)\n5,고장,85\n9,정상,85"),
        ("cp1251", "Время, ч;Состояние;Температура, °С\n5;отказ;85\n9;работает;85"),
    ],
)
def test_an_encoding_needs_no_keyword(encoding, text):
    data = ll.read_life_data(text.encode(encoding))
    assert (data.time_lower.tolist(), data.failures, data.time_unit) == ([5, 9], 1, "h")
    assert [name[-2:] for name in data.stresses] == ["_c"]


@pytest.mark.parametrize(
    ("style", "time", "failures"),
    [(r"#,##0_%_);\(#,##0\)_%", 5, 2), ('0"%"', 5, 2), ('0"+"', 5, 1)],
)
def test_a_format_counts_only_if_it_changes_what_is_seen(workbook, style, time, failures):
    data = ll.read_life_data(workbook([["hours"], [5], [9]], formatted("A2", style)))
    assert (data.time_lower[0], data.failures) == (time, failures)


def test_a_percentage_format_is_no_time_and_no_name(workbook):
    with pytest.raises(ll.InputError):
        ll.read_life_data(workbook([["hours"], [5], [9]], formatted("A2", "0%")))
    data = ll.read_life_data(workbook([["hours", "humidity"], [5, 0.85]], formatted("B2", "0%")))
    assert data.stresses["humidity"].tolist() == [85]


def test_fractions_among_percentages_are_not_read(workbook):
    rows = [["unit", "hours", "value"], ["A", 0, 1], ["A", 500, 0.98]]
    with pytest.raises(ll.InputError):
        ll.read_degradation(workbook(rows, formatted("C2", "0%")))


def test_a_row_that_is_struck_through_is_not_read_as_it_stands(workbook):
    def strike(sheet):
        sheet["A3"].font = Font(strike=True)

    with pytest.raises(ll.InputError) as refusal:
        ll.read_life_data(workbook([["hours"], [5], [7], [9], [12]], strike))
    assert {"ignore_rows": [3]} in [choice.keywords for choice in refusal.value.choices]


@pytest.mark.parametrize("cell", ["A3", "B3", "C3", "B2"])
def test_a_comment_that_may_void_its_row_is_asked_about_and_another_is_not(workbook, cell):
    rows = [["unit", "hours", "status"], *([f"L{x}", x, "failed"] for x in (5, 7, 9, 12, 17))]

    def commenting(text):
        return lambda sheet: setattr(sheet[cell], "comment", Comment(text, "lab"))

    assert ll.read_life_data(workbook(rows, commenting("Sent for analysis"))).failures == 5
    file = workbook(rows, commenting("ESD at the reading.\nExclude"))
    with pytest.raises(ll.InputError):
        ll.read_life_data(file)
    kept = [x for row, x in enumerate((5, 7, 9, 12, 17), 2) if row != int(cell[1])]
    assert kept in [x.time_lower.tolist() for x in outcomes(ll.read_life_data, file)]


def test_stored_numbers_dates_and_durations_keep_their_values(workbook):
    rows = [["hours"], [1.125], [timedelta(hours=36.5)]]
    assert ll.read_life_data(workbook(rows)).time_lower.tolist() == [1.125, 36.5]
    rows = [["installed", "last seen", "status"], [datetime(2024, 3, 4), datetime(2024, 3, 6), "F"]]
    assert ll.read_life_data(workbook(rows)).time_lower.tolist() == [48]


def test_a_merged_stress_holds_for_each_row_but_a_merged_count_is_refused(workbook):
    def merge(sheet):
        sheet.merge_cells("C2:C3")

    assert ll.read_life_data(workbook(ROWS, merge)).stresses["temp_c"].tolist() == [85, 85]
    with pytest.raises(ll.InputError):
        ll.read_life_data(workbook([["hours", "status", "count"], *ROWS[1:]], merge))


def test_a_formula_without_a_result_is_not_a_survivors_empty_cell(workbook):
    with pytest.raises(ll.InputError, match="Row 3"):
        ll.read_life_data(workbook([["from", "to"], [0, 5], [5, "=2*A3"]]))


def test_each_of_several_sheets_is_a_choice(workbook):
    def second(sheet):
        other = sheet.parent.create_sheet("B")
        for row in ROWS[:2]:
            other.append(row)

    path = workbook(ROWS, second)
    with pytest.raises(ll.InputError) as raised:
        ll.read_life_data(path)
    assert [ll.read_life_data(path, **x.keywords).units for x in raised.value.choices] == [3, 2, 1]


def test_a_frame_is_read_with_its_index_and_its_gaps():
    frame = pd.DataFrame({"from": [0, 5], "to": [5, None]}, index=["a", "b"])
    assert ll.read_life_data(frame).survivors == 1
    assert ll.read_life_data(frame, ignore_rows=["b"]).survivors == 0
    wide = pd.DataFrame({"A": [1.125, 2], "B": [1, 3]}, pd.Index([0, 9], name="time_h"))
    assert ll.read_degradation(wide).value.tolist() == [1.125, 2, 1, 3]


@pytest.mark.parametrize(("what", "limit"), [("rows", 1), ("cells", 4), ("bytes", 20)])
def test_input_past_a_limit_is_refused(workbook, monkeypatch, what, limit):
    monkeypatch.setitem(LIMITS, what, limit)
    for file in (workbook(ROWS), b"hours,status,temp_c\n5,F,85\n9,S,85\n"):
        with pytest.raises(ll.InputError) as raised:
            ll.read_life_data(file)
        assert raised.value.code == "too_large"


@pytest.mark.parametrize("file", [b"", b"\xd0\xcf\x11\xe0\0\0\0\1", b"PK\x03\x04x", "none.csv", 5])
def test_what_is_no_table_is_refused(file):
    with pytest.raises(ll.InputError):
        ll.read_life_data(file)


def test_a_text_file_loads_neither_pandas_nor_openpyxl():
    program = (
        "import sys, laserlife_helpers as ll; ll.read_life_data(b'hours\\n5\\n9');"
        "sys.exit(bool({'pandas', 'openpyxl'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_sheet_of_notes_is_no_choice(workbook):
    path = workbook(ROWS, lambda sheet: sheet.parent.create_sheet("Read me").append(["Rev", 2]))
    assert ll.read_life_data(path).units == 2


def test_times_under_a_merged_header_are_no_unit(workbook):
    def merge(sheet):
        sheet.merge_cells("A1:A2")
        sheet.merge_cells("B1:D1")

    rows = [["Laser", "Time (h)"], [None, 0, 96, 240], ["A1", 5, 6, 7], ["A2", 5, 7, 8]]
    data = ll.read_degradation(workbook(rows, merge), time_unit="h")
    assert (data.units, data.exposure.tolist()) == (2, [0, 96, 240] * 2)


def test_east_asian_dates_need_no_keyword():
    text = "Installed,Last seen,Status\n2024年4月1日 9:00,2024년 4월 2일 10:00,F"
    assert ll.read_life_data(text.encode()).time_lower.tolist() == [25]


def test_cells_that_hold_only_a_format_take_no_room(workbook, monkeypatch):
    monkeypatch.setitem(LIMITS, "cells", 100)
    assert ll.read_life_data(workbook(ROWS, formatted("ZZ2", "0.0"))).units == 2


@pytest.mark.parametrize("merged", [True, False])
@pytest.mark.parametrize("dropping", [{"ignore_rows": [4]}, {"codes": {"note:spare": "ignore"}}])
def test_a_row_that_is_left_out_hands_its_oven_to_the_rows_below(workbook, merged, dropping):
    def merge(sheet):
        for span in ("A2:A3", "A4:A6") if merged else ():
            sheet.merge_cells(span)

    rows = [["temp_c", "hours", "note"], [70, 9], [None, 8], [90, 3, "spare"], [None, 2], [None, 1]]
    codes = dropping.get("codes", {}) | {"temp_c:": "above"}
    data = ll.read_life_data(workbook(rows, merge), **dropping | {"codes": codes})
    assert data.stresses["temp_c"].tolist() == [70, 70, 90, 90]


@pytest.mark.parametrize("merged", ["A1:A2", "A3:A5"])
def test_only_a_row_that_is_merged_with_names_is_a_header(workbook, merged):
    head = [["SN", "Lane", "Hours"], [None, None, 0, 168, 500]]
    head = head if merged == "A1:A2" else [["Life test"], ["SN", "Lane", "T0", "T168", "T500"]]
    rows = [[f"M{i}", f"L{i}", 1.7 + i, 1.6 + i, 1.4 + i] for i in range(3)]
    file = workbook(head + rows, lambda sheet: sheet.merge_cells(merged))
    found = [data for data in outcomes(ll.read_degradation, file, {}) if data.value.size == 9]
    assert {0, 168, 500} in [set(data.exposure) for data in found]
